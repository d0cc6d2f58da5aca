//! Turning textures into pictures, pictures into textures, or one texture into another.

use std::path::PathBuf;
use std::sync::Arc;

use texkit::paint::{
    AnyFile, Conversion, Encoding, FileKind, Grouping, Projection, Remarks, Saving, Selection, Users,
};
use texkit::picture::{Kind, PngCompression};
use texkit::{Alpha, Container, View};

use super::choices;
use super::material::{self, Material, MaterialUse};
use crate::catalog::{Catalog, Input, Item, Store};
use crate::input::Wanted;
use crate::naming::clashes;
use crate::output::{Destination, Existing, Output, Sink, Staging, Writes, conflicts};
use crate::report::{Choice, Error, Outcome, Remedy, Report, Result, Warning};
use crate::run::{Context, Plan};
use crate::system::{Hash, paths};

/// Turns textures into pictures, pictures into textures, or one texture into another.
///
/// Converting a container to itself is an edit: only what the [`Encoding`] names changes.
#[derive(Clone, Debug)]
pub struct Convert {
    inputs: Store,
    sink: Sink,
    kind: Option<FileKind>,
    encoding: Encoding,
    alpha_from: Option<PathBuf>,
    shader: Option<String>,
    selection: Selection,
    view: Option<View>,
    grouping: Option<Grouping>,
    png_compression: PngCompression,
    keeps_extension: bool,
}

impl Convert {
    /// A job that writes one file for each input.
    pub fn new(inputs: Store, sink: Sink) -> Self {
        Self {
            inputs,
            sink,
            kind: None,
            encoding: Encoding::default(),
            alpha_from: None,
            shader: None,
            selection: Selection::default(),
            view: None,
            grouping: None,
            png_compression: PngCompression::default(),
            keeps_extension: false,
        }
    }

    setters! {
        /// Says what to write. A folder needs this, and a file goes by its extension otherwise.
        with_kind, kind: impl Into<Option<FileKind>>;
        /// Says how textures are made.
        with_encoding, encoding: impl Into<Encoding>;
        /// Gives every input the brightness of this picture as its alpha.
        with_alpha_from, alpha_from: impl Into<Option<PathBuf>>;
        /// Writes a material with this shader beside each VTF.
        with_material, shader: impl Into<Option<String>>;
        /// Takes only a part of each input. A picture gets the first surface of it.
        with_selection, selection: Selection;
        /// Says how the stored values are read, and how a texture that is written stores them. The default is the
        /// view in the encoding's options.
        with_view, view: impl Into<Option<View>>;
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
        choices::check_for_building(&self.encoding)?;
        if self.shader.is_some() && self.sink.is_in_place() {
            return Err(Error::misplaced(Choice::Material, "a VTF that is written to another place"));
        }
        let view = self.view.unwrap_or(self.encoding.options().view());
        let (encoding, alpha) = choices::for_store(&self.encoding, &self.inputs, self.alpha_from.as_deref())?;
        self.encoding = encoding.with_options(|options| options.with_view(view));

        let takes_pictures = self.kind.is_some_and(|kind| kind.container().is_some());
        let wanted = if takes_pictures { Wanted::TexturesAndPictures } else { Wanted::Textures };
        let mut catalog = Catalog::search(&self.inputs, wanted, self.sink.id()).with_roles()?.without_masks();
        let writes = Writes::Conversions { has_kind: self.kind.is_some() };
        let destination = Arc::new(Destination::open(
            &self.sink,
            writes,
            &self.inputs,
            catalog.listing().assets.iter().chain(&alpha),
        )?);
        if let Some(kind) = self.kind.filter(|_| destination.mirrors_names()) {
            self.check(kind)?;
            catalog = catalog.mirrorable();
        } else if self.sink.is_in_place() {
            catalog = catalog.without_repeats();
        }

        let work = Converting { job: self, view, destination: destination.clone() };
        let refusals = work.refusals(&catalog);
        let plan = Plan::for_each_item(catalog, move |item, context| work.convert(item, context));
        Ok(plan.writing_to(destination).with_conflicts(refusals))
    }

    /// Refuses options that do not apply to `kind`.
    fn check(&self, kind: FileKind) -> Result<()> {
        choices::check_grouping(self.grouping, kind)?;
        if kind.container().is_some() && self.grouping.is_some() {
            return Err(Error::misplaced(Choice::Grouping, "pictures"));
        }
        self.material().map_or(Ok(()), |material| material.check(kind))?;
        // Some Godot 4 files are named .stex, and stay what they are.
        let suits_godot_4 = || {
            kind.extension() == "stex"
                && choices::check_encoding(&self.encoding, Container::Ctex.into()).is_ok()
        };
        choices::check_encoding(&self.encoding, kind)
            .or_else(|error| if suits_godot_4() { Ok(()) } else { Err(error) })
    }

