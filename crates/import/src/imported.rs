//! What an import gives, and how it is shown.

use std::fmt;
use std::path::PathBuf;

use serde_json::{Map, Value, json};
use spikewright_command::text::{columns, si};
use spikewright_command::{Outcome, stamped};
use spikewright_emulator::Setup;
use spikewright_report::{grouped, significant};

use crate::notes::Notes;
use crate::options::Reset;
use crate::write::{FIRMWARE, Fitted, Written};

/// A trained network as firmware.
#[non_exhaustive]
pub struct Imported {
    /// The name of the network's file.
    pub(crate) source: String,
    pub(crate) out: Option<PathBuf>,
    pub(crate) reset: Reset,
    pub(crate) fitted: Fitted,
    pub(crate) notes: Notes,
}

impl Imported {
    /// The firmware, ready to run: from its folder, or from memory if it has none.
    pub fn setup(&self) -> Setup {
        match self.firmware() {
            Some(path) => Setup::new(path),
            None => self
                .fitted
                .files
                .iter()
                .fold(Setup::new(FIRMWARE), |setup, (name, bytes)| setup.with_file(name, &bytes[..])),
        }
    }

    fn firmware(&self) -> Option<PathBuf> {
        self.out.as_ref().map(|out| out.join(FIRMWARE))
    }

    fn synapses(&self, link: &Written) -> u64 {
        link.projections.iter().filter_map(|name| self.fitted.program.projection(name)).map(|it| it.synapses).sum()
    }

    /// The neurons and the synapses.
    fn totals(&self) -> (u64, u64) {
        let cores = &self.fitted.program.cores;
        (cores.iter().map(|core| core.neurons).sum(), cores.iter().map(|core| core.synapses).sum())
    }
}

impl Outcome for Imported {
    fn to_json(&self) -> String {
        let (program, (neurons, synapses)) = (&self.fitted.program, self.totals());
        let layer = |link @ Written { from, to, delay_ticks, projections, rounding }: &Written| {
            json!({
                "from": from, "to": to, "delay_ticks": delay_ticks, "projections": projections,
                "synapses": self.synapses(link), "weights": rounding.weights, "steps": rounding.steps,
                "error": rounding.error, "worst_error": rounding.worst_error,
                "zeroed": rounding.zeroed, "clipped": rounding.clipped,
            })
        };
        let populations = program.populations.iter();
        let populations =
            populations.map(|it| (it.name.clone(), json!({"neurons": it.addresses.len(), "shape": it.shape.axes()})));
        let name = |place: usize| program.populations[place].name.as_str();
        let object = json!({
            "network": self.source,
            "firmware": self.firmware().map(|path| path.display().to_string()),
            "files": Vec::from_iter(self.fitted.files.keys()),
            "chip": program.chip.name,
            "tick_s": program.tick_s,
            "reset": self.reset.name(),
            "input": program.classifier.map(|it| name(it.input)),
            "output": program.classifier.map(|it| name(it.output)),
            "neurons": neurons,
            "synapses": synapses,
            "populations": populations.collect::<Map<_, _>>(),
            "layers": self.fitted.links.iter().map(layer).collect::<Value>(),
            "assumptions": self.notes.assumptions,
        });
        stamped(object, &self.notes.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }
}

impl fmt::Display for Imported {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (program, (neurons, synapses)) = (&self.fitted.program, self.totals());
        let (geometry, tick) = (program.chip.geometry, si(program.tick_s, "s"));
        write!(out, "{}: {} neurons and {} synapses ", self.source, grouped(neurons), grouped(synapses))?;
        writeln!(
            out,
            "on {} ({}x{} cores), with a tick of {tick}\n",
            program.chip.name, geometry.width, geometry.height
        )?;
        let row = |link @ Written { from, to, rounding, .. }: &Written| {
            let steps: Vec<_> = rounding.steps.iter().map(|&step| significant(step, 3)).collect();
            [
                format!("{from} -> {to}"),
                link.delay_ticks.to_string(),
                grouped(self.synapses(link)),
                steps.join(" + "),
                format!("{:.1}%", 100.0 * rounding.error),
                format!("{} of {}", grouped(rounding.zeroed as u64), grouped(rounding.weights as u64)),
            ]
        };
        columns(
            out,
            ["Layer", "Delay", "Synapses", "Step", "Rounding", "Zeroed weights"],
            self.fitted.links.iter().map(row),
        )?;
        if !self.notes.assumptions.is_empty() {
            writeln!(out, "\nThe file doesn't say everything, so the import assumed:")?;
        }
        self.notes.assumptions.iter().try_for_each(|assumption| writeln!(out, "  - {assumption}"))?;
        let Some(firmware) = self.firmware() else { return Ok(()) };
        writeln!(out, "\nWrote {0}. Next:\n  spikewright evaluate {0} --dataset LABELS.csv", firmware.display())
    }
}
