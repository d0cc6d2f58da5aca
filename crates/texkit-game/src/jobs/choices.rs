//! Checking a job's choices against what it is to write. Several jobs share them.

use std::path::Path;

use texkit::paint::{Encoding, FileKind, Grouping, Note, Part, Picture, Setting};
use texkit::picture::{Kind, PngCompression};
use texkit::{Alpha, Container, Options, Resize, Size, TextureFile};

use crate::catalog::{Item, Store};
use crate::input::Asset;
use crate::report::{Choice, Error, Remedy, Result, Warning, shown};
use crate::system::paths;

/// The kind of file that the extension of `path` names.
pub fn kind_of(path: &Path) -> Result<FileKind> {
    FileKind::from_extension(paths::extension(path)).map_err(|expected| {
        Error::request(format!("the extension of {} does not tell what to write: {expected}", shown(path)))
    })
}

/// `encoding` as it holds for the inputs of `store`: within their limits, with their kind of HDR, and with the alpha
/// of the picture at `alpha_from`. That picture is an input too, and is given second.
pub fn for_store(
    encoding: &Encoding,
    store: &Store,
    alpha_from: Option<&Path>,
) -> Result<(Encoding, Option<Asset>)> {
    let loader = store.loader;
    let encoding = encoding.clone().with_options(|options| options.with_limits(loader.limits));
    let encoding = encoding.with_compressed_hdr(loader.reads_compressed_hdr);
    let Some(path) = alpha_from else { return Ok((encoding, None)) };

    let options = encoding.options();
    if options.alpha() == Alpha::Drop || options.keeps_alpha() {
        let fate = if options.keeps_alpha() { "kept" } else { "dropped" };
        return Err(Error::request(format!("alpha cannot both be {fate} and be taken from a picture")));
    }
    let asset = Asset::named(&store.files, path);
    let read = || Ok(Picture::from_file(loader.any(&asset)?, shown(path), &Part::default())?);
    let picture = read().map_err(|error: Error| error.about(path))?;
    Ok((encoding.with_alpha(picture.frames()[0].clone()), Some(asset)))
}

/// Refuses what only replacing pixels can do.
pub fn check_for_building(encoding: &Encoding) -> Result<()> {
    if matches!(encoding.options().resize(), Some(Resize::ToPicture | Resize::ToTexture)) {
        let error = Error::request("only replace has a picture and a texture to take a size from");
        return Err(error.with_remedy(Remedy::Texture(texkit::Remedy::Resize)));
    }
    Ok(())
}

/// Refuses what makes no sense for a file of this kind.
pub fn check_encoding(encoding: &Encoding, kind: FileKind) -> Result<()> {
    let own = kind.container().map(|own| if own == Container::Ctex { Container::Stex } else { own });
    if let Some(owner) = encoding.settings().iter().map(Setting::container).find(|&owner| Some(owner) != own)
    {
        let output = kind.container().map_or("a picture".into(), |container| container.to_string());
        let message = format!("some of the settings apply to {owner}, and the output is {output}");
        return Err(Error::request(message).with_remedy(Remedy::Omit(Choice::Settings(owner))));
    }
    let options = encoding.options();
    if let FileKind::Picture(kind) = kind {
        let given =
            [(Choice::Format, options.has_format()), (Choice::MaxBytes, encoding.max_bytes().is_some())];
        if let Some((choice, _)) = given.into_iter().find(|(_, is_given)| *is_given) {
            return Err(Error::misplaced(choice, &format!("textures, and the output is a {kind} picture")));
        }
    }
    if let Some((container, name)) = kind.container().zip(options.format_name()) {
        container
            .format_named(name)
            .map_err(|error| Error::from(error).with_remedy(Remedy::ChooseFormatOf(container)))?;
    }
    Ok(())
}

/// Refuses an animation that a file of this kind cannot hold.
pub fn check_grouping(grouping: Option<Grouping>, kind: FileKind) -> Result<()> {
    let Some(Grouping::Animation { frames_per_second: rate }) = grouping else { return Ok(()) };
    if !(rate > 0.0 && rate <= 1000.0) {
        return Err(Error::request(format!(
            "an animation has more than 0 and at most 1000 frames a second, not {rate}"
        )));
    }
    match kind {
        FileKind::Picture(Kind::Gif | Kind::Png | Kind::WebP) => Ok(()),
        _ => Err(Error::misplaced(Choice::Grouping, "GIF, PNG and WebP, if it is an animation")),
    }
}

/// A warning for each choice that only a texture has use for.
pub fn ignored_by_picture(options: &Options, kind: Kind) -> impl Iterator<Item = Warning> {
    let usual = Options::new();
    let usage = options.usage();
    let keeps_size = options.resize().is_none() && options.max_size().is_none();
    let choices = [
        (Choice::Mips, options.mips() != usual.mips()),
        (Choice::Quality, options.quality() != usual.quality()),
        (Choice::Rdo, options.rdo().is_some()),
        (Choice::Dither, options.dithers()),
        (Choice::AlphaCoverage, options.alpha_coverage().is_some()),
        (Choice::Wrap, usage.wrap().is_some()),
        (Choice::Filter, usage.filter().is_some()),
        (Choice::MipFilter, keeps_size && options.mip_filter().is_some()),
        (Choice::Alpha, keeps_size && options.alpha() == Alpha::Mask),
        (Choice::Content, keeps_size && usage.color_space().is_some() && !options.view().rebuilds_z()),
    ];
    let ignored = choices.into_iter().filter(|(_, is_ignored)| *is_ignored);
    ignored.map(move |(choice, _)| Warning::no_effect(choice, format_args!("a {kind} picture")))
}

/// The note for `item`, which had the size `old` and has become `file`, if the game takes a size from it.
pub fn note_on_new_size(item: Item<'_>, old: Size, file: &TextureFile<'_>) -> Option<Note> {
    (file.shape().size() != old).then(|| item.size_user()).flatten().map(Note::SizeChanged)
}

/// The warning for a `compression` that a file of this kind has no use for.
pub fn ignored_compression(compression: PngCompression, kind: FileKind) -> Option<Warning> {
    let is_ignored = compression != PngCompression::default() && kind != FileKind::Picture(Kind::Png);
    is_ignored.then(|| Warning::no_effect(Choice::PngCompression, "other files than PNG"))
}

/// The error for a file of this kind that could not be built. Godot's kinds of file and its versions are chosen by
/// the extension, so that is the way out.
pub fn build_error(error: texkit::Error, kind: FileKind) -> Error {
    let error = Error::from(error);
    let Some(container @ (Container::Stex | Container::Ctex)) = kind.container() else { return error };
    match error.remedy() {
        Some(Remedy::Texture(texkit::Remedy::ChoosePart)) => {
            let others = container.extensions().iter().filter(|&&other| other != kind.extension());
            let others: Vec<_> = others.map(|extension| format!(".{extension}")).collect();
            error
                .with_advice(format!("the other kinds are {}", others.join(", ")))
                .with_remedy(Remedy::Texture(texkit::Remedy::AllowLoss))
        }
        Some(Remedy::Texture(texkit::Remedy::ChooseVersion)) => {
            error.with_advice("write .stex for Godot 3, or .ctex for Godot 4").with_remedy(None)
        }
        _ => error,
    }
}
