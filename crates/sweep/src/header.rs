//! Which sweep a journal belongs to.

use spikewright_emulator::input::{Held, HeldSpikes, RecordingOptions};
use spikewright_emulator::{Setup, SetupInternals};
use spikewright_formats::events::Event;
use spikewright_stored::hash;
use xxhash_rust::xxh3::xxh3_128;

use crate::grid::{Grid, MOST_POINTS};
use crate::points::Sweep;
use crate::sources::Sources;

pub(super) const ENDING: &str = ".journal";
const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Debug)]
pub(super) struct Header {
    /// Of the program that began the journal. Any other may carry it on.
    pub version: String,
    /// The firmware's name.
    pub name: String,
    /// Hashes of the files that it reads, and of the options that change results.
    pub files: String,
    pub options: String,
    pub grid: Grid,
    /// Which of how many, from 1.
    pub shard: Option<(usize, usize)>,
}

impl Header {
    pub fn new(sweep: &Sweep, sources: &Sources, shard: Option<(usize, usize)>) -> Self {
        Self {
            version: VERSION.to_owned(),
            name: sweep.setup.name(),
            files: format!("{:032x}", sources.hash()),
            options: format!("{:032x}", hash::of(&(options_text(&sweep.setup), sweep.is_checked))),
            grid: sweep.grid.clone(),
            shard,
        }
    }

    pub fn file_name(&self) -> String {
        self.shard.map_or("sweep".to_owned(), |(which, of)| format!("shard-{which}-of-{of}")) + ENDING
    }

    /// Its points. Shards take turns, so that the slow end of a range is shared among them.
    pub fn points(&self) -> impl Iterator<Item = usize> + use<> {
        let (which, of) = self.shard.unwrap_or((1, 1));
        (which - 1..self.grid.len()).step_by(of)
    }

    /// Why this header and `other` are not of one sweep.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let count = |header: &Self| header.shard.map(|(_, of)| of);
        let differences = [
            (self.grid != other.grid, "the points differ"),
            (self.options != other.options, "a setting or an option differs"),
            (self.files != other.files, "the firmware, a file that it names, or the recording differs"),
            (self.name != other.name, "the firmware's name differs"),
            (count(self) != count(other), "the number of shards differs"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }

    /// A warning, if another version of Spikewright wrote the journal with this header.
    pub fn other_version(&self) -> Option<String> {
        let remedy = "run it again with --force if a correction since then concerns it";
        (self.version != VERSION).then(|| format!("version {:?} ran part of this sweep: {remedy}", self.version))
    }

    pub fn is_sound(&self) -> bool {
        let is_shard = |(which, of)| (1..=of).contains(&which) && of <= MOST_POINTS;
        (1..=MOST_POINTS).contains(&self.grid.len()) && self.shard.is_none_or(is_shard)
    }
}

/// The options that can change a row, in the words that format 1 hashes. Those words never change.
///
/// A new option is appended as `, name: value`, and only where it is not at its default. Paths, the engine and the
/// threads change no row, so they have fixed values here.
fn options_text(setup: &Setup) -> String {
    let Setup { overrides, seed, chip_seed, duration_s, input, recording, loops, keep_origin, .. } = setup;
    let RecordingOptions {
        size,
        frame_rate_hz,
        flip,
        row_padding,
        format,
        axes,
        stream,
        columns,
        time_unit,
        clock_steps,
        ..
    } = recording;
    let input = input.as_ref().map(|_| "");
    let held = match setup.held() {
        None => "None".to_owned(),
        Some(Held::Frames(shape, spikes)) => format!("Some(frames {shape:?} {:032x})", xxh3_128(spikes)),
        Some(Held::Events(list)) => {
            let link = |link: u128, it: &Event| hash::of(&(link, it.time_us, it.x, it.y, it.on));
            format!("Some(events {:032x})", list.iter().fold(0, link))
        }
    };
    let mut added = if *keep_origin { ", keep_origin: true".to_owned() } else { String::new() };
    for (population, spikes) in setup.held_spikes() {
        let hash = match spikes {
            HeldSpikes::Raster(shape, counts) => hash::of(&("raster", shape, &counts[..])),
            HeldSpikes::Listed(list) => hash::of(&("list", &list[..])),
        };
        added += &format!(", spikes: {population:?} {hash:032x}");
    }
    format!(
        "Setup {{ overrides: {overrides:?}, seed: {seed:?}, chip_seed: {chip_seed:?}, duration_s: {duration_s:?}, \
         input: {input:?}, recording: RecordingOptions {{ size: {size:?}, frame_rate_hz: {frame_rate_hz:?}, \
         flip: {flip:?}, row_padding: {row_padding:?}, format: {format:?}, axes: {axes:?}, stream: {stream:?}, \
         columns: {columns:?}, time_unit: {time_unit:?}, clock_steps: {clock_steps:?} }}, loops: {loops}, \
         engine: Fast, threads: None, held: {held}, firmware: \"\", files: Overlay({{}}){added} }}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `Setup` belongs to another crate, so taking it apart cannot prove that no field is forgotten.
    #[test]
    fn every_option_of_a_setup_is_in_the_text() {
        let mut setup = Setup::new("").with_spikes("host", []);
        setup.keep_origin = true;
        // `raw_addresses` goes into the hash of the files, with the recording that it turns.
        let text = options_text(&setup) + " raw_addresses: ";
        for field in format!("{:?}", Setup::new("")).split(' ').filter(|word| word.ends_with(':')) {
            assert!(text.contains(&format!(" {field} ")), "append `{field}` to the text, and exempt it here");
        }
    }
}
