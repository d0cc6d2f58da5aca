//! Putting painted pictures back, and keeping all else.
//!
//! From top to bottom: list the game, match the pictures by name, judge them by the record, apply their paint,
//! tell the record, and commit.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use texkit::paint::{Edit, Encoding, FileKind, Grouping, Note, Paint, Part, Placement, Remarks, Selection};
use texkit::{TextureFile, TextureInfo};

use super::choices;
use crate::catalog::{Catalog, Item, Store, mask_beside};
use crate::input::{Asset, Budget, Reservation, Wanted, best_variant, working_bytes};
use crate::naming::{Atlas, Match, Matches, NameIndex, ResourcePack, base_stem};
use crate::output::{Destination, Output, Sealed, Sink, Staging, StaleOutputs, Writes, conflicts};
use crate::record::{Examiner, Judgement, KnownTexture, Originals, Records};
use crate::report::{
    Choice, Error, Outcome, Remedy, Report, Result, Status, Warning, WarningKind, counted, shown,
};
use crate::run::{Context, Plan, Work};
use crate::system::{Key, locked, paths};

/// Puts painted pictures back into their textures. Only the pixels or blocks that differ are encoded again.
///
/// Given a folder of pictures, it keeps two promises. Where outputs are overwritten, they depend only on the game,
/// the pictures, their record and the options. In place, an identical second run changes no byte.
#[derive(Clone, Debug)]
pub struct Replace {
    pub(crate) game: Store,
    pub(crate) pictures: Store,
    pub(crate) sink: Sink,
    encoding: Encoding,
    pub(crate) alpha_from: Option<PathBuf>,
    selection: Selection,
    grouping: Option<Grouping>,
    placement: Option<Placement>,
    takes_all_pictures: bool,
    original: Option<Store>,
}

/// Which textures one of several runs over the same game looks at.
#[derive(Default)]
pub(crate) struct Round {
    /// The base stems of their pictures. `None` takes all.
    pub base_stems: Option<HashSet<Key>>,
    /// The run adds the base stems of the pictures whose paint goes into an archive. That is written whole, so every
    /// later run needs them too.
    pub in_archives: Arc<Mutex<HashSet<Key>>>,
}

impl Replace {
    /// A job that takes one picture for one texture, or the folder that [`Extract`](crate::Extract) wrote.
    /// With a folder, only the files that change are written.
    ///
    /// For Minecraft, the folder may be a Bedrock resource pack.
    ///
    /// `pictures` is a path or a [`Store`]. The paint of several folders is merged, and the later wins.
    pub fn new(game: Store, pictures: impl Into<Store>, sink: Sink) -> Self {
        Self {
            pictures: pictures.into().with_limits(game.loader.limits),
            game,
            sink,
            encoding: Encoding::default(),
            alpha_from: None,
            selection: Selection::default(),
            grouping: None,
            placement: None,
            takes_all_pictures: false,
            original: None,
        }
    }

    setters! {
        /// Says how the textures are edited. With a folder, it applies only to those that were painted.
        with_encoding, encoding: impl Into<Encoding>;
        /// Gives every picture the brightness of this one as its alpha.
        with_alpha_from, alpha_from: impl Into<Option<PathBuf>>;
        /// Chooses the surface for a single picture.
        with_selection, selection: Selection;
        /// Takes a single picture for a whole cube, in any layout, or for all layers. In a folder, the names tell.
        with_grouping, grouping: impl Into<Option<Grouping>>;
        /// Paints only a rectangle with a single picture. A new size in the encoding is then that of the rectangle.
        with_placement, placement: impl Into<Option<Placement>>;
        /// Applies every picture whole, painted or not. That carries art into another game.
        with_all_pictures, takes_all_pictures: bool;
        /// Names the game that the pictures came from, to learn what was painted where this one has changed.
        with_original, original: impl Into<Option<Store>>;
    }

    /// Finds the textures, the pictures and their conflicts.
    ///
    /// # Errors
    /// The game or the pictures are missing, or a folder is paired with a single picture or with a selection.
    pub fn plan(self) -> Result<Plan> {
        self.plan_round(self.list_game()?, Round::default())
    }

