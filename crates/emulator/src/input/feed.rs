//! Everything that reaches the chip, one tick period at a time.

use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::{Cycle, Tick, TickInput};
use spikewright_command::Result;
use spikewright_command::text::si;
use spikewright_compiler::{Program, Stimuli};

use super::player::Player;
use super::recording::Recording;

/// The firmware's stimuli and the camera's frames.
pub struct Feed {
    /// The last period's input.
    pub input: TickInput,
    /// The period that comes next.
    pub tick: Tick,
    /// What the user should know of the recording.
    pub warnings: Vec<String>,
    tick_cycles: Cycle,
    pub(crate) stimuli: Stimuli,
    player: Option<Player>,
}

impl Feed {
    /// The feed before the first period, which plays the recording `loops` times.
    pub fn new(program: &Program, recording: Option<Recording>, loops: u32) -> Result<Self> {
        let mut warnings = Vec::new();
        if let (Some(recording), Some(camera)) = (&recording, &program.image.camera) {
            warnings.extend(recording.warnings.iter().cloned().chain(empty_bins(camera)));
            let end_s = recording.duration_s().map(|length_s| length_s * f64::from(loops));
            let slack_s = program.tick_s + recording.step_s();
            if let Some(end_s) = end_s.filter(|end_s| end_s + slack_s < program.duration_s()) {
                warnings.push(format!("the recording ends at {}, and the camera is dark from then on", si(end_s, "s")));
            }
        } else if program.camera.is_some() {
            warnings.push("the camera port has no input: give a recording with --input".to_owned());
        }
        Ok(Self {
            input: TickInput::default(),
            tick: 0,
            warnings,
            tick_cycles: program.image.tick_cycles.into(),
            stimuli: program.stimuli(),
            player: recording.map(|recording| Player::new(program, recording, loops)).transpose()?,
        })
    }

    /// Where the camera's frames come from.
    pub fn source(&self) -> Option<&str> {
        self.player.as_ref().map(|player| player.recording.description.as_str())
    }

    /// What the recording's reader assumed.
    pub fn assumptions(&self) -> &[String] {
        self.player.as_ref().map_or(&[], |player| &player.recording.assumptions)
    }

    /// Puts the next period's input into [`Self::input`].
    pub fn advance(&mut self) -> Result<()> {
        self.input.clear();
        self.stimuli.fill(self.tick, &mut self.input);
        self.tick += 1;
        self.player.as_mut().map_or(Ok(()), |player| player.play(self.tick * self.tick_cycles, &mut self.input))
    }
}

/// Tells of bins that a small sensor leaves without a pixel.
fn empty_bins(camera: &CameraRegisters) -> Option<String> {
    let filled = |edges: &[u32]| edges.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let empty = camera.bins() - filled(&camera.column_edges) * filled(&camera.row_edges);
    let (width, height, bins) = (camera.width, camera.height, camera.bins());
    let remedy = "set `camera.sensor` and `camera.bin` to suit it";
    (empty > 0).then(|| format!("a sensor of {width}x{height} leaves {empty} of the {bins} camera bins dark; {remedy}"))
}
