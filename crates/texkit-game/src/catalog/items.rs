//! The files that one search has found.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use texkit::{ErrorKind, Limits, TextureReader};

use super::store::{Game, Known, Store};
use crate::input::{Asset, GamePath, Import, Listing, Loader, Root, Snapshot, Wanted, best_variant};
use crate::report::{Error, FileUse, Outcome, Result, Warning, WarningKind, shown};
use crate::role::{GameContent, GameUsers};
use crate::system::{FileId, Key};

/// The texture files of a game, found once and then read in any order.
///
/// ```no_run
/// use texkit_game::{Catalog, Store};
///
/// let catalog = Catalog::new(Store::at("pak01_dir.vpk"))?;
/// for item in catalog.items() {
///     println!("{}: {}", item.name().display(), item.open()?.shape());
/// }
/// # Ok::<(), texkit_game::Error>(())
/// ```
#[derive(Clone)]
pub struct Catalog {
    store: Store,
    /// All that was found. Files that are not taken still have a claim on their pictures' names.
    game: Arc<Game>,
    /// The positions in the listing of the items, in order.
    taken: Arc<[usize]>,
    failures: Vec<Outcome>,
    /// By position, what there is to say of an item because of other files.
    warnings: HashMap<usize, Vec<Warning>>,
    snapshot: Arc<Snapshot>,
}

impl Catalog {
    /// Searches `game`. It reads no texture, unless the store's filter asks for pixel formats.
    ///
    /// # Errors
    /// A file that the store names is missing, or is an archive that cannot be read.
    pub fn new(game: Store) -> Result<Self> {
        Self::long_lived(&game, Vec::new())
    }

    /// A catalog that is kept for long, and so notices when an archive changes.
    pub(crate) fn long_lived(game: &Store, skip: Vec<FileId>) -> Result<Self> {
        game.roots().iter().filter_map(Root::file).try_for_each(Asset::check_exists)?;
        let catalog = Self::search(game, Wanted::Textures, skip).with_roles()?;
        Ok(Self { snapshot: Snapshot::of(&catalog.listing().assets).into(), ..catalog })
    }

    /// The `wanted` files of `store` that its filter takes, without the folders and archives to `skip`.
    pub(crate) fn search(store: &Store, wanted: Wanted, skip: impl IntoIterator<Item = FileId>) -> Self {
        let (game, taken) = match store.known.clone() {
            Some(Known { game, taken, is_filtered: true }) => return Self::of_game(store, game, taken),
            Some(Known { game, taken, .. }) => (game, taken),
            None => {
                let game = Arc::new(store.search(wanted, skip.into_iter().collect()));
                let all = (0..game.listing.assets.len()).collect();
                (game, all)
            }
        };
        let listing = &game.listing;
        let takes = |&position: &usize| {
            let source = listing
                .import_number(position)
                .and_then(|number| listing.imports()[number].source.as_deref());
            store.filter.takes(&listing.assets[position], source, store.loader)
        };
        let taken = taken.iter().copied().filter(takes).collect();
        Self::of_game(store, game, taken).narrowed_to_users()
    }

    /// The pictures of a folder of art, and its materials if it `takes_materials`.
    pub(crate) fn of_art(store: &Store, skip: Option<FileId>, takes_materials: bool) -> Self {
        let mut game = store.search(Wanted::TexturesAndPictures, Vec::from_iter(skip));
        if takes_materials {
            game.listing.assets.extend(game.listing.materials.clone());
        }
        let takes =
            |&position: &usize| store.filter.takes(&game.listing.assets[position], None, store.loader);
        let taken = (0..game.listing.assets.len()).filter(takes).collect();
        Self::of_game(store, game.into(), taken)
    }