    fn material(&self) -> Option<Material<'_>> {
        self.shader.as_deref().map(|shader| Material { shader, used_for: MaterialUse::Surface })
    }
}

struct Converting {
    job: Convert,
    view: View,
    destination: Arc<Destination>,
}

impl Converting {
    fn stem(&self, item: Item<'_>) -> PathBuf {
        let relative = item.asset().relative();
        if self.job.keeps_extension { relative } else { paths::stem(relative) }
    }

    fn output(&self, item: Item<'_>) -> Output {
        let extension = self.job.kind.map_or("", FileKind::extension);
        self.destination
            .conversion_of(item.asset(), &paths::extended(&self.stem(item), &format!(".{extension}")))
    }

    /// The inputs whose outputs would share a name, or else those whose outputs would destroy an input.
    fn refusals(&self, catalog: &Catalog) -> Vec<Outcome> {
        let items: Vec<_> = catalog.items().filter(|_| self.destination.mirrors_names()).collect();
        // When a run into the inputs' own folder is resumed, what it has written so far is among the inputs.
        let is_written = |output: &Output| !(output.is_edit() && self.job.sink.existing == Existing::Skip);
        let paths =
            |item| Vec::from_iter(Some(self.output(item)).filter(is_written).map(|output| output.path));
        let refusals = clashes(&items, |item| self.stem(item), paths);
        if refusals.is_empty() {
            conflicts(&self.destination, catalog.items(), |item| vec![self.output(item)])
        } else {
            refusals
        }
    }

    fn convert(&self, item: Item<'_>, context: &Context<'_>) -> Result<Report> {
        let job = &self.job;
        let output = self.output(item);
        let mut staging = Staging::new(&self.destination, context.cancel);
        let mut report = Report::default();
        if !paths::same_extension(&output.path, item.path()) {
            job.check(self.named_kind(&output)?)?;
        }

        if staging.wants(&output)? {
            let (input, _share) = job.inputs.loader.any_within(item.asset(), &context.budget)?;
            let kind = self.kind_for(item, &input, &output)?;
            let users = self.users_of_output(&input, &output)?;
            let input = item.read(input, job.selection.index().texture(), users)?;
            job.check(kind)?;
            report.warn(choices::ignored_compression(job.png_compression, kind));
            if job.keeps_extension && !self.destination.mirrors_names() {
                report.warn([Warning::no_effect(Choice::KeepExtension, "an output that has its name")]);
            }
            match kind {
                FileKind::Picture(kind) => {
                    self.to_picture(input, kind, &output, &mut staging, &mut report)?
                }
                _ => self.to_texture(item, input, kind, &output, &mut staging, &mut report)?,
            }
        } else if let Some(material) = job.material() {
            material.stage_for_existing(&output, job.inputs.loader, &mut staging, &mut report)?;
        }
        staging.commit(&mut report)?;
        Ok(report)
    }

    fn named_kind(&self, output: &Output) -> Result<FileKind> {
        self.job.kind.map_or_else(|| choices::kind_of(&output.path), Ok)
    }

    /// An output with the input's own extension keeps its container, unless another kind was asked for.
    fn kind_for(&self, item: Item<'_>, input: &AnyFile, output: &Output) -> Result<FileKind> {
        let is_named_so = |kind| choices::kind_of(&output.path).is_ok_and(|named| named == kind);
        let keeps_container =
            paths::same_extension(&output.path, item.path()) && self.job.kind.is_none_or(is_named_so);
        match input {
            AnyFile::Texture(file) if keeps_container => Ok(FileKind::of(file)),
            AnyFile::Picture { .. } if self.job.sink.is_in_place() => {
                Err(Error::request("only textures are changed in place, and this is a picture")
                    .with_remedy(Remedy::WriteElsewhere))
            }
            _ => self.named_kind(output),
        }
    }

    /// What the material says that a picture is about to get, or that names the one output already.
    fn users_of_output(&self, input: &AnyFile, output: &Output) -> Result<Option<Users>> {
        let job = &self.job;
        if input.container().is_some()
            || job.inputs.is_raw
            || !paths::extension(&output.path).eq_ignore_ascii_case("vtf")
        {
            return Ok(None);
        }
        let existing = self.destination.is_one_file().then(|| {
            let place = Store::at(&output.path).on_files(job.sink.files.clone());
            Catalog::search(&place, Wanted::Textures, None).item(0)?.evidence()?.users
        });
        Ok(existing.flatten().or(job.material().map(|_| material::users_for(input)).transpose()?))
    }

