//! `texkit create`.

use std::path::PathBuf;

use rayon::prelude::*;
use texkit::{Container, Options, Remedy, Surface, Texture};

use super::making::MakingArgs;
use crate::Context;
use crate::args::WriteArgs;
use crate::batch::{self, Purpose};
use crate::console::Report;
use crate::destination::Destination;
use crate::failure::{Exit, Failure};
use crate::inputs::Inputs;
use crate::output::Outputs;
use crate::source::{Loader, Source};
use crate::text::shown;

#[derive(clap::Args)]
pub struct Args {
    /// The pictures, in order. An animation gives all its frames
    #[arg(required = true, value_name = "PICTURE")]
    pictures: Vec<PathBuf>,
    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What the pictures become
    #[arg(long = "as", value_name = "PARTS", ignore_case = true)]
    parts: Parts,
    /// The kind of file to write, as an extension [default: that of -o]
    #[arg(long, value_name = "EXT", value_parser = Destination::from_extension)]
    to: Option<Destination>,
    #[command(flatten)]
    making: MakingArgs,
    #[command(flatten)]
    write: WriteArgs,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum Parts {
    /// The layers of an array, or the frames of an animation
    #[value(alias = "frames")]
    Layers,
    /// The faces +X -X +Y -Y +Z -Z; several sixes make an array of cubes
    Cube,
    /// The slices of a volume
    Volume,
    /// The textures of a GXT
    Textures,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let Destination::Texture(target) = args.to.map_or_else(|| Destination::of_path(&args.output), Ok)? else {
        return Err(Failure::usage(format!(
            "create makes textures, and {} is a picture",
            shown(&args.output)
        )));
    };
    args.making.check(target)?;
    if args.parts == Parts::Textures && target.container != Container::Gxt && args.pictures.len() > 1 {
        return Err(Failure::usage(format!(
            "{} holds one texture; only GXT holds several",
            target.container
        ))
        .hint("try --as layers"));
    }
    let (options, loader) =
        (args.making.options(context.limits)?, Loader::new(context.limits, args.making.read));
    Ok(batch::run(&Inputs::one(&args.output), Purpose::Writing, context, |_, _| {
        let (mut outputs, mut report) = (Outputs::new(args.write, false), Report::default());
        if outputs.wants(&args.output)? {
            let textures = args.arrange(args.read_all(loader, context)?, &options)?;
            let size = textures[0].shape().size();
            let made = args.making.build(target, textures, &options).map_err(|failure| {
                let is_godot = matches!(target.container, Container::Stex | Container::Ctex);
                match failure.error.remedy() {
                    Some(Remedy::ChoosePart) if !is_godot => {
                        failure.hint("choose another container, or pass --allow-loss")
                    }
                    _ => failure,
                }
            })?;
            report.notes.extend(args.making.note_on_size(size, &made));
            report.warn(made.warnings());
            outputs.write_bytes(&args.output, made.as_bytes())?;
        }
        outputs.commit(&mut report)?;
        Ok(report)
    }))
}

impl Args {
    /// Every texture of every input, with the path that it came from.
    fn read_all(
        &self,
        loader: Loader<'_>,
        context: &Context,
    ) -> Result<Vec<(&PathBuf, Texture<'static>)>, Failure> {
        let read = |path: &PathBuf| match loader.any(path)?.0 {
            Source::Picture(texture) => Ok(vec![texture]),
            Source::File(file) => (0..file.textures().len() as u32)
                .map(|number| Ok(file.texture(number)?.into_owned()))
                .collect(),
        };
        let (mut textures, mut bytes) = (Vec::new(), 0);
        // A few at a time, so that a limit is met before all are in memory.
        for paths in self.pictures.chunks(rayon::current_num_threads()) {
            let loaded: Vec<Result<_, Failure>> = paths.par_iter().map(read).collect();
            for (path, loaded) in paths.iter().zip(loaded) {
                for texture in loaded.map_err(|failure| failure.about(path))? {
                    bytes +=
                        texture.surfaces().iter().map(|surface| surface.bytes().len() as u64).sum::<u64>();
                    context.limits.check_texture_bytes(bytes)?;
                    textures.push((path, texture));
                }
            }
        }
        Ok(textures)
    }

    fn arrange(
        &self,
        textures: Vec<(&PathBuf, Texture<'static>)>,
        options: &Options,
    ) -> Result<Vec<Texture<'static>>, Failure> {
        if self.parts == Parts::Textures {
            return Ok(textures.into_iter().map(|(_, texture)| texture).collect());
        }
        let (first_path, first_size, usage) =
            (textures[0].0, textures[0].1.shape().size(), textures[0].1.usage());
        let sizes_differ = textures.iter().any(|(_, texture)| texture.shape().size() != first_size);
        let mut surfaces: Vec<Surface<'static>> = Vec::new();
        for (path, texture) in textures {
            let shape = texture.shape();
            let base = texture.into_surfaces().into_iter().take(shape.with_mips(1).surface_count() as usize);
            match self.making.encoding.resize {
                Some(resize) if sizes_differ => {
                    let size = resize.applied_to(first_size);
                    surfaces.extend(
                        base.map(|surface| surface.resized(size, options)).collect::<Result<Vec<_>, _>>()?,
                    );
                }
                _ if shape.size() == first_size => surfaces.extend(base),
                _ => {
                    let message = format!(
                        "{} is {}, but {} is {first_size}",
                        shown(path),
                        shape.size(),
                        shown(first_path)
                    );
                    return Err(Failure::usage(message).hint("give them one size with --resize WxH"));
                }
            }
        }
        let texture = match self.parts {
            Parts::Cube if !surfaces.len().is_multiple_of(6) => {
                return Err(Failure::usage(format!(
                    "a cube needs 6 pictures, in the order +X -X +Y -Y +Z -Z, not {}",
                    surfaces.len()
                )));
            }
            Parts::Cube => Texture::cube(surfaces),
            Parts::Volume => Texture::volume(surfaces),
            _ => Texture::layers(surfaces),
        };
        Ok(vec![texture?.with_usage(usage)])
    }
}
