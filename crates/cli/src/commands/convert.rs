use std::path::PathBuf;

use spikewright::{ConvertOptions, Result, ViewOptions, parse_duration, parse_frequency};

use super::done::Done;
use crate::arguments::RecordingArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// The recording, or the folder of a run
    file: PathBuf,
    /// The file to write: .dat, .npy, .csv, .aedat or .aedat4; or for video .gif, .png or a folder
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    view: ViewArguments,
    /// The time that one picture covers [default: 40 frames of a spike camera]
    #[arg(long, value_name = "TIME", help_heading = "Pictures")]
    window: Option<String>,
    /// The time from one picture to the next [default: --window, or enough for at most 125 pictures]
    #[arg(long, value_name = "TIME", help_heading = "Pictures")]
    every: Option<String>,
    /// The pictures that an animation plays in a second [default: 25]
    #[arg(long, value_name = "N", help_heading = "Pictures")]
    fps: Option<f64>,
    /// Show this recording to the left of a run's sheets
    #[arg(long, value_name = "FILE", help_heading = "Pictures")]
    beside: Option<PathBuf>,
    #[command(flatten)]
    recording: RecordingArguments,
}

/// The stretch of time to take, and how a picture of it looks. `inspect` has these too.
#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("look").multiple(true)))]
pub struct ViewArguments {
    /// Begin this long after the recording's start
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    from: Option<String>,
    /// End this long after its start
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    until: Option<String>,
    /// Make a picture from spike counts, from intervals between spikes, or from ON and OFF counts
    #[arg(long, value_name = "tfp|tfi|on-off", help_heading = "Pictures", group = "look")]
    method: Option<String>,
    /// The rate with the brightest colour [default: a spike camera's frame rate, or else found from the data]
    #[arg(long, value_name = "RATE", help_heading = "Pictures", group = "look")]
    white: Option<String>,
    /// Above 1, brightens what is dim [default: 1]
    #[arg(long, value_name = "N", help_heading = "Pictures", group = "look")]
    gamma: Option<f64>,
    /// Enlarge the pictures N times
    #[arg(long, value_name = "N", help_heading = "Pictures", group = "look")]
    scale: Option<u32>,
}

impl ViewArguments {
    pub fn resolve(self) -> Result<ViewOptions> {
        // A duration is above zero, but a stretch may start there.
        let from = self.from.filter(|text| text.trim_end_matches(char::is_alphabetic).trim().parse() != Ok(0.0));
        let mut view = ViewOptions::default();
        (view.from_s, view.until_s) = (time("--from", from)?, time("--until", self.until)?);
        (view.method, view.gamma, view.scale) = (self.method, self.gamma, self.scale);
        view.white_hz = self.white.map(|text| parse_frequency("--white", &text)).transpose()?;
        Ok(view)
    }
}

fn time(flag: &str, text: Option<String>) -> Result<Option<f64>> {
    text.map(|text| parse_duration(flag, &text)).transpose()
}

pub fn execute(Arguments { file, out, force, view, window, every, fps, beside, recording }: Arguments) -> Done {
    let (mut bar, mut view) = (crate::progress::bar(), view.resolve()?);
    (view.window_s, view.every_s) = (time("--window", window)?, time("--every", every)?);
    (view.fps, view.beside) = (fps, beside);
    let mut options = ConvertOptions::default();
    (options.recording, options.view, options.force) = (recording.resolve()?, view, force);
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::convert_with(&file, &out, options)?))
}
