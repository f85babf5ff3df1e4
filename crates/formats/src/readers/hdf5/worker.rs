//! Keeps the HDF5 library on a thread of its own, so that a damaged file can neither crash nor hang the caller.

use std::path::{Path, PathBuf};
use std::sync::Once;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use rust_hdf5::swmr::SwmrFileReader;
use rust_hdf5::{FileLocking, H5File, Hdf5Error};

use crate::shared::error::{Error, Result};

const THREAD: &str = "hdf5-reader";
/// The library descends once for each level of groups and of a chunk index.
const STACK_BYTES: usize = 16 << 20;
/// Waiting is counted in steps, so that a process that was suspended doesn't give up as it wakes.
const STEP: Duration = Duration::from_millis(100);
const STEPS_PER_SECOND: u64 = 10;
/// How long the library may take over one request.
const PATIENCE_SECONDS: u64 = 20;

/// What the library holds of one file. It cannot leave its thread.
pub(super) struct Handles {
    path: PathBuf,
    file: Option<H5File>,
    records: Option<SwmrFileReader>,
}

impl Handles {
    /// The open file. It is not locked, since many shared file systems have no locks.
    pub fn file(&mut self) -> Result<&H5File> {
        let file = match self.file.take() {
            Some(file) => file,
            None => H5File::options().no_locking().open(&self.path)?,
        };
        Ok(self.file.insert(file))
    }

    /// The library's other reader, which alone gives a part of a data set as plain bytes.
    pub fn records(&mut self) -> Result<&mut SwmrFileReader> {
        let reader = match self.records.take() {
            Some(reader) => reader,
            None => SwmrFileReader::open_with_locking(&self.path, FileLocking::Disabled)?,
        };
        Ok(self.records.insert(reader))
    }
}

impl From<Hdf5Error> for Error {
    fn from(cause: Hdf5Error) -> Self {
        Self::new(format!("cannot be read as HDF5: {cause}"))
    }
}

type Request = Box<dyn FnOnce(&mut Handles) + Send>;

/// The thread of one file. It ends when the last clone is dropped.
#[derive(Clone, Debug)]
pub(super) struct Worker {
    requests: Sender<Request>,
    patience_seconds: u64,
}

impl Worker {
    pub fn start(path: &Path) -> Result<Self> {
        silence_panics();
        let (requests, queue) = mpsc::channel::<Request>();
        let path = path.to_owned();
        std::thread::Builder::new().name(THREAD.to_owned()).stack_size(STACK_BYTES).spawn(move || {
            let mut handles = Handles { path, file: None, records: None };
            queue.into_iter().for_each(|request| request(&mut handles));
        })?;
        Ok(Self { requests, patience_seconds: PATIENCE_SECONDS })
    }

    /// Runs `request` on the thread, and waits for its answer.
    pub fn ask<T: Send + 'static>(
        &self,
        request: impl FnOnce(&mut Handles) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let crashed = || Error::new("is a damaged HDF5 file: its structure makes no sense");
        let (reply, answer) = mpsc::channel();
        // The reply finds nobody waiting if the caller has given up.
        self.requests.send(Box::new(move |handles| drop(reply.send(request(handles))))).map_err(|_| crashed())?;
        for _ in 0..self.patience_seconds * STEPS_PER_SECOND {
            match answer.recv_timeout(STEP) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Disconnected) => return Err(crashed()),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        let seconds = self.patience_seconds;
        Err(Error::new(format!("is a damaged HDF5 file, or on a very slow disk: one read took more than {seconds} s")))
    }
}

/// A panic on a reading thread becomes an error, so it is not printed as well. Other threads' panics are untouched.
fn silence_panics() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if std::thread::current().name() != Some(THREAD) {
                earlier(panic);
            }
        }));
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_of_the_library_is_an_error_and_so_is_every_later_request() {
        let worker = Worker::start(Path::new("unused.h5")).unwrap();
        assert!(worker.ask::<()>(|_| panic!("index out of range")).unwrap_err().message.contains("damaged"));
        assert!(worker.ask(|_| Ok(())).unwrap_err().message.contains("damaged"));
    }

    #[test]
    fn a_request_that_never_ends_is_given_up() {
        let worker = Worker { patience_seconds: 1, ..Worker::start(Path::new("unused.h5")).unwrap() };
        let (_never_sent, blocked) = mpsc::channel::<()>();
        let error = worker.ask(move |_| Ok(blocked.recv().is_ok())).unwrap_err();
        assert!(error.message.contains("more than 1 s"), "{error}");
    }
}
