//! The places on a computer from which a search for games starts.

use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

use crate::report::{Error, Result};
use crate::system::{Files, disk};

/// A user's computer: its home folder, its Steam libraries, and the list of the games that were opened on it.
///
/// ```no_run
/// use texkit_game::{Computer, Store};
///
/// let computer = Computer::this()?;
/// let game = computer.open(Store::at_all(&computer.steam_games()[0].paths))?;
/// let game = computer.start_painting(&game, &computer.propose_folder(&game))?;
/// # Ok::<(), texkit_game::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Computer {
    pub(super) files: Files,
    pub(super) home: PathBuf,
    /// texkit's own folder of settings.
    pub(super) config: PathBuf,
    pub(super) steam_folders: Vec<PathBuf>,
}

/// A game that can be opened.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FoundGame {
    /// Its name, for the user.
    pub title: String,
    /// What to open.
    pub paths: Vec<PathBuf>,
    /// `Source` or `Godot`, if a look at its top folders tells.
    pub engine: Option<&'static str>,
}

impl Computer {
    /// The one that this program runs on. It writes nothing.
    ///
    /// # Errors
    /// The user has no home folder.
    pub fn this() -> Result<Self> {
        let folders = etcetera::choose_base_strategy().map_err(|cause| Error::request(cause.to_string()))?;
        let steams = steamlocate::locate_all().unwrap_or_default();
        let computer = Self::new(folders.home_dir(), folders.config_dir().join("texkit"));
        Ok(computer.with_steam_folders(steams.iter().map(|steam| steam.path().into()).collect()))
    }

    /// One with no Steam, whose list of recent games is kept in the folder `config`.
    pub fn new(home: impl Into<PathBuf>, config: impl Into<PathBuf>) -> Self {
        Self { files: disk(), home: home.into(), config: config.into(), steam_folders: Vec::new() }
    }

    setters! {
        /// Names the folders that Steam is installed in.
        with_steam_folders, steam_folders: Vec<PathBuf>;
    }
}

/// The last name in `path`, or all of it if it is a root.
pub fn last_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
