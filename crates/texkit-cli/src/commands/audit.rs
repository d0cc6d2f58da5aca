//! `texkit audit`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::json;
use texkit_game::{Audit, Event, Finding, Outcome, Problem, ProblemKind};

use crate::args::reading::BaseArgs;
use crate::args::searching::SearchArgs;
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;
use crate::text::{byte_size, counted};

#[derive(clap::Args)]
pub struct Args {
    /// A Source addon or game: folders or archives
    #[arg(required = true, value_name = "GAME")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    bases: BaseArgs,
    #[command(flatten)]
    search: SearchArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let plan =
        Audit::new(args.search.applied_to(args.bases.applied_to(session.store(&args.paths)))?).plan()?;
    let console = &session.console;
    let mut problems = Vec::new();
    let mut exit = Exit::Done;
    let summary = plan.run(&console.cancel(), |event| match event {
        Event::Progress { done, total } => console.progress(done, total),
        Event::Outcome(outcome) => match problems_of(&outcome, console) {
            Ok(found) => problems.extend_from_slice(found),
            Err(failure) => exit = failure.exit(),
        },
        _ => {}
    });

    problems.sort_by(|a, b| (a.kind, &a.path).cmp(&(b.kind, &b.path)));
    problems.iter().for_each(|problem| print(problem, console));
    let passed = crate::batch::passed_archives(summary);
    console.summary(&format!("{}: {}{passed}", counted(summary.done(), "file"), totals(&problems)));
    let is_any_missing = problems.iter().any(|problem| problem.kind == ProblemKind::Missing);
    Ok(if is_any_missing { Exit::Partly } else { exit })
}

/// Prints the warnings or the error of `outcome`.
fn problems_of<'o>(outcome: &'o Outcome, console: &Console) -> Result<&'o [Problem], Failure> {
    let report = outcome
        .result()
        .map_err(|error| Failure(error.clone()))
        .inspect_err(|failure| console.fail(Some(outcome.path()), failure))?;
    console.warn(outcome.path(), &Printout::of(report).warnings);
    Ok(if let Some(Finding::Problems(problems)) = report.finding() { problems } else { &[] })
}

fn print(problem: &Problem, console: &Console) {
    let Problem { kind, path, bytes, used_by, message, .. } = problem;
    if console.json {
        let mut line = json!({"path": path, "finding": kind.to_string(), "bytes": bytes, "message": message});
        if *kind == ProblemKind::Missing {
            line["used_by"] = json!(used_by);
        }
        console.json(&line);
    } else {
        console.lines(&[format!(
            "{:<12} {:>9}  {path}: {message}",
            kind.to_string(),
            bytes.map(byte_size).unwrap_or_default()
        )]);
    }
}

fn totals(problems: &[Problem]) -> String {
    let mut totals = BTreeMap::<ProblemKind, (usize, u64)>::new();
    for problem in problems {
        let (count, bytes) = totals.entry(problem.kind).or_default();
        *count += 1;
        *bytes += problem.bytes.unwrap_or(0);
    }
    let total = |(kind, (count, bytes))| match kind {
        ProblemKind::Missing | ProblemKind::Conflict => format!("{count} {kind}"),
        _ => format!("{count} {kind} ({})", byte_size(bytes)),
    };
    if totals.is_empty() {
        "nothing found".into()
    } else {
        totals.into_iter().map(total).collect::<Vec<_>>().join(", ")
    }
}
