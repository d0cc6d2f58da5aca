//! Saving every picture of every texture, and recording what was saved.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use texkit::picture::{Kind, PngCompression};
use texkit::{
    ChannelMap, Index, Mips, Options, PixelFormat, Precision, Shape, Sprite, Surface, TextureFile,
    TextureInfo, Usage, View,
};

use crate::file_kind::Rendering;
use crate::godot::{self, GodotNaming, Group, Import};
use crate::hash::Hash;
use crate::load::{Loader, shapes};
use crate::part::Part;
use crate::plan::{Context, Work};
use crate::record::{self, Extracted, Records, ViewFields, record_path};
use crate::selection::all_indices;
use crate::sink::{Destination, Layout, Output, Sealed, Staging};
use crate::store::{Asset, Wanted};
use crate::text::shown;
use crate::viewing;
use crate::{
    Choice, Error, FileKind, Grouping, Outcome, Plan, Report, Result, Selection, Sink, Status, Store,
    Warning, WarningKind, clash, names, setters,
};

/// Saves every picture of every texture, under names that [`Replace`](crate::Replace) takes back.
///
/// A name is `stem[_tex0][_layer000][_face-px][_slice000][_mip0].png`, with each part only where there is a choice.
/// The job leaves a record, `.texkit.jsonl`, in its output folder.
#[derive(Clone, Debug)]
pub struct Extract {
    game: Store,
    sink: Sink,
    kind: FileKind,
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
    /// A job that saves the base levels as PNG, in a folder that mirrors the game.
    pub fn new(game: Store, sink: Sink) -> Self {
        let (kind, selection, view, takes_all_mips, takes_sprites, keeps_extension, godot_naming) =
            Default::default();
        let (channels, grouping, is_indexed) = Default::default();
        Self {
            game,
            sink,
            kind,
            selection,
            view,
            channels,
            grouping,
            is_indexed,
            takes_all_mips,
            takes_sprites,
            png_compression: PngCompression::default(),
            keeps_extension,
            godot_naming,
        }
    }

    setters! {
        /// Says what kind of file each picture is.
        with_kind, kind: FileKind;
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
    /// The sink is the inputs themselves, or the kind of file cannot hold what is asked for.
    pub fn plan(self) -> Result<Plan> {
        if self.sink.is_in_place() {
            return Err(Error::request("pictures cannot take the place of their textures"));
        }
        Grouping::check(self.grouping, self.kind)?;
        let is_plain_png =
            self.kind == FileKind::Picture(Kind::Png) && self.view == View::new() && self.channels.is_none();
        if self.is_indexed && (!is_plain_png || self.takes_sprites || self.grouping.is_some()) {
            return Err(Error::request(
                "only a PNG of one whole surface, as it is stored, can have its palette",
            ));
        }
        let (mut scan, limits) = (
            self.game.scan_unfiltered(Wanted::Textures, self.sink.path().as_slice()),
            self.game.loader.limits,
        );
        scan.refuse_unmirrorable();
        scan.sidecars.retain(|sidecar| self.godot_naming == GodotNaming::Paths || sidecar.entry().is_some());
        let mut imports = Import::all_in(&scan);
        imports.retain(|import| import.stem(self.godot_naming, self.keeps_extension).is_some());
        let (groups, _) = Group::all_in(&mut scan, imports, &self.game);
        let destination =
            Destination::new(&self.sink, Layout::mirror(&self.sink, &scan.assets)?, &scan.assets);
        let folder = self.sink.path().filter(|_| matches!(destination.layout, Layout::Folder));
        let records = folder.map(|folder| Records::of_folder(folder, limits));
        let work = Extracting {
            job: self,
            groups,
            destination: destination.clone(),
            records,
            unsaved: Mutex::default(),
        };
        let conflicts = work.conflicts(&scan.assets);
        Ok(Plan::new(scan, limits, work).writing_to(destination).with_conflicts(conflicts))
    }

    /// A warning for each choice that `file`, with these `pictures`, has no use for.
    fn ignored_by(&self, file: &TextureFile<'_>, pictures: &[Picture]) -> impl Iterator<Item = Warning> {
        let is_grouped =
            pictures.iter().any(|picture| matches!(picture.part, Part::Cube(_) | Part::Frames(_)));
        let has_palette = file
            .textures()
            .iter()
            .any(|info| matches!(info.format().pixel_format(), PixelFormat::Indexed(_)));
        [
            (self.grouping.is_some() && !is_grouped)
                .then(|| Warning::no_effect(Choice::Grouping, "a single surface")),
            (self.is_indexed && !has_palette).then(|| Warning::no_effect(Choice::Indexed, file.format())),
        ]
        .into_iter()
        .flatten()
    }

    /// The pictures to save of a file, in the order of their surfaces.
    fn pictures(&self, textures: &[TextureInfo], sprites: Vec<Sprite>, stem: &Path) -> Result<Vec<Picture>> {
        let relative = |suffix: String| names::extended(stem, &format!("{suffix}.{}", self.kind.extension()));
        self.game
            .loader
            .limits
            .check_shapes(sprites.iter().map(|sprite| Shape::new(sprite.area().size())))?;
        let mut parts: Vec<_> =
            sprites.into_iter().enumerate().map(|(number, sprite)| Part::Sprite(number, sprite)).collect();
        let (is_sheet, names_mips) =
            (!parts.is_empty(), self.takes_all_mips || self.selection.index().mip() > 0);
        let shapes =
            shapes(textures).into_iter().map(|shape| if names_mips { shape } else { shape.with_mips(1) });
        let chosen = all_indices(shapes)
            .filter(|&index| self.selection.includes(index) && !(is_sheet && index == Index::default()));
        // Choosing a face or a layer asks for that one alone.
        let grouping = self.grouping.filter(|grouping| !grouping.is_narrowed_by(self.selection));
        parts
            .extend(chosen.filter_map(|index| {
                Grouping::part_from(grouping, index, textures[index.texture() as usize])
            }));
        Ok(parts
            .into_iter()
            .map(|part| Picture { relative: relative(part.suffix(textures, names_mips)), part })
            .collect())
    }
}

/// One picture to save.
struct Picture {
    relative: PathBuf,
    part: Part,
}

struct Extracting {
    job: Extract,
    groups: Vec<Group>,
    destination: Arc<Destination>,
    /// Those of the output folder.
    records: Option<Records>,
    /// The lines for the record of an archive, which is written whole.
    unsaved: Mutex<Vec<Extracted>>,
}

impl Work for Extracting {
    fn tasks(&self) -> Option<usize> {
        Some(self.groups.len())
    }

