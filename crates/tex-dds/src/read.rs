//! A parsed file.

use tex_core::backend::{
    Change, Container, DXGI, Input, Load, Parse, Reader, Remake, Set, Signature, Unpacker, container_type,
    range,
};
use tex_core::{
    AlphaMode, ColorSpace, Fields, Fix, Format, Index, Limits, Palette, Remedy, Result, Surface, TextureInfo,
    Usage, Warning, WarningKind,
};

use crate::format::{self, P8};
use crate::header::{Header, HeaderKind, MAGIC, Pixels, at, set_linear_mark};
use crate::layout::Images;

pub(crate) const PALETTE_SIZE: usize = 1024;

container_type! {
    /// A DDS file.
    ///
    /// ```no_run
    /// use tex_dds::{Dds, Mips, Options};
    ///
    /// let mut file = Dds::parse(std::fs::read("wall.dds")?)?;
    /// file.reformat(&Options::new().with_mips(Mips::All))?;
    /// std::fs::write("wall.dds", file.as_bytes())?;
    /// # Ok::<(), tex_dds::Error>(())
    /// ```
    pub struct Dds(Contents);
}

impl Dds<'_> {
    /// Which header it has.
    pub fn header_kind(&self) -> HeaderKind {
        self.0.container.header.kind()
    }

    /// Whether the header says that colour is already multiplied by alpha. Decoding leaves it so.
    pub fn is_premultiplied(&self) -> bool {
        self.0.container.header.is_premultiplied()
    }
}

#[derive(Clone)]
pub(crate) struct Contents {
    pub header: Header,
    pub images: Images,
    pub info: TextureInfo,
}

impl Contents {
    /// Most writers leave the fourth byte of every entry at zero, which then means no alpha.
    pub fn palette(&self, input: Input<'_>) -> Result<Palette> {
        let mut colors =
            input.get(self.header.end()..self.header.end() + PALETTE_SIZE)?.as_chunks::<4>().0.to_vec();
        if colors.iter().all(|color| color[3] == 0) {
            colors.iter_mut().for_each(|color| color[3] = u8::MAX);
        }
        Ok(Palette::new(&colors)?)
    }
}

impl Parse for Contents {
    const NAME: &'static str = "DDS";

    const SIGNATURES: &'static [Signature] =
        &[Signature { magics: &[MAGIC], extensions: &["dds"], formats: crate::formats }];

    fn read(input: Input<'_>, _: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        let header = Header::read(input)?;
        let (stated, format) = (header.shape()?, format::of_header(&header)?);
        let start = range(
            input,
            header.end() as u64,
            if format == P8 { PALETTE_SIZE as u64 } else { 0 },
            "the palette",
        )?
        .end;
        let images = Images::locate(input, start, stated, format.pixel_format())?;
        let shape = images.shape;
        if shape != stated {
            let message =
                format!("the header says {stated}, but the file holds {shape}, which is what is read");
            warnings.push(Warning::of_kind(WarningKind::Quirk, message));
        }
        if format::has_reversed_masks(&header) {
            let message =
                "the masks are taken for those of D3DX, which exchanges red and blue in this format";
            warnings.push(Warning::of_kind(WarningKind::Quirk, message));
        }
        if header.is_premultiplied() {
            warnings.push(
                Warning::of_kind(
                    WarningKind::Premultiplied,
                    "colour is premultiplied by alpha, and is decoded as it is stored",
                )
                .with_remedy(Remedy::Straighten),
            );
        }
        if images.has_padded_rows {
            warnings.push(Warning::of_kind(
                WarningKind::Quirk,
                "rows are padded to four bytes, which most readers do not expect",
            ));
        }
        // Most colour textures are stored as UNORM, so only the sRGB twin says anything.
        let is_srgb = DXGI.color_space(format) == Some(ColorSpace::Srgb) || header.has_srgb_flag();
        let usage = Usage::default()
            .with_color_space(
                is_srgb.then_some(ColorSpace::Srgb).or(header.is_marked_linear.then_some(ColorSpace::Linear)),
            )
            .with_alpha_mode(header.is_premultiplied().then_some(AlphaMode::Premultiplied));
        Ok(Self { header, images, info: TextureInfo::new(shape, format, usage) })
    }
}