    fn conversion<'e>(&self, encoding: &'e Encoding) -> Conversion<'e> {
        Conversion { encoding, selection: self.job.selection, grouping: self.job.grouping }
    }

    fn to_picture(
        &self,
        input: Input,
        kind: Kind,
        output: &Output,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let job = &self.job;
        let Input { file: input, role } = &input;
        let encoding = job.encoding.clone().for_edit(role.as_ref());
        let options = encoding.options();
        if input.container().is_some() || input.shapes()[0].surface_count() > 1 {
            self.check_loss_over(output)?;
        }
        let conversion = self.conversion(&encoding);
        let part = conversion.part_of(input);
        let format = input.surface(part.index())?.format();
        let view = self.view.with_alpha_dropped(self.view.drops_alpha() || options.alpha() == Alpha::Drop);
        let projection = Projection::new(part)
            .with_view(view)
            .with_channels(job.encoding.channels())
            .with_limits(options.limits());

        report.warn(unused_views(
            view,
            projection.clone().for_texture(input.container(), format).view(),
            format,
        ));
        let projection = role
            .iter()
            .fold(projection, |projection, role| projection.for_role(role, FileKind::Picture(kind)));
        report.warn(input.warnings().iter().filter(|warning| !projection.answers(warning)));
        report.warn(choices::ignored_by_picture(options, kind));
        if job.grouping.is_some()
            && projection.part().whole_axis().is_none()
            && self.destination.is_one_file()
        {
            report.warn([Warning::no_effect(Choice::Grouping, "a single surface")]);
        }

        let mut remarks = Remarks::default();
        let picture = conversion.to_picture(input, &projection, &mut remarks)?;
        report.add(remarks);
        let saving = Saving {
            kind: FileKind::Picture(kind),
            png_compression: job.png_compression,
            grouping: job.grouping,
            ..Saving::default()
        };
        report.warn(staging.write(output, |out| Ok(picture.save(saving, out)?))?.0);
        Ok(())
    }

    fn to_texture(
        &self,
        item: Item<'_>,
        input: Input,
        kind: FileKind,
        output: &Output,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let job = &self.job;
        choices::check_encoding(&job.encoding, kind)?;
        let Input { file: input, role } = input;
        let old_size = input.shapes()[0].size();
        let conversion = self.conversion(&job.encoding);
        let reading = Projection::default().with_view(self.view);
        report.warn(input.warnings().iter().filter(|warning| !reading.answers(warning)));
        let before = match &input {
            AnyFile::Texture(file) if job.sink.is_in_place() => Some(Hash::of_bytes(file.as_bytes())),
            _ => None,
        };

        let mut input =
            conversion.for_godot(input, kind, !paths::same_extension(&output.path, item.path()))?;
        let is_edit = conversion.is_edit(&input, kind);
        if !is_edit {
            self.check_loss_over(output)?;
        }
        let mut remarks = Remarks::default();
        // An edit that keeps the format keeps the stored values too, whatever they stand for.
        if let Some(role) = role.as_ref().filter(|_| {
            !is_edit
                || job.encoding.options().has_format()
                || job.encoding.options().size_for(old_size) != old_size
        }) {
            role.read(&mut input)?;
        }
        let encoding = job.encoding.clone();
        let encoding = if is_edit {
            encoding.for_edit(role.as_ref())
        } else {
            encoding.for_new_file(role.as_ref(), kind, &mut remarks)
        };
        let made = self.conversion(&encoding).to_texture(input, kind, &mut remarks);
        let made =
            made.map_err(|error| if is_edit { error.into() } else { choices::build_error(error, kind) })?;
        report.add(remarks);

        report.notes.extend(is_edit.then(|| choices::note_on_new_size(item, old_size, &made)).flatten());
        if before.is_none_or(|before| before != Hash::of_bytes(made.as_bytes())) {
            staging.write_bytes(output, made.as_bytes())?;
        }
        job.material().map_or(Ok(()), |material| {
            material.stage(&made, role.as_ref().map(|role| role.alpha()), output, staging, report)
        })
    }

    /// Refuses to put a new file, which holds less than the input, in the input's place.
    fn check_loss_over(&self, output: &Output) -> Result<()> {
        if output.is_edit() && !self.job.encoding.options().allows_loss() {
            let error =
                Error::request("the input would be destroyed, and all but the chosen part of it lost");
            return Err(error
                .with_advice("write it elsewhere")
                .with_remedy(Remedy::Texture(texkit::Remedy::AllowLoss)));
        }
        Ok(())
    }
}

/// A warning for each part of the view that was `asked` for, and is not `applied` to this format.
fn unused_views(asked: View, applied: View, format: texkit::PixelFormat) -> impl Iterator<Item = Warning> {
    let parts = [
        (Choice::SignedShift, asked.shifts_signed() && !asked.rebuilds_z() && !applied.shifts_signed()),
        (Choice::IntegerHdr, asked.has_integer_hdr() && !applied.has_integer_hdr()),
    ];
    parts
        .into_iter()
        .filter(|(_, is_unused)| *is_unused)
        .map(move |(choice, _)| Warning::no_effect(choice, format))
}
