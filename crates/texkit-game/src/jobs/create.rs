//! Making one texture from several pictures.

use std::path::{Path, PathBuf};

use texkit::paint::{AlphaRole, Encoding, FileKind, Picture, Pieces, Projection, Remarks, Saving};
use texkit::{Container, CubeAxes, CubeLayout, Options, Surface, Texture, TextureFile, Wrap};

use super::choices;
use super::material::{self, Material, MaterialUse};
use crate::catalog::{Catalog, Input, Item, Store, masks_among};
use crate::input::{Asset, Wanted};
use crate::naming::order;
use crate::output::{Destination, Output, Sink, Staging, Writes, conflicts};
use crate::report::{Error, Remedy, Report, Result, Warning, WarningKind, counted, shown};
use crate::run::{Context, Plan};
use crate::system::{Key, paths, threads};

/// What the pictures of a [`Create`] job become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrangement {
    /// The layers of an array, or the frames of an animation.
    Layers,
    /// The faces +X, -X, +Y, -Y, +Z and -Z, or one picture in a [`CubeLayout`]. Several cubes make an array.
    Cube,
    /// The slices of a volume.
    Volume,
    /// The textures of a GXT.
    Textures,
    /// Source's six sky textures, each with its material, from what a cube is made of. The sink is their common stem.
    Skybox,
    /// A VTF with a particle sheet, or a GXT with a table of sprites. A name with `_seq1` puts a frame in that sequence.
    Sheet,
}

/// Makes one texture from several pictures. An animation gives all its frames.
///
/// The pictures of a folder are taken in natural order, with 2 before 10, and faces by their names.
#[derive(Clone, Debug)]
pub struct Create {
    pictures: Store,
    arrangement: Arrangement,
    sink: Sink,
    kind: Option<FileKind>,
    encoding: Encoding,
    alpha_from: Option<PathBuf>,
    shader: Option<String>,
    cube_layout: Option<CubeLayout>,
}

/// The pictures in their order.
struct Ordered {
    pictures: Vec<Asset>,
    /// Whether their names make them the sides of a skybox.
    are_sides: bool,
    warnings: Vec<Warning>,
}

impl Create {
    /// A job whose one outcome has the output's path.
    pub fn new(pictures: Store, arrangement: Arrangement, sink: Sink) -> Self {
        Self {
            pictures,
            arrangement,
            sink,
            kind: None,
            encoding: Encoding::default(),
            alpha_from: None,
            shader: None,
            cube_layout: None,
        }
    }

    setters! {
        /// Says what to write, in place of the output's extension.
        with_kind, kind: impl Into<Option<FileKind>>;
        /// Says how the texture is made.
        with_encoding, encoding: impl Into<Encoding>;
        /// Gives every picture the brightness of this one as its alpha.
        with_alpha_from, alpha_from: impl Into<Option<PathBuf>>;
        /// Writes a material with this shader beside each VTF.
        with_material, shader: impl Into<Option<String>>;
        /// Writes a cube or a skybox as one picture.
        with_cube_layout, cube_layout: impl Into<Option<CubeLayout>>;
    }

    /// Finds the pictures, and checks the request.
    ///
    /// # Errors
    /// There are no pictures, or the output does not suit the arrangement or the encoding.
    pub fn plan(mut self) -> Result<Plan> {
        let path = self.sink.needed_file()?.to_owned();
        let kind = match (self.kind, choices::kind_of(&path)) {
            (Some(kind), _) => kind,
            (None, Err(_)) if self.writes_sides() => Container::Vtf.into(),
            (None, named) => named?,
        };
        choices::check_encoding(&self.encoding, kind)?;
        choices::check_for_building(&self.encoding)?;
        self.material().map_or(Ok(()), |material| material.check(kind))?;
        let ordered = self.ordered(&path)?;
        self.check(kind, &path, ordered.pictures.len())?;
        let (encoding, alpha) =
            choices::for_store(&self.encoding, &self.pictures, self.alpha_from.as_deref())?;
        self.encoding = encoding;

        let destination = Destination::open(
            &self.sink,
            Writes::OneFile,
            &self.pictures,
            ordered.pictures.iter().chain(&alpha),
        )?;
        let named = destination.named_file();
        let outputs = if self.writes_sides() {
            order::SKYBOX_SIDES.map(|side| destination.beside(skybox_side(&named.path, side))).to_vec()
        } else {
            vec![named]
        };
        let catalog = Catalog::of_files(&self.pictures, vec![Asset::named(&self.pictures.files, &path)]);
        let refusals = conflicts(&destination, catalog.items(), |_| outputs.clone());
        let sources = Catalog::of_files(&self.pictures, ordered.pictures.clone()).with_roles()?;
        let work = Creating { job: self, sources, ordered, kind, destination, outputs };
        Ok(Plan::for_each_item(catalog, move |_, context| work.run(context)).with_conflicts(refusals))
    }

