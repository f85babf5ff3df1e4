//! What the report's player shows: the sensor and the sheets, in a bounded number of moments and cells.

use spikewright_chip::Tick;
use spikewright_compiler::{Program, SheetProbe};

use super::bins::Bins;
use super::picture::Picture;
use crate::emulator::Emulator;

// Checkpoints hold reels of these sizes, so a change must go on accepting those.
const MOMENTS: u64 = 50;
/// The most sheets that are shown, and likewise the most probes of sheets.
const MOST_SHEETS: usize = 24;
/// A sheet with more members than this is shown in cells of several.
const MOST_CELLS: usize = 128 * 128;
/// The longest side of the sensor's picture, and about how many frames are summed in a moment.
const SENSOR_SIDE: u32 = 136;
const SENSOR_FRAMES: f64 = 48.0;

/// The moments that have begun.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reel {
    pub bins: Bins,
    pub moments: Vec<Moment>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Moment {
    pub sensor: Option<Picture>,
    /// For each population, the spikes in each of its [`Cells`]. One that isn't shown has none.
    pub spikes: Vec<Vec<u32>>,
    /// For each probe of a sheet, the mean in each cell of its last frame in the moment. It is empty if there was none.
    pub membranes: Vec<Vec<f64>>,
}

/// A sheet in square cells of members, channel by channel.
#[derive(Clone, Copy)]
pub(crate) struct Cells {
    /// The sheet's channels, rows and columns.
    members: [usize; 3],
    /// The members on a cell's side.
    side: usize,
    /// The channels, and the rows and columns of cells.
    pub axes: [usize; 3],
}

impl Cells {
    pub fn of(program: &Program, population: usize) -> Self {
        let axes = program.populations[population].shape.axes();
        let members @ [channels, rows, columns] =
            [2, 1, 0].map(|place| axes.iter().rev().nth(place).map_or(1, |&it| it));
        let with_side =
            |side: usize| Self { members, side, axes: [channels, rows.div_ceil(side), columns.div_ceil(side)] };
        let coarsest = rows.max(columns);
        (1..coarsest).map(with_side).find(|cells| cells.count() <= MOST_CELLS).unwrap_or(with_side(coarsest))
    }

    fn count(self) -> usize {
        self.axes.iter().product()
    }

    fn cell(self, member: usize) -> usize {
        if self.side == 1 {
            return member;
        }
        let [_, rows, columns] = self.members;
        let (channel, y, x) = (member / (rows * columns), member / columns % rows, member % columns);
        (channel * self.axes[1] + y / self.side) * self.axes[2] + x / self.side
    }

    /// Adds up a value of each member in its cell.
    fn sums(self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.count()];
        values.enumerate().for_each(|(member, value)| sums[self.cell(member)] += value);
        sums
    }

    /// The members in each cell. Those at the edges may have fewer.
    pub fn sizes(self) -> Vec<f64> {
        self.sums(std::iter::repeat_n(1.0, self.members.iter().product()))
    }
}

impl Reel {
    /// Whether this has the moments and the sizes that one of `program` has after so many ticks.
    pub fn fits(&self, program: &Program, ticks: Tick) -> bool {
        let outline = |Moment { sensor, spikes, membranes }: &Moment| {
            (sensor.as_ref().map(Picture::outline), Vec::from_iter(spikes.iter().map(Vec::len)), membranes.len())
        };
        let (bins, expected) = (Bins::new(program.ticks, MOMENTS), outline(&Moment::new(program)));
        (ticks == 0 || self.bins == bins)
            && self.moments.len() as u64 == ticks.div_ceil(bins.width)
            && self.moments.iter().all(|moment| outline(moment) == expected)
    }

    /// Takes the period that has just run.
    pub fn add_period(&mut self, emulator: &Emulator) {
        let (program, tick) = (&*emulator.program, emulator.tick() - 1);
        self.bins = Bins::new(program.ticks, MOMENTS);
        if self.moments.len() <= self.bins.of(tick) {
            self.moments.push(Moment::new(program));
        }
        let Some(Moment { sensor, spikes, .. }) = self.moments.last_mut() else { return };
        sensor.iter_mut().for_each(|sensor| sensor.expose(&emulator.feed.input, self.bins.width, SENSOR_FRAMES));
        if spikes.iter().all(Vec::is_empty) {
            return;
        }
        let mut cells = vec![None; spikes.len()];
        for spike in emulator.spikes().filter(|spike| spike.on) {
            let (population, member) = (usize::from(spike.population), spike.neuron as usize);
            if !spikes[population].is_empty() {
                let cell = cells[population].get_or_insert_with(|| Cells::of(program, population)).cell(member);
                spikes[population][cell] = spikes[population][cell].saturating_add(1);
            }
        }
    }

    /// Takes the membranes that a probe of a sheet has read after period `tick`.
    pub fn add_frame(&mut self, program: &Program, tick: Tick, probe: usize, membranes: &[f64]) {
        let (moment, SheetProbe { population, every_ticks, .. }) = (self.bins.of(tick), &program.sheet_probes[probe]);
        let next = tick + every_ticks;
        let is_last = next >= program.ticks || self.bins.of(next) > moment;
        let Some(kept) = self.moments[moment].membranes.get_mut(probe).filter(|_| is_last) else { return };
        let cells = Cells::of(program, *population);
        *kept = cells
            .sums(membranes.iter().copied())
            .into_iter()
            .zip(cells.sizes())
            .map(|(sum, size)| sum / size)
            .collect();
    }
}

impl Moment {
    fn new(program: &Program) -> Self {
        let mut spikes = vec![Vec::new(); program.populations.len()];
        let sheets = (0..spikes.len()).filter(|&place| program.populations[place].shape.is_sheet());
        sheets.take(MOST_SHEETS).for_each(|place| spikes[place] = vec![0; Cells::of(program, place).count()]);
        Self {
            sensor: program.image.camera.as_ref().map(|camera| Picture::new(camera, SENSOR_SIDE)),
            spikes,
            membranes: vec![Vec::new(); program.sheet_probes.len().min(MOST_SHEETS)],
        }
    }
}
