//! The whole public Rust API, by name and type. Programs that use any of it must keep compiling.
//!
//! Lines are added here, and never changed or removed.

#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::ops::{ControlFlow, Range, RangeInclusive};
use std::path::{Path, PathBuf};

use spikewright::*;

type Listener<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

/// Holds a function to a signature, and gives its name.
macro_rules! functions {
    ($($function:path: $signature:ty;)*) => {
        [$({
            let _: $signature = $function;
            stringify!($function)
        }),*]
    };
}

/// Holds a type to its traits and its fields' types, and gives its name.
macro_rules! types {
    ($($kind:ident: [$($bound:path),*] { $($field:ident: $field_kind:ty),* })*) => {
        [$({
            fn holds<T: $($bound +)*>() {}
            holds::<$kind>();
            $(let _ = |value: $kind| { let _: $field_kind = value.$field; };)*
            stringify!($kind)
        }),*]
    };
}

fn commands() -> Vec<&'static str> {
    functions! {
        calibrate: fn(&Bench, BenchOptions) -> Result<Calibration>;
        check: fn(&Setup, CheckOptions) -> Result<Check>;
        compare: fn(&Bench, BenchOptions) -> Result<Comparison>;
        compile: fn(&Setup) -> Result<Compiled>;
        compile_with: fn(&Setup, CompileOptions) -> Result<Compiled>;
        convert: fn(&Path, &Path, &RecordingOptions, bool) -> Result<Converted>;
        cosim: fn(&Setup, CosimOptions) -> Result<Cosim>;
        convert_with: fn(&Path, &Path, ConvertOptions) -> Result<Converted>;
        cosim_random: fn(Option<&Setup>, &RandomCases, CosimOptions) -> Result<Cosim>;
        diff: fn(&Setup, &Setup, DiffOptions) -> Result<Diff>;
        evaluate: fn(&Setup, &dyn Samples, EvaluateOptions) -> Result<Evaluation>;
        import_nir: fn(&Path, ImportOptions) -> Result<Imported>;
        inspect_with: fn(&Path, &RecordingOptions, &ViewOptions) -> Result<Inspection>;
        init: fn(&Path, bool) -> Result<Starter>;
        inspect: fn(&Path, &RecordingOptions) -> Result<Inspection>;
        merge: fn(&[PathBuf], Option<&Path>, bool) -> Result<SweepTable>;
        parse_duration: fn(&str, &str) -> Result<f64>;
        parse_frequency: fn(&str, &str) -> Result<f64, Error>;
        record: fn(&Path, &[String], &Path, bool) -> Result<Recorded>;
        reproduce: fn(Option<&str>, ReproduceOptions) -> Result<Reproduction>;
        run: fn(&Setup, RunOptions) -> Result<Run>;
        run_traced: fn(&Setup, RunOptions, &TraceOptions) -> Result<Run>;
        sweep: fn(&Sweep, SweepOptions) -> Result<SweepTable>;
        time_rtl: fn(&Setup, Option<&Path>) -> Result<Box<dyn Outcome>>;
    }
    .into()
}