    fn writes_sides(&self) -> bool {
        self.arrangement == Arrangement::Skybox && self.cube_layout.is_none()
    }

    fn is_of_faces(&self) -> bool {
        matches!(self.arrangement, Arrangement::Cube | Arrangement::Skybox)
    }

    fn material(&self) -> Option<Material<'_>> {
        self.shader.as_deref().map(|shader| Material { shader, used_for: MaterialUse::Surface })
    }

    fn check(&self, kind: FileKind, path: &Path, pictures: usize) -> Result<()> {
        let refusal = match (self.arrangement, kind.container()) {
            _ if pictures == 0 => "there are no pictures".into(),
            _ if self.cube_layout.is_some() && !self.is_of_faces() => "only a cube or a skybox has a layout".into(),
            _ if self.cube_layout.is_some() => return Ok(()),
            (Arrangement::Sheet, Some(Container::Gxt)) if self.encoding.max_bytes().is_some() => {
                "a GXT's table of sprites is in pixels, so it cannot be fitted to a number of bytes; resize the pictures".into()
            }
            (_, None) => format!("create makes textures, and {} is a picture", shown(path)),
            (Arrangement::Textures, Some(container)) if container != Container::Gxt && pictures > 1 => {
                format!("{container} holds one texture, and only GXT holds several; make them layers")
            }
            (Arrangement::Skybox, Some(container)) if container != Container::Vtf => format!("a skybox is six VTFs; for {container}, make a cube"),
            (Arrangement::Sheet, Some(container)) if ![Container::Vtf, Container::Gxt].contains(&container) => {
                format!("{container} has no table of sprites; VTF and GXT have")
            }
            _ => return Ok(()),
        };
        Err(Error::request(refusal))
    }

    fn ordered(&self, output: &Path) -> Result<Ordered> {
        let mut pictures = Vec::new();
        let mut warnings = Vec::new();
        let mut is_searched = false;
        for store in self.pictures.each_alone() {
            let found = Catalog::search(&store, Wanted::TexturesAndPictures, None);
            found.failures().iter().try_for_each(|failure| failure.clone().into_result().map(drop))?;
            if found.listing().is_batch {
                is_searched = true;
                pictures.extend(self.pictures_of_folder(&found, output, &mut warnings));
            } else {
                pictures.extend(found.assets().cloned());
            }
        }
        let masks = masks_among(pictures.iter(), self.pictures.is_raw);
        pictures.retain(|picture| !masks.contains(&Key::of(&picture.path)));
        if !self.is_of_faces() {
            warnings.extend(order::number_order_warning(&pictures));
            return Ok(Ordered { pictures, are_sides: false, warnings });
        }

        // Six pictures that are named one by one are a cube's faces as they come.
        let needs_world = self.arrangement == Arrangement::Skybox || self.cube_layout.is_some();
        let sides = order::faces_by(order::SKYBOX_SIDES, &pictures).filter(|_| needs_world || is_searched);
        let are_sides = sides.is_some();
        if let Some(faces) = sides.or_else(|| order::faces(&pictures).filter(|_| is_searched)) {
            order::sort_by_faces(&mut pictures, faces);
        }
        warnings.extend(order::face_order_warning(&pictures).filter(|_| !are_sides));
        Ok(Ordered { pictures, are_sides, warnings })
    }

    /// What was `found` in a folder, in order, without what earlier runs have written there.
    fn pictures_of_folder(&self, found: &Catalog, output: &Path, warnings: &mut Vec<Warning>) -> Vec<Asset> {
        let outputs: Vec<_> = order::SKYBOX_SIDES
            .iter()
            .map(|side| skybox_side(output, side))
            .flat_map(|side| [material::plain_twin(&side), side])
            .chain([output.into()])
            .collect();
        let output_ids: Vec<_> = outputs.iter().filter_map(|output| self.sink.files.id(output)).collect();
        let is_output = |asset: &Asset| {
            asset.files().and_then(|files| files.id(&asset.path)).is_some_and(|id| output_ids.contains(&id))
        };
        let is_piece = |asset: &Asset| {
            !(is_output(asset)
                || self.is_of_faces() && material::is_plain_twin(asset)
                || self.is_of_faces() && order::is_sphere_map(asset))
        };

        // Under another name, an earlier output shows by having been put together more than the rest.
        let assembly = |asset: &Asset| match found.loader().headers(asset) {
            Err(_) => Assembly::Picture,
            Ok(mut headers) => {
                let is_flat =
                    matches!(headers.textures(), [only] if only.shape().with_mips(1).surface_count() == 1);
                if is_flat && headers.sprites().is_ok_and(|sprites| sprites.is_empty()) {
                    Assembly::FlatTexture
                } else {
                    Assembly::Several
                }
            }
        };
        let pieces: Vec<_> =
            found.assets().filter(|asset| is_piece(asset)).map(|asset| (assembly(asset), asset)).collect();
        let plainest = pieces.iter().map(|(assembly, _)| *assembly).min();
        let (taken, left_out): (Vec<_>, Vec<_>) =
            pieces.into_iter().partition(|(assembly, _)| Some(*assembly) == plainest);
        if let Some((_, first)) = left_out.first() {
            let message = format!(
                "{} among the pictures left out, such as {}; name one to take it",
                counted(left_out.len(), "texture"),
                shown(&first.path)
            );
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        let mut pictures: Vec<_> = taken.into_iter().map(|(_, asset)| asset.clone()).collect();
        order::sort_naturally(&mut pictures);
        pictures
    }
}

