//! Running a sweep's points on all cores.

use std::path::{Path, PathBuf};

use spikewright_command::disk::owners::Owner;
use spikewright_command::disk::{Folder, Guard, durable};
use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Listener, Result, workers};
use spikewright_emulator::SetupInternals;

use crate::files;
use crate::grid::MOST_POINTS;
use crate::header::Header;
use crate::journal::{Journal, Rows};
use crate::points::Sweep;
use crate::row::SweepRow;
use crate::sources::Sources;
use crate::table::SweepTable;

/// Which part of a sweep to run, and where to keep it.
#[derive(Default)]
#[non_exhaustive]
pub struct SweepOptions<'a> {
    /// The folder for the journal, the table and the report.
    pub out: Option<PathBuf>,
    /// Whether earlier results there may be replaced.
    pub force: bool,
    /// Runs only the points that the journal in `out` lacks.
    pub resume: bool,
    /// `(I, N)` runs every `N`th point from the `I`th, counted from 1, and writes only a journal for [`crate::merge`].
    pub shard: Option<(usize, usize)>,
    /// Hears how many points are done. Breaking ends the sweep with [`ErrorKind::Interrupted`].
    pub on_progress: Option<Listener<'a>>,
}

/// Runs a sweep, as many points at a time as its setup has threads.
pub fn sweep(sweep: &Sweep, options: SweepOptions<'_>) -> Result<SweepTable> {
    check(&options)?;
    let sources = Sources::of(sweep)?;
    let header = Header::new(sweep, &sources, options.shard);
    let opened = options.out.as_ref().map(|out| open(out, &header, &sources, &options)).transpose()?;
    let (folder, mut journal, mut rows) =
        opened.map_or((None, None, Rows::new()), |(folder, journal, rows)| (Some(folder), Some(journal), rows));

    let mut sweep = sweep.clone();
    *sweep.setup.overlay() = sources.kept;
    let missing = header.points().filter(|point| !rows.contains_key(point)).collect();
    let new_rows = run_points(sweep, missing, rows.len(), journal.as_mut(), options.on_progress);
    let new_rows = new_rows.map_err(|error| match &journal {
        Some(it) => error.with_remedy(format_args!("carry on with --resume: `{}` has the rows", it.path.display())),
        None => error,
    })?;
    rows.extend(new_rows.into_iter().map(|row| (row.point, row)));
    let table = SweepTable::new(header, rows, options.out, journal.and_then(|journal| journal.warning));
    folder.iter().filter(|_| options.shard.is_none()).try_for_each(|folder| files::write(&table, folder))?;
    Ok(table)
}

fn check(options: &SweepOptions<'_>) -> Result<()> {
    if options.shard.is_some_and(|(which, of)| !(1..=of).contains(&which) || of > MOST_POINTS) {
        Err(Error::usage(format_args!("a shard is I/N, with I from 1 to N, and N up to {MOST_POINTS}")))
    } else if options.out.is_none() && (options.resume || options.shard.is_some()) {
        Err(Error::usage("a journal needs a folder").with_remedy("add --out DIR"))
    } else if options.resume && options.force {
        Err(Error::usage("--resume keeps earlier work, and --force replaces it").with_remedy("give one of them"))
    } else {
        Ok(())
    }
}

/// Claims the folder. A table is removed with the journal that it was made of.
fn open(out: &Path, header: &Header, sources: &Sources, options: &SweepOptions<'_>) -> Result<(Folder, Journal, Rows)> {
    let has_journal = out.join(header.file_name()).exists();
    if has_journal && !options.resume && !options.force {
        let cause = format!("`{}` already exists", out.join(header.file_name()).display());
        let remedy = "carry on with --resume, or start again with --force";
        return Err(Error::new(ErrorKind::Output, cause).with_remedy(remedy));
    }
    let names = if header.shard.is_some() { &[][..] } else { &files::NAMES };
    let guard = Guard::new(sources.inputs.iter().cloned(), options.force)
        .folder(Some(out), names)
        .replacing([out.join(header.file_name())])
        .owned_by(Owner::Sweep, has_journal && options.resume);
    let folder = if header.shard.is_some() { guard.shared() } else { guard }.claim()?.expect("a folder was claimed");
    let (journal, rows) = Journal::open(out, header, options.resume)?;
    if options.force {
        names.iter().try_for_each(|name| durable::remove(&out.join(name)))?;
    }
    Ok((folder, journal, rows))
}

/// Runs `points`, after `earlier` ones that are done, and notes each row as it comes.
fn run_points(
    mut sweep: Sweep,
    points: Vec<usize>,
    earlier: usize,
    mut journal: Option<&mut Journal>,
    mut listener: Option<Listener<'_>>,
) -> Result<Vec<SweepRow>> {
    let (threads, total) = (sweep.setup.thread_count(), (earlier + points.len()) as u64);
    sweep.setup.threads = Some(workers::share(threads, points.len()));
    let oversee = |done, newest: Option<&SweepRow>| {
        let done = earlier as u64 + done;
        let is_stopped = asks_to_stop(listener.as_mut(), done, total) && done < total;
        if let Some(journal) = &mut journal {
            newest.into_iter().try_for_each(|row| journal.add(row))?;
            journal.sync(is_stopped || done == total)?;
        }
        if is_stopped { Err(Error::stopped(format_args!("with {done} of {total} points done"))) } else { Ok(()) }
    };
    workers::map(points, threads, |point, listener| sweep.run_point(point, Some(listener)), oversee)
}
