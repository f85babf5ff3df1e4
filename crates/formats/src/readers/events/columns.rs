//! Which column of a table is which, and the unit of its times.

use super::decoder::Batch;
use super::time_unit::{self, Guess};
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
    time_offset: f64,
    /// What the unit was guessed from, which later times must bear out.
    guess: Option<Guess>,
}

impl Columns {
    /// `sample` holds the first rows, each of `count` values, with NaN for what is no number.
    pub fn find(
        header: Option<&[String]>,
        count: usize,
        sample: &[Vec<f64>],
        time_offset: f64,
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
        let mut columns = Self { time_offset, ..Self::named(&names)? };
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
            (None, None) => {
                let times: Vec<f64> = sample.iter().map(|row| row[columns.t]).filter(|time| time.is_finite()).collect();
                let guess = time_unit::guess(&times, time_offset, notes)?;
                (columns.unit, columns.guess) = (guess.unit, Some(guess));
            }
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
        Ok(Self { t, x, y, p, unit: TimeUnit::Microseconds, time_offset: 0.0, guess: None })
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
        self.guess.map_or(Ok(()), |guess| guess.check(time))?;
        batch.push(self.unit.to_us(time + self.time_offset).round() as i64, x as u32, y as u32, p > 0.0);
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
