//! The report of a run.

mod activity;
mod axes;
pub mod fabric;
mod losses;
mod player;
mod probes;

use spikewright_command::text::si;
use spikewright_report::{Page, Status, Table, grouped, significant};

use crate::energy::Energy;
use crate::overview::Overview;
use crate::result::{Run, RunInternals};

impl Run {
    /// The report, as one self-contained page, if the run had `out` or `report` among its options.
    pub fn report_html(&self) -> Option<String> {
        Some(page(self, self.overview.as_ref()?).to_html())
    }
}

fn page(run: &Run, overview: &Overview) -> Page {
    let mut page = Page::new(&run.name);
    let chip = &run.program.chip;
    let input = run.source.as_ref().map(|source| format!(" Input: {source}.")).unwrap_or_default();
    let mismatch = run.program.chip_seed.map(|seed| format!(" and chip seed {seed}")).unwrap_or_default();
    let corner = chip.corner.as_ref().map(|corner| format!(", corner {corner},")).unwrap_or_default();
    page.subtitle(format!(
        "On {}{corner} at {}, with seed {}{mismatch}.{input}",
        chip.name,
        si(chip.clock_hz, "Hz"),
        run.program.seed
    ));
    page.footer(format!("Spikewright {}. Digest {}.", env!("CARGO_PKG_VERSION"), run.digest));
    headlines(&mut page, run);
    losses::add(&mut page, run);
    activity::add(&mut page, run, overview);
    probes::add(&mut page, run, overview);
    fabric::add(&mut page, run);
    Energy::of(run).add_to(&mut page);
    resources(&mut page, run);
    page
}

fn headlines(page: &mut Page, run: &Run) {
    let ticks = format!("{} ticks of {}", grouped(run.ticks), si(run.program.tick_s, "s"));
    let spikes = run.populations.iter().map(|population| population.spikes).sum();
    page.headline("Chip time", si(run.chip_seconds, "s"), ticks);
    page.headline("Spikes", grouped(spikes), format!("{} synaptic events", grouped(run.synaptic_events)));
    page.headline("Packets", grouped(run.packets.sent), format!("{} copies delivered", grouped(run.packets.delivered)));
    let period = format!("cycles, in a tick of {}", grouped(run.program.image.tick_cycles.into()));
    page.headline("Worst latency", grouped(run.latency_cycles().0), period);
    if run.packets.late + run.packets.dropped == 0 {
        page.notice(Status::Pass, "No packet was late, and no event was dropped.");
    }
    for warning in &run.warnings {
        page.notice(Status::Warning, warning);
    }
}

fn resources(page: &mut Page, run: &Run) {
    let mut table = Table::new(["Resource", "Most used", "Capacity", "Share (%)"]);
    for it in &run.program.resources {
        let share = significant(100.0 * it.used as f64 / it.capacity.max(1) as f64, 3);
        table.row([it.resource.name().to_owned(), grouped(it.used), grouped(it.capacity), share]);
    }
    page.section("Resources").paragraph("Routes are per source, inputs per chip, and the rest per core.").table(table);
}
