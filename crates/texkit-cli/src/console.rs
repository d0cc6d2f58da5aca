//! Everything that is printed: results on stdout, messages on stderr.

use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;

use clap::builder::styling::{AnsiColor, Style};
use serde_json::{Map, Value, json};

use crate::failure::{Exit, Failure};
use crate::hints;
use crate::printout::{Printout, path_json};
use crate::text::{escaped, json_line, shown};

const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const NOTE: Style = AnsiColor::Cyan.on_default().bold();

pub struct Console {
    pub json: bool,
    pub quiet: bool,

    /// Why stdout stopped taking text.
    stdout_error: OnceLock<io::Error>,
}

impl Console {
    pub fn new(json: bool, quiet: bool) -> Self {
        Self { json, quiet, stdout_error: OnceLock::new() }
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
        self.write(format!("{}\n", json_line(value)).as_bytes());
    }

    pub fn lines(&self, lines: &[String]) {
        self.write(lines.iter().map(|line| escaped(line) + "\n").collect::<String>().as_bytes());
    }

    pub fn report(&self, path: &Path, mut report: Printout) {
        if !self.quiet {
            report.notes.iter().for_each(|note| message(NOTE, "note", Some(path), note));
        }
        if !report.shows_warnings {
            self.warn(path, &report.warnings);
        }
        if self.json {
            let mut line = Map::from_iter([("path".into(), path_json(path))]);
            line.append(&mut report.json);
            line.insert("warnings".into(), report.warnings.into());
            self.json(&line.into());
        } else if !report.lines.is_empty() {
            self.lines(&report.lines);
        }
    }

    pub fn warn(&self, path: &Path, warnings: &[String]) {
        warnings
            .iter()
            .filter(|_| !self.quiet)
            .for_each(|warning| message(WARNING, "warning", Some(path), warning));
    }

    pub fn fail(&self, path: Option<&Path>, failure: &Failure) {
        let text = hints::with_hint(&failure.0, failure.0.remedy());
        message(ERROR, "error", path, &text);
        if self.json {
            let mut error = json!({"kind": failure.kind(), "message": text});
            if let Some(field) = failure.0.field() {
                error["field"] = field.into();
            }
            if let Some(offset) = failure.0.offset() {
                error["offset"] = offset.into();
            }
            self.json(&json!({"path": path.map(path_json), "error": error}));
        }
    }

    /// A line about the whole run.
    pub fn summary(&self, text: &str) {
        if !self.quiet {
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
