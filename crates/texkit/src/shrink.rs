//! Making a texture file smaller, with a choice for each texture.

use tex_core::{
    BlockCodec, Format, Layout, Mips, Options, PixelFormat, Precision, Rect, Result, Shape, Size, Surface,
    Texture, TextureInfo, Transparency,
};

use crate::{Builder, Container, Difference, TextureFile};

/// The side of the square on which a format is tried first, so that most are ruled out at little cost.
const TRIAL_SIDE: u32 = 64;

/// Makes a texture file smaller. By default no decoded pixel changes.
///
/// It takes only formats that the game loads, and keeps versions, frames, resources, a VTF's alpha flags and the size
/// at which Godot draws a texture. HDR keeps its format, and a cube its alpha, since engines keep light in that.
/// Shrinking the result again changes nothing.
///
/// ```no_run
/// use texkit::{Shrinker, TextureFile};
///
/// let file = TextureFile::parse(std::fs::read("wall.vtf")?)?;
/// if let Some(smaller) = Shrinker::new().with_min_psnr(40.0).shrink(&file, &Default::default())? {
///     std::fs::write("wall.vtf", smaller.as_bytes())?;
/// }
/// # Ok::<(), texkit::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shrinker {
    min_psnr: Option<f32>,
    max_side: Option<u32>,
    is_alpha_unused: bool,
}

impl Shrinker {
    /// One that changes no decoded pixel.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also takes a smaller format that reaches this PSNR in dB, in colour and in alpha. Each base-level surface must
    /// reach it, and so must all levels together.
    #[must_use]
    pub fn with_min_psnr(self, decibels: impl Into<Option<f32>>) -> Self {
        Self { min_psnr: decibels.into(), ..self }
    }

    /// Also drops the top levels until no side is longer than this. Nothing is scaled, so a texture without such a
    /// level keeps its smallest, and volumes and sheets with a table in pixels keep all.
    #[must_use]
    pub fn with_max_size(self, side: impl Into<Option<u32>>) -> Self {
        Self { max_side: side.into(), ..self }
    }

    /// Says that nothing reads the alpha, so that [`Self::with_min_psnr`] may drop it. Without that it has no effect.
    #[must_use]
    pub fn with_alpha_unused(self, is_alpha_unused: bool) -> Self {
        Self { is_alpha_unused, ..self }
    }

    /// A smaller file, if there is one. Of `options` only the quality and the limits count.
    ///
    /// # Errors
    /// A surface of the file cannot be read.
    pub fn shrink(self, file: &TextureFile<'_>, options: &Options) -> Result<Option<TextureFile<'static>>> {
        let options = Options::new().with_quality(options.quality()).with_limits(options.limits());
        let mut chosen = Vec::new();
        let mut smallest = None;
        for (&info, number) in file.textures().iter().zip(0..) {
            let texture = file.texture(number)?.starting_at_mip(self.levels_to_drop(file, info)?)?;
            if let Some(trial) = self.smallest_trial(file, info, &texture, &options)? {
                match file.textures() {
                    [_] => smallest = Some(trial),
                    _ => chosen.push((number, trial.texture(0)?.into_owned(), trial.format())),
                }
            }
        }
        let smaller = if file.textures().len() > 1 { rebuilt(file, chosen, &options) } else { smallest };
        Ok(smaller.filter(|smaller| smaller.as_bytes().len() < file.as_bytes().len()))
    }

    fn levels_to_drop(self, file: &TextureFile<'_>, info: TextureInfo) -> Result<u32> {
        let (shape, Some(most)) = (info.shape(), self.max_side) else { return Ok(0) };
        let has_pixel_table = file.container().name() == "gxt" && !file.sprites()?.is_empty();
        let fits =
            |&mip: &u32| shape.size().at_mip(mip).width().max(shape.size().at_mip(mip).height()) <= most;
        Ok(if shape.depth() > 1 || has_pixel_table {
            0
        } else {
            (0..shape.mips()).find(fits).unwrap_or(shape.mips() - 1)
        })
    }

    /// A file whose first texture is `texture` in the smallest format that will do, unless that is what `file` has.
    fn smallest_trial(
        self,
        file: &TextureFile<'_>,
        info: TextureInfo,
        texture: &Texture<'_>,
        options: &Options,
    ) -> Result<Option<TextureFile<'static>>> {
        let wanted = self.without_unused_alpha(texture)?;
        for format in smaller_formats(file.container(), info, texture.shape()) {
            let Some(source) = self.source_for(&wanted, format.pixel_format(), options)? else { continue };
            if let Some(trial) = trial(file, source.with_usage(info.usage()), format, options)
                && self.is_close(&wanted, &trial.texture(0)?)?
                && let Some(settled) = self.settled(trial, &wanted, options)?
            {
                return Ok(Some(settled));
            }
        }
        let has_dropped_levels = texture.shape() != info.shape();
        Ok(has_dropped_levels.then(|| trial(file, texture.into(), info.format(), options)).flatten())
    }

