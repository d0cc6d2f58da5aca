//! Reading an input, which may be a texture or a picture.

use std::path::Path;

use texkit::picture::{Kind, Reader};
use texkit::{
    Container, ErrorKind, Format, Index, Limits, Precision, Shape, Surface, Texture, TextureFile,
    TextureInfo, TextureReader,
};

use crate::budget::{Budget, Pool, Reservation};
use crate::names::extension;
use crate::store::asset::{Asset, ReadSeek};
use crate::{Error, Remedy, Result};

/// Reads inputs under the limits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Loader {
    pub limits: Limits,
    pub reads_compressed_hdr: bool,
}

/// A texture file of which only the headers have been read.
pub type Headers = TextureReader<Box<dyn ReadSeek>>;

/// A share of the budget. Keep it for as long as the input is worked on.
pub type Held<'a> = [Reservation<'a>; 2];

impl Loader {
    /// The number of the asset's bytes, if it may be read whole.
    pub fn length(self, asset: &Asset) -> Result<u64> {
        let (length, limit) = (asset.length()?, self.limits.texture_bytes());
        if length > limit {
            let message = format!("{length} bytes in one file are over the limit of {limit}");
            return Err(Error::new(ErrorKind::Limit, message)
                .with_remedy(Remedy::Texture(texkit::Remedy::RaiseBufferLimit)));
        }
        Ok(length)
    }

    pub fn bytes(self, asset: &Asset) -> Result<Vec<u8>> {
        self.length(asset).and_then(|_| asset.read())
    }

    /// Reads the headers alone.
    pub fn headers(self, asset: &Asset) -> Result<Headers> {
        let opened = TextureFile::open_with_limits(asset.open()?, self.limits).and_then(|headers| {
            let mut headers = headers.with_extension_hint(extension(&asset.path))?;
            if self.reads_compressed_hdr
                && may_be_compressed_hdr(Container::detect(headers.magic()), headers.format())
            {
                headers.read_as_compressed_hdr()?;
            }
            Ok(headers)
        });
        opened.map_err(|error| asset.blame(error))
    }

    pub fn texture(self, asset: &Asset) -> Result<TextureFile<'static>> {
        self.parse(self.bytes(asset)?, &asset.path)
    }

    pub fn texture_within<'a>(
        self,
        asset: &Asset,
        budget: &'a Budget,
    ) -> Result<(TextureFile<'static>, Held<'a>)> {
        let (bytes, for_file) = self.bytes_within(asset, budget)?;
        let file = self.parse(bytes, &asset.path)?;
        let for_pixels = budget.pixels.reserve(working_bytes(&file));
        Ok((file, [for_file, for_pixels]))
    }

    pub fn any_within<'a>(self, asset: &Asset, budget: &'a Budget) -> Result<(Input, Held<'a>)> {
        let (bytes, for_file) = self.bytes_within(asset, budget)?;
        let (input, for_pixels) = self.parse_any(bytes, asset, &budget.pixels)?;
        Ok((input, [for_file, for_pixels]))
    }

    fn bytes_within<'a>(self, asset: &Asset, budget: &'a Budget) -> Result<(Vec<u8>, Reservation<'a>)> {
        let length = self.length(asset)?;
        let reserved = budget.files.reserve(length);
        Ok((asset.read_in_parallel(length, self.limits)?, reserved))
    }

    /// Reads a texture or a picture, and reserves room for its pixels in `pool` before decoding any.
    pub fn any_from<'a>(self, asset: &Asset, pool: &'a Pool) -> Result<(Input, Reservation<'a>)> {
        self.parse_any(self.bytes(asset)?, asset, pool)
    }

    fn parse_any<'a>(
        self,
        bytes: Vec<u8>,
        asset: &Asset,
        pool: &'a Pool,
    ) -> Result<(Input, Reservation<'a>)> {
        let claims_picture = Kind::from_extension(extension(&asset.path)).is_some();
        match Container::detect(&bytes).is_none().then(|| Reader::new(&bytes, self.limits)) {
            Some(Ok(reader)) => {
                let reserved = pool.reserve(reader.size().area() * 8);
                let (texture, warnings) = Reader::read_owned(bytes, self.limits)?;
                Ok((Input::Picture(texture, warnings), reserved))
            }
            Some(Err(error)) if error.kind() != ErrorKind::NotThisFormat || claims_picture => {
                Err(error.into())
            }
            _ => {
                let file = self.parse(bytes, &asset.path)?;
                let reserved = pool.reserve(working_bytes(&file));
                Ok((Input::File(Box::new(file)), reserved))
            }
        }
    }

    /// Reads one of a few inputs that a task needs at once, with only the limits to bound it.
    pub fn any(self, asset: &Asset) -> Result<Input> {
        Ok(self.any_from(asset, &Budget::new(self.limits).pixels)?.0)
    }

    fn parse(self, bytes: Vec<u8>, path: &Path) -> Result<TextureFile<'static>> {
        let mut file = match TextureFile::parse_with_limits(bytes, self.limits)? {
            TextureFile::Stex(stex) => stex.with_extension_hint(extension(path))?.into(),
            file => file,
        };
        if self.reads_compressed_hdr {
            read_as_compressed_hdr(&mut file)?;
        }
        Ok(file)
    }
}

