//! The files of a whole sweep's table.

use spikewright_command::disk::Folder;
use spikewright_command::disk::owners::{REPORT, TABLE_CSV, TABLE_JSON};
use spikewright_command::{Outcome, Result};

use crate::table::SweepTable;

pub(crate) const NAMES: [&str; 3] = [TABLE_CSV, TABLE_JSON, REPORT];

/// The JSON comes last, so a folder that has it is whole.
pub(crate) fn write(table: &SweepTable, folder: &Folder) -> Result<()> {
    folder.write(TABLE_CSV, table.to_csv())?;
    folder.write(REPORT, table.report_html())?;
    folder.write(TABLE_JSON, table.to_json() + "\n")
}
