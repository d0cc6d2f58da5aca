//! Running a job again whenever a picture is saved.
//!
//! What has changed is always told by looking at the files. The system's events only end the wait sooner, because
//! some drives give none, and none come for the target of a link or for a folder that is made anew.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, EventKind};
use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::catalog::Catalog;
use crate::input::{Found, walk};
use crate::jobs::{Build, Replace, Round};
use crate::naming::base_stem;
use crate::output::Existing;
use crate::report::{Outcome, Result};
use crate::run::{Event, Plan};
use crate::system::{Cancel, FileId, Files, Key, Stamp, locked, paths};

/// A save is over when the files have been quiet for this long. Editors write, rename and remove in quick succession.
const QUIET: Duration = Duration::from_millis(80);
/// A run starts after this long even if the files never fall quiet.
const LONGEST_WAIT: Duration = Duration::from_millis(500);
/// A picture that fails may be half written. It is tried again after this long, and only then reported.
const RETRY: Duration = Duration::from_millis(700);
/// Without an event, the files are looked at this often, or more seldom if that would take over a twentieth of the time.
const POLL: Duration = Duration::from_millis(500);

/// Which pictures a run is for.
#[derive(Clone)]
pub(crate) enum Changed {
    Everything,
    /// Those with these base stems.
    BaseStems(HashSet<Key>),
}

impl Changed {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::BaseStems(own), Self::BaseStems(others)) => Self::BaseStems(&own | &others),
            _ => Self::Everything,
        }
    }
}

impl Replace {
    /// Runs the job, and then again for each picture that is saved or removed, until it is cancelled.
    ///
    /// It overwrites and removes its own outputs, as [`Existing::OverwriteOwn`] says. `listen` gets the outcomes of the
    /// first run and then [`Event::Waiting`]. After that it gets those that have something to tell, and another
    /// `Waiting` for each save. The game is searched only once.
    ///
    /// # Errors
    /// The first run cannot be planned.
    pub fn watch(mut self, cancel: &Cancel, listen: impl FnMut(Event) + Send) -> Result<()> {
        if self.sink.existing == Existing::Refuse {
            self.sink.existing = Existing::OverwriteOwn;
        }
        let sink = self.sink.clone();
        let game = self.game.clone();
        let watched = Watched {
            files: self.pictures.files.clone(),
            paths: self.pictures.paths().map(PathBuf::from).chain(self.alpha_from.clone()).collect(),
            skip: Box::new(move || sink.id().into_iter().chain(game.ids()).collect()),
        };

        let in_archives = Round::default().in_archives;
        let mut listed: Option<Catalog> = None;
        let plan = |changed: &Changed| {
            // A single file is cheap to find again, and an archive that is edited in place is another file after each run.
            let is_outdated = |catalog: &Catalog| {
                !catalog.listing().is_batch
                    || self.sink.is_in_place() && catalog.assets().any(|asset| asset.entry().is_some())
            };
            self.pictures = self.pictures.afresh();
            let catalog = match listed.take().filter(|catalog| !is_outdated(catalog)) {
                Some(catalog) => catalog,
                None => {
                    self.game = self.game.afresh();
                    self.list_game()?
                }
            };
            listed = Some(catalog.clone());
            let base_stems = match changed {
                Changed::Everything => None,
                Changed::BaseStems(stems) => Some(stems | &locked(&in_archives)),
            };
            self.plan_round(catalog, Round { base_stems, in_archives: in_archives.clone() })
        };
        watched.run(plan, cancel, listen)
    }
}

impl Build {
    /// Runs the job, and then again whenever the art changes, until it is cancelled. `listen` gets what it does
    /// from [`Replace::watch`].
    ///
    /// # Errors
    /// The first run cannot be planned.
    pub fn watch(self, cancel: &Cancel, listen: impl FnMut(Event) + Send) -> Result<()> {
        self.check()?;
        let sink = self.sink.clone();
        let watched = Watched {
            files: self.art.files.clone(),
            paths: self.art.paths().map(PathBuf::from).collect(),
            skip: Box::new(move || Vec::from_iter(sink.id())),
        };
        let plan = |_: &Changed| {
            let mut job = self.clone();
            job.art = job.art.afresh();
            job.plan()
        };
        watched.run(plan, cancel, listen)
    }
}

/// The files and folders whose changes start a run.
pub(crate) struct Watched {
    pub files: Files,
    pub paths: Vec<PathBuf>,
    /// Gives the files and folders among them that hold no pictures, such as the output.
    pub skip: Box<dyn Fn() -> Vec<FileId>>,
}

/// How each file is, with its place under the folder that is watched. A file that is watched by itself has none.
type Stamps = HashMap<PathBuf, (Option<Stamp>, Option<PathBuf>)>;

