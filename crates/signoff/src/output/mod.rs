//! A check as text, JSON, JUnit XML and a page.

mod cover;
mod json;
mod junit;
mod page;
mod text;

use spikewright_analysis::measures::median;
use spikewright_command::text::si;
use spikewright_command::{Outcome, stamped};
use spikewright_compiler::Program;
use spikewright_emulator::{Energy, RunInternals};
use spikewright_report::{grouped, significant};

use crate::corners::{self, Corner};
use crate::finding::{Severity, percent};
use crate::margins::{LatencyBound, Margins, hertz};
use crate::mutants::Fate;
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

    fn caught_by(&self, fate: &Fate) -> String {
        match self.status_of(fate) {
            "caught" => fate.caught_by.join(", "),
            "waived" => "nothing, and waived".to_owned(),
            _ => "NOTHING".to_owned(),
        }
    }

    /// What was run.
    fn conditions(&self) -> String {
        let Some(trial) = &self.trial else { return "The firmware does not compile, so nothing was run.".to_owned() };
        let (run, program) = (&trial.run, trial.run.program());
        let chip = program.chip_seed.map_or("the nominal".to_owned(), |seed| format!("chip {seed} of"));
        let corner = program.chip.corner.as_ref().map(|corner| format!(", corner {corner},")).unwrap_or_default();
        let input = run.source().map(|source| format!(" Input: {source}.")).unwrap_or_default();
        let (time, clock) = (si(run.chip_seconds, "s"), si(program.chip.clock_hz, "Hz"));
        format!("Ran for {time} on {chip} {}{corner} at {clock}, with seed {}.{input}", program.chip.name, program.seed)
    }

    /// The median and the range of one expectation's measure over the mismatched chips.
    fn across_chips(&self, index: usize) -> String {
        let (reading, values) = (&self.readings()[index], self.chips.as_ref().map(|chips| chips.values(index)));
        let spread = values.and_then(|values| Some([median(&values)?, *values.first()?, *values.last()?]));
        let shown = spread.map(|spread| spread.map(|value| reading.show(value)));
        shown.map(|[median, least, greatest]| format!("{median} ({least} to {greatest})")).unwrap_or_default()
    }

    /// One expectation's measure at the corner that is worst for it.
    fn at_worst_corner(&self, index: usize) -> String {
        let worst = self.corners.as_deref().and_then(|all| corners::worst_for(all, index));
        let shown =
            |it: &Corner| it.readings.get(index).map_or("none".to_owned(), Reading::measured) + " at " + &it.name;
        worst.map(shown).unwrap_or_default()
    }

    /// Labelled lines on the fabric, the power, the yield and the margins.
    fn figures(&self) -> Vec<(&'static str, String)> {
        let Some(trial) = &self.trial else { return Vec::new() };
        let (fabric, energy) = (Fabric::of(&trial.run), Energy::of(&trial.run));
        let (period, (block, load)) = (grouped(trial.run.program().image.tick_cycles.into()), &fabric.busiest);
        let levels = fabric.fifos.each_ref().map(|fifo| format!("{} {} of {}", fifo.name, fifo.high_water, fifo.depth));
        let mut figures = vec![
            (
                "Slack",
                format!(
                    "{} of {period} cycles after the slowest event, in {}",
                    fabric.latency_slack_cycles, fabric.slowest
                ),
            ),
            ("Busiest", format!("{block}, at {} of all cycles", percent(*load))),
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
        figures.extend(self.corners.iter().map(|all| {
            let (passed, worst) =
                (all.iter().filter(|it| it.passed()).count(), corners::worst(all).map_or("", |it| &it.name));
            ("Corners", format!("{passed} of {} pass, and the worst is {worst}", all.len()))
        }));
        figures.extend(self.mutants.iter().map(|fates| {
            ("Mutants", format!("{} of {} caught", fates.iter().filter(|fate| fate.is_caught()).count(), fates.len()))
        }));
        figures.extend(self.margins.iter().flat_map(|margins| margin_figures(margins, &fabric, trial.run.program())));
        figures.extend(self.suggestion.iter().map(|setting| ("Passes with", format!("--set {setting}"))));
        figures
    }
}

fn margin_figures(margins: &Margins, fabric: &Fabric, program: &Program) -> Vec<(&'static str, String)> {
    let Margins { slowest_clock_hz, failing_clock_hz, tick_cycles, depths, depths_pass_together, peak, .. } = margins;
    let step = si(slowest_clock_hz - failing_clock_hz, "Hz");
    let clock = format!(
        "chip.clock={}, which is {tick_cycles} cycles a tick; one cycle fewer, a step of {step}, fails",
        hertz(*slowest_clock_hz)
    );
    let depths: Vec<_> = fabric.fifos.iter().zip(depths).map(|(fifo, depth)| format!("{}={depth}", fifo.key)).collect();
    let together =
        if *depths_pass_together { "each alone or all together" } else { "each alone, but not all together" };
    let [peak_load, mean_load] = [peak.load, fabric.busiest.1].map(percent);
    let mut figures = vec![
        ("Least clock", clock),
        ("Least FIFOs", format!("{}: {together}", depths.join(", "))),
        (
            "Peak load",
            format!(
                "{peak_load} of the tick at {}, in {}; the busiest mean is {mean_load}",
                si(peak.time_s, "s"),
                peak.block
            ),
        ),
    ];
    figures.extend(margins.input.map(|input| {
        let limit = input.failing_factor.map(|factor| format!(", and at {} times they are", significant(factor, 3)));
        let limit = limit.unwrap_or(", which is the most that was tried".to_owned());
        (
            "Input rate",
            format!("no events are late or dropped at {} times the rate{limit}", significant(input.factor, 3)),
        )
    }));
    figures.push(("Latency", latency_bound(&margins.latency_bound, program)));
    figures
}

fn latency_bound(bound: &LatencyBound, program: &Program) -> String {
    match bound {
        LatencyBound::Cycles { cycles, input_events } => {
            let input = input_events.map(|most| format!(", and at most {most} input events in a tick's time"));
            let (time, input) = (si(*cycles as f64 / program.chip.clock_hz, "s"), input.unwrap_or_default());
            format!("at most {} cycles, or {time}, with every neuron at its highest rate{input}", grouped(*cycles))
        }
        LatencyBound::Overloaded { block, load } => {
            format!(
                "no bound exists: at their highest rates the neurons ask {block} for {} of its cycles",
                percent(*load)
            )
        }
        LatencyBound::Unknown => "no bound can be shown for the neurons' highest rates and a full port".to_owned(),
    }
}
