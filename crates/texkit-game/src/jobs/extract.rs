//! Saving every picture of every texture, and recording what was saved.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use texkit::paint::{
    Encoding, FileKind, Grouping, Part, Picture, Plane, Projection, Role, Saving, Selection, all_indices,
};
use texkit::picture::{Kind, PngCompression};
use texkit::{ChannelMap, Index, PixelFormat, Shape, Sprite, TextureFile, TextureInfo, View};

use super::choices;
use crate::catalog::{Catalog, Item, Store};
use crate::input::Wanted;
use crate::naming::{Atlas, GodotNaming, Match, NameIndex, Naming, clashes, picture_name};
use crate::output::{Destination, Output, Sink, Staging, Writes, conflicts};
use crate::record::{Examiner, Extracted, Fingerprint, KnownTexture, Records, Region};
use crate::report::{Choice, Error, Outcome, Remedy, Report, Result, Status, Warning, WarningKind, shown};
use crate::run::{Context, Plan, Work};
use crate::system::{Hash, paths, threads};

/// Saves every picture of every texture, under names that [`Replace`](crate::Replace) takes back.
///
/// A name is `stem[_tex0][_layer000][_face-px][_slice000][_mip0].png`, with each part only where there is a choice.
/// The job leaves a record, `.texkit.jsonl`, in its output folder. A painted picture that it overwrites is kept in
/// `.texkit-undo` there.
#[derive(Clone, Debug)]
pub struct Extract {
    game: Store,
    sink: Sink,
    kind: Option<FileKind>,
    selection: Selection,
    view: View,
    channels: Option<ChannelMap>,
    grouping: Option<Grouping>,
    is_indexed: bool,
    takes_all_mips: bool,
    takes_sprites: bool,
    png_compression: PngCompression,
    keeps_extension: bool,
    godot_naming: GodotNaming,
}

impl Extract {
    /// A job that saves the base levels as the game shows them, in a folder that mirrors the game.
    pub fn new(game: Store, sink: Sink) -> Self {
        Self {
            game,
            sink,
            kind: None,
            selection: Selection::default(),
            view: View::new(),
            channels: None,
            grouping: None,
            is_indexed: false,
            takes_all_mips: false,
            takes_sprites: false,
            png_compression: PngCompression::default(),
            keeps_extension: false,
            godot_naming: GodotNaming::default(),
        }
    }

    setters! {
        /// Says what kind of file each picture is. The default is PNG, and EXR for a texture of floats.
        with_kind, kind: impl Into<Option<FileKind>>;
        /// Saves only a part of each texture.
        with_selection, selection: Selection;
        /// Says how the pictures show the stored values. Replacing undoes it.
        with_view, view: View;
        /// Rearranges the channels. Replacing undoes it.
        with_channels, channels: impl Into<Option<ChannelMap>>;
        /// Saves each cube or each animation as one picture, whose name has no part for the face or the layer.
        with_grouping, grouping: impl Into<Option<Grouping>>;
        /// Saves a paletted surface as an indexed PNG with its own palette.
        with_indexed, is_indexed: bool;
        /// Saves every level, and not only the base.
        with_all_mips, takes_all_mips: bool;
        /// Saves the sprites of a sheet, as `stem_sprite000[_seq0].png`, in place of the whole picture.
        /// The cells of a Minecraft atlas get the names that a resource pack has for them.
        with_sprites, takes_sprites: bool;
        /// Names the pictures `a.vtf.png` and not `a.png`.
        with_extension_kept, keeps_extension: bool;
        /// Says how hard a PNG is compressed.
        with_png_compression, png_compression: PngCompression;
        /// Says how Godot's imported files are named. One picture then stands for all variants, and shows the best.
        with_godot_naming, godot_naming: GodotNaming;
    }

