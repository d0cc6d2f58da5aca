//! What a job will do, and doing it.

use std::any::Any;
use std::collections::HashMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use texkit::ErrorKind;

use super::events::{Event, Queue, Summary};
use crate::catalog::{Catalog, Item};
use crate::input::Budget;
use crate::output::{Destination, Sealed, seal_archives};
use crate::report::{Error, Outcome, Report, Result, Status};
use crate::system::{Cancel, locked, threads};

/// What a job will do. Making one writes nothing.
pub struct Plan {
    catalog: Catalog,
    /// The numbers of the items of each task, which is what one thread does at a time. Each item is in one.
    tasks: Vec<Vec<usize>>,
    work: Box<dyn Work>,
    conflicts: Vec<Outcome>,
    left_out: usize,
    /// Where it writes, if that may be an archive.
    destination: Option<Arc<Destination>>,
}

/// What the tasks of one run share.
pub(crate) struct Context<'a> {
    pub catalog: &'a Catalog,
    pub budget: Budget,
    pub cancel: &'a Cancel,
}

/// The part of a plan that is a job's own.
pub(crate) trait Work: Send + Sync {
    /// Gives a result for each of a task's `items`.
    fn run(&self, items: &[Item<'_>], context: &Context<'_>) -> Vec<Result<Report>>;

    /// Follows the last task of a run that was not cancelled, before its archives are written.
    fn after_tasks(&self, _context: &Context<'_>) {}

    /// Ends such a run, and gives the outcomes that belong to no input.
    fn after_archives(&self, _archives: &[Sealed], _context: &Context<'_>) -> Vec<Outcome> {
        Vec::new()
    }
}

/// Work that takes each item by itself.
struct EachItem<F>(F);

impl<F: Fn(Item<'_>, &Context<'_>) -> Result<Report> + Send + Sync> Work for EachItem<F> {
    fn run(&self, items: &[Item<'_>], context: &Context<'_>) -> Vec<Result<Report>> {
        items.iter().map(|&item| self.0(item, context)).collect()
    }
}

impl Plan {
    pub(crate) fn new(catalog: Catalog, tasks: Vec<Vec<usize>>, work: impl Work + 'static) -> Self {
        Self { catalog, tasks, work: Box::new(work), conflicts: Vec::new(), left_out: 0, destination: None }
    }

    pub(crate) fn for_each_item(
        catalog: Catalog,
        work: impl Fn(Item<'_>, &Context<'_>) -> Result<Report> + Send + Sync + 'static,
    ) -> Self {
        let tasks = catalog.grouped_by(|item| item.position());
        Self::new(catalog, tasks, EachItem(work))
    }

    pub(crate) fn writing_to(self, destination: Arc<Destination>) -> Self {
        Self { destination: destination.has_archives(self.catalog.assets()).then_some(destination), ..self }
    }

    pub(crate) fn leaving_out(self, left_out: usize) -> Self {
        Self { left_out, ..self }
    }

    pub(crate) fn with_conflicts(self, conflicts: Vec<Outcome>) -> Self {
        Self { conflicts, ..self }
    }

    /// The inputs, in order.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &Path> {
        self.catalog.items().map(Item::path)
    }

    /// Whether the inputs come from a search or a list, and are not one named file.
    pub fn is_batch(&self) -> bool {
        self.catalog.listing().is_batch
    }

    /// The inputs whose outputs would share a name or destroy an input. If there are any, a run gives these
    /// outcomes and does nothing else.
    pub fn conflicts(&self) -> &[Outcome] {
        &self.conflicts
    }

    /// Runs the plan to its end, and collects the outcomes.
    pub fn outcomes(self) -> Vec<Outcome> {
        self.outcomes_until(&Cancel::new())
    }

    pub(crate) fn outcomes_until(self, cancel: &Cancel) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        self.run(cancel, |event| {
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
    pub fn run(self, cancel: &Cancel, mut listen: impl FnMut(Event) + Send) -> Summary {
        self.run_with(cancel, &mut listen)
    }

    fn run_with(self, cancel: &Cancel, listen: &mut (dyn FnMut(Event) + Send)) -> Summary {
        let mut queue = Queue::new(listen, self.inputs().len(), self.destination.is_some());
        queue.summary.passed_archives = self.catalog.listing().passed_archives;
        queue.summary.left_out = self.left_out;
        if !self.conflicts.is_empty() {
            self.conflicts.into_iter().for_each(|outcome| queue.deliver(outcome));
            return queue.summary;
        }
        self.catalog.failures().iter().for_each(|outcome| queue.deliver(outcome.clone()));

        let context = Context { catalog: &self.catalog, budget: Budget::new(self.catalog.limits()), cancel };
        let queue = Mutex::new(queue);
        self.run_tasks(&context, |number, outcome| locked(&queue).add(number, outcome));

        let mut queue = locked(&queue);
        let mut outcomes = queue.take_waiting();
        if cancel.is_cancelled() {
            // No archive is written, so the inputs whose outputs wait for one are not done.
            outcomes.retain(|outcome| {
                self.destination.is_none() || outcome.result().is_ok_and(|report| report.outputs.is_empty())
            });
        } else {
            self.work.after_tasks(&context);
            let archives = self
                .destination
                .as_ref()
                .map(|destination| seal_archives(destination, cancel))
                .unwrap_or_default();
            let last = self.work.after_archives(&archives, &context);
            account_for(archives, &mut outcomes);
            outcomes.extend(last);
        }
        outcomes.into_iter().for_each(|outcome| queue.deliver(outcome));
        queue.summary.is_cancelled = cancel.is_cancelled();
        queue.summary
    }

    /// Each thread takes tasks until none are left, and then helps the others with their pixels.
    fn run_tasks(&self, context: &Context<'_>, finish: impl Fn(usize, Outcome) + Sync) {
        let next_task = AtomicUsize::new(0);
        let take_tasks = || {
            while !context.cancel.is_cancelled()
                && let Some(numbers) = self.tasks.get(next_task.fetch_add(1, Ordering::Relaxed))
            {
                let items: Vec<_> = numbers.iter().filter_map(|&number| self.catalog.item(number)).collect();
                let results = catch_unwind(AssertUnwindSafe(|| self.work.run(&items, context)))
                    .unwrap_or_else(|panic| vec![Err(panic_error(&*panic)); items.len()]);
                for ((&number, item), result) in numbers.iter().zip(items).zip(results) {
                    // An error after a cancel is most likely the cancel itself.
                    if result.is_ok() || !context.cancel.is_cancelled() {
                        let result = result.map(|report| report.with_warnings(item.warnings().cloned()));
                        finish(number, Outcome::new(item.path(), result));
                    }
                }
            }
        };
        if self.tasks.len() > 1 { threads::on_each(take_tasks) } else { take_tasks() }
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
/// An archive without such inputs has an outcome of its own.
fn account_for(archives: Vec<Sealed>, outcomes: &mut Vec<Outcome>) {
    let mut members: HashMap<&Path, Vec<usize>> =
        archives.iter().map(|archive| (&*archive.output.path, Vec::new())).collect();
    for (at, outcome) in outcomes.iter().enumerate() {
        let first_output = outcome.result().ok().and_then(|report| report.outputs.first());
        for folder in first_output.into_iter().flat_map(|output| output.ancestors()) {
            members.get_mut(folder).into_iter().for_each(|members| members.push(at));
        }
    }
    for Sealed { output, result, .. } in &archives {
        match (result, &members[&*output.path][..]) {
            (result, []) => outcomes.push(Outcome::new(&output.path, result.clone())),
            (Err(error), members) => members.iter().for_each(|&at| outcomes[at].result = Err(error.clone())),
            (Ok(own), members) if own.status == Status::Unchanged => {
                for &at in members {
                    outcomes[at].result.iter_mut().for_each(|report| report.withdraw(own));
                }
            }
            (Ok(own), [first, ..]) => {
                outcomes[*first].result.iter_mut().for_each(|report| report.warn(own.warnings().to_vec()))
            }
        }
    }
}

/// Only a damaged file is known to make a decoder panic, so it counts as one.
fn panic_error(panic: &(dyn Any + Send)) -> Error {
    let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
    Error::new(
        ErrorKind::Invalid,
        format!("the work on this file broke down: {}", text.unwrap_or("no cause is known")),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::Store;

    #[test]
    fn a_panic_is_the_failure_of_its_own_input_alone() {
        let catalog = Catalog::new(Store::in_memory(["a", "b", "c"].map(|name| (name, [])))).unwrap();
        let plan = Plan::for_each_item(catalog, |item, _| {
            assert!(!item.path().ends_with("b"), "no b");
            Ok(Report::default())
        });
        let errors: Vec<_> =
            plan.outcomes().iter().map(|outcome| outcome.result().err().map(Error::to_string)).collect();
        assert_eq!(errors, [None, Some("the work on this file broke down: no b".into()), None]);
    }
}
