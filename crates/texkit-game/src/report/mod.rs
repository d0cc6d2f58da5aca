//! What a job tells its caller: errors, warnings, remedies and outcomes. Nothing here names an option.

mod content;
mod error;
mod outcome;
mod remedy;
mod text;
mod warning;

pub use content::{FileUse, Problem, ProblemKind};
pub use error::{Error, Result};
pub use outcome::{Comparison, Description, Finding, Outcome, PreviewSheet, Report, Status};
pub use remedy::{Choice, Remedy};
pub(crate) use text::{counted, shown};
pub use warning::{Warning, WarningKind};