    /// Finds the textures and their conflicts.
    ///
    /// # Errors
    /// The game is missing, the sink is the inputs themselves, or the kind of file cannot hold what is asked for.
    pub fn plan(self) -> Result<Plan> {
        self.check()?;
        self.game.check_exists()?;
        let catalog =
            Catalog::search(&self.game, Wanted::Textures, self.sink.id()).with_roles()?.mirrorable();
        let destination =
            Destination::open(&self.sink, Writes::Mirror, &self.game, &catalog.listing().assets)?;
        let destination = Arc::new(destination.holding_pictures());
        let work = Extracting {
            names: NameIndex::new(&catalog),
            naming: Naming { godot: self.godot_naming, keeps_extension: self.keeps_extension },
            records: destination.records_of_pictures(catalog.limits()),
            destination: destination.clone(),
            job: self,
        };
        let tasks = catalog.grouped_by(|item| {
            if work.shares_picture(item) { item.first_variant() } else { item.position() }
        });
        let refusals = work.refusals(&catalog, &tasks);
        Ok(Plan::new(catalog, tasks, work).writing_to(destination).with_conflicts(refusals))
    }

    fn check(&self) -> Result<()> {
        if self.sink.is_in_place() {
            return Err(Error::request("pictures cannot take the place of their textures"));
        }
        let is_plain_png = self.kind.unwrap_or_default() == FileKind::Picture(Kind::Png)
            && self.view == View::new()
            && self.channels.is_none();
        if self.is_indexed && (!is_plain_png || self.takes_sprites || self.grouping.is_some()) {
            return Err(Error::request(
                "only a PNG of one whole surface, as it is stored, can have its palette",
            ));
        }
        choices::check_grouping(self.grouping, self.kind.unwrap_or_default())
    }

    fn names_mips(&self) -> bool {
        self.takes_all_mips || self.selection.index().mip() > 0
    }

    /// The parts to save of a file with these `textures` and `sprites`, in the order of their surfaces.
    fn parts(&self, textures: &[TextureInfo], sprites: Vec<Sprite>) -> Result<Vec<Part>> {
        self.game
            .loader
            .limits
            .check_shapes(sprites.iter().map(|sprite| Shape::new(sprite.area().size())))?;
        let is_sheet = !sprites.is_empty();
        let shapes = textures
            .iter()
            .map(|info| if self.names_mips() { info.shape() } else { info.shape().with_mips(1) });
        let chosen = all_indices(shapes)
            .filter(|&index| self.selection.includes(index) && !(is_sheet && index == Index::default()));
        let grouping = self.grouping.filter(|grouping| !grouping.is_narrowed_by(self.selection));
        let surfaces =
            chosen.filter_map(|index| Part::starting_at(index, textures[index.texture() as usize], grouping));
        Ok(sprites
            .into_iter()
            .enumerate()
            .map(|(number, sprite)| Part::Sprite(number, sprite))
            .chain(surfaces)
            .collect())
    }

    fn kind_for(&self, part: &Part, role: Option<&Role>) -> FileKind {
        // An exposure is there to make light fit into integers, and EXR has no animations.
        let may_have_floats = self.view.exposure().is_none() && !matches!(part, Part::Frames(_));
        let takes_floats = may_have_floats && role.is_some_and(Role::needs_floats);
        self.kind.unwrap_or(FileKind::Picture(if takes_floats { Kind::Exr } else { Kind::Png }))
    }

    /// How `part` of `file` is shown: in one picture, or in one for the colour and one for the mask.
    fn projections(
        &self,
        file: &TextureFile<'_>,
        part: Part,
        role: Option<&Role>,
        kind: FileKind,
    ) -> Result<Vec<Projection>> {
        let loader = self.game.loader;
        let format = file.textures()[part.index().texture() as usize].format().pixel_format();
        let projection = Projection::new(part).with_view(self.view).with_channels(self.channels);
        let projection =
            projection.with_compressed_hdr(loader.reads_compressed_hdr).with_limits(loader.limits);
        let has_palette = self.is_indexed && matches!(format, PixelFormat::Indexed(_));
        let for_texture = |projection: Projection| projection.for_texture(Some(file.container()), format);
        Ok(match role {
            Some(role) if kind.container().is_none() && !has_palette => {
                for_texture(projection.for_role(role, kind)).split(role, file)?
            }
            _ => vec![for_texture(projection)],
        })
    }