    fn positions(&self, task: usize) -> Vec<usize> {
        self.groups[task].positions.clone()
    }

    fn run(&self, task: usize, context: &Context<'_>) -> Vec<Result<Report>> {
        let (group, loader) = (&self.groups[task], self.job.game.loader);
        let best = self.best(group, context.assets);
        let work_on = |&position: &usize| match &context.assets[position] {
            asset if position == best => {
                let stem = self.stem(group, context.assets);
                let mut report = self.extract(asset, &stem, context)?;
                let is_unreferenced =
                    |import: &&Import| import.goes_by_path(self.job.godot_naming) && import.source.is_none();
                report.warn(group.import.as_ref().filter(is_unreferenced).map(|_| {
                    let message =
                        format!("no .import file names this, so it is kept apart as {}", shown(&stem));
                    Warning::new(WarningKind::Unreferenced, message)
                }));
                Ok(report)
            }
            asset => loader.headers(asset).map(|headers| {
                let mut report = Report::of_status(Status::Skipped);
                report.warn(headers.warnings());
                report
            }),
        };
        group.positions.iter().map(work_on).collect()
    }

    fn close(&self, context: &Context<'_>) -> Result<()> {
        let lines = std::mem::take(&mut *self.unsaved.lock().unwrap_or_else(PoisonError::into_inner));
        let mut staging = self.destination.stage(context.cancel);
        if !lines.is_empty() {
            staging.write_bytes(
                &self.destination.output(Path::new(names::RECORD)),
                &record::of_extraction(lines),
            )?;
        }
        staging.commit(&mut Report::default())
    }

    fn finish(&self, _archives: &[Sealed], context: &Context<'_>) -> Vec<Outcome> {
        self.records.iter().for_each(|records| records.tidy(context.cancel));
        Vec::new()
    }
}

impl Extracting {
    fn loader(&self) -> Loader {
        self.job.game.loader
    }

    fn stem(&self, group: &Group, assets: &[Asset]) -> PathBuf {
        let Extract { godot_naming, keeps_extension, .. } = self.job;
        let imported = group.import.as_ref().and_then(|import| import.stem(godot_naming, keeps_extension));
        imported.map_or_else(
            || names::stem(assets[group.positions[0]].relative(), keeps_extension),
            PathBuf::from,
        )
    }

