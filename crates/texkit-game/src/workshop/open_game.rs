//! A game that a front end shows.

use std::path::PathBuf;
use std::sync::Arc;

use super::bench::Workshop;
use crate::catalog::Catalog;

/// A game that has been searched, with its [`Workshop`] once it has one.
#[derive(Clone, Debug)]
pub struct OpenGame {
    pub(crate) title: String,
    /// What the user has opened, in full.
    pub(crate) paths: Vec<PathBuf>,
    /// The folder of the `gameinfo.txt` whose search paths were opened.
    pub(crate) source_game: Option<PathBuf>,
    pub(crate) catalog: Catalog,
    pub(crate) workshop: Option<Arc<Workshop>>,
}

impl OpenGame {
    fn at(paths: Vec<PathBuf>, catalog: Catalog) -> Self {
        let names = paths.iter().map(|path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy());
        let title = names.collect::<Vec<_>>().join(", ");
        Self { title, paths, source_game: None, catalog, workshop: None }
    }

    /// Its name, for the user.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// What was opened. It is empty for files in memory.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The folder of its `gameinfo.txt`, if it was opened with all its search paths.
    pub fn source_game(&self) -> Option<&std::path::Path> {
        self.source_game.as_deref()
    }

    /// Its textures.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// What paints it, if it has a place for its pictures.
    pub fn workshop(&self) -> Option<&Workshop> {
        self.workshop.as_deref()
    }
}

impl From<Catalog> for OpenGame {
    fn from(catalog: Catalog) -> Self {
        Self::at(catalog.searched().paths().map(PathBuf::from).collect(), catalog)
    }
}

impl From<Workshop> for OpenGame {
    fn from(workshop: Workshop) -> Self {
        let browsed = Self::at(workshop.inputs().into(), workshop.catalog().clone());
        Self { workshop: Some(workshop.into()), ..browsed }
    }
}