fn may_be_compressed_hdr(container: Option<Container>, format: Format) -> bool {
    container == Some(Container::Vtf) && format.name() == "BGRA8888"
}

/// Only a material tells that a BGRA8888 VTF has Valve's compressed HDR, but Valve's tools put it in the name too.
pub fn is_named_as_compressed_hdr(asset: &Asset, format: Format) -> bool {
    let name = asset.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    format.name() == "BGRA8888" && name.contains("hdr")
}

/// Leaves any other file than a BGRA8888 VTF as it is.
pub fn read_as_compressed_hdr(file: &mut TextureFile<'_>) -> Result<()> {
    let applies = may_be_compressed_hdr(Some(file.container()), file.format());
    match file {
        TextureFile::Vtf(vtf) if applies => Ok(vtf.read_as_compressed_hdr()?),
        _ => Ok(()),
    }
}

/// Room for the decoded base levels, their mips and what is made of them.
pub fn working_bytes(file: &TextureFile<'_>) -> u64 {
    let decoded = file.textures().iter().map(|info| {
        let shape = info.shape().with_mips(1);
        let pixel_bytes = if info.format().pixel_format().precision() == Precision::Eight { 8 } else { 32 };
        (shape.size().area() * pixel_bytes).saturating_mul(shape.surface_count())
    });
    decoded.fold(0, u64::saturating_add)
}

pub fn shapes(textures: &[TextureInfo]) -> Vec<Shape> {
    textures.iter().map(TextureInfo::shape).collect()
}

/// An input that has been read.
pub enum Input {
    File(Box<TextureFile<'static>>),
    Picture(Texture<'static>, Vec<texkit::Warning>),
}

impl Input {
    pub fn shapes(&self) -> Vec<Shape> {
        match self {
            Self::File(file) => shapes(file.textures()),
            Self::Picture(texture, _) => vec![texture.shape()],
        }
    }

    pub fn texture(&self, number: u32) -> Result<Texture<'_>> {
        match self {
            Self::File(file) => Ok(file.texture(number)?),
            Self::Picture(texture, _) => check_picture_number(number).map(|()| texture.into()),
        }
    }

    pub fn surface(&self, index: Index) -> Result<Surface<'_>> {
        match self {
            Self::File(file) => Ok(file.surface(index)?),
            Self::Picture(texture, _) => {
                check_picture_number(index.texture())?;
                Ok(texture.surface(index)?.borrowed())
            }
        }
    }

    /// The first surface, and the levels under it.
    pub fn into_first_chain(self) -> Result<Vec<Surface<'static>>> {
        match self {
            Self::Picture(texture, _) => Ok(texture.into_surfaces().into_iter().take(1).collect()),
            Self::File(file) => {
                // The levels of a volume blend its slices, so they belong to none of them.
                let levels = if file.shape().depth() > 1 { 1 } else { file.shape().mips() };
                let chain = file.surfaces_at((0..levels).map(|mip| Index::default().with_mip(mip)));
                chain.map(|loaded| Ok(loaded?.1.into_owned())).collect()
            }
        }
    }

    /// The first picture of each layer.
    pub fn into_frames(self) -> Result<Vec<Surface<'static>>> {
        match self {
            Self::Picture(texture, _) => Ok(texture.into_surfaces()),
            Self::File(file) => {
                let frames = (0..file.shape().layers()).map(|layer| Index::default().with_layer(layer));
                file.surfaces_at(frames).map(|loaded| Ok(loaded?.1.into_owned())).collect()
            }
        }
    }

    pub fn container(&self) -> Option<Container> {
        match self {
            Self::File(file) => Some(file.container()),
            Self::Picture(..) => None,
        }
    }

    pub fn warnings(&self) -> &[texkit::Warning] {
        match self {
            Self::File(file) => file.warnings(),
            Self::Picture(_, warnings) => warnings,
        }
    }
}

fn check_picture_number(number: u32) -> Result<()> {
    if number == 0 {
        Ok(())
    } else {
        Err(Error::request(format!("there is no texture {number}, only texture 0")))
    }
}
