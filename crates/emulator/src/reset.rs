//! Starting a chip again without compiling it again.

use spikewright_command::Result;

use crate::blueprint::Blueprint;
use crate::emulator::Emulator;
use crate::setup::Setup;

impl Blueprint {
    /// A chip before its first tick, with the input, the engine and the threads of `sample`. Its run is as long as
    /// that of `sample` would be, and `tail_ticks` more.
    pub fn start(&self, sample: &Setup, tail_ticks: u64) -> Result<Emulator> {
        let emulator = Emulator::load_from(sample, self.prepare(sample, tail_ticks)?, Some(&self.first_state))?;
        Ok(Emulator { blueprint: self.clone(), ..emulator })
    }
}

impl Emulator {
    /// Goes back to before the first tick, without compiling. The stimuli, the noise and the recording start again,
    /// and what was written, fed or learned is gone. The weights of [`Self::load_weights`] stay.
    pub fn reset(&mut self) -> Result<()> {
        self.reset_with(&self.setup.clone())
    }

    /// Does the same, and takes the input and the duration of `sample` from now on. It must have the firmware, the
    /// overrides and the seeds that this chip was made with. If it is refused, the chip stays as it is.
    ///
    /// ```
    /// # mod spikewright { pub use {spikewright_command::Error, spikewright_emulator::*}; }
    /// let firmware = r#"
    ///     format = 1
    ///     chip = "mesh-1x1"
    ///     tick = "100 us"
    ///     duration = "1 ms"
    ///     populations.host = { input = "poisson", size = 1 }
    ///     populations.cell = { size = 1, threshold = 8 }
    ///     projections.feed = { from = "host", to = "cell", pattern = "all-to-all", weight = 1 }
    /// "#;
    /// let setup = spikewright::Setup::from_text("sum.toml", firmware);
    /// let mut chip = spikewright::Emulator::new(&setup)?;
    /// for count in [4, 2] {
    ///     chip.reset_with(&setup.clone().with_raster("host", &[2, 1], [count, 0]))?;
    ///     while chip.tick() < chip.ticks() {
    ///         chip.step()?;
    ///     }
    ///     assert_eq!(chip.read("cell", "potential")?, [f64::from(count)]);
    /// }
    /// # Ok::<(), spikewright::Error>(())
    /// ```
    pub fn reset_with(&mut self, sample: &Setup) -> Result<()> {
        self.replace_by(self.blueprint.start(sample, 0)?);
        Ok(())
    }

    /// Becomes `other`, and remembers the files that have been read, which no output may replace.
    pub(crate) fn replace_by(&mut self, other: Self) {
        let mut inputs = std::mem::take(&mut self.inputs);
        *self = other;
        inputs.append(&mut self.inputs);
        inputs.sort();
        inputs.dedup();
        self.inputs = inputs;
    }
}
