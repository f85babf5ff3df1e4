//! What the report needs of a run, gathered in a fixed amount of memory.

mod bins;
mod picture;
mod reel;

use std::collections::VecDeque;
use std::ops::Range;

use spikewright_chip::{Cycle, Tick};
use spikewright_compiler::{Population, Program};

use crate::emulator::Emulator;
use crate::probes::columns as probe_columns;

pub(crate) use self::bins::Bins;
pub(crate) use self::picture::Picture;
pub(crate) use self::reel::{Cells, Moment, Reel};

/// Time bins of the rates, and of a probe.
const RATE_BINS: u64 = 200;
const PROBE_BINS: u64 = 1000;
/// The most neurons of a population in the raster, and the most spikes of theirs.
const RASTER_NEURONS: u32 = 150;
const RASTER_SPIKES: usize = 4000;
/// The most moments in the film strip, and the time that each is exposed for.
const SNAPSHOTS: u64 = 6;
const EXPOSURE_S: f64 = 5e-3;
/// The longest side of the pictures of what the camera saw, and about how many frames are summed in one.
const PICTURE_SIDE: u32 = 256;
const PICTURE_FRAMES: f64 = 400.0;

#[derive(Clone, Debug)]
pub(crate) struct PopulationView {
    /// Its spikes in each of [`Overview::rate_bins`].
    pub binned: Vec<u64>,
    /// Every so many neurons are in the raster.
    pub stride: u32,
    /// Their latest spikes, by cycle and row.
    pub raster: VecDeque<(Cycle, u32)>,
    /// The raster is whole from this cycle on.
    pub raster_from: Cycle,
    /// For a sheet, each neuron's spikes in each of [`Overview::exposures`].
    pub snapshots: Vec<Vec<u32>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Overview {
    pub rate_bins: Bins,
    pub exposures: Vec<Range<Tick>>,
    pub populations: Vec<PopulationView>,
    /// What the camera saw in the whole run, and then in each exposure.
    pub pictures: Vec<Picture>,
    pub probe_bins: Bins,
    /// By probe, value column and bin: the least and the greatest value.
    pub probes: Vec<Vec<Vec<(f64, f64)>>>,
    pub reel: Reel,
}

impl Overview {
    pub fn new(program: &Program) -> Self {
        let exposure = ((EXPOSURE_S / program.tick_s).round() as Tick).max(1);
        let count = Some((program.ticks / exposure).min(SNAPSHOTS)).filter(|&count| count > 1).unwrap_or(0);
        let ends = (1..=count).map(|moment| moment * program.ticks / count);
        let exposures: Vec<_> = ends.map(|end| end - exposure..end).collect();
        let (rate_bins, probe_bins) = (Bins::new(program.ticks, RATE_BINS), Bins::new(program.ticks, PROBE_BINS));
        let view = |population: &Population| {
            let (size, is_sheet) = (population.shape.size(), population.shape.is_sheet());
            PopulationView {
                binned: vec![0; rate_bins.spans().count()],
                stride: size.div_ceil(RASTER_NEURONS),
                raster: VecDeque::new(),
                raster_from: 0,
                snapshots: vec![vec![0; size as usize]; if is_sheet { exposures.len() } else { 0 }],
            }
        };
        let pictures = program
            .image
            .camera
            .iter()
            .flat_map(|camera| vec![Picture::new(camera, PICTURE_SIDE); exposures.len() + 1]);
        Self {
            rate_bins,
            populations: program.populations.iter().map(view).collect(),
            pictures: pictures.collect(),
            exposures,
            probe_bins,
            probes: program.probes.iter().map(|probe| vec![Vec::new(); probe_columns(probe).len() - 1]).collect(),
            reel: Reel::default(),
        }
    }

    /// Whether this has the bins and the sizes that one of `program` has.
    pub fn fits(&self, program: &Program) -> bool {
        let outline = |it: &Self| {
            let view = |view: &PopulationView| {
                (view.binned.len(), view.stride, Vec::from_iter(view.snapshots.iter().map(Vec::len)))
            };
            (
                (it.rate_bins, it.probe_bins, it.exposures.clone()),
                Vec::from_iter(it.populations.iter().map(view)),
                Vec::from_iter(it.pictures.iter().map(Picture::outline)),
                Vec::from_iter(it.probes.iter().map(Vec::len)),
            )
        };
        outline(self) == outline(&Self::new(program))
    }

    /// Takes the period that has just run.
    pub fn add_period(&mut self, emulator: &Emulator) {
        let tick = emulator.tick() - 1;
        let (bin, moment) = (self.rate_bins.of(tick), self.exposures.iter().position(|ticks| ticks.contains(&tick)));
        for spike in emulator.spikes().filter(|spike| spike.on) {
            let view = &mut self.populations[usize::from(spike.population)];
            view.binned[bin] += 1;
            if let Some(counts) = moment.and_then(|moment| view.snapshots.get_mut(moment)) {
                counts[spike.neuron as usize] += 1;
            }
            if spike.neuron % view.stride == 0 {
                view.raster.push_back((spike.cycle, spike.neuron / view.stride));
                if view.raster.len() > RASTER_SPIKES {
                    view.raster_from = view.raster.pop_front().map_or(0, |(cycle, _)| cycle + 1);
                }
            }
        }
        if let Some((whole, moments)) = self.pictures.split_first_mut() {
            whole.expose(&emulator.feed.input, emulator.ticks(), PICTURE_FRAMES);
            if let Some(moment) = moment {
                let ticks = self.exposures[moment].end - self.exposures[moment].start;
                moments[moment].expose(&emulator.feed.input, ticks, PICTURE_FRAMES);
            }
        }
    }

    /// Takes a probe's row, which starts with its time.
    pub fn add_sample(&mut self, tick: Tick, probe: usize, row: &[f64]) {
        for (bins, &value) in self.probes[probe].iter_mut().zip(&row[1..]) {
            match bins.get_mut(self.probe_bins.of(tick)) {
                Some((least, greatest)) => (*least, *greatest) = (least.min(value), greatest.max(value)),
                None => bins.push((value, value)),
            }
        }
    }
}
