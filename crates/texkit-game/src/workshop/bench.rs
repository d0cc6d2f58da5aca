//! What a front end can do with a game, its pictures and its mod.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use tex_archive::{Kind, VpkVersion};
use texkit::paint::{FileKind, Part, Plane, all_indices};
use texkit::{Index, Options, Quality, Resize, TextureInfo};

use super::folder::{PicturesFolder, Side};
use super::forms::ModPlace;
use super::incoming::{Answers, Incoming};
use super::installed::OwnMods;
use super::last_mod::{LastMod, ModState, fingerprint};
use super::offers::{Loading, ModForm};
use super::pack_copies::{PackCopies, packs_of};
use super::rivals;
use super::survey::{PictureFile, Survey};
use crate::catalog::{Catalog, Item, Store, mask_beside};
use crate::input::{Asset, Mount, Wanted};
use crate::jobs::{Extract, Replace};
use crate::naming::{Naming, picture_name};
use crate::output::{Existing, Sink};
use crate::record::SizeFrom;
use crate::report::{Error, Outcome, Remedy, Report, Result, Status, Warning, WarningKind, counted, shown};
use crate::run::Plan;
use crate::system::{Cancel, Files, paths};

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
    /// The paths of the game. The catalog may have the copies of its packs in their place.
    inputs: Vec<PathBuf>,
    catalog: Catalog,
    pack_copies: PackCopies,
    folder: PicturesFolder,
    output: ModPlace,
    survey: Survey,
    /// The folder of the game's `gameinfo.txt`, where the inputs may not tell.
    source_game: Option<PathBuf>,
}

