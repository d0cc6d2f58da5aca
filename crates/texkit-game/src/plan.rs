//! Running a job's tasks on every thread, with the outcomes in the order of the inputs.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use texkit::{ErrorKind, Limits};

use crate::budget::Budget;
use crate::sink::{Destination, Sealed};
use crate::store::{Asset, Scan};
use crate::{Cancel, Error, Outcome, Report, Result};

/// What a job will do. Making one writes nothing.
pub struct Plan {
    scan: Scan,
    conflicts: Vec<Outcome>,
    limits: Limits,
    work: Box<dyn Work>,
    /// Where it writes, if that may be an archive.
    destination: Option<Arc<Destination>>,
}

/// What [`Plan::run`] tells its caller.
#[derive(Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "events are handed over one at a time, and never stored")]
pub enum Event {
    /// This many of the inputs are done.
    Progress(usize),
    /// What became of one input. These come in the order of the inputs.
    Outcome(Outcome),
    /// [`Replace::watch`](crate::Replace::watch) has dealt with all that was saved so far.
    Waiting,
}

/// How a run went as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    done: usize,
    failed: usize,
}

impl Summary {
    /// The number of outcomes that are reports.
    pub fn done(self) -> usize {
        self.done
    }

    /// The number of outcomes that are errors.
    pub fn failed(self) -> usize {
        self.failed
    }
}

/// What the tasks of one run share.
pub(crate) struct Context<'a> {
    pub assets: &'a [Asset],
    pub budget: Budget,
    pub cancel: &'a Cancel,
}

/// The part of a plan that is a job's own. A task is what one thread does at a time.
pub(crate) trait Work: Send + Sync {
    /// The number of tasks, if it is not one for each asset.
    fn tasks(&self) -> Option<usize> {
        None
    }

    /// The positions of a task's assets. Each asset belongs to one task.
    fn positions(&self, task: usize) -> Vec<usize> {
        vec![task]
    }

    /// Gives a result for each of the task's assets.
    fn run(&self, task: usize, context: &Context<'_>) -> Vec<Result<Report>>;

    /// Follows the last task of a run that was not cancelled, before its archives are written.
    fn close(&self, _context: &Context<'_>) -> Result<()> {
        Ok(())
    }

    /// Ends such a run, and gives the outcomes that belong to no input.
    fn finish(&self, _archives: &[Sealed], _context: &Context<'_>) -> Vec<Outcome> {
        Vec::new()
    }
}

/// Work that takes each asset by itself.
struct EachAsset<F>(F);

impl<F: Fn(&Asset, &Context<'_>) -> Result<Report> + Send + Sync> Work for EachAsset<F> {
    fn run(&self, task: usize, context: &Context<'_>) -> Vec<Result<Report>> {
        vec![self.0(&context.assets[task], context)]
    }
}

impl Plan {
    pub(crate) fn new(scan: Scan, limits: Limits, work: impl Work + 'static) -> Self {
        Self { scan, conflicts: Vec::new(), limits, work: Box::new(work), destination: None }
    }

    pub(crate) fn for_each_asset(
        scan: Scan,
        limits: Limits,
        work: impl Fn(&Asset, &Context<'_>) -> Result<Report> + Send + Sync + 'static,
    ) -> Self {
        Self::new(scan, limits, EachAsset(work))
    }

    pub(crate) fn writing_to(self, destination: Arc<Destination>) -> Self {
        Self { destination: destination.has_archives(&self.scan.assets).then_some(destination), ..self }
    }

    pub(crate) fn with_conflicts(self, conflicts: Vec<Outcome>) -> Self {
        Self { conflicts, ..self }
    }

    /// The inputs, in order.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &Path> {
        self.scan.assets.iter().map(|asset| &*asset.path)
    }

    /// Whether the inputs come from a search or a list, and are not one named file.
    pub fn is_batch(&self) -> bool {
        self.scan.is_batch
    }

    /// How many archives the search has passed over. See [`Store::with_archives`](crate::Store::with_archives).
    pub fn passed_archives(&self) -> usize {
        self.scan.passed_archives
    }

    /// The inputs whose outputs would share a name or destroy an input. If there are any, a run gives these
    /// outcomes and does nothing else.
    pub fn conflicts(&self) -> &[Outcome] {
        &self.conflicts
    }

    /// Runs the plan to its end, and collects the outcomes.
    pub fn outcomes(self) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        self.run(&Cancel::new(), |event| {
            if let Event::Outcome(outcome) = event {
                outcomes.push(outcome);
            }
        });
        outcomes
    }

