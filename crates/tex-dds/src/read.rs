//! A parsed file.

use tex_core::backend::{
    Change, Container, DXGI, Input, Load, PREMULTIPLIED, Parse, Reader, Remake, Signature, Unpacker,
    container_type, range,
};
use tex_core::{
    ColorSpace, Fields, Fix, Format, Index, Limits, Palette, Result, Surface, TextureInfo, Usage, Warning,
    WarningKind,
};

use crate::format::{self, P8};
use crate::header::{Header, HeaderKind, MAGIC};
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
        let (shape, format) = (header.shape()?, format::of_header(&header)?);
        let start = range(
            input,
            header.end() as u64,
            if format == P8 { PALETTE_SIZE as u64 } else { 0 },
            "the palette",
        )?
        .end;
        let images = Images::locate(input, start, shape, format.pixel_format())?;
        if header.is_premultiplied() {
            warnings.push(Warning::of_kind(
                WarningKind::Premultiplied,
                "colour is premultiplied by alpha, and is decoded as it is stored",
            ));
        }
        if images.has_padded_rows {
            warnings.push(Warning::of_kind(
                WarningKind::Quirk,
                "rows are padded to four bytes, which most readers do not expect",
            ));
        }
        // Most colour textures are stored as UNORM, so only the sRGB twin says anything.
        let usage = Usage::default()
            .with_color_space(DXGI.color_space(format).filter(|&space| space == ColorSpace::Srgb));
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
        is_cut.then(warning).into_iter().collect()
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

    fn own_metadata(&self, _: u32) -> Vec<String> {
        self.header.is_premultiplied().then(|| PREMULTIPLIED.into()).into_iter().collect()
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
        let format =
            usage.color_space().map_or(self.info.format(), |space| DXGI.twin(self.info.format(), space));
        if format != self.info.format() {
            *bytes = self.relabelled(bytes, format, HeaderKind::Dx10)?;
        }
        Ok(())
    }
}