    /// The position of the asset that the group's pictures are taken from.
    fn best(&self, group: &Group, assets: &[Asset]) -> usize {
        let describe = |&position: &usize| {
            self.loader().headers(&assets[position]).ok().map(|headers| headers.textures()[0])
        };
        match group.positions[..] {
            [only] => only,
            _ => group.positions[godot::best_of(group.positions.iter().map(describe))],
        }
    }

    /// What a group would write. One that cannot be read writes nothing.
    fn outputs(&self, group: &Group, assets: &[Asset]) -> Vec<Output> {
        let pictures = self.loader().headers(&assets[self.best(group, assets)]).and_then(|mut headers| {
            let sprites = if self.job.takes_sprites { headers.sprites()? } else { Vec::new() };
            self.job.pictures(headers.textures(), sprites, &self.stem(group, assets))
        });
        pictures
            .unwrap_or_default()
            .iter()
            .map(|picture| self.destination.output(&picture.relative))
            .collect()
    }

    fn conflicts(&self, assets: &[Asset]) -> Vec<Outcome> {
        let firsts: Vec<_> = self.groups.iter().map(|group| &assets[group.positions[0]]).collect();
        let outputs = |number: usize| self.outputs(&self.groups[number], assets);
        let stems = self.groups.iter().map(|group| self.stem(group, assets));
        let clashes =
            clash::find(stems, |number| outputs(number).into_iter().map(|output| output.path).collect());
        // Finding the outputs takes a look into every file, and only an input with their extension can be among them.
        let is_at_risk =
            |asset: &Asset| names::extension(&asset.path).eq_ignore_ascii_case(self.job.kind.extension());
        match clash::refusals(clashes, &firsts) {
            clashes if clashes.is_empty() && (self.records.is_none() || assets.iter().any(is_at_risk)) => {
                self.destination.conflicts(&firsts, outputs)
            }
            clashes => clashes,
        }
    }

    fn extract(&self, asset: &Asset, stem: &Path, context: &Context<'_>) -> Result<Report> {
        let (file, _held) = self.loader().texture_within(asset, &context.budget)?;
        let (mut staging, mut report) = (self.destination.stage(context.cancel), Report::default());
        report.warn(viewing::unanswered(file.warnings(), self.job.view));
        report.warn(self.job.kind.ignores(self.job.png_compression));
        let is_exposure_moot = self.job.view.exposure().is_some() && self.job.kind.container().is_some();
        report.warn(is_exposure_moot.then(|| Warning::no_effect(Choice::Exposure, "a texture")));
        let sprites = if self.job.takes_sprites { file.sprites()? } else { Vec::new() };
        let pictures = self.job.pictures(file.textures(), sprites, stem)?;
        if pictures.is_empty() {
            // Asking for the surface gives the error that names the part that is missing.
            file.surface(self.job.selection.index())?;
        }
        // Among many textures, only some are expected to have a cube, frames or a palette.
        if context.assets.len() == 1 {
            report.warn(self.job.ignored_by(&file, &pictures));
        }
        let mut wanted = Vec::new();
        for picture in pictures {
            wanted.extend(staging.wants(&self.destination.output(&picture.relative))?.then_some(picture));
        }
        let lines = self.save(asset, &file, &wanted, &mut staging, &mut report)?;
        staging.commit_and(&mut report, |report| {
            report.warn(self.records.iter().flat_map(|records| records.add_extracted(stem, &lines)));
        })?;
        report.warn(self.records.iter().flat_map(|records| records.take_warnings(stem)));
        if matches!(self.destination.layout, Layout::NewArchive(_)) {
            self.unsaved.lock().unwrap_or_else(PoisonError::into_inner).extend(lines);
        }
        Ok(report)
    }