    /// A warning for each choice that `file` has no use for, if it is saved as these `pictures`.
    fn ignored_by(
        &self,
        file: &TextureFile<'_>,
        pictures: &[Planned],
    ) -> impl Iterator<Item = Warning> + use<> {
        let is_grouped = pictures.iter().any(|picture| picture.projection.part().whole_axis().is_some());
        let has_palette = file
            .textures()
            .iter()
            .any(|info| matches!(info.format().pixel_format(), PixelFormat::Indexed(_)));
        let grouping = (self.grouping.is_some() && !is_grouped)
            .then(|| Warning::no_effect(Choice::Grouping, "a single surface"));
        let indexed =
            (self.is_indexed && !has_palette).then(|| Warning::no_effect(Choice::Indexed, file.format()));
        grouping.into_iter().chain(indexed)
    }
}

/// One picture to save.
struct Planned {
    projection: Projection,
    kind: FileKind,
    /// Its place under the output folder.
    relative: PathBuf,
    output: Output,
}

struct Extracting {
    job: Extract,
    names: NameIndex,
    naming: Naming,
    destination: Arc<Destination>,
    records: Records,
}

impl Work for Extracting {
    /// `items` are the variants that share a picture, or a file by itself. The first item that is the best variant,
    /// or else the first of all, reports the picture.
    fn run(&self, items: &[Item<'_>], context: &Context<'_>) -> Vec<Result<Report>> {
        let shown = self.shown(items[0]);
        let reporter = items.iter().position(|item| item.position() == shown.position()).unwrap_or(0);
        let work_on = |(at, item): (usize, &Item<'_>)| {
            if at == reporter {
                self.extract(shown, context)
            } else {
                item.open()
                    .map(|headers| Report::of_status(Status::Skipped).with_warnings(headers.warnings()))
            }
        };
        items.iter().enumerate().map(work_on).collect()
    }

    fn after_tasks(&self, context: &Context<'_>) {
        self.records.tidy(context.cancel);
    }
}

impl Extracting {
    fn shares_picture(&self, item: Item<'_>) -> bool {
        self.names.shared_stem(item, self.naming).is_some()
    }

