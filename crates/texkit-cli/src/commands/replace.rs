//! `texkit replace`.

use std::path::{Path, PathBuf};

use texkit::picture::{Kind, Writer};
use texkit::{Difference, Index, Options, Remedy, Resize, Surface, TextureFile};

use super::painted::Painted;
use crate::args::{AlphaArg, ContainerArgs, EncodingArgs, PlaceArgs, ReadArgs, Selection, WriteArgs};
use crate::batch::{self, Purpose};
use crate::console::Report;
use crate::destination::{Destination, Target};
use crate::failure::{Exit, Failure};
use crate::godot::Imports;
use crate::inputs::{Input, Inputs, Wanted};
use crate::output::Outputs;
use crate::source::Loader;
use crate::text::{counted, shown};
use crate::{Context, names};

#[derive(clap::Args)]
pub struct Args {
    /// A texture, or the game's folder
    #[arg(value_name = "FILE|DIR")]
    textures: PathBuf,
    /// A picture, or the folder that extract wrote
    #[arg(value_name = "PICTURE|PICTURES_DIR")]
    pictures: PathBuf,
    #[command(flatten)]
    place: PlaceArgs,
    /// Take only the colour from the picture
    #[arg(long)]
    keep_alpha: bool,
    /// As for extract. Pictures are found under every name that it gives, with or without this
    #[arg(long)]
    godot_names: bool,
    /// The same
    #[arg(long)]
    keep_extension: bool,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    encoding: EncodingArgs,
    #[command(flatten)]
    containers: ContainerArgs,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    write: WriteArgs,
}

/// A picture for one surface.
struct Picture<'a> {
    index: Index,
    path: &'a Path,
    surface: Surface<'static>,
    /// The frames or other pictures that its file has beside it.
    others: u64,
}

struct Job<'a> {
    args: &'a Args,
    options: Options,
    loader: Loader<'a>,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let options = args.encoding.options(context.limits).with_keep_alpha(args.keep_alpha);
    let job = Job { args, options, loader: Loader::new(context.limits, args.read) };
    match (args.textures.is_dir(), args.pictures.is_dir()) {
        (false, false) => {
            Ok(batch::run(&Inputs::one(&args.textures), Purpose::Writing, context, |input, _| {
                job.one_picture(input)
            }))
        }
        (_, true) if !args.textures.exists() => {
            Err(Failure::io("read", &args.textures, "there is no such file or folder"))
        }
        (_, true) if args.selection == Selection::default() => Ok(job.folder(context)),
        (_, true) => Err(Failure::usage("in a folder, the name of each picture chooses its surface")),
        (true, false) if !args.pictures.exists() => {
            Err(Failure::io("read", &args.pictures, "there is no such folder"))
        }
        (true, false) => Err(Failure::usage(format!(
            "a folder of textures needs a folder of pictures, and {} is a file",
            shown(&args.pictures)
        ))),
    }
}

