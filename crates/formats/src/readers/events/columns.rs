//! Which column of a table is which, and the unit of its times.

use super::decoder::Batch;
use crate::shared::error::quote;
use crate::shared::frame::MAX_SIDE;
use crate::shared::notes::Notes;
use crate::shared::options::{ReadOptions, TimeUnit};
use crate::shared::roles::role;
use crate::{Error, Result};

/// The rows that are looked at to settle what the header doesn't.
pub(super) const SAMPLE_ROWS: usize = 4096;
pub(super) const MAX_COLUMNS: usize = 64;

/// The orders in which tools write tables with no header, the usual one first.
const ORDERS: [&str; 5] = ["t,x,y,p", "x,y,t,p", "x,y,p,t", "t,p,x,y", "p,t,x,y"];
#[derive(Clone, Copy, Debug)]
pub(super) struct Columns {
    t: usize,
    x: usize,
    y: usize,
    p: Option<usize>,
    unit: TimeUnit,
    /// The unit was guessed from times that were all whole numbers.
    expects_whole_times: bool,
}

impl Columns {
    /// `sample` holds the first rows, each of `count` values, with NaN for what is no number.
    pub fn find(
        header: Option<&[String]>,
        count: usize,
        sample: &[Vec<f64>],
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let names: Vec<&str> = match (&options.columns, header) {
            (Some(given), _) => given.split(',').collect(),
            (None, Some(header)) => header.iter().map(String::as_str).collect(),
            (None, None) => guess_order(count, sample, notes)?.split(',').collect(),
        };
        if names.len() != count {
            return Err(Error::new(format!("`--columns` names {} columns, and the table has {count}", names.len())));
        }
        let mut columns = Self::named(&names)?;
        if columns.p.is_none() {
            notes.assume("every event is ON, as no column is named `p` or `polarity`");
        }
        let labels = [Some(names[columns.t]), header.map(|header| header[columns.t].as_str())];
        let written = labels.into_iter().flatten().find_map(|label| role(label)?.1);
        match (options.time_unit, written) {
            (Some(unit), _) => columns.unit = unit,
            (None, Some(word)) => {
                columns.unit = word
                    .parse()
                    .map_err(|cause| Error::new(format!("in the time column's name, {cause}; give `--time-unit`")))?;
            }
            (None, None) => columns.guess_unit(sample, notes)?,
        }
        Ok(columns)
    }

    fn named(names: &[&str]) -> Result<Self> {
        let problem = |what: String| {
            let found = quote(&names.join(", "));
            Error::new(format!(
                "{what} among {found}; an event table needs t, x and y, and `--columns t,x,y,p` names them"
            ))
        };
        let find = |wanted: char| {
            let mut places = (0..names.len()).filter(|&at| role(names[at]).is_some_and(|(role, _)| role == wanted));
            let first = places.next();
            places.next().map_or(Ok(first), |_| Err(problem(format!("two columns could be `{wanted}`"))))
        };
        let require = |wanted| find(wanted)?.ok_or_else(|| problem(format!("no column is `{wanted}`")));
        let (t, x, y, p) = (require('t')?, require('x')?, require('y')?, find('p')?);
        Ok(Self { t, x, y, p, unit: TimeUnit::Microseconds, expects_whole_times: false })
    }

    fn guess_unit(&mut self, sample: &[Vec<f64>], notes: &mut Notes) -> Result<()> {
        let times = || sample.iter().map(|row| row[self.t]).filter(|time| time.is_finite());
        let (least, most) = (times().fold(f64::INFINITY, f64::min), times().fold(f64::NEG_INFINITY, f64::max));
        let has_fractions = times().any(|time| time.fract() != 0.0);
        let (unit, why) = match has_fractions {
            true if most - least > 1000.0 || most > 1e10 => {
                return Err(Error::new(format!(
                    "the first times run from {least} to {most} and have fractions, so their unit is unclear; give `--time-unit`"
                )));
            }
            true => (TimeUnit::Seconds, "seconds, as they have fractions"),
            false if most > 1e17 => (TimeUnit::Nanoseconds, "nanoseconds, as they are too large for any other unit"),
            false => (TimeUnit::Microseconds, "microseconds, as they are whole numbers"),
        };
        notes.assume(format!("times in {why}; `--time-unit` sets it"));
        (self.unit, self.expects_whole_times) = (unit, !has_fractions);
        Ok(())
    }

