//! What a job gave, in the form that the page gets.

use std::path::Path;

use texkit_game::{Plan, Report};

use crate::reply::Failure;

/// The path in full, since the user will look for it from another program.
pub fn full_path(path: &Path) -> String {
    std::path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

/// The warnings and notes of a report, as text.
pub fn remarks(report: &Report) -> Vec<String> {
    report
        .warnings()
        .iter()
        .map(ToString::to_string)
        .chain(report.notes().iter().map(ToString::to_string))
        .collect()
}

/// Runs a job that makes one file in memory, and gives its bytes and the remarks.
pub fn only_output(plan: Plan) -> Result<(Vec<u8>, Vec<String>), Failure> {
    let report = plan.outcomes().pop().ok_or_else(Failure::not_found)?.into_result()?;
    let remarks = remarks(&report);
    Ok((report.into_contents().pop().ok_or_else(Failure::not_found)?, remarks))
}