fn options() -> Vec<&'static str> {
    types! {
        Setup: [Clone, Debug, Send, Sync] {
            overrides: Vec<String>, seed: Option<u64>, chip_seed: Option<u64>, duration_s: Option<f64>,
            input: Option<PathBuf>, recording: RecordingOptions, loops: u32, engine: Engine, threads: Option<usize>,
            keep_origin: bool
        }
        Engine: [Copy, Debug, Default, Eq] {}
        RecordingOptions: [Clone, Debug, Default, PartialEq] {
            size: Option<(u32, u32)>, frame_rate_hz: Option<f64>, flip: Option<bool>, row_padding: Option<u32>,
            format: Option<String>, axes: Option<String>, stream: Option<String>, columns: Option<String>,
            time_unit: Option<String>, clock_steps: Option<String>, raw_addresses: bool
        }
        RunOptions: [Default] {
            out: Option<PathBuf>, force: bool, keep_traces: bool, report: bool, on_progress: Option<Listener>,
            resume: bool, checkpoint_every_s: Option<f64>, stop_at_s: Option<f64>, left_out: Vec<String>
        }
        TraceOptions: [Clone, Debug, Default] {
            vcd: Option<PathBuf>, signals: Vec<String>, packets: Option<PathBuf>, from_s: f64, until_s: Option<f64>
        }
        CheckOptions: [Default] {
            chips: u32, margins: bool, mutants: bool, corners: bool, out: Option<PathBuf>, junit: Option<PathBuf>, force: bool,
            on_progress: Option<Listener>
        }
        CompileOptions: [Default] { out: Option<PathBuf>, force: bool, vectors: bool, on_progress: Option<Listener> }
        CosimOptions: [Default] { rtl: Option<PathBuf>, out: Option<PathBuf>, force: bool, on_progress: Option<Listener> }
        Bench: [Clone, Debug, Send, Sync] {
            overrides: Vec<String>, data: Option<PathBuf>, engine: Engine, threads: Option<usize>
        }
        BenchOptions: [Default] { out: Option<PathBuf>, force: bool, on_progress: Option<Listener> }
        ReproduceOptions: [Default] {
            seed: Option<u64>, overrides: Vec<String>, threads: Option<usize>, out: Option<PathBuf>, force: bool,
            on_progress: Option<Listener>
        }
        Sweep: [Clone, Debug, Send, Sync] {}
        SweepOptions: [Default] {
            out: Option<PathBuf>, force: bool, resume: bool, shard: Option<(usize, usize)>, on_progress: Option<Listener>
        }
        ConvertOptions: [Default] { recording: RecordingOptions, view: ViewOptions, force: bool, on_progress: Option<Listener> }
        ViewOptions: [Clone, Debug, Default] {
            from_s: Option<f64>, until_s: Option<f64>, method: Option<String>, window_s: Option<f64>, every_s: Option<f64>,
            fps: Option<f64>, scale: Option<u32>, white_hz: Option<f64>
        }
        RandomCases: [Clone, Debug] { count: u32, seed: u64, threads: Option<usize> }
        DiffOptions: [Default] { on_progress: Option<Listener> }
        ImportOptions: [Default] {
            out: Option<PathBuf>, force: bool, dt_s: Option<f64>, reset: Option<Reset>, chip: Option<String>,
            sensor: Option<(u32, u32)>
        }
        Reset: [Copy, Debug, Eq] {}
        EvaluateOptions: [Default] {
            chips: u32, corners: bool, trim: bool, out: Option<PathBuf>, force: bool, on_progress: Option<Listener>
        }
        Dataset: [Samples] {}
        Progress: [Copy, Debug] { done: u64, total: u64 }
    }
    .into()
}