    /// Stages the pictures, and gives their lines of the record.
    fn save(
        &self,
        asset: &Asset,
        file: &TextureFile<'_>,
        pictures: &[Picture],
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<Vec<Extracted>> {
        let (entry, texture, mut lines) =
            (record_path(&asset.relative()), Hash::of_bytes(file.as_bytes()), Vec::new());
        // What a kind of file cannot hold is hidden by it, just as by a view.
        let lacks_alpha = matches!(self.job.kind, FileKind::Picture(Kind::Jpeg | Kind::Hdr));
        let shown = viewing::for_container(self.job.view, Some(file.container()));
        let view = shown.with_alpha_dropped(shown.drops_alpha() || lacks_alpha);
        let view = view.with_exposure(view.exposure().filter(|_| self.job.kind.container().is_none()));
        let (channels, options) = (self.job.channels, Options::new().with_limits(self.loader().limits));
        // The mark of premultiplied colour holds only while colour and alpha are as they were stored.
        let keeps_mark = channels.is_none() && !view.straightens_color() && !view.drops_alpha();
        for Picture { relative, part } in pictures {
            let frames = part.cut(file, Grouping::layout(self.job.grouping), &options, |surface| {
                viewing::values(surface, shown, channels)
            })?;
            let info = file.textures()[part.index().texture() as usize];
            let (format, output) = (info.format().pixel_format(), self.destination.output(relative));
            let usage = Usage::default().with_alpha_mode(info.usage().alpha_mode().filter(|_| keeps_mark));
            let (pixels, file) = staging.write(&output, |out| self.write(&frames, usage, out, report))?;
            let line = Extracted {
                picture: record_path(relative),
                entry: entry.clone(),
                surface: part.region(),
                view: ViewFields::new(view.for_format(format), channels, self.loader().reads_compressed_hdr),
                width: frames[0].size().width(),
                height: frames[0].size().height(),
                file,
                pixels,
                texture,
            };
            report.warn(self.overwritten_paint(relative, part, &output, &line));
            lines.push(line);
        }
        Ok(lines)
    }

    /// Writes one picture, and gives the hash of the pixels that reading it will give.
    fn write(
        &self,
        frames: &[Surface<'_>],
        usage: Usage,
        out: &mut dyn std::io::Write,
        report: &mut Report,
    ) -> Result<Hash> {
        let (Extract { kind, view, grouping, is_indexed, .. }, loader) = (&self.job, self.loader());
        let options = &Options::new().with_limits(loader.limits).with_mips(Mips::None).with_usage(usage);
        let rendering = Rendering {
            kind: *kind,
            exposure: view.exposure(),
            png_compression: self.job.png_compression,
            grouping: *grouping,
            is_indexed: *is_indexed,
            options,
        };
        if *kind == FileKind::Picture(Kind::Png) && view.exposure().is_none() && frames.len() == 1 {
            // A PNG gives back just what it was given, which saves reading it again.
            let is_deep = frames[0].format().channel_bits().iter().any(|&bits| bits > 8);
            let precision = if is_deep { Precision::Sixteen } else { Precision::Eight };
            let hash_pixels = || Hash::of_pixels_at(frames, precision);
            // Another thread hashes the pixels while this one starts on the file.
            let mut hash = None;
            report.warn(rayon::in_place_scope(|scope| {
                scope.spawn(|_| hash = Some(hash_pixels()));
                rendering.write(frames, out)
            })?);
            return Ok(hash.unwrap_or_else(hash_pixels)?);
        }
        let mut bytes = Vec::new();
        report.warn(rendering.write(frames, &mut bytes)?);
        out.write_all(&bytes).map_err(texkit::Error::from)?;
        let name = PathBuf::from("picture").with_extension(kind.extension());
        self.pixels_of(&Asset::in_memory(&name, bytes.into()), frames.len() > 1)
    }

    fn pixels_of(&self, picture: &Asset, is_animation: bool) -> Result<Hash> {
        let input = self.loader().any(picture)?;
        Ok(Hash::of_pixels(&if is_animation { input.into_frames()? } else { input.into_first_chain()? })?)
    }

    /// A warning if the picture at `output` is neither what was extracted before, nor what is extracted now.
    fn overwritten_paint(
        &self,
        relative: &Path,
        part: &Part,
        output: &Output,
        new: &Extracted,
    ) -> Option<Warning> {
        let records =
            self.records.as_ref().filter(|_| self.job.sink.existing == crate::Existing::Overwrite)?;
        let (old, line) = (Asset::named(&output.path), records.extracted(relative));
        let is_known =
            |hash: Hash, of: fn(&Extracted) -> Hash| line.iter().chain([new]).any(|line| of(line) == hash);
        old.hash().ok().filter(|&file| !is_known(file, |line| line.file))?;
        let pixels = self.pixels_of(&old, matches!(part, Part::Frames(_))).ok()?;
        let fate = if line.is_some() {
            "had been painted"
        } else {
            "differed from the texture, so it may have been painted"
        };
        let message = format!("{} {fate}, and is overwritten", shown(&output.path));
        (!is_known(pixels, |line| line.pixels)).then(|| Warning::new(WarningKind::PaintOverwritten, message))
    }
}