/// How far a file is from being a single picture.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Assembly {
    Picture,
    FlatTexture,
    /// A texture with frames, faces, slices or sprites.
    Several,
}

struct Creating {
    job: Create,
    /// The ordered pictures as items.
    sources: Catalog,
    ordered: Ordered,
    kind: FileKind,
    destination: Destination,
    /// The one file, or the six sides.
    outputs: Vec<Output>,
}

/// The pictures once they are read.
struct Read {
    pieces: Pieces,
    /// How the faces lie of the cubes among them.
    own_axes: CubeAxes,
    /// The job's, with what their role adds.
    encoding: Encoding,
    alpha: Option<AlphaRole>,
}

/// The outputs of the run, and what it has to say.
struct Writing<'a> {
    /// For each output, whether it is to be written.
    wanted: Vec<bool>,
    /// What the pictures' role says of alpha, once they are read.
    alpha: Option<AlphaRole>,
    staging: Staging<'a>,
    report: Report,
}

impl Creating {
    fn run(&self, context: &Context<'_>) -> Result<Report> {
        let mut staging = Staging::new(&self.destination, context.cancel);
        let wanted = self.outputs.iter().map(|output| staging.wants(output)).collect::<Result<_>>()?;
        let mut writing = Writing {
            wanted,
            alpha: None,
            staging,
            report: Report::default().with_warnings(self.ordered.warnings.clone()),
        };
        if writing.wanted.contains(&true) {
            self.create(&mut writing).map_err(with_advice_on_parts)?;
        } else if let (Some(material), [output]) = (self.job.material(), &self.outputs[..]) {
            material.stage_for_existing(
                output,
                self.job.pictures.loader,
                &mut writing.staging,
                &mut writing.report,
            )?;
        }
        writing.staging.commit(&mut writing.report)?;
        Ok(writing.report)
    }

    fn create(&self, writing: &mut Writing<'_>) -> Result<()> {
        let job = &self.job;
        let Read { pieces, own_axes, mut encoding, alpha } = self.read_pieces(&mut writing.report)?;
        writing.alpha = alpha;
        let usage = pieces.usage();
        let options = encoding.options();
        let options = &options.clone().with_usage(options.usage().or(usage));
        let texture = match job.arrangement {
            Arrangement::Textures => {
                return self.write(&encoding, pieces.into_textures(), writing);
            }
            Arrangement::Layers => Texture::layers(pieces.into_pictures_of_one_size(options)?)?,
            Arrangement::Volume => Texture::volume(pieces.into_pictures_of_one_size(options)?)?,
            Arrangement::Sheet => {
                let (atlas, table) =
                    pieces.into_sheet(self.kind.container().unwrap_or(Container::Vtf), options)?;
                encoding = encoding.with_settings([table]).with_options(Options::without_new_size);
                atlas.into()
            }
            Arrangement::Cube | Arrangement::Skybox => {
                match (self.faces(pieces, own_axes, options)?, job.cube_layout) {
                    ((faces, axes), Some(layout)) => {
                        let picture = layout.join(&faces, axes, &options.clone().without_new_size())?;
                        if let FileKind::Picture(kind) = self.kind {
                            return self.write_picture(picture, kind, options, writing);
                        }
                        picture.into()
                    }
                    ((faces, axes), None) => {
                        let faces = if axes == self.wanted_axes() {
                            faces
                        } else {
                            axes.turned_to(self.wanted_axes(), &faces)?
                        };
                        if job.writes_sides() {
                            return self.write_sides(faces, encoding, writing);
                        }
                        Texture::cube(faces)?
                    }
                }
            }
        };
        self.write(&encoding, vec![texture.with_usage(usage)], writing)
    }