    /// Checks the request, and searches the game.
    pub(crate) fn list_game(&self) -> Result<Catalog> {
        if self.encoding.max_bytes().is_some() {
            return Err(Error::misplaced(Choice::MaxBytes, "whole textures, and not to painting"));
        }
        let single = self.pictures.single();
        if self.placement.is_some() && (self.grouping.is_some() || single.is_none()) {
            return Err(Error::request("a rectangle is for a single picture of one surface"));
        }
        if self.selection != Selection::default() && single.is_none() {
            return Err(Error::request("in a folder, the name of each picture chooses its surface"));
        }
        if let Some(picture) = single.filter(|_| self.game.single().is_none()) {
            picture.check_exists()?;
            return Err(Error::request(format!(
                "a folder of textures needs a folder of pictures, and {} is a file",
                shown(&picture.path)
            )));
        }
        if single.is_none() {
            self.game.check_exists()?;
        }
        let skip = self.sink.id().into_iter().chain(self.pictures.ids());
        Catalog::search(&self.game, Wanted::Textures, skip).with_roles()
    }

    pub(crate) fn plan_round(&self, catalog: Catalog, round: Round) -> Result<Plan> {
        let (encoding, alpha) = choices::for_store(&self.encoding, &self.game, self.alpha_from.as_deref())?;
        let originals = self.original.clone().map(Catalog::new).transpose()?;
        let names = NameIndex::new(&catalog);

        let mut failures = if round.base_stems.is_none() { catalog.failures().to_vec() } else { Vec::new() };
        let mut sees_everything = catalog.is_complete();
        let mut inputs: Vec<Asset> = alpha.into_iter().collect();
        let mut folders = Vec::new();
        if let Some(picture) = self.pictures.single() {
            inputs.push(picture.clone());
            inputs.extend(mask_beside(picture));
            folders.push(self.single_picture(picture, &catalog));
        } else {
            for store in self.folders_of_pictures()? {
                let found = Catalog::search(
                    &store,
                    Wanted::TexturesAndPictures,
                    self.sink.id().into_iter().chain(self.game.ids()),
                );
                sees_everything &= found.is_complete();
                failures.extend(found.failures().iter().filter(|_| round.base_stems.is_none()).cloned());
                inputs.extend(found.assets().cloned());
                folders.push(Folder::of(&found, &catalog, &names, &round)?);
            }
        }

        let writes = Writes::Mod { is_one_file: self.pictures.single().is_some() };
        let all_inputs =
            catalog.listing().assets.iter().chain(&inputs).chain(originals.iter().flat_map(Catalog::assets));
        let destination = Destination::open(&self.sink, writes, &self.game, all_inputs)?;
        // A resource pack was not extracted, and so has no record that would tell of earlier outputs.
        let has_loose_pack = folders
            .iter()
            .flat_map(|folder| &folder.resource_pack)
            .any(|path| self.game.files.is_folder(path));
        let destination = Arc::new(
            destination
                .with_records(folders.iter().map(|folder| folder.records.clone()).collect())
                .starting_records(has_loose_pack),
        );

        let catalog = self.textures_to_visit(catalog, &names, &round, &mut folders).with_failures(failures);
        let work = Replacing {
            job: self.clone(),
            encoding,
            originals: originals.as_ref().map(Originals::of),
            folders,
            names,
            stale_outputs: StaleOutputs::new(destination.clone()),
            destination: destination.clone(),
            sees_everything,
            in_archives: round.in_archives,
        };
        let mut refusals = work.clashes(&catalog);
        refusals
            .extend(conflicts(&destination, catalog.items(), |item| vec![destination.mod_of(item.asset())]));
        let tasks = catalog.grouped_by(|item| item.first_variant());
        Ok(Plan::new(catalog, tasks, work).writing_to(destination).with_conflicts(refusals))
    }

