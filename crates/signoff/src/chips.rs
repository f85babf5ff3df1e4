//! The yield over mismatched chips.

use spikewright_analysis::confidence::yield_interval;
use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, Listener, Result, workers};
use spikewright_emulator::{Emulator, EmulatorInternals, Setup, SetupInternals};

use crate::finding::{Finding, percent, waive};
use crate::rules::Rule;
use crate::running;
use crate::terms::Terms;

/// The failing seeds that a message lists.
const LISTED_SEEDS: usize = 12;

/// `setup` on the chip with this seed, or on the nominal one.
pub(super) fn on_chip(setup: &Setup, chip_seed: Option<u64>) -> Setup {
    let mut setup = setup.clone();
    setup.chip_seed = chip_seed;
    setup
}

/// What one mismatched chip did.
pub(super) struct Chip {
    pub seed: u64,
    pub digest: String,
    /// By the running rules, after waivers.
    pub findings: Vec<Finding>,
    /// Each expectation's measure.
    pub values: Vec<Option<f64>>,
}

impl Chip {
    pub fn errors(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.is_error())
    }

    pub fn passed(&self) -> bool {
        self.errors().next().is_none()
    }

    fn run(setup: &Setup, terms: &Terms, seed: u64, listener: Listener<'_>) -> Result<Self> {
        let (firmware, setup) = (setup.load()?, on_chip(setup, Some(seed)));
        let emulator = Emulator::load(&setup, setup.prepare_loaded(&firmware)?)?;
        let mut trial = running::trial(&setup, &firmware, emulator, terms, listener)?;
        waive(&mut trial.findings, &terms.waivers);
        let values = trial.readings.iter().map(|reading| reading.value.as_ref().ok().copied()).collect();
        Ok(Self { seed, digest: trial.run.digest, findings: trial.findings, values })
    }
}

pub(super) struct Yield {
    /// In order of seed, and never none.
    pub chips: Vec<Chip>,
}

impl Yield {
    /// Runs the chips with the seeds 1 to `count`, side by side.
    pub fn measure(setup: &Setup, terms: &Terms, count: u32, mut listener: Listener<'_>) -> Result<Self> {
        let (threads, total, mut setup) = (setup.thread_count(), u64::from(count), setup.clone());
        setup.threads = Some(workers::share(threads, count as usize));
        let chips = workers::map(
            (1..=total).collect(),
            threads,
            |seed, listener| Chip::run(&setup, terms, seed, listener),
            |done, _| match asks_to_stop(Some(&mut listener), done, total) {
                true => Err(Error::stopped(format_args!("after {done} of {total} chips"))),
                false => Ok(()),
            },
        )?;
        Ok(Self { chips })
    }

    pub fn failing(&self) -> impl Iterator<Item = &Chip> {
        self.chips.iter().filter(|chip| !chip.passed())
    }

    pub fn passed(&self) -> usize {
        self.chips.len() - self.failing().count()
    }

    pub fn share(&self) -> f64 {
        self.passed() as f64 / self.chips.len() as f64
    }

    pub fn interval(&self) -> [f64; 2] {
        yield_interval(self.passed() as u32, self.chips.len() as u32)
    }

    /// One expectation's measure on each chip that has it, rising.
    pub fn values(&self, expectation: usize) -> Vec<f64> {
        let mut values: Vec<_> = self.chips.iter().filter_map(|chip| chip.values[expectation]).collect();
        values.sort_by(f64::total_cmp);
        values
    }

    pub fn summary(&self) -> String {
        let ([low, high], share) = (self.interval().map(percent), percent(self.share()));
        format!(
            "{} of {} chips pass: {share}, and {low} to {high} with 95% confidence",
            self.passed(),
            self.chips.len()
        )
    }

    pub fn failing_seeds(&self) -> String {
        let mut seeds: Vec<_> = self.failing().map(|chip| chip.seed.to_string()).collect();
        if seeds.len() > LISTED_SEEDS {
            let more = format!("and {} more", seeds.len() - LISTED_SEEDS);
            seeds.splice(LISTED_SEEDS.., [more]);
        }
        seeds.join(", ")
    }

    pub fn findings(&self, terms: &Terms) -> Vec<Finding> {
        let stated = terms.sign_off.min_yield;
        Vec::from_iter(self.too_low(stated.unwrap_or(1.0)).or_else(|| self.unproven(stated?)))
    }

    /// The share that passed is enough, but the lower end of its confidence interval is not.
    fn unproven(&self, min_yield: f64) -> Option<Finding> {
        let message = format!("{}, which doesn't show the `min_yield` of {}", self.summary(), percent(min_yield));
        let enough = (libm::log(0.025) / libm::log(min_yield)).ceil();
        let remedy = match min_yield < 1.0 {
            true => format!("more chips: it takes --chips {enough} if none fails"),
            false => "a `min_yield` below 1: no number of chips can show that all pass".to_owned(),
        };
        (self.interval()[0] < min_yield)
            .then(|| Finding::new(Rule::YieldUnproven, "`min_yield`", message, remedy).warning())
    }

    fn too_low(&self, min_yield: f64) -> Option<Finding> {
        let first = self.failing().next().filter(|_| self.share() < min_yield)?;
        let (cause, needed) = (first.errors().next()?, percent(min_yield));
        let message =
            format!("{}; {needed} must. Chip {} breaks {}: {}", self.summary(), first.seed, cause.rule, cause.message);
        let remedy = format!(
            "replay one with `run` or `check` and --chip-seed {}; then make the network less sensitive, or set `min_yield`",
            first.seed
        );
        Some(Finding::new(Rule::Yield, format!("chip seeds {}", self.failing_seeds()), message, remedy))
    }
}