    /// The file that the pictures of `item` are taken from.
    fn shown<'a>(&self, item: Item<'a>) -> Item<'a> {
        if self.shares_picture(item) { item.best_variant() } else { item }
    }

    /// The pictures to save of `file`, which `item` is.
    fn pictures(&self, item: Item<'_>, file: &TextureFile<'_>) -> Result<Vec<Planned>> {
        let job = &self.job;
        let stem = self.names.stem(item, self.naming);
        let sprites = if job.takes_sprites { file.sprites()? } else { Vec::new() };
        let cells =
            job.takes_sprites.then(|| Atlas::of(item)).transpose()?.flatten().map(|atlas| atlas.cells());
        let parts: Vec<_> = match cells {
            Some(cells) => cells.into_iter().map(|(name, part)| (Some(name), part)).collect(),
            None => job.parts(file.textures(), sprites)?.into_iter().map(|part| (None, part)).collect(),
        };
        let mut roles = HashMap::new();
        let mut pictures = Vec::new();
        for (own_name, part) in parts {
            let number = part.index().texture();
            let role = roles.entry(number).or_insert_with(|| item.role_in(file, number));
            let kind = job.kind_for(&part, role.as_ref());
            for projection in job.projections(file, part, role.as_ref(), kind)? {
                let name = picture_name(
                    &stem,
                    projection.part(),
                    projection.plane(),
                    file.textures(),
                    job.names_mips(),
                );
                let relative =
                    paths::extended(own_name.as_ref().unwrap_or(&name), &format!(".{}", kind.extension()));
                pictures.push(Planned {
                    projection,
                    kind,
                    output: self.destination.mirrored(&relative),
                    relative,
                });
            }
        }
        Ok(pictures)
    }

    /// The inputs whose pictures would share a name, or else those whose pictures would destroy an input.
    fn refusals(&self, catalog: &Catalog, tasks: &[Vec<usize>]) -> Vec<Outcome> {
        let firsts: Vec<_> = tasks.iter().filter_map(|task| catalog.item(task[0])).collect();
        // One that cannot be read writes nothing.
        let outputs = |item: Item<'_>| {
            let shown = self.shown(item);
            let pictures =
                catalog.loader().texture(shown.asset()).and_then(|file| self.pictures(shown, &file));
            pictures.unwrap_or_default().into_iter().map(|picture| picture.output).collect::<Vec<_>>()
        };
        let paths = |item| outputs(item).into_iter().map(|output| output.path).collect();
        // The cells of any two atlases may share names, whatever the atlases are called.
        let is_cut_up = |item| self.job.takes_sprites && matches!(Atlas::of(item), Ok(Some(_)));
        let stem = |item| if is_cut_up(item) { PathBuf::new() } else { self.names.stem(item, self.naming) };
        let refusals = clashes(&firsts, stem, paths);
        // Finding the outputs takes a look into every file, and only an input with their extension can be among them.
        let is_at_risk = |path: &Path| {
            let own = FileKind::from_extension(paths::extension(path)).ok();
            self.job.kind.map_or(own.is_some_and(|own| own.container().is_none()), |kind| own == Some(kind))
        };
        let needs_look =
            self.destination.new_archive().is_some() || catalog.items().map(Item::path).any(is_at_risk);
        if refusals.is_empty() && needs_look {
            conflicts(&self.destination, firsts.into_iter(), outputs)
        } else {
            refusals
        }
    }

    fn extract(&self, item: Item<'_>, context: &Context<'_>) -> Result<Report> {
        let (file, _share) = self.job.game.loader.texture_within(item.asset(), &context.budget)?;
        let pictures = self.pictures(item, &file)?;
        if pictures.is_empty() {
            // Asking for the surface gives the error that names the part that is missing.
            file.surface(self.job.selection.index())?;
        }
        let mut report = self.warnings_on(item, &file, &pictures);
        let mut staging = Staging::new(&self.destination, context.cancel);
        let texture = KnownTexture::new(item, &file, &self.records);

        let mut wanted = Vec::new();
        for picture in &pictures {
            match staging.wants(&picture.output) {
                Ok(is_wanted) => wanted.extend(is_wanted.then_some(picture)),
                Err(error) => {
                    return Err(self.without_advice_to_overwrite(error, &pictures, &texture, context));
                }
            }
        }
        let mut lines = Vec::new();
        for picture in &wanted {
            let (saved, hash) =
                staging.write(&picture.output, |out| self.save(picture, &file, out, &mut report))?;
            lines.push(line_of(picture, saved, hash, &texture));
        }
        for (picture, line) in wanted.iter().zip(&lines) {
            let Some(old) = self.destination.overwritten_at(&picture.output) else { continue };
            let is_same = old.hash().is_ok_and(|hash| hash == line.file);
            if !is_same && self.is_painted(picture, &texture, context) {
                report.warn([self.destination.keep_paint(&old, context.cancel)?]);
            }
        }

        let stem = self.names.stem(item, self.naming);
        staging.commit_and(&mut report, |report| report.warn(self.records.add_extracted(&stem, &lines)))?;
        Ok(report.with_warnings(self.records.take_warnings(&stem)))
    }

    fn warnings_on(&self, item: Item<'_>, file: &TextureFile<'_>, pictures: &[Planned]) -> Report {
        let job = &self.job;
        let is_answered = |warning| pictures.iter().all(|picture| picture.projection.answers(warning));
        let mut report =
            Report::default().with_warnings(file.warnings().iter().filter(|warning| !is_answered(warning)));
        report.warn(choices::ignored_compression(job.png_compression, job.kind.unwrap_or_default()));
        if job.view.exposure().is_some() && job.kind.and_then(FileKind::container).is_some() {
            report.warn([Warning::no_effect(Choice::Exposure, "a texture")]);
        }
        // Among many textures, only some are expected to have a cube, frames or a palette.
        if item.catalog().items().len() == 1 {
            report.warn(job.ignored_by(file, pictures));
        }
        if self.names.goes_by_path(item, self.naming)
            && item.import().is_some_and(|import| import.source.is_none())
        {
            let stem = self.names.stem(item, self.naming);
            let message = format!("no .import file names this, so it is kept apart as {}", shown(&stem));
            report.warn([Warning::new(WarningKind::Unreferenced, message)]);
        }
        report
    }

    /// Writes one picture, and tells what reading it will give.
    fn save(
        &self,
        planned: &Planned,
        file: &TextureFile<'_>,
        out: &mut dyn Write,
        report: &mut Report,
    ) -> Result<Saved> {
        let job = &self.job;
        let limits = job.game.loader.limits;
        let saving = Saving {
            kind: planned.kind,
            png_compression: job.png_compression,
            grouping: job.grouping,
            is_indexed: job.is_indexed,
            limits,
        };
        let view = planned.projection.view();
        let exposure = view.exposure().filter(|_| planned.kind.container().is_none());
        let picture: Picture<'_> =
            planned.projection.clone().with_view(view.with_exposure(exposure)).show(file)?;

        let (warnings, fingerprint) = match picture.exact_precision_in(planned.kind) {
            Some(precision) => {
                threads::alongside(|| picture.save(saving, out), || Fingerprint::at(&picture, precision))
            }
            None => {
                let mut bytes = Vec::new();
                let warnings = picture.save(saving, &mut bytes)?;
                out.write_all(&bytes).map_err(texkit::Error::from)?;
                (Ok(warnings), Fingerprint::of(&picture.read_back(bytes, limits)?))
            }
        };
        report.warn(warnings?);
        Ok(Saved { size: picture.size(), fingerprint: fingerprint? })
    }

    /// Whether the file that `planned` would overwrite is a user's work.
    fn is_painted(&self, planned: &Planned, texture: &KnownTexture<'_>, context: &Context<'_>) -> bool {
        let Some(picture) = planned.output.existing() else { return false };
        let projection = &planned.projection;
        let found = Match {
            is_mask: projection.plane() == Plane::Mask,
            ..Match::new(picture, projection.part().clone())
        };
        Examiner::new(&self.records, self.job.game.loader, &context.budget, &Encoding::default())
            .is_painted(&found, texture)
    }

    /// `error` as it is, unless it advises overwriting and one of `pictures` is painted.
    fn without_advice_to_overwrite(
        &self,
        error: Error,
        pictures: &[Planned],
        texture: &KnownTexture<'_>,
        context: &Context<'_>,
    ) -> Error {
        let candidates = pictures.iter().filter(|_| error.remedy() == Some(Remedy::ChooseExisting));
        match candidates.into_iter().find(|picture| self.is_painted(picture, texture, context)) {
            Some(painted) => {
                Error::request(format!("{} exists, and is painted", shown(&painted.output.path)))
                    .with_remedy(Remedy::SkipExisting)
            }
            None => error,
        }
    }
}

/// What reading a saved picture will give.
struct Saved {
    size: texkit::Size,
    fingerprint: Fingerprint,
}

fn line_of(planned: &Planned, saved: Saved, file: Hash, texture: &KnownTexture<'_>) -> Extracted {
    Extracted {
        picture: paths::as_text(&planned.relative),
        entry: paths::as_text(&texture.history.entry),
        surface: Region::of(planned.projection.part()),
        view: (&planned.projection.clone().for_kind(planned.kind)).into(),
        width: saved.size.width(),
        height: saved.size.height(),
        file,
        pixels: saved.fingerprint.pixels,
        opaque: saved.fingerprint.opaque,
        visible: saved.fingerprint.visible,
        texture: texture.history.texture,
    }
}
