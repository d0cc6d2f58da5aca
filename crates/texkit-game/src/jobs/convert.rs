//! Turning textures into pictures, pictures into textures, or one texture into another.

use std::path::PathBuf;
use std::sync::Arc;

use texkit::picture::{Kind, PngCompression};
use texkit::{Alpha, Container, CubeAxes, CubeLayout, Surface, TextureFile, View, stex};

use crate::adjust::Adjuster;
use crate::encoding::misplaced;
use crate::file_kind::Rendering;
use crate::hash::Hash;
use crate::load::Input;
use crate::material::{self, Purpose};
use crate::part::Part;
use crate::plan::Context;
use crate::sink::{Destination, Layout, Output, Staging};
use crate::store::{Asset, Scan, Wanted};
use crate::{
    Choice, Encoding, Error, Existing, FileKind, Grouping, Note, Plan, Remedy, Report, Result, Selection,
    Sink, Store, Warning, clash, names, setters, viewing,
};

/// Turns textures into pictures, pictures into textures, or one texture into another.
///
/// Converting a container to itself is an edit: only what the [`Encoding`] names changes.
#[derive(Clone, Debug)]
pub struct Convert {
    inputs: Store,
    sink: Sink,
    kind: Option<FileKind>,
    encoding: Encoding,
    selection: Selection,
    view: View,
    grouping: Option<Grouping>,
    png_compression: PngCompression,
    keeps_extension: bool,
}

impl Convert {
    /// A job that writes one file for each input.
    pub fn new(inputs: Store, sink: Sink) -> Self {
        let (kind, encoding, selection, view, grouping, png_compression, keeps_extension) =
            Default::default();
        Self { inputs, sink, kind, encoding, selection, view, grouping, png_compression, keeps_extension }
    }

    setters! {
        /// Says what to write. A folder needs this, and a file goes by its extension otherwise.
        with_kind, kind: impl Into<Option<FileKind>>;
        /// Says how textures are made.
        with_encoding, encoding: impl Into<Encoding>;
        /// Takes only a part of each input. A picture gets the first surface of it.
        with_selection, selection: Selection;
        /// Says how the stored values are read, and how a texture that is written stores them.
        with_view, view: View;
        /// Puts a whole cube or a whole animation into the picture.
        with_grouping, grouping: impl Into<Option<Grouping>>;
        /// In a folder, names the outputs `a.vtf.png` and not `a.png`.
        with_extension_kept, keeps_extension: bool;
        /// Says how hard a PNG is compressed.
        with_png_compression, png_compression: PngCompression;
    }

    /// Finds the inputs and their conflicts.
    ///
    /// # Errors
    /// Nothing tells what to write, or the encoding does not suit it.
    pub fn plan(mut self) -> Result<Plan> {
        let limits = self.inputs.loader.limits;
        self.encoding = self.encoding.matching(self.inputs.loader);
        self.encoding.options = self.encoding.options.with_view(self.view);
        self.encoding.check_for_building()?;
        if self.encoding.shader.is_some() && self.sink.is_in_place() {
            return Err(misplaced(Choice::Material, "a VTF that is written to another place"));
        }
        // With a kind, an output that has no extension at all is taken for a folder.
        let file = self.sink.possible_file();
        let file = file.filter(|path| self.kind.is_none() || path.extension().is_some() || path.is_file());
        let file = file
            .filter(|_| self.kind.is_none() || matches!(Layout::mirror(&self.sink, &[]), Ok(Layout::Folder)));
        let (scan, mirrors) = match (self.inputs.single().filter(|_| file.is_some()), self.kind) {
            (Some(asset), _) => (Scan::of(asset), None),
            _ if self.sink.is_in_place() => (self.inputs.scan(Wanted::Textures, &[]), None),
            (_, Some(kind)) => {
                self.check(kind)?;
                let wanted =
                    if kind.container().is_some() { Wanted::TexturesAndPictures } else { Wanted::Textures };
                let mut scan = self.inputs.scan(wanted, self.sink.path().as_slice());
                scan.refuse_unmirrorable();
                (scan, Some(kind))
            }
            (_, None) => {
                let message = match self.inputs.single() {
                    Some(_) => "the output is a folder",
                    None => "several inputs need an output folder and a kind of file",
                };
                return Err(Error::request(message).with_remedy(Remedy::ChooseFileKind));
            }
        };
        let layout = match mirrors {
            Some(_) => Layout::mirror(&self.sink, &scan.assets)?,
            None if self.sink.is_in_place() => {
                Layout::for_mod(&self.sink, &self.inputs, &scan.assets, false)?
            }
            None => Layout::File,
        };
        let (alpha, adjuster) = (self.encoding.alpha_picture(), self.encoding.adjuster(self.inputs.loader)?);
        let destination = Destination::new(&self.sink, layout, scan.assets.iter().chain(&alpha));
        let work = Converting { job: self, destination: destination.clone(), mirrors, adjuster };
        let conflicts = work.conflicts(&scan.assets);
        Ok(Plan::for_each_asset(scan, limits, move |asset, context| work.convert(asset, context))
            .writing_to(destination)
            .with_conflicts(conflicts))
    }

