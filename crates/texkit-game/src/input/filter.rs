//! Choosing among the files that a search finds.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};
use texkit::{Container, Format, PixelFormat};

use super::asset::Asset;
use super::load::Loader;
use crate::report::{Error, Result};

/// Chooses among the files that a search finds. The default takes all.
///
/// A glob matches the whole relative path in any letter case, and its `*` goes past folders too.
#[derive(Clone, Debug, Default)]
pub struct InputFilter {
    only: Vec<GlobMatcher>,
    excluded: Vec<GlobMatcher>,
    format_names: Vec<String>,
    /// The catalog applies these, since it takes the whole game to tell.
    pub(crate) users: Vec<PathBuf>,
}

impl InputFilter {
    /// Takes only the files that match this glob, or another that was given so.
    ///
    /// # Errors
    /// It is no glob.
    pub fn only(mut self, glob: &str) -> Result<Self> {
        self.only.push(matcher(glob)?);
        Ok(self)
    }

    /// Leaves out the files that match this glob.
    ///
    /// # Errors
    /// It is no glob.
    pub fn exclude(mut self, glob: &str) -> Result<Self> {
        self.excluded.push(matcher(glob)?);
        Ok(self)
    }

    /// Takes only the files with a texture in this pixel format, or in another that was given so.
    /// The name is a container's own or a common one.
    ///
    /// # Errors
    /// No container has a format of this name.
    pub fn only_format(mut self, name: &str) -> Result<Self> {
        if !Container::all()
            .any(|container| container.formats().iter().any(|&format| is_named(format, container, name)))
        {
            return Err(Error::request(format!("no container has a format {name:?}")));
        }
        self.format_names.push(name.into());
        Ok(self)
    }

    /// Takes only the textures of the Source model, material or map with this path in the game, or of another that
    /// was given so. The search then enters archives, since a game keeps such files in several.
    #[must_use]
    pub fn used_by(mut self, path: impl Into<PathBuf>) -> Self {
        self.users.push(path.into());
        self
    }

    pub(crate) fn takes_all(&self) -> bool {
        self.only.is_empty()
            && self.excluded.is_empty()
            && self.format_names.is_empty()
            && self.users.is_empty()
    }

    /// Whether it takes `asset`, which may also go by the path of its `source`.
    pub(crate) fn takes(&self, asset: &Asset, source: Option<&Path>, loader: Loader) -> bool {
        if self.takes_all() {
            return true;
        }
        let relative = asset.relative();
        let matches =
            |glob: &GlobMatcher| source.into_iter().chain([&*relative]).any(|path| glob.is_match(path));
        (self.only.is_empty() || self.only.iter().any(matches))
            && !self.excluded.iter().any(matches)
            && (self.format_names.is_empty() || self.has_format(asset, loader))
    }

    /// A texture that cannot be read may have the format, so it is taken and fails with the reason.
    fn has_format(&self, asset: &Asset, loader: Loader) -> bool {
        let Some(container) = Container::detect(&asset.head()) else { return false };
        let is_wanted = |format| self.format_names.iter().any(|name| is_named(format, container, name));
        loader
            .headers(asset)
            .map_or(true, |headers| headers.textures().iter().any(|info| is_wanted(info.format())))
    }
}

fn matcher(glob: &str) -> Result<GlobMatcher> {
    let built = GlobBuilder::new(glob.trim_start_matches("./")).case_insensitive(true).build();
    built.map(|glob| glob.compile_matcher()).map_err(|error| Error::request(error.to_string()))
}

/// A common name also stands for the variants of its codec, such as DXT1 with and without alpha.
fn is_named(format: Format, container: Container, name: &str) -> bool {
    let own = format.pixel_format();
    let is_common = |(common, pixels): (&str, PixelFormat)| {
        common.eq_ignore_ascii_case(name)
            && (pixels == own || pixels.codec().is_some() && pixels.codec() == own.codec())
    };
    [format.name(), &format.to_string()].iter().any(|own| own.eq_ignore_ascii_case(name))
        || PixelFormat::common_names().any(is_common)
        || container.format_named(name).is_ok_and(|named| named == format)
}