    /// The columns that make an event.
    pub fn used(&self) -> impl Iterator<Item = usize> + use<> {
        [self.t, self.x, self.y].into_iter().chain(self.p)
    }

    /// Adds a row's event, or says what is wrong with it.
    pub fn push(&self, row: &[f64], batch: &mut Batch) -> std::result::Result<(), String> {
        let (time, x, y, p) = (row[self.t], row[self.x], row[self.y], self.p.map_or(1.0, |p| row[p]));
        if let Some((name, value)) = [("x", x), ("y", y)].into_iter().find(|&(_, value)| !is_coordinate(value)) {
            return Err(format!("{name} is {value}, and must be a whole number from 0 to {}", MAX_SIDE - 1));
        }
        if !is_polarity(p) {
            return Err(format!("the polarity is {p}, and must be 1 for ON, or 0 or -1 for OFF"));
        }
        if !time.is_finite() {
            return Err(format!("the time is {time}, and must be a finite number"));
        }
        if self.expects_whole_times && time.fract() != 0.0 {
            return Err(format!("the time {time} has a fraction, unlike those before it; give `--time-unit`"));
        }
        batch.push(self.unit.to_us(time).round() as i64, x as u32, y as u32, p > 0.0);
        Ok(())
    }
}

fn is_coordinate(value: f64) -> bool {
    (0.0..f64::from(MAX_SIDE)).contains(&value) && value == f64::from(value as u32)
}

fn is_polarity(value: f64) -> bool {
    [-1.0, 0.0, 1.0].contains(&value)
}

/// The first order whose columns hold the right kinds of value, and in which time rises.
fn guess_order(count: usize, sample: &[Vec<f64>], notes: &mut Notes) -> Result<&'static str> {
    let ask = |found: String| {
        Error::new(format!("the table has no header, and {found}; name its columns, as in `--columns t,x,y,p`"))
    };
    if count != 4 {
        return Err(ask(format!("{count} columns where t, x, y and p would be 4")));
    }
    let fits = |order: &&str| {
        let is_valid = |(role, &value): (&str, &f64)| match role {
            "t" => true,
            "p" => is_polarity(value) || value.is_nan(),
            _ => is_coordinate(value) || value.is_nan(),
        };
        // A few bad rows don't unsettle the order; they are reported by line later.
        sample.iter().filter(|row| !order.split(',').zip(*row).all(is_valid)).count() * 4 <= sample.len()
    };
    let rises = |order: &&str| {
        let t = order.split(',').position(|role| role == "t").unwrap_or(0);
        let steps =
            |test: fn(&f64, &f64) -> bool| sample.windows(2).filter(|pair| test(&pair[0][t], &pair[1][t])).count();
        steps(f64::gt) * 4 <= steps(f64::lt)
    };
    let fitting: Vec<&str> = ORDERS.into_iter().filter(fits).collect();
    let (order, why) = match (fitting.iter().copied().find(rises), &fitting[..]) {
        (Some(order), _) => (order, "in that order time rises and the other values fit"),
        (None, &[order]) => (order, "no other usual order fits the values"),
        (None, []) => return Err(ask("no usual order of t, x, y and p fits its values".into())),
        (None, _) => return Err(ask("no column of rising times".into())),
    };
    notes.assume(format!("the columns {order}, as there is no header and {why}; `--columns` sets them"));
    Ok(order)
}
