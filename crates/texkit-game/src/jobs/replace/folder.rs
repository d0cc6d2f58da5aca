//! A folder of pictures for a whole game.

use std::fs;
use std::path::Path;

use super::Replace;
use super::history::History;
use super::judge::{Judge, Judgement, Subject};
use super::matching::{Match, Pictures, Stem};
use crate::godot::{self, Group, Import};
use crate::hash::Hash;
use crate::load::{read_as_compressed_hdr, working_bytes};
use crate::plan::{Context, Work};
use crate::record::Records;
use crate::sink::{Destination, Output, Staging};
use crate::store::{Asset, Wanted};
use crate::text::shown;
use crate::{Existing, Outcome, Plan, Remedy, Report, Result, Status, Store, Warning, WarningKind};

pub fn plan(job: Replace) -> Result<Plan> {
    let (loader, output) = (job.game.loader, job.sink.path());
    let mut scan =
        job.game.scan(Wanted::Textures, &Vec::from_iter(output.into_iter().chain([&*job.pictures])));
    let skip = Vec::from_iter(output.into_iter().chain(job.game.paths()));
    let mut found = Store::at(&job.pictures).scan(Wanted::TexturesAndPictures, &skip);
    scan.failures.append(&mut found.failures);
    let pictures = Pictures::new(found.assets, &scan.assets, loader);

    let inputs = scan.assets.iter().chain(pictures.assets());
    let destination = match job.sink.possible_file() {
        Some(file) if !scan.is_batch && file.extension().is_some() => job.sink.clone().into_file(inputs),
        _ => job.sink.clone().into_folder(inputs),
    };
    let groups = Group::all_of(&scan.assets, Import::all_among(&scan.assets));
    let work = Replacing {
        records: Records::of_folder(&job.pictures, loader.limits),
        job,
        groups,
        pictures,
        destination,
    };
    let conflicts =
        work.destination.conflicts(&scan.assets, |position| vec![work.output(&scan.assets[position])]);
    Ok(Plan::new(scan, loader.limits, work).with_conflicts(conflicts))
}

struct Replacing {
    job: Replace,
    groups: Vec<Group>,
    pictures: Pictures,
    records: Records,
    destination: Destination,
}

impl Work for Replacing {
    fn tasks(&self) -> Option<usize> {
        Some(self.groups.len())
    }

    fn positions(&self, task: usize) -> Vec<usize> {
        self.groups[task].positions.clone()
    }

    /// Every variant is judged before any is edited, since the others take what differs from the best.
    fn run(&self, task: usize, context: &Context<'_>) -> Vec<Result<Report>> {
        let (group, loader) = (&self.groups[task], self.job.game.loader);
        let assets: Vec<_> = group.positions.iter().map(|&position| &context.assets[position]).collect();
        let outputs: Vec<_> = assets.iter().map(|asset| self.output(asset)).collect();
        let stems: Vec<_> =
            assets.iter().map(|asset| self.pictures.stems(asset, group.import.as_ref())).collect();
        if stems.iter().all(Vec::is_empty) {
            return assets
                .iter()
                .zip(&outputs)
                .map(|(asset, output)| self.write(asset, output, None, context))
                .collect();
        }

        let _for_files =
            context.budget.files.reserve(assets.iter().filter_map(|asset| loader.length(asset).ok()).sum());
        let read = |asset: &&Asset| {
            loader
                .texture(asset)
                .map(|file| Subject { history: History::of(asset, &file, &self.records), file })
        };
        let mut subjects: Vec<_> = assets.iter().map(read).collect();
        let _for_pixels = context
            .budget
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
            Judge { job: &self.job, budget: &context.budget, subject, variants: &variants }
                .judge_all(pictures?)
        };
        let judgements: Vec<_> = matches.into_iter().zip(&subjects).map(judge).collect();
        let judged =
            subjects.into_iter().zip(judgements).map(|(subject, judgement)| Ok((subject?, judgement?)));
        let write = |((asset, output), judged): ((&&Asset, _), Result<_>)| {
            self.write(asset, output, Some(judged?), context)
        };
        assets.iter().zip(&outputs).zip(judged).map(write).collect()
    }

    fn finish(&self, context: &Context<'_>) -> Vec<Outcome> {
        self.records.tidy(context.cancel);
        let unmatched = |path| {
            let mut report = Report::of_status(Status::Unmatched);
            report.warn([Warning::new(WarningKind::Unmatched, "this picture matches no texture")]);
            Outcome::new(path, Ok(report))
        };
        self.pictures.unmatched().into_iter().map(unmatched).collect()
    }
}

impl Replacing {
    fn output(&self, asset: &Asset) -> Output {
        self.destination.edit_of(asset, &asset.relative())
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
            let pictures = self.pictures.find(shown.file.textures(), stem, &self.records)?;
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
        judged: Option<(Subject, Judgement<'_>)>,
        context: &Context<'_>,
    ) -> Result<Report> {
        let (mut staging, mut report, entry) =
            (self.destination.stage(context.cancel), Report::default(), asset.relative());
        let (is_in_place, is_real) = (output.edits.is_some(), self.job.sink.changes_files());
        let mut changed = false;
        if let Some((Subject { mut file, history }, Judgement { paints, seen, keeps_size })) = judged {
            // Options such as a new format apply only to the textures that were painted.
            changed = !paints.is_empty() && self.job.apply(&mut file, &paints, keeps_size, &mut report)?;
            let written = (changed && staging.wants(output)?)
                .then(|| staging.write_bytes(output, file.as_bytes()))
                .transpose()?;
            let painted: Vec<_> = paints.iter().map(|paint| paint.region).collect();
            context.cancel.uninterrupted(|| {
                report.warn(match written {
                    _ if !is_real => None,
                    Some(hash) if !is_in_place => self.records.add_output(&entry, hash),
                    _ if is_in_place && changed == written.is_some() => {
                        history.record(written, seen, &painted, &self.records)
                    }
                    _ => None,
                });
                Ok(())
            })?;
        }
        if !changed && !is_in_place {
            self.retire(&entry, output, &mut staging, &mut report)?;
        }
        staging.commit(&mut report)?;
        report.warn(self.records.take_warnings(&entry));
        Ok(report)
    }

    /// Deals with what an earlier run wrote as `output`, now that the pictures change nothing.
    fn retire(
        &self,
        entry: &Path,
        output: &Output,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let written: Vec<Hash> =
            self.job.sink.path().map(|_| self.records.outputs(entry)).unwrap_or_default();
        if written.is_empty() || !fs::symlink_metadata(&output.path).is_ok_and(|found| found.is_file()) {
            return Ok(());
        }
        let warning =
            |fate| Warning::new(WarningKind::StaleOutput, format!("{} {fate}", shown(&output.path)));
        match (written.contains(&Asset::named(&output.path).hash()?), self.job.sink.existing) {
            (true, Existing::Overwrite) => staging.remove(output)?,
            (true, _) => {
                report
                    .warn([warning("holds paint that the pictures no longer have")
                        .with_remedy(Remedy::Overwrite)])
            }
            (false, _) => report
                .warn([warning("is left although nothing is painted, because it is not what texkit wrote")]),
        }
        Ok(())
    }
}