impl Workshop {
    /// Searches `game`, and makes the folder of `pictures` and its record if they are missing. `output` is the mod,
    /// as [`Sink::at`] takes it. If either hides textures of the game, [`Catalog::failures`] tells of them.
    ///
    /// Where a mod of these pictures was installed over a Godot pack, it reads the copy that [`Self::write_mod`] kept.
    ///
    /// # Errors
    /// The game cannot be read, the folder cannot be written, or two of the three are one place.
    pub fn new(game: Store, pictures: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Result<Self> {
        let files = &game.files;
        let pictures = files.without_detours(&pictures.into());
        let output = files.without_detours(&output.into());
        let inputs: Vec<_> = game.paths().map(PathBuf::from).collect();
        let is_input = |path: &Path| inputs.iter().any(|input| is_same_place(files, input, path));
        if is_input(&pictures) || is_input(&output) || is_same_place(files, &pictures, &output) {
            return Err(Error::request("the game, the pictures and the mod each need a place of their own"));
        }
        let pack_copies = PackCopies::new(files, &pictures);
        let skip = [&pictures, &output].into_iter().filter_map(|path| files.id(path)).collect();
        let catalog = pack_copies.search(&game, skip, &OwnMods::read(files, Some(&pictures)))?;
        let others = inputs.iter().cloned().chain([output.clone()]).collect();
        let workshop = Self {
            folder: PicturesFolder::open(files, pictures, others, catalog.limits())?,
            output: ModPlace { files: files.clone(), path: output },
            survey: Survey::new(&catalog),
            source_game: None,
            inputs,
            catalog,
            pack_copies,
        };
        let failures = [workshop.catalog.failures(), &workshop.hidden_textures(&workshop.inputs)].concat();
        Ok(Self { catalog: workshop.catalog.with_failures(failures), ..workshop })
    }

    #[cfg(feature = "computer")]
    pub(crate) fn with_source_game(self, source_game: Option<PathBuf>) -> Self {
        Self { source_game, ..self }
    }

    pub(super) fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// The folder of the pictures.
    pub fn pictures_folder(&self) -> &Path {
        &self.folder.path
    }

    /// The game's textures.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The pictures that the folder now has for the game's textures, in the order of their names.
    ///
    /// It reads only the files that changed since it was last called, so it can be used to watch the folder.
    pub fn pictures(&self) -> Vec<PictureFile> {
        self.survey.pictures(&self.folder)
    }

    /// Plans to save the pictures of `item` that the folder lacks. They are PNG, or EXR for a texture of floats.
    pub fn extract(&self, item: Item<'_>) -> Result<Plan> {
        self.catalog.check_unchanged()?;
        let headers = item.open()?;
        let parts: Vec<_> =
            all_indices(headers.textures().iter().map(TextureInfo::shape)).map(Part::Surface).collect();
        let naming = self.naming_for(item, &parts, headers.textures())?;

        self.folder.prepare(&self.survey.names.stem(item, naming))?;
        let sink = Sink::at(&self.folder.path)
            .on_files(self.folder.files.clone())
            .with_existing(Existing::Skip)
            .confined();
        Extract::new(item.store(), sink).with_extension_kept(naming.keeps_extension).plan()
    }

    /// Runs [`Self::extract`], and keeps only the pictures whose surfaces had none in another kind of file.
    /// Two pictures of one surface could not both be painted.
    pub fn send_to_pictures(&self, item: Item<'_>, cancel: &Cancel) -> Result<Vec<Outcome>> {
        let painted: Vec<_> = self.painted(item).collect();
        let is_double = |path: &PathBuf| {
            painted
                .iter()
                .any(|own| own.path() != path && own.path().with_extension("") == path.with_extension(""))
        };
        let before = self.pictures();
        let mut outcomes = self.extract(item)?.outcomes_until(cancel);
        for report in outcomes.iter_mut().filter_map(|outcome| outcome.result.as_mut().ok()) {
            let is_new = |path: &PathBuf| before.iter().all(|picture| picture.path() != path);
            for path in report.outputs.extract_if(.., |path| is_new(path) && is_double(path)) {
                self.folder.files.remove(&path).map_err(|cause| Error::io("remove", &path, cause))?;
            }
        }
        Ok(outcomes)
    }

    /// Saves the bytes of a `picture` file as the paint of the surface at `index`. The report's output is its path.
    ///
    /// An animation with a frame for each layer is for all of them, and a cross, strip or panorama for a whole cube.
    /// Painted pictures that it covers entirely are put aside, with a warning. It is saved as it is, unless the answers take
    /// its alpha channel away.
    ///
    /// # Errors
    /// The bytes are no picture or texture, its name would be another texture's too, or the `answers` lack what the
    /// error's remedy asks. Nothing is then changed.
    pub fn save(&self, item: Item<'_>, index: Index, picture: &[u8], answers: Answers) -> Result<Report> {
        self.catalog.check_unchanged()?;
        item.asset().check_name()?;
        let file = self.catalog.loader().texture(item.asset())?;
        let incoming = Incoming::read(picture, &file, index, self.catalog.loader())?;
        let part = incoming.part.clone();
        let stem = self
            .survey
            .names
            .stem(item, self.naming_for(item, std::slice::from_ref(&part), file.textures())?);
        let name = picture_name(&stem, &part, Plane::All, file.textures(), index.mip() > 0);
        let name_as = |kind: FileKind| paths::extended(&name, &format!(".{}", kind.extension()));

        let line = self.folder.records().extracted(&name_as(incoming.kind));
        let role = item.role_in(&file, index.texture());
        let prepared = incoming.prepare(line.as_ref(), role.as_ref(), answers)?;
        let relative = name_as(prepared.kind);
        let mut report = Report::of_status(Status::Written);
        report.add(prepared.remarks);

        let covered = part.indices(file.textures());
        let is_covered = |rival: &PictureFile| {
            !rival.is_mask && rival.part.indices(file.textures()).iter().all(|index| covered.contains(index))
        };
        let (rivals, others): (Vec<_>, Vec<_>) = self.painted(item).partition(is_covered);
        for rival in &rivals {
            let message =
                format!("it covers your work in {}, which Undo brings back", shown(&rival.relative));
            report.warn([Warning::new(WarningKind::PaintOverwritten, message)]);
        }
        // A picture that brings its own alpha takes the place of the mask's picture too.
        let mask = mask_beside(&Asset::loose(
            &self.folder.files,
            &self.folder.path.join(&relative),
            relative.iter().count(),
        ));
        let mask = mask.filter(|_| prepared.has_alpha).map(|mask| mask.relative());
        let rivals: Vec<_> = rivals.into_iter().map(|rival| rival.relative).chain(mask).collect();
        let mut stays: Vec<_> = others.into_iter().map(|picture| picture.relative).collect();
        stays.retain(|picture| !rivals.contains(picture) && *picture != relative);
        self.folder.save(&relative, &prepared.bytes, rivals, &stays)?;
        self.folder.set_size_from(&relative, prepared.size_from)?;
        report.outputs.push(self.folder.path.join(relative));
        Ok(report)
    }

    /// Records whose size wins for the painted pictures of `item`: [`Resize::ToPicture`] or [`Resize::ToTexture`].
    pub fn choose_size(&self, item: Item<'_>, winner: Resize) -> Result<()> {
        self.catalog.check_unchanged()?;
        let winner = SizeFrom::of(winner)?;
        self.painted(item).try_for_each(|picture| self.folder.set_size_from(&picture.relative, Some(winner)))
    }

    /// Moves the painted pictures of `item` to `.texkit-undo`, and brings back the paint that it had before the last
    /// [`Self::save`], if any. The report's outputs are the new paths of what was undone, and it warns if the
    /// game's own file has paint that stays.
    pub fn undo(&self, item: Item<'_>) -> Result<Report> {
        self.catalog.check_unchanged()?;
        let painted = self.painted(item).map(|picture| picture.relative);
        let mut report = moved(self.folder.put_aside(painted, Side::Undone)?);
        if let Some((step, pictures)) = self.survey.last_put_aside(&self.folder, item, Side::Earlier) {
            self.folder.bring_back(step, &pictures)?;
        }
        let states = self.folder.records().applied(&item.asset().relative());
        if item.asset().hash().is_ok_and(|hash| states.iter().any(|state| state.texture == hash)) {
            let message = format!(
                "{} was changed in place, so the game keeps that paint until you restore the file",
                shown(item.path())
            );
            report.warn([Warning::new(WarningKind::PaintInGame, message)]);
        }
        Ok(report)
    }

    /// Whether `.texkit-undo` has earlier paint for [`Self::undo`] to bring back.
    pub fn has_earlier_paint(&self, item: Item<'_>) -> bool {
        self.survey.last_put_aside(&self.folder, item, Side::Earlier).is_some()
    }

    /// Whether `.texkit-undo` has paint for [`Self::redo`] to bring back.
    pub fn can_redo(&self, item: Item<'_>) -> bool {
        self.survey.last_put_aside(&self.folder, item, Side::Undone).is_some()
    }

    /// The items for which [`Self::can_redo`] holds, the one that was undone last first.
    pub fn undone(&self) -> Vec<Item<'_>> {
        self.survey
            .undone_items(&self.folder)
            .into_iter()
            .filter_map(|item| self.catalog.item(item))
            .collect()
    }