    fn folders_of_pictures(&self) -> Result<Vec<Store>> {
        if self.pictures.paths().count() < 2 {
            return Ok(vec![self.pictures.clone()]);
        }
        let folders = self.pictures.each_alone();
        if let Some(picture) = folders.iter().find_map(Store::single) {
            picture.check_exists()?;
            return Err(Error::request(format!(
                "only folders of pictures are merged, and {} is a file",
                shown(&picture.path)
            )));
        }
        Ok(folders)
    }

    /// A single picture is a folder whose one match is given.
    fn single_picture(&self, picture: &Asset, catalog: &Catalog) -> Folder {
        let mut matches = Matches::default();
        for item in catalog.items() {
            let part =
                item.open().map(|headers| Part::chosen(headers.textures(), self.selection, self.grouping));
            let mask = mask_beside(picture).filter(|_| !self.game.is_raw && self.placement.is_none());
            let planes = [(Some(picture.clone()), false), (mask, true)];
            let found = part.map(|part| {
                let of_plane = |(picture, is_mask): (Option<Asset>, bool)| {
                    Some(Match { is_mask, ..Match::new(picture?, part.clone()) })
                };
                planes.into_iter().filter_map(of_plane).collect()
            });
            matches.add(item.position(), found);
        }
        let records =
            Records::of_folder(&self.pictures.files, paths::folder_of(&picture.path), catalog.limits());
        Folder { records: records.into(), matches, resource_pack: None }
    }

    fn textures_to_visit(
        &self,
        catalog: Catalog,
        names: &NameIndex,
        round: &Round,
        folders: &mut [Folder],
    ) -> Catalog {
        let is_in_round = |item: Item<'_>| {
            round
                .base_stems
                .as_ref()
                .is_none_or(|stems| names.base_stems(item).any(|stem| stems.contains(&stem)))
        };
        // A search passes over an entry that could not be extracted, since that has no picture.
        let is_batch = catalog.listing().is_batch;
        let catalog =
            catalog.narrowed(|item| !is_batch || item.asset().check_name().is_ok() && is_in_round(item));
        // A file that the user has named must be a texture, even if no picture is for it.
        for item in catalog.items().filter(|_| !is_batch) {
            folders[0].matches.add(item.position(), item.open().map(|_| Vec::new()));
        }
        if !self.sink.is_in_place() {
            return catalog;
        }
        // One file is edited once, with the pictures of every path that leads to it.
        let repeats = catalog.repeats();
        for folder in folders {
            for (repeat, &first) in &repeats {
                if let Some(pictures) = folder.matches.by_texture.remove(repeat) {
                    folder.matches.add(first, pictures);
                }
            }
        }
        catalog.narrowed(|item| !repeats.contains_key(&item.position()))
    }
}

/// One folder of pictures.
struct Folder {
    records: Arc<Records>,
    matches: Matches,
    /// Its path, if it is a resource pack. All its pictures are then applied whole.
    resource_pack: Option<PathBuf>,
}

impl Folder {
    fn of(found: &Catalog, game: &Catalog, names: &NameIndex, round: &Round) -> Result<Self> {
        let store = found.searched();
        let records =
            Records::of_folder(&store.files, store.paths().next().unwrap_or("".as_ref()), found.limits());
        if let Some(pack) = ResourcePack::among(found, game)? {
            return Ok(Self {
                records: records.into(),
                matches: pack.matches(game),
                resource_pack: store.paths().next().map(PathBuf::from),
            });
        }
        let is_in_round = |picture: &&Asset| {
            round
                .base_stems
                .as_ref()
                .is_none_or(|stems| stems.contains(&base_stem(&paths::stem(picture.relative()))))
        };
        let pictures = found.assets().filter(is_in_round).cloned().collect();
        let matches =
            names.match_pictures(pictures, &|picture| Some(records.extracted(&picture.relative())?.entry));
        Ok(Self { records: records.into(), matches, resource_pack: None })
    }

