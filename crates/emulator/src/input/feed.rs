//! Everything that reaches the chip, one tick period at a time.

use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::{Cycle, Tick, TickInput};
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_compiler::{Program, Stimuli};
use spikewright_image::periods;
use spikewright_stored::InputDigest;

use super::live::LiveCamera;
use super::player::Player;
use super::recording::Recording;

const NO_INPUT: &str = "the camera port has no input: give a recording with --input";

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
    /// A hash of what has been played of a recording or an image, by which a snapshot knows it.
    /// A whole run does without it.
    played: Option<InputDigest>,
    /// What the host has fed to the camera port, once it has taken the recording's place.
    pub(crate) live: Option<LiveCamera>,
    /// What an image holds in place of a firmware's stimuli, and in place of a recording.
    pub(crate) held_host: Option<periods::Player>,
    pub(crate) held_camera: Option<periods::Player>,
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
            if recording.start_s() >= program.duration_s() {
                warnings.push(format!("the first event is at {}, after the run's end", si(recording.start_s(), "s")));
            }
        } else if program.camera.is_some() {
            warnings.push(NO_INPUT.to_owned());
        }
        Ok(Self {
            input: TickInput::default(),
            tick: 0,
            warnings,
            tick_cycles: program.image.tick_cycles.into(),
            stimuli: program.stimuli(),
            player: recording.map(|recording| Player::new(program, recording, loops)).transpose()?,
            played: None,
            live: None,
            held_host: None,
            held_camera: None,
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
        self.advance_camera()?;
        self.stimuli.fill(self.tick - 1, &mut self.input);
        Ok(())
    }

    fn advance_camera(&mut self) -> Result<()> {
        self.input.clear();
        let end = (self.tick + 1) * self.tick_cycles;
        if let Some(player) = &mut self.player {
            player.play(end, &mut self.input)?;
        }
        for held in self.held_host.iter_mut().chain(&mut self.held_camera) {
            let refusal = |cause| Error::new(ErrorKind::Input, format_args!("cannot play the image: {cause}"));
            held.play(&mut self.input).map_err(refusal)?;
        }
        match (&mut self.live, &mut self.played) {
            (Some(live), _) => live.play(end, &mut self.input),
            (None, Some(played)) => played.add(self.tick, &self.input),
            (None, None) => {}
        }
        self.tick += 1;
        Ok(())
    }

    /// Hashes the recording from here on, as it is played.
    pub(crate) fn keep_digest(&mut self) {
        self.played.get_or_insert_default();
    }

    /// The hash of what has been played of the recording.
    pub(crate) fn digest(&self) -> u128 {
        self.played.as_ref().map_or(0, InputDigest::value)
    }

    /// Brings the recording to `tick` without the chip. The caller replaces the stimuli.
    pub(crate) fn skip_to(&mut self, tick: Tick) -> Result<()> {
        self.keep_digest();
        while self.tick < tick && (self.player.is_some() || self.held_host.is_some()) {
            self.advance_camera()?;
        }
        self.tick = tick;
        Ok(())
    }

    /// Hands the camera port to the host. The recording ends here.
    pub(crate) fn go_live(&mut self) -> &mut LiveCamera {
        (self.player, self.played, self.held_camera) = (None, None, None);
        self.expect_no_recording();
        self.live.get_or_insert_default()
    }

    /// Withdraws the warning that the camera port has no input.
    pub(crate) fn expect_no_recording(&mut self) {
        self.warnings.retain(|warning| warning != NO_INPUT);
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
