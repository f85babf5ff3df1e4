//! What the spreads of a balanced sheet's projections do to its picture: eq. 23 of Tian et al.
//!
//! With Gaussian spreads `A_F` for the drive and `A_E` for the recurrence, eq. 23 makes the sheet's picture that of the
//! camera, blurred by a Gaussian of `sqrt(A_F^2 - A_E^2)`. It has no solution once the recurrence is the wider.

use std::f64::consts::TAU;

use spikewright_analysis::measures::variance;
use spikewright_command::Result;
use spikewright_emulator::{Run, RunInternals, Setup};
use spikewright_report::{Axis, Grid, HeatMap, Plot, Series};

use super::measured;
use crate::camera_tracking::trial::{Network, SETTLED_S};
use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, average, curve, greatest, or_nan, share};

pub(crate) const EXPERIMENT: Experiment = Experiment {
    name: "spatial-balance",
    firmware: "camera-tracking",
    claim: "A sheet balances at every place only if its drive is wider than its excitation, and that no narrower than its \
            inhibition (Tian et al. 2020, eq. 23).",
    runs: NARROW.len() + WIDE.len() + WIDE_INHIBITION.len() + 1,
    perform,
};

/// The firmware's spreads: of the camera's projections, and of the recurrent ones.
const DRIVE: f64 = 0.05;
const USUAL: f64 = 0.025;
/// Spreads of all the recurrence that keep the condition, and that break it.
const NARROW: [f64; 4] = [0.0125, USUAL, 0.035, 0.045];
const WIDE: [f64; 2] = [0.08, 0.16];
/// Spreads of the inhibition alone.
const WIDE_INHIBITION: [f64; 3] = [0.05, 0.1, 0.2];
/// The spatial frequencies that are compared, in periods along the side. The disc has little power beyond them.
const WAVES: [[f64; 2]; 8] = [[1., 0.], [0., 1.], [1., 1.], [1., -1.], [2., 0.], [0., 2.], [2., 2.], [2., -2.]];
/// Rates are shown and compared in this many blocks along each side.
const BLOCKS: usize = 20;

/// Each neuron's rate on a square sheet.
struct Picture {
    side: usize,
    rates_hz: Vec<f64>,
}

impl Picture {
    fn of(run: &Run, name: &str) -> Result<Self> {
        let sheet = Spikes::of(run, name)?;
        let rates =
            sheet.trains(SETTLED_S).into_iter().map(|train| train.len() as f64 / (run.chip_seconds - SETTLED_S));
        Ok(Self { side: run.program().populations[sheet.population].shape.width() as usize, rates_hz: rates.collect() })
    }

    /// Each neuron's place, as shares of the side, with its rate.
    fn places(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        let place =
            |neuron: usize| [neuron % self.side, neuron / self.side].map(|at| (at as f64 + 0.5) / self.side as f64);
        self.rates_hz.iter().enumerate().map(move |(neuron, &rate)| (place(neuron), rate))
    }

    /// The size of one Fourier component, over that of the mean.
    fn contrast(&self, wave: [f64; 2]) -> f64 {
        let part = |trig: fn(f64) -> f64| {
            average(self.places().map(|([x, y], rate)| rate * trig(TAU * (wave[0] * x + wave[1] * y))))
        };
        libm::hypot(part(libm::cos), part(libm::sin)) / average(self.rates_hz.iter().copied())
    }

    fn blocks(&self) -> Vec<f64> {
        let mut blocks = vec![Vec::new(); BLOCKS * BLOCKS];
        for (place, rate) in self.places() {
            let [column, row] = place.map(|at| ((at * BLOCKS as f64) as usize).min(BLOCKS - 1));
            blocks[row * BLOCKS + column].push(rate);
        }
        blocks.into_iter().map(average).collect()
    }
}

/// What a sheet makes of a still disc on an even background.
struct Response {
    /// The SD of the Gaussian that best turns the camera's picture into the sheet's. It is negative if it sharpens.
    blur: f64,
    blocks: Vec<f64>,
    silent_share: f64,
}

impl Response {
    fn measure(lab: &Lab<'_>, setup: Setup) -> Result<Self> {
        let disc = "{ radius = 0.12, brightness = 2, position = [0.5, 0.5] }";
        let setup = setup.with("camera.scene.objects.disc", disc).with("camera.scene.background", 0.5);
        // A wider projection has fewer repeated contacts and reaches more cores.
        let run = lab.run(
            setup.with("chip.core.synapses", 1 << 18).with("chip.core.rows", 1 << 14).with("duration", "200 ms"),
        )?;
        let (camera, exc) = (Picture::of(&run, "camera")?, Picture::of(&run, "exc")?);
        // A blur of SD s multiplies a component by exp(-s^2 q), so s^2 is the slope of a line through the origin.
        let points = WAVES.map(|wave @ [x, y]| {
            (TAU * TAU * (x * x + y * y) / 2.0, libm::log(camera.contrast(wave) / exc.contrast(wave)))
        });
        let square =
            points.iter().map(|(q, loss)| q * loss).sum::<f64>() / points.iter().map(|(q, _)| q * q).sum::<f64>();
        Ok(Self {
            blur: square.abs().sqrt().copysign(square),
            blocks: exc.blocks(),
            silent_share: share(exc.rates_hz.iter().map(|&rate| rate == 0.0)),
        })
    }

