//! Fitting a texture to a container: its shape, then its format and levels, then its texels.

mod choose;
mod levels;
mod palette;
mod values;

pub use crate::omissions::Work;
use crate::{
    Alpha, ColorSpace, Error, Format, Index, Layout, MipFilter, Options, Palette, PixelFormat, Precision,
    Remedy, Result, Shape, Surface, Texture, Transparency, Usage, View, Warning, WarningKind, parallel,
};

/// A container's rules for writing, with the builder's own options applied.
pub trait Target: Sync {
    /// The container's name in messages.
    fn name(&self) -> &'static str;

    /// Its table of formats. Of rows that serve equally well, the first is taken.
    fn formats(&self) -> &[Format];

    /// The formats for a picture when none is chosen, best first. The last must suit every size.
    fn usual_formats(&self, picture: Picture) -> Vec<PixelFormat>;

    /// Whether `format` may stand in for one that the container lacks.
    fn is_substitute(&self, _format: Format) -> bool {
        true
    }

    /// `shape` with as many of its layers, faces and slices as the container holds.
    fn fit(&self, shape: Shape) -> Shape;

    /// The longest chain for `shape`.
    fn max_mips(&self, shape: Shape) -> u32 {
        shape.full_mips()
    }

    /// The levels that a picture gets when their number is not chosen.
    fn usual_mips(&self, _shape: Shape) -> u32 {
        1
    }

    /// Whether a level ignores the last row and column of an odd size, so that it is exactly half.
    fn crops_odd_levels(&self) -> bool {
        false
    }

    /// What the file says of its use just by having `format`. `is_named` tells that this very row was asked for.
    fn implied_usage(&self, _format: Format, _is_named: bool) -> Usage {
        Usage::default()
    }

    /// Whether its game reads [`PixelFormat::RGBA16`] as light with white at 4096.
    fn has_integer_hdr(&self) -> bool {
        false
    }

    /// Whether its game's shaders take a normal's Z from blue, and do not work it out.
    fn needs_stored_z(&self) -> bool {
        false
    }

    /// Whether a file can say that the colour of this texture is premultiplied by alpha.
    fn marks_premultiplied(&self, _shape: Shape, _format: Format) -> bool {
        false
    }

    /// Refuses what cannot be written or would not load, with a [`Remedy`].
    fn check(&self, shape: Shape, format: Format) -> Result<()>;

    /// How level `mip` is stored. [`Self::check`] has passed.
    fn layout(&self, shape: Shape, _format: Format, mip: u32) -> Layout {
        Layout::new(shape.size().at_mip(mip))
    }
}

/// What the usual format for a picture depends on.
#[derive(Clone, Copy, Debug)]
pub struct Picture {
    /// The depth of its channels.
    pub precision: Precision,
    /// The alpha values that occur.
    pub transparency: Transparency,
    /// Whether it came with one channel for colour.
    pub is_grey: bool,
}

/// A texture that is cut and scaled for its target, with its format and levels chosen.
pub struct Plan<'a, 't> {
    target: &'t dyn Target,
    options: &'t Options,
    source: Texture<'a>,
    /// The format in which the pixels came, which tells filters what they mean.
    origin: PixelFormat,
    transparency: Option<Transparency>,
    shape: Shape,
    format: Format,
    /// The view that is undone as each surface is encoded.
    storing: View,
    /// The source's palette, if that is to be kept. Resizing leaves the source without it.
    kept_palette: Option<Palette>,
    work: Work,
}

/// The texels of a texture, exactly as its container stores them.
pub struct Prepared<'a> {
    /// Its shape, with the levels that were chosen.
    pub shape: Shape,
    /// The row of the container's table.
    pub format: Format,
    /// The texture's usage, with the options' on top.
    pub usage: Usage,
    /// The colours of an indexed format.
    pub palette: Option<Palette>,
    /// In the order of [`Shape::indices`].
    pub surfaces: Vec<Surface<'a>>,
    /// What it took to make them.
    pub work: Work,
}

impl<'a> Prepared<'a> {
    /// Plans and encodes in one step.
    pub fn new(
        target: &dyn Target,
        texture: Texture<'a>,
        options: &Options,
        notes: &mut Vec<Warning>,
    ) -> Result<Self> {
        Plan::new(target, texture, options, notes)?.encode()
    }

    /// The surface at an index inside its shape.
    pub fn surface(&self, index: Index) -> &Surface<'a> {
        &self.surfaces[self.shape.position(index)]
    }

    /// The bytes of all surfaces.
    pub fn bytes(&self) -> usize {
        self.surfaces.iter().map(|surface| surface.bytes().len()).sum()
    }
}

