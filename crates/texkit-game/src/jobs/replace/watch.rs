//! Replacing again whenever a picture is saved.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, EventKind};
use notify::{RecursiveMode, Watcher};

use super::{Replace, folder};
use crate::names::{self, Key};
use crate::store::Scan;
use crate::{Cancel, Error, Event, Existing, Outcome, Result, Status};

/// A save is over when its folder has been quiet for this long. Editors write, rename and remove in quick succession.
const QUIET: Duration = Duration::from_millis(80);
/// A run starts after this long even if the folder never falls quiet.
const LONGEST_WAIT: Duration = Duration::from_millis(500);
/// A picture that fails may be half written. It is tried again after this long, and only then reported.
const RETRY: Duration = Duration::from_millis(700);

type Events = Receiver<notify::Result<notify::Event>>;

/// What is watched, by the real paths that events have.
struct Watched {
    /// The folder of the pictures.
    root: PathBuf,
    /// The picture that gives them all their alpha.
    mask: Option<PathBuf>,
}

/// Which textures a run looks at.
#[derive(Clone)]
pub enum Scope {
    Everything,
    /// Those whose pictures' names are of these families.
    Families(HashSet<Key>),
}

impl Scope {
    pub fn includes(&self, stem: &Path) -> bool {
        match self {
            Self::Everything => true,
            Self::Families(families) => families.contains(&Key::family(stem)),
        }
    }