    /// Brings back the paint of `item` that was undone last, with its choice of size. Paint that it has now is put
    /// aside for [`Self::undo`]. The report's outputs are the pictures' paths.
    pub fn redo(&self, item: Item<'_>) -> Result<Report> {
        self.catalog.check_unchanged()?;
        let Some((step, pictures)) = self.survey.last_put_aside(&self.folder, item, Side::Undone) else {
            return Ok(moved(Vec::new()));
        };
        self.folder.put_aside(self.painted(item).map(|picture| picture.relative), Side::Earlier)?;
        self.folder.bring_back(step, &pictures).map(moved)
    }

    /// Applies the pictures to `item` in memory. If that changes it, [`Report::into_contents`] has the file that the
    /// mod would get.
    pub fn preview(&self, item: Item<'_>) -> Result<Report> {
        self.catalog.check_unchanged()?;
        self.applied(item, Options::new()).map_err(|error| match error.remedy() {
            Some(Remedy::ChooseWinningSize) if !self.can_take_pictures_size(item) => {
                error.with_remedy(Remedy::ScalePicture)
            }
            _ => error,
        })
    }

    /// Whether `item` can have the size of its pictures. Only an edit knows every rule of a container, so it tries one.
    pub fn can_take_pictures_size(&self, item: Item<'_>) -> bool {
        self.applied(item, Options::new().with_quality(Quality::Fastest).with_resize(Resize::ToPicture))
            .is_ok()
    }

    fn applied(&self, item: Item<'_>, options: Options) -> Result<Report> {
        let job = Replace::new(item.store(), self.folder.store(), Sink::in_memory()).with_encoding(options);
        let outcome = job.plan()?.outcomes().into_iter().find(|outcome| outcome.path() == item.path());
        outcome.map_or_else(|| Ok(Report::default()), |outcome| outcome.into_result())
    }

    /// The forms of the mod that this game can load. The first is the one to propose: the one that was written last,
    /// or else the game's usual one.
    pub fn forms(&self) -> Vec<ModForm> {
        let mut forms = self.loading().forms(&self.catalog, &self.output, &self.pack_copies);
        // Source will not start with `materials` directly in `custom`.
        if self.output.path.ends_with("custom") && forms.iter().any(|form| form.archive == Some(Kind::Vpk)) {
            forms.retain(|form| form.archive.is_some());
        }
        let last = LastMod::read(&self.folder).map(|last| last.path);
        forms.sort_by_key(|form| Some(in_full(&form.path)) != last);
        forms
    }

