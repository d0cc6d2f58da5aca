//! Making one texture from several pictures.

mod arrange;
mod order;

use std::io::Write;
use std::path::{Path, PathBuf};

use arrange::Sourced;
use rayon::prelude::*;
use texkit::{Container, CubeAxes, CubeLayout, Options, Precision, Surface, Texture, View, Wrap, picture};

use crate::load::Input;
use crate::material::{self, Purpose};
use crate::sink::{Destination, Layout, Output, Staging};
use crate::store::{Asset, Scan, Wanted};
use crate::text::shown;
use crate::{Encoding, Error, FileKind, Plan, Remedy, Report, Result, Sink, Store, Warning, names, setters};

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
    cube_layout: Option<CubeLayout>,
}

/// The pictures in their order.
struct Ordered {
    pictures: Vec<Asset>,
    /// Whether their names make them the sides of a skybox.
    are_sides: bool,
    doubt: Option<Warning>,
}

impl Create {
    /// A job whose one outcome has the output's path.
    pub fn new(pictures: Store, arrangement: Arrangement, sink: Sink) -> Self {
        Self { pictures, arrangement, sink, kind: None, encoding: Encoding::default(), cube_layout: None }
    }

    setters! {
        /// Says what to write, in place of the output's extension.
        with_kind, kind: impl Into<Option<FileKind>>;
        /// Says how the texture is made.
        with_encoding, encoding: impl Into<Encoding>;
        /// Writes a cube or a skybox as one picture.
        with_cube_layout, cube_layout: impl Into<Option<CubeLayout>>;
    }

    /// Finds the pictures, and checks the request.
    ///
    /// # Errors
    /// There are no pictures, or the output does not suit the arrangement or the encoding.
    pub fn plan(mut self) -> Result<Plan> {
        let path = self.sink.needed_file()?.to_owned();
        let is_skybox = self.arrangement == Arrangement::Skybox && self.cube_layout.is_none();
        let kind = self.kind.map_or_else(
            || {
                if is_skybox {
                    FileKind::of_path(&path).or(Ok(Container::Vtf.into()))
                } else {
                    FileKind::of_path(&path)
                }
            },
            Ok,
        )?;
        self.encoding = self.encoding.matching(self.pictures.loader);
        self.encoding.check(kind)?;
        self.encoding.check_for_building()?;
        let ordered = self.ordered(&path)?;
        self.check(kind, &path, ordered.pictures.len())?;

        let (scan, alpha) = (Scan::of(Asset::named(&path)), self.encoding.alpha_picture());
        let destination = Destination::new(&self.sink, Layout::File, ordered.pictures.iter().chain(&alpha));
        let outputs = match is_skybox {
            true => order::SKYBOX_SIDES.map(|side| Output::at(skybox_side(&path, side))).to_vec(),
            false => vec![destination.own_file()],
        };
        let conflicts = destination.conflicts(&scan.assets, |_| outputs.clone());
        let plan = Plan::for_each_asset(scan, self.pictures.loader.limits, move |_, context| {
            let (mut staging, mut report) = (destination.stage(context.cancel), Report::default());
            report.warn(ordered.doubt.clone());
            let wanted = outputs
                .iter()
                .map(|output| Ok(staging.wants(output)?.then_some(output)))
                .collect::<Result<Vec<_>>>()?;
            if wanted.iter().any(Option::is_some) {
                self.create(&ordered, kind, &wanted, &mut staging, &mut report).map_err(
                    |error| match error.remedy() {
                        Some(Remedy::Texture(texkit::Remedy::ChoosePart)) => error
                            .with_advice("another container may hold them")
                            .with_remedy(Remedy::Texture(texkit::Remedy::AllowLoss)),
                        _ => error,
                    },
                )?;
            } else if let (Some(shader), [output]) = (&self.encoding.shader, &outputs[..]) {
                material::stage_for_skipped(shader, output, self.pictures.loader, &mut staging, &mut report)?;
            }
            staging.commit(&mut report)?;
            Ok(report)
        });
        Ok(plan.with_conflicts(conflicts))
    }

    fn is_of_faces(&self) -> bool {
        matches!(self.arrangement, Arrangement::Cube | Arrangement::Skybox)
    }

    fn check(&self, kind: FileKind, path: &Path, pictures: usize) -> Result<()> {
        let refusal = match (self.arrangement, kind.container()) {
            _ if pictures == 0 => "there are no pictures".into(),
            _ if self.cube_layout.is_some() && !self.is_of_faces() => {
                "only a cube or a skybox has a layout".into()
            }
            _ if self.cube_layout.is_some() => return Ok(()),
            (Arrangement::Sheet, Some(Container::Gxt)) if self.encoding.max_bytes.is_some() => {
                "a GXT's table of sprites is in pixels, so it cannot be fitted to a number of bytes; resize the pictures".into()
            }
            (_, None) => format!("create makes textures, and {} is a picture", shown(path)),
            (Arrangement::Textures, Some(container)) if container != Container::Gxt && pictures > 1 => {
                format!("{container} holds one texture, and only GXT holds several; make them layers")
            }
            (Arrangement::Skybox, Some(container)) if container != Container::Vtf => {
                format!("a skybox is six VTFs; for {container}, make a cube")
            }
            (Arrangement::Sheet, Some(container))
                if ![Container::Vtf, Container::Gxt].contains(&container) =>
            {
                format!("{container} has no table of sprites; VTF and GXT have")
            }
            _ => return Ok(()),
        };
        Err(Error::request(refusal))
    }

