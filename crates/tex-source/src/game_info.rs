//! `gameinfo.txt`, read as `public/filesystem_init.cpp` of Source SDK 2013 reads it.

use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case};
use nom::character::complete::u32;
use nom::combinator::value;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::error::{Error, ErrorKind, Result};
use crate::keyvalues::KeyValues;
use crate::warning::Warning;

/// A game's title, and where it looks for files.
///
/// ```
/// use tex_source::{GameInfo, PathBase, PathKind};
///
/// let game = GameInfo::parse(br#"GameInfo {
///     game "My Mod"
///     FileSystem { SearchPaths { game+mod |gameinfo_path|custom/* } }
/// }"#)?;
/// let first = &game.search_paths()[0];
/// assert_eq!((first.base(), first.path(), first.kind()), (PathBase::GameInfo, "custom/*", PathKind::Wildcard));
/// # Ok::<(), tex_source::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GameInfo {
    title: Option<String>,
    search_paths: Vec<SearchPath>,
    warnings: Vec<Warning>,
}

impl GameInfo {
    /// Reads the file. Like the engine, it refuses one without `FileSystem` and `SearchPaths`.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let file = KeyValues::parse(bytes)?;
        let root = file.root().value().as_block();
        let Some(paths) = root.and_then(|root| root.block("FileSystem")?.block("SearchPaths")) else {
            let mut message = "there is no block `SearchPaths` in a block `FileSystem`".to_owned();
            if let Some(warning) = file.warnings().last() {
                message += &format!(" ({warning})");
            }
            return Err(Error::new(ErrorKind::Invalid, message));
        };
        let search_paths = paths
            .pairs()
            .iter()
            .filter(|pair| pair.holds_on_pc())
            .filter_map(|pair| Some(SearchPath::parse(pair.key(), pair.value().as_text()?)))
            .collect::<Result<_>>()?;
        let title = root.and_then(|root| root.text("game")).map(str::to_owned);
        Ok(Self { title, search_paths, warnings: file.warnings().to_vec() })
    }

    /// The game's name, from the key `game`.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The search paths of a PC, in order. The first that has a file wins. Materials, models and maps are
    /// sought on those that [have the role](SearchPath::has_role) `game`.
    pub fn search_paths(&self) -> &[SearchPath] {
        &self.search_paths
    }

    /// The faults that were passed over.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// The folder that a [`SearchPath`] starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathBase {
    /// The folder of the game's executable, which is usually the parent of the one with `gameinfo.txt`.
    Executable,
    /// The folder of `gameinfo.txt`.
    GameInfo,
    /// The folder of the Steam game with this number.
    SteamApp(u32),
    /// None: the path begins with a slash or a drive.
    Absolute,
}

/// What a [`SearchPath`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathKind {
    /// A folder.
    Folder,
    /// A VPK. See [`SearchPath::vpk_directory`].
    Vpk,
    /// A pattern with `*` or `?`. It stands for the folders and VPKs that match, sorted without regard to
    /// case, except those whose names begin with a dot.
    Wildcard,
}

/// One line of `SearchPaths`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SearchPath {
    roles: String,
    base: PathBase,
    path: String,
}

impl SearchPath {
    fn parse(roles: &str, location: &str) -> Result<Self> {
        let location = location.replace('\\', "/");
        let (path, base) = match base_token(&location) {
            Ok(found) => found,
            Err(_) if location.to_ascii_lowercase().starts_with("|appid_") => {
                let message = format!("the search path {location:?} must begin like `|appid_440|`");
                return Err(Error::new(ErrorKind::Invalid, message));
            }
            Err(_) if matches!(location.as_bytes(), [b'/', ..] | [_, b':', ..]) => {
                (&*location, PathBase::Absolute)
            }
            Err(_) => (&*location, PathBase::Executable),
        };
        // Joining a path that begins with a slash would discard the base.
        let path = if base == PathBase::Absolute { path } else { path.trim_start_matches('/') };
        Ok(Self { roles: roles.to_ascii_lowercase(), base, path: path.to_owned() })
    }

    /// What the path is searched for, in lower case: `game`, `mod`, `platform`, `game_lv` and so on.
    pub fn roles(&self) -> impl Iterator<Item = &str> {
        self.roles.split('+').map(str::trim_ascii)
    }

    /// Whether `role` is one of the [roles](Self::roles). Case is ignored.
    pub fn has_role(&self, role: &str) -> bool {
        self.roles().any(|own| own.eq_ignore_ascii_case(role))
    }

    /// The folder that the path starts from.
    pub fn base(&self) -> PathBase {
        self.base
    }

    /// The path from the base, with `/` between its parts. It keeps its case and any `.` or `..`, and can be empty.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What the path names.
    pub fn kind(&self) -> PathKind {
        if self.path.contains(['*', '?']) {
            PathKind::Wildcard
        } else if self.path.to_ascii_lowercase().ends_with(".vpk") {
            PathKind::Vpk
        } else {
            PathKind::Folder
        }
    }

    /// For `tf/tf2_misc.vpk`, the `tf/tf2_misc_dir.vpk` that it stands for if the VPK is in parts. A VPK in
    /// one file lies at [`path`](Self::path) itself. `None` if this is no VPK.
    pub fn vpk_directory(&self) -> Option<String> {
        if self.kind() != PathKind::Vpk {
            return None;
        }
        let (stem, extension) = self.path.rsplit_once('.')?;
        let suffix = if stem.to_ascii_lowercase().ends_with("_dir") { "" } else { "_dir" };
        Some(format!("{stem}{suffix}.{extension}"))
    }
}

fn base_token(location: &str) -> IResult<&str, PathBase, ()> {
    alt((
        value(PathBase::GameInfo, tag_no_case("|gameinfo_path|")),
        value(PathBase::Executable, tag_no_case("|all_source_engine_paths|")),
        delimited(tag_no_case("|appid_"), u32, tag("|")).map(PathBase::SteamApp),
    ))
    .parse(location)
}
