//! Finds a signal by its name, and a trace by its step.

use super::{Signal, Trace, Waveform};
use crate::shared::error::quote;
use crate::{Error, Result};

const SUGGESTIONS: usize = 3;

impl Waveform {
    /// The signal of this name. Case counts only where two signals differ in nothing else, and ViVA's ` Y` may follow.
    /// The error gives the nearest names.
    pub fn signal(&self, name: &str) -> Result<&Signal> {
        let bare = name.strip_suffix(" Y").unwrap_or(name);
        let exact = |name: &str| self.signals.iter().find(|signal| signal.name == name);
        let mut alike = self.signals.iter().filter(|signal| signal.name.eq_ignore_ascii_case(bare));
        let only_one_alike = || alike.next().filter(|_| alike.next().is_none());
        exact(name).or_else(|| exact(bare)).or_else(only_one_alike).ok_or_else(|| {
            Error::new(format!("no signal is named {}; nearest: {}", quote(name), self.nearest(name).join(", ")))
        })
    }

    /// A signal's trace. In a stepped run the step, counted from 1, must be given: none is chosen silently.
    pub fn trace(&self, name: &str, step: Option<usize>) -> Result<&Trace> {
        let (traces, steps, name) = (&self.signal(name)?.traces, self.steps(), quote(name));
        match (step, traces.as_slice()) {
            (None, [only]) => Ok(only),
            (None, _) => Err(Error::new(format!("{name} is from a stepped run; choose a step from 1 to {steps}"))),
            (Some(step), _) => traces
                .iter()
                .find(|trace| trace.step == step)
                .ok_or_else(|| Error::new(format!("{name} has no step {step}; the file has steps 1 to {steps}"))),
        }
    }

    /// Names that contain the wanted one, as `v(out)` does `out`, and then those fewest edits away.
    fn nearest(&self, wanted: &str) -> Vec<String> {
        let wanted = wanted.to_lowercase();
        let mut names: Vec<&str> = self.signals.iter().map(|signal| signal.name.as_str()).collect();
        names.sort_by_cached_key(|name| {
            let name = name.to_lowercase();
            (!name.contains(&wanted), strsim::osa_distance(&name, &wanted))
        });
        names.iter().take(SUGGESTIONS).map(|name| format!("`{}`", name.replace(char::is_control, " "))).collect()
    }
}