    /// Reads every texture of every input. The role of the first stands for all.
    fn read_pieces(&self, report: &mut Report) -> Result<Read> {
        let loader = self.sources.loader();
        let mut pieces = Pieces::default();
        let mut cube_axes = None;
        let mut first = None;
        let mut bytes = 0;
        let items: Vec<_> = self.sources.items().collect();
        // A few at a time, so that a limit is met before all are in memory.
        for items in items.chunks(threads::count()) {
            for (item, input) in threads::map(items.to_vec(), |item| (item, self.read(item))) {
                let about = |error: Error| error.about(item.path());
                let Input { file, role } = input.map_err(about)?;
                let (encoding, _) = first.get_or_insert_with(|| {
                    let mut remarks = Remarks::default();
                    let encoding =
                        self.job.encoding.clone().for_new_file(role.as_ref(), self.kind, &mut remarks);
                    report.add(remarks);
                    (encoding, role.map(|role| role.alpha()))
                });
                let reading = Projection::default().with_view(encoding.options().view());
                cube_axes = cube_axes
                    .or(file.container().filter(|_| file.shapes()[0].faces() > 1).map(Container::cube_axes));
                report.warn(file.warnings().iter().filter(|warning| !reading.answers(warning)));
                for texture in file.into_textures().map_err(|error| about(error.into()))? {
                    let texture = encoding.adjusted(texture).map_err(|error| about(error.into()))?;
                    bytes +=
                        texture.surfaces().iter().map(|surface| surface.bytes().len() as u64).sum::<u64>();
                    loader.limits.check_texture_bytes(bytes)?;
                    pieces.add(shown(item.path()), order::sequence(item.path()), texture);
                }
            }
        }
        let (encoding, alpha) = first.unwrap_or_default();
        Ok(Read { pieces, own_axes: cube_axes.unwrap_or_default(), encoding, alpha })
    }

    fn read(&self, item: Item<'_>) -> Result<Input> {
        let file = self.sources.loader().any(item.asset())?;
        let users = self.job.material().map(|_| material::users_for(&file)).transpose()?;
        let mut input = item.read(file, 0, users)?;
        input.role.iter().try_for_each(|role| role.read(&mut input.file))?;
        Ok(input)
    }

    /// How the faces of the output lie in the world.
    fn wanted_axes(&self) -> CubeAxes {
        match (self.job.arrangement, self.job.cube_layout) {
            (Arrangement::Cube, None) => self.kind.container().map(Container::cube_axes).unwrap_or_default(),
            _ => CubeAxes::Skybox,
        }
    }

    /// The faces among `pieces`, and how they lie. `own_axes` are those of the pieces that are cubes.
    fn faces(
        &self,
        pieces: Pieces,
        own_axes: CubeAxes,
        options: &Options,
    ) -> Result<(Vec<Surface<'static>>, CubeAxes)> {
        // With a layout, a new size is that of the one picture.
        let options = &if self.job.cube_layout.is_some() {
            options.clone().without_new_size()
        } else {
            options.clone()
        };
        if self.ordered.are_sides && self.job.writes_sides() {
            return Ok((pieces.into_pictures(), CubeAxes::Skybox));
        }
        if self.ordered.are_sides {
            let is_upper_half = |number: usize, size| {
                self.ordered.pictures.get(number).is_some_and(|side| material::is_upper_half(side, size))
            };
            let sides = pieces.into_square_sides(is_upper_half, options)?;
            return Ok((sides, CubeAxes::Skybox));
        }
        let wanted = self.wanted_axes();
        let faces = pieces.into_faces(wanted, options)?;
        // From cube to cube, faces keep their places, as they do in converting.
        let axes = if faces.were_cut || wanted != CubeAxes::Skybox { wanted } else { own_axes };
        Ok((faces.surfaces, axes))
    }

