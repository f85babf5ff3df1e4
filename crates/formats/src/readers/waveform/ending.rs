//! A text file that stops in mid-line may have been cut in mid-number, and `1.5e-09` then reads as `1.5`.

use crate::shared::error::quote;
use crate::{Error, Result};

/// Judges a last value that no line break follows, by the value above it. Gives a warning if it may be whole.
pub(super) fn judge(line: usize, last: &str, above: &str) -> Result<String> {
    // Simulators write exponents of two digits or more.
    let has_full_exponent = |number: &str| {
        let exponent = number.rsplit_once(['e', 'E']).map(|parts| parts.1.trim_start_matches(['+', '-']));
        exponent.is_some_and(|digits| digits.len() >= 2 && digits.bytes().all(|byte| byte.is_ascii_digit()))
    };
    if has_full_exponent(above) && !has_full_exponent(last) {
        return Err(cut_off(line, last));
    }
    Ok(format!("line {line} ends the file with no line break; check that the file is not cut off"))
}

pub(super) fn cut_off(line: usize, last: &str) -> Error {
    Error::at(line, format!("the file is cut off at {}; if that line is whole, end it with a line break", quote(last)))
}
