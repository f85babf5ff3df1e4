//! Winner-take-all within one spike, and its phase diagram: Jin and Seung.

use spikewright_command::Result;
use spikewright_emulator::{Run, RunInternals};
use spikewright_report::{Axis, Grid, HeatMap, Palette, Plot, Raster, Series};

use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, curve, missing, share};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "winner-take-all",
    firmware: "winner-take-all",
    claim: "With enough inhibition and self-excitation, the winner's first spike silences all other neurons \
            (Jin and Seung 2002).",
    runs: ETAS.len() * DRAWS + SIDE * SIDE * GRID_DRAWS + CONTROL_DRAWS,
    perform,
};

const ETAS: [f64; 3] = [0.8, 1.0, 1.2];
const DRAWS: usize = 300;
/// The draws without any inhibition.
const CONTROL_DRAWS: usize = 50;
/// The grid's cells along each axis, and the draws in each.
const SIDE: usize = 10;
const GRID_DRAWS: usize = 8;
const MOST_EXCITATION: f64 = 0.1;
const MOST_INHIBITION: f64 = 1.0;

/// The inhibition at which eta is 1, for a rest of -70 mV, a reset of -65 mV and a threshold of -54 mV.
fn critical_inhibition(excitation: f64) -> f64 {
    (11.0 - 65.0 * excitation) / 16.0
}

/// What became of one draw of drives and starting potentials.
pub(super) struct Contest {
    /// Each spike's time in ms, and its neuron.
    spikes: Vec<(f64, usize)>,
    neurons: usize,
    end_ms: f64,
    eta: f64,
    /// The strongest drive over the next, each less the threshold current.
    pub lead: f64,
    /// Whether just one neuron fires in the second half of the run.
    pub has_winner: bool,
    pub strongest_wins: bool,
    /// Whether no other neuron fires after the winner's first spike.
    pub ends_at_once: bool,
    /// Whether two neurons ever fire on one tick.
    has_tie: bool,
    /// Two inhibitory spikes at once can add up to more than the whole way to the reversal potential, where the chip
    /// stops and counts a saturation.
    tie_saturations: u64,
}

impl Contest {
    fn hold(lab: &Lab<'_>, trial: usize, excitation: f64, inhibition: f64) -> Result<Self> {
        let setup = lab.trial(trial).with("projections.excitation.weight", excitation);
        let run = lab.run(setup.with("projections.inhibition.weight", -inhibition))?;
        let mut contest = Self::of(&run, critical_inhibition(excitation) / inhibition)?;
        contest.tie_saturations = if contest.has_tie { lab.set_aside_dpi_saturations(&run) } else { 0 };
        Ok(contest)
    }

    /// What became of a run whose weights have this `eta`.
    pub fn of(run: &Run, eta: f64) -> Result<Self> {
        let cells = Spikes::of(run, "cells")?;
        let mut ranks: Vec<_> = excess_drives(run, &cells).into_iter().zip(0..).collect();
        ranks.sort_by(|a, b| b.0.total_cmp(&a.0));
        let [(first, strongest), (second, _), ..] = ranks[..] else { return Err(missing("two or more neurons")) };

        let spikes: Vec<_> = cells.events().collect();
        let last = spikes.last().filter(|(time_s, _)| *time_s >= run.chip_seconds / 2.0).map(|(_, it)| it.neuron);
        let rivals_end_s = spikes.iter().rfind(|(_, it)| Some(it.neuron) != last).map_or(-1.0, |&(time_s, _)| time_s);
        let has_winner = last.is_some() && rivals_end_s < run.chip_seconds / 2.0;
        let winners_start = spikes.iter().find(|(_, it)| Some(it.neuron) == last);
        let has_tie = spikes.windows(2).any(|pair| pair[0].1.cycle == pair[1].1.cycle);
        Ok(Self {
            spikes: spikes.iter().map(|&(time_s, spike)| (time_s * 1e3, spike.neuron as usize)).collect(),
            neurons: cells.neurons,
            end_ms: run.chip_seconds * 1e3,
            eta,
            lead: first / second,
            has_winner,
            strongest_wins: has_winner && last == Some(strongest),
            ends_at_once: has_winner && winners_start.is_some_and(|&(time_s, _)| rivals_end_s <= time_s),
            has_tie,
            tie_saturations: 0,
        })
    }

    /// Under eq. 6, eta < 1, there is a winner, and under eq. 7 it is the strongest. Beyond eq. 6 only a neuron
    /// that leads by more than eta can win, by eq. 5.
    fn agrees_with_theory(&self) -> bool {
        match (self.lead > self.eta, self.lead > 1.0 / self.eta) {
            (false, _) => !self.has_winner,
            (true, false) => self.has_winner,
            (true, true) => self.strongest_wins,
        }
    }
}

/// How far above its threshold each neuron's drive would hold it, in LSBs.
fn excess_drives(run: &Run, cells: &Spikes<'_>) -> Vec<f64> {
    let program = run.program();
    let slots = program.populations[cells.population].addresses.iter().filter_map(|&address| program.slot(address));
    let registers = slots.map(|(core, slot)| &program.image.cores[core.index()].registers[slot]);
    let excess = |it: &spikewright_chip::NeuronRegisters| {
        f64::from(it.bias) / it.leak_rate.to_num::<f64>() + f64::from(it.leak_reversal) - f64::from(it.threshold)
    };
    registers.map(excess).collect()
}

