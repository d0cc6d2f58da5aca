//! A folder of pictures for a whole game.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use super::Replace;
use super::history::History;
use super::judge::{Judge, Judgement, Subject};
use super::matching::{Match, Pictures, Stem};
use super::retire::{retire, unseen_paint_warning};
use super::watch::Scope;
use crate::budget::Budget;
use crate::godot::{self, Group, Import};
use crate::load::{read_as_compressed_hdr, working_bytes};
use crate::names::{self, Key};
use crate::plan::{Context, Work};
use crate::record::Records;
use crate::sink::{Destination, Layout, Output, Sealed};
use crate::store::{Asset, Scan, Wanted};
use crate::text::shown;
use crate::{Error, Existing, Outcome, Plan, Report, Result, Status, Store, Warning, WarningKind};

/// The families of the pictures whose paint is in an archive.
pub type Packed = Arc<Mutex<HashSet<Key>>>;

pub fn scan_game(job: &Replace) -> Scan {
    let skip = Vec::from_iter(job.sink.path().into_iter().chain([&*job.pictures]));
    let mut scan = job.game.scan_unfiltered(Wanted::Textures, &skip);
    // An entry that could not be extracted has no picture.
    scan.assets.retain(|asset| asset.check_name().is_ok());
    scan
}

/// The plan for those textures of `scan` that are in `scope`.
pub fn plan(job: Replace, mut scan: Scan, scope: &Scope) -> Result<(Plan, Packed)> {
    let (loader, output) = (job.game.loader, job.sink.path());
    let mut found = Store::at(&job.pictures)
        .with_limits(loader.limits)
        .scan(Wanted::TexturesAndPictures, &Vec::from_iter(output.into_iter().chain(job.game.paths())));
    scan.failures.append(&mut found.failures);
    let stem = |asset: &Asset| names::stem(asset.relative(), false);
    let (imports, sees_all_failures) =
        (Import::all_in(&scan), scan.failures.iter().all(|outcome| outcome.result().is_ok()));
    let is_file = !scan.is_batch && output.is_some_and(|output| output.extension().is_some());
    let layout = Layout::for_mod(&job.sink, &job.game, &scan.assets, is_file)?;
    let alpha = job.encoding.alpha_picture();
    let destination =
        Destination::new(&job.sink, layout, scan.assets.iter().chain(&found.assets).chain(&alpha));
    if matches!(scope, Scope::Families(_)) {
        found.assets.retain(|picture| scope.includes(&stem(picture)));
        scan.failures.clear();
    }
    let mut pictures = Pictures::new(found.assets, &scan.assets, loader);
    let (mut groups, left_out) = Group::all_in(&mut scan, imports, &job.game);
    left_out.iter().for_each(|(asset, import)| pictures.excuse(asset, import.as_ref()));

    if matches!(scope, Scope::Families(_)) {
        groups.retain(|group| {
            let own = group
                .positions
                .iter()
                .flat_map(|&position| [stem(&scan.assets[position]), scan.assets[position].relative()]);
            own.chain(group.import.iter().flat_map(Import::all_stems)).any(|stem| scope.includes(&stem))
        });
    }

    let (records, packed) = (Arc::new(Records::of_folder(&job.pictures, loader.limits)), Packed::default());
    let known = records.clone();
    destination.learn_earlier_outputs(move |name| known.outputs(name));
    let work = Replacing {
        records,
        packed: packed.clone(),
        sees_everything: job.game.filter.takes_all() && sees_all_failures,
        job,
        groups,
        pictures,
        destination: destination.clone(),
        claimed: Mutex::default(),
    };
    let mut conflicts = work.clashes(&scan.assets);
    conflicts.extend(
        destination.conflicts(&scan.assets, |position| vec![destination.mod_of(&scan.assets[position])]),
    );
    Ok((Plan::new(scan, loader.limits, work).writing_to(destination).with_conflicts(conflicts), packed))
}

