//! What Ctrl-C, SIGTERM and a file-size limit do to the program.

use std::sync::atomic::{AtomicBool, Ordering};

/// The exit status of work that was stopped before its end.
pub const INTERRUPTED: u8 = 130;

/// Whether the work looks at `IS_ASKED`, and stops by itself after saving what it has done.
static WORK_LISTENS: AtomicBool = AtomicBool::new(false);
static IS_ASKED: AtomicBool = AtomicBool::new(false);

/// Whether a signal has asked the work to stop. From the first call on, signals no longer end the program.
pub fn ask_to_stop() -> bool {
    WORK_LISTENS.store(true, Ordering::Relaxed);
    IS_ASKED.load(Ordering::Relaxed)
}

/// Unless the work listens for them, Ctrl-C and SIGTERM remove the files that are half written, and end the program.
///
/// A write past `ulimit -f` becomes an error like a full disk, where it would kill the program.
#[cfg(unix)]
pub fn handle() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // Signals that cannot be caught keep their usual effect.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else { return };
    std::thread::spawn(move || signals.forever().filter(|&signal| signal != SIGXFSZ).for_each(|_| stop()));
}

/// As on Unix, but a thread looks for the signals, because none can wait for them here.
#[cfg(not(unix))]
pub fn handle() {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let has_come = std::sync::Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        _ = signal_hook::flag::register(signal, has_come.clone());
    }
    std::thread::spawn(move || {
        while !has_come.load(Ordering::Relaxed) {
            std::thread::sleep(spikewright_command::progress::INTERVAL);
        }
        stop();
    });
}

fn stop() {
    if !WORK_LISTENS.load(Ordering::Relaxed) {
        spikewright_command::disk::drafts::abandon_all_and_exit(INTERRUPTED.into());
    }
    IS_ASKED.store(true, Ordering::Relaxed);
}
