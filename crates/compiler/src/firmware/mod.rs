//! A firmware file, read into checked values. Nothing here depends on the seed.

pub(crate) mod camera;
pub(crate) mod classifier;
pub(crate) mod contacts;
pub(crate) mod convolution;
pub(crate) mod delay;
pub(crate) mod dpi;
pub(crate) mod expectation;
mod named;
pub(crate) mod neuron;
pub(crate) mod population;
pub(crate) mod probe;
pub(crate) mod projection;
pub(crate) mod sign_off;
pub(crate) mod stimulus;
pub(crate) mod write;

use std::path::{Path, PathBuf};

use spikewright_formats::recording;

use self::camera::{CameraSpec, DefaultInput};
use self::classifier::Classifier;
use self::named::Named;
use self::population::PopulationSpec;
use self::probe::ProbeSpec;
use self::projection::ProjectionSpec;
use self::sign_off::SignOff;
use self::stimulus::StimulusSpec;
use self::write::{Change, WriteSpec};
use crate::document::{Node, Table};
use crate::files::Noted;
use crate::spread::Setting;
use crate::{ChipModel, Disk, Files, Override, Problem, Result, SHIPPED_CHIPS, calibration, chip, scene_files};

const KEYS: &[&str] = &[
    "chip",
    "tick",
    "duration",
    "seed",
    "camera",
    "populations",
    "projections",
    "stimuli",
    "writes",
    "probes",
    "classifier",
    "calibration",
    "expect",
    "balanced",
    "waive",
    "min_yield",
];

/// A firmware with its chip model and every file that it names, ready for [`crate::compile`].
#[derive(Clone, Debug)]
pub struct Firmware {
    pub(crate) chip: ChipModel,
    pub(crate) tick: Setting,
    pub(crate) duration: Setting,
    pub(crate) seed: u64,
    pub(crate) camera: Option<CameraSpec>,
    /// The camera's comes first.
    pub(crate) populations: Vec<PopulationSpec>,
    pub(crate) projections: Vec<ProjectionSpec>,
    pub(crate) stimuli: Vec<StimulusSpec>,
    pub(crate) writes: Vec<WriteSpec>,
    pub(crate) probes: Vec<ProbeSpec>,
    pub(crate) classifier: Option<Classifier>,
    sign_off: SignOff,
    files: Vec<PathBuf>,
}

impl Firmware {
    /// Reads a file from the disk.
    pub fn load(path: &Path, overrides: &[Override]) -> Result<Self> {
        Self::load_from(path, &Disk, overrides)
    }

    /// Reads a file, and those that it names, from `files`.
    pub fn load_from(path: &Path, files: &dyn Files, overrides: &[Override]) -> Result<Self> {
        let noted = Noted::new(files);
        Self::read(Node::load(path, &noted)?, noted, overrides)
    }

    /// Reads `text` as if it were the file at `path`.
    pub fn parse(text: &str, path: &Path, files: &dyn Files, overrides: &[Override]) -> Result<Self> {
        Self::read(Node::parse(text, path)?, Noted::new(files), overrides)
    }

    /// Every file that it stands on, sorted: all that loading read, its data sets' lists of labels, and its default
    /// input's pictures or recording.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The chip that it runs on.
    pub fn chip(&self) -> &ChipModel {
        &self.chip
    }

    /// Its own terms for sign-off.
    pub fn sign_off(&self) -> &SignOff {
        &self.sign_off
    }

    /// Its input and output, if it classifies samples.
    pub fn classifier(&self) -> Option<Classifier> {
        self.classifier
    }

    /// Its own seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Its own duration.
    pub fn duration_s(&self) -> f64 {
        self.duration.value
    }

    /// The shortest duration of whole ticks that covers `seconds`.
    pub fn whole_ticks_s(&self, seconds: f64) -> f64 {
        let tick_s = (self.tick.value * self.chip.clock_hz).round().max(1.0) / self.chip.clock_hz;
        (seconds / tick_s - 1e-6).ceil().max(1.0) * tick_s
    }

    /// The camera port's settings, if it is on. They say how to open a recording.
    pub fn camera(&self) -> Option<&crate::Camera> {
        self.camera.as_ref().map(|spec| &spec.camera)
    }