struct Replacing {
    job: Replace,
    groups: Vec<Group>,
    pictures: Pictures,
    records: Arc<Records>,
    packed: Packed,
    destination: Arc<Destination>,
    /// Whether no texture or picture was left out. Only then is it known that an archive has no paint left.
    sees_everything: bool,
    /// The files that several inputs share, and that one of them writes, skips or fails to write.
    claimed: Mutex<HashSet<Key>>,
}

/// A texture that has pictures, with what they ask of it.
type Judged<'a> = Option<(Subject, Judgement<'a>)>;

impl Work for Replacing {
    fn tasks(&self) -> Option<usize> {
        Some(self.groups.len())
    }

    fn positions(&self, task: usize) -> Vec<usize> {
        self.groups[task].positions.clone()
    }

    fn run(&self, task: usize, context: &Context<'_>) -> Vec<Result<Report>> {
        let group = &self.groups[task];
        let assets: Vec<_> = group.positions.iter().map(|&position| &context.assets[position]).collect();
        let outputs: Vec<_> = assets.iter().map(|asset| self.destination.mod_of(asset)).collect();
        self.judge(group, &assets, &context.budget, |member, judged| {
            let (asset, output) = (assets[member], &outputs[member]);
            let result = match group.is_taken[member] {
                true => judged.and_then(|judged| self.write(asset, output, judged, context)),
                false => Ok(Report::of_status(Status::Skipped)),
            };
            if output.slot.is_some() && result.is_err() {
                self.destination.spare(output);
            }
            if output.slot.is_some()
                && !result.as_ref().is_ok_and(|report| report.status == Status::Unchanged)
            {
                self.claimed().insert(Key::of(&output.file));
                let stems = self.pictures.stems(asset, group.import.as_ref());
                self.packed
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .extend(stems.iter().map(|stem| Key::family(&stem.path)));
            }
            result
        })
    }

    /// An archive that was asked for by name is written even if nothing in it changes.
    fn close(&self, context: &Context<'_>) -> Result<()> {
        let is_edit =
            context.assets.first().is_some_and(|asset| self.destination.mod_of(asset).edits.is_some());
        if matches!(self.destination.layout, Layout::Rewritten) && !is_edit && self.claimed().is_empty() {
            let outermost = self.job.game.mounts().flatten().map(|mount| mount.outermost_rewritten());
            outermost.for_each(|mount| self.destination.write_anyway(mount));
        }
        Ok(())
    }

    fn finish(&self, archives: &[Sealed], context: &Context<'_>) -> Vec<Outcome> {
        let mut outcomes = self.settle_archives(archives, context);
        self.records.tidy(context.cancel);
        outcomes.extend(self.pictures.unmatched().into_iter().map(|path| {
            let mut report = Report::of_status(Status::Unmatched);
            report.warn([Warning::new(WarningKind::Unmatched, "this picture matches no texture")]);
            Outcome::new(path, Ok(report))
        }));
        outcomes
    }
}