    /// Refuses options that do not apply to `kind`.
    fn check(&self, kind: FileKind) -> Result<()> {
        Grouping::check(self.grouping, kind)?;
        match kind {
            FileKind::Texture { .. } if self.grouping.is_some() => {
                Err(misplaced(Choice::Grouping, "pictures"))
            }
            // Some Godot 4 files are named .stex, and stay what they are.
            FileKind::Texture { extension: "stex", .. } => self
                .encoding
                .check(kind)
                .or_else(|error| self.encoding.check(Container::Ctex.into()).map_err(|_| error)),
            _ => self.encoding.check(kind),
        }
    }
}

struct Converting {
    job: Convert,
    destination: Arc<Destination>,
    /// What every output is, if they go into a folder.
    mirrors: Option<FileKind>,
    adjuster: Adjuster,
}

impl Converting {
    fn stem(&self, asset: &Asset) -> PathBuf {
        names::stem(asset.relative(), self.job.keeps_extension)
    }

    fn output(&self, asset: &Asset) -> Output {
        let extension = self.mirrors.map_or("", FileKind::extension);
        self.destination.edit_of(asset, &names::extended(&self.stem(asset), &format!(".{extension}")))
    }

    fn conflicts(&self, assets: &[Asset]) -> Vec<crate::Outcome> {
        // When a run into the inputs' own folder is resumed, what it has written so far is among the inputs.
        let is_skipped = |output: &Output| output.edits.is_some() && self.job.sink.existing == Existing::Skip;
        let names = |position: usize| {
            Vec::from_iter(
                Some(self.output(&assets[position]))
                    .filter(|output| !is_skipped(output))
                    .map(|output| output.path),
            )
        };
        let stems = assets.iter().filter(|_| self.mirrors.is_some()).map(|asset| self.stem(asset));
        match clash::refusals(clash::find(stems, names), assets) {
            clashes if !clashes.is_empty() => clashes,
            _ => self.destination.conflicts(assets, |position| vec![self.output(&assets[position])]),
        }
    }

