//! Takes an expectation's measure as the spikes go by.

use std::f64::consts::TAU;
use std::ops::Range;

use spikewright_analysis::measures::{fit_readout, lag, low_pass, mean, readout_nmse};
use spikewright_command::text::si;
use spikewright_compiler::{Dimension, Expectation, Leader, Measure, Program, Quantity, Shape, Statistic};
use spikewright_emulator::{Energy, Run, RunInternals, Spike};

use super::patterns::{self, Film};

/// The most bins that a meter keeps, and the most products that it may take to read it.
const MAX_BINS: f64 = 2e7;
const MAX_PRODUCTS: f64 = 2e10;

/// A value in [`Dimension::unit`], or why there is none.
pub(super) type Measured<T = f64> = Result<T, String>;

pub(super) struct Meter<'a> {
    expectation: &'a Expectation,
    clock_hz: f64,
    /// In cycles.
    window: Range<u64>,
    spikes: u64,
    first: Option<u64>,
    /// For the CV, each neuron's.
    intervals: Vec<Intervals>,
    bin_cycles: u64,
    /// For a lag, the counts of the population and its leader; for decoding, each neuron's.
    bins: Vec<Vec<f64>>,
    /// For a measure of how spikes are spread: each population that it reads, with its counts bin after bin.
    films: Vec<(usize, Shape, Vec<f64>)>,
}

#[derive(Clone, Default)]
struct Intervals {
    last: Option<u64>,
    count: f64,
    mean: f64,
    /// The summed squares of their deviations, by Welford's method.
    squares: f64,
}

impl Intervals {
    fn add(&mut self, cycle: u64) {
        let Some(last) = self.last.replace(cycle) else { return };
        let (interval, before) = ((cycle - last) as f64, self.mean);
        self.count += 1.0;
        self.mean += (interval - before) / self.count;
        self.squares += (interval - before) * (interval - self.mean);
    }

    fn cv(&self) -> Option<f64> {
        (self.count >= 2.0 && self.mean > 0.0).then(|| (self.squares / (self.count - 1.0)).sqrt() / self.mean)
    }
}

impl<'a> Meter<'a> {
    pub fn new(expectation: &'a Expectation, program: &Program) -> Measured<Self> {
        let (period, duration_s) = (u64::from(program.image.tick_cycles), program.duration_s());
        let ticks = |seconds: f64| (seconds / program.tick_s).round() as u64;
        let (from, until) = (ticks(expectation.from_s), expectation.until_s.map_or(program.ticks, ticks));
        if from >= until || until > program.ticks {
            return Err(format!("its window is empty, or does not lie within the run's {}", si(duration_s, "s")));
        }
        let size = expectation.population.map_or(0, |population| program.populations[population].addresses.len());
        // The last is how many products each bin of each trace takes.
        let (traces, bin_s, work) = match expectation.measure {
            Measure::Lag { bin_s, reach_s, .. } => (2, bin_s, 8.0 * reach_s.min(duration_s) / bin_s),
            Measure::DecodingError { bin_s, is_fitted, .. } => (size, bin_s, if is_fitted { size as f64 } else { 1.0 }),
            Measure::PositionError { bin_s, .. } | Measure::PictureCorrelation { bin_s: Some(bin_s), .. } => {
                (0, bin_s, 0.0)
            }
            _ => (0, duration_s, 0.0),
        };
        let filmed: Vec<_> = match expectation.measure {
            Measure::RateSpread | Measure::ActiveShare | Measure::Winner { .. } => {
                Vec::from_iter(expectation.population)
            }
            Measure::RateRatio { over: other }
            | Measure::PositionError { against: other, .. }
            | Measure::PictureCorrelation { against: other, .. } => {
                expectation.population.into_iter().chain([other]).collect()
            }
            _ => Vec::new(),
        };
        let filmed = filmed.into_iter().map(|population| (population, program.populations[population].shape));
        let all_traces = traces + filmed.clone().map(|(_, shape)| shape.size() as usize).sum::<usize>();
        let bin_ticks = ticks(bin_s).clamp(1, until - from);
        let bins = (until - from) / bin_ticks;
        let kept = bins as f64 * all_traces as f64;
        if kept > MAX_BINS || kept * work > MAX_PRODUCTS {
            return Err(format!("{all_traces} traces of {bins} bins are too many: widen `bin`, or shorten the window"));
        }
        Ok(Self {
            expectation,
            clock_hz: program.chip.clock_hz,
            window: from * period..until * period,
            spikes: 0,
            first: None,
            intervals: vec![Intervals::default(); if matches!(expectation.measure, Measure::Cv) { size } else { 0 }],
            bin_cycles: bin_ticks * period,
            bins: (0..traces).map(|_| vec![0.0; bins as usize]).collect(),
            films: filmed.map(|(it, shape)| (it, shape, vec![0.0; bins as usize * shape.size() as usize])).collect(),
        })
    }

