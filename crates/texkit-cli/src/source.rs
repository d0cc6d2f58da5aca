//! Reading an input, which may be a texture or a picture.

use std::fs;
use std::path::Path;

use texkit::picture::{Kind, Reader};
use texkit::{
    Container, Error, ErrorKind, Index, Limits, Precision, Remedy, Shape, Surface, Texture, TextureFile,
};

use crate::args::ReadArgs;
use crate::budget::{Budget, Loan};
use crate::failure::Failure;
use crate::names::extension;

pub enum Source {
    File(Box<TextureFile<'static>>),
    Picture(Texture<'static>),
}

/// Reads inputs under the limits and, in a batch, within its budget.
#[derive(Clone, Copy)]
pub struct Loader<'a> {
    limits: Limits,
    compressed_hdr: bool,
    budget: Option<&'a Budget>,
}

/// Keep this for as long as the input is worked on.
pub type Loans<'a> = [Option<Loan<'a>>; 2];

impl<'a> Loader<'a> {
    pub fn new(limits: Limits, args: ReadArgs) -> Self {
        Self { limits, compressed_hdr: args.vtf_compressed_hdr, budget: None }
    }

    pub fn within(self, budget: &'a Budget) -> Self {
        Self { budget: Some(budget), ..self }
    }

    pub fn bytes(self, path: &Path) -> Result<(Vec<u8>, Option<Loan<'a>>), Failure> {
        let failed = |cause| Failure::io("read", path, cause);
        let found = fs::metadata(path).map_err(failed)?;
        if found.is_dir() {
            return Err(Failure::usage("this is a folder, where a file is needed"));
        } else if !found.is_file() {
            return Err(Error::new(ErrorKind::NotThisFormat, "this is not an ordinary file").into());
        } else if found.len() > self.limits.texture_bytes() {
            let message = format!(
                "{} bytes in one file are over the limit of {}",
                found.len(),
                self.limits.texture_bytes()
            );
            return Err(Error::new(ErrorKind::Limit, message).with_remedy(Remedy::RaiseBufferLimit).into());
        }
        let loan = self.budget.map(|budget| budget.files.borrow(found.len()));
        Ok((fs::read(path).map_err(failed)?, loan))
    }

    pub fn texture(self, path: &Path) -> Result<(TextureFile<'static>, Loans<'a>), Failure> {
        let (bytes, file_loan) = self.bytes(path)?;
        let (file, pixel_loan) = self.parse(bytes, path)?;
        Ok((file, [file_loan, pixel_loan]))
    }

    pub fn any(self, path: &Path) -> Result<(Source, Loans<'a>), Failure> {
        let (bytes, file_loan) = self.bytes(path)?;
        let picture = Container::detect(&bytes).is_none().then(|| Reader::new(&bytes, self.limits));
        match picture {
            Some(Ok(reader)) => {
                let pixel_loan = self.budget.map(|budget| budget.pixels.borrow(reader.size().area() * 8));
                Ok((Source::Picture(reader.read()?), [file_loan, pixel_loan]))
            }
            Some(Err(error))
                if error.kind() != ErrorKind::NotThisFormat
                    || Kind::from_extension(extension(path)).is_some() =>
            {
                Err(error.into())
            }
            _ => self
                .parse(bytes, path)
                .map(|(file, pixel_loan)| (Source::File(Box::new(file)), [file_loan, pixel_loan])),
        }
    }

    fn parse(self, bytes: Vec<u8>, path: &Path) -> Result<(TextureFile<'static>, Option<Loan<'a>>), Failure> {
        let file = match TextureFile::parse_with_limits(bytes, self.limits)? {
            TextureFile::Vtf(mut vtf) if self.compressed_hdr && vtf.format().name() == "BGRA8888" => {
                vtf.read_as_compressed_hdr()?;
                vtf.into()
            }
            TextureFile::Stex(stex) => stex.with_extension_hint(extension(path))?.into(),
            file => file,
        };
        // Room for the decoded base levels, their mips and what is made of them.
        let decoded = file.textures().iter().map(|info| {
            let (shape, is_narrow) =
                (info.shape().with_mips(1), info.format().pixel_format().precision() == Precision::Eight);
            (shape.size().area() * if is_narrow { 8 } else { 32 }).saturating_mul(shape.surface_count())
        });
        let bytes = decoded.fold(0, u64::saturating_add);
        Ok((file, self.budget.map(|budget| budget.pixels.borrow(bytes))))
    }
}

impl Source {
    pub fn shapes(&self) -> Vec<Shape> {
        match self {
            Self::File(file) => file.textures().iter().map(|info| info.shape()).collect(),
            Self::Picture(texture) => vec![texture.shape()],
        }
    }

    pub fn texture(&self, number: u32) -> texkit::Result<Texture<'_>> {
        match self {
            Self::File(file) => file.texture(number),
            Self::Picture(texture) if number == 0 => Ok(texture.into()),
            Self::Picture(_) => {
                Err(Error::new(ErrorKind::Request, format!("there is no texture {number}, only texture 0")))
            }
        }
    }

    pub fn surface(&self, index: Index) -> texkit::Result<Surface<'_>> {
        match self {
            Self::File(file) => file.surface(index),
            Self::Picture(texture) => {
                self.texture(index.texture()).and_then(|_| texture.surface(index)).map(Surface::borrowed)
            }
        }
    }

    /// The first surface, as a picture to put somewhere else.
    pub fn into_first_surface(self) -> texkit::Result<Surface<'static>> {
        match self {
            Self::File(file) => file.surface(Index::default()).map(Surface::into_owned),
            Self::Picture(texture) => Ok(texture.into_surfaces().swap_remove(0)),
        }
    }

    /// The bytes of a texture file. A picture's are not kept.
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::File(file) => file.as_bytes(),
            Self::Picture(_) => &[],
        }
    }

    pub fn warnings(&self) -> &[texkit::Warning] {
        match self {
            Self::File(file) => file.warnings(),
            Self::Picture(_) => &[],
        }
    }
}