    /// How the mod in this `form` compares with the pictures.
    pub fn state_of(&self, form: &ModForm) -> ModState {
        let last = LastMod::read(&self.folder).filter(|last| last.path == in_full(&form.path));
        let Some(last) = last.filter(|_| self.folder.files.node(&form.path).is_some()) else {
            return ModState::Unwritten;
        };
        let paint = Some(fingerprint(&self.pictures(), &self.catalog, |archive| archive.stamp));
        if [last.paint, last.installed_paint].contains(&paint) {
            ModState::Current
        } else {
            ModState::Outdated
        }
    }

    /// A sentence for each other mod of a Source game that hides painted textures once this one is installed, or may.
    pub fn rivals(&self) -> Vec<String> {
        let painted: HashSet<_> = self.painted_items(&self.pictures()).map(Item::game_path).collect();
        if painted.is_empty() {
            return Vec::new();
        }
        let name = self.output.path.file_stem().unwrap_or_default();
        rivals::warnings(&self.folder.files, &self.loading(), name, &self.own_mods(), &painted)
    }

    fn loading(&self) -> Loading {
        Loading::of(&self.catalog, self.source_game.as_deref(), &self.own_mods())
    }

    fn own_mods(&self) -> OwnMods {
        OwnMods::read(&self.folder.files, Some(&self.folder.path))
    }

    /// Whether the mod is surely a folder, so that [`Self::write_mod`] can put an archive in it.
    pub fn has_mod_folder(&self) -> bool {
        self.output.is_folder(&self.catalog)
    }

    /// Writes the mod. Only what earlier runs wrote is overwritten or removed, and no link out of its folder is followed.
    ///
    /// With a kind of `archive`, the changed files become one in the mod's folder, with that folder's name.
    /// Without one they are loose, but a Godot pack or a PSARC is written again whole.
    /// What earlier runs wrote there in another form is removed, or else gets a warning.
    /// A Godot pack is first copied to `.texkit-undo/originals`, since its mod is installed over it.
    pub fn write_mod(&self, archive: Option<Kind>, cancel: &Cancel) -> Result<Vec<Outcome>> {
        self.catalog.check_unchanged()?;
        // A game with a `custom` folder misreads version 1, even if another mod there has that.
        let needs_version_2 =
            archive == Some(Kind::Vpk) && matches!(self.loading(), Loading::SourceCustom { .. });
        let sink = self
            .output
            .sink(archive, &self.catalog)?
            .with_vpk_version(needs_version_2.then_some(VpkVersion::V2));
        self.folder.prepare(Path::new(paths::RECORD))?;
        let pictures = self.pictures();
        for item in self.painted_items(&pictures) {
            self.folder.check_records_above(&item.asset().relative())?;
        }
        let packs = packs_of(self.painted_items(&pictures).map(Item::asset));
        let own_mods = self.own_mods();
        for pack in &packs {
            self.folder.files.check_inside(&self.folder.path, &self.pack_copies.copy_of(pack))?;
            self.pack_copies.keep(pack, &own_mods, cancel)?;
        }
        let mut outcomes =
            Replace::new(self.catalog.store(), self.folder.store(), sink).plan()?.outcomes_until(cancel);
        // A picture that matches nothing may be for another game, whose textures an earlier form holds.
        let is_done =
            |outcome: &Outcome| outcome.result().is_ok_and(|report| report.status != Status::Unmatched);
        let is_whole = !cancel.is_cancelled() && outcomes.iter().all(is_done);
        let records = self.folder.records();
        let written = records.all_outputs();
        let archives = packs.iter().map(|pack| self.output.path.join(pack.relative()));
        for path in archives.chain([self.output.path_of(archive, &self.catalog)]).collect::<HashSet<_>>() {
            OwnMods::add(&self.folder.files, &self.folder.path, &path, &written)?;
        }
        outcomes.extend(self.output.remove_other_forms(archive, is_whole, &self.catalog, records, cancel)?);

        // What could not be searched has no picture, and so is missing from no mod.
        let is_unsearched =
            |outcome: &Outcome| self.catalog.failures().iter().any(|own| own.path() == outcome.path());
        let has_all_paint = !cancel.is_cancelled()
            && outcomes.iter().all(|outcome| outcome.result().is_ok() || is_unsearched(outcome));
        let stamp_of_copy =
            |pack: &Mount| self.folder.files.file_stamp(&self.pack_copies.copy_of(&pack.file));
        let last = LastMod {
            path: in_full(&self.output.path_of(archive, &self.catalog)),
            paint: has_all_paint.then(|| fingerprint(&pictures, &self.catalog, |archive| archive.stamp)),
            installed_paint: has_all_paint.then(|| fingerprint(&pictures, &self.catalog, stamp_of_copy)),
        };
        last.write(&self.folder)?;
        Ok(outcomes)
    }

