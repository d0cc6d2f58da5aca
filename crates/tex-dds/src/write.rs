//! Building a new file.

use tex_core::backend::{DXGI, File, Picture, Prepared, Target};
use tex_core::{
    ColorSpace, Error, Format, Options, PixelFormat, Precision, Remedy, Result, Shape, Texture, Transparency,
};

use crate::header::{DX10, Header, HeaderKind, Pixels};
use crate::{Dds, format, layout};

/// Makes DDS files. A picture becomes one level, in a plain format that holds it.
///
/// ```
/// use tex_dds::{Builder, HeaderKind, Image, Options, PixelFormat, Size};
///
/// let picture = Image::from_rgba8(Size::new(16, 16), vec![255; 16 * 16 * 4])?;
/// let file = Builder::new().build(picture, &Options::new().with_format(PixelFormat::BC7))?;
/// assert_eq!(file.header_kind(), HeaderKind::Dx10);
/// let bytes = file.into_bytes();
/// # Ok::<(), tex_dds::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    header_kind: Option<HeaderKind>,
}

impl Builder {
    /// A builder with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the header. By default it is the legacy one, unless the file has layers, is marked as
    /// sRGB, or has a format or premultiplied colour that needs the other.
    #[must_use]
    pub fn with_header_kind(self, header_kind: HeaderKind) -> Self {
        Self { header_kind: Some(header_kind) }
    }

    /// Encodes a picture, or copies the texels of a texture.
    ///
    /// # Errors
    /// The container cannot hold the texture, or what `options` name. `Error::remedy` tells what to change.
    pub fn build<'a>(
        &self,
        texture: impl TryInto<Texture<'a>, Error: Into<Error>>,
        options: &Options,
    ) -> Result<Dds<'static>> {
        let texture = texture.try_into().map_err(Into::into)?;
        let mut notes = Vec::new();
        let prepared = Prepared::new(&Rules(self.header_kind), texture, options, &mut notes)?;
        let format = stored_format(&prepared, options, self.header_kind);
        let mut header = header(prepared.shape, format, self.header_kind, prepared.usage.is_premultiplied())?;
        header.is_marked_linear = prepared.usage.color_space() == Some(ColorSpace::Linear);
        File::built(with_surfaces(header.write(None), &prepared), options, &[prepared.work], notes).map(Dds)
    }
}

/// The twin that the usage asks for, unless one was chosen by name.
pub(crate) fn stored_format(prepared: &Prepared<'_>, options: &Options, kind: Option<HeaderKind>) -> Format {
    match prepared.usage.color_space() {
        _ if options.names(prepared.format) => prepared.format,
        Some(ColorSpace::Srgb) if kind != Some(HeaderKind::Legacy) => {
            DXGI.twin(prepared.format, ColorSpace::Srgb)
        }
        _ => DXGI.twin(prepared.format, ColorSpace::Linear),
    }
}

/// A header of the `kind` that is asked for, or of the older kind where that will do.
pub(crate) fn header(
    shape: Shape,
    format: Format,
    kind: Option<HeaderKind>,
    is_premultiplied: bool,
) -> Result<Header> {
    let legacy = format::legacy_pixels(format, is_premultiplied)
        .filter(|_| shape.layers() == 1 && kind != Some(HeaderKind::Dx10));
    let dxgi = format::dxgi_code(format).filter(|_| legacy.is_none() && kind != Some(HeaderKind::Legacy));
    let pixels = legacy.or(dxgi.map(|_| Pixels::coded(DX10))).ok_or_else(|| {
        let message = match (kind, shape.layers()) {
            (Some(HeaderKind::Legacy), 2..) => "a legacy DDS header has no layers".into(),
            (Some(HeaderKind::Legacy), _) => format!("a legacy DDS header has no format {format}"),
            (Some(_), _) => format!("a DX10 header has no format {format}"),
            (None, 2..) => format!("layers need a DX10 header, which has no format {format}"),
            (None, _) => format!("DDS files are not built in format {format}"),
        };
        Error::request(message).with_remedy(Remedy::ChooseFormat)
    })?;
    let pixel_format = format.pixel_format();
    let pitch =
        pixel_format.codec().is_none().then(|| pixel_format.unit().bytes(shape.size().width().into()));
    let mut header = Header::new(shape, pixels, dxgi, pitch, pixel_format.bytes_for(shape.size()));
    if is_premultiplied {
        header.mark_premultiplied();
    }
    Ok(header)
}

pub(crate) fn with_surfaces(mut out: Vec<u8>, prepared: &Prepared<'_>) -> Vec<u8> {
    out.reserve_exact(prepared.bytes());
    layout::stored_order(prepared.shape)
        .for_each(|index| out.extend_from_slice(prepared.surface(index).bytes()));
    out
}

/// What a file may hold, under the header that was chosen.
pub(crate) struct Rules(pub Option<HeaderKind>);

impl Target for Rules {
    fn name(&self) -> &'static str {
        "DDS"
    }

    fn formats(&self) -> &[Format] {
        format::formats()
    }

    fn usual_formats(&self, picture: Picture) -> Vec<PixelFormat> {
        match (picture.precision, picture.transparency) {
            (Precision::Eight, Transparency::Opaque) if picture.is_grey => {
                vec![PixelFormat::L8, PixelFormat::RGBA8]
            }
            (Precision::Eight, _) => vec![PixelFormat::RGBA8],
            (Precision::Sixteen, _) => vec![PixelFormat::RGBA16],
            (Precision::Float, _) => vec![PixelFormat::RGBA32F],
        }
    }

    /// These are what paint programs and engines alike take.
    fn is_substitute(&self, format: Format) -> bool {
        [PixelFormat::RGBA8, PixelFormat::RGBA16, PixelFormat::RGBA16F, PixelFormat::RGBA32F]
            .contains(&format.pixel_format())
    }

    /// Direct3D has no arrays or cubes of volumes.
    fn fit(&self, shape: Shape) -> Shape {
        let layers = if shape.depth() > 1 || self.0 == Some(HeaderKind::Legacy) { 1 } else { shape.layers() };
        shape.with_layers(layers).with_faces(if shape.depth() > 1 { 1 } else { shape.faces().min(6) })
    }

    fn check(&self, shape: Shape, format: Format) -> Result<()> {
        let size = shape.size();
        if shape.faces() > 1 && size.width() != size.height() {
            return Err(Error::request(format!("the faces of a cube are square, not {size}"))
                .with_remedy(Remedy::Resize));
        }
        header(shape, format, self.0, false).map(drop)
    }

    fn marks_premultiplied(&self, shape: Shape, format: Format) -> bool {
        header(shape, format, self.0, true).is_ok()
    }
}
