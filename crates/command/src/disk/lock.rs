//! Keeping two programs out of one file or folder.

use std::fs::{File, TryLockError};
use std::path::Path;

use crate::error::{Error, ErrorInternals, Result};

/// An open file or folder that no other command may use. The system frees it when a program dies.
#[derive(Debug)]
pub struct Lock(pub File);

impl Lock {
    /// Takes `file`, which is at `path`. On a file system without locks, nothing is refused.
    pub fn take(file: File, path: &Path) -> Result<Self> {
        Self::granted(file.try_lock(), file, path)
    }

    /// Takes `file` together with others that share it.
    pub fn share(file: File, path: &Path) -> Result<Self> {
        Self::granted(file.try_lock_shared(), file, path)
    }

    fn granted(attempt: Result<(), TryLockError>, file: File, path: &Path) -> Result<Self> {
        if let Err(TryLockError::WouldBlock) = attempt {
            let refusal = Error::writing(path, "another run or command is using it");
            return Err(refusal.with_remedy("wait for it, stop it, or choose another place"));
        }
        Ok(Self(file))
    }
}

impl Drop for Lock {
    /// Closing alone would leave the lock with a child process that was forked meanwhile.
    fn drop(&mut self) {
        _ = self.0.unlock();
    }
}
