//! What is printed for one input.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use texkit_game::{Report, Status};

use crate::failure::Exit;
use crate::hints;
use crate::text::shown;

pub struct Printout {
    /// The keys of its JSON line, between the path and the warnings.
    pub json: Map<String, Value>,
    /// Its lines on stdout when there is no `--json`. They are escaped as they are printed.
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether `lines` already show the warnings.
    pub shows_warnings: bool,
    pub notes: Vec<String>,
    /// What the summary counts it as, such as "written".
    pub tally: &'static str,
    pub exit: Exit,
}

impl Printout {
    /// The warnings and notes of `report`, with the options that they call for.
    pub fn of(report: &Report) -> Self {
        Self {
            json: Map::new(),
            lines: Vec::new(),
            warnings: report.warnings().iter().map(hints::warning_text).collect(),
            shows_warnings: false,
            notes: report.notes().iter().map(hints::note_text).collect(),
            tally: status_name(report.status()),
            exit: Exit::Done,
        }
    }

    /// For a job that does nothing but write.
    pub fn of_writing(_input: &Path, report: &Report) -> Self {
        Self::of(report).with_outputs(report)
    }

    /// Adds the status and the outputs, unless the job was to write nothing.
    pub fn with_outputs(mut self, report: &Report) -> Self {
        if report.status() != Status::Read {
            self.set("status", status_name(report.status()));
        }
        if !matches!(report.status(), Status::Read | Status::Unmatched) {
            self.set("outputs", paths_json(report.outputs()));
        }
        if report.status() == Status::Planned {
            self.lines.extend(report.outputs().iter().map(|path| format!("would write {}", shown(path))));
        }
        self
    }

    /// Adds the outputs of earlier runs that are removed, for this `reason`.
    pub fn with_removals(mut self, report: &Report, is_dry_run: bool, reason: &str) -> Self {
        self.set("removed", paths_json(report.removed()));
        for path in report.removed() {
            if is_dry_run {
                self.lines.push(format!("would remove {}", shown(path)));
            } else {
                self.notes.push(format!("removed {}, since {reason}", shown(path)));
            }
        }
        self
    }

    /// Adds a line for each output, as a watch does.
    pub fn with_written_named(mut self, report: &Report) -> Self {
        self.lines.extend(report.outputs().iter().map(|path| format!("wrote {}", shown(path))));
        self
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.json.insert(key.into(), value.into());
    }
}

fn status_name(status: Status) -> &'static str {
    match status {
        Status::Written => "written",
        Status::Planned => "planned",
        Status::Skipped => "skipped",
        Status::Unchanged => "unchanged",
        Status::Unmatched => "unmatched",
        _ => "read",
    }
}

pub fn path_json(path: &Path) -> Value {
    path.to_string_lossy().into()
}

fn paths_json(paths: &[PathBuf]) -> Value {
    paths.iter().map(|path| path_json(path)).collect()
}
