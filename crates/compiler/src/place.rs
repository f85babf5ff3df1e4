//! Gives every neuron a core and a slot, and every input an address.
//!
//! Populations with `place` go first. Sheets that Gaussian projections link are then cut into the
//! same grid of tiles and laid on top of one another, so that local traffic stays local. The rest
//! fills the cores along a snake. Within a core, a population's slots are consecutive and rise
//! with its members' numbers. Only neurons are counted here: [`crate::repack`] takes over if the synapses don't fit.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use spikewright_chip::{Address, CoreId, Geometry};

use crate::firmware::neuron::Place;
use crate::firmware::population::PopulationSpec;
use crate::firmware::projection::Pattern;
use crate::{Firmware, Problem, Resource, Result, Shape};

/// The fast engine works on blocks of this many slots, and is fastest if each has one population.
const BLOCK: usize = 16;

pub(crate) struct Placement {
    /// For each population, each member's address.
    pub addresses: Vec<Vec<Address>>,
    /// For each address, its population and member.
    pub owners: Vec<Option<(u32, u32)>>,
    /// For each core, its neurons.
    pub loads: Vec<u32>,
    pub inputs: u32,
}

/// The members of each population that one core has.
pub(crate) type CoreMembers = BTreeMap<usize, Vec<u32>>;

impl Placement {
    /// Gives slots to the members of each core.
    pub fn of_cores(firmware: &Firmware, cores: Vec<CoreMembers>) -> Self {
        let mut floor = Floor::new(firmware.chip.geometry);
        for (core, populations) in cores.into_iter().enumerate() {
            for (population, mut members) in populations {
                members.sort_unstable();
                floor.add(core, population, members);
            }
        }
        floor.assign(&firmware.populations)
    }
}

/// The members of one population that share a core.
#[derive(Clone)]
struct Tile {
    population: usize,
    members: Vec<u32>,
}

#[derive(Clone)]
struct Floor {
    geometry: Geometry,
    tiles: Vec<Vec<Tile>>,
    loads: Vec<u32>,
}

pub(crate) fn place(firmware: &Firmware) -> Result<Placement> {
    let (geometry, populations) = (firmware.chip.geometry, &firmware.populations);
    let (mut floor, mut waiting) = (Floor::new(geometry), BTreeSet::new());
    for (index, population) in populations.iter().enumerate() {
        match population.neurons().map(|neurons| &neurons.place) {
            Some(Some(place)) => floor.place_by_hand(index, place, firmware)?,
            Some(None) => _ = waiting.insert(index),
            None => {}
        }
    }
    for group in linked_sheets(firmware) {
        let shapes: Vec<_> = group.iter().map(|&index| populations[index].shape).collect();
        if let Some((at, grid)) = floor.find_grid(&shapes) {
            for (index, shape) in group.into_iter().zip(shapes) {
                floor.tile(index, shape, at, grid);
                waiting.remove(&index);
            }
        }
    }
    let empty_cores = floor.loads.iter().filter(|&&load| load == 0).count();
    let needed: u32 = waiting.iter().map(|&index| populations[index].size().div_ceil(geometry.neurons_per_core)).sum();
    let mut open: VecDeque<_> = snake(floor.mesh()).map(|cell| floor.core([0, 0], cell)).collect();
    for index in waiting {
        floor.pour(index, populations[index].size(), needed as usize <= empty_cores, &mut open);
    }
    Ok(floor.assign(populations))
}