    /// The outcomes of the pictures that match no texture. A resource pack has thousands, and gets one for them all.
    fn unmatched(&self) -> Vec<Outcome> {
        let outcome = |path: &Path, status, message: String| {
            Outcome::new(
                path,
                Ok(Report::of_status(status).with_warnings([Warning::new(WarningKind::Unmatched, message)])),
            )
        };
        match (&self.resource_pack, &self.matches.unmatched[..]) {
            (Some(pack), [first, ..]) => {
                let count = counted(self.matches.unmatched.len(), "picture");
                vec![outcome(
                    pack,
                    Status::Skipped,
                    format!(
                        "the game has no place of the same name and shape for {count}, such as {}",
                        shown(&first.relative())
                    ),
                )]
            }
            (_, pictures) => pictures
                .iter()
                .map(|picture| {
                    outcome(&picture.path, Status::Unmatched, "this picture matches no texture".into())
                })
                .collect(),
        }
    }

    fn pictures_of(&self, item: Item<'_>) -> Result<&[Match]> {
        match self.matches.by_texture.get(&item.position()) {
            Some(Ok(pictures)) => Ok(pictures),
            Some(Err(error)) => Err(error.clone()),
            None => Ok(&[]),
        }
    }
}

struct Replacing {
    job: Replace,
    encoding: Encoding,
    originals: Option<Originals>,
    folders: Vec<Folder>,
    names: NameIndex,
    destination: Arc<Destination>,
    stale_outputs: StaleOutputs,
    /// Whether no texture or picture was left out. Only then is it known that an archive has no paint left.
    sees_everything: bool,
    in_archives: Arc<Mutex<HashSet<Key>>>,
}

/// A texture file with what each folder of pictures asks of it.
struct Judged {
    file: TextureFile<'static>,
    judgements: Vec<Judgement>,
}

impl Work for Replacing {
    /// `items` are the variants of one import, or a file by itself.
    fn run(&self, items: &[Item<'_>], context: &Context<'_>) -> Vec<Result<Report>> {
        // An output is found before its input is read, so that an edit in place notices a change in between.
        let outputs: Vec<_> = items.iter().map(|item| self.destination.mod_of(item.asset())).collect();
        let (judged, _reserved) = self.judge(items, &context.budget);
        let finish = |((&item, output), judged): ((&Item<'_>, Output), Result<Option<Judged>>)| {
            let result = judged.and_then(|judged| self.write(item, &output, judged, context));
            if result.is_err() {
                self.destination.keep_existing_archive(&output);
            }
            if !result.as_ref().is_ok_and(|report| report.status == Status::Unchanged) {
                self.stale_outputs.claim(&output);
                if output.is_in_archive() {
                    locked(&self.in_archives).extend(self.names.base_stems(item));
                }
            }
            result
        };
        items.iter().zip(outputs).zip(judged).map(finish).collect()
    }

    fn after_tasks(&self, context: &Context<'_>) {
        self.stale_outputs.write_named_archive_anyway(context.catalog);
    }

    fn after_archives(&self, archives: &[Sealed], context: &Context<'_>) -> Vec<Outcome> {
        let mut outcomes = self.stale_outputs.settle_archives(
            context.catalog,
            archives,
            self.sees_everything,
            context.cancel,
        );
        for folder in &self.folders {
            folder.records.tidy(context.cancel);
            outcomes.extend(folder.unmatched());
        }
        outcomes
    }
}

impl Replacing {
    fn is_single_picture(&self) -> bool {
        self.job.pictures.single().is_some()
    }

    fn examiner<'a>(&'a self, folder: &'a Folder, budget: &'a Budget) -> Examiner<'a> {
        Examiner {
            placement: self.job.placement,
            takes_all_pictures: self.job.takes_all_pictures || folder.resource_pack.is_some(),
            originals: self.originals.as_ref(),
            is_paired_by_hand: self.is_single_picture(),
            ..Examiner::new(&folder.records, self.job.game.loader, budget, &self.encoding)
        }
    }

