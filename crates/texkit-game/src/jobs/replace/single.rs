//! One picture for one surface.

use std::path::Path;

use texkit::TextureFile;

use super::Replace;
use super::apply::Edit;
use super::history::History;
use super::matching::Match;
use crate::hash::Hash;
use crate::load::{read_as_compressed_hdr, shapes};
use crate::part::Part;
use crate::plan::Context;
use crate::record::{Records, Seen, record_path};
use crate::sink::{Destination, Layout};
use crate::store::{Asset, Scan};
use crate::text::shown;
use crate::{Choice, Error, Existing, FileKind, Grouping, Note, Plan, Report, Result, Warning, names};

pub fn plan(job: Replace, texture: Asset, picture: Asset) -> Result<Plan> {
    let scan = Scan::of(texture);
    let layout = Layout::for_mod(&job.sink, &job.game, &scan.assets, true)?;
    let alpha = job.encoding.alpha_picture();
    let destination = Destination::new(&job.sink, layout, scan.assets.iter().chain([&picture]).chain(&alpha));
    let (folder, limits) = (names::folder_of(&picture.path).to_owned(), job.game.loader.limits);
    destination.learn_earlier_outputs(move |name| Records::of_folder(&folder, limits).outputs(name));
    let conflicts = destination.conflicts(&scan.assets, |_| vec![destination.mod_of(&scan.assets[0])]);
    let writer = destination.clone();
    let plan = Plan::for_each_asset(scan, job.game.loader.limits, move |texture, context| {
        job.replace_one(texture, &picture, &writer, context)
    });
    Ok(plan.writing_to(destination).with_conflicts(conflicts))
}

impl Replace {
    /// The output is written even if nothing changed, since it was asked for by name.
    fn replace_one(
        &self,
        texture: &Asset,
        picture: &Asset,
        destination: &Destination,
        context: &Context<'_>,
    ) -> Result<Report> {
        let (mut staging, mut report) = (destination.stage(context.cancel), Report::default());
        let output = destination.mod_of(texture);
        if matches!(destination.layout, Layout::Folder | Layout::NewArchive(_)) && !self.sink.is_in_place() {
            texture.check_name()?;
        }
        if staging.wants(&output)? {
            let (mut file, _held) = self.game.loader.texture_within(texture, &context.budget)?;
            check_same_container(&file, &texture.path, &output.path)?;
            let records = Records::of_folder(names::folder_of(&picture.path), self.game.loader.limits);
            let is_remembered = output.edits.is_some() && self.sink.changes_files();
            let changed =
                self.paint_one(&mut file, [texture, picture], &records, is_remembered, context, &mut report)?;
            report.notes.extend((!changed).then_some(Note::NothingChanged));
            if changed || !self.sink.is_in_place() {
                let (hash, is_watched) = (
                    staging.write_bytes(&output, file.as_bytes())?,
                    self.sink.existing == Existing::OverwriteOwn,
                );
                if (changed || is_watched)
                    && output.edits.is_none()
                    && output.slot.is_none()
                    && self.sink.changes_files()
                {
                    report.warn(
                        context
                            .cancel
                            .uninterrupted(|| Ok(records.add_output(&output.name, hash, is_watched)))?,
                    );
                }
            }
            records.tidy(context.cancel);
        }
        staging.commit(&mut report)?;
        Ok(report)
    }

