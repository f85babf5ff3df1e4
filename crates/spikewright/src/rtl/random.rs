//! Random cases on the RTL and on both engines.

use std::sync::atomic::{AtomicU32, Ordering};

use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, Listener, Result, workers};
use spikewright_emulator::{Setup, SetupInternals, image, rtl_error};
use spikewright_image::Layout;
use spikewright_report::grouped;
use spikewright_rtl::{Coverage, Modes, Options, Outcome, Random, SMALL_CHIPS};

use super::cosim::{CosimOptions, open, run_firmware};
use super::verdict::{Cosim, FILES, Failure};

const MOST_CASES: u32 = 1_000_000;

/// Which random cases to run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RandomCases {
    /// How many. A longer list begins with the cases of a shorter one.
    pub count: u32,
    /// Chooses the list.
    pub seed: u64,
    /// The most cases that run at a time. `None` means as many as the host has cores.
    pub threads: Option<usize>,
}

impl RandomCases {
    /// The first `count` cases of seed 0.
    pub fn new(count: u32) -> Self {
        Self { count, seed: 0, threads: None }
    }
}

/// Does what [`crate::cosim`] does for random images and inputs, and saves the first that fails as an image.
///
/// With a firmware, that runs first and the cases are for its chip. Without one they are for two small chips.
pub fn cosim_random(setup: Option<&Setup>, cases: &RandomCases, mut options: CosimOptions<'_>) -> Result<Cosim> {
    if !(1..=MOST_CASES).contains(&cases.count) {
        let remedy = format!("--random with 1 to {}", grouped(MOST_CASES.into()));
        return Err(Error::usage(format_args!("{} random cases cannot be run", cases.count)).with_remedy(remedy));
    }
    let prepared = setup.map(SetupInternals::prepare).transpose()?;
    let (build, folder) = open(prepared.iter().flat_map(|it| it.inputs.clone()).collect(), &options, &FILES)?;
    let mut random = Random { chips: SMALL_CHIPS.into(), seed: cases.seed };
    let mut cosim = Cosim {
        name: None,
        chip: "small meshes".to_owned(),
        seed: cases.seed,
        rtl: options.rtl.clone(),
        coverage: Coverage::default(),
        cases: None,
        failure: None,
        warnings: Vec::new(),
    };
    if let Some((setup, prepared)) = setup.zip(prepared) {
        let chip = &prepared.program.chip;
        (random.chips, cosim.chip) = (vec![(chip.geometry, chip.capacity.delay_ticks)], chip.name.clone());
        match spikewright_rtl::check_omissions(&prepared.program.image) {
            Ok(()) => {
                cosim = Cosim {
                    seed: cases.seed,
                    ..run_firmware(setup, prepared, (&build, folder.as_ref()), &mut options)?
                }
            }
            Err(cause) => cosim.warnings.push(format!("the firmware itself did not run: {cause}")),
        }
    }
    cosim.cases = Some(0);
    if cosim.failure.is_some() {
        return cosim.finish(folder);
    }

    for (place, Outcome { difference, coverage }) in (0..).zip(run_cases(&random, cases, &build, options.on_progress)?)
    {
        cosim.coverage += coverage;
        cosim.cases = Some(place + 1);
        if let Some(difference) = difference {
            cosim.failure = Some(Failure::save(difference, Some(package(&random, place, &build)), folder.as_ref())?);
            return cosim.finish(folder);
        }
    }
    let longest_delay = random.chips.iter().map(|&(_, stages)| stages).fold(0, u32::max);
    for (mode, parameter) in Modes::all(longest_delay).missing_from(&build.sources) {
        cosim.warnings.push(format!("no case had {mode}, because the top module has no parameter {parameter}"));
    }
    cosim.finish(folder)
}

/// Each case's outcome in order, at least up to the first that fails.
fn run_cases(
    random: &Random,
    cases: &RandomCases,
    build: &Options,
    mut listener: Option<Listener<'_>>,
) -> Result<impl Iterator<Item = Outcome> + use<>> {
    let first_failure = AtomicU32::new(u32::MAX);
    let run = |place: u32, _: Listener<'_>| {
        if place > first_failure.load(Ordering::Relaxed) {
            return Ok(None);
        }
        let (case, _, build) = random.case(place, build);
        let outcome = spikewright_rtl::cosim(&case.image, &case.inputs, &build).map_err(rtl_error)?;
        if outcome.difference.is_some() {
            first_failure.fetch_min(place, Ordering::Relaxed);
        }
        Ok(Some(outcome))
    };
    let total = cases.count.into();
    let oversee = |done, _: Option<&_>| match asks_to_stop(listener.as_mut(), done, total) {
        true => Err(Error::stopped(format_args!("after {done} of {total} cases"))),
        false => Ok(()),
    };
    let outcomes = workers::map((0..cases.count).collect(), workers::count(cases.threads), run, oversee)?;
    Ok(outcomes.into_iter().map_while(|outcome| outcome))
}

/// The bytes of a case's image, with its input.
fn package(random: &Random, place: u32, build: &Options) -> Vec<u8> {
    let (case, aim, build) = random.case(place, build);
    let name = format!("random case {} of seed {}, for {aim}", place + 1, random.seed);
    image::pack_case(&name, case.image, case.inputs, build.capacities.modes.delay_stages).to_bytes(Layout::default())
}