    /// Judges the pictures of each of `items`. It gives no texture if all their pictures are sure to be left.
    ///
    /// Every variant is judged before any is edited, since the others take what differs from the one that is shown.
    fn judge<'b>(
        &self,
        items: &[Item<'_>],
        budget: &'b Budget,
    ) -> (Vec<Result<Option<Judged>>>, Vec<Reservation<'b>>) {
        let is_untouched = |&item: &Item<'_>| {
            self.folders.iter().all(|folder| {
                let examiner = self.examiner(folder, budget);
                folder
                    .pictures_of(item)
                    .is_ok_and(|pictures| examiner.are_untouched(pictures, &item.asset().relative()))
            })
        };
        if items.iter().all(is_untouched) {
            return (items.iter().map(|_| Ok(None)).collect(), Vec::new());
        }

        let loader = self.job.game.loader;
        let variants = items[0].variants();
        let for_files = budget
            .files
            .reserve(variants.iter().filter_map(|variant| loader.length(variant.asset()).ok()).sum());
        let mut files: Vec<_> =
            variants.into_iter().map(|variant| (variant, loader.texture(variant.asset()))).collect();
        let for_pixels =
            budget.pixels.reserve(files.iter().flat_map(|(_, file)| file).map(working_bytes).sum());
        let best = best_variant(files.iter().map(|(_, file)| Some(file.as_ref().ok()?.textures()[0])));
        files[..=best].rotate_right(1);

