//! The steps of an import.

use std::path::Path;

use spikewright_command::disk::Guard;
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_emulator::input::require;
use spikewright_emulator::warnings;

use crate::fold::{Budget, Network, TimeStep, fold};
use crate::imported::Imported;
use crate::nir::Graph;
use crate::notes::Notes;
use crate::options::{ImportOptions, Reset};
use crate::write::{FIRMWARE, Fitted, Plan, fit};

/// Turns a NIR file into firmware that compiles, with a chip that holds it.
pub fn import_nir(path: &Path, options: ImportOptions) -> Result<Imported> {
    if let Some(dt_s) = options.dt_s.filter(|&dt_s| !(dt_s.is_finite() && dt_s > 0.0)) {
        return Err(Error::usage(format_args!("the time step is {dt_s}, and must be above zero")));
    }
    require(path)?;
    let (graph, mut notes) = (Graph::read(path)?, Notes::default());
    let step = TimeStep::choose(&graph, options.dt_s, &mut notes);
    let network = fold(&graph, step, &mut Budget::new(), &mut notes)?;
    drop(graph);
    let source = path.file_name().unwrap_or_default().to_string_lossy();
    let reset = options.reset.unwrap_or_else(|| assume_reset(&network, &source, &mut notes));
    let folder = options.out.clone().unwrap_or_default();
    let plan = Plan { network: &network, source: &source, tick_s: step.tick_s, reset };
    let fitted = fit(&plan, &options, &folder, &mut notes)?;
    warn_of_losses(&fitted, &mut notes);

    let guard = Guard::new(fitted.inputs.iter().cloned().chain([path.to_owned()]), options.force);
    if let Some(folder) = guard.folder(options.out.as_deref(), &Vec::from_iter(fitted.files.keys())).claim()? {
        // The firmware comes last, so that a folder that has one is whole.
        let (firmware, others): (Vec<_>, Vec<_>) = fitted.files.iter().partition(|(name, _)| *name == FIRMWARE);
        others.into_iter().chain(firmware).try_for_each(|(name, bytes)| folder.write(name, bytes))?;
    }
    Ok(Imported { source: source.into_owned(), out: options.out, reset, fitted, notes })
}

fn assume_reset(network: &Network, source: &str, notes: &mut Notes) -> Reset {
    if network.layers.iter().filter_map(|layer| layer.neurons.as_ref()).any(|neurons| neurons.threshold.is_some()) {
        let others = "Sinabs and snnTorch subtract the threshold by default, which needs --reset subtract";
        notes.assume(format!("that a spike sets the membrane to v_reset, as NIR defines it; {others}"));
        if source.to_lowercase().contains("subtract") {
            notes.warn("the file's name speaks of subtraction, which its graph cannot say: give --reset".to_owned());
        }
    }
    Reset::Value
}

fn warn_of_losses(Fitted { links, program, .. }: &Fitted, notes: &mut Notes) {
    for link in links.iter().filter(|link| link.rounding.clipped > 0) {
        notes.warn(format!("{} weights from `{}` to `{}` were clipped", link.rounding.clipped, link.from, link.to));
    }
    let mut dpis = program.image.cores.iter().flat_map(|core| &core.registers).flat_map(|neuron| &neuron.dpis);
    if dpis.any(|dpi| dpi.nonlinear.is_some()) {
        notes.warn(
            "this chip's DPIs are nonlinear, and the network's synapses are linear: expect other spikes".to_owned(),
        );
    }
    warnings::of_firmware(program).for_each(|warning| notes.warn(warning));
}