/// Refuses what is too large before anything of its size is allocated.
pub(crate) fn check_totals(firmware: &Firmware) -> Result<()> {
    let chip = &firmware.chip;
    let whole = format!("the chip of {}x{} cores", chip.geometry.width, chip.geometry.height);
    for (resource, place, copies) in
        [(Resource::Neurons, &*whole, chip.geometry.cores()), (Resource::Inputs, "the port", 1)]
    {
        let is_user = |population: &&PopulationSpec| population.kind().is_input() == (resource == Resource::Inputs);
        let users = firmware.populations.iter().filter(is_user);
        let need: u64 = users.clone().map(|population| u64::from(population.size())).sum();
        let capacity = resource.capacity(chip) * copies as u64;
        if let Some(largest) = users.max_by_key(|population| population.size()).filter(|_| need > capacity) {
            return Err(resource.refuse(&largest.size_origin, place, &need.to_string(), capacity));
        }
    }
    Ok(())
}

/// The sheets without `place` that Gaussian projections touch, grouped by what they connect.
///
/// The groups come in the order of their last projections, and each has its sheets in the file's order.
fn linked_sheets(firmware: &Firmware) -> Vec<Vec<usize>> {
    let links = firmware.projections.iter().filter(|projection| matches!(projection.pattern, Pattern::Gaussian { .. }));
    let mut neighbours = vec![Vec::new(); firmware.populations.len()];
    for link in links.clone() {
        neighbours[link.from].push(link.to);
        neighbours[link.to].push(link.from);
    }
    let is_free_sheet = |&index: &usize| {
        let population = &firmware.populations[index];
        population.shape.is_sheet() && population.neurons().is_some_and(|neurons| neurons.place.is_none())
    };
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for link in links.rev() {
        // Taking a population's neighbours away marks it as visited.
        let (mut group, mut next) = (BTreeSet::new(), std::mem::take(&mut neighbours[link.from]));
        while let Some(population) = next.pop() {
            group.insert(population);
            next.append(&mut neighbours[population]);
        }
        groups.push(group.into_iter().filter(is_free_sheet).collect());
    }
    groups.into_iter().rev().filter(|group| !group.is_empty()).collect()
}

/// Part `part` of `0..length`, cut into `parts` that are as even as can be.
fn share(length: u32, part: u32, parts: u32) -> std::ops::Range<u32> {
    let edge = |part: u32| (u64::from(length) * u64::from(part) / u64::from(parts)) as u32;
    edge(part)..edge(part + 1)
}

/// The cells of a grid, with every other row running backward so that each is beside the last.
pub(crate) fn snake([width, height]: [u32; 2]) -> impl Iterator<Item = [u32; 2]> {
    (0..height).flat_map(move |y| (0..width).map(move |x| [if y % 2 == 0 { x } else { width - 1 - x }, y]))
}

impl Floor {
    fn new(geometry: Geometry) -> Self {
        Self { geometry, tiles: vec![Vec::new(); geometry.cores()], loads: vec![0; geometry.cores()] }
    }

    fn mesh(&self) -> [u32; 2] {
        [self.geometry.width.into(), self.geometry.height.into()]
    }

    fn core(&self, at: [u32; 2], [x, y]: [u32; 2]) -> usize {
        ((at[1] + y) * self.mesh()[0] + at[0] + x) as usize
    }

    fn add(&mut self, core: usize, population: usize, members: Vec<u32>) {
        if !members.is_empty() {
            self.loads[core] += members.len() as u32;
            self.tiles[core].push(Tile { population, members });
        }
    }

    fn place_by_hand(&mut self, population: usize, place: &Place, firmware: &Firmware) -> Result<()> {
        let ([width, height], [east, south]) = (self.mesh(), [0, 1].map(|axis| place.at[axis] + place.cores[axis] - 1));
        if east >= width || south >= height {
            let found = format!("`{}` reaches core ({east}, {south})", place.origin.key());
            let allowed = format!("cores (0, 0) to ({}, {})", width - 1, height - 1);
            return Err(place.origin.error(Problem::OutOfRange, found, allowed, "move `at`, or use fewer `cores`"));
        }
        self.tile(population, firmware.populations[population].shape, place.at, place.cores);
        match self.loads.iter().position(|&load| load > self.geometry.neurons_per_core) {
            Some(core) => {
                Err(Resource::Neurons.refuse_in(&place.origin, core, &self.loads[core].to_string(), &firmware.chip))
            }
            None => Ok(()),
        }
    }