    pub fn needs_spikes(&self) -> bool {
        self.expectation.population.is_some()
    }

    pub fn add(&mut self, Spike { cycle, population, neuron, .. }: Spike) {
        let is_own = self.expectation.population == Some(population.into());
        let (is_within, neuron) = (self.window.contains(&cycle), neuron as usize);
        if is_within && let Some(film) = self.films.iter().position(|film| film.0 == usize::from(population)) {
            let place = self.bin_of(cycle) * self.films[film].1.size() as usize + neuron;
            self.films[film].2.get_mut(place).into_iter().for_each(|count| *count += 1.0);
        }
        match self.expectation.measure {
            Measure::Lag { behind, .. } if is_within => {
                let leads = matches!(behind, Leader::Population(leader) if leader == usize::from(population));
                self.count_in(0, cycle, f64::from(u8::from(is_own)));
                self.count_in(1, cycle, f64::from(u8::from(leads)));
            }
            // A spike counts with what is left of it at its bin's end, so those before the window count too.
            Measure::DecodingError { tau_s, .. } if is_own && cycle < self.window.end => {
                let age_s = self.time_s(self.bin_of(cycle) as f64 + 1.0) - cycle as f64 / self.clock_hz;
                self.count_in(neuron, cycle, libm::exp(-age_s / tau_s));
            }
            Measure::Cv if is_own && is_within => self.intervals[neuron].add(cycle),
            _ if is_own && is_within => {
                self.spikes += 1;
                self.first.get_or_insert(cycle);
            }
            _ => {}
        }
    }

    fn bin_of(&self, cycle: u64) -> usize {
        (cycle.saturating_sub(self.window.start) / self.bin_cycles) as usize
    }

    /// What is left of the window after the last whole bin is not counted.
    fn count_in(&mut self, trace: usize, cycle: u64, amount: f64) {
        let bin = self.bin_of(cycle);
        self.bins[trace].get_mut(bin).into_iter().for_each(|count| *count += amount);
    }

    /// The time at so many bins into the window.
    fn time_s(&self, bins: f64) -> f64 {
        (self.window.start as f64 + bins * self.bin_cycles as f64) / self.clock_hz
    }

