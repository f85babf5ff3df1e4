//! The unit of a table's times, where neither its header nor the user gives one.

use crate::shared::notes::Notes;
use crate::shared::options::TimeUnit;
use crate::{Error, Result};

/// Unix times in seconds, from 2001 to 2286.
const UNIX_SECONDS: std::ops::Range<f64> = 1e9..1e10;
/// Times that may be milliseconds pass as seconds up to this span, with a warning from a tenth of it on.
const MOST_DOUBTFUL_SPAN: f64 = 10.0;
/// Even a camera that sees nothing sends more events than this in a second.
const LEAST_RATE_HZ: f64 = 100.0;

/// A unit, and what the first times were like.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    pub unit: TimeUnit,
    /// The first time, if the times may just as well be milliseconds.
    doubtful_from: Option<f64>,
}

impl Guess {
    /// Says what is wrong if a later time doesn't bear the guess out.
    pub fn check(self, time: f64) -> std::result::Result<(), String> {
        if self.unit != TimeUnit::Seconds && time.fract() != 0.0 {
            return Err(format!("the time {time} has a fraction, unlike those before it; give `--time-unit`"));
        }
        match self.doubtful_from {
            Some(first) if (time - first).abs() > MOST_DOUBTFUL_SPAN => Err(question(first, time)),
            _ => Ok(()),
        }
    }
}

/// Guesses from a table's first times, to each of which `offset` is to be added.
///
/// Cameras count microseconds. So times in seconds have six decimals, and those with three may be milliseconds.
pub(super) fn guess(times: &[f64], offset: f64, notes: &mut Notes) -> Result<Guess> {
    let least = times.iter().copied().fold(f64::INFINITY, f64::min);
    let most = times.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut settle = |unit, why: &str, doubtful_from| {
        notes.assume(format!("times in {why}; `--time-unit` sets it"));
        Guess { unit, doubtful_from }
    };
    if times.iter().all(|time| time.fract() == 0.0) {
        return Ok(match most + offset > 1e17 {
            true => settle(TimeUnit::Nanoseconds, "nanoseconds, as they are too large for any other unit", None),
            false => settle(TimeUnit::Microseconds, "microseconds, as they are whole numbers", None),
        });
    }
    let (span, is_unix) = (most - least, UNIX_SECONDS.contains(&(least + offset)));
    let has_decimals = |decimals| times.iter().all(|&time| ends_after(time, decimals));
    let is_sparse = (times.len() as f64) < LEAST_RATE_HZ * span;
    let is_doubtful = !is_unix && (has_decimals(3) || is_sparse && !has_decimals(6));
    if span > 1000.0 || most + offset > UNIX_SECONDS.end || is_doubtful && span > MOST_DOUBTFUL_SPAN {
        return Err(Error::new(question(least, most)));
    }
    let doubtful_from = (is_doubtful && has_decimals(3)).then_some(least);
    let guess = settle(TimeUnit::Seconds, "seconds, as they have fractions", doubtful_from);
    if is_doubtful && span > MOST_DOUBTFUL_SPAN / 10.0 {
        notes.warn(format!(
            "times from {least} to {most} are taken as seconds, but may be milliseconds; give `--time-unit`"
        ));
    }
    Ok(guess)
}

/// Whether a time has no more than so many decimals, as far as a `float64` or a `float32` can show.
fn ends_after(time: f64, decimals: u32) -> bool {
    let scale = f64::from(10u32.pow(decimals));
    let rounded = (time * scale).round() / scale;
    (time - rounded).abs() <= 1e-14 * time.abs() || time == f64::from(rounded as f32)
}

fn question(from: f64, to: f64) -> String {
    format!(
        "the times run from {from} to {to} and have fractions, so they may be seconds, milliseconds or microseconds; \
         give `--time-unit s`, `ms` or `us`"
    )
}