fn results() -> Vec<&'static str> {
    types! {
        Error: [Clone, std::error::Error, Send, Sync] {}
        ErrorKind: [Copy, Debug, Eq] {}
        Emulator: [Send] {}
        Spike: [Copy, Debug, Eq] { cycle: u64, population: u16, neuron: u32, on: bool }
        Run: [Outcome, Send, Sync] {
            cycles: u64, ticks: u64, chip_seconds: f64, run_seconds: f64, digest: String, synaptic_events: u64,
            packets: Packets, populations: Vec<Activity>, spikes: Vec<Spike>, probes: Vec<ProbeTrace>,
            sheet_probes: Vec<SheetTrace>
        }
        Activity: [Clone, Debug] { name: String, shape: Vec<usize>, counts: Vec<u64>, spikes: u64, rate_hz: f64 }
        Packets: [Copy, Debug, Eq] { sent: u64, delivered: u64, in_flight: u64, late: u64, dropped: u64 }
        ProbeTrace: [Clone, Debug] { name: String, columns: &'static [&'static str], values: Vec<f64> }
        Weights: [Clone, Debug, PartialEq] { shape: [usize; 2], step: f64, synapses: Vec<Synapse>, delay_ticks: Vec<u8> }
        Synapse: [Copy, Debug, Eq] { source: u32, target: u32, code: i8 }
        Check: [Outcome, Send, Sync] { passed: bool, findings: Vec<Finding> }
        Finding: [Clone, Debug, Display, Eq] {
            rule: &'static str, severity: Severity, message: String, place: String, remedy: String, waiver: Option<String>
        }
        Severity: [Copy, Debug, Ord] {}
        SweepTable: [Outcome, Send, Sync] { rows: Vec<SweepRow> }
        SweepRow: [Clone, Debug, PartialEq] {
            point: usize, settings: Vec<(String, String)>, passed: Option<bool>, failed_rules: Vec<String>,
            measures: Vec<(String, f64)>, digest: Option<String>, warnings: Vec<String>, error: Option<String>
        }
        Comparison: [Clone, Debug, Outcome, Send, Sync] { signals: Vec<Agreement>, chip_seconds: f64, run_seconds: f64 }
        Calibration: [Clone, Debug, Outcome, Send, Sync] {
            settings: Vec<(String, String)>, fitted: Vec<Agreement>, held_out: Vec<Agreement>, comparison: Comparison
        }
        Agreement: [Clone, Debug] {
            run: String, name: String, passed: bool, points: usize, matched: Option<usize>, nrmse: Option<f64>,
            worst: Option<f64>, first_divergence_s: Option<f64>
        }
        Reproduction: [Outcome, Send, Sync] { experiments: Vec<Reproduced> }
        Reproduced: [Display] { name: &'static str, seed: u64, measures: Vec<Measure>, run_seconds: f64 }
        Measure: [Clone, Debug, PartialEq] {
            key: &'static str, value: Option<f64>, expected: String, least: Option<f64>, most: Option<f64>
        }
        SheetTrace: [Clone, Debug] { name: String, shape: Vec<usize>, every_s: f64, values: Vec<f64> }
        Snapshot: [Clone, Send, Sync] {}
        Diff: [Outcome, Send, Sync] { same: bool }
        Evaluation: [Outcome, Send, Sync] {}
        Imported: [Outcome, Send, Sync] {}
        Compiled: [Outcome, Send, Sync] {}
        Converted: [Outcome, Send, Sync] {}
        Cosim: [Debug, Outcome, Send, Sync] {}
        Inspection: [Outcome] {}
        Recorded: [Outcome, Send, Sync] {}
        Starter: [Outcome, Send, Sync] {}
    }
    .into()
}

