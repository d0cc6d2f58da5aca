//! Where the inputs of a job are.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use tex_archive::NameEncoding;
use texkit::Limits;
use texkit::paint::Stated;

use crate::input::{
    Asset, GamePath, InputFilter, Listing, Loader, Mount, NamedMounts, Opener, Root, Search, Wanted,
    is_source_file,
};
use crate::report::Result;
use crate::role::{GameContent, GameUsers, Surroundings};
use crate::system::{FileId, Files, Key, Memory, disk};

/// What a job reads: files, folders, archives or bytes in memory, and the limits on them.
///
/// Content tells what a file is. Folders are searched through links, in the order of their names. An archive goes
/// wherever a folder does, and a path may lead through one: `pak01_dir.vpk/materials/brick.vtf`.
#[derive(Clone, Debug)]
pub struct Store {
    named: Vec<Named>,
    pub(crate) files: Files,
    pub(crate) loader: Loader,
    pub(super) filter: InputFilter,
    enters_archives: bool,
    /// Whether the names are a Source game's search paths, of which the first that has a file wins.
    is_layered: bool,
    entry_limit: u64,
    pub(crate) name_encoding: NameEncoding,
    pub(crate) is_raw: bool,
    bases: Vec<PathBuf>,
    pub(crate) stated: Stated,
    /// What the names stand for. It is found out when a job is planned, after all the setters.
    opened: OnceLock<(Vec<Root>, Opener)>,
    /// What a catalog has found already, so that no job searches again.
    pub(super) known: Option<Known>,
}

#[derive(Clone, Debug)]
enum Named {
    Path(PathBuf),
    Bytes(Asset),
}

/// Some of the files of a game that has been searched.
#[derive(Clone)]
pub(super) struct Known {
    pub game: Arc<Game>,
    /// The positions in the listing of the files that jobs work on, in order.
    pub taken: Arc<[usize]>,
    /// Whether the store's present filter has chosen them.
    pub is_filtered: bool,
}

impl std::fmt::Debug for Known {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} files", self.taken.len())
    }
}

/// All that is found out once about a game.
pub(super) struct Game {
    pub listing: Listing,
    users: OnceLock<GameUsers>,
    content: OnceLock<GameContent>,
}

impl From<Listing> for Game {
    fn from(listing: Listing) -> Self {
        Self { listing, users: OnceLock::new(), content: OnceLock::new() }
    }
}

impl<P: Into<PathBuf>> From<P> for Store {
    fn from(path: P) -> Self {
        Self::at(path)
    }
}