    fn convert(&self, asset: &Asset, context: &Context<'_>) -> Result<Report> {
        let (job, output) = (&self.job, self.output(asset));
        let (mut staging, mut report) = (self.destination.stage(context.cancel), Report::default());
        let named = job.kind.map_or_else(|| FileKind::of_path(&output.path), Ok);
        let has_own_extension = names::same_extension(&output.path, &asset.path);
        if !has_own_extension {
            job.check(named.clone()?)?;
        }
        if staging.wants(&output)? {
            let (input, _held) = job.inputs.loader.any_within(asset, &context.budget)?;
            // An output with the input's own extension keeps its container, unless another kind was asked for.
            let keeps_container = has_own_extension
                && job.kind.is_none_or(|kind| FileKind::of_path(&output.path).is_ok_and(|own| own == kind));
            let kind = match &input {
                Input::File(file) if keeps_container => FileKind::of(file),
                Input::Picture(..) if job.sink.is_in_place() => {
                    return Err(Error::request("only textures are changed in place, and this is a picture")
                        .with_remedy(Remedy::WriteElsewhere));
                }
                _ => named?,
            };
            job.check(kind)?;
            report.warn(viewing::unanswered(input.warnings(), job.view));
            report.warn(kind.ignores(job.png_compression));
            let is_extension_moot = job.keeps_extension && self.mirrors.is_none();
            report.warn(
                is_extension_moot
                    .then(|| Warning::no_effect(Choice::KeepExtension, "an output that has its name")),
            );
            match kind {
                FileKind::Picture(kind) => {
                    self.to_picture(&input, kind, &output, &mut staging, &mut report)?
                }
                FileKind::Texture { .. } => {
                    let before = match &input {
                        Input::File(file) if job.sink.is_in_place() => Some(Hash::of_bytes(file.as_bytes())),
                        _ => None,
                    };
                    let input = if has_own_extension { input } else { for_released_godot(input, kind)? };
                    let made = self.to_texture(input, kind, &output, &mut report)?;
                    if before.is_none_or(|before| before != Hash::of_bytes(made.as_bytes())) {
                        staging.write_bytes(&output, made.as_bytes())?;
                    }
                    if let Some(shader) = &job.encoding.shader {
                        material::stage(shader, Purpose::Surface, &made, &output, &mut staging, &mut report)?;
                    }
                }
            }
        } else if let Some(shader) = &job.encoding.shader {
            material::stage_for_skipped(shader, &output, job.inputs.loader, &mut staging, &mut report)?;
        }
        staging.commit(&mut report)?;
        Ok(report)
    }

    fn to_picture(
        &self,
        input: &Input,
        kind: Kind,
        output: &Output,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let Convert { encoding, selection, view, .. } = &self.job;
        let (options, shapes) = (&encoding.options, input.shapes());
        if matches!(input, Input::File(_)) || shapes[0].surface_count() > 1 {
            self.check_loss_over(output)?;
        }
        let view = viewing::for_container(*view, input.container());
        let view = view.with_alpha_dropped(view.drops_alpha() || options.alpha() == Alpha::Drop);
        let (mut frames, is_grouped) = self.frames(input, view, report)?;
        for frame in &mut frames {
            if let Some(alpha) = &self.adjuster.alpha {
                *frame = frame.with_alpha_from(alpha, options)?;
            }
            if options.resize().is_some() || options.size_for(frame.size()) != frame.size() {
                *frame = frame.resized(options.size_for(frame.size()), options)?;
            }
        }
        let grouping = self.job.grouping.filter(|_| is_grouped);
        let is_moot = self.job.grouping.is_some() && !is_grouped && self.mirrors.is_none();
        report.warn(is_moot.then(|| Warning::no_effect(Choice::Grouping, "a single surface")));
        let selection = match grouping {
            Some(Grouping::Cube(_)) => selection.with_face(0),
            Some(Grouping::Animation { .. }) => selection.with_layer(0),
            None => *selection,
        };
        report.notes.extend(selection.note_on_others(&shapes));
        report.warn(encoding.ignored_by_picture(kind));
        let rendering = Rendering {
            kind: FileKind::Picture(kind),
            exposure: view.exposure(),
            png_compression: self.job.png_compression,
            grouping,
            is_indexed: false,
            options,
        };
        report.warn(staging.write(output, |out| rendering.write(&frames, out))?.0);
        Ok(())
    }