    fn ordered(&self, output: &Path) -> Result<Ordered> {
        let (mut pictures, mut is_searched) = (Vec::new(), false);
        for store in self.pictures.each_alone() {
            let mut scan = store.scan(Wanted::TexturesAndPictures, &[]);
            scan.failures.into_iter().try_for_each(|failure| failure.into_result().map(drop))?;
            if scan.is_batch {
                // What an earlier run wrote into the folder is no picture for this one.
                let outputs: Vec<_> = order::SKYBOX_SIDES
                    .iter()
                    .map(|side| skybox_side(output, side))
                    .chain([output.into()])
                    .collect();
                let is_output =
                    |asset: &Asset| outputs.iter().any(|output| names::is_same_file(output, &asset.path));
                scan.assets.retain(|asset| {
                    !(is_output(asset)
                        || names::is_side_file(&asset.path)
                        || self.is_of_faces() && order::is_sphere_map(asset))
                });
                order::sort_naturally(&mut scan.assets);
                is_searched = true;
            }
            pictures.extend(scan.assets);
        }
        // Six pictures that are named one by one are a cube's faces as they come.
        let needs_world = self.arrangement == Arrangement::Skybox || self.cube_layout.is_some();
        let sides = order::faces_by(order::SKYBOX_SIDES, &pictures)
            .filter(|_| self.is_of_faces() && (needs_world || is_searched));
        let are_sides = sides.is_some();
        if let Some(faces) =
            sides.or_else(|| order::faces(&pictures).filter(|_| is_searched && self.is_of_faces()))
        {
            order::sort_by_faces(&mut pictures, faces);
        }
        let doubt = match self.is_of_faces() {
            true if are_sides => None,
            true => order::doubt_faces(&pictures),
            false => order::doubt_numbers(&pictures),
        };
        Ok(Ordered { pictures, are_sides, doubt })
    }

    fn create(
        &self,
        ordered: &Ordered,
        kind: FileKind,
        outputs: &[Option<&Output>],
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let (textures, own_axes) = self.read_all(&ordered.pictures, report)?;
        let (usage, mut encoding) = (textures[0].1.usage(), self.encoding.clone());
        let options = &self.encoding.options.clone().with_usage(self.encoding.options.usage().or(usage));
        let texture = match (self.arrangement, kind.container()) {
            (Arrangement::Textures, _) => {
                return self.write(
                    &encoding,
                    kind,
                    textures.into_iter().map(|(_, texture)| texture).collect(),
                    outputs[0],
                    staging,
                    report,
                );
            }
            (Arrangement::Cube | Arrangement::Skybox, container) => {
                let wanted = match (self.arrangement, self.cube_layout) {
                    (Arrangement::Cube, None) => container.map(Container::cube_axes).unwrap_or_default(),
                    _ => CubeAxes::Skybox,
                };
                // With a layout, a new size is that of the one picture.
                let unsized_options = options.clone().without_new_size();
                let face_options = if self.cube_layout.is_some() { &unsized_options } else { options };
                let (faces, axes) = match ordered.are_sides {
                    true if outputs.len() > 1 => (arrange::all_pictures(textures), CubeAxes::Skybox),
                    true => (arrange::sides(textures, face_options, report)?, CubeAxes::Skybox),
                    false => match arrange::faces(textures, wanted, face_options)? {
                        (faces, true) => (faces, wanted),
                        (faces, false) if wanted == CubeAxes::Skybox => (faces, own_axes),
                        // From cube to cube, faces keep their places, as they do in converting.
                        (faces, false) => (faces, wanted),
                    },
                };
                if let Some(layout) = self.cube_layout {
                    let picture = layout.join(&faces, axes, face_options)?;
                    if let FileKind::Picture(kind) = kind {
                        return self.write_picture(picture, kind, options, outputs[0], staging, report);
                    }
                    picture.into()
                } else {
                    let faces = if axes == wanted { faces } else { axes.turned_to(wanted, &faces)? };
                    if self.arrangement == Arrangement::Skybox {
                        return self.write_skybox(faces, outputs, staging, report);
                    }
                    Texture::cube(faces)?
                }
            }
            (Arrangement::Sheet, container) => {
                let (atlas, table) = arrange::sheet(textures, container.unwrap_or(Container::Vtf), options)?;
                encoding = encoding.with_settings([table]);
                encoding.options = encoding.options.without_new_size();
                atlas.into()
            }
            (Arrangement::Volume, _) => Texture::volume(arrange::of_one_size(textures, options)?)?,
            _ => Texture::layers(arrange::of_one_size(textures, options)?)?,
        };
        self.write(&encoding, kind, vec![texture.with_usage(usage)], outputs[0], staging, report)
    }

