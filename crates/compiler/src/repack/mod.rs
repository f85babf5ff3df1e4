//! Placement by synapses, rows and banks, for a network that doesn't fit when only its neurons are counted.
//!
//! This is bin packing, for which no quick method is exact. So the cores are filled one after another in a few
//! different ways, and the first way that places every neuron is taken. Populations with `place` stay where they are.

mod needs;
mod orders;
mod packing;

use self::needs::Needs;
use self::orders::Order;
use self::packing::{Filling, Packer};
use crate::place::Placement;
use crate::wire::Link;
use crate::{Diagnostic, Firmware, Result};

/// A placement whose cores hold the synapses of `links`. Those of `first` did not, which `overflow` says.
pub(crate) fn repack(
    links: &[Link<'_>],
    firmware: &Firmware,
    first: &Placement,
    overflow: &Diagnostic,
) -> Result<Placement> {
    let refusal = |reason: String| overflow.with_remedy(format!("{reason}: {}", overflow.remedy));
    let mut neurons = firmware.populations.iter().filter_map(|population| population.neurons());
    if firmware.chip.geometry.cores() == 1 || neurons.all(|neurons| neurons.place.is_some()) {
        return Err(overflow.clone());
    }
    let needs = Needs::survey(links, firmware)
        .map_err(|reason| refusal(format!("no other placement was tried, as {reason}")))?;
    for filling in Filling::ALL {
        for order in Order::ALL {
            let queues = orders::queues(order, &needs, firmware);
            let Some(packer) = Packer::new(&needs, firmware, first) else {
                return Err(refusal("the populations with `place` overflow their cores".to_owned()));
            };
            if let Some(cores) = packer.pack(queues, filling) {
                return Ok(Placement::of_cores(firmware, cores));
            }
        }
    }
    Err(refusal("no other placement that the compiler tried fits either".to_owned()))
}
