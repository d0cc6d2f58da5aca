//! `texkit convert`.

use std::path::{Path, PathBuf};

use texkit::picture::Kind;
use texkit::{Container, Options, TextureFile, stex};

use super::making::MakingArgs;
use crate::args::{AlphaArg, PlaceArgs, Selection, ViewArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::console::Report;
use crate::destination::{Destination, Target};
use crate::failure::{Exit, Failure};
use crate::inputs::{Input, Inputs, Wanted};
use crate::output::Outputs;
use crate::source::{Loader, Source};
use crate::{Context, names};

#[derive(clap::Args)]
pub struct Args {
    /// Textures, pictures, or folders to search
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    place: PlaceArgs,
    /// The kind of file to write, as an extension [default: that of -o]
    #[arg(long, value_name = "EXT", value_parser = Destination::from_extension, conflicts_with = "in_place")]
    to: Option<Destination>,
    /// In a folder, name the outputs a.vtf.png and not a.png
    #[arg(long)]
    keep_extension: bool,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    making: MakingArgs,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    write: WriteArgs,
}

/// Where the outputs go.
#[derive(Clone, Copy)]
enum Place<'a> {
    Inputs,
    File(&'a Path),
    Folder(&'a Path, Destination),
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let (options, place) = (args.making.options(context.limits)?, args.place()?);
    let inputs = match place {
        Place::File(_) => Inputs::one(&args.paths[0]),
        Place::Inputs => Inputs::find(&args.paths, Wanted::Textures, &[]),
        Place::Folder(folder, Destination::Picture(_)) => {
            Inputs::find(&args.paths, Wanted::Textures, &[folder])
        }
        Place::Folder(folder, Destination::Texture(_)) => {
            Inputs::find(&args.paths, Wanted::TexturesAndPictures, &[folder])
        }
    };
    if let Place::Folder(_, destination) = place {
        args.check(destination)?;
        let stem = |input: &Input| names::stem(input, args.keep_extension);
        if let Some(exit) = names::refuse(
            names::clashes(&inputs.files, stem, |input| vec![args.output(input, place)]),
            &context.console,
        ) {
            return Ok(exit);
        }
    }
    let loader = Loader::new(context.limits, args.making.read);
    Ok(batch::run(&inputs, Purpose::Writing, context, |input, budget| {
        args.convert(input, place, loader.within(budget), &options)
    }))
}

impl Args {
    fn place(&self) -> Result<Place<'_>, Failure> {
        let Some(output) = &self.place.output else { return Ok(Place::Inputs) };
        let is_one_file = matches!(&self.paths[..], [only] if !only.is_dir());
        // With --to, an output that has no extension at all is taken for a folder.
        let is_folder = names::is_folder(output)
            || self.to.is_some() && output.extension().is_none() && !output.is_file();
        match self.to {
            _ if is_one_file && !is_folder => Ok(Place::File(output)),
            Some(destination) => Ok(Place::Folder(output, destination)),
            None if is_one_file => Err(Failure::usage("the output is a folder")
                .hint("name a file with -o, or say what to write with --to EXT")),
            None => Err(Failure::usage("several inputs need an output folder and a kind of file")
                .hint("pass -o DIR --to EXT")),
        }
    }

    fn output(&self, input: &Input, place: Place<'_>) -> PathBuf {
        match place {
            Place::Inputs => input.path.to_path_buf(),
            Place::File(path) => path.into(),
            Place::Folder(folder, destination) => names::extended(
                &folder.join(names::stem(input, self.keep_extension)),
                &format!(".{}", destination.extension()),
            ),
        }
    }

    /// Refuses options that do not apply to `destination`.
    fn check(&self, destination: Destination) -> Result<(), Failure> {
        let making = &self.making;
        match destination {
            Destination::Texture(_) if self.view.exposure.is_some() => {
                Err(Failure::usage("--exposure applies only to pictures"))
            }
            // Some Godot 4 files are named .stex, and stay what they are.
            Destination::Texture(target) if target.extension == "stex" => {
                making.check(target).or_else(|failure| {
                    making.check(Target { container: Container::Ctex, ..target }).map_err(|_| failure)
                })
            }
            Destination::Texture(target) => making.check(target),
            Destination::Picture(kind) => {
                let given = [
                    ("--format", making.encoding.format.is_some()),
                    ("--max-bytes", making.max_bytes.is_some()),
                ];
                match given.iter().find(|(_, is_given)| *is_given) {
                    Some((option, _)) => Err(Failure::usage(format!(
                        "{option} applies to textures, and the output is a {kind} picture"
                    ))),
                    None => making.containers.check(None),
                }
            }
        }
    }

    fn convert(
        &self,
        input: &Input,
        place: Place<'_>,
        loader: Loader<'_>,
        options: &Options,
    ) -> Result<Report, Failure> {
        let (path, mut report) = (self.output(input, place), Report::default());
        let mut outputs = Outputs::new(self.write, self.place.in_place);
        let named = self.to.map_or_else(|| Destination::of_path(&path), Ok);
        let same_extension = names::same_extension(&path, &input.path);
        if !same_extension {
            self.check(named.clone()?)?;
        }
        if outputs.wants(&path)? {
            let (source, _loans) = loader.any(&input.path)?;
            // An output with the input's own extension keeps its container, unless --to says otherwise.
            let keeps_container = same_extension
                && self.to.is_none_or(|to| Destination::of_path(&path).is_ok_and(|own| own == to));
            let destination = match &source {
                Source::File(file) if keeps_container => Destination::Texture(Target::of(file)),
                Source::Picture(_) if self.place.in_place => {
                    return Err(Failure::usage("--in-place changes textures, and this is a picture"));
                }
                _ => named?,
            };
            self.check(destination)?;
            report.warn(source.warnings());
            match destination {
                Destination::Picture(kind) => {
                    self.to_picture(&source, kind, options, &path, &mut outputs, &mut report)?
                }
                Destination::Texture(target) => {
                    let (size, before) =
                        (source.shapes()[0].size(), self.place.in_place.then(|| source.bytes().to_vec()));
                    let made = self.to_texture(source, target, options, &mut report)?;
                    report.notes.extend(self.making.note_on_size(size, &made));
                    report.warn(made.warnings());
                    if before.as_deref() != Some(made.as_bytes()) {
                        outputs.write_bytes(&path, made.as_bytes())?;
                    }
                }
            }
        }
        outputs.commit(&mut report)?;
        Ok(report)
    }

    fn to_picture(
        &self,
        source: &Source,
        kind: Kind,
        options: &Options,
        path: &Path,
        outputs: &mut Outputs,
        report: &mut Report,
    ) -> Result<(), Failure> {
        let (index, shapes) = (self.selection.index(), source.shapes());
        let mut surface = AlphaArg::show(self.making.encoding.alpha, source.surface(index)?);
        report.notes.extend(self.selection.note_on_others(shapes[index.texture() as usize], shapes.len()));
        if let Some(resize) = self.making.encoding.resize {
            surface = surface.resized(resize.applied_to(surface.size()), options)?;
        }
        report.warn(outputs.write(path, |out| {
            Destination::Picture(kind).write(&surface, self.view.exposure, options, out)
        })?);
        Ok(())
    }

    fn to_texture(
        &self,
        source: Source,
        target: Target,
        options: &Options,
        report: &mut Report,
    ) -> Result<TextureFile<'static>, Failure> {
        self.making.check(target)?;
        let shapes = source.shapes();
        let narrows = self.selection.narrows(shapes[0], shapes.len());
        let source = if narrows { source } else { as_other_godot_file(source, target) };
        match source {
            Source::File(file) if Target::of(&file) == target && !narrows => {
                let known = file.loader_warnings();
                let edited = self.making.edit(*file, options)?;
                report.warn_of_new_objections(&known, &edited);
                Ok(edited)
            }
            _ if self.place.in_place && !self.making.encoding.allow_loss => {
                Err(Failure::usage("all but the chosen part would be lost")
                    .hint("write it elsewhere with -o, or pass --allow-loss"))
            }
            Source::Picture(texture) if self.selection.texture.is_none() => {
                self.making.build(target, vec![self.selection.narrow(texture)?], options)
            }
            source => {
                let numbers =
                    self.selection.texture.map_or(0..=shapes.len() as u32 - 1, |number| number..=number);
                let textures = numbers
                    .map(|number| self.selection.narrow(source.texture(number)?))
                    .collect::<Result<Vec<_>, _>>()?;
                let count = textures.len();
                let made = self.making.build(target, textures, options)?;
                report.warn(
                    (made.textures().len() < count)
                        .then(|| format!("{} of {count} textures are left out", count - 1)),
                );
                if let Source::File(file) = &source {
                    let has_sprites =
                        |file: &TextureFile<'_>| file.sprites().is_ok_and(|sprites| !sprites.is_empty());
                    report.warn(
                        (has_sprites(file) && !has_sprites(&made))
                            .then_some("the list of sprites is left out"),
                    );
                    let is_part = narrows && file.container() == target.container;
                    report.notes.extend(
                        is_part
                            .then(|| "the chosen part makes a new file, without this one's metadata".into()),
                    );
                }
                Ok(made)
            }
        }
    }
}

/// Between Godot's kinds of file an edit keeps more than a new file would, such as the custom size.
/// Where it cannot be done, building one gives the error or applies the options that allow it.
fn as_other_godot_file(source: Source, target: Target) -> Source {
    if let Source::File(file) = &source
        && let (TextureFile::Stex(stex), Some((generation, kind))) =
            (&**file, stex::Kind::from_extension(target.extension))
        && Target::of(file) != target
    {
        let mut stex = stex.clone();
        if stex.set_generation(generation).and_then(|_| stex.set_kind(kind)).is_ok() {
            return Source::File(Box::new(stex.into()));
        }
    }
    source
}