    fn read(mut root: Node, recorder: Noted<'_>, overrides: &[Override]) -> Result<Self> {
        let files: &dyn Files = &recorder;
        let fitted = calibration::named_by(&root, KEYS, overrides, files)?;
        for setting in fitted.iter().chain(overrides).filter(|setting| setting.within("chip").is_none()) {
            setting.apply(&mut root)?;
        }
        let top = root.table(KEYS)?;
        let chip = read_chip(top.require("chip", "\"mesh-4x4\"")?, files, &fitted, overrides)?;
        let tick = Setting::read(top.require("tick", "\"100 us\"")?, Node::duration)?;
        let duration = Setting::read(top.require("duration", "\"1 s\"")?, Node::duration)?;
        let camera = top.optional("camera", |node| CameraSpec::read(node, duration.value, files))?;

        top.require("populations", "{ exc = { size = 100, threshold = 1 } }")?;
        let mut populations: Vec<_> = camera.iter().flat_map(CameraSpec::populations).collect();
        populations
            .extend(section(top, "populations", |name, node| PopulationSpec::read(name, node, files).map(Some))?);
        check_names_differ(&populations)?;
        let populations = Named::new(populations, |it| &it.name);
        let projections =
            section(top, "projections", |name, node| ProjectionSpec::read(name, node, &populations, files))?;
        let mut projections = Named::new(projections, |it| &it.name);
        let stimuli = section(top, "stimuli", |name, node| StimulusSpec::read(name, node, &populations, files))?;
        let stimuli = Named::new(stimuli, |it| &it.name);
        let writes = top.or("writes", &[][..], Node::list)?.iter();
        let writes =
            writes.map(|node| WriteSpec::read(node, &populations, &projections, files)).collect::<Result<Vec<_>>>()?;
        for write in &writes {
            if let Change::Bank { projection, pulse: Some(_), .. } = write.change {
                projections[projection].own_bank = true;
            }
        }
        let sign_off = SignOff::read(top, &populations, &stimuli, files)?;
        let mut paths = recorder.into_paths();
        paths.extend(sign_off.accuracies.iter().map(|accuracy| accuracy.dataset.clone()));
        Ok(Self {
            seed: top.or("seed", 0, |node| node.integer(0..=u64::MAX))?,
            classifier: top.optional("classifier", |node| Classifier::read(node, &populations))?,
            sign_off,
            stimuli: stimuli.into_parts(),
            writes,
            probes: section(top, "probes", |name, node| {
                ProbeSpec::read(name, node, &populations, &projections).map(Some)
            })?,
            files: with_default_input(paths, camera.as_ref()),
            chip,
            tick,
            duration,
            camera,
            populations: populations.into_parts(),
            projections: projections.into_parts(),
        })
    }
}

fn with_default_input(mut paths: Vec<PathBuf>, camera: Option<&CameraSpec>) -> Vec<PathBuf> {
    match camera.and_then(|spec| spec.camera.default_input.as_ref()) {
        Some(DefaultInput::Scene(scene)) => paths.extend(scene_files(scene)),
        Some(DefaultInput::Recording(path)) => paths.extend(recording::files(path)),
        None => {}
    }
    paths.sort();
    paths.dedup();
    paths
}

/// The chip model's settings apply in this order: its own calibration, the firmware's, its corner, and the user's.
fn read_chip(node: &Node, files: &dyn Files, fitted: &[Override], overrides: &[Override]) -> Result<ChipModel> {
    let mut root = node.linked(SHIPPED_CHIPS, files)?;
    let [fitted, overrides] =
        [fitted, overrides].map(|all| all.iter().filter_map(|setting| setting.within("chip")).collect::<Vec<_>>());
    let own = calibration::named_by(&root, chip::model::KEYS, &[&fitted[..], &overrides].concat(), files)?;
    let chooses = |setting: &&Override| setting.is_under("corner") || setting.is_under("corners");
    for setting in calibration::of_chip(own)?.iter().chain(&fitted).chain(overrides.iter().filter(chooses)) {
        setting.apply(&mut root)?;
    }
    let corner = chip::corners::settings(root.table(chip::model::KEYS)?, files)?;
    corner.iter().chain(&overrides).try_for_each(|setting| setting.apply(&mut root))?;
    ChipModel::read(node.text()?, &root, files)
}

/// Reads each `[key.NAME]`. `read` gives `None` for one that is switched off.
fn section<T>(top: Table<'_>, key: &str, read: impl Fn(&str, &Node) -> Result<Option<T>>) -> Result<Vec<T>> {
    let named = top.or(key, Vec::new(), Node::named)?;
    named.into_iter().filter_map(|(name, node)| read(name, node).transpose()).collect()
}

/// Populations give their names to files, and some file systems ignore case.
fn check_names_differ(populations: &[PopulationSpec]) -> Result<()> {
    let mut seen = std::collections::BTreeSet::new();
    let Some(twin) = populations.iter().find(|population| !seen.insert(population.name.to_lowercase())) else {
        return Ok(());
    };
    let found = format!("the name `{}` is taken by the camera or another population", twin.name);
    Err(twin.origin.error(Problem::BadName, found, "names that differ in more than case", "rename one of them"))
}