    /// This catalog with only the textures of the models, materials and maps that the filter names, if it names any.
    fn narrowed_to_users(mut self) -> Self {
        if self.store.filter.users.is_empty() {
            return self;
        }
        let mut used = HashSet::new();
        for user in self.store.filter.users.clone() {
            match self.content().textures_of(&user) {
                Ok(textures) => used.extend(textures),
                Err(error) => self.failures.push(Outcome::new(user, Err(error))),
            }
        }
        self.narrowed(|item| used.contains(&GamePath::key_of(item.asset())))
    }

    pub(crate) fn content(&self) -> &GameContent {
        self.store.content_of(&self.game)
    }

    /// Whether the filter takes a material, a model or a map.
    pub(crate) fn takes_side_file(&self, file: &Asset) -> bool {
        self.store.filter.takes(file, None, self.loader())
    }

    /// The paths in the game of the Source textures, materials, models and maps among the inputs, in order.
    pub fn source_files(&self) -> impl Iterator<Item = &str> {
        self.content().own().map(|(path, _)| path)
    }

    /// All that the Source model, material or map with this path in the game leads the game to load.
    ///
    /// # Errors
    /// There is no such file, or it cannot be read.
    pub fn uses_of(&self, path: &str) -> Result<Vec<FileUse>> {
        let file = self
            .content()
            .at(path)
            .first()
            .ok_or_else(|| Error::request("the game has no such model, material or map"))?;
        self.content().all_uses(path, file)
    }

    /// Reads the files that tell the roles. A material's warning goes to the texture of the same name, or else to the
    /// first item of a batch.
    pub(crate) fn with_roles(mut self) -> Result<Self> {
        self.store.check_bases()?;
        let is_new = self.store.known.is_none();
        let unread =
            self.users().filter(|_| is_new).map(|users| users.warnings().to_vec()).unwrap_or_default();
        let namesakes: HashMap<_, _> = self
            .items()
            .filter(|_| !unread.is_empty())
            .map(|item| (item.path().with_extension(""), item.position))
            .collect();
        let first = self.taken.first().filter(|_| self.listing().is_batch);
        for (path, warning) in unread {
            if let Some(&position) = namesakes.get(&path.with_extension("")).or(first) {
                self.warnings.entry(position).or_default().push(warning);
            }
        }
        Ok(self)
    }

    /// What the game's other files say of its textures, unless the store is raw.
    pub(super) fn users(&self) -> Option<&GameUsers> {
        (!self.store.is_raw).then(|| self.store.users_of(&self.game))
    }

    /// A catalog of these very files.
    pub(crate) fn of_files(store: &Store, files: Vec<Asset>) -> Self {
        let taken = (0..files.len()).collect();
        let mut listing = Listing::default();
        listing.assets = files;
        Self::of_game(store, Game::from(listing).into(), taken)
    }

    /// A catalog of `assets`, with the failures and the counts of passed archives that `searches` have.
    pub(crate) fn joined(assets: Vec<Asset>, searches: &[&Self]) -> Self {
        let taken = (0..assets.len()).collect();
        let mut listing = Listing::default();
        listing.assets = assets;
        listing.is_batch = true;
        listing.failures = searches.iter().flat_map(|catalog| catalog.failures.clone()).collect();
        listing.passed_archives = searches.iter().map(|catalog| catalog.listing().passed_archives).sum();
        Self::of_game(&searches[0].store, Game::from(listing).into(), taken)
    }

    fn of_game(store: &Store, game: Arc<Game>, taken: Arc<[usize]>) -> Self {
        let failures = game.listing.failures.clone();
        Self {
            store: store.clone(),
            game,
            taken,
            failures,
            warnings: HashMap::new(),
            snapshot: Arc::default(),
        }
    }