    /// What the picture shows of `input`, and whether that is a whole cube or animation.
    fn frames<'a>(
        &self,
        input: &'a Input,
        view: View,
        report: &mut Report,
    ) -> Result<(Vec<Surface<'a>>, bool)> {
        let Convert { encoding, selection, .. } = &self.job;
        let (index, options) = (selection.index(), &encoding.options.clone().without_new_size());
        let (first, grouping) = (
            input.surface(index)?,
            self.job.grouping.filter(|grouping| !grouping.is_narrowed_by(*selection)),
        );
        let (given, applied) = (self.job.view, view.for_format(first.format()));
        let unused = [
            (Choice::SignedShift, given.shifts_signed() && !given.rebuilds_z() && !applied.shifts_signed()),
            (Choice::IntegerHdr, given.has_integer_hdr() && !applied.has_integer_hdr()),
        ];
        let unused = unused.into_iter().filter(|(_, is_unused)| *is_unused);
        report.warn(unused.map(|(choice, _)| Warning::no_effect(choice, first.format())));

        let show = |surface| viewing::values(surface, view, encoding.channels);
        match (input, grouping) {
            (Input::File(file), _) => {
                match Grouping::part_from(grouping, index, file.textures()[index.texture() as usize]) {
                    Some(Part::Surface(_)) | None => Ok((vec![show(first)?], false)),
                    Some(part) => Ok((part.cut(file, Grouping::layout(grouping), options, show)?, true)),
                }
            }
            (_, Some(Grouping::Cube(layout))) => {
                let faces = CubeLayout::split(&show(first)?, CubeAxes::YUp, options)?;
                Ok((vec![layout.join(&faces, CubeAxes::YUp, options)?], true))
            }
            (Input::Picture(texture, _), Some(_)) => {
                let frames = texture.surfaces().iter().map(|frame| show(frame.borrowed()));
                Ok((frames.collect::<Result<_>>()?, texture.shape().layers() > 1))
            }
            (_, None) => Ok((vec![show(first)?], false)),
        }
    }

    fn to_texture(
        &self,
        input: Input,
        kind: FileKind,
        output: &Output,
        report: &mut Report,
    ) -> Result<TextureFile<'static>> {
        let Convert { encoding, selection, .. } = &self.job;
        encoding.check(kind)?;
        let shapes = input.shapes();
        let narrows = selection.narrows(&shapes);
        let input = match if narrows { input } else { as_other_godot_file(input, kind) } {
            Input::File(file) if FileKind::of(&file) == kind && !narrows => {
                return encoding.reformat(self.adjuster.file(*file, report)?, report);
            }
            input => self.check_loss_over(output).map(|()| input)?,
        };
        let is_part =
            narrows && matches!(&input, Input::File(file) if Some(file.container()) == kind.container());
        report.notes.extend(is_part.then_some(Note::NewFile));
        match input {
            Input::Picture(texture, _) if selection.texture.is_none() => {
                encoding.build(kind, vec![self.adjuster.texture(selection.narrow(texture)?)?], report)
            }
            input => {
                let numbers = selection.texture.map_or(0..=shapes.len() as u32 - 1, |number| number..=number);
                let textures =
                    numbers.map(|number| self.adjuster.texture(selection.narrow(input.texture(number)?)?));
                encoding.build(kind, textures.collect::<Result<_>>()?, report)
            }
        }
    }

    /// Refuses to put a new file, which holds less than the input, in the input's place.
    fn check_loss_over(&self, output: &Output) -> Result<()> {
        match output.edits.is_some() && !self.job.encoding.options.allows_loss() {
            true => {
                Err(Error::request("the input would be destroyed, and all but the chosen part of it lost")
                    .with_advice("write it elsewhere")
                    .with_remedy(Remedy::Texture(texkit::Remedy::AllowLoss)))
            }
            false => Ok(()),
        }
    }
}

/// Between Godot's kinds of file an edit keeps more than a new file would, such as the custom size.
/// Where it cannot be done, building one gives the error or applies the options that allow it.
fn as_other_godot_file(input: Input, target: FileKind) -> Input {
    if let Input::File(file) = &input
        && let (TextureFile::Stex(stex), Some((generation, kind))) =
            (&**file, stex::Kind::from_extension(target.extension()))
        && FileKind::of(file) != target
    {
        let mut stex = stex.clone();
        if stex.set_generation(generation).and_then(|_| stex.set_kind(kind)).is_ok() {
            return Input::File(Box::new(stex.into()));
        }
    }
    input
}

/// A development build of Godot 4 named its files `.stex`. Under the released name they must have the released layout.
fn for_released_godot(mut input: Input, target: FileKind) -> Result<Input> {
    if let Input::File(file) = &mut input
        && let TextureFile::Stex(stex) = &mut **file
        && target.container() == Some(Container::Ctex)
    {
        stex.upgrade()?;
    }
    Ok(input)
}
