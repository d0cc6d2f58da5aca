//! Making one texture from several pictures.

use std::path::Path;

use rayon::prelude::*;
use texkit::{Container, Surface, Texture};

use crate::load::Input;
use crate::sink::{Destination, Layout};
use crate::store::{Asset, Scan};
use crate::text::shown;
use crate::{Encoding, Error, FileKind, Plan, Remedy, Report, Result, Sink, Store, setters};

/// What the pictures of a [`Create`] job become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrangement {
    /// The layers of an array, or the frames of an animation.
    Layers,
    /// The faces +X, -X, +Y, -Y, +Z and -Z. Several sixes make an array of cubes.
    Cube,
    /// The slices of a volume.
    Volume,
    /// The textures of a GXT.
    Textures,
}

/// Makes one texture from several pictures. An animation gives all its frames.
#[derive(Clone, Debug)]
pub struct Create {
    pictures: Store,
    arrangement: Arrangement,
    sink: Sink,
    kind: Option<FileKind>,
    encoding: Encoding,
}

impl Create {
    /// A job whose one outcome has the output's path.
    pub fn new(pictures: Store, arrangement: Arrangement, sink: Sink) -> Self {
        Self { pictures, arrangement, sink, kind: None, encoding: Encoding::default() }
    }

    setters! {
        /// Says what to write, in place of the output's extension.
        with_kind, kind: impl Into<Option<FileKind>>;
        /// Says how the texture is made.
        with_encoding, encoding: impl Into<Encoding>;
    }

    /// Checks the request.
    ///
    /// # Errors
    /// The output is no texture, or does not suit the arrangement or the encoding.
    pub fn plan(mut self) -> Result<Plan> {
        let (path, pictures) = (self.sink.needed_file()?.to_owned(), self.pictures.named_assets());
        let kind = self.kind.map_or_else(|| FileKind::of_path(&path), Ok)?;
        let Some(container) = kind.container() else {
            return Err(Error::request(format!("create makes textures, and {} is a picture", shown(&path))));
        };
        self.encoding = self.encoding.matching(self.pictures.loader);
        self.encoding.check(kind)?;
        self.encoding.check_for_building()?;
        if self.arrangement == Arrangement::Textures && container != Container::Gxt && pictures.len() > 1 {
            return Err(Error::request(format!("{container} holds one texture; only GXT holds several"))
                .with_advice("make them layers"));
        }
        let (scan, destination) =
            (Scan::of(Asset::named(&path)), Destination::new(&self.sink, Layout::File, &pictures));
        let conflicts = destination.conflicts(&scan.assets, |_| vec![destination.own_file()]);
        let plan = Plan::for_each_asset(scan, self.pictures.loader.limits, move |_, context| {
            let (mut staging, mut report) = (destination.stage(context.cancel), Report::default());
            let output = destination.own_file();
            if staging.wants(&output)? {
                let textures = self.arrange(self.read_all(&pictures, &mut report)?)?;
                let made = self.encoding.build(kind, textures, &mut report).map_err(|error| {
                    match error.remedy() {
                        Some(Remedy::Texture(texkit::Remedy::ChoosePart)) => error
                            .with_advice("another container may hold them")
                            .with_remedy(Remedy::Texture(texkit::Remedy::AllowLoss)),
                        _ => error,
                    }
                })?;
                staging.write_bytes(&output, made.as_bytes())?;
            }
            staging.commit(&mut report)?;
            Ok(report)
        });
        Ok(plan.with_conflicts(conflicts))
    }

    /// Every texture of every input, with the path that it came from.
    fn read_all<'a>(
        &self,
        pictures: &'a [Asset],
        report: &mut Report,
    ) -> Result<Vec<(&'a Path, Texture<'static>)>> {
        let loader = self.pictures.loader;
        let read = |asset: &Asset| match loader.any(asset)? {
            Input::Picture(texture, warnings) => Ok((vec![texture], warnings)),
            Input::File(file) => {
                let textures =
                    (0..file.textures().len() as u32).map(|number| Ok(file.texture(number)?.into_owned()));
                Ok((textures.collect::<Result<_>>()?, file.warnings().to_vec()))
            }
        };
        let (mut textures, mut bytes) = (Vec::new(), 0);
        // A few at a time, so that a limit is met before all are in memory.
        for assets in pictures.chunks(rayon::current_num_threads()) {
            let loaded: Vec<Result<_>> = assets.par_iter().map(read).collect();
            for (asset, loaded) in assets.iter().zip(loaded) {
                let (loaded, warnings) = loaded.map_err(|error| error.about(&asset.path))?;
                report.warn(crate::viewing::unanswered(&warnings, self.encoding.options.view()));
                for texture in loaded {
                    bytes +=
                        texture.surfaces().iter().map(|surface| surface.bytes().len() as u64).sum::<u64>();
                    loader.limits.check_texture_bytes(bytes)?;
                    textures.push((&*asset.path, texture));
                }
            }
        }
        Ok(textures)
    }

    fn arrange(&self, textures: Vec<(&Path, Texture<'static>)>) -> Result<Vec<Texture<'static>>> {
        let Some((first_path, first)) = textures.first() else {
            return Err(Error::request("there are no pictures"));
        };
        if self.arrangement == Arrangement::Textures {
            return Ok(textures.into_iter().map(|(_, texture)| texture).collect());
        }
        let (first_path, first_size, usage, options) =
            (*first_path, first.shape().size(), first.usage(), &self.encoding.options);
        let sizes_differ = textures.iter().any(|(_, texture)| texture.shape().size() != first_size);
        let mut surfaces: Vec<Surface<'static>> = Vec::new();
        for (path, texture) in textures {
            let shape = texture.shape();
            for surface in
                texture.into_surfaces().into_iter().take(shape.with_mips(1).surface_count() as usize)
            {
                surfaces.push(match options.resize() {
                    Some(resize) if sizes_differ => {
                        surface.resized(resize.applied_to(first_size), options)?
                    }
                    _ if shape.size() == first_size => surface,
                    _ => {
                        let message = format!(
                            "{} is {}, but {} is {first_size}",
                            shown(path),
                            shape.size(),
                            shown(first_path)
                        );
                        return Err(
                            Error::request(message).with_remedy(Remedy::Texture(texkit::Remedy::Resize))
                        );
                    }
                });
            }
        }
        let texture = match self.arrangement {
            Arrangement::Cube if !surfaces.len().is_multiple_of(6) => {
                let count = surfaces.len();
                return Err(Error::request(format!(
                    "a cube needs 6 pictures, in the order +X -X +Y -Y +Z -Z, not {count}"
                )));
            }
            Arrangement::Cube => Texture::cube(surfaces),
            Arrangement::Volume => Texture::volume(surfaces),
            _ => Texture::layers(surfaces),
        };
        Ok(vec![texture?.with_usage(usage)])
    }
}
