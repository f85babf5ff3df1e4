//! The chips and corners that an evaluation goes through.

use serde::{Deserialize, Serialize};
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_emulator::{Setup, SetupInternals};

/// The most mismatched chips.
const MOST_CHIPS: u32 = 100_000;

/// One chip at one corner, trimmed or not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Case {
    /// One of `--corners`. Without it, the chip is as the setup has it.
    pub corner: Option<String>,
    /// One of `--chips`, likewise.
    pub chip: Option<u64>,
    pub is_trimmed: bool,
}

impl Case {
    /// The setup's own chip comes first, and each trimmed case follows the same chip untrimmed.
    pub fn all(setup: &Setup, chips: u32, has_corners: bool, trims: bool) -> Result<Vec<Self>> {
        if setup.replaces_input() {
            return Err(Error::usage("the data set gives each sample's input").with_remedy("leave out --input"));
        } else if chips > 0 && setup.chip_seed.is_some() {
            let cause = "--chips compares with the nominal chip, and --chip-seed chooses another";
            return Err(Error::usage(cause).with_remedy("give one of them"));
        } else if chips > MOST_CHIPS {
            return Err(Error::usage(format_args!("--chips is {chips}, and the limit is {MOST_CHIPS}")));
        }
        let corners = if has_corners { setup.corners()? } else { Vec::new() };
        let is_nominal = setup.chip_seed.is_none() && !(trims && setup.load()?.chip().corner.is_some());
        let mut cases = Vec::new();
        for corner in [None].into_iter().chain(corners.into_iter().map(Some)) {
            for chip in [None].into_iter().chain((1..=chips.into()).map(Some)) {
                cases.push(Self { corner: corner.clone(), chip, is_trimmed: false });
                // Trimming makes a chip like the nominal one.
                if trims && !(is_nominal && corner.is_none() && chip.is_none()) {
                    cases.push(Self { corner: corner.clone(), chip, is_trimmed: true });
                }
            }
        }
        if trims && cases.len() == 1 {
            let cause = "--trim corrects a chip's mismatch, and the nominal chip has none";
            return Err(Error::usage(cause).with_remedy("add --chips 8, --chip-seed 1 or --corners"));
        }
        Ok(cases)
    }

    pub fn setup(&self, base: &Setup) -> Setup {
        let mut setup = self.corner.iter().fold(base.clone(), |setup, corner| setup.with_corner(corner));
        setup.chip_seed = self.chip.or(base.chip_seed);
        setup
    }
}
