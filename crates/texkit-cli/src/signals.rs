//! Removing temporary files when the user interrupts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError, RwLock};

/// Held for reading while files are created or renamed, and for writing from an interrupt until the exit.
static GATE: RwLock<()> = RwLock::new(());
static TEMPORARY: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Runs `step` to its end before any interrupt is acted on.
pub fn uninterrupted<T>(step: impl FnOnce() -> T) -> T {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(watch);
    let _open = GATE.read().unwrap_or_else(PoisonError::into_inner);
    step()
}

pub fn remove_on_interrupt(path: &Path) {
    temporary().insert(path.into());
}

pub fn forget(path: &Path) {
    temporary().remove(path);
}

fn temporary() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_and(exit: impl FnOnce()) {
    let _closed = GATE.write().unwrap_or_else(PoisonError::into_inner);
    for path in temporary().iter() {
        let _ = std::fs::remove_file(path);
    }
    exit();
}

/// If no watcher can start, an interrupt acts like a kill, which harms no file either.
#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // Once it is caught, a limit on file size fails the write and no longer ends the process.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else { return };
    let _ = std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            clean_up_and(|| std::process::exit(128 + signal));
        }
    });
}

#[cfg(not(unix))]
fn watch() {
    let _ = ctrlc::set_handler(|| clean_up_and(|| std::process::exit(130)));
}