    /// Every file, in the order of their numbers.
    pub fn items(&self) -> impl ExactSizeIterator<Item = Item<'_>> + Clone {
        self.taken.iter().map(|&position| self.at(position))
    }

    /// The file with this [`Item::number`].
    pub fn item(&self, number: usize) -> Option<Item<'_>> {
        self.taken.get(number).map(|&position| self.at(position))
    }

    /// What could not be searched, and the warnings of archives that hold no texture.
    pub fn failures(&self) -> &[Outcome] {
        &self.failures
    }

    /// Makes sure that every archive is still as it was listed. A loose file may change, since it is read afresh.
    ///
    /// # Errors
    /// One has changed or is gone. Only a new catalog can read it.
    pub fn check_unchanged(&self) -> Result<()> {
        self.snapshot.check_all()
    }

    /// The store's limits.
    pub fn limits(&self) -> Limits {
        self.loader().limits
    }

    /// A store of its items, for a job that takes textures. The job does not search again: a new filter narrows the
    /// items, and nothing adds to them.
    pub fn store(&self) -> Store {
        self.store_of(self.taken.clone())
    }

    fn store_of(&self, taken: Arc<[usize]>) -> Store {
        let mut store = self.store.clone();
        store.known = Some(Known { game: self.game.clone(), taken, is_filtered: true });
        store
    }

    /// The store that was searched.
    pub(crate) fn searched(&self) -> &Store {
        &self.store
    }

    pub(crate) fn listing(&self) -> &Listing {
        &self.game.listing
    }

    pub(crate) fn loader(&self) -> Loader {
        self.store.loader
    }

    /// The file at this position of the listing, whether it is an item or not.
    pub(crate) fn at(&self, position: usize) -> Item<'_> {
        Item { catalog: self, position }
    }

    /// Every file of the listing, whether it is an item or not.
    pub(crate) fn all_found(&self) -> impl Iterator<Item = Item<'_>> {
        (0..self.listing().assets.len()).map(|position| self.at(position))
    }

    pub(crate) fn assets(&self) -> impl Iterator<Item = &Asset> + Clone {
        self.items().map(Item::asset)
    }

    pub(crate) fn is_filtered(&self) -> bool {
        !self.store.filter.takes_all() || self.taken.len() < self.listing().assets.len()
    }

    /// Whether no file was left out, by the filter or by a failure.
    pub(crate) fn is_complete(&self) -> bool {
        !self.is_filtered() && self.failures.iter().all(|outcome| outcome.result().is_ok())
    }

    pub(crate) fn with_failures(self, failures: Vec<Outcome>) -> Self {
        Self { failures, ..self }
    }

    /// This catalog with only the items that `keeps` takes.
    pub(crate) fn narrowed(self, mut keeps: impl FnMut(Item<'_>) -> bool) -> Self {
        let taken = self.items().filter(|&item| keeps(item)).map(Item::position).collect();
        Self { taken, ..self }
    }

    /// For the position of each item whose file an earlier item has too, the position of the first.
    pub(crate) fn repeats(&self) -> HashMap<usize, usize> {
        self.listing().repeats(&self.taken)
    }

    /// This catalog with one item for each file, however many paths lead to it.
    pub(crate) fn without_repeats(self) -> Self {
        let repeats = self.repeats();
        self.narrowed(|item| !repeats.contains_key(&item.position))
    }

    /// This catalog without the entries that cannot have a place of their own under an output folder. They fail.
    pub(crate) fn mirrorable(self) -> Self {
        let mut failures = self.failures.clone();
        let mut warnings = self.warnings.clone();
        let mut first_spellings = HashMap::new();
        let mut check = |item: Item<'_>| -> Result<()> {
            item.asset().check_name()?;
            let relative = item.asset().relative();
            let first =
                first_spellings.entry(Key::in_any_case(&relative)).or_insert_with(|| relative.clone());
            if *first == relative {
                return Ok(());
            }
            let message = format!("its name differs only in case from that of {}", shown(first));
            if Key::of(first) == Key::of(&relative) {
                return Err(Error::new(ErrorKind::Invalid, message)
                    .with_advice("name this entry by itself to get it"));
            }
            let warning =
                Warning::new(WarningKind::CaseTwin, message + ", so Windows and macOS cannot hold both");
            warnings.entry(item.position).or_default().push(warning);
            Ok(())
        };
        let catalog = self.narrowed(|item| {
            let checked = if item.asset().entry().is_some() { check(item) } else { Ok(()) };
            checked.map_err(|error| failures.push(Outcome::new(item.path(), Err(error)))).is_ok()
        });
        Self { failures, warnings, ..catalog }
    }

    /// The numbers of the items in groups, in the order of each group's first. Items for which `key` gives the same
    /// are one group.
    pub(crate) fn grouped_by(&self, key: impl Fn(Item<'_>) -> usize) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut group_of_key = HashMap::new();
        for (number, item) in self.items().enumerate() {
            let group = *group_of_key.entry(key(item)).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(number);
        }
        groups
    }
}

