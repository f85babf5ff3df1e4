//! Running a sweep's points on all cores, or gathering them from other hosts.

use std::collections::btree_map::Entry;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use spikewright_command::disk::owners::Owner;
use spikewright_command::disk::{Folder, Guard, durable};
use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Listener, Result, workers};
use spikewright_compiler::Overlay;
use spikewright_emulator::SetupInternals;

use crate::files;
use crate::grid::MOST_POINTS;
use crate::header::Header;
use crate::journal::{self, Journal, Rows};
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
    let (mut ledger, kept) = Ledger::with_files(sweep, &options)?;
    let mut sweep = sweep.clone();
    *sweep.setup.overlay() = kept;
    let (missing, earlier) = (ledger.missing().collect(), ledger.rows.len());
    let new_rows = run_points(sweep, missing, earlier, ledger.journal.as_mut(), options.on_progress);
    let new_rows = new_rows.map_err(|error| match &ledger.journal {
        Some(it) => error.with_remedy(format_args!("carry on with --resume: `{}` has the rows", it.path.display())),
        None => error,
    })?;
    ledger.rows.extend(new_rows.into_iter().map(|row| (row.point, row)));
    ledger.finish()
}

/// A sweep that is under way: its rows so far, and the folder and the journal that keep them.
pub struct Ledger {
    header: Header,
    rows: Rows,
    folder: Option<Folder>,
    journal: Option<Journal>,
    /// That another version ran some points, if so.
    warning: Option<String>,
}

impl Ledger {
    /// Starts or resumes a sweep whose points other hosts run, as shards.
    pub fn open(sweep: &Sweep, options: &SweepOptions<'_>) -> Result<Self> {
        Ok(Self::with_files(sweep, options)?.0)
    }

    /// Also gives the configuration files, as they are now.
    fn with_files(sweep: &Sweep, options: &SweepOptions<'_>) -> Result<(Self, Overlay)> {
        check(options)?;
        let sources = Sources::of(sweep)?;
        let header = Header::new(sweep, &sources, options.shard);
        let opened = options.out.as_ref().map(|out| open(out, &header, &sources, options)).transpose()?;
        let (folder, journal, rows) =
            opened.map_or((None, None, Rows::new()), |(folder, journal, rows)| (Some(folder), Some(journal), rows));
        let warning = journal.as_ref().and_then(|journal| journal.warning.clone());
        Ok((Self { header, rows, folder, journal, warning }, sources.kept))
    }

    /// The points that have no row yet.
    pub fn missing(&self) -> impl Iterator<Item = usize> {
        self.header.points().filter(|point| !self.rows.contains_key(point))
    }

    /// Takes the rows of a shard's journal. It is refused unless its host has read what this one has.
    pub fn add_shard(&mut self, journal: &[u8]) -> Result<()> {
        let refusal =
            |cause: &dyn Display| Error::new(ErrorKind::Input, format_args!("a worker's results are refused: {cause}"));
        let (header, rows) = journal::parse(journal).map_err(|cause| refusal(&cause))?;
        if let Some(what) = self.header.difference(&Header { shard: self.header.shard, ..header.clone() }) {
            let remedy = "give each worker this version, and this host's recording at the same path";
            return Err(refusal(&format_args!("{what} from this host's")).with_remedy(remedy));
        }
        self.warning = self.warning.take().or(header.other_version());
        for (point, row) in rows {
            if let Entry::Vacant(place) = self.rows.entry(point) {
                self.journal.iter_mut().try_for_each(|journal| journal.add(&row))?;
                place.insert(row);
            }
        }
        let is_whole = self.missing().next().is_none();
        self.journal.iter_mut().try_for_each(|journal| journal.sync(is_whole))
    }

    /// Makes the table, and writes it unless this is a shard.
    pub fn finish(self) -> Result<SweepTable> {
        if let Some(point) = self.missing().next() {
            return Err(Error::new(ErrorKind::Input, format_args!("no worker has given the row of point {point}")));
        }
        let (is_whole, out) = (self.header.shard.is_none(), self.folder.as_ref().map(|folder| folder.path.clone()));
        let table = SweepTable::new(self.header, self.rows, out, self.warning);
        self.folder.iter().filter(|_| is_whole).try_for_each(|folder| files::write(&table, folder))?;
        Ok(table)
    }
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