    pub fn read(self, run: &Run) -> Measured {
        let seconds = |cycles: u64| cycles as f64 / self.clock_hz;
        let size = self.expectation.population.map_or(0, |population| run.populations[population].counts.len());
        let held = |si: f64, dimension: Dimension| si / Quantity { value: 1.0, dimension }.si();
        let film = |place: usize| Film { shape: self.films[place].1, counts: &self.films[place].2 };
        let (value, why_not) = match &self.expectation.measure {
            Measure::RateRatio { .. } => {
                let [own, other] = [0, 1].map(|place| mean(film(place).counts));
                (own.zip(other.filter(|&other| other > 0.0)).map(|(own, other)| own / other), "the other never fired")
            }
            Measure::RateSpread => (patterns::spread(film(0).counts), "it needs two neurons, and a spike"),
            Measure::ActiveShare => return Ok(patterns::active_share(film(0).counts)),
            &Measure::Winner { neuron } => (patterns::winners_share(film(0).counts, neuron), "no neuron fired"),
            &Measure::PositionError { smoothing, .. } => {
                (patterns::position_error(&film(0), &film(1), smoothing), "the other sheet never has a bump")
            }
            &Measure::PictureCorrelation { blocks, .. } => {
                (patterns::picture_correlation(&film(0), &film(1), blocks), "the other sheet's picture is flat")
            }
            Measure::FinalWeight { projection, statistic } => {
                (final_weight(run, projection, *statistic), "the projection is switched off, or has no synapse")
            }
            Measure::Rate => {
                return Ok(self.spikes as f64 / size as f64 / seconds(self.window.end - self.window.start));
            }
            Measure::Energy => return Ok(held(Energy::of(run).joules(), Dimension::ENERGY)),
            Measure::Power => return Ok(held(Energy::of(run).watts(), Dimension::POWER)),
            Measure::Disabled(stimulus) => return Err(format!("the stimulus `{stimulus}` is switched off")),
            Measure::Cv => (
                mean(&self.intervals.iter().filter_map(Intervals::cv).collect::<Vec<_>>()),
                "no neuron fired three times",
            ),
            Measure::Latency => (self.first.map(|first| seconds(first - self.window.start)), "no neuron fired"),
            Measure::PacketLatency => {
                ((run.packets.delivered > 0).then(|| seconds(run.latency_cycles().0)), "no packet was served")
            }
            &Measure::Lag { behind, reach_s, .. } => {
                (self.lag(behind, reach_s), "the correlation has no peak within `reach`")
            }
            Measure::DecodingError { stimulus, tau_s, is_fitted, .. } => (
                self.decoding_error(run, stimulus, *tau_s, *is_fitted),
                "the signal is zero, or nothing fired to fit to",
            ),
        };
        value.ok_or_else(|| why_not.to_owned())
    }

    fn lag(&self, behind: Leader, reach_s: f64) -> Option<f64> {
        let bin_s = self.bin_cycles as f64 / self.clock_hz;
        let Leader::Sine { amplitude, period_s, phase_rad } = behind else {
            return lag(&self.bins[1], &self.bins[0], bin_s, reach_s);
        };
        let sine = |bin| amplitude * libm::sin(TAU * self.time_s(bin as f64 + 0.5) / period_s + phase_rad);
        let reference: Vec<_> = (0..self.bins[0].len()).map(sine).collect();
        lag(&reference, &self.bins[0], bin_s, reach_s.min(period_s / 2.0))
    }

    /// A fitted decoder is fitted on the window's first half, and scored on its second.
    fn decoding_error(&self, run: &Run, stimulus: &str, tau_s: f64, is_fitted: bool) -> Option<f64> {
        let (mut signal, bin_s) = (run.program().signal(stimulus)?, self.bin_cycles as f64 / self.clock_hz);
        let traces = self.bins.iter().map(|counts| low_pass(counts, bin_s, tau_s)).collect::<Option<Vec<_>>>()?;
        let (samples, dimensions) = (traces.first()?.len(), signal.dimensions());
        let mut targets = vec![Vec::new(); dimensions];
        for bin in 0..samples {
            targets
                .iter_mut()
                .zip(signal.at(self.time_s(bin as f64 + 1.0)))
                .for_each(|(target, &value)| target.push(value));
        }
        if !is_fitted {
            let row = |dimension| signal.encoders().iter().skip(dimension).step_by(dimensions).copied().collect();
            return readout_nmse(&traces, &(0..dimensions).map(row).collect::<Vec<Vec<_>>>(), &targets);
        }
        let (early, late) = (0..samples / 2, samples / 2..samples);
        let decoder = fit_readout(&parts(&traces, &early), &parts(&targets, &early))?;
        readout_nmse(&parts(&traces, &late), &decoder, &parts(&targets, &late))
    }
}

fn final_weight(run: &Run, projection: &str, statistic: Statistic) -> Option<f64> {
    let weights = run.program().weights(projection, Some(run.state()))?;
    let steps = weights.synapses.iter().map(|synapse| f64::from(synapse.code));
    match statistic {
        Statistic::Mean => mean(&steps.collect::<Vec<_>>()),
        Statistic::Rms => mean(&steps.map(|steps| steps * steps).collect::<Vec<_>>()).map(f64::sqrt),
        Statistic::Least => steps.reduce(f64::min),
        Statistic::Greatest => steps.reduce(f64::max),
    }
}

fn parts<'a>(traces: &'a [Vec<f64>], samples: &Range<usize>) -> Vec<&'a [f64]> {
    traces.iter().map(|trace| &trace[samples.clone()]).collect()
}