impl fmt::Debug for Catalog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Catalog").field("items", &self.taken.len()).finish_non_exhaustive()
    }
}

/// One texture file of a [`Catalog`].
#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    catalog: &'a Catalog,
    position: usize,
}

impl<'a> Item<'a> {
    /// Its place in the catalog, from 0.
    pub fn number(self) -> usize {
        self.catalog.taken.partition_point(|&position| position < self.position)
    }

    /// Its path, as the user would name it. That of an entry leads through its archive.
    pub fn path(self) -> &'a Path {
        &self.asset().path
    }

    /// Its relative path in the game. A file that Godot imported has its source's, if that is known, and so the
    /// variants of one import have one name.
    pub fn name(self) -> PathBuf {
        self.import().and_then(|import| import.source.clone()).unwrap_or_else(|| self.asset().relative())
    }

    /// The length of the file.
    pub fn bytes(self) -> Result<u64> {
        self.asset().length()
    }

    /// What the search has to say of it, or of its archive.
    pub fn warnings(self) -> impl Iterator<Item = &'a Warning> {
        self.asset().warnings.iter().chain(self.catalog.warnings.get(&self.position).into_iter().flatten())
    }

    /// Reads its headers. The reader then fetches only the surfaces that are asked for.
    ///
    /// # Errors
    /// It is damaged, or its archive has changed since it was listed.
    pub fn open(self) -> Result<TextureReader<impl Read + Seek + Send + use<>>> {
        self.catalog.snapshot.check_archive_of(self.asset())?;
        self.catalog.loader().headers(self.asset())
    }

    /// A store of this file alone. Its outputs get the names that they have in a run over the whole game.
    pub fn store(self) -> Store {
        self.catalog.store_of([self.position].into())
    }

    pub(crate) fn catalog(self) -> &'a Catalog {
        self.catalog
    }

    /// Its place in the listing, which has the files that are no items too.
    pub(crate) fn position(self) -> usize {
        self.position
    }

    pub(crate) fn is_taken(self) -> bool {
        self.catalog.taken.binary_search(&self.position).is_ok()
    }

    pub(crate) fn asset(self) -> &'a Asset {
        &self.catalog.listing().assets[self.position]
    }

    pub(crate) fn import(self) -> Option<&'a Import> {
        let listing = self.catalog.listing();
        listing.import_number(self.position).map(|number| &listing.imports()[number])
    }

    /// This file and the other variants of its import, in order.
    pub(crate) fn variants(self) -> Vec<Self> {
        match self.import() {
            Some(import) => import.variants.iter().map(|&position| self.catalog.at(position)).collect(),
            None => vec![self],
        }
    }

    /// The position of the first of its variants, which stands for them all.
    pub(crate) fn first_variant(self) -> usize {
        self.import().map_or(self.position, |import| import.variants[0])
    }

    /// The one of its variants that a picture of them all shows.
    pub(crate) fn best_variant(self) -> Self {
        let variants = self.variants();
        if variants.len() == 1 {
            return self;
        }
        let describe = |variant: &Self| variant.open().ok().map(|headers| headers.textures()[0]);
        variants[best_variant(variants.iter().map(describe))]
    }
}
