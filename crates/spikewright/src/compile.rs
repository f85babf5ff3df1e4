//! Compiling without running.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Map, json};
use spikewright_command::text::{columns, si};
use spikewright_command::{Error, ErrorInternals, Listener, Outcome, Result, stamped};
use spikewright_compiler::{Dimension, Program, Projection, Quantisation, ResourceUse};
use spikewright_emulator::{Setup, SetupInternals, image, warnings};
use spikewright_image::MemoryUse;
use spikewright_report::{grouped, significant};

use crate::bias_list;
use crate::rtl::export::{self, Written};
use crate::rtl::memory_list;

/// A firmware that fits its chip: what it uses, and how each setting was rounded.
pub struct Compiled {
    name: String,
    program: Arc<Program>,
    /// Whether the program was loaded from an image, and so has no settings.
    is_image: bool,
    warnings: Vec<String>,
    written: Option<Written>,
}

/// What to write of a compiled firmware.
#[derive(Default)]
#[non_exhaustive]
pub struct CompileOptions<'a> {
    /// The folder for the image, with its register map, its biases and the bits of its memories.
    pub out: Option<PathBuf>,
    /// Whether earlier results there may be replaced.
    pub force: bool,
    /// Adds the whole run's stimulus and expected output, with the RTL and a testbench.
    pub vectors: bool,
    /// Hears of progress through the run's input. Breaking ends the work with `ErrorKind::Interrupted`.
    pub on_progress: Option<Listener<'a>>,
}

/// Compiles a firmware.
pub fn compile(setup: &Setup) -> Result<Compiled> {
    compile_with(setup, CompileOptions::default())
}

/// Compiles a firmware, and writes its image out for [`crate::run`] or a hardware testbench.
pub fn compile_with(setup: &Setup, options: CompileOptions<'_>) -> Result<Compiled> {
    if options.vectors && options.out.is_none() {
        return Err(Error::usage("test vectors need a folder").with_remedy("add --out DIR"));
    }
    let CompileOptions { out, force, vectors, on_progress } = options;
    let prepared = setup.prepare()?;
    let program = Arc::clone(&prepared.program);
    let written = out.map(|out| export::write((setup, prepared), &out, force, vectors, on_progress)).transpose()?;
    let warnings = warnings::of_firmware(&program).chain(written.iter().flat_map(|it| it.warnings.clone())).collect();
    let is_image = spikewright_image::find(setup.path()).is_some();
    Ok(Compiled { name: setup.name(), is_image, warnings, program, written })
}

impl Outcome for Compiled {
    fn to_json(&self) -> String {
        let program = &*self.program;
        let resource = |it: &ResourceUse| {
            let core = it.core.map(|at| [at.x, at.y]);
            (it.resource.name().to_owned(), json!({"used": it.used, "capacity": it.capacity, "core": core}))
        };
        let pulse_s = |it: &Projection| f64::from(it.pulse_cycles) / program.chip.clock_hz;
        let projection = |it: &Projection| {
            let Projection { synapses, step, clipped, zeroed, worst_error, .. } = it;
            let unit = it.dimension.unit();
            let entry = json!({"synapses": synapses, "step": step, "unit": unit, "clipped": clipped, "zeroed": zeroed, "worst_error": worst_error, "pulse_seconds": pulse_s(it), "unit_amperes": it.unit_na.map(bias_list::amperes)});
            (it.name.clone(), entry)
        };
        let quantisation = |it: &Quantisation| json!({"key": it.origin.key(), "unit": it.dimension.unit(), "asked": it.asked, "got": it.got, "relative": it.relative});
        let cores = program.cores.iter().zip(&program.biases).map(|(it, biases)| {
            json!({"core": [it.at.x, it.at.y], "neurons": it.neurons, "synapses": it.synapses, "rows": it.rows, "banks": it.banks, "biases": bias_list::json(biases)})
        });
        let object = json!({
            "firmware": self.name,
            "chip": program.chip.name,
            "seed": program.seed,
            "tick_cycles": program.image.tick_cycles,
            "resources": program.resources.iter().map(resource).collect::<Map<_, _>>(),
            "projections": program.projections.iter().map(projection).collect::<Map<_, _>>(),
            "quantisation": program.quantisations.iter().map(quantisation).collect::<Vec<_>>(),
            "cores": cores.collect::<Vec<_>>(),
            "memories": memory_list::json(&self.memories()),
            "image_hash": spikewright_image::hash(&program.image),
            "files": self.written.as_ref().map_or(&[][..], |it| &it.files),
            "vector_cycles": self.written.as_ref().and_then(|it| it.vector_cycles),
        });
        stamped(object, &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Compiled {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe(out)?;
        writeln!(out, "\nThe image's hash is {}.", spikewright_image::hash(&self.program.image))?;
        let Some(Written { folder, files, vector_cycles, .. }) = &self.written else { return Ok(()) };
        writeln!(out, "\n{} has {}.", folder.display(), files.join(", "))?;
        writeln!(out, "To emulate the image: spikewright run {}", folder.display())?;
        let Some(cycles) = vector_cycles.map(grouped) else { return Ok(()) };
        writeln!(out, "The vectors cover {cycles} cycles. There, run: iverilog -g2012 -o bench -c files.f && vvp bench")
    }
}

impl Compiled {
    fn memories(&self) -> Vec<MemoryUse> {
        spikewright_image::memories(&self.program.image, &image::sizes(&self.program.chip))
    }

    fn describe(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let program = &*self.program;
        let (used, cores) = (program.cores.iter().filter(|core| core.neurons > 0).count(), program.cores.len());
        let (tick, cycles) = (si(program.tick_s, "s"), grouped(program.image.tick_cycles.into()));
        writeln!(
            out,
            "{} fits {}, on {used} of {cores} cores. A tick of {tick} is {cycles} cycles.\n",
            self.name, program.chip.name
        )?;
        let resources = program.resources.iter().map(|it| {
            let core = it.core.map(|at| format!("({}, {})", at.x, at.y)).unwrap_or_default();
            [it.resource.name().to_owned(), grouped(it.used), grouped(it.capacity), core]
        });
        columns(out, ["Resource", "Most used", "Capacity", "In core"], resources)?;
        memory_list::describe(&self.memories(), out)?;
        if self.is_image {
            return Ok(());
        }
        if !program.projections.is_empty() {
            let projections = program.projections.iter().map(|it| {
                let [step, error] = [it.step, it.worst_error].map(|value| it.dimension.show(value));
                let pulse = si(f64::from(it.pulse_cycles) / program.chip.clock_hz, "s");
                [it.name.clone(), grouped(it.synapses), pulse, step, error, grouped(it.clipped), grouped(it.zeroed)]
            });
            writeln!(out)?;
            columns(out, ["Projection", "Synapses", "Pulse", "Step", "Worst error", "Clipped", "Zeroed"], projections)?;
        }
        bias_list::describe(program, out)?;
        if program.quantisations.is_empty() {
            return writeln!(out, "\nThe registers hold every setting exactly.");
        }
        let quantisations = program.quantisations.iter().map(|it| {
            let [asked, got] = [it.asked, it.got].map(|value| match it.dimension {
                Dimension::CURRENT => bias_list::readable(value),
                other => other.show(value),
            });
            [it.origin.key().to_owned(), asked, got, significant(100.0 * it.relative, 2)]
        });
        writeln!(out)?;
        columns(out, ["Rounded setting", "Asked", "On chip", "Error (%)"], quantisations)
    }
}
