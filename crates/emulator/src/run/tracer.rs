//! The watcher that writes a waveform or a packet trace of a window of cycles.

use std::ops::Range;
use std::path::{Path, PathBuf};

use spikewright_chip::Cycle;
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_compiler::Program;
use spikewright_rtl::observe::{PacketTrace, Resumable, Waveform, WaveformOptions};
use spikewright_stored::hash;

use super::checkpoint::{self, TraceMark};
use super::trace_file::TraceFile;
use crate::drive::{Watcher, Window};
use crate::emulator::Emulator;
use crate::rtl_error::rtl_error;

/// What to record of a run's cycles, and when.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The file for a waveform of [`Self::signals`].
    pub vcd: Option<PathBuf>,
    /// Patterns for the RTL's names, such as `*.neurons.v[0]`, in which `*` is any text and `?` any character.
    pub signals: Vec<String>,
    /// The file for a table of every packet's journey.
    pub packets: Option<PathBuf>,
    /// The window's start, rounded to cycles.
    pub from_s: f64,
    /// Its end. The default is the run's.
    pub until_s: Option<f64>,
}

impl TraceOptions {
    pub(super) fn check(&self) -> Result<()> {
        if self.vcd.is_some() == self.signals.is_empty() {
            let remedy = "--vcd FILE --signals '*.neurons.v[0]'";
            return Err(Error::usage("a waveform needs both a file and its signals").with_remedy(remedy));
        }
        if self.vcd.is_none() && self.packets.is_none() {
            return Err(Error::usage("there is nothing to trace").with_remedy("--vcd FILE or --packets FILE"));
        }
        Ok(())
    }

    fn window(&self, program: &Program) -> Result<Range<Cycle>> {
        let until_s = self.until_s.unwrap_or(f64::INFINITY);
        let cycle = |time_s: f64| (time_s * program.chip.clock_hz).round() as Cycle;
        let window = cycle(self.from_s)..cycle(until_s).min(program.ticks * Cycle::from(program.image.tick_cycles));
        if self.from_s >= 0.0 && !window.is_empty() {
            return Ok(window);
        }
        let [from, end] = [self.from_s, until_s.min(program.duration_s())].map(|time_s| si(time_s, "s"));
        let cause = format!("the window from {from} until {end} holds no cycle of the run");
        Err(Error::usage(cause).with_remedy("an earlier --from, or a later --until or --duration"))
    }
}

fn waveform(program: &Program, patterns: &[String]) -> Result<Waveform<Vec<u8>>> {
    let unit = |core, slot, is_charge| {
        let (population, _) = program.locate(program.image.geometry.neuron_address(core, slot))?;
        program.populations[population].membrane.map(|it| if is_charge { it.charge_lsb } else { it.lsb })
    };
    let unit = &|core, slot, is_charge| unit(core, slot, is_charge).unwrap_or(1.0);
    Waveform::new(
        Vec::new(),
        &program.image,
        &WaveformOptions { patterns, cycle_ps: 1e12 / program.chip.clock_hz, unit },
    )
    .map_err(rtl_error)
}

/// A run's traces. By default there are none.
#[derive(Default)]
pub(super) struct Tracer {
    cycles: Range<Cycle>,
    identity: Option<u128>,
    /// Each trace's path, and the observer that makes its text.
    traces: Vec<(PathBuf, Box<dyn Resumable>)>,
    /// Their files, once they are started or resumed.
    files: Vec<TraceFile>,
}

impl Tracer {
    /// Refuses a window or signals that the chip doesn't have. It touches no file.
    pub fn new(options: &TraceOptions, program: &Program) -> Result<Self> {
        let (cycles, mut traces) = (options.window(program)?, Vec::<(_, Box<dyn Resumable>)>::new());
        if let Some(path) = &options.vcd {
            traces.push((path.clone(), Box::new(waveform(program, &options.signals)?)));
        }
        if let Some(path) = &options.packets {
            let trace = PacketTrace::new(Vec::new(), program.image.geometry).map_err(rtl_error)?;
            traces.push((path.clone(), Box::new(trace)));
        }
        // The folders are left out, because a stopped run may be moved.
        let names = [&options.vcd, &options.packets].map(|path| Some(path.as_ref()?.file_name()?.to_string_lossy()));
        let identity = Some(hash::of(&(names, &options.signals, cycles.start, cycles.end)));
        Ok(Self { cycles, identity, traces, files: Vec::new() })
    }

