//! A bench file, read into checked values.

use std::path::PathBuf;

use spikewright_compiler::document::{Node, Origin, Table};
use spikewright_compiler::{Dimension, Disk, Files, Firmware, Noted, Override, Problem, Result, load_calibration};
use spikewright_emulator::{Setup, SetupInternals, parse_overrides};

use crate::bench::Bench;
use crate::parameter::{Parameter, one_or_more};
use crate::signals::{Check, Input};
use crate::source::{Source, Sources};

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "firmware", "set", "calibration", "data", "start", "from", "until", "threshold", "glitch", "runs", "inputs", "signals",
    "fit", "seed", "evaluations", "search",
];

const EVALUATIONS_PER_PARAMETER: u64 = 500;

#[derive(Debug)]
pub(super) struct Plan {
    pub name: String,
    pub origin: Origin,
    /// The firmware and the engine.
    pub setup: Setup,
    /// The bench's own settings, and then its calibration's.
    pub settings: Vec<Override>,
    pub runs: Vec<RunPlan>,
    pub sources: Vec<Source>,
    pub inputs: Vec<Input>,
    pub checks: Vec<Check>,
    pub parameters: Vec<Parameter>,
    /// Whether the fit descends from the nominal values, and doesn't search the whole box.
    pub is_local: bool,
    pub seed: u64,
    pub evaluations: u64,
    /// Every file that its runs read.
    pub files: Vec<PathBuf>,
}

/// One simulation of the circuit. Times are on its clock.
#[derive(Debug)]
pub(super) struct RunPlan {
    pub name: String,
    pub files: Vec<(PathBuf, Origin)>,
    pub step: Option<usize>,
    /// The run's own settings, and then the user's.
    pub settings: Vec<Override>,
    /// The time of the chip's cycle 0.
    pub start_s: f64,
    pub from_s: f64,
    pub until_s: Option<f64>,
    /// A calibration sees nothing after this.
    pub fit_until_s: f64,
    pub origin: Origin,
}

impl Plan {
    pub fn load(bench: &Bench) -> spikewright_command::Result<Self> {
        let files = Noted::new(&Disk);
        let mut root = Node::load(&bench.path, &files)?;
        let mut overrides = Vec::new();
        for setting in parse_overrides(&bench.overrides)? {
            match setting.within("bench") {
                Some(setting) => setting.apply(&mut root)?,
                None => overrides.push(setting),
            }
        }
        let mut plan = Self::read(root.table(KEYS)?, bench, &overrides, &files)?;
        for run in &plan.runs {
            // A firmware that doesn't load is reported when it is run.
            _ = Firmware::load_from(plan.setup.path(), &files, &[&plan.settings[..], &run.settings].concat());
            plan.files.extend(run.files.iter().map(|(path, _)| path.clone()));
        }
        plan.files.extend(files.into_paths());
        Ok(plan)
    }

    fn read(top: Table<'_>, bench: &Bench, overrides: &[Override], files: &dyn Files) -> Result<Self> {
        let setup = bench.setup(top.require("firmware", "\"synapse.toml\"")?.path()?, Some(1));
        let mut settings = top.or("set", Vec::new(), Node::overrides)?;
        settings.extend(top.or("calibration", Vec::new(), |node| load_calibration(node, files))?);
        let data = bench.data.clone().or(top.optional("data", Node::path)?);
        let runs = some(top, "runs", "{ first = { files = \"tran.raw\" } }")?;
        let runs = runs.into_iter().map(|(name, node)| RunPlan::read(name, node, top, data.as_ref(), overrides));

        let mut sources = Sources { defaults: top, list: Vec::new() };
        let inputs = top.or("inputs", Vec::new(), Node::named)?;
        let inputs = inputs.into_iter().map(|(_, node)| Input::read(node, &mut sources)).collect::<Result<_>>()?;
        let checks =
            some(top, "signals", "{ v = { signal = \"v(mem)\", probe = \"cell.membrane\", nrmse = \"1%\" } }")?;
        let checks = checks.into_iter().map(|(name, node)| Check::read(name, node, &mut sources));
        let checks = checks.collect::<Result<_>>()?;

        let parameters = top.or("fit", Vec::new(), Parameter::read_all)?;
        let evaluations = EVALUATIONS_PER_PARAMETER * parameters.len() as u64;
        Ok(Self {
            name: bench.path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            origin: top.origin().clone(),
            runs: runs.collect::<Result<_>>()?,
            sources: sources.list,
            is_local: top.or("search", false, |node| node.choice(&[("global", false), ("local", true)]))?,
            seed: top.or("seed", 0, |node| node.integer(0..=u64::MAX))?,
            evaluations: top.or("evaluations", evaluations, |node| node.integer(1..=100_000_000))?,
            setup,
            settings,
            inputs,
            checks,
            parameters,
            files: Vec::new(),
        })
    }
}

/// A section that must name something: a bench that compares nothing would pass whatever the circuit did.
fn some<'a>(top: Table<'a>, key: &str, example: &str) -> Result<Vec<(&'a str, &'a Node)>> {
    let node = top.require(key, example)?;
    Some(node.named()?).filter(|named| !named.is_empty()).ok_or_else(|| {
        node.origin().error(
            Problem::MissingKey,
            format!("`{key}` is empty"),
            "at least one",
            format!("{key} = {example}"),
        )
    })
}

impl RunPlan {
    fn read(name: &str, node: &Node, top: Table<'_>, data: Option<&PathBuf>, overrides: &[Override]) -> Result<Self> {
        let table = node.table(&["files", "step", "set", "start", "from", "until", "held_out", "fit_until"])?;
        let file = |node: &Node| {
            let path = data.map_or_else(|| node.path(), |folder| Ok(folder.join(node.text()?)))?;
            Ok((path, node.origin().clone()))
        };
        let time = |key, earliest_s: f64| {
            let node = table.get(key).or(top.get(key));
            node.map(|node| node.quantity_in(Dimension::TIME, earliest_s..=1e9)).transpose()
        };
        let start_s = time("start", -1e9)?.unwrap_or(0.0);
        let from_s = time("from", start_s)?.unwrap_or(start_s);
        let fit_until_s = match table.at_most_one_of(&["held_out", "fit_until"])? {
            Some(("held_out", node)) if node.switch()? => f64::NEG_INFINITY,
            _ => time("fit_until", from_s)?.unwrap_or(f64::INFINITY),
        };
        Ok(Self {
            name: name.to_owned(),
            files: one_or_more(table.require("files", "\"tran.raw\"")?)?.iter().map(file).collect::<Result<_>>()?,
            step: table.optional("step", |node| node.integer(1..=u32::MAX as usize))?,
            settings: [&table.or("set", Vec::new(), Node::overrides)?, overrides].concat(),
            until_s: time("until", from_s)?,
            origin: node.origin().clone(),
            start_s,
            from_s,
            fit_until_s,
        })
    }
}