impl Watched {
    /// Runs a `plan` for everything, and then one for each change.
    pub fn run(
        &self,
        mut plan: impl FnMut(&Changed) -> Result<Plan>,
        cancel: &Cancel,
        mut listen: impl FnMut(Event) + Send,
    ) -> Result<()> {
        let mut alarm = Alarm::new(self);
        let mut stamps = self.look();
        plan(&Changed::Everything)?.run(cancel, &mut listen);
        listen(Event::Waiting);

        let mut failed: Option<Changed> = None;
        loop {
            let saved = self.next_save(&mut alarm, &mut stamps, failed.as_ref().map(|_| RETRY), cancel);
            if cancel.is_cancelled() {
                return Ok(());
            }
            let may_retry = saved.is_some();
            let Some(changed) = saved.into_iter().chain(failed.take()).reduce(Changed::and) else { continue };
            // The pictures may be gone for a moment, so a later plan that fails does not end the watch.
            let outcomes = match plan(&changed) {
                Ok(plan) => plan.outcomes_until(cancel),
                Err(error) => vec![Outcome::new(self.paths.first().cloned().unwrap_or_default(), Err(error))],
            };
            failed =
                (may_retry && outcomes.iter().any(|outcome| outcome.result().is_err())).then_some(changed);
            let is_worth_telling =
                |outcome: &Outcome| outcome.result().map_or(failed.is_none(), |report| report.has_news());
            outcomes.into_iter().filter(is_worth_telling).for_each(|outcome| listen(Event::Outcome(outcome)));
            listen(Event::Waiting);
        }
    }

    fn look(&self) -> Stamps {
        let skip = (self.skip)();
        let mut stamps = Stamps::new();
        for root in &self.paths {
            if !self.files.is_folder(root) {
                stamps.insert(root.clone(), (self.files.file_stamp(root), None));
                continue;
            }
            walk(&self.files, root, &skip, |path, found| {
                if let Found::File { .. } = found {
                    stamps.insert(
                        path.into(),
                        (self.files.file_stamp(path), path.strip_prefix(root).ok().map(PathBuf::from)),
                    );
                }
            });
            // Only the identity of the folder counts, which tells when it is made anew.
            let folder =
                self.files.stamp(root).ok().map(|stamp| Stamp { length: 0, modified: None, ..stamp });
            stamps.insert(root.clone(), (folder, None));
        }
        stamps
    }

    /// Waits until the files differ from `stamps`, but not longer than `patience`.
    fn next_save(
        &self,
        alarm: &mut Alarm,
        stamps: &mut Stamps,
        patience: Option<Duration>,
        cancel: &Cancel,
    ) -> Option<Changed> {
        let deadline = patience.map(|patience| Instant::now() + patience);
        let mut pause = POLL;
        while !cancel.is_cancelled() && deadline.is_none_or(|deadline| Instant::now() < deadline) {
            alarm.wait(pause.min(patience.unwrap_or(pause)), cancel);
            let start = Instant::now();
            let before = std::mem::replace(stamps, self.look());
            pause = POLL.max(start.elapsed() * 20);
            match changes(&before, stamps) {
                // A folder that was made anew needs a new watcher.
                Some(Changed::Everything) => {
                    *alarm = Alarm::new(self);
                    return Some(Changed::Everything);
                }
                Some(changed) => return Some(changed),
                None => {}
            }
        }
        None
    }
}

fn changes(before: &Stamps, after: &Stamps) -> Option<Changed> {
    let differing = before.iter().chain(after).filter(|(path, _)| before.get(*path) != after.get(*path));
    let changed = differing.map(|(_, (_, relative))| Some(base_stem(&paths::stem(relative.clone()?))));
    match changed.collect::<Option<HashSet<_>>>() {
        Some(stems) if stems.is_empty() => None,
        Some(stems) => Some(Changed::BaseStems(stems)),
        None => Some(Changed::Everything),
    }
}

/// Ends a wait as soon as the system tells of a write.
struct Alarm {
    events: Receiver<()>,
    /// Keeps the channel open where there is no watcher.
    _sender: mpsc::Sender<()>,
    _watcher: Option<RecommendedWatcher>,
}

impl Alarm {
    fn new(watched: &Watched) -> Self {
        let (sender, events) = mpsc::channel();
        let ring = sender.clone();
        let handler = move |event: notify::Result<notify::Event>| {
            let is_read = |kind| matches!(kind, EventKind::Access(access) if access != AccessKind::Close(AccessMode::Write));
            if !event.is_ok_and(|event| is_read(event.kind)) {
                let _ = ring.send(());
            }
        };
        // What cannot be watched is still polled.
        let mut watcher = notify::recommended_watcher(handler).ok();
        if let Some(watcher) = &mut watcher {
            for path in &watched.paths {
                // An editor that saves by renaming replaces a file, so it is its folder that must be watched.
                let _ = if watched.files.is_folder(path) {
                    watcher.watch(path, RecursiveMode::Recursive)
                } else {
                    watcher.watch(paths::folder_of(path), RecursiveMode::NonRecursive)
                };
            }
        }
        Self { events, _sender: sender, _watcher: watcher }
    }

    /// Returns once a save is over, or after `longest`.
    fn wait(&self, longest: Duration, cancel: &Cancel) {
        let mut deadline = Instant::now() + longest;
        let mut has_rung = false;
        while !cancel.is_cancelled() && Instant::now() < deadline {
            match self.events.recv_timeout(QUIET) {
                Ok(()) if !has_rung => {
                    has_rung = true;
                    deadline = Instant::now() + LONGEST_WAIT;
                }
                Err(_) if has_rung => return,
                _ => {}
            }
        }
    }
}
