//! Settles what a `.dat` file doesn't say: from the user's options, a sidecar, the firmware, or the file itself.

use super::{foreign, sidecar};
use crate::shared::dat_options::{DatOptions, USUAL_SIZES};
use crate::shared::notes::Notes;
use crate::shared::options::ReadOptions;
use crate::shared::span::Span;
use crate::{Error, Result};

const SAMPLE_BYTES: u64 = 1 << 18;
/// What a layout's likeness of rows gains if the file is a whole number of its frames, and if it is the default.
const EXACT_FIT_BONUS: f64 = 0.1;
const DEFAULT_BONUS: f64 = 0.05;

pub(crate) fn choose(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<DatOptions> {
    let (size, sample) = (known_size(file, options, notes)?, file.head(SAMPLE_BYTES)?);
    if options.format.is_none() && foreign::is_device_stream(&sample) {
        return Err(Error::new(
            "this is the raw device stream of a 1000x1000 spike camera, with a line number in each half row, which is \
             not read; load it with SpikeCV, and save plain frames or a NumPy array",
        ));
    }
    let base = DatOptions {
        frame_rate_hz: options.frame_rate(notes),
        flip: options.flip.unwrap_or(options.defaults.flip),
        ..options.defaults
    };
    let padding = options.row_padding.or(Some(base.row_padding).filter(|&bits| bits > 0));
    let mut candidates = Vec::new();
    for &(width, height) in if size.is_some() { size.as_slice() } else { &USUAL_SIZES } {
        candidates.push(DatOptions { width, height, row_padding: padding.unwrap_or(0), ..base });
        if padding.is_none() && (width, height) == (400, 250) {
            candidates.push(DatOptions { width, height, row_padding: 16, ..base });
        }
    }
    candidates[0].check()?;
    let layout = likeliest(&candidates, file.length, &sample);
    let is_whole = file.length.is_multiple_of(layout.frame_bytes() as u64);
    if size.is_none() || layout != candidates[0] {
        notes.assume(describe(&layout, layout == candidates[0], is_whole));
    }
    if options.flip.is_none() && layout.flip {
        notes.assume("the bottom row is stored first, as spike cameras do; `--no-flip` if the picture is upside down");
    }
    if is_noise(&sample) {
        let sign = "the bytes are as evenly spread as random or compressed data";
        if !is_whole && options.sensor.is_none() && options.format.is_none() {
            return Err(Error::new(format!(
                "this is in no known format: {sign}, and make no whole number of frames; \
                 if it is a spike-camera recording, give its size with `--size`"
            )));
        }
        notes.warn(format!("{sign}; check that this is a spike-camera recording"));
    }
    Ok(layout)
}

fn known_size(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<Option<(u32, u32)>> {
    if options.sensor.is_some() {
        return Ok(options.sensor);
    }
    let sidecar = sidecar::find(&file.path)?.map(|(path, size)| (size, path.display().to_string()));
    let found = sidecar.or_else(|| Some((options.expected_sensor()?, "the firmware".into())));
    Ok(found.map(|((width, height), origin)| {
        notes.assume(format!("frames of {width}x{height}, as {origin} says; `--size` sets the size"));
        (width, height)
    }))
}

fn describe(layout: &DatOptions, is_default: bool, is_whole: bool) -> String {
    let DatOptions { width, height, row_padding, .. } = layout;
    let padding =
        if *row_padding > 0 { format!(" with {row_padding} unused bits after each row") } else { String::new() };
    let why = match (is_default, is_whole) {
        (true, true) => "that is the usual size and the file's length fits it",
        (true, false) => "that is the usual size",
        (false, true) => "the file's length fits that, and its rows line up better than in plain 400x250",
        (false, false) => "the rows line up better than in plain 400x250",
    };
    format!("frames of {width}x{height}{padding}, as {why}; `--size` and `--row-padding` set the layout")
}

/// The first candidate is the default.
fn likeliest(candidates: &[DatOptions], length: u64, sample: &[u8]) -> DatOptions {
    let merit = |layout: &DatOptions| {
        let is_whole = length.is_multiple_of(layout.frame_bytes() as u64);
        likeness(sample, layout.row_bits() / 8) + if is_whole { EXACT_FIT_BONUS } else { 0.0 }
    };
    let mut best = (candidates[0], merit(&candidates[0]) + DEFAULT_BONUS);
    for other in candidates[1..].iter().filter(|other| length >= other.frame_bytes() as u64) {
        let merit = merit(other);
        if merit > best.1 {
            best = (*other, merit);
        }
    }
    best.0
}

/// The correlation between the spikes in a byte and in the byte that would lie below it. Pictures are smooth, so it
/// peaks at the true length of a row.
fn likeness(sample: &[u8], row_bytes: usize) -> f64 {
    let spikes = || sample.iter().map(|byte| u64::from(byte.count_ones()));
    let count = sample.len() as f64;
    let mean = spikes().sum::<u64>() as f64 / count;
    let variance = spikes().map(|spikes| spikes * spikes).sum::<u64>() as f64 / count - mean * mean;
    let gaps: u64 = spikes().zip(spikes().skip(row_bytes)).map(|(above, below)| above.abs_diff(below).pow(2)).sum();
    if variance > 0.0 && sample.len() > row_bytes {
        1.0 - gaps as f64 / (count - row_bytes as f64) / (2.0 * variance)
    } else {
        0.0
    }
}

/// A chi-squared test of the byte values, which has a mean of 255 and a deviation of 23 for random bytes.
fn is_noise(sample: &[u8]) -> bool {
    let mut counts = [0u32; 256];
    sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let expected = sample.len() as f64 / 256.0;
    let gaps = counts.iter().map(|&count| f64::from(count) - expected);
    expected >= 4.0 && gaps.map(|gap| gap * gap / expected).sum::<f64>() < 400.0
}
