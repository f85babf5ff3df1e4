//! The chip's optional modes: those that a parameter builds into the RTL, and those that it leaves out.

use spikewright_chip::{CoreImage, Image, Mode, NeuronRegisters};

use crate::{Error, Result, Sources};

/// The optional modes of one build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modes {
    /// Leak toward rest.
    pub leak_rate: bool,
    /// Neurons that never fire.
    pub readout: bool,
    /// DAC transfer tables.
    pub dac_tables: bool,
    /// Gains of single synapses.
    pub synapse_gains: bool,
    /// The stages of each delay line, which is the longest delay in ticks.
    pub delay_stages: u32,
}

impl Modes {
    /// No mode at all.
    pub const NONE: Self =
        Self { leak_rate: false, readout: false, dac_tables: false, synapse_gains: false, delay_stages: 0 };

    /// Every mode, with delay lines of this many stages.
    pub const fn all(delay_stages: u32) -> Self {
        Self { leak_rate: true, readout: true, dac_tables: true, synapse_gains: true, delay_stages }
    }

    /// Each mode's name, the top module's parameter for it, and that parameter's value.
    fn list(self) -> [(&'static str, &'static str, u32); 5] {
        [
            ("leak toward rest", "HAS_LEAK_RATE", self.leak_rate.into()),
            ("read-out neurons", "HAS_READOUT", self.readout.into()),
            ("DAC transfer tables", "HAS_DAC_TABLES", self.dac_tables.into()),
            ("gains of single synapses", "HAS_SYNAPSE_GAINS", self.synapse_gains.into()),
            ("synaptic delays", "DELAY_STAGES", self.delay_stages),
        ]
    }

    /// The parameter of each mode that is built, with its value.
    pub(crate) fn parameters(self) -> impl Iterator<Item = (&'static str, u32)> {
        self.list().into_iter().filter(|&(.., value)| value > 0).map(|(_, parameter, value)| (parameter, value))
    }

    pub(crate) fn grown_to_fit(self, image: &Image) -> Self {
        let any = |has: fn(&CoreImage) -> bool| image.cores.iter().any(has);
        Self {
            leak_rate: self.leak_rate || any(|core| core.registers.iter().any(|it| it.leak_rate != 0)),
            readout: self.readout || any(|core| core.registers.iter().any(|it| it.is_readout)),
            dac_tables: self.dac_tables || any(|core| !core.transfers.is_empty()),
            synapse_gains: self.synapse_gains || any(|core| !core.gains.is_empty()),
            delay_stages: image.cores.iter().map(|core| core.longest_delay().into()).fold(self.delay_stages, u32::max),
        }
    }

    /// Those of these modes for which the design's top module has a parameter.
    pub fn offered_by(self, sources: &Sources) -> Self {
        let offered = |(_, parameter, value)| if value > 0 && sources.has_parameter(parameter) { value } else { 0 };
        let [leak_rate, readout, dac_tables, synapse_gains, delay_stages] = self.list().map(offered);
        Self {
            leak_rate: leak_rate > 0,
            readout: readout > 0,
            dac_tables: dac_tables > 0,
            synapse_gains: synapse_gains > 0,
            delay_stages,
        }
    }

    /// The name and the parameter of each of the other ones.
    pub fn missing_from(self, sources: &Sources) -> impl Iterator<Item = (&'static str, &'static str)> {
        let missing =
            self.list().into_iter().filter(|&(_, parameter, value)| value > 0 && !sources.has_parameter(parameter));
        missing.map(|(mode, parameter, _)| (mode, parameter))
    }

    pub(crate) fn check_offered_by(self, sources: &Sources) -> Result<()> {
        let missing = self.missing_from(sources).next();
        missing.map_or(Ok(()), |(mode, parameter)| Err(Error::MissingParameter { mode, parameter }))
    }
}

/// Refuses an image that uses a mode which the RTL leaves out, and names the first user.
pub fn check_omissions(image: &Image) -> Result<()> {
    if image.camera.as_ref().is_some_and(|camera| camera.off_plane) {
        return Err(Error::OptionalMode { mode: "the plane of OFF events", user: "the camera port".into() });
    }
    let omitted = |registers: &NeuronRegisters| match registers.mode {
        Mode::Conductance => Some("conductance synapses"),
        Mode::Binary => Some("binary mode"),
        Mode::Current => registers.dpis.iter().any(|dpi| dpi.nonlinear.is_some()).then_some("the nonlinear DPI"),
    };
    for (id, core) in image.cores.iter().enumerate() {
        if let Some((slot, mode)) = (0..).zip(&core.registers).find_map(|(slot, it)| Some((slot, omitted(it)?))) {
            return Err(Error::OptionalMode { mode, user: format!("neuron {slot} of core {id}") });
        }
    }
    Ok(())
}
