//! `texkit extract`.

use std::path::{Path, PathBuf};

use texkit::{Index, Mips, Options, Precision, Shape, Sprite, Surface, TextureFile};

use crate::args::{AlphaArg, ReadArgs, Selection, ViewArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::console::Report;
use crate::destination::Destination;
use crate::failure::{Exit, Failure};
use crate::godot::Imports;
use crate::inputs::{Input, Inputs, Wanted};
use crate::output::Outputs;
use crate::source::Loader;
use crate::{Context, names};

#[derive(clap::Args)]
pub struct Args {
    /// Textures, or folders to search
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The folder to write into
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The kind of file to write, as an extension
    #[arg(long, value_name = "EXT", default_value = "png", value_parser = Destination::from_extension)]
    to: Destination,
    /// Save every level, not only the base
    #[arg(long)]
    all_mips: bool,
    /// Save the sprites of a sheet in place of the whole picture
    #[arg(long, conflicts_with = "all_mips")]
    sprites: bool,
    /// Name the pictures a.vtf.png and not a.png
    #[arg(long)]
    keep_extension: bool,
    /// Name Godot's imported files after their sources, and take the best variant of each
    #[arg(long)]
    godot_names: bool,
    /// With `drop`, show the colour that hides under zero alpha
    #[arg(long, ignore_case = true)]
    alpha: Option<AlphaArg>,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    write: WriteArgs,
}

/// One picture to save.
struct Picture {
    path: PathBuf,
    index: Index,
    sprite: Option<Sprite>,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let (inputs, loader) = (
        Inputs::find(&args.paths, Wanted::Textures, &[&args.output]),
        Loader::new(context.limits, args.read),
    );
    let imports = if args.godot_names {
        Imports::among(&inputs.files, args.keep_extension, loader)
    } else {
        Imports::default()
    };
    let stem = |input: &Input| {
        imports
            .get(input)
            .map_or_else(|| names::stem(input, args.keep_extension), |import| import.stem.clone())
    };
    let names = |input: &Input| {
        let file = loader.texture(&input.path).ok().filter(|_| imports.better_than(input).is_none());
        let pictures = file.and_then(|(file, _)| args.pictures(&file, &stem(input), context).ok());
        pictures.unwrap_or_default().into_iter().map(|picture| picture.path).collect()
    };
    if let Some(exit) = names::refuse(names::clashes(&inputs.files, stem, names), &context.console) {
        return Ok(exit);
    }

    let options = Options::new().with_limits(context.limits).with_mips(Mips::None);
    Ok(batch::run(&inputs, Purpose::Writing, context, |input, budget| {
        let (file, _loans) = loader.within(budget).texture(&input.path)?;
        let (mut outputs, mut report) = (Outputs::new(args.write, false), Report::default());
        report.warn(file.warnings());
        if imports.better_than(input).is_some() {
            outputs.skip();
        } else {
            args.save(
                &file,
                args.pictures(&file, &stem(input), context)?,
                &options,
                &mut outputs,
                &mut report,
            )?;
        }
        outputs.commit(&mut report)?;
        Ok(report)
    }))
}

impl Args {
    fn pictures(
        &self,
        file: &TextureFile<'_>,
        stem: &Path,
        context: &Context,
    ) -> Result<Vec<Picture>, Failure> {
        let path = |suffix: String| {
            names::extended(&self.output.join(stem), &format!("{suffix}.{}", self.to.extension()))
        };
        let sprites = if self.sprites { file.sprites()? } else { Vec::new() };
        context.limits.check_shapes(sprites.iter().map(|sprite| Shape::new(sprite.area().size())))?;
        let mut pictures: Vec<_> = (0..)
            .zip(sprites)
            .map(|(number, sprite)| {
                let sequence =
                    sprite.sequence().map(|sequence| format!("_seq{sequence}")).unwrap_or_default();
                Picture {
                    path: path(format!("_sprite{number:03}{sequence}")),
                    index: Index::default(),
                    sprite: Some(sprite),
                }
            })
            .collect();

        let (is_sheet, names_mips) =
            (!pictures.is_empty(), self.all_mips || self.selection.mip.is_some_and(|mip| mip > 0));
        for (info, number) in file.textures().iter().zip(0..) {
            let shape = if names_mips { info.shape() } else { info.shape().with_mips(1) };
            let indices = shape.indices().map(|index| index.with_texture(number));
            let chosen = indices
                .filter(|&index| self.selection.includes(index) && !(is_sheet && index == Index::default()));
            pictures.extend(chosen.map(|index| Picture {
                path: path(names::suffix(file.textures(), index, names_mips)),
                index,
                sprite: None,
            }));
        }
        if pictures.is_empty() {
            // Asking for the surface gives the error that names the part that is missing.
            file.surface(self.selection.index())?;
        }
        Ok(pictures)
    }

    fn save(
        &self,
        file: &TextureFile<'_>,
        pictures: Vec<Picture>,
        options: &Options,
        outputs: &mut Outputs,
        report: &mut Report,
    ) -> Result<(), Failure> {
        let mut wanted = Vec::new();
        for picture in pictures {
            wanted.extend(outputs.wants(&picture.path)?.then_some(picture));
        }
        let groups = || wanted.chunk_by(|a, b| a.index == b.index);
        for (loaded, pictures) in file.surfaces_at(groups().map(|pictures| pictures[0].index)).zip(groups()) {
            let (_, whole) = loaded?;
            for Picture { path, sprite, .. } in pictures {
                let surface = sprite.as_ref().map_or(Ok(whole.borrowed()), |sprite| cut(sprite, &whole))?;
                let surface = AlphaArg::show(self.alpha, surface);
                report.warn(
                    outputs.write(path, |out| self.to.write(&surface, self.view.exposure, options, out))?,
                );
            }
        }
        Ok(())
    }
}

fn cut(sprite: &Sprite, sheet: &Surface<'_>) -> texkit::Result<Surface<'static>> {
    Ok(match sheet.format().precision() {
        Precision::Eight => sprite.cut::<u8>(sheet)?.into(),
        Precision::Sixteen => sprite.cut::<u16>(sheet)?.into(),
        Precision::Float => sprite.cut::<f32>(sheet)?.into(),
    })
}
