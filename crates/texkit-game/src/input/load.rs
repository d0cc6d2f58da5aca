//! Reading an input, which may be a texture or a picture.

use std::path::Path;

use texkit::paint::{self, AnyFile};
use texkit::picture::{Kind, Reader};
use texkit::{Container, ErrorKind, Limits, Precision, TextureFile, TextureReader};

use super::asset::Asset;
use super::budget::{Budget, Pool, Reservation};
use crate::report::{Error, Remedy, Result};
use crate::system::ReadSeek;
use crate::system::paths::extension;

/// Reads inputs under the limits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Loader {
    pub limits: Limits,
    pub reads_compressed_hdr: bool,
}

/// A texture file of which only the headers have been read.
pub type Headers = TextureReader<Box<dyn ReadSeek>>;

/// A share of the budget. Keep it for as long as the input is worked on.
pub type Share<'a> = [Reservation<'a>; 2];

impl Loader {
    /// The number of the asset's bytes, if it may be read whole.
    pub fn length(self, asset: &Asset) -> Result<u64> {
        let length = asset.length()?;
        let limit = self.limits.texture_bytes();
        if length > limit {
            let message = format!("{length} bytes in one file are over the limit of {limit}");
            return Err(Error::new(ErrorKind::Limit, message)
                .with_remedy(Remedy::Texture(texkit::Remedy::RaiseBufferLimit)));
        }
        Ok(length)
    }

    pub fn bytes(self, asset: &Asset) -> Result<Vec<u8>> {
        self.length(asset)?;
        asset.read()
    }

    /// Reads the headers alone.
    pub fn headers(self, asset: &Asset) -> Result<Headers> {
        let open = |reader| {
            let mut headers = TextureFile::open_with_limits(reader, self.limits)?
                .with_extension_hint(extension(&asset.path))?;
            let may_be_hdr = |container| paint::may_be_compressed_hdr(container, headers.format());
            if self.reads_compressed_hdr && Container::detect(headers.magic()).is_some_and(may_be_hdr) {
                headers.read_as(texkit::vtf::COMPRESSED_HDR)?;
            }
            Ok(headers)
        };
        open(asset.open()?).map_err(|error| asset.blame(error))
    }

    pub fn texture(self, asset: &Asset) -> Result<TextureFile<'static>> {
        self.parse_texture(self.bytes(asset)?, &asset.path)
    }

    /// Waits until `budget` has room for the file and for its pixels.
    pub fn texture_within<'a>(
        self,
        asset: &Asset,
        budget: &'a Budget,
    ) -> Result<(TextureFile<'static>, Share<'a>)> {
        let for_file = budget.files.reserve(self.length(asset)?);
        let file = self.parse_texture(asset.read()?, &asset.path)?;
        let for_pixels = budget.pixels.reserve(working_bytes(&file));
        Ok((file, [for_file, for_pixels]))
    }

    /// Like [`Self::texture_within`], for a texture or a picture.
    pub fn any_within<'a>(self, asset: &Asset, budget: &'a Budget) -> Result<(AnyFile, Share<'a>)> {
        let for_file = budget.files.reserve(self.length(asset)?);
        let (file, for_pixels) = self.parse_any(asset.read()?, &asset.path, &budget.pixels)?;
        Ok((file, [for_file, for_pixels]))
    }

    /// Reads a task's further input, such as a painted picture, once `budget` has room for it.
    pub fn further_input<'a>(self, asset: &Asset, budget: &'a Budget) -> Result<(AnyFile, Reservation<'a>)> {
        self.parse_any(self.bytes(asset)?, &asset.path, &budget.pictures)
    }

    /// The size of a picture, from its header.
    pub fn picture_size(self, asset: &Asset) -> Result<texkit::Size> {
        Ok(Reader::new(&self.bytes(asset)?, self.limits)?.size())
    }

    /// Reads one of a few inputs that a task needs at once, with only the limits to bound it.
    pub fn any(self, asset: &Asset) -> Result<AnyFile> {
        Ok(self.further_input(asset, &Budget::new(self.limits))?.0)
    }

    /// Reserves room for the pixels in `pool` before it decodes any.
    fn parse_any<'a>(
        self,
        bytes: Vec<u8>,
        path: &Path,
        pool: &'a Pool,
    ) -> Result<(AnyFile, Reservation<'a>)> {
        if Container::detect(&bytes).is_none() {
            let claims_picture = Kind::from_extension(extension(path)).is_some();
            match Reader::new(&bytes, self.limits) {
                Ok(reader) => {
                    let kind = reader.kind();
                    let may_have_floats = matches!(kind, Kind::Exr | Kind::Hdr | Kind::Tiff);
                    let reserved = pool.reserve(reader.size().area() * if may_have_floats { 32 } else { 8 });
                    let (frames, warnings) = reader.read()?;
                    return Ok((AnyFile::Picture { frames, kind, warnings }, reserved));
                }
                Err(error) if error.kind() != ErrorKind::NotThisFormat || claims_picture => {
                    return Err(error.into());
                }
                // Parsing it as a texture gives the error that names what it looks like.
                Err(_) => {}
            }
        }
        let file = self.parse_texture(bytes, path)?;
        let reserved = pool.reserve(working_bytes(&file));
        Ok((AnyFile::Texture(file.into()), reserved))
    }

    fn parse_texture(self, bytes: Vec<u8>, path: &Path) -> Result<TextureFile<'static>> {
        let mut file = match TextureFile::parse_with_limits(bytes, self.limits)? {
            TextureFile::Stex(stex) => stex.with_extension_hint(extension(path))?.into(),
            file => file,
        };
        if self.reads_compressed_hdr {
            paint::read_as_compressed_hdr(&mut file)?;
        }
        Ok(file)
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
