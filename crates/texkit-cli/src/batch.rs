//! Running a plan, and printing its outcomes, its progress and its summary.

use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use texkit_game::{Cancel, Event, Outcome, Plan, Report, Summary};

use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::signals;
use crate::text::counted;

/// Whether a job is worth finishing when nobody reads its report.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Reporting,
    Writing,
}

/// Goes past inputs that fail, and ends a batch with a summary.
pub fn run(
    plan: Plan,
    purpose: Purpose,
    console: &Console,
    mut print: impl FnMut(&Path, &Report) -> Printout + Send,
) -> Exit {
    let cancel = console.cancel();
    let has_summary = plan.is_batch() && plan.conflicts().is_empty();
    let progress = progress_bar(&plan, console);
    let mut tally = Tally::default();
    let takes_signals = purpose == Purpose::Writing && !console.has_caller();
    let interrupt = takes_signals.then(|| signals::cancel_on_interrupt(&cancel));
    let summary = plan.run(&cancel, |event| {
        match event {
            Event::Progress { done, total } => {
                progress.set_position(done as u64);
                console.progress(done, total);
            }
            Event::Outcome(outcome) => tally.take(&outcome, &mut print, console, &progress),
            _ => {}
        }
        if purpose == Purpose::Reporting && console.is_closed() {
            cancel.cancel();
        }
    });
    progress.finish_and_clear();
    interrupt.iter().for_each(signals::Interrupt::wait_for_exit_if_caught);
    if has_summary && !console.is_closed() {
        let passed = passed_archives(summary);
        let left_out = match summary.left_out() {
            0 => String::new(),
            count => format!("; {} left out, which --all-files would pack", counted(count, "file")),
        };
        console.summary(&(tally.summary() + &passed + &left_out));
    }
    tally.exit()
}

/// What a summary adds about the archives that the search has not entered.
pub fn passed_archives(summary: Summary) -> String {
    match summary.passed_archives() {
        0 => String::new(),
        1 => "; 1 archive was passed over: pass --archives to enter it".into(),
        count => format!("; {count} archives were passed over: pass --archives to enter them"),
    }
}

/// Has `watch` run a job for each save. Only an interrupt ends it.
pub fn watch(
    watch: impl FnOnce(&Cancel, &mut (dyn FnMut(Event) + Send)) -> texkit_game::Result<()>,
    console: &Console,
    mut print: impl FnMut(&Path, &Report) -> Printout + Send,
) -> Result<Exit, Failure> {
    let (cancel, mut tally, mut has_started) = (Cancel::new(), Tally::default(), false);
    let interrupt = signals::cancel_on_interrupt(&cancel);
    watch(&cancel, &mut |event| match event {
        Event::Outcome(outcome) => tally.take(&outcome, &mut print, console, &ProgressBar::hidden()),
        Event::Waiting if !std::mem::replace(&mut has_started, true) => {
            console.summary(&format!("{}; watching for saves until Ctrl+C", tally.summary()))
        }
        _ => {}
    })?;
    interrupt.wait_for_exit_if_caught();
    Ok(Exit::Done)
}

/// It draws only on a terminal.
fn progress_bar(plan: &Plan, console: &Console) -> ProgressBar {
    if !plan.is_batch() || console.quiet {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {per_sec:0}, {eta} left");
    ProgressBar::new(plan.inputs().len() as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

#[derive(Default)]
struct Tally {
    counts: Vec<(&'static str, usize)>,
    /// Each exit code that some input had.
    exits: Vec<Exit>,
}

impl Tally {
    /// An empty label keeps an outcome out of the summary and the exit code.
    fn take(
        &mut self,
        outcome: &Outcome,
        print: &mut impl FnMut(&Path, &Report) -> Printout,
        console: &Console,
        progress: &ProgressBar,
    ) {
        let path = outcome.path();
        let result =
            outcome.result().map(|report| print(path, report)).map_err(|error| Failure(error.clone()));
        let (label, exit) = result
            .as_ref()
            .map_or_else(|failure| ("failed", failure.exit()), |printout| (printout.tally, printout.exit));
        if !label.is_empty() {
            match self.counts.iter_mut().find(|(own, _)| *own == label) {
                Some((_, count)) => *count += 1,
                None => self.counts.push((label, 1)),
            }
            self.exits.extend((!self.exits.contains(&exit)).then_some(exit));
        }
        match result {
            Ok(printout)
                if printout.lines.len() + printout.warnings.len() + printout.notes.len() == 0
                    && !console.json => {}
            Ok(printout) => progress.suspend(|| console.report(path, printout)),
            Err(failure) => progress.suspend(|| console.fail(Some(path), &failure)),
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
