//! Lays each probe beside the circuit's signal, point by point.

use spikewright_analysis::comparison::pair;
use spikewright_chip::learning::Latch;
use spikewright_compiler::Result;

use crate::emulate::{Decision, Emulated, Watch};
use crate::firing::{interval_at, intervals};
use crate::plan::{Plan, RunPlan};
use crate::probe::{Column, symbol};
use crate::recorded::{Recorded, Signal};
use crate::signals::{Check, Rule, Strobe, magnitude};

/// Keeps a tick that lies on an end of the span inside it, however its time was rounded.
const ROUNDING_S: f64 = 1e-13;

/// The two sides at one moment: a value, an edge's time or a learning step. A side with no such event is NaN.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub time_s: f64,
    pub circuit: f64,
    pub chip: f64,
    /// The decisions differ, but by no more than the circuit's offset explains.
    pub is_excused: bool,
}

impl Point {
    pub fn error(&self) -> f64 {
        self.chip - self.circuit
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Tolerance {
    /// `range` is the circuit's, over all points.
    Analog {
        nrmse: Option<f64>,
        worst: Option<f64>,
        range: f64,
    },
    Edges {
        timing_s: f64,
    },
    /// Both are shares of the circuit's figure. Each spike of either side is a point.
    Firing {
        rate: Option<f64>,
        interval: Option<f64>,
    },
    Decisions {
        mismatches: u32,
    },
}

impl Tolerance {
    /// The RMS error of an analog signal that a calibration counts as one tolerance.
    pub fn analog_unit(nrmse: Option<f64>, worst: Option<f64>, range: f64) -> f64 {
        nrmse.map(|share| share * range).or(worst).unwrap_or(0.0).max(1e-4 * range).max(1e-30)
    }
}

/// One check of one run.
#[derive(Clone, Debug)]
pub(super) struct Overlay {
    pub run: String,
    pub name: String,
    /// The circuit's name for it.
    pub signal: String,
    pub probe: String,
    /// The SI unit of its errors.
    pub unit: &'static str,
    pub tolerance: Tolerance,
    /// In order of time.
    pub points: Vec<Point>,
}

/// One for each check.
pub(super) fn overlays(plan: &Plan, run: &RunPlan, recorded: &Recorded, emulated: &Emulated) -> Result<Vec<Overlay>> {
    let judge = Judge { run, recorded, emulated };
    plan.checks.iter().zip(&emulated.watches).map(|(check, watch)| judge.overlay(check, watch)).collect()
}

struct Judge<'a> {
    run: &'a RunPlan,
    recorded: &'a Recorded,
    emulated: &'a Emulated,
}

impl Judge<'_> {
    fn overlay(&self, check: &Check, watch: &Watch) -> Result<Overlay> {
        let name = |id| self.recorded[id].source.name.clone();
        let (signal, unit, tolerance, points) = match check.rule {
            Rule::Analog { source, strobe, nrmse, ref worst } => {
                let dimension = check.tap.dimension(&self.emulated.program)?;
                self.recorded[source].check_measures(dimension)?;
                let points = self.analog(&self.recorded[source], strobe, watch, check.tap.column == Column::Weight);
                let values = points.iter().map(|point| point.circuit);
                let range = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
                let worst = worst.as_ref().map(|node| magnitude(node, dimension)).transpose()?;
                (name(source), symbol(dimension), Tolerance::Analog { nrmse, worst, range }, points)
            }
            Rule::Edges { source, timing_s } => {
                let points = self.edges(&self.recorded[source], watch, check.tap.column == Column::Spikes, timing_s);
                (name(source), "s", Tolerance::Edges { timing_s }, points)
            }
            Rule::Firing { source, rate, interval } => {
                (name(source), "s", Tolerance::Firing { rate, interval }, self.firing(&self.recorded[source], watch))
            }
            Rule::Decisions { inc, sl, strobe, mismatches, .. } => {
                let points = self.decisions([&self.recorded[inc], &self.recorded[sl]], strobe, &watch.decisions);
                (format!("{}, {}", name(inc), name(sl)), "", Tolerance::Decisions { mismatches }, points)
            }
        };
        let (run, name, probe) = (self.run.name.clone(), check.name.clone(), check.tap.text.clone());
        Ok(Overlay { run, name, signal, probe, unit, tolerance, points })
    }

    fn is_compared(&self, time_s: f64) -> bool {
        (self.run.from_s - ROUNDING_S..=self.emulated.until_s + ROUNDING_S).contains(&time_s)
    }