impl<'a, 't> Plan<'a, 't> {
    /// Decides everything, and scales the base level if `options` ask for that.
    pub fn new(
        target: &'t dyn Target,
        mut texture: Texture<'a>,
        options: &'t Options,
        notes: &mut Vec<Warning>,
    ) -> Result<Self> {
        let (usage, own) = (options.usage.or(texture.usage()), texture.shape());
        let heritage = texture.take_heritage();
        let mut source = cut_to_fit(target, texture.with_usage(usage), options, notes)?;
        let is_from_integer_hdr = heritage.as_ref().is_some_and(|heritage| heritage.has_integer_hdr);
        let view = values::read_source(&mut source, target, options, is_from_integer_hdr)?;
        if options.alpha == Alpha::Drop {
            source = source.map_surfaces(Surface::opaque);
        }
        let size = options.size_for(own.size());
        crate::image::check_not_empty(size)?;
        let wanted = source.shape().with_size(size);
        let keeps_full_chain = size != own.size() && own.mips() > 1 && own.mips() >= target.max_mips(own);
        let wanted = wanted.with_mips(if keeps_full_chain { target.max_mips(wanted) } else { own.mips() });

        // Padding is transparent, and its edge blurs in the smaller levels.
        let transparency = options.fit.pads(own.size(), size).then_some(Transparency::Partial);
        let mut choice = choose::Choice { target, options, source, wanted, transparency };
        let (format, mips) = choice.choose(notes)?;
        let choose::Choice { source, transparency, .. } = choice;
        let (shape, origin) = (wanted.with_mips(mips), source.format());
        options.limits.check_shapes([shape])?;
        options
            .limits
            .check_texture_bytes(shape.sum_over_surfaces(|size| format.pixel_format().bytes_for(size)))?;

        let is_linear = usage.color_space() == Some(ColorSpace::Linear);
        let work = Work { resized: size != own.size(), is_linear, heritage, ..Work::default() };
        let kept_palette = source.surfaces()[0].palette().filter(|_| options.keep_palette).cloned();
        let storing = View::new();
        let mut plan = Self {
            target,
            options,
            source,
            origin,
            transparency,
            shape,
            format,
            storing,
            kept_palette,
            work,
        };
        plan.apply_view(view, notes)?;
        plan.settle_alpha_mode(notes)?;
        if size != own.size() {
            plan.resize()?;
        }
        Ok(plan)
    }

    /// The shape that will be written.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The format that will be written.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The surfaces of level 0, before they are encoded.
    pub fn base(&self) -> &[Surface<'a>] {
        self.source.base()
    }

    /// The alpha values that occur in level 0, before it is encoded.
    pub fn transparency(&self) -> Result<Transparency> {
        self.transparency.map_or_else(|| self.source.transparency(), Ok)
    }

    /// Repeats the last row and column of level 0 up to `size`. The smaller levels are made afresh.
    pub fn pad_to(&mut self, size: crate::Size) -> Result<()> {
        let (padded, usage) = (self.shape.with_size(size), self.source.usage());
        self.shape = padded.with_mips(if self.shape.mips() > 1 { self.target.max_mips(padded) } else { 1 });
        self.target.check(self.shape, self.format)?;
        self.options.limits.check_shapes([self.shape])?;
        let base = self.base().iter().map(|surface| surface.padded(size)).collect::<Result<Vec<_>>>()?;
        self.source = Texture::new(self.shape.with_mips(1), base)?.with_usage(usage);
        Ok(())
    }

    fn resize(&mut self) -> Result<()> {
        let (shape, usage) = (self.shape.with_mips(1), self.source.usage());
        let pixel_bytes = if self.origin.precision() == Precision::Eight { 4 } else { 16 };
        self.options
            .limits
            .check_texture_bytes(shape.sum_over_surfaces(|size| size.area().saturating_mul(pixel_bytes)))?;
        let mut resampler = crate::resample::Resampler::new(self.origin, usage, self.options);
        resampler.filter = self.options.mip_filter.unwrap_or(MipFilter::Lanczos);
        let scaled =
            parallel::map(self.base().iter().collect(), |surface| resampler.fit(surface, shape.size()))?;
        if self.options.fit.pads(self.source.shape().size(), shape.size()) && !self.origin.has_alpha() {
            self.origin = scaled[0].format();
        }
        self.source = Texture::new(shape, scaled)?.with_usage(usage);
        self.transparency = self.transparency.filter(|&found| found == Transparency::Opaque);
        Ok(())
    }
}

fn cut_to_fit<'a>(
    target: &dyn Target,
    texture: Texture<'a>,
    options: &Options,
    notes: &mut Vec<Warning>,
) -> Result<Texture<'a>> {
    let (own, name) = (texture.shape(), target.name());
    let held = target.fit(own);
    if own.faces() == 7 && held.faces() == 6 {
        notes.push(Warning::of_kind(
            WarningKind::SurfacesLost,
            "the sphere map is left out: it only repeats the six faces",
        ));
    }
    let parts = [
        (own.layers(), held.layers(), "layers"),
        (own.faces().min(6), held.faces(), "faces"),
        (own.depth(), held.depth(), "slices"),
    ];
    let lost = parts.iter().filter(|(own, held, _)| held < own);
    let lost: Vec<_> = lost.map(|(own, held, parts)| format!("{} of {own} {parts}", own - held)).collect();
    if !lost.is_empty() {
        let lost = lost.join(" and ");
        if !options.allow_loss {
            let message = format!("{lost} would be lost, because this kind of {name} file cannot hold them");
            return Err(Error::request(message).with_remedy(Remedy::ChoosePart));
        }
        notes.push(Warning::of_kind(WarningKind::SurfacesLost, format!("{lost} are left out")));
    }
    // The smaller levels of a volume blend its slices, so they do not belong to the slice that is left.
    Ok(texture.cut_to(if held.depth() < own.depth() { held.with_mips(1) } else { held }))
}