    fn peak_hz(&self) -> f64 {
        greatest(self.blocks.iter().copied())
    }

    /// The SD over the mean of the blocks in the top and bottom quarters, which see only the background.
    fn unevenness(&self) -> f64 {
        let quarter = self.blocks.len() / 4;
        let far = [&self.blocks[..quarter], &self.blocks[3 * quarter..]].concat();
        or_nan(variance(&far)).sqrt() / average(far)
    }

    fn map(&self) -> HeatMap {
        HeatMap::new(Grid::new(BLOCKS, self.blocks.iter().copied()), "Rate (Hz)")
    }
}

fn blur_by_theory(recurrence: f64) -> f64 {
    (DRIVE * DRIVE - recurrence * recurrence).max(0.0).sqrt()
}

/// Gives the projections from each of `sources` this spread.
fn with_spread(setup: Setup, sources: &[&str], spread: f64) -> Setup {
    let keys = sources.iter().flat_map(|from| ["exc", "inh"].map(|to| format!("projections.{from}_to_{to}.spread")));
    keys.fold(setup, |setup, key| setup.with(&key, spread))
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let spreads = [&NARROW[..], &WIDE].concat();
    let setups = spreads.iter().map(|&spread| with_spread(lab.trial(0), &["exc", "inh"], spread));
    let setups = setups.chain(WIDE_INHIBITION.map(|spread| with_spread(lab.trial(0), &["inh"], spread)));
    let responses = lab.each(setups.chain([Network::Feedforward.apply(lab.trial(0))]), |setup| {
        Response::measure(lab, setup.clone())
    })?;
    let (by_recurrence, rest) = responses.split_at(spreads.len());
    let (by_inhibition, control) = rest.split_at(WIDE_INHIBITION.len());
    let (usual, wide, inhibited) =
        (&by_recurrence[1], &by_recurrence[spreads.len() - 1], &by_inhibition[WIDE_INHIBITION.len() - 1]);

    let mut findings = Findings::default();
    let errors = NARROW.iter().zip(by_recurrence).map(|(&spread, it)| (it.blur - blur_by_theory(spread)).abs());
    findings.measure("blur", usual.blur, format!("{:.4}", blur_by_theory(USUAL)));
    findings.measure("worst_blur_error", greatest(errors), "0").at_most(0.0125);
    let control_errors = NARROW.map(|spread| (control[0].blur - blur_by_theory(spread)).abs());
    findings.measure("control_blur_error", greatest(control_errors), "the drive's own blur").at_least(0.02);
    findings.measure("wide_recurrence_peak_ratio", wide.peak_hz() / usual.peak_hz(), "far above 1").at_least(2.0);
    findings
        .measure("wide_inhibition_unevenness_ratio", inhibited.unevenness() / usual.unevenness(), "far above 1")
        .at_least(2.0);
    findings.measure("silent_share", usual.silent_share, "");
    findings.measure("wide_recurrence_silent_share", wide.silent_share, "");
    findings.measure("wide_inhibition_silent_share", inhibited.silent_share, "");

    let blurs = spreads.iter().zip(by_recurrence).map(|(&spread, it)| (spread, it.blur));
    let plot = Plot::new("Spread of the recurrence", "Blur (negative: sharpening)").series(measured("chip", blurs));
    let plot = plot.series(Series::reference("eq. 23", curve(0.0..DRIVE, blur_by_theory))).marker(DRIVE, "the drive's");
    findings.figure(
        "Blur against recurrent spread",
        plot.level(control[0].blur, "no recurrence"),
        "As shares of the side.",
    );
    let spots = [(USUAL, usual)].into_iter().chain(WIDE_INHIBITION.into_iter().zip(by_inhibition));
    let plot = Plot::new("Spread of the inhibition", Axis::new("SD of the background over its mean").including(0.0));
    let plot = plot
        .series(measured("", spots.map(|(spread, it)| (spread, it.unevenness()))))
        .marker(USUAL, "the excitation's");
    findings.figure("Spots against inhibitory spread", plot, "In blocks of 4x4 neurons, away from the disc.");
    findings.figure("Both conditions hold", usual.map(), "The firmware's spreads.");
    findings.figure("No recurrence", control[0].map(), "The control: the disc, blurred by the drive.");
    findings.figure("Recurrence wider than the drive", wide.map(), "A spread of 0.16: the disc is not cancelled.");
    findings.figure(
        "Inhibition wider than excitation",
        inhibited.map(),
        "A spread of 0.2: the background breaks up too.",
    );
    Ok(findings)
}
