//! What kind of file an output is.

use std::io::Write;
use std::path::Path;

use texkit::picture::{Kind, Writer};
use texkit::{Container, Options, Surface, TextureFile, Warning};

use crate::args::ContainerArgs;
use crate::failure::Failure;
use crate::text::shown;
use crate::{hints, names};

#[derive(Clone, Copy, PartialEq)]
pub enum Destination {
    Picture(Kind),
    Texture(Target),
}

/// A container, with the extension that chose it: Godot's tell the kind of texture.
#[derive(Clone, Copy, PartialEq)]
pub struct Target {
    pub container: Container,
    pub extension: &'static str,
}

impl Destination {
    /// Takes an extension in any letter case, with or without its dot.
    pub fn from_extension(extension: &str) -> Result<Self, String> {
        let bare = extension.trim_start_matches('.');
        let mut targets = Container::all().flat_map(|container| {
            container.extensions().iter().map(move |extension| Target { container, extension })
        });
        let target = targets.find(|target| target.extension.eq_ignore_ascii_case(bare)).map(Self::Texture);
        target.or(Kind::from_extension(bare).map(Self::Picture)).ok_or_else(|| {
            let known: Vec<_> = Container::all()
                .map(Container::name)
                .chain(Kind::all().map(|kind| kind.extensions()[0]))
                .collect();
            format!("expected one of {}", known.join(", "))
        })
    }

    pub fn of_path(path: &Path) -> Result<Self, Failure> {
        Self::from_extension(names::extension(path)).map_err(|expected| {
            Failure::usage(format!(
                "the extension of {} does not tell what to write: {expected}",
                shown(path)
            ))
        })
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Picture(kind) => kind.extensions()[0],
            Self::Texture(target) => target.extension,
        }
    }

    /// Writes one surface as a file of its own.
    pub fn write(
        self,
        surface: &Surface<'_>,
        exposure: Option<f32>,
        options: &Options,
        out: &mut dyn Write,
    ) -> texkit::Result<Vec<Warning>> {
        match self {
            Self::Picture(kind) => Writer::new(kind).with_exposure(exposure).write(surface, out),
            Self::Texture(target) => {
                let file = ContainerArgs::default().builder(target).build(surface.borrowed(), options)?;
                out.write_all(file.as_bytes())?;
                Ok(file.warnings().to_vec())
            }
        }
    }
}

impl Target {
    /// What `file` is now.
    pub fn of(file: &TextureFile<'_>) -> Self {
        let container = file.container();
        let extension = match file {
            TextureFile::Stex(stex) => stex.kind().extension(stex.generation()).unwrap_or(container.name()),
            _ => container.name(),
        };
        Self { container, extension }
    }

    /// Refuses options that make no sense for this container.
    pub fn check(self, format: Option<&str>, containers: &ContainerArgs) -> Result<(), Failure> {
        containers.check(Some(self.container))?;
        format.map_or(Ok(()), |name| hints::check_format_name(name, self.container))
    }
}
