//! What was written of a film, in a few lines and as JSON.

use std::fmt;
use std::path::PathBuf;

use serde_json::json;
use spikewright_command::text::si;
use spikewright_command::{Outcome, stamped};
use spikewright_emulator::input::write_assumptions;
use spikewright_report::{grouped, significant};

use crate::options::Method;
use crate::output::Medium;
use crate::schedule::Schedule;

/// Pictures that were written.
pub struct Filmed {
    pub(crate) out: PathBuf,
    pub(crate) medium: Medium,
    pub(crate) size: (usize, usize),
    pub(crate) schedule: Schedule,
    pub(crate) fps: Option<f64>,
    /// Each panel's name, its method, and the rate of its brightest colour if it has colours. The film's own clip has the last.
    pub(crate) panels: Vec<(String, Method, Option<f64>)>,
    pub(crate) assumptions: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Outcome for Filmed {
    fn to_json(&self) -> String {
        let panel = |(name, method, white_hz): &(String, Method, Option<f64>)| json!({"name": name, "method": method.name(), "white_hz": white_hz});
        let object = json!({
            "out": self.out.display().to_string(),
            "format": self.medium.name(),
            "width": self.size.0,
            "height": self.size.1,
            "frames": self.schedule.pictures,
            "method": self.panels.last().map(|(_, method, _)| method.name()),
            "from_s": self.schedule.start_s(0),
            "every_s": self.schedule.every_s(),
            "window_s": self.schedule.window_s(),
            "fps": self.fps,
            "panels": self.panels.iter().map(panel).collect::<Vec<_>>(),
            "assumptions": self.assumptions,
        });
        stamped(object, &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Filmed {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ((width, height), schedule) = (self.size, self.schedule);
        let [from, every, window] =
            [schedule.start_s(0), schedule.every_s(), schedule.window_s()].map(|it| si(it, "s"));
        let pictures =
            if schedule.pictures == 1 { "1 picture".to_owned() } else { grouped(schedule.pictures) + " pictures" };
        writeln!(out, "Wrote {}: {pictures} of {width}x{height}.", self.out.display())?;
        writeln!(out, "Each covers {window}, and one starts every {every} from {from} on.")?;
        if let Some(fps) = self.fps.filter(|_| schedule.pictures > 1) {
            let speed = significant(fps * schedule.every_s(), 3);
            writeln!(out, "At {} pictures a second, it plays at {speed} times real speed.", significant(fps, 3))?;
        }
        for (name, method, white_hz) in &self.panels {
            let scale = white_hz.map_or("in Hz".to_owned(), |white_hz| format!("brightest at {}", si(white_hz, "Hz")));
            writeln!(out, "  {name}: by {}, {scale}", method.name())?;
        }
        write_assumptions(out, &self.assumptions)
    }
}