#[allow(dead_code, reason = "compiling is its test")]
fn methods(setup: Setup, chip: &Emulator, sweep: &Sweep) {
    let _ = functions! {
        Error::kind: fn(&Error) -> ErrorKind;
        Outcome::to_json: fn(&Run) -> String;
        Outcome::warnings: fn(&Run) -> &[String];
        Outcome::passed: fn(&Run) -> bool;
        Setup::new: fn(PathBuf) -> Setup;
        Setup::from_text: fn(PathBuf, &str) -> Setup;
        Setup::with_file: fn(Setup, PathBuf, Vec<u8>) -> Setup;
        Setup::with: fn(Setup, &str, f64) -> Setup;
        Setup::with_corner: fn(Setup, &str) -> Setup;
        Setup::with_frames: fn(Setup, [usize; 3], Vec<u8>) -> Setup;
        Setup::with_events: fn(Setup, Vec<(i64, u16, u16, bool)>) -> Setup;
        Emulator::new: fn(&Setup) -> Result<Emulator>;
        Emulator::step: fn(&mut Emulator) -> Result<()>;
        Emulator::shape: fn(&Emulator, &str) -> Result<Vec<usize>>;
        Emulator::read: fn(&mut Emulator, &str, &str) -> Result<Vec<f64>>;
        Emulator::write: fn(&mut Emulator, &str, &str, &[(u32, f64)]) -> Result<()>;
        Emulator::set_learning: fn(&mut Emulator, &str, bool) -> Result<()>;
        Emulator::set_pulse: fn(&mut Emulator, &str, f64) -> Result<()>;
        Emulator::pulse: fn(&Emulator, &str) -> Result<f64>;
        Emulator::inject: fn(&mut Emulator, &str, &[(u32, u64)]) -> Result<()>;
        Emulator::packets: fn(&mut Emulator) -> Packets;
        Emulator::weights: fn(&mut Emulator, &str) -> Result<Weights>;
        Emulator::warnings: fn(&Emulator) -> Vec<String>;
        Emulator::cycle: fn(&Emulator) -> u64;
        Emulator::tick: fn(&Emulator) -> u64;
        Emulator::ticks: fn(&Emulator) -> u64;
        Emulator::tick_s: fn(&Emulator) -> f64;
        Emulator::clock_hz: fn(&Emulator) -> f64;
        Emulator::feed_frames: fn(&mut Emulator, [usize; 3], &[u8]) -> Result<()>;
        Emulator::feed_events: fn(&mut Emulator, Vec<(i64, u16, u16, bool)>) -> Result<()>;
        Emulator::feed_raster: fn(&mut Emulator, &str, &[usize], &[u32]) -> Result<()>;
        Emulator::load_weights: fn(&mut Emulator, &str, &[(u32, u32, i8)]) -> Result<()>;
        Emulator::reset: fn(&mut Emulator) -> Result<()>;
        Emulator::reset_with: fn(&mut Emulator, &Setup) -> Result<()>;
        Emulator::snapshot: fn(&mut Emulator) -> Snapshot;
        Emulator::restore: fn(&mut Emulator, &Snapshot) -> Result<()>;
        Snapshot::tick: fn(&Snapshot) -> u64;
        Snapshot::as_bytes: fn(&Snapshot) -> &[u8];
        Snapshot::from_bytes: fn(Vec<u8>) -> Result<Snapshot>;
        Snapshot::save: fn(&Snapshot, PathBuf, bool) -> Result<()>;
        Snapshot::load: fn(PathBuf) -> Result<Snapshot>;
        Setup::with_raster: fn(Setup, &str, &[usize], Vec<u32>) -> Setup;
        Setup::with_spikes: fn(Setup, &str, Vec<(f64, u32)>) -> Setup;
        Dataset::open: fn(&Path) -> Result<Dataset>;
        Samples::count: fn(&Dataset) -> usize;
        Samples::sample: fn(&Dataset, usize, Setup) -> Result<(Setup, u32)>;
        Samples::name: fn(&Dataset, usize) -> Option<String>;
        Samples::files: fn(&Dataset) -> Vec<PathBuf>;
        Evaluation::accuracy: fn(&Evaluation) -> f64;
        Evaluation::predictions: fn(&Evaluation) -> Vec<Option<u32>>;
        Imported::setup: fn(&Imported) -> Setup;
        RandomCases::new: fn(u32) -> RandomCases;
        Run::population: for<'a> fn(&'a Run, &str) -> Option<&'a Activity>;
        Run::clock_hz: fn(&Run) -> f64;
        Run::report_html: fn(&Run) -> Option<String>;
        Run::weights: fn(&Run, &str) -> Result<Weights>;
        ProbeTrace::column: fn(&ProbeTrace, &str) -> Option<Vec<f64>>;
        Check::report_html: fn(&Check) -> String;
        Check::junit_xml: fn(&Check) -> String;
        Severity::name: fn(Severity) -> &'static str;
        Sweep::new: fn(&Setup) -> Result<Sweep>;
        Sweep::with_seeds: fn(Sweep, usize) -> Result<Sweep>;
        Sweep::with_chips: fn(Sweep, usize) -> Result<Sweep>;
        Sweep::with_corners: fn(Sweep) -> Result<Sweep>;
        Sweep::with_check: fn(Sweep) -> Sweep;
        Sweep::files: fn(&Sweep) -> Result<Vec<(PathBuf, Vec<u8>)>>;
        Sweep::run_point: fn(&Sweep, usize, Option<Listener>) -> Result<SweepRow>;
        SweepRow::measure: fn(&SweepRow, &str) -> Option<f64>;
        SweepRow::to_json: fn(&SweepRow) -> String;
        SweepTable::to_csv: fn(&SweepTable) -> String;
        SweepTable::report_html: fn(&SweepTable) -> String;
        Bench::new: fn(PathBuf) -> Bench;
        Comparison::first_divergence: fn(&Comparison) -> Option<&Agreement>;
        Comparison::report_html: fn(&Comparison) -> String;
        Calibration::to_toml: fn(&Calibration) -> String;
        Calibration::report_html: fn(&Calibration) -> String;
        Reproduction::report_html: fn(&Reproduction) -> String;
        Reproduced::passed: fn(&Reproduced) -> bool;
        Measure::passed: fn(&Measure) -> bool;
        Inspection::save_picture: fn(&mut Inspection, &Path, bool) -> Result<()>;
    };
    let _: (Vec<Spike>, Vec<&str>) = (chip.spikes().collect(), chip.populations().collect());
    let _: (usize, Vec<Vec<(String, String)>>) = (sweep.points().len(), sweep.points().collect());
    let _ = setup.with("key", "text").with_file("a.csv", "text").with_frames([1, 1, 1], &[0][..]);
    let _ = (Setup::new("a.toml"), Setup::from_text("a.toml", ""), Bench::new("a.toml"));
    let _ = [Engine::Fast, Engine::Reference];
    let _ = [Reset::Value, Reset::Subtract];
    let _ = [Severity::Error, Severity::Warning, Severity::Waived];
    let _ = [ErrorKind::Configuration, ErrorKind::Input, ErrorKind::Output, ErrorKind::Interrupted, ErrorKind::Tool];
}

