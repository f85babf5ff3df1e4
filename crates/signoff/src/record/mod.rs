//! The record of a review: exactly what was checked, so that anyone can tell whether a file has changed since.

mod inputs;
mod settings;

use std::path::PathBuf;

use serde_json::{Map, Value};
use spikewright_command::{Listener, Result};
use spikewright_emulator::input::RecordingOptions;
use spikewright_emulator::{Run, RunInternals, Setup, SetupInternals};

pub(crate) use self::inputs::Input;

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) struct Record {
    /// The firmware first, and then all that it stands on.
    pub inputs: Vec<Input>,
    /// The hash of the compiled image, unless the firmware did not compile.
    pub image_hash: Option<String>,
    /// The options that change what is run, as on the command line.
    pub options: Vec<String>,
    /// Every value that the firmware and its chip model state, by its key for `--set`.
    pub settings: Map<String, Value>,
}

impl Record {
    /// Hashes the inputs before anything runs. `files` are those that `setup` reads.
    pub fn open(setup: &Setup, files: &[PathBuf], listener: Listener<'_>) -> Result<Self> {
        let overlay = setup.clone().overlay().clone();
        let stated = settings::read(setup, &overlay, files)?;
        let mut inputs = inputs::of_files(setup.path(), files, &overlay, listener)?;
        let built_in =
            stated.built_in.iter().map(|(name, text)| Input::of_bytes(format!("{name} (built in)"), text.as_bytes()));
        inputs.splice(1..1, built_in);
        inputs.extend(setup.held().map(Input::of_held));
        inputs.extend(setup.held_spikes().iter().map(|(population, spikes)| Input::of_spikes(population, spikes)));
        Ok(Self { inputs, image_hash: None, options: options(setup), settings: stated.values })
    }

    /// Adds the image that was run, and gives a warning for each file that was written to since it was hashed.
    pub fn close(&mut self, run: Option<&Run>) -> Vec<String> {
        self.image_hash = run.map(|run| spikewright_image::hash(&run.program().image));
        let warning =
            |it: &Input| format!("`{}` changed during the check, so the record may not hold: check again", it.name);
        self.inputs.iter().filter(|input| input.has_changed()).map(warning).collect()
    }

    /// One hash that stands for the contents of all the inputs, in their order.
    pub fn inputs_hash(&self) -> String {
        let lines: String = self.inputs.iter().map(|input| format!("{}\n", input.sha256)).collect();
        inputs::sha256(lines.as_bytes())
    }
}

fn options(setup: &Setup) -> Vec<String> {
    let RecordingOptions { size, frame_rate_hz, flip, row_padding, raw_addresses, .. } = setup.recording;
    let RecordingOptions { format, axes, stream, columns, time_unit, clock_steps, .. } = setup.recording.clone();
    let valued = [
        ("input", setup.input.as_ref().map(|path| path.display().to_string())),
        ("loop", (setup.loops != 1).then(|| setup.loops.to_string())),
        ("duration", setup.duration_s.map(|seconds| format!("{seconds}s"))),
        ("seed", setup.seed.map(|seed| seed.to_string())),
        ("chip-seed", setup.chip_seed.map(|seed| seed.to_string())),
        ("size", size.map(|(width, height)| format!("{width}x{height}"))),
        ("frame-rate", frame_rate_hz.map(|hertz| format!("{hertz}Hz"))),
        ("row-padding", row_padding.map(|bits| bits.to_string())),
        ("format", format),
        ("axes", axes),
        ("stream", stream),
        ("columns", columns),
        ("time-unit", time_unit),
        ("clock-steps", clock_steps),
    ];
    let valued = valued.into_iter().filter_map(|(flag, value)| Some(format!("--{flag} {}", value?)));
    let switches = [
        ("flip", flip == Some(true)),
        ("no-flip", flip == Some(false)),
        ("raw-addresses", raw_addresses),
        ("keep-origin", setup.keep_origin),
    ];
    let switches = switches.into_iter().filter(|&(_, is_on)| is_on).map(|(flag, _)| format!("--{flag}"));
    valued.chain(switches).chain(setup.overrides.iter().map(|setting| format!("--set {setting}"))).collect()
}
