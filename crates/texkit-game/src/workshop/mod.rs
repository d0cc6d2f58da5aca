//! Painting a game one texture at a time. All state lies in the folder of pictures, so a front end, a paint
//! program and [`Replace`] work on the same files.

mod folder;
mod hidden;
mod incoming;
mod naming;
mod output;
mod survey;

use std::fs;
use std::path::{Path, PathBuf};

use folder::PicturesFolder;
pub use incoming::Answers;
use incoming::Incoming;
use naming::stem_of;
use output::ModPlace;
pub use survey::PictureFile;
use survey::Survey;
use tex_archive::Kind;
use texkit::{Index, Precision, Resize, picture};

use crate::jobs::replace::matching::Match;
use crate::record::Winner;
use crate::selection::all_indices;
use crate::store::Asset;
use crate::text::shown;
use crate::{
    Cancel, Catalog, Error, Event, Existing, Extract, FileKind, Item, Note, Outcome, Plan, Replace, Report,
    Result, Sink, Status, Store, Warning, WarningKind, load, names,
};

/// A game, its folder of pictures, and the mod that is made of them.
///
/// It writes only in that folder and at the mod's path. A picture that it undoes or overwrites moves to
/// `.texkit-undo` in the folder. Call the methods that write one at a time. They fail once an archive of the game
/// has changed, as [`Catalog::check_unchanged`] does.
///
/// ```no_run
/// use texkit_game::texkit::Index;
/// use texkit_game::{Answers, Cancel, Store, Workshop};
///
/// let workshop = Workshop::new(Store::at("game"), "pictures", "mod")?;
/// let wall = workshop.catalog().items().find(|item| item.name().ends_with("wall.vtf")).unwrap();
/// workshop.save(wall, Index::default(), &std::fs::read("art.png").unwrap(), Answers::default())?;
/// workshop.write_mod(None, &Cancel::new())?;
/// # Ok::<(), texkit_game::Error>(())
/// ```
#[derive(Debug)]
pub struct Workshop {
    catalog: Catalog,
    folder: PicturesFolder,
    output: ModPlace,
    survey: Survey,
}