    /// At every tick, or after each rising edge of a clock.
    fn analog(&self, signal: &Signal, strobe: Strobe, watch: &Watch, is_whole: bool) -> Vec<Point> {
        let program = &self.emulated.program;
        let mut times_s: Vec<_> = match strobe.clock {
            Some(clock) => self.recorded[clock].edges.rising_s.iter().map(|edge_s| edge_s + strobe.delay_s).collect(),
            None => (0..=program.ticks).map(|tick| self.run.start_s + tick as f64 * program.tick_s).collect(),
        };
        times_s.retain(|&time_s| self.is_compared(time_s));
        let times_s = times_s.iter().copied();
        let circuit =
            signal.curve.sample(times_s.clone()).map(|value| if is_whole { value.round() + 0.0 } else { value });
        let values = circuit.zip(watch.curve.sample(times_s.clone()));
        times_s
            .zip(values)
            .map(|(time_s, (circuit, chip))| Point { time_s, circuit, chip, is_excused: false })
            .collect()
    }

    /// Rising edges pair with rising ones, and falling with falling. A spike has only the first.
    fn edges(&self, signal: &Signal, watch: &Watch, is_spike: bool, timing_s: f64) -> Vec<Point> {
        let (circuit, chip) = (&signal.edges, watch.curve.edges(0.5, 0.0));
        let directions = [(&circuit.rising_s, &chip.rising_s), (&circuit.falling_s, &chip.falling_s)];
        let mut points = Vec::new();
        for (circuit, chip) in &directions[..if is_spike { 1 } else { 2 }] {
            points.extend(pair(circuit, chip).into_iter().map(|(first, second)| {
                let (circuit, chip) =
                    (first.map_or(f64::NAN, |at| circuit[at]), second.map_or(f64::NAN, |at| chip[at]));
                Point { time_s: circuit.min(chip), circuit, chip, is_excused: false }
            }));
        }
        // The partner of an edge at the very end may lie just beyond it.
        let is_cut_off = |point: &Point| point.error().is_nan() && point.time_s + timing_s > self.emulated.until_s;
        points.retain(|point| (self.is_compared(point.circuit) || self.is_compared(point.chip)) && !is_cut_off(point));
        points.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        points
    }

    /// A spike of the circuit has the interval that it ends, beside the chip's interval in the middle of that.
    /// A spike of the chip has its own interval alone.
    fn firing(&self, signal: &Signal, watch: &Watch) -> Vec<Point> {
        let [circuit, chip] = [&signal.edges.rising_s, &watch.curve.edges(0.5, 0.0).rising_s]
            .map(|spikes_s| spikes_s.iter().copied().filter(|&time_s| self.is_compared(time_s)).collect::<Vec<_>>());
        let span_s = [self.run.from_s, self.emulated.until_s];
        let of_circuit = intervals(&circuit).map(|(time_s, length_s)| {
            let beside = if length_s > 0.0 { interval_at(&chip, time_s - length_s / 2.0, span_s) } else { f64::NAN };
            Point { time_s, circuit: length_s, chip: beside, is_excused: false }
        });
        let of_chip =
            intervals(&chip).map(|(time_s, chip)| Point { time_s, circuit: f64::NAN, chip, is_excused: false });
        let mut points: Vec<_> = of_circuit.chain(of_chip).collect();
        points.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        points
    }

    /// At each rising edge of the circuit's clock, or else of the chip's pulse.
    fn decisions(&self, [inc, sl]: [&Signal; 2], strobe: Strobe, chip: &[Decision]) -> Vec<Point> {
        let chip_s: Vec<_> = chip.iter().map(|decision| decision.time_s).collect();
        let clock_s = strobe.clock.map_or(&chip_s, |clock| &self.recorded[clock].edges.rising_s);
        let read_s: Vec<_> = clock_s.iter().map(|edge_s| edge_s + strobe.delay_s).collect();
        let latches = inc.levels(&read_s).into_iter().zip(sl.levels(&read_s));
        let steps: Vec<_> = latches.map(|(increment, stop)| Decision::step_of(Latch { increment, stop })).collect();
        let point = |(first, second): (Option<usize>, Option<usize>)| {
            let (circuit, chip) = (first.map(|at| steps[at]), second.map(|at| chip[at]));
            let is_excused =
                circuit.zip(chip).is_some_and(|(circuit, Decision { step, leeway: [least, most], .. })| {
                    circuit != step && (least..=most).contains(&circuit)
                });
            Some(Point {
                time_s: first.map(|at| clock_s[at]).or(second.map(|at| chip_s[at]))?,
                circuit: circuit.map_or(f64::NAN, f64::from),
                chip: chip.map_or(f64::NAN, |chip| chip.step.into()),
                is_excused,
            })
        };
        let points = pair(clock_s, &chip_s).into_iter().filter_map(point);
        points
            .filter(|point| self.is_compared(point.time_s) && self.is_compared(point.time_s + strobe.delay_s))
            .collect()
    }
}