    /// Runs the plan on the threads of the current `rayon` pool. They call `listen` one at a time.
    ///
    /// The outputs of one input appear together or not at all, so a run that is cancelled can be resumed with
    /// [`Existing::Skip`](crate::Existing::Skip). It gives outcomes only for the inputs that it finished. Where
    /// outputs lie in an archive, the outcomes wait until that is written.
    pub fn run(self, cancel: &Cancel, listen: impl FnMut(Event) + Send) -> Summary {
        let Self { scan: Scan { assets, failures, .. }, conflicts, limits, work, destination } = self;
        let (summary, finished, next, waiting) = Default::default();
        let mut queue = Queue { listen, summary, finished, next, waiting, is_held: destination.is_some() };
        if !conflicts.is_empty() {
            conflicts.into_iter().for_each(|outcome| queue.deliver(outcome));
            return queue.summary;
        }
        failures.into_iter().for_each(|outcome| queue.deliver(outcome));

        let context = Context { assets: &assets, budget: Budget::new(limits), cancel };
        let (queue, next_task, tasks) =
            (Mutex::new(queue), AtomicUsize::new(0), work.tasks().unwrap_or(assets.len()));
        let take_tasks = || {
            let tasks = std::iter::repeat_with(|| next_task.fetch_add(1, Ordering::Relaxed))
                .take_while(|&task| task < tasks);
            for task in tasks.take_while(|_| !cancel.is_cancelled()) {
                let positions = work.positions(task);
                let results = catch_unwind(AssertUnwindSafe(|| work.run(task, &context)))
                    .unwrap_or_else(|panic| vec![Err(panic_error(&*panic)); positions.len()]);
                let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
                for (position, result) in positions.into_iter().zip(results) {
                    if result.is_ok() || !cancel.is_cancelled() {
                        let asset = &assets[position];
                        let result = result.map(|mut report| {
                            report.warn(asset.warnings.iter().cloned());
                            report
                        });
                        queue.take(position, Outcome::new(&*asset.path, result));
                    }
                }
            }
        };
        // Each thread of the pool takes tasks until none are left, and then helps the others with their pixels.
        if tasks > 1 {
            drop(rayon::broadcast(|_| take_tasks()))
        } else {
            take_tasks()
        }

        let mut queue = queue.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut outcomes: Vec<_> = std::mem::take(&mut queue.waiting).into_values().collect();
        if cancel.is_cancelled() {
            outcomes.retain(|outcome| {
                destination.is_none() || outcome.result().is_ok_and(|report| report.outputs.is_empty())
            });
        } else {
            let closed = work.close(&context);
            let archives =
                destination.map(|destination| destination.seal(closed, cancel)).unwrap_or_default();
            let last = work.finish(&archives, &context);
            account_for(archives, &mut outcomes);
            outcomes.extend(last);
        }
        outcomes.into_iter().for_each(|outcome| queue.deliver(outcome));
        queue.summary
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("inputs", &self.inputs().len())
            .field("conflicts", &self.conflicts)
            .finish()
    }
}

/// An input whose output lies in an archive shares that archive's failure, and the first one gets its warnings.
fn account_for(archives: Vec<Sealed>, outcomes: &mut Vec<Outcome>) {
    let mut members: HashMap<&Path, Vec<usize>> =
        archives.iter().map(|archive| (&*archive.output.path, Vec::new())).collect();
    for (position, outcome) in outcomes.iter().enumerate() {
        for folder in outcome
            .result()
            .iter()
            .filter_map(|report| report.outputs.first())
            .flat_map(|output| output.ancestors())
        {
            members.get_mut(folder).into_iter().for_each(|members| members.push(position));
        }
    }
    for Sealed { output, result } in &archives {
        match (result, &members[&*output.path][..]) {
            (result, []) => {
                outcomes.push(Outcome::new(&output.path, result.clone().map(|(report, _)| report)))
            }
            (Err(error), members) => {
                members.iter().for_each(|&position| outcomes[position].result = Err(error.clone()))
            }
            (Ok((own, _)), [first, ..]) => {
                outcomes[*first].result.iter_mut().for_each(|report| report.warn(own.warnings().to_vec()))
            }
        }
    }
}

/// Only a damaged file is known to make a decoder panic, so it counts as one.
fn panic_error(panic: &(dyn std::any::Any + Send)) -> Error {
    let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
    Error::new(
        ErrorKind::Invalid,
        format!("the work on this file broke down: {}", text.unwrap_or("no cause is known")),
    )
}

/// Puts the outcomes into the order of the inputs.
struct Queue<F> {
    listen: F,
    summary: Summary,
    finished: usize,
    /// The position of the input whose outcome is due.
    next: usize,
    waiting: BTreeMap<usize, Outcome>,
    /// Whether all outcomes wait for the end of the run.
    is_held: bool,
}

impl<F: FnMut(Event)> Queue<F> {
    fn take(&mut self, position: usize, outcome: Outcome) {
        self.finished += 1;
        (self.listen)(Event::Progress(self.finished));
        self.waiting.insert(position, outcome);
        while let Some(outcome) = (!self.is_held).then(|| self.waiting.remove(&self.next)).flatten() {
            self.next += 1;
            self.deliver(outcome);
        }
    }

    fn deliver(&mut self, outcome: Outcome) {
        *if outcome.result.is_ok() { &mut self.summary.done } else { &mut self.summary.failed } += 1;
        (self.listen)(Event::Outcome(outcome));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Store;
    use crate::store::Wanted;

    #[test]
    fn a_panic_is_the_failure_of_its_own_input_alone() {
        let scan = Store::in_memory(["a", "b", "c"].map(|name| (name, []))).scan(Wanted::Textures, &[]);
        let plan = Plan::for_each_asset(scan, Limits::default(), |asset, _| {
            assert!(!asset.path.ends_with("b"), "no b");
            Ok(Report::default())
        });
        let errors: Vec<_> =
            plan.outcomes().iter().map(|outcome| outcome.result().err().map(Error::to_string)).collect();
        assert_eq!(errors, [None, Some("the work on this file broke down: no b".into()), None]);
    }
}
