//! Running one job for each input, on every thread, with results in the order of the inputs.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use crate::Context;
use crate::budget::Budget;
use crate::console::{Console, Report};
use crate::failure::{Exit, Failure};
use crate::inputs::{Input, Inputs};
use crate::text::counted;

/// Whether a job is worth finishing when nobody reads its report.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Reporting,
    Writing,
}

type Outcome = Result<Report, Failure>;

/// Goes past inputs that fail, and ends a batch with a summary.
pub fn run(
    inputs: &Inputs,
    purpose: Purpose,
    context: &Context,
    job: impl Fn(&Input, &Budget) -> Outcome + Sync,
) -> Exit {
    let (console, budget, next) = (&context.console, Budget::new(context.limits), AtomicUsize::new(0));
    let progress = progress_bar(inputs, console);
    let mut tally = Tally {
        console,
        progress: &progress,
        printed: 0,
        waiting: BTreeMap::new(),
        counts: Vec::new(),
        exits: Vec::new(),
    };
    for (path, failure) in &inputs.failures {
        tally.print(path, Err(failure.clone()));
    }
    let tally = Mutex::new(tally);
    // Each thread of the pool runs this loop. One that runs out of inputs then helps the others with their pixels.
    rayon::broadcast(|_| {
        while purpose == Purpose::Writing || !console.is_closed() {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(input) = inputs.files.get(position) else { break };
            let outcome = job(input, &budget);
            progress.inc(1);
            tally.lock().unwrap_or_else(PoisonError::into_inner).take(position, outcome, &inputs.files);
        }
    });
    progress.finish_and_clear();
    let tally = tally.into_inner().unwrap_or_else(PoisonError::into_inner);
    if inputs.is_batch && !console.is_closed() {
        console.summary(&tally.summary());
    }
    tally.exit()
}

/// It draws only on a terminal.
fn progress_bar(inputs: &Inputs, console: &Console) -> ProgressBar {
    if !inputs.is_batch || console.quiet {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {per_sec:0}, {eta} left");
    ProgressBar::new(inputs.files.len() as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

struct Tally<'a> {
    console: &'a Console,
    progress: &'a ProgressBar,
    printed: usize,
    /// Outcomes that came before an earlier input's.
    waiting: BTreeMap<usize, Outcome>,
    counts: Vec<(&'static str, usize)>,
    /// Each exit code that some input had.
    exits: Vec<Exit>,
}

impl Tally<'_> {
    fn take(&mut self, position: usize, outcome: Outcome, inputs: &[Input]) {
        self.waiting.insert(position, outcome);
        while let Some(outcome) = self.waiting.remove(&self.printed) {
            self.print(&inputs[self.printed].path, outcome);
            self.printed += 1;
        }
    }

    fn print(&mut self, path: &Path, outcome: Outcome) {
        let (label, exit) = outcome
            .as_ref()
            .map_or_else(|failure| ("failed", failure.exit()), |report| (report.tally, Exit::Done));
        match self.counts.iter_mut().find(|(own, _)| *own == label) {
            Some((_, count)) => *count += 1,
            None => self.counts.push((label, 1)),
        }
        if !self.exits.contains(&exit) {
            self.exits.push(exit);
        }
        match outcome {
            Ok(report)
                if report.lines.len() + report.warnings.len() + report.notes.len() == 0
                    && !self.console.json => {}
            Ok(report) => self.progress.suspend(|| self.console.report(path, report)),
            Err(failure) => self.progress.suspend(|| self.console.fail(Some(path), &failure)),
        }
    }

    fn summary(&self) -> String {
        let mut counts = self.counts.clone();
        counts.sort_by_key(|(label, _)| *label == "failed");
        let parts: Vec<_> = counts.iter().map(|(label, count)| format!("{count} {label}")).collect();
        match counts.iter().map(|(_, count)| count).sum() {
            0 => "0 files: there is nothing here that this command takes".into(),
            total => format!("{}: {}", counted(total, "file"), parts.join(", ")),
        }
    }

    /// When every input ended alike, that is the exit code.
    fn exit(&self) -> Exit {
        match self.exits[..] {
            [] => Exit::Done,
            [only] => only,
            _ => Exit::Partly,
        }
    }
}