        let judgements: Vec<_> = items.iter().map(|&item| self.judge_one(item, &files, budget)).collect();
        let judged = items.iter().zip(judgements).map(|(item, judgements)| {
            let at = files.iter().position(|(variant, _)| variant.position() == item.position());
            let file = at.map(|at| files.swap_remove(at).1).transpose()?;
            let judgements = judgements?;
            Ok(file.map(|file| Judged { file, judgements }))
        });
        (judged.collect(), vec![for_files, for_pixels])
    }

    /// What each folder asks of `item`, which is one of the `variants`. The best of those comes first.
    fn judge_one(
        &self,
        item: Item<'_>,
        variants: &[(Item<'_>, Result<TextureFile<'static>>)],
        budget: &Budget,
    ) -> Result<Vec<Judgement>> {
        let judge = |folder: &Folder| {
            let readable =
                variants.iter().filter_map(|(variant, file)| Some((*variant, file.as_ref().ok()?)));
            let known: Vec<_> =
                readable.map(|(variant, file)| KnownTexture::new(variant, file, &folder.records)).collect();
            let known: Vec<_> = known.iter().collect();
            match known.iter().find(|texture| texture.item.position() == item.position()) {
                Some(texture) => {
                    Judgement::of(&self.examiner(folder, budget), folder.pictures_of(item)?, texture, &known)
                }
                None => Ok(Judgement::default()),
            }
        };
        self.folders.iter().map(judge).collect()
    }

    fn write(
        &self,
        item: Item<'_>,
        output: &Output,
        judged: Option<Judged>,
        context: &Context<'_>,
    ) -> Result<Report> {
        let mut staging = Staging::new(&self.destination, context.cancel);
        let mut report = Report::default();
        let mut is_needed = false;
        if let Some(Judged { mut file, judgements }) = judged {
            if self.is_single_picture() {
                self.check_single(item, output, &file, &mut report)?;
            }
            let is_changed = self.apply(item, &mut file, &judgements, &mut report)?;
            // A mod has all that is painted, even what a run in place has put into the game already.
            // The output for a single picture was asked for by name.
            let is_wanted_anyway = judgements.iter().any(|judgement| judgement.has_standing_paint)
                && !output.is_edit()
                || self.is_single_picture() && !self.job.sink.is_in_place();
            is_needed = is_changed || is_wanted_anyway;
            let is_written = is_needed && staging.wants(output)?;
            if is_written {
                staging.write_bytes(output, file.as_bytes())?;
                report.warn(self.destination.take_loose_file_warning(item.asset(), output));
            }
            if self.is_single_picture() && !is_changed && is_written == is_needed {
                report.notes.push(Note::NothingChanged);
            }
            if self.job.sink.changes_files() {
                let is_edited = output.is_edit()
                    && is_written == is_needed
                    && self.needs_history(item, &file, is_changed, context);
                report.warn(
                    context
                        .cancel
                        .uninterrupted(|| Ok(self.record(&judgements, is_edited.then_some(&file))))?,
                );
            }
        }
        if !is_needed {
            self.stale_outputs.settle(output, item.asset(), &mut staging, &mut report)?;
        }
        staging.commit(&mut report)?;

        let entry = item.asset().relative();
        for folder in &self.folders {
            report.warn(folder.records.take_warnings(&entry));
            let pictures = folder.pictures_of(item)?.iter().filter(|_| {
                !self.is_single_picture() && !self.job.takes_all_pictures && folder.resource_pack.is_none()
            });
            report.warn(
                pictures.filter_map(|found| folder.records.take_absence_warning(&found.picture.relative())),
            );
        }
        Ok(report)
    }

    /// Checks what only the user's own pairing of a picture, a texture and an output can get wrong.
    fn check_single(
        &self,
        item: Item<'_>,
        output: &Output,
        file: &TextureFile<'_>,
        report: &mut Report,
    ) -> Result<()> {
        if self.destination.mirrors_names() {
            item.asset().check_name()?;
        }
        let names_other_kind = choices::kind_of(&output.path).is_ok_and(|named| named != FileKind::of(file));
        if names_other_kind && !paths::same_extension(&output.path, item.path()) {
            let message = format!(
                "replace keeps the container, {}, and {} names another",
                file.container(),
                shown(&output.path)
            );
            return Err(Error::request(message).with_advice("convert the result afterwards"));
        }
        if let Part::Surface(_) = Part::chosen(file.textures(), self.job.selection, self.job.grouping) {
            let shapes: Vec<_> = file.textures().iter().map(TextureInfo::shape).collect();
            report.notes.extend(Note::on_first_of(self.job.selection, &shapes));
            report.warn(self.job.grouping.map(|_| Warning::no_effect(Choice::Grouping, "a single surface")));
        }
        Ok(())
    }

    /// Applies the paint of every folder, and tells whether any byte changed.
    /// Options such as a new format apply only to a texture that is painted.
    fn apply(
        &self,
        item: Item<'_>,
        file: &mut TextureFile<'_>,
        judgements: &[Judgement],
        report: &mut Report,
    ) -> Result<bool> {
        let paints: Vec<Paint> =
            judgements.iter().flat_map(|judgement| judgement.paints.iter().cloned()).collect();
        if paints.is_empty() {
            return Ok(false);
        }
        choices::check_encoding(&self.encoding, FileKind::of(file))?;
        paints.iter().try_for_each(|paint| check_size(paint, file))?;
        for (at, judgement) in judgements.iter().enumerate() {
            report.warn(judgement.warnings.iter().cloned());
            report.warn(judgements[..at].iter().find_map(|earlier| judgement.overlap_with(earlier)).map(
                |name| {
                    Warning::new(
                        WarningKind::PaintOverwritten,
                        format!("{name} covers paint from an earlier folder"),
                    )
                },
            ));
        }

        let kept_areas: Vec<_> =
            judgements.iter().flat_map(|judgement| judgement.kept_areas.iter().copied()).collect();
        let keeps_size = judgements.iter().any(|judgement| judgement.has_standing_paint)
            && !judgements.iter().any(|judgement| judgement.asks_new_size);
        let mut remarks = Remarks::default();
        let border = Atlas::of(item)?.map_or(0, |atlas| atlas.table.border());
        let old_size = file.shape().size();
        let role = item.role_in(file, paints[0].part().index().texture());
        let encoding = &self.encoding.clone().for_edit(role.as_ref());
        let is_changed = Edit { paints: &paints, kept_areas: &kept_areas, keeps_size, border }.apply(
            file,
            encoding,
            &mut remarks,
        )?;
        report.add(remarks);
        report.notes.extend(choices::note_on_new_size(item, old_size, file));
        Ok(is_changed)
    }

    /// Whether the record must hear of an edit in place that gave `file`.
    /// A lone picture gets no record beside it, unless nothing else would keep a second run from changing the file.
    fn needs_history(
        &self,
        item: Item<'_>,
        file: &TextureFile<'static>,
        is_changed: bool,
        context: &Context<'_>,
    ) -> bool {
        let would_change_again = || {
            let judgements = self.judge_one(item, &[(item, Ok(file.clone()))], &context.budget)?;
            self.apply(item, &mut file.clone(), &judgements, &mut Report::default())
        };
        !self.is_single_picture()
            || is_changed
                && (self.folders[0].records.covers("".as_ref()) || would_change_again().unwrap_or(true))
    }

    /// Tells each folder's record where its pictures are painted, and of the file that is `edited` in place.
    fn record(&self, judgements: &[Judgement], edited: Option<&TextureFile<'_>>) -> Vec<Warning> {
        let is_mixed = judgements.iter().filter(|judgement| judgement.has_paint()).count() > 1;
        let mut warnings = Vec::new();
        for (folder, judgement) in
            self.folders.iter().zip(judgements).filter(|(folder, _)| folder.resource_pack.is_none())
        {
            warnings.extend(judgement.record_areas(&folder.records));
            // To a folder that has no paint for it, the texture has been changed by something else.
            let has_part = judgements.len() == 1 || judgement.has_paint();
            warnings.extend(
                edited
                    .filter(|_| has_part)
                    .and_then(|file| judgement.record_in_place(file, is_mixed, &folder.records)),
            );
        }
        warnings
    }

    /// A game may have one path in several archives. That is a clash only if more than one of them is painted.
    fn clashes(&self, catalog: &Catalog) -> Vec<Outcome> {
        let mut sharing = BTreeMap::<Key, Vec<(Item<'_>, Output)>>::new();
        for item in catalog.items().filter(|_| {
            self.job.game.roots().len() > 1
                || self.job.game.enters_archives()
                || self.destination.has_game_paths()
        }) {
            let output = self.destination.mod_of(item.asset());
            let key = if item.asset().ignores_case() || self.destination.has_game_paths() {
                Key::in_any_case(&output.path)
            } else {
                Key::of(&output.path)
            };
            sharing.entry(key).or_default().push((item, output));
        }

        let budget = Budget::new(catalog.limits());
        let mut clashes = Vec::new();
        for rivals in sharing.into_values().filter(|rivals| rivals.len() > 1) {
            let mut first_painted = None;
            for (item, output) in rivals {
                let judged = self.judge(&[item], &budget).0.remove(0);
                let is_painted = judged.map(|judged| {
                    judged.iter().flat_map(|judged| &judged.judgements).any(|one| !one.paints.is_empty())
                });
                // The twin that is not painted must not remove what another writes, or fails to write.
                if !matches!(is_painted, Ok(false)) {
                    self.stale_outputs.claim(&output);
                }
                if matches!(is_painted, Ok(true)) {
                    let first = *first_painted.get_or_insert(item);
                    clashes.extend(
                        (first.position() != item.position()).then(|| both_painted(first, item, &output)),
                    );
                }
            }
        }
        clashes
    }
}

fn check_size(paint: &Paint, file: &TextureFile<'_>) -> Result<()> {
    let Some(conflict) = paint.size_conflict(file) else { return Ok(()) };
    let message = format!(
        "{} is {}, but the surface that it replaces is {}",
        paint.name(),
        paint.size(),
        conflict.replaced
    );
    Err(Error::request(message).with_remedy(if conflict.texture_can_follow {
        Remedy::ChooseWinningSize
    } else {
        Remedy::ScalePicture
    }))
}

fn both_painted(first: Item<'_>, second: Item<'_>, output: &Output) -> Outcome {
    let message = format!(
        "this and {} are both painted, and would both be written as {}, so nothing is written",
        shown(first.path()),
        shown(&output.path)
    );
    Outcome::new(
        second.path(),
        Err(Error::request(message).with_advice("paint only the one that the game loads")),
    )
}