impl Replacing {
    fn claimed(&self) -> std::sync::MutexGuard<'_, HashSet<Key>> {
        self.claimed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A game may have one path in several archives. That is a clash only if more than one of them is painted.
    fn clashes(&self, assets: &[Asset]) -> Vec<Outcome> {
        let mut sharing = BTreeMap::<_, Vec<_>>::new();
        for group in
            self.groups.iter().filter(|_| self.job.game.mounts().len() > 1 || self.job.game.enters_archives)
        {
            for (member, &position) in
                group.positions.iter().enumerate().filter(|&(member, _)| group.is_taken[member])
            {
                let path = self.destination.mod_of(&assets[position]).path;
                let key =
                    if assets[position].ignores_case() { Key::in_any_case(&path) } else { Key::of(&path) };
                sharing.entry(key).or_default().push((group, member));
            }
        }
        let (budget, mut clashes) = (Budget::new(self.job.game.loader.limits), Vec::new());
        for rivals in sharing.values().filter(|rivals| rivals.len() > 1) {
            let mut first: Option<&Asset> = None;
            for &(group, member) in rivals {
                let members: Vec<_> = group.positions.iter().map(|&position| &assets[position]).collect();
                let has_paint = |_, judged: Result<Judged<'_>>| {
                    judged
                        .map(|judged| judged.is_some_and(|(_, judgement)| !judgement.edit.paints.is_empty()))
                };
                let (painted, output) = (
                    self.judge(group, &members, &budget, has_paint).swap_remove(member),
                    self.destination.mod_of(members[member]),
                );
                if output.slot.is_none() && !matches!(painted, Ok(false)) {
                    self.claimed().insert(Key::of(&output.file));
                }
                match first {
                    _ if !matches!(painted, Ok(true)) => {}
                    None => first = Some(members[member]),
                    Some(first) => {
                        let message = format!(
                            "this and {} are both painted, and would both be written as {}, so nothing is written",
                            shown(&first.path),
                            shown(&output.path)
                        );
                        let error =
                            Error::request(message).with_advice("paint only the one that the game loads");
                        clashes.push(Outcome::new(&*members[member].path, Err(error)));
                    }
                }
            }
        }
        clashes
    }

    /// Judges the `assets` of a group, and hands each to `then` with its place in the group.
    ///
    /// Every variant is judged before any is edited, since the others take what differs from the best.
    fn judge<T>(
        &self,
        group: &Group,
        assets: &[&Asset],
        budget: &Budget,
        then: impl Fn(usize, Result<Judged<'_>>) -> T,
    ) -> Vec<T> {
        let loader = self.job.game.loader;
        let stems: Vec<_> =
            assets.iter().map(|asset| self.pictures.stems(asset, group.import.as_ref())).collect();
        if stems.iter().all(Vec::is_empty) {
            return (0..assets.len()).map(|member| then(member, Ok(None))).collect();
        }

        let _for_files =
            budget.files.reserve(assets.iter().filter_map(|asset| loader.length(asset).ok()).sum());
        let read = |asset: &&Asset| {
            loader
                .texture(asset)
                .map(|file| Subject { history: History::of(asset, &file, &self.records), file })
        };
        let mut subjects: Vec<_> = assets.iter().map(read).collect();
        let _for_pixels = budget
            .pixels
            .reserve(subjects.iter().flatten().map(|subject| working_bytes(&subject.file)).sum());
        let best =
            godot::best_of(subjects.iter().map(|subject| Some(subject.as_ref().ok()?.file.textures()[0])));

        let matches: Vec<_> = stems
            .iter()
            .enumerate()
            .map(|(own, stems)| self.find(stems, &mut subjects, [own, best]))
            .collect();
        let others = subjects.iter().enumerate().filter(|&(position, _)| position != best);
        let variants: Vec<_> =
            [&subjects[best]].into_iter().chain(others.map(|(_, other)| other)).flatten().collect();
        let judge = |(pictures, subject): (Result<_>, &Result<Subject>)| {
            let subject = subject.as_ref().map_err(Clone::clone)?;
            Judge { job: &self.job, budget, subject, variants: &variants }.judge_all(pictures?)
        };
        let judgements: Vec<_> = matches.into_iter().zip(&subjects).map(judge).collect();
        let judged =
            subjects.into_iter().zip(judgements).map(|(subject, judgement)| Ok(Some((subject?, judgement?))));
        judged.enumerate().map(|(member, judged)| then(member, judged)).collect()
    }

    /// The pictures for one of a group's `subjects`, which is then read as it was for them.
    fn find(
        &self,
        stems: &[Stem],
        subjects: &mut [Result<Subject>],
        [own, best]: [usize; 2],
    ) -> Result<Vec<Match<'_>>> {
        let mut found = Vec::new();
        for stem in stems {
            let shown =
                subjects[if stem.is_source { best } else { own }].as_mut().map_err(|error| error.clone())?;
            let pictures = self.pictures.find(&shown.file, stem, &self.records)?;
            if pictures
                .iter()
                .filter_map(|picture| picture.extracted.as_ref())
                .any(|line| line.view.compressed_hdr)
            {
                read_as_compressed_hdr(&mut shown.file)?;
            }
            found.extend(pictures);
        }
        Ok(found)
    }

    fn write(
        &self,
        asset: &Asset,
        output: &Output,
        judged: Judged<'_>,
        context: &Context<'_>,
    ) -> Result<Report> {
        let (mut staging, mut report, entry) =
            (self.destination.stage(context.cancel), Report::default(), asset.relative());
        let (is_in_place, is_real) = (output.edits.is_some(), self.job.sink.changes_files());
        let mut changed = false;
        if let Some((Subject { mut file, history }, Judgement { edit, seen, has_standing_paint })) = judged {
            // Options such as a new format apply only to the textures that were painted.
            changed = !edit.paints.is_empty() && self.job.apply(&mut file, &edit, &mut report)?;
            // A mod has all that is painted, even what a run in place has put into the game already.
            changed |= has_standing_paint && !is_in_place;
            let written = (changed && staging.wants(output)?)
                .then(|| staging.write_bytes(output, file.as_bytes()))
                .transpose()?;
            let painted: Vec<_> = edit.paints.iter().map(|paint| paint.part.region()).collect();
            context.cancel.uninterrupted(|| {
                report.warn(match written {
                    _ if !is_real => None,
                    Some(hash) if !is_in_place && output.slot.is_none() => self.records.add_output(
                        &output.name,
                        hash,
                        self.job.sink.existing == Existing::OverwriteOwn,
                    ),
                    _ if is_in_place && changed == written.is_some() => {
                        history.record(written, seen, &painted, &self.records)
                    }
                    _ => None,
                });
                Ok(())
            })?;
        }
        if !changed && output.slot.is_none() && !self.claimed().contains(&Key::of(&output.file)) {
            retire(output, &self.records, &self.job.sink, &mut staging, &mut report)?;
        }
        staging.commit(&mut report)?;
        report.warn(self.records.take_warnings(&entry));
        Ok(report)
    }

    /// Records the archives that were written, and retires those of which no entry is painted any more.
    fn settle_archives(&self, written: &[Sealed], context: &Context<'_>) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        if !self.destination.has_archives(context.assets) {
            return outcomes;
        }
        for Sealed { output, result } in
            written.iter().filter(|archive| archive.output.slot.is_none() && archive.output.edits.is_none())
        {
            let hash = result.as_ref().ok().filter(|_| self.job.sink.changes_files()).map(|&(_, hash)| hash);
            let is_narrowed = !self.sees_everything
                && hash.is_some()
                && self.job.sink.may_overwrite()
                && !self.records.outputs(&output.name).iter().all(|&earlier| Some(earlier) == hash);
            let narrowed = is_narrowed.then(|| {
                Warning::new(
                    WarningKind::PaintOverwritten,
                    "it has only the textures that this run took, and no longer any others that it had",
                )
            });
            let warning = hash.and_then(|hash| {
                self.records.add_output(&output.name, hash, self.job.sink.existing == Existing::OverwriteOwn)
            });
            let mut report = Report::of_status(Status::Written);
            report.warn(narrowed.into_iter().chain(warning));
            if !report.warnings().is_empty() {
                outcomes.push(Outcome::new(&output.path, Ok(report)));
            }
        }
        let outputs = context
            .assets
            .iter()
            .filter(|_| !matches!(self.destination.layout, Layout::Rewritten))
            .map(|asset| self.destination.mod_of(asset));
        for output in
            outputs.filter(|output| output.slot.is_some() && self.claimed().insert(Key::of(&output.file)))
        {
            let (mut staging, mut report) = (self.destination.stage(context.cancel), Report::default());
            let result = if self.sees_everything {
                retire(&output, &self.records, &self.job.sink, &mut staging, &mut report)
                    .and_then(|()| staging.commit(&mut report))
            } else {
                report.warn(unseen_paint_warning(&output, &self.records));
                Ok(())
            };
            if result.is_err() || report.removed.len() + report.warnings().len() > 0 {
                outcomes.push(Outcome::new(output.file, result.map(|()| report)));
            }
        }
        outcomes
    }
}