impl Job<'_> {
    /// The output is written even if nothing changed, since it was asked for by name.
    fn one_picture(&self, input: &Input) -> Result<Report, Failure> {
        let Args { place, selection, pictures: picture, .. } = self.args;
        let (mut outputs, mut report) = (Outputs::new(self.args.write, place.in_place), Report::default());
        let path = self.output(input, place.output.as_deref().is_some_and(names::is_folder));
        if outputs.wants(&path)? {
            let (mut file, _) = self.loader.texture(&input.path)?;
            let is_other_kind = Destination::of_path(&path)
                .is_ok_and(|named| named != Destination::Texture(Target::of(&file)));
            if is_other_kind && !names::same_extension(&path, &input.path) {
                let message = format!(
                    "replace keeps the container, {}, and {} names another",
                    file.container(),
                    shown(&path)
                );
                return Err(Failure::usage(message).hint("convert the result afterwards"));
            }
            let index = selection.index();
            let pictures = self.read(&file, vec![(index, picture)])?;
            report.notes.extend(
                selection
                    .note_on_others(file.textures()[index.texture() as usize].shape(), file.textures().len()),
            );
            let changed = self.apply(&mut file, pictures, &mut report)?;
            report.notes.extend((!changed).then(|| "the picture changes nothing".into()));
            if changed || !place.in_place {
                outputs.write_bytes(&path, file.as_bytes())?;
            }
        }
        outputs.commit(&mut report)?;
        Ok(report)
    }

    fn folder(&self, context: &Context) -> Exit {
        let Args { textures, pictures, place, .. } = self.args;
        let output = place.output.as_deref().unwrap_or(textures);
        let mut inputs = Inputs::find(&[textures], Wanted::Textures, &[output, pictures]);
        let mut found = Inputs::find(&[pictures], Wanted::TexturesAndPictures, &[output, textures]);
        inputs.failures.append(&mut found.failures);
        let imports =
            [true, false].map(|keep_extension| Imports::among(&inputs.files, keep_extension, self.loader));
        let painted = Painted::new(&found, &inputs, self.loader);
        let into_folder = inputs.is_batch || names::is_folder(output) || output.extension().is_none();

        let exit = batch::run(&inputs, Purpose::Writing, context, |input, budget| {
            let (mut outputs, mut report) =
                (Outputs::new(self.args.write, place.in_place), Report::default());
            let stems = painted.stems(input, &imports);
            if !stems.is_empty() {
                let (mut file, _loans) = self.loader.within(budget).texture(&input.path)?;
                let (mut pictures, better) = (Vec::new(), imports[0].better_than(input));
                let original = imports[0].original(input, self.loader)?.filter(|_| better.is_some());
                for stem in stems {
                    match original.as_deref().filter(|_| stem.is_source) {
                        Some(original) => {
                            pictures.extend(self.carry_over(&file, original, &painted, &stem.path)?)
                        }
                        None => pictures.extend(self.read(&file, painted.find(&file, &stem.path)?)?),
                    }
                }
                // Options such as a new format apply only to the textures that were painted.
                let is_painted = |picture: &Picture<'_>| {
                    file.surface(picture.index).map_or(true, |old| self.is_paint(&old, &picture.surface))
                };
                pictures.retain(is_painted);
                let path = self.output(input, into_folder);
                if !pictures.is_empty()
                    && self.apply(&mut file, pictures, &mut report)?
                    && outputs.wants(&path)?
                {
                    outputs.write_bytes(&path, file.as_bytes())?;
                }
            }
            outputs.commit(&mut report)?;
            Ok(report)
        });

        let unmatched = painted.unmatched();
        for path in &unmatched {
            let mut report = Report::default();
            report.set("status", "unmatched");
            report.warn(["this picture matches no texture"]);
            context.console.report(path, report);
        }
        if !unmatched.is_empty() {
            context.console.summary(&format!("{} matched no texture", counted(unmatched.len(), "picture")));
        }
        exit
    }

    fn output(&self, input: &Input, into_folder: bool) -> PathBuf {
        match &self.args.place.output {
            Some(folder) if into_folder => folder.join(input.relative()),
            Some(file) => file.clone(),
            None => input.path.to_path_buf(),
        }
    }

    /// Reads the pictures. One in a lossy kind of file is left out if `extract` would write the same bytes.
    fn read<'p>(
        &self,
        file: &TextureFile<'_>,
        paths: Vec<(Index, &'p Path)>,
    ) -> Result<Vec<Picture<'p>>, Failure> {
        let mut pictures = Vec::new();
        for (index, path) in paths {
            let extension = names::extension(path);
            if let Some(kind) = Kind::from_extension(extension).filter(|kind| kind.is_lossy()) {
                let mut extracted = Vec::new();
                if Writer::new(kind).write(&file.surface(index)?, &mut extracted).is_ok()
                    && extracted == self.loader.bytes(path)?.0
                {
                    continue;
                }
            }
            let source = self.loader.any(path).map_err(|failure| failure.about(path))?.0;
            let others =
                source.shapes().iter().map(|shape| shape.with_mips(1).surface_count()).sum::<u64>() - 1;
            let surface = source.into_first_surface().map_err(|error| Failure::from(error).about(path))?;
            if !file.textures().get(index.texture() as usize).is_some_and(|info| info.shape().contains(index))
            {
                // Asking for the surface gives the error that names the part that is missing.
                file.surface(index)?;
            }
            pictures.push(Picture { index, path, surface, others });
        }
        Ok(pictures)
    }

    /// What was painted on the picture of the best variant, the `original`, carried over to another variant's own pixels.
    fn carry_over<'p>(
        &self,
        file: &TextureFile<'_>,
        original: &TextureFile<'_>,
        painted: &Painted<'p>,
        stem: &Path,
    ) -> Result<Vec<Picture<'p>>, Failure> {
        let mut pictures = self.read(original, painted.find(original, stem)?)?;
        pictures.retain(|picture| file.shape().contains(picture.index));
        let mut carried = Vec::new();
        for picture in pictures {
            let before = original.surface(picture.index)?;
            if picture.surface.size() != before.size()
                && !matches!(self.args.encoding.resize, Some(Resize::ToTexture))
            {
                carried.push(picture);
            } else if self.is_paint(&before, &picture.surface) {
                let surface =
                    file.surface(picture.index)?.repainted(&before, &picture.surface, &self.options)?;
                carried.push(Picture { surface, ..picture });
            }
        }
        Ok(carried)
    }

    fn is_paint(&self, before: &Surface<'_>, after: &Surface<'_>) -> bool {
        match self.args.keep_alpha {
            true => differs(&before.borrowed().opaque(), &after.borrowed().opaque()),
            false => differs(before, &AlphaArg::show(self.args.encoding.alpha, after.borrowed())),
        }
    }

    fn apply(
        &self,
        file: &mut TextureFile<'_>,
        pictures: Vec<Picture<'_>>,
        report: &mut Report,
    ) -> Result<bool, Failure> {
        let Args { encoding, containers, .. } = self.args;
        Target::of(file).check(encoding.format.as_deref(), containers)?;
        let pictures = one_for_each_surface(file, pictures)?;
        for Picture { index, path, surface, others } in &pictures {
            let (found, own) = (
                surface.size(),
                file.textures()[index.texture() as usize].shape().size().at_mip(index.mip()),
            );
            if found != own && encoding.resize.is_none() {
                let failure = Failure::usage(format!(
                    "{} is {found}, but the surface that it replaces is {own}",
                    shown(path)
                ));
                let grow =
                    if index.mip() == 0 { "--resize picture to give the texture that size, or " } else { "" };
                return Err(failure.hint(format!("pass {grow}--resize texture to scale the picture")));
            }
            report.notes.extend((*others > 0).then(|| {
                format!("only the first of the {} pictures in {} is used", others + 1, shown(path))
            }));
        }
        let (surfaces, known) =
            (pictures.into_iter().map(|picture| (picture.index, picture.surface)), file.loader_warnings());
        let changed =
            containers.edit(file, &self.options, |file| file.replace_all(surfaces, &self.options))?;
        report.warn(file.warnings());
        report.warn_of_new_objections(&known, file);
        Ok(changed)
    }
}

fn differs(before: &Surface<'_>, after: &Surface<'_>) -> bool {
    Difference::between(before, after)
        .map_or_else(|error| error.remedy() == Some(Remedy::Resize), |found| found.different_pixels() > 0)
}

/// A painted `a.tga` may lie beside the extracted `a.png`. Of several pictures for one surface, only one may differ from it.
fn one_for_each_surface<'p>(
    file: &TextureFile<'_>,
    mut pictures: Vec<Picture<'p>>,
) -> Result<Vec<Picture<'p>>, Failure> {
    pictures.sort_by_key(|picture| picture.index);
    let mut chosen: Vec<Picture<'p>> = Vec::new();
    for picture in pictures {
        let Some(rival) = chosen.last_mut().filter(|rival| rival.index == picture.index) else {
            chosen.push(picture);
            continue;
        };
        let old = file.surface(picture.index)?;
        if !differs(&old, &rival.surface) {
            *rival = picture;
        } else if differs(&old, &picture.surface) && differs(&rival.surface, &picture.surface) {
            let message =
                format!("{} and {} both change one surface", shown(rival.path), shown(picture.path));
            return Err(Failure::usage(message).hint("remove one"));
        }
    }
    Ok(chosen)
}