    fn build(
        &self,
        encoding: &Encoding,
        textures: Vec<Texture<'_>>,
        writing: &mut Writing<'_>,
    ) -> Result<TextureFile<'static>> {
        let mut remarks = Remarks::default();
        let made = encoding
            .build(self.kind, textures, &mut remarks)
            .map_err(|error| choices::build_error(error, self.kind))?;
        writing.report.add(remarks);
        Ok(made)
    }

    /// Builds the one output, with its material if that is asked for.
    fn write(
        &self,
        encoding: &Encoding,
        textures: Vec<Texture<'_>>,
        writing: &mut Writing<'_>,
    ) -> Result<()> {
        let made = self.build(encoding, textures, writing)?;
        let output = &self.outputs[0];
        writing.staging.write_bytes(output, made.as_bytes())?;
        self.job.material().map_or(Ok(()), |material| {
            material.stage(&made, writing.alpha, output, &mut writing.staging, &mut writing.report)
        })
    }

    fn write_picture(
        &self,
        picture: Surface<'_>,
        kind: texkit::picture::Kind,
        options: &Options,
        writing: &mut Writing<'_>,
    ) -> Result<()> {
        let size = options.size_for(picture.size());
        let picture =
            Picture::new(if size == picture.size() { picture } else { picture.resized(size, options)? });
        writing.report.warn(choices::ignored_by_picture(self.job.encoding.options(), kind));
        let saving = Saving { kind: self.kind, ..Saving::default() };
        let (warnings, _) = writing.staging.write(&self.outputs[0], |out| Ok(picture.save(saving, out)?))?;
        writing.report.warn(warnings);
        Ok(())
    }

    fn write_sides(
        &self,
        sides: Vec<Surface<'static>>,
        encoding: Encoding,
        writing: &mut Writing<'_>,
    ) -> Result<()> {
        if sides.len() != self.outputs.len() {
            return Err(Error::request(format!("a skybox has 6 sides, not {}", sides.len())));
        }
        // A side that repeated would blend its opposite edge into the seam.
        let usage = encoding.options().usage();
        let usage = usage.with_wrap(usage.wrap().unwrap_or(Wrap::Clamp));
        let encoding = encoding.with_options(|options| options.with_usage(usage));
        for (number, side) in sides.into_iter().enumerate() {
            if writing.wanted[number] {
                self.write_side(side, &self.outputs[number], &encoding, writing)?;
            }
        }
        Ok(())
    }

    /// A side that holds light gets a plain twin, which the game draws when HDR is off.
    fn write_side(
        &self,
        side: Surface<'_>,
        output: &Output,
        encoding: &Encoding,
        writing: &mut Writing<'_>,
    ) -> Result<()> {
        let made = self.build(encoding, vec![side.borrowed().into()], writing)?;
        writing.staging.write_bytes(output, made.as_bytes())?;
        let is_light = made.format().pixel_format().holds_floats();
        let plain = is_light.then(|| self.destination.beside(material::plain_twin(&output.path)));
        if let Some(plain) = plain
            && writing.staging.wants(&plain)?
        {
            let as_srgb = |options: Options| {
                let view = options.view();
                options
                    .with_format_name("DXT1")
                    .with_view(view.with_exposure(view.exposure().unwrap_or(0.0)).with_alpha_dropped(true))
            };
            let twin = self.build(&encoding.clone().with_options(as_srgb), vec![side.into()], writing)?;
            writing.staging.write_bytes(&plain, twin.as_bytes())?;
        }
        let shader = self.job.shader.as_deref().unwrap_or(if is_light { "Sky" } else { "UnlitGeneric" });
        Material { shader, used_for: MaterialUse::Skybox }.stage(
            &made,
            None,
            output,
            &mut writing.staging,
            &mut writing.report,
        )
    }
}

/// This job cannot choose a part, so the way out of having too many is another container.
fn with_advice_on_parts(error: Error) -> Error {
    match error.remedy() {
        Some(Remedy::Texture(texkit::Remedy::ChoosePart)) => error
            .with_advice("another container may hold them")
            .with_remedy(Remedy::Texture(texkit::Remedy::AllowLoss)),
        _ => error,
    }
}

/// `stem`, which may end in `.vtf`, with the name of one side.
fn skybox_side(stem: &Path, side: &str) -> PathBuf {
    let stem = if paths::extension(stem).eq_ignore_ascii_case("vtf") {
        stem.with_extension("")
    } else {
        stem.into()
    };
    paths::extended(&stem, &format!("{side}.vtf"))
}
