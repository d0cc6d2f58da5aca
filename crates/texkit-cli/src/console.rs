//! Everything that is printed: results on stdout, messages on stderr. A program that calls a job gets it as values.

use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::mpsc::SyncSender;

use clap::builder::styling::{AnsiColor, Style};
use serde_json::{Map, Value, json};
use texkit_game::Cancel;

use crate::failure::{Exit, Failure};
use crate::printout::{Printout, path_json};
use crate::text::{escaped, json_line, shown};

const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const NOTE: Style = AnsiColor::Cyan.on_default().bold();

/// What a [`Call`](crate::Call) tells while it runs.
#[derive(Debug)]
pub enum Message {
    /// Another input is done.
    Progress {
        /// How many are done.
        done: usize,
        /// How many there are.
        total: usize,
    },
    /// A line of `--json`. That of a report also has its `notes`.
    Line(Value),
    /// A line about the whole run.
    Summary(String),
}

/// A program that runs a job within its own process, and so keeps the terminal and the signals to itself.
pub struct Caller {
    pub cancel: Cancel,
    pub messages: SyncSender<Message>,
}

impl Caller {
    /// A caller that has stopped listening has cancelled the run.
    fn tell(&self, message: Message) {
        let _ = self.messages.send(message);
    }
}

pub struct Console {
    pub json: bool,
    pub quiet: bool,
    caller: Option<Caller>,
    /// Why stdout stopped taking text.
    stdout_error: OnceLock<io::Error>,
}

impl Console {
    pub fn new(json: bool, quiet: bool) -> Self {
        Self { json, quiet, caller: None, stdout_error: OnceLock::new() }
    }

    /// One that prints nothing.
    pub fn for_caller(caller: Caller) -> Self {
        Self { caller: Some(caller), ..Self::new(true, true) }
    }

    pub fn has_caller(&self) -> bool {
        self.caller.is_some()
    }

    /// What stops a run.
    pub fn cancel(&self) -> Cancel {
        self.caller.as_ref().map_or_else(Cancel::new, |caller| caller.cancel.clone())
    }

    /// Only a caller hears of it. The terminal has a bar.
    pub fn progress(&self, done: usize, total: usize) {
        if let Some(caller) = &self.caller {
            caller.tell(Message::Progress { done, total });
        }
    }

    /// Whether nobody reads stdout any more.
    pub fn is_closed(&self) -> bool {
        self.stdout_error.get().is_some()
    }

    /// Writes the program's own text, unescaped.
    pub fn write(&self, bytes: &[u8]) {
        if !self.is_closed() {
            let mut stdout = io::stdout().lock();
            if let Err(error) = stdout.write_all(bytes).and_then(|()| stdout.flush()) {
                self.stdout_error.get_or_init(|| error);
            }
        }
    }

    pub fn json(&self, value: &Value) {
        match &self.caller {
            Some(caller) => caller.tell(Message::Line(value.clone())),
            None => self.write(format!("{}\n", json_line(value)).as_bytes()),
        }
    }

    pub fn lines(&self, lines: &[String]) {
        self.write(lines.iter().map(|line| escaped(line) + "\n").collect::<String>().as_bytes());
    }

    pub fn report(&self, path: &Path, mut report: Printout) {
        if !self.quiet {
            report.notes.iter().for_each(|note| message(NOTE, "note", Some(path), note));
        }
        if !report.shows_warnings && !self.has_caller() {
            self.warn(path, &report.warnings);
        }
        if self.json {
            let mut line = Map::from_iter([("path".into(), path_json(path))]);
            line.append(&mut report.json);
            line.insert("warnings".into(), report.warnings.into());
            if self.has_caller() {
                line.insert("notes".into(), report.notes.into());
            }
            self.json(&line.into());
        } else if !report.lines.is_empty() {
            self.lines(&report.lines);
        }
    }

    pub fn warn(&self, path: &Path, warnings: &[String]) {
        if self.has_caller() && !warnings.is_empty() {
            self.json(&json!({"path": path_json(path), "warnings": warnings}));
        }
        warnings
            .iter()
            .filter(|_| !self.quiet)
            .for_each(|warning| message(WARNING, "warning", Some(path), warning));
    }

    pub fn fail(&self, path: Option<&Path>, failure: &Failure) {
        if !self.has_caller() {
            message(ERROR, "error", path, &failure.text());
        }
        if self.json {
            self.json(&json!({"path": path.map(path_json), "error": failure.json()}));
        }
    }

    /// A line about the whole run.
    pub fn summary(&self, text: &str) {
        if let Some(caller) = &self.caller {
            caller.tell(Message::Summary(text.into()));
        } else if !self.quiet {
            to_stderr(&format!("{}\n", escaped(text)));
        }
    }

    /// A reader that left early is no failure, but a full disk behind stdout is.
    pub fn finish(&self, exit: Exit) -> Exit {
        match self.stdout_error.get() {
            Some(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                message(ERROR, "error", None, &format!("cannot write to standard output: {error}"));
                Exit::Io
            }
            _ => exit,
        }
    }
}

fn message(style: Style, label: &str, path: Option<&Path>, text: &str) {
    let path = path.map(|path| format!("{}: ", shown(path))).unwrap_or_default();
    to_stderr(&format!("{style}{label}{style:#}: {path}{}\n", escaped(text)));
}

/// Colour is stripped in a pipe and under `NO_COLOR`. A failure here has nowhere to be reported.
fn to_stderr(text: &str) {
    let _ = anstream::stderr().lock().write_all(text.as_bytes());
}
