//! Taking a snapshot of an [`Emulator`], and putting one back.

use std::collections::BTreeMap;

use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};

use super::contents::{Contents, Origin};
use super::file::Snapshot;
use crate::emulator::{Emulator, EmulatorInternals};

impl Emulator {
    /// All that the chip's future depends on: its state with the packets on their way, its loaded and learned weights,
    /// the stimuli with their random streams, and what has been written, injected or fed and still waits.
    pub fn snapshot(&mut self) -> Snapshot {
        let contents = Contents {
            origin: Origin::of(&self.name, &self.program),
            tick: self.tick(),
            loaded: recoded(&self.blueprint.loaded, i8::cast_unsigned),
            stimuli: self.feed.stimuli.save(),
            played: self.feed.digest(),
            live: self.feed.live.clone(),
            state: self.engines.current().state(),
        };
        Snapshot::of(&contents, self.inputs.clone())
    }

    /// Carries on from a snapshot, of this emulator or of another with the same firmware, seeds and input. The engine
    /// and the threads may differ. If it is refused, the chip stays as it is.
    ///
    /// A recording is not in the snapshot. It is read again up to that tick, and must be the same so far.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        let Contents { origin, tick, loaded, stimuli, played, live, state } = snapshot.contents();
        let refusal = |what: &str| other_chip(&origin, what);

        // The input is opened first, so that its own faults are not taken for the snapshot's.
        let mut blueprint = self.blueprint.clone();
        blueprint.loaded.clear();
        let mut prepared = blueprint.prepare(&self.setup, 0)?;
        if !loaded.is_empty() {
            blueprint.loaded = recoded(&loaded, u8::cast_signed);
            prepared = blueprint.prepare(&self.setup, 0).map_err(|_| refusal("its weights fit other projections"))?;
        }
        if let Some(difference) = origin.difference(&Origin::of(&self.name, &prepared.program)) {
            return Err(refusal(&difference));
        }

        let stimuli = prepared.program.restore_stimuli(&stimuli);
        prepared.feed.stimuli =
            stimuli.map_err(|_| refusal("a stimulus, a timed write or an input's spikes differ"))?;
        if let Some(live) = live {
            *prepared.feed.go_live() = live;
        }
        prepared.feed.skip_to(tick)?;
        if prepared.feed.digest() != played {
            return Err(refusal(&format!("the recording or the scene differs within its {tick} ticks")));
        }
        let mut restored = Self { blueprint, ..Self::load(&self.setup, prepared)? };
        restored.set_state(state);
        self.replace_by(restored);
        Ok(())
    }
}

fn recoded<A: Copy, B>(loaded: &BTreeMap<String, Vec<A>>, cast: fn(A) -> B) -> BTreeMap<String, Vec<B>> {
    loaded.iter().map(|(name, codes)| (name.clone(), codes.iter().copied().map(cast).collect())).collect()
}

fn other_chip(Origin { name, version, .. }: &Origin, what: &str) -> Error {
    let version = if version == env!("CARGO_PKG_VERSION") { String::new() } else { format!(" in version {version}") };
    let cause = format!("the snapshot of `{name}`{version} is from other firmware or input: {what}");
    Error::new(ErrorKind::Input, cause).with_remedy("give the firmware, input and options that it was taken with")
}
