//! Cancelling a run when the user interrupts it or the terminal goes away.

use std::sync::{Arc, OnceLock};

use texkit_game::Cancel;

/// The exit code of the signal that was caught, once one has been.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<OnceLock<i32>>);

impl Interrupt {
    /// A cancelled run may end before the thread that cancelled it has exited, and must not report success.
    pub fn wait_for_exit_if_caught(&self) {
        if self.0.get().is_some() {
            loop {
                std::thread::park();
            }
        }
    }

    fn end(&self, cancel: &Cancel, code: i32) -> ! {
        let code = *self.0.get_or_init(|| code);
        cancel.cancel();
        std::process::exit(code)
    }
}

/// If no watcher can start, an interrupt acts like a kill, which harms no file either.
#[cfg(unix)]
pub fn cancel_on_interrupt(cancel: &Cancel) -> Interrupt {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    let (interrupt, cancel) = (Interrupt::default(), cancel.clone());
    let endings = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    // Once it is caught, a limit on file size fails the write and no longer ends the process.
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(endings.chain([SIGXFSZ])) {
        let interrupt = interrupt.clone();
        let _ = std::thread::Builder::new().spawn(move || {
            if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
                interrupt.end(&cancel, 128 + signal);
            }
        });
    }
    interrupt
}

/// Whether the parent has set `signal` to be ignored, as `nohup` does, and a shell for a job in the background.
///
/// Asking the system would take `unsafe`. Linux tells it in a file. Elsewhere a child, which inherits the setting,
/// sends the signal to itself.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    match status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok())
    {
        Some(mask) => mask >> (signal - 1) & 1 != 0,
        None => {
            let probe =
                std::process::Command::new("/bin/sh").args(["-c", &format!("kill -{signal} $$")]).output();
            probe.is_ok_and(|output| output.status.success())
        }
    }
}

#[cfg(not(unix))]
pub fn cancel_on_interrupt(cancel: &Cancel) -> Interrupt {
    let (interrupt, cancel) = (Interrupt::default(), cancel.clone());
    let caught = interrupt.clone();
    let _ = ctrlc::set_handler(move || caught.end(&cancel, 130));
    interrupt
}