    pub fn is_on(&self) -> bool {
        !self.traces.is_empty()
    }

    /// A hash of what the traces show, if there are any.
    pub fn identity(&self) -> Option<u128> {
        self.identity
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.traces.iter().map(|(path, _)| path.as_path())
    }

    /// A run that had no traces can get them when it is resumed, at cycle `now`, if their window is still to come.
    pub fn check_can_join(&self, now: Cycle) -> Result<()> {
        if self.is_on() && self.cycles.start < now {
            let cause = format!("the window starts on cycle {}, and the run has reached {now}", self.cycles.start);
            return Err(Error::usage(cause).with_remedy("a later --from, or trace it in a run of its own"));
        }
        let taken = self.paths().find(|path| path.symlink_metadata().is_ok());
        taken.map_or(Ok(()), |path| Err(Error::writing(path, "it already exists").with_remedy("move it away")))
    }

    /// Starts files that appear only when the run has finished.
    pub fn start_drafts(&mut self) -> Result<()> {
        self.start(|path, _| TraceFile::draft(path))
    }

    /// Starts files that a checkpoint can count on.
    pub fn start_in_place(&mut self) -> Result<()> {
        self.start(TraceFile::in_place)
    }

    fn start(&mut self, open: impl Fn(&Path, &[u8]) -> Result<TraceFile>) -> Result<()> {
        for (path, observer) in &mut self.traces {
            let header = observer.take_text();
            self.files.push_mut(open(path, &header)?).append(&header)?;
        }
        Ok(())
    }

    /// Carries on with the files, from where a checkpoint says that they were.
    pub fn resume(&mut self, marks: &[TraceMark]) -> Result<()> {
        for ((path, observer), mark) in self.traces.iter_mut().zip(marks) {
            observer.take_text();
            let unfit =
                || checkpoint::refusal(path, "the checkpoint has other signals", "use the version that saved it");
            observer.recall(&mark.memory).ok_or_else(unfit)?;
            self.files.push(TraceFile::resume(path, mark.bytes, mark.checksum)?);
        }
        Ok(())
    }

    /// Puts the files on the disk, and tells how far they have come.
    pub fn sync(&mut self) -> Result<Vec<TraceMark>> {
        let marks = self.traces.iter().zip(&mut self.files).map(|((_, observer), file)| {
            file.sync().map(|(bytes, checksum)| TraceMark { bytes, checksum, memory: observer.memory() })
        });
        marks.collect()
    }

    /// Gives the files' paths.
    pub fn finish(self) -> Result<Vec<PathBuf>> {
        self.files.into_iter().map(TraceFile::finish).collect()
    }

    fn touches(&self, period: &Range<Cycle>) -> bool {
        period.start < self.cycles.end && self.cycles.start < period.end
    }
}

impl Watcher for Tracer {
    fn window(&mut self, period: &Range<Cycle>) -> Option<Window<'_>> {
        self.touches(period).then(|| Window {
            cycles: self.cycles.clone(),
            observers: self.traces.iter_mut().map(|(_, observer)| &mut **observer as _).collect(),
        })
    }

    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        let end = emulator.cycle();
        if !self.touches(&(end - Cycle::from(emulator.program.image.tick_cycles)..end)) {
            return Ok(());
        }
        for ((_, observer), file) in self.traces.iter_mut().zip(&mut self.files) {
            if end >= self.cycles.end {
                observer.finish().map_err(rtl_error)?;
            }
            file.append(&observer.take_text())?;
        }
        Ok(())
    }
}