    fn paint_one(
        &self,
        file: &mut TextureFile<'static>,
        [texture, picture]: [&Asset; 2],
        records: &Records,
        is_remembered: bool,
        context: &Context<'_>,
        report: &mut Report,
    ) -> Result<bool> {
        let (index, grouping) = (
            self.selection.index(),
            self.grouping.filter(|grouping| !grouping.is_narrowed_by(self.selection)),
        );
        let part = file
            .textures()
            .get(index.texture() as usize)
            .and_then(|&info| Grouping::part_from(grouping, index, info));
        let part = part.unwrap_or(Part::Surface(index));
        let is_one_surface = matches!(part, Part::Surface(_));
        report.warn(
            (self.grouping.is_some() && is_one_surface)
                .then(|| Warning::no_effect(Choice::Grouping, "a single surface")),
        );
        let (history, mut picture) =
            (History::of(texture, file, records), Match::new(picture, part, records));
        report.warn(records.take_warnings(Path::new("")));
        // A picture of another texture is just a picture.
        let is_its_own = history.descends_from_source_of(&picture)
            || picture
                .extracted
                .as_ref()
                .is_some_and(|line| Path::new(&line.entry).file_name() == texture.path.file_name());
        picture.extracted = picture.extracted.filter(|_| is_its_own && self.placement.is_none());
        if picture.extracted.as_ref().is_some_and(|line| line.view.compressed_hdr) {
            read_as_compressed_hdr(file)?;
        }
        let decoded = self.decode(&picture, &context.budget)?;
        let (bytes, pixels) = (picture.picture.hash()?, decoded.pixels);
        // The name of a picture says which surface it is for in a folder. Here the selection does.
        let is_named_so = picture.extracted.as_ref().is_some_and(|line| line.surface == picture.region());
        let options = self.options_hash(picture.winner);
        let options = if is_named_so {
            options
        } else {
            Hash::of_bytes(format!("{options} {:?}", picture.region()).as_bytes())
        };
        if history
            .last_seen(&picture)
            .is_some_and(|last| (last.pixels, last.options) == (pixels, Some(options)))
        {
            return Ok(false);
        }

        let is_untouched_copy = self.is_lossy_copy(&picture, bytes, file)
            || is_named_so
                && history.is_source_of(&picture)
                && picture.extracted.as_ref().is_some_and(|line| line.pixels == pixels);
        let (mut paint, _) = self.interpret(&picture, decoded, file)?;
        report
            .notes
            .extend(self.selection.note_on_others(&shapes(file.textures())).filter(|_| is_one_surface));
        if is_untouched_copy {
            let own = picture
                .part
                .indices(file.textures())
                .into_iter()
                .map(|index| Ok((index, file.surface(index)?.into_owned())));
            (paint.surfaces, paint.remarks) = (own.collect::<Result<_>>()?, Report::default());
        }
        paint.remarks.warn(history.has_outdated(&picture).then(|| super::judge::stale_picture(paint.path)));
        let drawn_size = self.drawn_size(file, [&*file]);
        let changed =
            self.apply(file, &Edit { paints: vec![paint], drawn_size, ..Edit::default() }, report)?;

        // A lone picture gets no record beside it, unless nothing else would keep a second run from changing the file.
        let is_settled = || -> Result<bool> {
            let (mut again, decoded) = (file.clone(), self.decode(&picture, &context.budget)?);
            let (paint, _) = self.interpret(&picture, decoded, &again)?;
            Ok(!self.apply(
                &mut again,
                &Edit { paints: vec![paint], ..Edit::default() },
                &mut Report::default(),
            )?)
        };
        if is_remembered && changed && (records.covers(Path::new("")) || !is_settled().unwrap_or(false)) {
            let seen = Seen {
                picture: record_path(&picture.picture.relative()),
                file: bytes,
                pixels,
                options: Some(options),
                surface: picture.region(),
                area: None,
                alpha_ignored: false,
            };
            report.warn(history.record(
                Some(Hash::of_bytes(file.as_bytes())),
                vec![seen],
                &[picture.region()],
                records,
            ));
        }
        Ok(changed)
    }
}

fn check_same_container(file: &TextureFile<'_>, input: &Path, output: &Path) -> Result<()> {
    if FileKind::of_path(output).is_ok_and(|named| named != FileKind::of(file))
        && !names::same_extension(output, input)
    {
        let message =
            format!("replace keeps the container, {}, and {} names another", file.container(), shown(output));
        return Err(Error::request(message).with_advice("convert the result afterwards"));
    }
    Ok(())
}
