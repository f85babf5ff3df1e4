//! `spikewright compare`.

use spikewright_command::disk::owners::{REPORT, SUMMARY};
use spikewright_command::{Outcome, Result};

use crate::bench::{Bench, BenchOptions};
use crate::comparison::Comparison;
use crate::plan::Plan;
use crate::recorded::Recorded;

/// Runs a bench's firmware beside each of its circuit's runs.
pub fn compare(bench: &Bench, mut options: BenchOptions<'_>) -> Result<Comparison> {
    let plan = Plan::load(bench)?;
    let recordings = plan.runs.iter().map(|run| Recorded::load(&plan, run)).collect::<Result<Vec<_>>>()?;
    let folder = options.claim(plan.files.clone(), &[SUMMARY, REPORT])?;
    let comparison = Comparison::new(&plan, &recordings, &[], |done| options.report(done, plan.runs.len() as u64))?;
    if let Some(folder) = folder {
        folder.write(SUMMARY, comparison.to_json() + "\n")?;
        folder.write(REPORT, comparison.report_html())?;
    }
    Ok(comparison)
}