impl Store {
    /// A file, or a folder or an archive to search.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self::at_all([path])
    }

    /// Several files, folders and archives.
    pub fn at_all(paths: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        Self::of(paths.into_iter().map(|path| Named::Path(path.into())).collect())
    }

    /// Files in memory, each with a relative path. For folders, see [`Self::on`].
    pub fn in_memory(files: impl IntoIterator<Item = (impl AsRef<Path>, impl Into<Arc<[u8]>>)>) -> Self {
        let named =
            files.into_iter().map(|(path, bytes)| Named::Bytes(Asset::of_bytes(path.as_ref(), bytes.into())));
        Self::of(named.collect()).on(&Memory::new())
    }

    fn of(named: Vec<Named>) -> Self {
        Self {
            named,
            files: disk(),
            loader: Loader::default(),
            filter: InputFilter::default(),
            enters_archives: false,
            is_layered: false,
            entry_limit: tex_archive::Limits::default().entries(),
            name_encoding: NameEncoding::default(),
            is_raw: false,
            bases: Vec::new(),
            stated: Stated::default(),
            opened: OnceLock::new(),
            known: None,
        }
    }

    /// Looks for its paths in `memory`, and not on the disk.
    #[must_use]
    pub fn on(self, memory: &Memory) -> Self {
        self.on_files(memory.files())
    }

    /// A store with the same settings, of other files, folders and archives.
    #[must_use]
    pub fn with_paths(&self, paths: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        let named = paths.into_iter().map(|path| Named::Path(path.into())).collect();
        Self { named, is_layered: false, ..self.afresh() }
    }

    /// Takes the names for a Source game's search paths, so that it finds only what the game would load.
    #[cfg(feature = "computer")]
    pub(crate) fn as_search_paths(&self) -> Self {
        Self { is_layered: true, ..self.clone() }
    }

    pub(crate) fn on_files(self, files: Files) -> Self {
        Self { files, ..self }
    }

    /// Sets the limits on what is read and built. They also bound the memory that a run's threads hold together.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.loader.limits = limits;
        self
    }

    /// Reads a BGRA8888 VTF as Valve's compressed HDR, which no flag tells apart. New VTFs are then written so.
    #[must_use]
    pub fn with_vtf_compressed_hdr(mut self, reads_compressed_hdr: bool) -> Self {
        self.loader.reads_compressed_hdr = reads_compressed_hdr;
        self
    }

    /// Takes only some of the files.
    #[must_use]
    pub fn with_filter(self, filter: InputFilter) -> Self {
        Self { filter, known: self.known.map(|known| Known { is_filtered: false, ..known }), ..self }
    }

    setters! {
        /// Also enters the archives that a search meets. Otherwise it passes over them, and only counts them.
        with_archives, enters_archives: bool;
        /// Sets the most entries of an archive, with those of the archives inside it. The default is `tex_archive`'s.
        with_entry_limit, entry_limit: u64;
        /// Says how to read the names of entries that are not UTF-8. Either way, a mod gets the bytes that they have.
        with_name_encoding, name_encoding: NameEncoding;
        /// Works out no role, so that pictures have the stored values, and no mask is split off or joined.
        with_raw, is_raw: bool;
        /// Names further folders, archives or games whose materials count, but which are no inputs.
        with_bases, bases: Vec<PathBuf>;
        /// Says outright what the textures are for.
        with_stated, stated: Stated;
    }

    fn opened(&self) -> &(Vec<Root>, Opener) {
        self.opened.get_or_init(|| {
            let limits = tex_archive::Limits::default().with_entries(self.entry_limit);
            let opener =
                Opener::new(limits.with_entry_bytes(self.loader.limits.texture_bytes()), self.name_encoding);
            let mut mounts = NamedMounts::new(&opener);
            let root = |named: &Named| match named {
                Named::Path(path) => mounts.root_at(&self.files, path),
                Named::Bytes(asset) => Root::of(asset.clone(), &opener),
            };
            (self.named.iter().map(root).collect(), opener)
        })
    }

    /// What each name stands for.
    pub(crate) fn roots(&self) -> &[Root] {
        &self.opened().0
    }

    /// The file, if the store is a single one and not something to search.
    pub(crate) fn single(&self) -> Option<&Asset> {
        if let [root] = self.roots() { root.file() } else { None }
    }

    /// The innermost archive that the store is or leads into, if it has only one name.
    pub(crate) fn only_mount(&self) -> Option<&Arc<Mount>> {
        if let [root] = self.roots() { root.mount() } else { None }
    }

    /// Whether it stands for the items of a catalog.
    pub(crate) fn is_of_catalog(&self) -> bool {
        self.known.is_some()
    }

    /// The same store, with nothing remembered of its files.
    pub(crate) fn afresh(&self) -> Self {
        Self { opened: OnceLock::new(), known: None, ..self.clone() }
    }

    /// A store for each thing that was named. A store that a catalog gave is not split.
    pub(crate) fn each_alone(&self) -> Vec<Self> {
        if self.is_of_catalog() {
            return vec![self.clone()];
        }
        let rest = Self { named: Vec::new(), ..self.afresh() };
        self.named.iter().map(|named| Self { named: vec![named.clone()], ..rest.clone() }).collect()
    }

    /// The paths that it was made from.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.named.iter().filter_map(|named| match named {
            Named::Path(path) => Some(&**path),
            Named::Bytes(_) => None,
        })
    }

    /// The files and folders that it was made from, for another search to leave out.
    pub(crate) fn ids(&self) -> impl Iterator<Item = FileId> {
        self.paths().filter_map(|path| self.files.id(path))
    }

    /// Finds the `wanted` files. It leaves out the folders and archives to `skip`, unless they were named themselves.
    pub(super) fn search(&self, wanted: Wanted, skip: Vec<FileId>) -> Game {
        let (roots, opener) = self.opened();
        // One search path may lie in another, as `custom/skin` does.
        let skip = skip.into_iter().chain(self.ids().filter(|_| self.is_layered)).collect();
        let enters_archives = self.enters_archives() && !self.is_layered;
        let mut listing = Search { wanted, skip, enters_archives, opener }.run(roots);
        if self.is_layered {
            [&mut listing.assets, &mut listing.materials, &mut listing.models_and_maps]
                .into_iter()
                .for_each(remove_unloaded);
        }
        if wanted == Wanted::Files { listing.into() } else { listing.with_imports(!self.is_raw).into() }
    }

    pub(crate) fn enters_archives(&self) -> bool {
        self.enters_archives || !self.filter.users.is_empty()
    }

    /// The Source files of `game` and around it. They are listed when first asked for.
    pub(super) fn content_of<'g>(&self, game: &'g Game) -> &'g GameContent {
        game.content.get_or_init(|| {
            let (inputs, opener) = self.opened();
            GameContent::of(&Surroundings {
                listing: &game.listing,
                inputs,
                bases: &self.base_roots(),
                opener,
            })
        })
    }

    /// Fails if it names one file or folder, and that is not there. One among several fails by itself.
    pub(crate) fn check_exists(&self) -> Result<()> {
        self.single().map_or(Ok(()), Asset::check_exists)
    }

    /// Fails unless every base is there.
    pub(super) fn check_bases(&self) -> Result<()> {
        self.base_roots().iter().filter_map(Root::file).try_for_each(Asset::check_exists)
    }

    fn base_roots(&self) -> Vec<Root> {
        self.bases.iter().map(|path| Root::at(&self.files, path, &self.opened().1)).collect()
    }

    /// What the other files of `game`, which this store has found, say of its textures. They are read when first asked for.
    pub(super) fn users_of<'g>(&self, game: &'g Game) -> &'g GameUsers {
        // Reading takes all threads, so no lock may be held meanwhile.
        game.users.get().unwrap_or_else(|| {
            let (inputs, opener) = self.opened();
            let users = GameUsers::of(&Surroundings {
                listing: &game.listing,
                inputs,
                bases: &self.base_roots(),
                opener,
            });
            game.users.get_or_init(|| users)
        })
    }
}

/// Removes the `files` of a Source game's search paths that it would not load: those outside their top folder,
/// and those that an earlier search path has too.
fn remove_unloaded(files: &mut Vec<Asset>) {
    let mut seen = HashSet::new();
    files.retain(|file| {
        let path = file.relative();
        let is_in_place = GamePath::starting_at_top(&path).is_some();
        is_in_place && is_source_file(&path) && seen.insert(Key::in_any_case(&path))
    });
}