impl Load for Contents {
    fn textures(&self) -> &[TextureInfo] {
        std::slice::from_ref(&self.info)
    }

    fn load<'a>(&self, input: Input<'a>, index: Index, _: &Unpacker) -> Result<Surface<'a>> {
        let (size, format) = (self.info.shape().size().at_mip(index.mip()), self.info.format());
        let surface = Surface::with_layout(
            size,
            format.pixel_format(),
            self.images.layout(size),
            input.get(self.images.range(index))?,
        )?;
        Ok(if format == P8 { surface.with_palette(self.palette(input)?) } else { surface })
    }

    fn loader_warnings(&self) -> Vec<Warning> {
        let size = self.info.shape().size();
        let is_cut = self.info.format().pixel_format().codec().is_some()
            && !(size.width().is_multiple_of(4) && size.height().is_multiple_of(4));
        let rounded =
            tex_core::Size::new(size.width().saturating_add(3) & !3, size.height().saturating_add(3) & !3);
        let warning = || {
            Warning::of_kind(
                WarningKind::LoaderObjection,
                "Direct3D 11 refuses blocks unless the sides are multiples of 4",
            )
            .with_fix(Fix::Resize(rounded))
        };
        let red_first = (self.info.format() == format::B8G8R8).then(|| {
            let message = "DirectXTex refuses 24-bit pixels that have red in their first byte";
            Warning::of_kind(WarningKind::LoaderObjection, message).with_fix(Fix::Format("R8G8B8"))
        });
        is_cut.then(warning).into_iter().chain(red_first).collect()
    }

    fn describe(&self, _: Input<'_>) -> Result<Fields> {
        let kind = if self.header.kind() == HeaderKind::Dx10 { "dx10" } else { "legacy" };
        let mut fields: Fields = vec![("header", kind.into())];
        fields.extend(self.header.extension.map(|extension| ("dxgi_format", extension.format.into())));
        fields.extend(
            self.header
                .pixels
                .code()
                .map(|code| ("four_cc", code.to_le_bytes().escape_ascii().to_string().into())),
        );
        fields.push(("premultiplied", self.header.is_premultiplied().into()));
        Ok(fields)
    }

    fn default_usage(&self) -> Usage {
        Usage::default().with_color_space(DXGI.color_space(self.info.format()).map(|_| ColorSpace::Linear))
    }
}

impl Container for Contents {
    fn formats(&self) -> &[Format] {
        format::formats()
    }

    fn splice(&self, reader: &mut Reader<'_>, changes: &[Change], _: &mut Vec<Warning>) -> Result<Vec<u8>> {
        self.with_changes(reader.bytes, changes)
    }

    fn rebuild(
        &self,
        reader: &mut Reader<'_>,
        mut remakes: Vec<Remake<'_>>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        self.remade(reader.bytes, remakes.swap_remove(0), notes)
    }

    fn set_usage(&self, bytes: &mut Vec<u8>, usage: Usage) -> Result<()> {
        let (own, usage) = (self.info.usage(), usage.or(self.info.usage()));
        let is_srgb = |usage: Usage| usage.color_space() == Some(ColorSpace::Srgb);
        let space = if is_srgb(usage) { ColorSpace::Srgb } else { ColorSpace::Linear };
        let format = DXGI.twin(self.info.format(), space);
        let has_new_twin = is_srgb(usage) != is_srgb(own) && format != self.info.format();
        if has_new_twin || usage.is_premultiplied() != own.is_premultiplied() {
            let kind = (has_new_twin || self.header.kind() == HeaderKind::Dx10).then_some(HeaderKind::Dx10);
            *bytes = self.relabelled(bytes, format, kind, usage.is_premultiplied())?;
        } else if self.header.has_srgb_flag() && !is_srgb(usage) {
            bytes.set(at::PIXEL_FORMAT + 4, self.header.pixels.flags & !Pixels::SRGB);
        }
        set_linear_mark(bytes, usage.color_space() == Some(ColorSpace::Linear));
        Ok(())
    }
}
