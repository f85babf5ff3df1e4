//! Register writes as an image: what a chip holds once it has taken them.
//!
//! Tables must be filled from their first entry on, as [`crate::parts`] fills them, so a wrong index takes no memory.

mod camera;
mod core;

use spikewright_chip::{Image, Rectangle, RouteTable, limits};

use self::camera::CameraTables;
use self::core::CoreTables;
use crate::description::Description;
use crate::error::{Result, invalid, require};
use crate::map;
use crate::writes::RegisterWrite;

/// The valid image that `writes` load into the chip of `description`.
pub(crate) fn load(description: &Description, writes: impl Iterator<Item = Result<RegisterWrite>>) -> Result<Image> {
    let (geometry, inputs) = (description.chip.sizes.geometry, description.inputs);
    let is_mesh = [geometry.width, geometry.height].iter().all(|&side| limits::MESH_SIDE.contains(&u32::from(side)));
    require(is_mesh && limits::NEURONS_PER_CORE.contains(&geometry.neurons_per_core), "no chip has these sizes")?;

    let mut cores: Vec<_> = geometry.core_ids().map(|_| (CoreTables::default(), Routes::default())).collect();
    let (mut tick_cycles, mut port, mut camera) = (0, Routes::default(), CameraTables::default());
    for write in writes {
        let RegisterWrite { core, register, index, data } = write?;
        let (index, core) = (index as usize, usize::from(core));
        let taken = cores.get_mut(core).and_then(|(tables, routes)| match register {
            map::TICK_CYCLES => {
                tick_cycles = data;
                Some(())
            }
            map::FIRST_ROUTE..=map::ROUTE => routes.write(register - map::FIRST_ROUTE, index, data),
            map::PORT_FIRST_ROUTE..=map::PORT_ROUTE => port.write(register - map::PORT_FIRST_ROUTE, index, data),
            map::DIVIDER.. => camera.write(register, index, data),
            _ => tables.write(&geometry, register, index, data),
        });
        taken.ok_or_else(|| {
            invalid(format_args!("core {core} cannot take {data:#x} in entry {index} of register {register:#04x}"))
        })?;
    }

    let mut routes = RouteTable::default();
    cores.iter().try_for_each(|(_, table)| table.append_to(&mut routes, geometry.neurons_per_core))?;
    port.append_to(&mut routes, inputs)?;
    let image = Image {
        geometry,
        tick_cycles,
        cores: cores.into_iter().map(|(tables, _)| tables.finish()).collect::<Result<_>>()?,
        inputs,
        routes,
        camera: description.camera.as_ref().map(|sensor| camera.finish(sensor)).transpose()?,
    };
    image.validate().map_err(invalid)?;
    Ok(image)
}

/// The route table of a core or of the port.
#[derive(Default)]
struct Routes {
    /// Each source's first rectangle, each source's number of them, and the rectangles.
    registers: [Vec<u32>; 3],
}

impl Routes {
    fn write(&mut self, register: u8, index: usize, data: u32) -> Option<()> {
        let table = &mut self.registers[usize::from(register)];
        (index == table.len()).then(|| table.push(data))
    }

    fn append_to(&self, all: &mut RouteTable, sources: u32) -> Result<()> {
        let [firsts, counts, rectangles] = &self.registers;
        require([firsts.len(), counts.len()] == [sources as usize; 2], "a source has no routing entry")?;
        let mut rectangles = rectangles.iter().map(|bits| {
            let [west, east, north, south] = bits.to_be_bytes();
            Rectangle { west, east, north, south }
        });
        let before = all.rectangles.len();
        for (&first, &count) in firsts.iter().zip(counts) {
            let own: Vec<_> = rectangles.by_ref().take(count as usize).collect();
            let follows = first as usize == all.rectangles.len() - before;
            require(follows && own.len() == count as usize, "the routing entries don't cover the rectangles")?;
            all.push(&own);
        }
        Ok(())
    }
}
