//! Finds firmware and a chip that fit each other, by compiling drafts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_compiler::{Disk, Firmware, Options, Overlay, Problem, Program, compile};

use super::chip::Sizes;
use super::firmware::{Plan, Writer, Written};
use super::layout::Layout;
use crate::fold::{Map, Network};
use crate::notes::Notes;
use crate::options::ImportOptions;

pub(crate) const FIRMWARE: &str = "firmware.toml";
const CHIP: &str = "chip.toml";
/// The built-in chip that a sized one is like.
const TEMPLATE: &str = "mesh-1x1";
/// The most banks for one link: on the first try, and if the chip hasn't room for that.
const BANKS: [usize; 2] = [3, 1];
/// The multiples of the least number of cores that are tried. More cores have more banks.
const SPREADS: [usize; 3] = [1, 4, 16];
const MOST_SYNAPSES: usize = 1 << 28;

/// Firmware that compiles.
pub(crate) struct Fitted {
    /// The firmware and every file that it names, by their paths from its folder.
    pub files: BTreeMap<String, Vec<u8>>,
    pub links: Vec<Written>,
    pub program: Program,
    /// The files of the chip model, if it was given.
    pub inputs: Vec<PathBuf>,
}

pub(crate) fn fit(plan: &Plan<'_>, options: &ImportOptions, folder: &Path, notes: &mut Notes) -> Result<Fitted> {
    let layout = Layout::new(plan.network, options.sensor, notes)?;
    let given = options.chip.as_deref().map(as_named_in_firmware).transpose()?;
    let stub = stub_for(given.as_deref().unwrap_or(TEMPLATE))?;
    check_size(plan, stub.chip().capacity.delay_ticks)?;
    let chip = (given.as_deref().unwrap_or(CHIP), stub.chip());
    let on_banks = |most_banks| -> Result<Fitted> {
        let (draft, links) = Writer { plan, layout: &layout, chip, most_banks }.write()?;
        let mut files = draft.files;
        files.insert(FIRMWARE.to_owned(), draft.text.into_bytes());
        let program =
            if given.is_some() { build(&files, folder) } else { size_chip(plan.network, &mut files, folder) }?;
        Ok(Fitted { files, links, program, inputs: stub.files().to_vec() })
    };
    let explain = |error: Error| match error {
        _ if given.is_some() && does_not_fit(&error) => {
            error.with_remedy("or leave out --chip, to get a chip that holds it")
        }
        _ => error,
    };
    let (fitted, most_banks) =
        first_that_fits(&BANKS, |most_banks| Ok((on_banks(most_banks)?, most_banks))).map_err(explain)?;
    if most_banks != BANKS[0] {
        notes.warn(
            "the chip has no room to give outlying weights a bank of their own, so the rounding is coarser".to_owned(),
        );
    }
    Ok(fitted)
}

/// A chip model's path starts from the firmware's folder, so it is made absolute.
fn as_named_in_firmware(chip: &str) -> Result<String> {
    if !chip.contains(['.', '/', '\\']) {
        return Ok(chip.to_owned());
    }
    let path = std::path::absolute(chip).map_err(|cause| Error::usage(format_args!("--chip {chip}: {cause}")))?;
    Ok(path.display().to_string())
}

/// The least firmware that names a chip, which gives that chip's model.
fn stub_for(chip: &str) -> Result<Firmware> {
    let chip = serde_json::Value::from(chip);
    let text = format!(
        "chip = {chip}\nformat = 1\ntick = '1 ms'\nduration = '1 s'\npopulations.a = {{ size = 1, threshold = 1 }}"
    );
    Ok(Firmware::parse(&text, Path::new("--chip"), &Disk, &[])?)
}

/// Refuses, in the network's own terms, what no draft could mend.
fn check_size(Plan { network, source, .. }: &Plan<'_>, longest_delay: u32) -> Result<()> {
    let mut synapses = 0;
    for link in &network.links {
        let [from, to] = [link.from, link.to].map(|layer| &network.layers[layer].node);
        let refuse =
            |cause| Error::new(ErrorKind::Input, format_args!("{source}: the link from `{from}` to `{to}` {cause}"));
        synapses += if let Map::Convolution(it) = &link.map { it.contacts().min(2 * MOST_SYNAPSES) } else { 0 };
        if synapses > MOST_SYNAPSES {
            return Err(refuse(format!(
                "takes the network past {MOST_SYNAPSES} synapses, which is too large to import"
            )));
        } else if link.delay > longest_delay {
            let refusal = refuse(format!("needs a Delay of {} ticks, and the chip can do {longest_delay}", link.delay));
            return Err(
                refusal.with_remedy("check --dt and the chip's `core.max_delay_ticks`, or train with shorter delays")
            );
        }
    }
    Ok(())
}

/// Adds a chip model to `files`.
fn size_chip(network: &Network, files: &mut BTreeMap<String, Vec<u8>>, folder: &Path) -> Result<Program> {
    first_that_fits(&SPREADS, |spread| {
        let mut build_on = |sizes: Sizes| {
            files.insert(CHIP.to_owned(), sizes.to_toml().into_bytes());
            build(files, folder)
        };
        let ample = Sizes::ample(network, spread);
        let fitted = ample.fitted(&build_on(ample)?);
        build_on(fitted)
    })
}

fn build(files: &BTreeMap<String, Vec<u8>>, folder: &Path) -> Result<Program> {
    let files = Overlay(files.iter().map(|(name, bytes)| (folder.join(name), bytes[..].into())).collect());
    Ok(compile(&Firmware::load_from(&folder.join(FIRMWARE), &files, &[])?, &Options::default())?)
}

fn does_not_fit(error: &Error) -> bool {
    error.diagnostic().is_some_and(|diagnostic| diagnostic.problem == Problem::DoesNotFit)
}

/// The result of the first choice that isn't too much for the chip, or else of the last.
fn first_that_fits<T>(choices: &[usize], mut attempt: impl FnMut(usize) -> Result<T>) -> Result<T> {
    match (attempt(choices[0]), &choices[1..]) {
        (Err(error), later @ [_, ..]) if does_not_fit(&error) => first_that_fits(later, attempt),
        (result, _) => result,
    }
}