    /// What a second run would make of `trial`, unless that is no longer close to `wanted`.
    ///
    /// A second run measures against the trial, and so could add its loss to that of the first.
    fn settled(
        self,
        trial: TextureFile<'static>,
        wanted: &Texture<'_>,
        options: &Options,
    ) -> Result<Option<TextureFile<'static>>> {
        if self.min_psnr.is_none() {
            return Ok(Some(trial));
        }
        let second = self.smallest_trial(&trial, trial.textures()[0], &trial.texture(0)?, options)?;
        let Some(second) = second else { return Ok(Some(trial)) };
        let is_close = self.is_close(wanted, &second.texture(0)?)?;
        Ok(is_close.then_some(second))
    }

    /// `texture` as a smaller format must show it.
    fn without_unused_alpha<'t>(self, texture: &'t Texture<'_>) -> Result<Texture<'t>> {
        if !self.is_alpha_unused || self.min_psnr.is_none() || texture.shape().faces() > 1 {
            return Ok(texture.into());
        }
        Texture::new(texture.shape(), texture.surfaces().iter().map(|surface| surface.borrowed().opaque()))
    }

    /// What to build a trial in `format` from, if one is worth building. Colour blocks are moved where they can be.
    fn source_for<'t>(
        self,
        texture: &'t Texture<'_>,
        format: PixelFormat,
        options: &Options,
    ) -> Result<Option<Texture<'t>>> {
        let moved: Option<Vec<_>> =
            texture.surfaces().iter().map(|own| own.color_blocks_as(format)).collect::<Result<_>>()?;
        match moved {
            Some(moved) => Texture::new(texture.shape(), moved).map(Some),
            None => Ok(self.may_suit(texture, format, options)?.then(|| texture.into())),
        }
    }

    /// Whether `format` is worth encoding all of `texture` in.
    fn may_suit(self, texture: &Texture<'_>, format: PixelFormat, options: &Options) -> Result<bool> {
        let first = &texture.surfaces()[0];
        // Some engines draw the holes of BC1 black.
        let loses_holes =
            format.codec() == Some(BlockCodec::Bc1) && first.transparency()? != Transparency::Opaque;
        if self.min_psnr.is_some() || matches!(format, PixelFormat::Indexed(_)) {
            return Ok(!loses_holes);
        }
        let width = first.size().width();
        let height = first.size().height();
        let area = Rect::new((width / 2) & !3, (height / 2) & !3, Size::new(TRIAL_SIDE, TRIAL_SIDE))
            .clipped_to(first.size());
        let sample = Surface::from(first.decode_area::<u8>(area.unwrap_or(Rect::new(0, 0, first.size())))?);
        let encoded = sample.borrowed().transcode(format, Layout::new(sample.size()), None, options)?;
        Ok(!loses_holes && Difference::between(&sample, &encoded)?.different_pixels() == 0)
    }

    fn is_close(self, before: &Texture<'_>, after: &Texture<'_>) -> Result<bool> {
        let mut pairs = before.surfaces().iter().zip(after.surfaces());
        let Some(least) = self.min_psnr else {
            return pairs.try_fold(true, |is_equal, (a, b)| {
                Ok(is_equal && a.decode_in_bands_with::<f32>(b, |a, b| a == b)?)
            });
        };
        let reaches = |found: Difference| found.psnr().is_none_or(|psnr| psnr >= least.into());
        let mut all_color = Difference::default();
        let mut all_alpha = Difference::default();
        for ((a, b), index) in pairs.zip(before.shape().indices()) {
            let color = Difference::between(&a.borrowed().opaque(), &b.borrowed().opaque())?;
            let alpha = match a.format().has_alpha() || b.format().has_alpha() {
                true => Difference::in_alpha(a, b)?,
                false => Difference::default(),
            };
            // Small levels are too busy for any block format to reach the figure alone. But one that fades out, as
            // a spray's may, is too small to show in the total, and must not become solid.
            let is_base = index.mip() == 0;
            if is_base && !reaches(color)
                || !reaches(alpha) && (is_base || b.transparency()? != Transparency::Partial)
            {
                return Ok(false);
            }
            (all_color, all_alpha) = (all_color.and(color), all_alpha.and(alpha));
        }
        Ok(reaches(all_color) && reaches(all_alpha))
    }
}

