//! A check as text, JSON, JUnit XML and a page.

mod json;
mod junit;
mod page;
mod text;

use spikewright_analysis::measures::median;
use spikewright_command::text::si;
use spikewright_command::{Outcome, stamped};
use spikewright_emulator::{Energy, RunInternals};
use spikewright_report::grouped;

use crate::finding::Severity;
use crate::margins::{Margins, hertz};
use crate::running::{Fabric, Reading};
use crate::verdict::Check;

impl Outcome for Check {
    fn to_json(&self) -> String {
        stamped(self.json(), &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn passed(&self) -> bool {
        self.passed
    }
}

/// What the text and the page both say.
impl Check {
    fn readings(&self) -> &[Reading] {
        self.trial.as_ref().map_or(&[], |trial| &trial.readings)
    }

    fn verdict(&self) -> String {
        let counted = |severity, noun: &str| match self.count(severity) {
            1 => format!("1 {noun}"),
            count => format!("{count} {noun}s"),
        };
        format!(
            "{} {} sign-off: {}, {}, {} waived.",
            self.name,
            if self.passed { "passes" } else { "fails" },
            counted(Severity::Error, "error"),
            counted(Severity::Warning, "warning"),
            self.count(Severity::Waived),
        )
    }

    /// What was run.
    fn conditions(&self) -> String {
        let Some(trial) = &self.trial else { return "The firmware does not compile, so nothing was run.".to_owned() };
        let (run, program) = (&trial.run, trial.run.program());
        let chip = program.chip_seed.map_or("the nominal".to_owned(), |seed| format!("chip {seed} of"));
        let input = run.source().map(|source| format!(" Input: {source}.")).unwrap_or_default();
        let (time, clock) = (si(run.chip_seconds, "s"), si(program.chip.clock_hz, "Hz"));
        format!("Ran for {time} on {chip} {} at {clock}, with seed {}.{input}", program.chip.name, program.seed)
    }

    /// The median and the range of one expectation's measure over the mismatched chips.
    fn across_chips(&self, index: usize) -> String {
        let (reading, values) = (&self.readings()[index], self.chips.as_ref().map(|chips| chips.values(index)));
        let spread = values.and_then(|values| Some([median(&values)?, *values.first()?, *values.last()?]));
        let shown = spread.map(|spread| spread.map(|value| reading.show(value)));
        shown.map(|[median, least, greatest]| format!("{median} ({least} to {greatest})")).unwrap_or_default()
    }

    /// Labelled lines on the fabric, the power, the yield and the margins.
    fn figures(&self) -> Vec<(&'static str, String)> {
        let Some(trial) = &self.trial else { return Vec::new() };
        let (fabric, energy) = (Fabric::of(&trial.run), Energy::of(&trial.run));
        let (period, (block, load)) = (grouped(trial.run.program().image.tick_cycles.into()), &fabric.busiest);
        let levels = fabric.fifos.each_ref().map(|fifo| format!("{} {} of {}", fifo.name, fifo.high_water, fifo.depth));
        let mut figures = vec![
            ("Slack", format!("{} of {period} cycles in the worst tick, in {}", fabric.slack_cycles, fabric.slowest)),
            ("Busiest", format!("{block}, at {} of all cycles", crate::finding::percent(*load))),
            ("FIFOs", levels.join(", ") + " at the fullest"),
            ("Power", format!("{}, and {} in all", si(energy.watts(), "W"), si(energy.joules(), "J"))),
        ];
        let others = if energy.has_borrowed_costs() { "; the digital costs are borrowed from other chips" } else { "" };
        figures.extend(
            energy.analog_watts().map(|watts| ("Analog", format!("{} of that, from currents{others}", si(watts, "W")))),
        );
        let placeholders = trial.run.program().chip.placeholder_limits();
        if !placeholders.is_empty() {
            let keys = placeholders.join(" and ");
            figures
                .push(("Limits", format!("a pass rests on placeholder values of {keys}, which come from no circuit")));
        }
        if let Some(chips) = &self.chips {
            figures.push(("Yield", chips.summary()));
            figures
                .extend(chips.failing().next().map(|_| ("Failing", format!("chip seeds {}", chips.failing_seeds()))));
        }
        figures.extend(self.margins.iter().flat_map(|margins| margin_figures(margins, &fabric)));
        figures.extend(self.suggestion.iter().map(|setting| ("Passes with", format!("--set {setting}"))));
        figures
    }
}

fn margin_figures(margins: &Margins, fabric: &Fabric) -> [(&'static str, String); 2] {
    let Margins { slowest_clock_hz, failing_clock_hz, tick_cycles, depths, depths_pass_together } = margins;
    let step = si(slowest_clock_hz - failing_clock_hz, "Hz");
    let clock = format!(
        "chip.clock={}, which is {tick_cycles} cycles a tick; one cycle fewer, a step of {step}, fails",
        hertz(*slowest_clock_hz)
    );
    let depths: Vec<_> = fabric.fifos.iter().zip(depths).map(|(fifo, depth)| format!("{}={depth}", fifo.key)).collect();
    let together =
        if *depths_pass_together { "each alone or all together" } else { "each alone, but not all together" };
    [("Least clock", clock), ("Least FIFOs", format!("{}: {together}", depths.join(", ")))]
}