    fn add(&mut self, other: Self) {
        match (&mut *self, other) {
            (Self::Families(own), Self::Families(others)) => own.extend(others),
            _ => *self = Self::Everything,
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
    /// The job cannot be planned, or its pictures cannot be watched.
    pub fn watch(mut self, cancel: &Cancel, mut listen: impl FnMut(Event) + Send) -> Result<()> {
        if self.sink.existing == Existing::Refuse {
            self.sink.existing = Existing::OverwriteOwn;
        }
        let job = self.prepared()?;
        let (is_folder, failed) =
            (job.pictures.is_dir(), |cause: notify::Error| Error::io("watch", &job.pictures, cause));
        // An editor that saves by renaming replaces the file, so it is the folder that must be watched.
        let folder = if is_folder { &job.pictures } else { names::folder_of(&job.pictures) };
        let root = std::fs::canonicalize(folder).map_err(|cause| Error::io("watch", folder, cause))?;
        let (sender, events) = mpsc::channel();
        let mut watcher = notify::recommended_watcher(sender).map_err(failed)?;
        watcher
            .watch(&root, if is_folder { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive })
            .map_err(failed)?;

        let mask = job.encoding.alpha_picture().and_then(|mask| std::fs::canonicalize(mask.path).ok());
        let mask_folder = mask.as_deref().map(names::folder_of);
        if let Some(folder) =
            mask_folder.filter(|&folder| folder != root && !(is_folder && folder.starts_with(&root)))
        {
            watcher.watch(folder, RecursiveMode::NonRecursive).map_err(failed)?;
        }
        let watched = Watched { root, mask };

        let mut rounds = Rounds { job: job.clone(), game: None, lacks_mask: false, painted: HashSet::new() };
        let (mut scope, mut is_first, mut may_retry) = (Scope::Everything, true, false);
        loop {
            let outcomes = rounds.run(&scope, cancel, |event| {
                if is_first {
                    listen(event)
                }
            })?;
            let has_failed = outcomes.iter().any(|outcome| outcome.result().is_err());
            let retried = (has_failed && may_retry).then_some(scope);
            let is_worth_telling = |outcome: &Outcome| match outcome.result() {
                Ok(report) => {
                    report.status() != Status::Unchanged
                        || report.removed().len() + report.warnings().len() > 0
                }
                Err(_) => retried.is_none(),
            };
            outcomes.into_iter().filter(is_worth_telling).for_each(|outcome| listen(Event::Outcome(outcome)));
            listen(Event::Waiting);
            let saved = job.next_save(&events, &watched, retried.as_ref().map(|_| RETRY), cancel);
            (is_first, may_retry) = (false, saved.is_some());
            scope = match (saved, retried) {
                _ if cancel.is_cancelled() => return Ok(()),
                (Some(mut saved), Some(retried)) => {
                    saved.add(retried);
                    saved
                }
                (saved, retried) => saved.or(retried).unwrap_or(Scope::Everything),
            };
        }
    }

    /// Waits for pictures to change, but not longer than `patience`.
    fn next_save(
        &self,
        events: &Events,
        watched: &Watched,
        patience: Option<Duration>,
        cancel: &Cancel,
    ) -> Option<Scope> {
        let (mut deadline, mut saved) = (patience.map(|patience| Instant::now() + patience), None::<Scope>);
        while !cancel.is_cancelled() && deadline.is_none_or(|deadline| Instant::now() < deadline) {
            match events.recv_timeout(QUIET).map(|event| self.scope_of(event, watched)) {
                Ok(None) => {}
                Ok(Some(scope)) => match &mut saved {
                    Some(saved) => saved.add(scope),
                    None => (saved, deadline) = (Some(scope), Some(Instant::now() + LONGEST_WAIT)),
                },
                Err(RecvTimeoutError::Timeout) if saved.is_none() => {}
                Err(_) => break,
            }
        }
        saved
    }

    fn scope_of(&self, event: notify::Result<notify::Event>, watched: &Watched) -> Option<Scope> {
        // After events were lost, anything may have changed.
        let Some(event) = event.ok().filter(|event| !event.need_rescan()) else {
            return Some(Scope::Everything);
        };
        if matches!(event.kind, EventKind::Access(access) if access != AccessKind::Close(AccessMode::Write)) {
            return None;
        }
        let Watched { root, mask } = watched;
        if event.paths.iter().any(|path| Some(path) == mask.as_ref()) {
            return Some(Scope::Everything);
        }
        let written = self
            .sink
            .path()
            .into_iter()
            .chain(self.game.paths())
            .filter_map(|path| std::fs::canonicalize(path).ok());
        let written: Vec<PathBuf> = written.filter(|path| path != root && path.starts_with(root)).collect();
        let is_picture = |path: &&PathBuf| match self.pictures.is_dir() {
            true => {
                !path.iter().any(names::is_our_own)
                    && !written.iter().any(|output| path.starts_with(output))
                    && *path != root
                    && path.starts_with(root)
            }
            false => path.file_name() == self.pictures.file_name(),
        };
        let mut families = HashSet::new();
        for path in event.paths.iter().filter(is_picture) {
            // A folder that comes or goes takes its pictures with it.
            if path.is_dir()
                && !matches!(event.kind, EventKind::Modify(notify::event::ModifyKind::Metadata(_)))
                || !path.exists() && path.extension().is_none()
            {
                return Some(Scope::Everything);
            }
            families.extend(
                path.strip_prefix(root)
                    .ok()
                    .map(|relative| Key::family(&names::stem(relative.into(), false))),
            );
        }
        (!families.is_empty()).then_some(Scope::Families(families))
    }
}

/// What is kept from one run of a watch to the next.
struct Rounds {
    job: Replace,
    game: Option<Scan>,
    /// Whether the picture for alpha could not be read when it was last saved.
    lacks_mask: bool,
    /// The families of the pictures that are in an archive which is written whole, and so are needed every time.
    painted: HashSet<Key>,
}

impl Rounds {
    /// Gives the outcomes of a later run. Those of the first have gone to `listen`.
    fn run(
        &mut self,
        scope: &Scope,
        cancel: &Cancel,
        mut listen: impl FnMut(Event) + Send,
    ) -> Result<Vec<Outcome>> {
        if let Some(mask) = self.job.encoding.alpha_picture().filter(|_| self.game.is_some())
            && (self.lacks_mask || matches!(scope, Scope::Everything))
        {
            let adjuster = self.job.encoding.adjuster(self.job.game.loader);
            self.lacks_mask = adjuster.is_err();
            match adjuster {
                Ok(adjuster) => self.job.adjuster = adjuster.into(),
                Err(error) => return Ok(vec![Outcome::new(&*mask.path, Err(error))]),
            }
        }
        let (is_first, mut job) = (self.game.is_none(), self.job.clone());
        // An archive that is edited in place is another file after each run.
        if job.sink.is_in_place()
            && self.game.as_ref().is_some_and(|game| game.assets.iter().any(|asset| asset.entry().is_some()))
        {
            (self.game, job.game) = (None, job.game.afresh());
        }
        let (plan, painted) = if job.pictures.is_dir() {
            let game = self.game.get_or_insert_with(|| folder::scan_game(&job)).clone();
            let mut scope = scope.clone();
            scope.add(Scope::Families(self.painted.clone()));
            folder::plan(job, game, &scope)?
        } else {
            self.game = Some(Scan::default());
            job.game = job.game.afresh();
            (job.plan_prepared()?, Default::default())
        };
        let mut outcomes = Vec::new();
        plan.run(cancel, |event| match event {
            Event::Outcome(outcome) if !is_first => outcomes.push(outcome),
            event => listen(event),
        });
        self.painted.extend(painted.lock().iter().flat_map(|families| families.iter().cloned()));
        Ok(outcomes)
    }
}