/// A file like `file` whose first texture is `source` in `format`, if that keeps its shape and usage.
fn trial(
    file: &TextureFile<'_>,
    source: Texture<'_>,
    format: Format,
    options: &Options,
) -> Option<TextureFile<'static>> {
    let shape = source.shape();
    let trial = match file.textures() {
        [own] => rebuilt(file, vec![(0, source, format)], options)
            .filter(|new| new.textures()[0].usage() == own.usage()),
        // Trying each texture inside a file of thousands would write that file thousands of times.
        _ => Builder::from(file.container())
            .build(source, &options.clone().with_format_name(format.to_string()))
            .ok(),
    };
    trial.filter(|trial| trial.shape() == shape)
}

/// `file` with new textures, unless the container refuses them or the game would like the result less.
fn rebuilt(
    file: &TextureFile<'_>,
    textures: Vec<(u32, Texture<'_>, Format)>,
    options: &Options,
) -> Option<TextureFile<'static>> {
    let mut new = file.clone().into_owned();
    let options = options.clone().with_mips(Mips::Auto);
    new.file_mut().retexture(textures, &options).ok()?;
    // Shaders go by these flags and not by the pixels: without them, `$selfillum` is turned off.
    #[cfg(feature = "vtf")]
    #[allow(irrefutable_let_patterns, reason = "VTF may be the only container")]
    if let (TextureFile::Vtf(old), TextureFile::Vtf(new)) = (file, &mut new) {
        for flag in [tex_vtf::Flag::OneBitAlpha, tex_vtf::Flag::EightBitAlpha] {
            new.set_flag(flag, old.flags().contains(flag)).ok()?;
        }
    }
    let version = |file: &TextureFile<'_>| file.metadata().into_iter().find(|(name, _)| *name == "version");
    (new.loader_warnings().len() <= file.loader_warnings().len() && version(&new) == version(file))
        .then_some(new)
}

/// The formats that a game which loads `info` loads too, and in which `shape` takes fewer bytes, from the smallest up.
fn smaller_formats(container: Container, info: TextureInfo, shape: Shape) -> Vec<Format> {
    let own = info.format().pixel_format();
    // Godot keeps a variant for each family of GPUs, so its blocks stay in their family and plain pixels stay plain.
    let names: &[&str] = match (container.name(), own.codec()) {
        (_, Some(BlockCodec::Bc2 | BlockCodec::Bc3 | BlockCodec::Bc7)) => &["bc1"],
        (_, Some(BlockCodec::Etc2Rgba)) => &["etc2"],
        (_, Some(BlockCodec::Etc1A4)) => &["etc1"],
        (_, Some(_)) => &[],
        // DXVK has no sRGB form of IA88, BGR565 or BGRA4444, so colour in them washes out on Vulkan.
        ("vtf", _) if info.usage().is_srgb(own) => &["DXT1", "I8", "DXT5", "BGR888", "BGRA8888"],
        ("vtf", _) => &["DXT1", "I8", "DXT5", "IA88", "BGR565", "BGRA4444", "BGR888", "BGRA8888"],
        ("stex" | "ctex", _) => &["l8", "la8", "rgb8", "rgba8"],
        ("3dst", _) => &["etc1", "l8", "etc1a4", "la8", "rgb565", "rgba5551", "rgba4", "rgb8"],
        ("gxt", _) => &["p4", "bc1", "l8", "p8", "bc3", "rgb565", "rgba5551", "rgba4", "rgba8"],
        ("tfss", _) => &["bc1", "l8", "bc3", "la8", "rgb8", "rgba8"],
        _ => &["bc1", "bc3", "rgba8"],
    };
    // Without red, green and blue, or with 16 bits in a VTF, a format holds data or light that a shader reads as it is.
    let is_picture =
        own.channel_bits()[..3].iter().all(|&bits| bits > 0) && !info.format().name().starts_with("UV");
    let is_hdr = own.precision() == Precision::Float
        || own.precision() == Precision::Sixteen && container.name() == "vtf";
    let keeps_alpha =
        |format: PixelFormat| format.channel_bits()[3] >= own.channel_bits()[3] && format.codec().is_none();
    // A thin texture wastes most of each block, and a small one gains less than its palette costs.
    let bytes = |format: PixelFormat| {
        let palette = if let PixelFormat::Indexed(width) = format { 4 * width.colors() as u64 } else { 0 };
        palette + shape.indices().map(|index| format.bytes_for(shape.size().at_mip(index.mip()))).sum::<u64>()
    };
    let formats =
        names.iter().filter(|_| is_picture && !is_hdr).filter_map(|name| container.format_named(name).ok());
    let suits = |format: &Format| {
        bytes(format.pixel_format()) < bytes(own)
            && (info.shape().faces() == 1 || !own.has_alpha() || keeps_alpha(format.pixel_format()))
    };
    let mut formats: Vec<_> = formats.filter(suits).collect();
    formats.sort_by_cached_key(|format| bytes(format.pixel_format()));
    formats
}
