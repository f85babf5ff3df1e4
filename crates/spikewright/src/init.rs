//! A folder to start from.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::json;
use spikewright_command::disk::Guard;
use spikewright_command::{Outcome, Result, stamped};
use spikewright_compiler::parse_scene;
use spikewright_shipped::{CHIPS, FIRMWARE, SCENES, text};

use crate::record;

const FILES: [&str; 4] = ["firmware.toml", "chip.toml", "scene.toml", "recording.dat"];

/// The files that [`init`] has written.
pub struct Starter {
    folder: PathBuf,
}

/// Writes the tracker's firmware, its chip model, a scene and a recording of that scene.
/// Existing files are replaced only with `force`.
pub fn init(folder: &Path, force: bool) -> Result<Starter> {
    let [firmware, chip, scene, recording] = FILES;
    let firmware_text = text(FIRMWARE, "tracker")
        .replace("firmware-configs/tracker.toml", firmware)
        .replace("chip = \"mesh-6x6\"", &format!("chip = \"{chip}\""))
        .replace("duration = \"200 ms\"", "duration = \"50 ms\"")
        .replace("scene = \"moving-disc\"", &format!("recording = \"{recording}\""));
    let scene_text = text(SCENES, "moving-disc")
        .replace("traces/moving-disc.toml -o disc.dat", &format!("{scene} -o {recording} --force"))
        .replace("duration = \"200 ms\"", "duration = \"50 ms\"");

    let out = Guard::new([], force).folder(Some(folder), &FILES).claim()?.expect("a folder was claimed");
    out.write(firmware, firmware_text)?;
    out.write(chip, text(CHIPS, "mesh-6x6").replace("\"mesh-6x6\"", &format!("\"{chip}\"")))?;
    out.write(scene, &scene_text)?;
    record::write(&parse_scene(&scene_text, &folder.join(scene), &[])?, &folder.join(recording))?;
    Ok(Starter { folder: folder.to_owned() })
}

impl Outcome for Starter {
    fn to_json(&self) -> String {
        let [firmware, chip, scene, recording] =
            FILES.map(|name| self.folder.join(name).to_string_lossy().into_owned());
        stamped(json!({"firmware": firmware, "chip": chip, "scene": scene, "recording": recording}), &[])
    }
}

impl fmt::Display for Starter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "Wrote {} to {}. Now run it:\n", FILES.join(", "), self.folder.display())?;
        writeln!(
            out,
            "  spikewright run {} --out {}",
            self.folder.join(FILES[0]).display(),
            self.folder.join("out").display()
        )
    }
}
