//! The textures that one scan found, for a front end that comes back to them many times.

use std::collections::HashSet;
use std::fmt;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use texkit::{Format, Limits, TextureReader};

use crate::godot::{GodotNaming, Import};
use crate::load::{self, Loader};
use crate::store::{Asset, Scan, Snapshot, Wanted};
use crate::{Outcome, Result, Store, Warning};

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
pub struct Catalog {
    store: Store,
    /// All that was found, including what the store's filter does not take.
    scan: Scan,
    imports: Vec<Import>,
    /// The files that the filter takes, and after them the others.
    listings: Vec<Listing>,
    item_count: usize,
    snapshot: Snapshot,
    /// Those of the scan, and what a workshop adds. Jobs hear only of the first.
    pub(crate) failures: Vec<Outcome>,
}

/// Where an item is in the scan, and among the imports.
#[derive(Clone, Copy)]
struct Listing {
    asset: usize,
    import: Option<usize>,
}

impl Catalog {
    /// Scans `game`. It reads no texture, unless the store's filter asks for pixel formats.
    ///
    /// # Errors
    /// A file that the store names is missing, or is an archive that cannot be read.
    pub fn new(game: Store) -> Result<Self> {
        Self::skipping(game, &[])
    }

    pub(crate) fn skipping(store: Store, skip: &[&Path]) -> Result<Self> {
        let scan = store.scan_unfiltered(Wanted::Textures, skip);
        let named: HashSet<_> = store.paths().collect();
        for asset in scan.assets.iter().filter(|asset| named.contains(&*asset.path)) {
            asset.length().map_err(|error| error.about(&asset.path))?;
        }
        let imports = Import::all_in(&scan);
        let mut listings: Vec<_> =
            (0..scan.assets.len()).map(|asset| Listing { asset, import: None }).collect();
        for (number, import) in imports.iter().enumerate() {
            import.variants.iter().for_each(|&asset| listings[asset].import = Some(number));
        }
        let (mut listings, left_out): (Vec<_>, Vec<_>) = listings.into_iter().partition(|listing| {
            let source = listing.import.and_then(|number| imports[number].source.as_deref());
            store.filter.takes(&scan.assets[listing.asset], source, store.loader)
        });
        let item_count = listings.len();
        listings.extend(left_out);
        let (snapshot, failures) = (Snapshot::of(&scan.assets), scan.failures.clone());
        Ok(Self { store, scan, imports, listings, item_count, snapshot, failures })
    }

    /// Every texture file, in the order of their numbers.
    pub fn items(&self) -> impl ExactSizeIterator<Item = Item<'_>> {
        (0..self.item_count).map(|number| Item { catalog: self, number })
    }

    /// The file with this [`Item::number`].
    pub fn item(&self, number: usize) -> Option<Item<'_>> {
        (number < self.item_count).then_some(Item { catalog: self, number })
    }

    /// What could not be searched, and the warnings of archives that hold no texture.
    pub fn failures(&self) -> &[Outcome] {
        &self.failures
    }

    /// Makes sure that every archive is still as it was scanned. A loose file may change, since it is read afresh.
    ///
    /// # Errors
    /// One has changed or is gone. Only a new catalog can read it.
    pub fn check_unchanged(&self) -> Result<()> {
        self.snapshot.check_all()
    }

    /// The store's limits.
    pub fn limits(&self) -> Limits {
        self.store.loader.limits
    }

    /// Also the files that the filter leaves out, which still have a claim on their pictures' names.
    pub(crate) fn unfiltered_items(&self) -> impl Iterator<Item = Item<'_>> {
        (0..self.listings.len()).map(|number| self.unfiltered_item(number))
    }

    pub(crate) fn unfiltered_item(&self, number: usize) -> Item<'_> {
        Item { catalog: self, number }
    }

    pub(crate) fn is_filtered(&self) -> bool {
        self.item_count < self.scan.assets.len()
    }

    pub(crate) fn loader(&self) -> Loader {
        self.store.loader
    }

    /// The store as it was scanned.
    pub(crate) fn whole_store(&self) -> Store {
        self.store.clone().with_known_scan(self.scan.clone())
    }
}

impl fmt::Debug for Catalog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Catalog").field("items", &self.item_count).finish_non_exhaustive()
    }
}

/// One texture file of a [`Catalog`].
#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    catalog: &'a Catalog,
    number: usize,
}

impl<'a> Item<'a> {
    /// Its place in the catalog, from 0.
    pub fn number(self) -> usize {
        self.number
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

    /// What the scan has to say of it, or of its archive.
    pub fn warnings(self) -> &'a [Warning] {
        &self.asset().warnings
    }

    /// Reads its headers. The reader then fetches only the surfaces that are asked for.
    ///
    /// # Errors
    /// It is damaged, or its archive has changed since the scan.
    pub fn open(self) -> Result<TextureReader<impl Read + Seek + Send + use<>>> {
        self.catalog.snapshot.check_archive_of(self.asset())?;
        self.catalog.store.loader.headers(self.asset())
    }

    /// Whether its name and its `format` suggest that it needs [`Store::with_vtf_compressed_hdr`].
    pub fn may_be_compressed_hdr(self, format: Format) -> bool {
        load::is_named_as_compressed_hdr(self.asset(), format)
    }

    /// A store of this file alone, for any job. Its outputs get the names that they have in a run over the whole game.
    pub fn store(self) -> Store {
        self.store_of(vec![self.asset().clone()])
    }

    /// A store of this file and the other variants of its import.
    pub(crate) fn store_with_variants(self) -> Store {
        let assets = &self.catalog.scan.assets;
        match self.import() {
            Some(import) => self.store_of(import.variants.iter().map(|&at| assets[at].clone()).collect()),
            None => self.store(),
        }
    }

    fn store_of(self, assets: Vec<Asset>) -> Store {
        let (import, is_batch) = (self.import().cloned(), self.catalog.scan.is_batch);
        let store = self.catalog.store.clone().with_filter(Default::default());
        store.with_known_scan(Scan { assets, import, is_batch, ..Scan::default() })
    }

    pub(crate) fn asset(self) -> &'a Asset {
        &self.catalog.scan.assets[self.catalog.listings[self.number].asset]
    }

    pub(crate) fn import(self) -> Option<&'a Import> {
        self.catalog.listings[self.number].import.map(|number| &self.catalog.imports[number])
    }

    /// The stem of the one picture that `extract` gives to all variants of its import, if it does that by default.
    pub(crate) fn shared_stem(self, keeps_extension: bool) -> Option<&'a Path> {
        self.import()?.stem(GodotNaming::Auto, keeps_extension)
    }
}