impl Workshop {
    /// Scans `game`, and makes the folder of `pictures` and its record if they are missing. `output` is the mod,
    /// as [`Sink::at`] takes it. If either hides textures of the game, [`Catalog::failures`] tells of them.
    ///
    /// # Errors
    /// The game cannot be read, the folder cannot be written, or two of the three are one place.
    pub fn new(game: Store, pictures: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Result<Self> {
        let [pictures, output] = [pictures.into(), output.into()].map(names::without_detours);
        let inputs: Vec<_> = game.paths().map(PathBuf::from).collect();
        let is_input = |path: &Path| inputs.iter().any(|input| is_same_place(input, path));
        if is_input(&pictures) || is_input(&output) || is_same_place(&pictures, &output) {
            return Err(Error::request("the game, the pictures and the mod each need a place of their own"));
        }
        let catalog = Catalog::skipping(game, &[&pictures, &output])?;
        let others = inputs.iter().cloned().chain([output.clone()]).collect();
        let folder = PicturesFolder::open(pictures, others, catalog.limits())?;
        let mut workshop =
            Self { catalog, folder, output: ModPlace { path: output }, survey: Survey::default() };
        let hidden = workshop.hidden_textures(&inputs);
        workshop.catalog.failures.extend(hidden);
        Ok(workshop)
    }

    /// The game's textures.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The pictures that the folder now has for the game's textures, in the order of their names.
    ///
    /// It reads only the files that changed since it was last called, so it can be used to watch the folder.
    pub fn pictures(&self) -> Vec<PictureFile> {
        self.survey.pictures(&self.catalog, &self.folder)
    }

    /// Plans to save the pictures of `item` that the folder lacks. They are PNG, or EXR for a texture of floats.
    pub fn extract(&self, item: Item<'_>) -> Result<Plan> {
        self.catalog.check_unchanged()?;
        let headers = item.open()?;
        let suffix = |index| names::suffix(headers.textures(), index, false, None);
        let suffixes: Vec<_> = all_indices(load::shapes(headers.textures())).map(suffix).collect();
        let keeps_extension = self.needs_extension(item, &suffixes)?;
        let has_floats = headers.format().pixel_format().precision() == Precision::Float;
        self.folder.prepare(&stem_of(item, keeps_extension))?;
        let store = if item.shared_stem(false).is_some() { item.store_with_variants() } else { item.store() };
        Extract::new(store, Sink::at(&self.folder.path).with_existing(Existing::Skip).confined())
            .with_kind(FileKind::Picture(if has_floats { picture::Kind::Exr } else { picture::Kind::Png }))
            .with_extension_kept(keeps_extension)
            .plan()
    }

    /// Saves the bytes of a `picture` file as the paint of the surface at `index`. The report's output is its path.
    ///
    /// An animation with a frame for each layer is for all of them, and a cross, strip or panorama for a whole cube.
    /// Painted pictures that it covers entirely are put aside. It is saved as it is, unless it gets the texture's alpha,
    /// or is sRGB for a texture of linear light.
    ///
    /// # Errors
    /// The bytes are no picture or texture, its name would be another texture's too, or the `answers` lack what the
    /// error's remedy asks. Nothing is then changed.
    pub fn save(&self, item: Item<'_>, index: Index, picture: &[u8], answers: Answers) -> Result<Report> {
        self.catalog.check_unchanged()?;
        item.asset().check_name()?;
        let file = self.catalog.loader().texture(item.asset())?;
        let incoming = Incoming::read(picture, &file, index, self.folder.loader())?;
        let (part, mut report) = (incoming.part.clone(), Report::of_status(Status::Written));
        let suffix = part.suffix(file.textures(), index.mip() > 0);
        let stem = stem_of(item, self.needs_extension(item, std::slice::from_ref(&suffix))?);
        let name_as = |kind: FileKind| names::extended(&stem, &format!("{suffix}.{}", kind.extension()));

        let as_it_came = Asset::in_memory(&name_as(incoming.kind()), Default::default());
        let extracted = Match::new(&as_it_came, part.clone(), &self.folder.records()).extracted;
        report
            .notes
            .extend(incoming.has_unused_pictures.then(|| Note::FirstPictureOf(name_as(incoming.kind()))));
        let prepared = incoming.prepare(answers, extracted.as_ref(), &mut report)?;
        let (relative, covered) = (name_as(prepared.kind), part.indices(file.textures()));
        let is_covered = |rival: &PictureFile| {
            rival.part.indices(file.textures()).iter().all(|index| covered.contains(index))
        };
        let rivals: Vec<_> = self.painted(item).filter(is_covered).collect();
        report.warn(rivals.iter().filter(|rival| rival.part.region() != part.region()).map(|rival| {
            let message =
                format!("it covers {}, which has moved to {}", shown(rival.path()), names::UNDO_FOLDER);
            Warning::new(WarningKind::PaintOverwritten, message)
        }));
        self.folder.save(
            &relative,
            &prepared.bytes,
            rivals.into_iter().map(|rival| rival.relative).collect(),
        )?;
        self.folder.set_winner(&relative, prepared.winner)?;
        Ok(Report { outputs: vec![self.folder.path.join(relative)], ..report })
    }

    /// Records whose size wins for the painted pictures of `item`: [`Resize::ToPicture`] or [`Resize::ToTexture`].
    pub fn choose_size(&self, item: Item<'_>, winner: Resize) -> Result<()> {
        self.catalog.check_unchanged()?;
        let winner = Winner::of_resize(winner)?;
        self.painted(item).try_for_each(|picture| self.folder.set_winner(&picture.relative, Some(winner)))
    }

    /// Moves the painted pictures of `item` to `.texkit-undo`. The report's outputs are their new paths, and it warns
    /// if the game's own file has paint that stays.
    pub fn undo(&self, item: Item<'_>) -> Result<Report> {
        self.catalog.check_unchanged()?;
        let mut report = moved(self.folder.put_aside(self.painted(item).map(|picture| picture.relative))?);
        let (asset, records) = (item.asset(), self.folder.records());
        if asset.hash().is_ok_and(|hash| records.applied(&asset.relative(), hash).is_some()) {
            let message = format!(
                "{} was changed in place, so the game keeps that paint until you restore the file",
                shown(item.path())
            );
            report.warn([Warning::new(WarningKind::PaintInGame, message)]);
        }
        Ok(report)
    }

    /// Whether `.texkit-undo` has paint for [`Self::redo`] to bring back.
    pub fn can_redo(&self, item: Item<'_>) -> bool {
        self.survey.last_put_aside(&self.catalog, &self.folder, item).is_some()
    }

    /// Brings back the paint of `item` that was put aside last, with its choice of size. Paint that it has now is put
    /// aside in turn. The report's outputs are the pictures' paths.
    pub fn redo(&self, item: Item<'_>) -> Result<Report> {
        self.catalog.check_unchanged()?;
        let Some((step, pictures)) = self.survey.last_put_aside(&self.catalog, &self.folder, item) else {
            return Ok(moved(Vec::new()));
        };
        let rivals = self.painted(item).map(|picture| picture.relative).collect();
        self.folder.bring_back(step, &pictures, rivals).map(moved)
    }

    /// Applies the pictures to `item` in memory. If that changes it, [`Report::into_contents`] has the file that the
    /// mod would get.
    pub fn preview(&self, item: Item<'_>) -> Result<Report> {
        self.catalog.check_unchanged()?;
        let plan = Replace::new(item.store_with_variants(), &self.folder.path, Sink::in_memory()).plan()?;
        let outcome = plan.outcomes().into_iter().find(|outcome| outcome.path() == item.path());
        outcome.map_or_else(|| Ok(Report::default()), |outcome| outcome.into_result())
    }

    /// Whether the mod is surely a folder, so that [`Self::write_mod`] can put an archive in it.
    pub fn has_mod_folder(&self) -> bool {
        self.output.is_folder()
    }

    /// Writes the mod. Only what earlier runs wrote is overwritten or removed, and no link out of its folder is followed.
    ///
    /// With a kind of `archive`, the changed files become `mod.vpk`, `mod.gma` or `mod.zip` in the mod's folder.
    /// What earlier runs wrote there in another form is removed, or else gets a warning.
    pub fn write_mod(&self, archive: Option<Kind>, cancel: &Cancel) -> Result<Vec<Outcome>> {
        self.catalog.check_unchanged()?;
        let (sink, mut outcomes) = (self.output.sink(archive)?, Vec::new());
        self.folder.prepare(Path::new(names::RECORD))?;
        let painted = self.pictures().into_iter().filter(PictureFile::is_painted);
        for item in painted.filter_map(|picture| self.catalog.item(picture.item())) {
            self.folder.check_records_above(&item.asset().relative())?;
        }
        Replace::new(self.catalog.whole_store(), &self.folder.path, sink).plan()?.run(cancel, |event| {
            if let Event::Outcome(outcome) = event {
                outcomes.push(outcome);
            }
        });
        // A picture that matches nothing may be for another game, whose textures an earlier form holds.
        let is_done =
            |outcome: &Outcome| outcome.result().is_ok_and(|report| report.status != Status::Unmatched);
        let is_whole = !cancel.is_cancelled() && outcomes.iter().all(is_done);
        let records = self.folder.records();
        outcomes.extend(self.output.retire_other_forms(
            archive,
            is_whole,
            &self.catalog,
            &records,
            cancel,
        )?);
        Ok(outcomes)
    }

    fn needs_extension(&self, item: Item<'_>, suffixes: &[String]) -> Result<bool> {
        self.survey.families(&self.catalog).needs_extension(&self.catalog, item, suffixes)
    }

    fn painted(&self, item: Item<'_>) -> impl Iterator<Item = PictureFile> {
        self.pictures()
            .into_iter()
            .filter(move |picture| picture.item() == item.number() && picture.is_painted())
    }

    /// Failures for the textures of the `game` that lie among the pictures or in the mod, and are no part of either.
    fn hidden_textures(&self, game: &[PathBuf]) -> Vec<Outcome> {
        let (pictures, output) = (&self.folder.path, &self.output.path);
        let (mut in_pictures, mut in_mod) =
            (hidden::textures_at(pictures, game, output), hidden::textures_at(output, game, pictures));
        if !in_pictures.is_empty() {
            let known = self.pictures();
            in_pictures.retain(|asset| known.iter().all(|picture| picture.path() != &*asset.path));
        }
        if !in_mod.is_empty() {
            let records = self.folder.records();
            let name = |asset: &Asset| asset.archive_on_disk().map_or(asset, |mount| &mount.file).relative();
            // A loose file of an archive's entry is recorded under that archive, so only its bytes can tell.
            let written = records.all_outputs();
            in_mod.retain(|asset| {
                records.outputs(&name(asset)).is_empty()
                    && !asset.hash().is_ok_and(|hash| written.contains(&hash))
            });
        }
        let failures = [
            hidden::failure(pictures, "the pictures", in_pictures.len()),
            hidden::failure(output, "the mod", in_mod.len()),
        ];
        failures.into_iter().flatten().collect()
    }
}

fn moved(outputs: Vec<PathBuf>) -> Report {
    let status = if outputs.is_empty() { Status::Unchanged } else { Status::Written };
    Report { outputs, ..Report::of_status(status) }
}

/// Either path may be yet to come.
fn is_same_place(a: &Path, b: &Path) -> bool {
    let real = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    real(a).is_some_and(|a| Some(a) == real(b))
}
