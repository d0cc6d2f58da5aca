//! Running a job while Python waits for its progress and for Ctrl-C.

use std::ffi::OsString;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use texkit_cli::{Call, Failure, Message};
use texkit_game::Cancel;

use crate::error::raised;
use crate::keywords::{Given, keywords};

/// The longest that a signal waits for Python's handler.
const SIGNAL_DELAY: Duration = Duration::from_millis(50);

/// Gives the job's JSON lines and the lines of its summary.
#[pyfunction]
pub fn run_job(
    py: Python<'_>,
    job: &str,
    paths: Vec<OsString>,
    options: Given,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<(Vec<String>, Vec<String>)> {
    let call = Call::new(job, paths, &keywords(options)).map_err(|failure| raised(py, failure))?;
    let cancel = Cancel::new();
    // With no buffer, the job never runs far ahead of a callback that may stop it.
    let (sender, messages) = mpsc::sync_channel(0);
    let worker = std::thread::Builder::new().spawn({
        let cancel = cancel.clone();
        move || call.run(cancel, sender)
    })?;
    let mut listener = Listener { messages, lines: Vec::new(), summary: Vec::new() };
    if let Err(error) = listener.listen(py, progress) {
        // After this nothing changes on disk, so there is no need to wait for pixels that are being encoded.
        py.detach(|| cancel.cancel());
        return Err(error);
    }
    let result = py.detach(|| worker.join()).unwrap_or_else(|_| Err(Failure::internal()));
    result.map(|()| (listener.lines, listener.summary)).map_err(|failure| raised(py, failure))
}

struct Listener {
    messages: Receiver<Message>,
    lines: Vec<String>,
    summary: Vec<String>,
}

/// Why a listener takes the GIL.
enum Pause {
    Progress(usize, usize),
    Signals,
    End,
}

impl Listener {
    /// Returns when the job ends, or when the callback or a signal's handler raises.
    fn listen(&mut self, py: Python<'_>, progress: Option<Bound<'_, PyAny>>) -> PyResult<()> {
        let wants_progress = progress.is_some();
        loop {
            match (py.detach(|| self.collect(wants_progress)), &progress) {
                (Pause::End, _) => return Ok(()),
                (Pause::Progress(done, total), Some(progress)) => drop(progress.call1((done, total))?),
                _ => {}
            }
            py.check_signals()?;
        }
    }

    fn collect(&mut self, wants_progress: bool) -> Pause {
        let deadline = Instant::now() + SIGNAL_DELAY;
        while let Some(left) = deadline.checked_duration_since(Instant::now()) {
            match self.messages.recv_timeout(left) {
                Ok(Message::Progress { done, total }) if wants_progress => {
                    return Pause::Progress(done, total);
                }
                Ok(Message::Line(line)) => self.lines.push(line.to_string()),
                Ok(Message::Summary(line)) => self.summary.push(line),
                Ok(Message::Progress { .. }) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Pause::End,
            }
        }
        Pause::Signals
    }
}