    /// Spreads a population evenly over a grid of cores.
    fn tile(&mut self, population: usize, shape: Shape, at: [u32; 2], grid: [u32; 2]) {
        for (part, [x, y]) in (0..).zip(snake(grid)) {
            let members = match shape {
                Shape::List(size) => share(size, part, grid[0] * grid[1]).collect(),
                Shape::Sheet { width, height } | Shape::Stack { width, height, .. } => {
                    let first_rows = (0..shape.channels()).map(|channel| channel * height);
                    let rows = first_rows.flat_map(|first| share(height, y, grid[1]).map(move |row| first + row));
                    rows.flat_map(|row| share(width, x, grid[0]).map(move |column| row * width + column)).collect()
                }
            };
            self.add(self.core(at, [x, y]), population, members);
        }
    }

    /// The corner and size of the most compact grid that has room for a tile of every sheet in each core.
    fn find_grid(&self, sheets: &[Shape]) -> Option<([u32; 2], [u32; 2])> {
        let [width, height] = self.mesh();
        let mut grids: Vec<_> = snake([width, height]).map(|[x, y]| [x + 1, y + 1]).collect();
        grids.sort_by_key(|&[across, down]| (across.max(down), across * down, down));
        grids.into_iter().find_map(|grid| {
            let tile = |sheet: &Shape| {
                let [width, height] = sheet.plane();
                width.div_ceil(grid[0]) * height.div_ceil(grid[1]) * sheet.channels()
            };
            let need: u32 = sheets.iter().map(tile).sum();
            let spare = self.geometry.neurons_per_core.checked_sub(need)?;
            let mut corners = snake([width - grid[0] + 1, height - grid[1] + 1]);
            corners.find(|&at| snake(grid).all(|cell| self.loads[self.core(at, cell)] <= spare)).map(|at| (at, grid))
        })
    }

    /// Fills the `open` cores in turn: empty ones only if `apart`, and else whatever room there is.
    fn pour(&mut self, population: usize, size: u32, apart: bool, open: &mut VecDeque<usize>) {
        let mut next = 0;
        while let Some(&core) = open.front().filter(|_| next < size) {
            let room =
                if apart && self.loads[core] > 0 { 0 } else { self.geometry.neurons_per_core - self.loads[core] };
            let end = size.min(next + room);
            self.add(core, population, (next..end).collect());
            if end < size {
                open.pop_front();
            }
            next = end;
        }
    }

    fn assign(self, populations: &[PopulationSpec]) -> Placement {
        let geometry = self.geometry;
        let mut addresses: Vec<_> =
            populations.iter().map(|population| vec![Address(0); population.size() as usize]).collect();
        let mut owners = vec![None; geometry.input_address(0).index()];
        for (core, tiles) in self.tiles.iter().enumerate() {
            let (mut slot, mut spare) = (0usize, (geometry.neurons_per_core - self.loads[core]) as usize);
            for Tile { population, members } in tiles {
                let gap = slot.next_multiple_of(BLOCK) - slot;
                if gap <= spare {
                    (slot, spare) = (slot + gap, spare - gap);
                }
                for &member in members {
                    let address = geometry.neuron_address(CoreId(core as u16), slot);
                    addresses[*population][member as usize] = address;
                    owners[address.index()] = Some((*population as u32, member));
                    slot += 1;
                }
            }
        }
        for (index, _) in populations.iter().enumerate().filter(|(_, population)| population.kind().is_input()) {
            for (member, address) in (0..).zip(&mut addresses[index]) {
                *address = Address(owners.len() as u32);
                owners.push(Some((index as u32, member)));
            }
        }
        let inputs = owners.len() as u32 - geometry.input_address(0).0;
        Placement { addresses, owners, loads: self.loads, inputs }
    }
}