    /// The plainest naming under which the pictures of these `parts` of `item` are for no other texture too.
    fn naming_for(&self, item: Item<'_>, parts: &[Part], textures: &[TextureInfo]) -> Result<Naming> {
        let names = &self.survey.names;
        let namesake = |naming| {
            let stem = names.stem(item, naming);
            let name = |part: &Part| picture_name(&stem, part, Plane::All, textures, part.index().mip() > 0);
            names.namesake(item, &parts.iter().map(name).collect::<Vec<_>>())
        };
        if namesake(Naming::default()).is_none() {
            return Ok(Naming::default());
        }
        let with_extension = Naming { keeps_extension: true, ..Naming::default() };
        let Some(other) = namesake(with_extension) else { return Ok(with_extension) };
        let message =
            format!("a picture for {} would be for {} as well", shown(item.path()), shown(other.path()));
        Err(Error::request(message)
            .with_advice("start again with only the folder or archive that the game loads it from"))
    }

    fn painted_items(&self, pictures: &[PictureFile]) -> impl Iterator<Item = Item<'_>> {
        let painted = pictures.iter().filter(|picture| picture.is_painted());
        painted.filter_map(|picture| self.catalog.item(picture.item()))
    }

    fn painted(&self, item: Item<'_>) -> impl Iterator<Item = PictureFile> {
        self.pictures()
            .into_iter()
            .filter(move |picture| picture.item() == item.number() && picture.is_painted())
    }

    /// Failures for the textures of the `game` that lie among the pictures or in the mod, and are no part of either.
    fn hidden_textures(&self, game: &[PathBuf]) -> Vec<Outcome> {
        let files = &self.folder.files;
        let pictures = &self.folder.path;
        let output = &self.output.path;
        let mut in_pictures = textures_at(files, pictures, game, output);
        let mut in_mod = textures_at(files, output, game, pictures);
        if !in_pictures.is_empty() {
            let known = self.pictures();
            in_pictures.retain(|asset| known.iter().all(|picture| picture.path() != &*asset.path));
        }
        if !in_mod.is_empty() {
            let records = self.folder.records();
            let name =
                |asset: &Asset| asset.outermost_archive().map_or(asset, |mount| &mount.file).relative();
            // A loose file of an archive's entry is recorded under that archive, so only its bytes can tell.
            let written = records.all_outputs();
            in_mod.retain(|asset| {
                records.outputs(&name(asset)).is_empty()
                    && !asset.hash().is_ok_and(|hash| written.contains(&hash))
            });
        }
        let failures =
            [hiding(pictures, "the pictures", in_pictures.len()), hiding(output, "the mod", in_mod.len())];
        failures.into_iter().flatten().collect()
    }
}

fn in_full(path: &Path) -> String {
    std::path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

fn moved(outputs: Vec<PathBuf>) -> Report {
    let status = if outputs.is_empty() { Status::Unchanged } else { Status::Written };
    let mut report = Report::of_status(status);
    report.outputs = outputs;
    report
}

/// Either path may be yet to come.
fn is_same_place(files: &Files, a: &Path, b: &Path) -> bool {
    let real = |path: &Path| files.real_path(path).or_else(|_| std::path::absolute(path)).ok();
    real(a).is_some_and(|a| Some(a) == real(b))
}

/// The texture files at `place` but not at `skip`, if that place lies in one of the folders of the `game`.
fn textures_at(files: &Files, place: &Path, game: &[PathBuf], skip: &Path) -> Vec<Asset> {
    let Ok(real) = files.real_path(place) else { return Vec::new() };
    if !game.iter().any(|input| files.real_path(input).is_ok_and(|input| real.starts_with(input))) {
        return Vec::new();
    }
    let store = Store::at(place).on_files(files.clone()).with_archives(true);
    Catalog::search(&store, Wanted::Textures, files.id(skip)).assets().cloned().collect()
}

/// The failure that tells of `count` textures at `place`, which has this `purpose`.
fn hiding(place: &Path, purpose: &str, count: usize) -> Option<Outcome> {
    let message =
        format!("this is the place for {purpose}, which hides {} in it", counted(count, "texture file"));
    let error = Error::request(message).with_advice("choose a place that has none of the game's files");
    (count > 0).then(|| Outcome::new(place, Err(error)))
}
