//! Testing the tests: the firmware is broken in each standard way, and the check must notice.

mod remedy;

use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, Listener, Result, workers};
use spikewright_compiler::Mutant;
use spikewright_emulator::{Setup, SetupInternals};

use self::remedy::Candidates;
use crate::finding::Finding;
use crate::judge::Judge;
use crate::rules::Rule;
use crate::running::Trial;

/// What became of one mutant.
pub(crate) struct Fate {
    pub mutant: Mutant,
    /// The first rules that it was found to break. With none, it survived.
    pub caught_by: Vec<&'static str>,
    /// For a survivor, an expectation that the firmware meets and the mutant doesn't, if one was found.
    pub expectation: Option<String>,
}

impl Fate {
    pub fn is_caught(&self) -> bool {
        !self.caught_by.is_empty()
    }

    pub fn finding(&self) -> Option<Finding> {
        let (name, Mutant { part, fault, .. }) = (self.mutant.name(), &self.mutant);
        let remedy = match &self.expectation {
            Some(expectation) => format!("add the expectation {expectation}"),
            None => format!(
                "no usual measure notices it: expect what `{part}` is for, remove it if it has no use, or waive \
                 {{ rule = \"mutant\", only = \"{part}\", fault = \"{}\" }} with a reason",
                fault.name()
            ),
        };
        let finding = Finding::new(Rule::Mutant, &name, format!("the check still passes with the {name}"), remedy);
        (!self.is_caught()).then(|| finding.of(Some(part)).with_fault(*fault))
    }
}

/// Checks every mutant of the firmware, side by side. `trial` is the firmware's own, which passes.
pub(crate) fn try_all(setup: &Setup, judge: &Judge, trial: &Trial, mut listener: Listener<'_>) -> Result<Vec<Fate>> {
    let (firmware, threads) = (setup.load()?, setup.thread_count());
    let (mutants, mut setup) = (firmware.mutants(), setup.clone());
    setup.threads = Some(workers::share(threads, mutants.len()));
    let (candidates, total) = (Candidates::new(&setup, &trial.run), mutants.len() as u64);
    let try_one = |mutant: Mutant, listener: Listener<'_>| {
        let caught_by = judge.first_broken(&setup, &firmware.mutated(&mutant), listener)?;
        let expectation = if caught_by.is_empty() { candidates.that_catches(&mutant, listener)? } else { None };
        Ok(Fate { mutant, caught_by, expectation })
    };
    workers::map(mutants, threads, try_one, |done, _| match asks_to_stop(Some(&mut listener), done, total) {
        true => Err(Error::stopped(format_args!("after {done} of {total} mutants"))),
        false => Ok(()),
    })
}
