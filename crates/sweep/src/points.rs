//! A sweep's points, and running one of them.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use spikewright_command::{Error, ErrorInternals, ErrorKind, Listener, Result};
use spikewright_emulator::{RunOptions, Setup, SetupInternals};

use crate::grid::{Axis, CHIP_SEED, Grid, MOST_POINTS, SEED};
use crate::row::SweepRow;
use crate::values;

const CORNER: &str = "chip.corner";

/// The points of a sweep: every combination of its settings' values, with the last setting changing fastest.
///
/// `sweep` runs them all. To run them elsewhere, make the same `Sweep` on each worker and call [`Self::run_point`].
///
/// ```
/// # mod spikewright { pub use {spikewright_command::Error, spikewright_emulator::Setup, spikewright_sweep::Sweep}; }
/// let firmware = r#"
///     format = 1
///     chip = "mesh-1x1"
///     tick = "10 us"
///     duration = "100 ms"
///     populations.cell = { size = 1, threshold = 1 }
/// "#;
/// let setup = spikewright::Setup::from_text("cell.toml", firmware).with("populations.cell.bias", "105/s,205/s");
/// let sweep = spikewright::Sweep::new(&setup)?.with_seeds(3)?;
/// assert_eq!(sweep.points().len(), 6);
/// assert_eq!(sweep.run_point(5, None)?.measure("populations.cell.spikes"), Some(20.0));
/// # Ok::<(), spikewright::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sweep {
    pub(crate) setup: Setup,
    pub(crate) grid: Grid,
    /// Each axis's place among the setup's overrides. The chips have none.
    places: Vec<Option<usize>>,
    pub(crate) is_checked: bool,
}

impl Sweep {
    /// The sweep over each of the setup's overrides that has a list `V1,V2,...` or a range `FIRST..LAST:STEP`.
    pub fn new(setup: &Setup) -> Result<Self> {
        let mut sweep = Self { setup: setup.clone(), grid: Grid::default(), places: Vec::new(), is_checked: false };
        for (place, setting) in setup.overrides.iter().enumerate() {
            let (key, text) = key_and_value(setting);
            let refusal = |cause| {
                Error::usage(format_args!("cannot sweep `{key}`: {cause}"))
                    .with_remedy("write values like 1,2,5 and ranges like 1ms..3ms:0.5ms")
            };
            if let Some(values) = values::listed(text).map_err(refusal)? {
                sweep.add(key, values, Some(place))?;
            }
        }
        Ok(sweep)
    }

    /// Runs each point with the seeds 1 to `count`.
    pub fn with_seeds(mut self, count: usize) -> Result<Self> {
        self.setup.overrides.push(format!("{SEED}=1"));
        self.add(SEED, numbered(count), Some(self.setup.overrides.len() - 1))?;
        Ok(self)
    }

    /// Runs each point on the mismatched chips with the chip seeds 1 to `count`.
    pub fn with_chips(mut self, count: usize) -> Result<Self> {
        self.add(CHIP_SEED, numbered(count), None)?;
        Ok(self)
    }

    /// Runs each point at every corner that the chip model lists.
    pub fn with_corners(mut self) -> Result<Self> {
        let corners = self.setup_at(0).corners()?;
        self.setup.overrides.push(format!("{CORNER}={}", corners[0]));
        self.add(CORNER, corners, Some(self.setup.overrides.len() - 1))?;
        Ok(self)
    }

    /// Judges each point by the sign-off rules, and measures the firmware's expectations.
    #[must_use]
    pub fn with_check(self) -> Self {
        Self { is_checked: true, ..self }
    }

    /// Adds an axis, unless something else would override it at every point.
    fn add(&mut self, key: &str, values: Vec<String>, place: Option<usize>) -> Result<()> {
        let later = place.map_or(&[][..], |place| &self.setup.overrides[place + 1..]);
        let is_within = |table: &str| table != "chip" && key.strip_prefix(table).is_some_and(|it| it.starts_with('.'));
        let is_fixed = match key {
            SEED => self.setup.seed.is_some(),
            CHIP_SEED => self.setup.chip_seed.is_some(),
            "duration" => self.setup.duration_s.is_some(),
            _ => false,
        };
        let is_replaced = later.iter().map(|it| key_and_value(it).0).any(|other| other == key || is_within(other));
        if is_fixed || is_replaced || self.grid.axes.iter().any(|axis| axis.key == key) {
            let cause = format!("`{key}` is swept, and another option sets it too");
            return Err(Error::usage(cause).with_remedy("leave one of them out"));
        }
        self.grid.axes.push(Axis { key: key.to_owned(), values });
        self.places.push(place);
        if !(1..=MOST_POINTS).contains(&self.grid.len()) {
            let cause = format!("a sweep has 1 to {MOST_POINTS} points, and with `{key}` this one would not");
            return Err(Error::usage(cause).with_remedy("give other values, or split it into several sweeps"));
        }
        Ok(())
    }

    /// Each point's keys and values. A point's number is its place here, from 0.
    pub fn points(&self) -> impl ExactSizeIterator<Item = Vec<(String, String)>> {
        (0..self.grid.len()).map(|point| self.grid.settings(point))
    }

    /// Runs one point. If it cannot compile or run, its row says why.
    ///
    /// It fails only if there is no such point, or if `on_progress` breaks.
    pub fn run_point(&self, point: usize, on_progress: Option<Listener<'_>>) -> Result<SweepRow> {
        if point >= self.grid.len() {
            return Err(Error::usage(format_args!("there is no point {point}: the last is {}", self.grid.len() - 1)));
        }
        let mut row = SweepRow::new(point, self.grid.settings(point));
        let mut go_on = |_| ControlFlow::Continue(());
        match self.measure(&mut row, on_progress.map_or(&mut go_on, |listener| listener)) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            Err(error) => row.error = Some(error.to_string()),
            Ok(()) => {}
        }
        Ok(row)
    }

    fn measure(&self, row: &mut SweepRow, listener: Listener<'_>) -> Result<()> {
        let setup = self.setup_at(row.point);
        if !self.is_checked {
            let mut options = RunOptions::default();
            options.on_progress = Some(listener);
            return spikewright_emulator::run(&setup, options).map(|run| row.add_run(&run));
        }
        row.passed = Some(false);
        let (errors, measured) = spikewright_signoff::appraise(&setup, listener)?;
        let rules: BTreeSet<_> = errors.iter().map(|finding| finding.rule.to_owned()).collect();
        row.failed_rules = rules.into_iter().collect();
        let refusal = || Error::usage(errors.iter().map(|it| it.message.as_str()).collect::<Vec<_>>().join("; "));
        let (run, values) = measured.ok_or_else(refusal)?;
        row.passed = Some(errors.is_empty());
        for (place, (name, value)) in values.into_iter().enumerate() {
            row.measures.push((format!("expect.{place}.{name}"), value.unwrap_or(f64::NAN)));
        }
        row.add_run(&run);
        Ok(())
    }

    pub(crate) fn setup_at(&self, point: usize) -> Setup {
        let mut setup = self.setup.clone();
        for ((key, value), place) in self.grid.settings(point).into_iter().zip(&self.places) {
            match *place {
                Some(place) => setup.overrides[place] = format!("{key}={value}"),
                None => setup.chip_seed = value.parse().ok(),
            }
        }
        setup
    }
}

fn key_and_value(setting: &str) -> (&str, &str) {
    let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
    (key.trim(), value)
}

/// 1 to `count`, or to just past the limit.
fn numbered(count: usize) -> Vec<String> {
    (1..=count.min(MOST_POINTS + 1)).map(|number| number.to_string()).collect()
}
