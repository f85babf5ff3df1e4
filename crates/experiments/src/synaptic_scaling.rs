//! Pulse width as a gain, and a host loop that uses it for homeostasis: the shared pulse extender of Büchel et al.

use spikewright_command::Result;
use spikewright_emulator::{Emulator, Run};
use spikewright_report::{Axis, Plot, Series};

use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, average, during, least, missing, or_nan, points};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "synaptic-scaling",
    firmware: "synaptic-scaling",
    claim: "The width of a shared pulse scales all of a bank's synapses, so a host can hold a rate with it (Büchel et al.).",
    runs: WIDTHS_US.len() + 2,
    perform,
};

const WIDTHS_US: [f64; 7] = [10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0];
const TARGET_HZ: f64 = 30.0;
/// When the firmware quadruples its input.
const STEP_S: f64 = 3.0;
/// The host corrects the width once in this time.
const PERIOD_S: f64 = 0.25;
/// Rates are means over this time: before the step, and at the end.
const WINDOW_S: f64 = 2.0;
/// The most that a rate may be off its target, as a share.
const MAX_ERROR: f64 = 0.1;

/// The host's side of the loop. It sees only spikes, and writes only the width.
#[derive(Default)]
struct Homeostat {
    spikes: usize,
    /// The width during each period so far.
    widths_s: Vec<f64>,
}

impl Homeostat {
    fn after_tick(&mut self, chip: &mut Emulator) -> Result<()> {
        let cells = chip.populations().position(|name| name == "cells").ok_or_else(|| missing("population `cells`"))?;
        self.spikes += chip.spikes().filter(|spike| usize::from(spike.population) == cells).count();
        let ticks = (PERIOD_S / chip.tick_s()).round().max(1.0);
        if !chip.tick().is_multiple_of(ticks as u64) {
            return Ok(());
        }
        let neurons: usize = chip.shape("cells")?.iter().product();
        let rate_hz = std::mem::take(&mut self.spikes) as f64 / (neurons as f64 * ticks * chip.tick_s());
        let width_s = chip.pulse("drive")?;
        self.widths_s.push(width_s);
        // The root takes out half the error each time, which averages over the input's noise.
        let wanted_us = width_s * 1e6 * (TARGET_HZ / rate_hz).sqrt().min(2.0);
        chip.set_pulse("drive", wanted_us.clamp(WIDTHS_US[0], WIDTHS_US[WIDTHS_US.len() - 1]) / 1e6)
    }
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let mut findings = Findings::default();
    gain_curve(lab, &mut findings)?;
    homeostasis(lab, &mut findings)?;
    Ok(findings)
}

fn gain_curve(lab: &Lab<'_>, findings: &mut Findings) -> Result<()> {
    let rates_hz = lab.each(WIDTHS_US, |width_us| {
        let setup = lab.trial(0).with("projections.drive.pulse", format_args!("{width_us} us"));
        Ok(Spikes::of(&lab.run(setup.with("duration", format_args!("{STEP_S} s")))?, "cells")?
            .rate_hz(STEP_S - WINDOW_S))
    })?;
    findings.measure("rate_at_10us_hz", rates_hz[0], "");
    findings.measure("rate_at_1ms_hz", rates_hz[WIDTHS_US.len() - 1], "");
    let rises = rates_hz.windows(2).map(|pair| pair[1] / pair[0]);
    findings.measure("least_rate_rise", least(rises), "near 2").at_least(1.5);
    let plot = Plot::new(Axis::new("Pulse width (us)").log(), Axis::new("Rate (Hz)").log())
        .series(Series::line("", WIDTHS_US.into_iter().zip(rates_hz)).with_points());
    findings.figure("Rate against pulse width", plot, "The DAC's current and the weights stay the same.");
    Ok(())
}

fn homeostasis(lab: &Lab<'_>, findings: &mut Findings) -> Result<()> {
    let mut host = Homeostat::default();
    let looped = lab.run_steered(lab.trial(0), |chip| host.after_tick(chip))?;
    let control = lab.run(lab.trial(0))?;
    let rates = |run: &Run| Ok(Spikes::of(run, "cells")?.rates_hz(0.0, PERIOD_S));
    let [looped_hz, control_hz]: [Result<Vec<f64>>; 2] = [rates(&looped), rates(&control)];
    let (looped_hz, control_hz, end_s) = (looped_hz?, control_hz?, looped.chip_seconds);
    let before = |rates_hz: &[f64], until_s: f64| {
        average(during(rates_hz, PERIOD_S, until_s - WINDOW_S..until_s).iter().copied())
    };
    // A run that ends before the input has stepped shows nothing.
    let at_end = |rates_hz: &[f64]| if end_s - WINDOW_S >= STEP_S { before(rates_hz, end_s) } else { f64::NAN };
    let error = |rates_hz: &[f64]| (at_end(rates_hz) / TARGET_HZ - 1.0).abs();

    findings.measure("target_rate_hz", TARGET_HZ, "");
    findings.measure("rate_before_hz", before(&looped_hz, STEP_S), "the target");
    findings.measure("final_rate_hz", at_end(&looped_hz), "the target");
    findings.measure("final_pulse_us", or_nan(host.widths_s.last().copied()) * 1e6, "about 50");
    findings.measure("rate_error", error(&looped_hz), "0").at_most(MAX_ERROR);
    findings.measure("control_rate_hz", at_end(&control_hz), "over 3 times the target");
    findings.measure("control_rate_error", error(&control_hz), "misses").at_least(2.0 * MAX_ERROR);

    let plot = Plot::new("Time (s)", Axis::new("Rate (Hz)").including(0.0))
        .series(Series::line("with the loop", points(&looped_hz, 0.0, PERIOD_S)))
        .series(Series::line("control", points(&control_hz, 0.0, PERIOD_S)))
        .series(Series::reference("target", [(0.0, TARGET_HZ), (end_s, TARGET_HZ)]));
    findings.figure("Homeostasis", plot.marker(STEP_S, "input x 4"), "The control has no loop.");
    let widths = points(&host.widths_s, 0.0, PERIOD_S).map(|(time_s, width_s)| (time_s, width_s * 1e6));
    let plot = Plot::new("Time (s)", Axis::new("Pulse width (us)").including(0.0)).series(Series::line("", widths));
    findings.figure("What the host writes", plot.marker(STEP_S, "input x 4"), "One write for all the synapses.");
    Ok(())
}