    fn write(
        &self,
        encoding: &Encoding,
        kind: FileKind,
        textures: Vec<Texture<'_>>,
        output: Option<&Output>,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        let made = encoding.build(kind, textures, report)?;
        staging.write_bytes(output, made.as_bytes())?;
        let purpose =
            if self.arrangement == Arrangement::Skybox { Purpose::Skybox } else { Purpose::Surface };
        encoding
            .shader
            .as_ref()
            .map_or(Ok(()), |shader| material::stage(shader, purpose, &made, output, staging, report))
    }

    fn write_picture(
        &self,
        picture: Surface<'_>,
        kind: picture::Kind,
        options: &Options,
        output: Option<&Output>,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        let size = options.size_for(picture.size());
        let picture = if size == picture.size() { picture } else { picture.resized(size, options)? };
        report.warn(self.encoding.ignored_by_picture(kind));
        let write = |out: &mut dyn Write| FileKind::Picture(kind).write(&picture, View::new(), options, out);
        report.warn(staging.write(output, write)?.0);
        Ok(())
    }

    fn write_skybox(
        &self,
        sides: Vec<Surface<'static>>,
        outputs: &[Option<&Output>],
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        if sides.len() != outputs.len() {
            return Err(Error::request(format!("a skybox has 6 sides, not {}", sides.len())));
        }
        let mut encoding = self.encoding.clone();
        // A side that repeated would blend its opposite edge into the seam.
        let usage = encoding.options.usage();
        encoding.options = encoding.options.with_usage(usage.with_wrap(usage.wrap().unwrap_or(Wrap::Clamp)));
        let is_hdr = sides[0].format().precision() == Precision::Float;
        encoding.shader.get_or_insert_with(|| if is_hdr { "Sky" } else { "UnlitGeneric" }.into());
        let write = |(side, &output): (Surface<'static>, _)| {
            self.write(&encoding, Container::Vtf.into(), vec![side.into()], output, staging, report)
        };
        sides.into_iter().zip(outputs).try_for_each(write)
    }

    /// Every texture of every input, and the axes of the cubes among them.
    fn read_all<'a>(
        &self,
        pictures: &'a [Asset],
        report: &mut Report,
    ) -> Result<(Vec<Sourced<'a>>, CubeAxes)> {
        let (loader, adjuster) = (self.pictures.loader, self.encoding.adjuster(self.pictures.loader)?);
        let read = |asset: &Asset| {
            let input = loader.any(asset)?;
            let axes = input.container().filter(|_| input.shapes()[0].faces() > 1).map(Container::cube_axes);
            let (warnings, textures) = (
                input.warnings().to_vec(),
                match input {
                    Input::Picture(texture, ..) => vec![texture],
                    Input::File(file) => (0..file.textures().len() as u32)
                        .map(|number| Ok(file.texture(number)?.into_owned()))
                        .collect::<Result<_>>()?,
                },
            );
            Ok((
                warnings,
                axes,
                textures.into_iter().map(|texture| adjuster.texture(texture)).collect::<Result<Vec<_>>>()?,
            ))
        };
        let (mut textures, mut bytes, mut cube_axes) = (Vec::new(), 0, None);
        // A few at a time, so that a limit is met before all are in memory.
        for assets in pictures.chunks(rayon::current_num_threads()) {
            let loaded: Vec<Result<_>> = assets.par_iter().map(read).collect();
            for (asset, loaded) in assets.iter().zip(loaded) {
                let (warnings, axes, loaded) = loaded.map_err(|error| error.about(&asset.path))?;
                cube_axes = cube_axes.or(axes);
                report.warn(crate::viewing::unanswered(&warnings, self.encoding.options.view()));
                for texture in loaded {
                    bytes +=
                        texture.surfaces().iter().map(|surface| surface.bytes().len() as u64).sum::<u64>();
                    loader.limits.check_texture_bytes(bytes)?;
                    textures.push((&*asset.path, texture));
                }
            }
        }
        Ok((textures, cube_axes.unwrap_or_default()))
    }
}

/// `stem`, which may end in `.vtf`, with the name of one side.
fn skybox_side(stem: &Path, side: &str) -> PathBuf {
    let stem = if names::extension(stem).eq_ignore_ascii_case("vtf") {
        stem.with_extension("")
    } else {
        stem.into()
    };
    names::extended(&stem, &format!("{side}.vtf"))
}