fn measures() -> Vec<&'static str> {
    use spikewright::measures::*;
    type Traces<'a> = &'a [Vec<f64>];
    let _ = functions! {
        Spectrum::of: fn(&[f64], f64, usize) -> Option<Spectrum>;
        Spectrum::peak: fn(&Spectrum, RangeInclusive<f64>) -> Option<f64>;
    };
    let functions = functions! {
        binned_counts: fn(&[f64], Range<f64>, f64) -> Option<Vec<f64>>;
        binned_rates: fn(&[f64], usize, Range<f64>, f64) -> Option<Vec<f64>>;
        decoded_position: fn(&[f64], usize, f64) -> Option<[f64; 2]>;
        dominant_frequency: fn(&[f64], f64, RangeInclusive<f64>) -> Option<f64>;
        fano_factor: fn(&[f64]) -> Option<f64>;
        fit_readout: fn(Traces, Traces) -> Option<Vec<Vec<f64>>>;
        fit_sine: fn(&[f64], f64, f64) -> Option<Sine>;
        isi_cv: fn(&[f64]) -> Option<f64>;
        ks_distance: fn(&[f64], fn(f64) -> f64) -> Option<f64>;
        lag: fn(&[f64], &[f64], f64, f64) -> Option<f64>;
        linear_fit: fn(&[f64], &[f64]) -> Option<Line>;
        low_pass: fn(&[f64], f64, f64) -> Option<Vec<f64>>;
        mean: fn(&[f64]) -> Option<f64>;
        mean_pairwise_correlation: fn(Traces) -> Option<f64>;
        mean_rate: fn(u64, usize, f64) -> Option<f64>;
        median: fn(&[f64]) -> Option<f64>;
        nmse: fn(&[f64], &[f64]) -> Option<f64>;
        pearson: fn(&[f64], &[f64]) -> Option<f64>;
        phase_lag: fn(&[f64], &[f64], f64, f64) -> Option<f64>;
        read_out: fn(Traces, &[f64]) -> Option<Vec<f64>>;
        readout_nmse: fn(Traces, Traces, Traces) -> Option<f64>;
        rise_time: fn(&[f64], f64, f64, f64, f64) -> Option<f64>;
        torus_distance: fn([f64; 2], [f64; 2]) -> f64;
        torus_offset: fn([f64; 2], [f64; 2]) -> [f64; 2];
        variance: fn(&[f64]) -> Option<f64>;
    };
    let types = types! {
        Line: [Copy, Debug, PartialEq] { slope: f64, intercept: f64, r_squared: Option<f64> }
        Sine: [Copy, Debug, PartialEq] { mean: f64, amplitude: f64, phase_rad: f64 }
        Spectrum: [Clone, Debug, PartialEq] { frequency_step: f64, power: Vec<f64> }
    };
    [&functions[..], &types].concat()
}

/// The names that a module's `pub use` lines export, sorted.
fn exported(source: &str) -> Vec<&str> {
    let lists = source.split("\npub use ").skip(1).map(|line| line.split(';').next().unwrap().rsplit("::").next());
    let mut names: Vec<_> = lists.flatten().flat_map(|list| list.split([',', '{', '}'])).map(str::trim).collect();
    names.retain(|name| !name.is_empty());
    names.sort_unstable();
    names
}

#[test]
fn every_exported_name_is_held_here_and_no_other() {
    let mut held = [commands(), options(), results(), vec!["Outcome", "Result", "Samples", "measures"]].concat();
    held.sort_unstable();
    assert_eq!(exported(include_str!("../src/lib.rs")), held);

    let mut held = measures();
    held.sort_unstable();
    assert_eq!(exported(include_str!("../../analysis/src/measures/mod.rs")), held);
}
