//! What a run tells its caller, and in which order.

use std::collections::BTreeMap;

use crate::report::{Outcome, Status};

/// What [`Plan::run`](crate::Plan::run) tells its caller.
#[derive(Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "events are handed over one at a time, and never stored")]
pub enum Event {
    /// Another input is done.
    Progress {
        /// How many are done.
        done: usize,
        /// How many there are.
        total: usize,
    },
    /// What became of one input. These come in the order of the inputs.
    Outcome(Outcome),
    /// A watch has dealt with all that was saved so far.
    Waiting,
}

/// How a run went as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// By [`Status`], in the order of its variants.
    reports: [usize; Status::Unmatched as usize + 1],
    failed: usize,
    pub(super) passed_archives: usize,
    pub(super) left_out: usize,
    pub(super) is_cancelled: bool,
}

impl Summary {
    /// The number of outcomes that are reports.
    pub fn done(self) -> usize {
        self.reports.iter().sum()
    }

    /// The number of reports that have this status.
    pub fn count(self, status: Status) -> usize {
        self.reports[status as usize]
    }

    /// The number of outcomes that are errors.
    pub fn failed(self) -> usize {
        self.failed
    }

    /// How many archives the search has passed over. See [`Store::with_archives`](crate::Store::with_archives).
    pub fn passed_archives(self) -> usize {
        self.passed_archives
    }

    /// How many files [`Pack`](crate::Pack) has left out.
    pub fn left_out(self) -> usize {
        self.left_out
    }

    /// Whether the run was cancelled. Some inputs may then have no outcome.
    pub fn is_cancelled(self) -> bool {
        self.is_cancelled
    }
}

/// Puts the outcomes into the order of the inputs.
pub(super) struct Queue<F> {
    listen: F,
    pub summary: Summary,
    done: usize,
    total: usize,
    /// The number of the input whose outcome is due.
    next: usize,
    waiting: BTreeMap<usize, Outcome>,
    /// Whether all outcomes wait for the end of the run.
    holds_all: bool,
}

impl<F: FnMut(Event)> Queue<F> {
    pub fn new(listen: F, total: usize, holds_all: bool) -> Self {
        Self {
            listen,
            summary: Summary::default(),
            done: 0,
            total,
            next: 0,
            waiting: BTreeMap::new(),
            holds_all,
        }
    }

    /// Takes the outcome of the input with this `number`, and delivers those that are due.
    pub fn add(&mut self, number: usize, outcome: Outcome) {
        self.done += 1;
        (self.listen)(Event::Progress { done: self.done, total: self.total });
        self.waiting.insert(number, outcome);
        while !self.holds_all
            && let Some(outcome) = self.waiting.remove(&self.next)
        {
            self.next += 1;
            self.deliver(outcome);
        }
    }

    /// The outcomes that are not delivered yet, in order.
    pub fn take_waiting(&mut self) -> Vec<Outcome> {
        std::mem::take(&mut self.waiting).into_values().collect()
    }

    pub fn deliver(&mut self, outcome: Outcome) {
        match outcome.result() {
            Ok(report) => self.summary.reports[report.status() as usize] += 1,
            Err(_) => self.summary.failed += 1,
        }
        (self.listen)(Event::Outcome(outcome));
    }
}