/// The middle of part `place` of `parts` between 0 and `most`.
fn centre(place: usize, parts: usize, most: f64) -> f64 {
    (place as f64 + 0.5) / parts as f64 * most
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let at_eta = |eta: f64| {
        lab.each(0..DRAWS, |&draw| {
            let excitation = centre(draw, DRAWS, MOST_EXCITATION);
            Contest::hold(lab, draw, excitation, critical_inhibition(excitation) / eta)
        })
    };
    let by_eta = [at_eta(ETAS[0])?, at_eta(ETAS[1])?, at_eta(ETAS[2])?];
    let [strong, critical, weak] = &by_eta;
    let grid = lab.each(0..SIDE * SIDE * GRID_DRAWS, |&draw| {
        let (row, column) = (draw / GRID_DRAWS / SIDE, draw / GRID_DRAWS % SIDE);
        let excitation = centre(SIDE - 1 - row, SIDE, MOST_EXCITATION);
        Contest::hold(lab, DRAWS + draw, excitation, centre(column, SIDE, MOST_INHIBITION))
    })?;

    let control = lab
        .each(0..CONTROL_DRAWS, |&draw| Contest::hold(lab, draw, centre(draw, CONTROL_DRAWS, MOST_EXCITATION), 0.0))?;

    let mut findings = Findings::default();
    let part = |contests: &[Contest], holds: fn(&Contest) -> bool| share(contests.iter().map(holds));
    findings.measure("single_winner_share", part(strong, |it| it.has_winner), "1").at_least(0.99);
    findings
        .measure("control_single_winner_share", part(&control, |it| it.has_winner), "0 without inhibition")
        .at_most(0.01);
    findings.measure("one_spike_share", part(strong, |it| it.ends_at_once), "1").at_least(0.99);
    findings.measure("multistable_strongest_share", part(strong, |it| it.strongest_wins), "below 1").at_most(0.9);
    let distinct = critical.iter().filter(|contest| contest.lead >= 1.02);
    findings.measure("strongest_wins_share", share(distinct.map(|it| it.strongest_wins)), "1").at_least(0.99);
    findings.measure("weak_single_winner_share", part(weak, |it| it.has_winner), "about 0.13").at_most(0.3);
    findings.measure("phase_agreement", part(&grid, Contest::agrees_with_theory), "1").at_least(0.95);
    findings.measure("tie_share", share(strong.iter().chain(critical).map(|it| it.has_tie)), "0 without a clock");
    let clipped: u64 = by_eta.iter().flatten().chain(&grid).map(|contest| contest.tie_saturations).sum();
    findings.measure("tie_saturations", clipped as f64, "0 without a clock");

    findings.figure("Phase diagram", phase_diagram(&grid), "Fig. 1b. Eq. 6 holds to the right of the line.");
    findings.figure("Who wins", outcomes(&by_eta), "Only at eta = 1 does the strongest always win.");
    let raster = example(&by_eta);
    findings.figure("One draw at three strengths of inhibition", raster, "The drives and the start are the same.");
    Ok(findings)
}

fn phase_diagram(grid: &[Contest]) -> HeatMap {
    let shares = grid.chunks(GRID_DRAWS).map(|cell| share(cell.iter().map(|contest| contest.has_winner)));
    let boundary = curve(0.0..MOST_EXCITATION, critical_inhibition).step_by(100).map(|(y, x)| (x, y));
    HeatMap::new(Grid::new(SIDE, shares), "Share with one winner")
        .palette(Palette::Oranges)
        .range(0.0, 1.0)
        .axes(Axis::new("alpha_I").range(0.0, MOST_INHIBITION), Axis::new("alpha_E").range(0.0, MOST_EXCITATION))
        .series(Series::reference("eta = 1", boundary))
}

/// The first draw, if any, in which the start decides the winner under strong inhibition.
fn example(by_eta: &[Vec<Contest>]) -> Raster {
    let draw = by_eta[0].iter().position(|contest| !contest.strongest_wins).unwrap_or(0);
    let raster = Raster::new("Time (ms)", 0.0, by_eta[0][draw].end_ms);
    ETAS.iter().zip(by_eta).fold(raster, |raster, (eta, contests)| {
        raster.population(format!("eta {eta}"), contests[draw].neurons, contests[draw].spikes.iter().copied())
    })
}

fn outcomes(by_eta: &[Vec<Contest>]) -> Plot {
    let series = |name, holds: fn(&Contest) -> bool| {
        Series::line(name, ETAS.into_iter().zip(by_eta.iter().map(|all| share(all.iter().map(holds))))).with_points()
    };
    Plot::new("eta", Axis::new("Share of draws").including(0.0))
        .series(series("one winner", |it| it.has_winner))
        .series(series("the strongest wins", |it| it.strongest_wins))
}
