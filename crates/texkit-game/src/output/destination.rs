//! A sink that is open: it knows where each output goes, and which inputs it must not destroy.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use tex_archive::{AddonInfo, Kind, NameEncoding, VpkVersion};

use super::custom::{check_not_bare_in_custom, is_in_custom};
use super::guard::Guard;
use super::place::{self, InputArchive, OutputKind, Request, Writes};
use super::sink::{Existing, Place, Sink};
use super::spool::{Spool, Waiting};
use super::target::{Output, Slot};
use super::undo::UndoFolder;
use crate::catalog::Store;
use crate::input::{Asset, GamePath, Mount, Root, is_modded_whole};
use crate::record::Records;
use crate::report::{Error, Remedy, Result, Warning, WarningKind, shown};
use crate::system::{Cancel, Hash, Key, Memory, Node, Stamp, locked, paths};

pub struct Destination {
    pub(super) sink: Sink,
    pub(super) kind: OutputKind,
    pub(super) writes: Writes,
    /// What a new GMA says of itself.
    pub(super) addon: Option<AddonInfo>,
    /// The input that is written again under the name that the sink gives.
    rewritten: Option<Arc<Mount>>,
    is_loose_mod_told: AtomicBool,
    /// The folder under which all outputs lie.
    pub(super) root: PathBuf,
    pub(super) vpk_version: VpkVersion,
    pub(super) name_encoding: NameEncoding,
    guard: Guard,
    /// The records that know what earlier runs wrote, and that hear of what this one writes.
    pub(super) records: Vec<Arc<Records>>,
    starts_records: bool,
    /// Whether the outputs lie among files that no record knows, as in a game's own folder.
    is_among_foreign_files: bool,
    /// Whether a new archive may take the place of one that has entries which it lacks.
    pub(super) discards_old_entries: bool,
    /// Whether the outputs are pictures for people to paint.
    holds_pictures: bool,
    /// The record of the pictures that may lie where the outputs go.
    pictures: OnceLock<Records>,
    pub undo: UndoFolder,
    /// Where the record of pictures waits that go into a new archive.
    pub(super) packed_record: Memory,
    pub(super) spool: Spool,
    pub(super) waiting: Mutex<Vec<(Slot, Waiting)>>,
    /// The archives of which an entry has failed.
    pub(super) incomplete: Mutex<HashSet<Key>>,
    /// The input that is written again even if none of its entries changes.
    pub(super) written_anyway: Mutex<Option<Arc<Mount>>>,
}

/// Who has made the file at an output's place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Provenance {
    /// There is no file.
    Absent,
    /// An earlier run created it, and it still has those bytes.
    Created,
    /// An earlier run wrote it over somebody else's file, and it still has those bytes.
    Overwritten,
    /// Earlier runs have written a file of this name, but not these bytes.
    Altered,
    /// No record knows it.
    Foreign,
}

impl Destination {
    /// Resolves `sink` for a job that reads `inputs` from `game`, and `writes` this.
    pub fn open<'a>(
        sink: &Sink,
        writes: Writes,
        game: &Store,
        inputs: impl IntoIterator<Item = &'a Asset>,
    ) -> Result<Self> {
        let mut sink = sink.clone();
        if let Place::Path(path) = &mut sink.place {
            *path = sink.files.without_detours(path);
        }
        let kind = resolve(&sink, writes, game)?;
        if sink.vpk_version.is_some() && kind != OutputKind::NewArchive(Kind::Vpk) {
            return Err(Error::request("a version was given, but the output is no VPK"));
        }
        let inputs: Vec<_> = inputs.into_iter().collect();
        // The game that reads the input's VPK reads its version.
        let input_version = || {
            let vpk = inputs
                .iter()
                .filter_map(|asset| asset.entry())
                .find(|entry| entry.mount.kind == Kind::Vpk)?;
            vpk.mount.archive().ok()?.vpk_version()
        };

        let path = sink.path().unwrap_or(Path::new(""));
        // A skybox is written beside the path that names it.
        let may_exist = writes == Writes::OneFile || sink.files.stamp(path).is_ok();
        let can_destroy = sink.may_overwrite() && sink.path().is_some() && may_exist;
        let rewritten = game
            .only_mount()
            .map(Mount::outermost_rewritten)
            .filter(|_| matches!(kind, OutputKind::Rewritten | OutputKind::Patch));
        let root = if kind == OutputKind::Folder { path } else { path.parent().unwrap_or(path) };
        Ok(Self {
            kind,
            writes,
            addon: None,
            rewritten: rewritten.cloned(),
            is_loose_mod_told: AtomicBool::new(false),
            root: root.into(),
            undo: UndoFolder::new(&sink.files, root),
            pictures: OnceLock::new(),
            is_among_foreign_files: false,
            starts_records: false,
            discards_old_entries: false,
            holds_pictures: false,
            vpk_version: sink.vpk_version.or_else(input_version).unwrap_or_default(),
            name_encoding: game.name_encoding,
            guard: if can_destroy { Guard::of(&inputs) } else { Guard::default() },
            records: Vec::new(),
            packed_record: Memory::new(),
            spool: Spool::new(&sink.files, sink.path().filter(|_| sink.changes_files())),
            waiting: Mutex::default(),
            incomplete: Mutex::default(),
            written_anyway: Mutex::default(),
            sink,
        })
    }

    /// Keeps track of its outputs in these records, so that a later run knows them for its own.
    pub fn with_records(self, records: Vec<Arc<Records>>) -> Self {
        let destination = Self { records, ..self };
        let is_in_doubt = matches!(destination.kind, OutputKind::Folder | OutputKind::File)
            && destination.records.iter().any(|records| records.has_outputs_of_unknown_origin());
        Self {
            is_among_foreign_files: is_in_doubt && destination.has_foreign_files(Path::new("")),
            ..destination
        }
    }

    /// Whether this `folder` under the root has any file that the records do not know as an output.
    fn has_foreign_files(&self, folder: &Path) -> bool {
        let files = &self.sink.files;
        let here = paths::or_here(&self.root).join(folder);
        files.list(&here).unwrap_or_default().iter().any(|(name, _)| {
            let relative = folder.join(name);
            if files.node(&here.join(name)) == Some(Node::Folder) {
                self.has_foreign_files(&relative)
            } else {
                self.records.iter().all(|records| records.outputs(&relative).is_empty())
            }
        })
    }

    /// The file that writing `output` would destroy.
    pub fn overwritten_at(&self, output: &Output) -> Option<Asset> {
        output.existing().filter(|_| self.sink.may_overwrite() && !output.is_edit())
    }

    /// Keeps a copy of `old`, a painted file that is about to be overwritten, and gives the warning that says so.
    pub fn keep_paint(&self, old: &Asset, cancel: &Cancel) -> Result<Warning> {
        if self.sink.changes_files() {
            self.undo.keep_copy(old, cancel)?;
        }
        let message = format!(
            "{} had been painted or changed, so a copy is kept as {}",
            shown(&old.path),
            shown(&self.undo.place_for(old))
        );
        Ok(Warning::new(WarningKind::PaintOverwritten, message))
    }

    /// The file that bytes with this `hash` would destroy at `output`, if its own bytes suggest that it is painted.
    pub(super) fn paint_at(&self, output: &Output, hash: Hash) -> Option<Asset> {
        let old = self.overwritten_at(output)?;
        let as_extracted = if self.holds_pictures {
            // The job itself looks at the pixels of loose pictures. An archive of them counts if it differs at all.
            self.new_archive().map(|_| hash)?
        } else {
            let of_root = || Records::of_folder(&self.sink.files, &self.root, Default::default());
            self.pictures.get_or_init(of_root).extracted(&output.name)?.file
        };
        match old.hash() {
            Ok(own) => (own != hash && own != as_extracted).then_some(old),
            // An archive of pictures that cannot be read may be painted too.
            Err(_) => self.holds_pictures.then_some(old),
        }
    }

    /// Says that its outputs are pictures for people to paint.
    pub fn holding_pictures(self) -> Self {
        Self { holds_pictures: true, ..self }
    }

    /// Lets a new archive take the place of an old one, whatever that held.
    pub fn discarding_old_entries(self) -> Self {
        Self { discards_old_entries: true, ..self }
    }

    /// Says whether its outputs are recorded even where there is no record yet.
    pub fn starting_records(self, starts_records: bool) -> Self {
        Self { starts_records, ..self }
    }

    pub fn with_addon(self, addon: Option<AddonInfo>) -> Self {
        Self { addon, ..self }
    }

    /// Whether the mod's files get the paths that a Source game knows them by, and not their places in the mirror.
    pub fn has_game_paths(&self) -> bool {
        matches!(self.new_archive(), Some(Kind::Vpk | Kind::Gma))
    }

    /// The warning that the game will not load `output`, the new version of `asset`, as a loose file. It is given once in a run.
    pub fn take_loose_file_warning(&self, asset: &Asset, output: &Output) -> Option<Warning> {
        let mount = &asset.entry()?.mount;
        let is_loose = self.sink.path().is_some()
            && self.mirrors_names()
            && !output.is_in_archive()
            && is_modded_whole(mount.kind);
        (is_loose && !self.is_loose_mod_told.swap(true, Ordering::Relaxed)).then(|| {
            let message = format!(
                "the game reads {} and no loose files in its place, unless it has a mod loader",
                shown(&mount.file.path)
            );
            Warning::new(WarningKind::NotLoaded, message).with_remedy(Remedy::WriteWholeArchive)
        })
    }

    /// Has the new archive get every entry of `input`. An output with the same name takes an entry's place.
    pub fn add_entries_of(&self, input: &Arc<Mount>) -> Result<()> {
        for entry in input.archive()?.entries() {
            let asset = input.asset(entry, 1);
            asset.check_name().map_err(|error| error.about(&asset.path))?;
            locked(&self.waiting).extend(self.mod_of(&asset).slot.map(|slot| (slot, Waiting::Input(asset))));
        }
        Ok(())
    }

    /// The records for pictures that are written here. That of a new archive becomes one of its entries.
    pub fn records_of_pictures(&self, limits: texkit::Limits) -> Records {
        match self.kind {
            OutputKind::Folder if self.sink.path().is_some() => {
                Records::of_folder(&self.sink.files, &self.root, limits)
            }
            _ => Records::of_folder(&self.packed_record.files(), Path::new(""), limits),
        }
    }

    pub fn is_folder(&self) -> bool {
        self.kind == OutputKind::Folder
    }

    /// Whether there is one output, which has the name that the sink gives it.
    pub fn is_one_file(&self) -> bool {
        self.kind == OutputKind::File
    }

    /// Whether the names of the inputs become those of outputs.
    pub fn mirrors_names(&self) -> bool {
        matches!(self.kind, OutputKind::Folder | OutputKind::NewArchive(_)) && !self.sink.is_in_place()
    }

    /// The kind of archive that the sink names, if it is a new one.
    pub fn new_archive(&self) -> Option<Kind> {
        if let OutputKind::NewArchive(kind) = self.kind { Some(kind) } else { None }
    }

    /// The file that the sink names.
    pub fn named_file(&self) -> Output {
        self.beside(self.sink.path().unwrap_or(Path::new("")).into())
    }

    /// A file beside the one that the sink names.
    pub fn beside(&self, path: PathBuf) -> Output {
        let name = PathBuf::from(path.file_name().unwrap_or_default());
        Output::file(&self.sink.files, path, &name)
    }

    /// The output with this place in the mirror. It may not be an input.
    pub fn mirrored(&self, relative: &Path) -> Output {
        match self.kind {
            OutputKind::Folder => Output::file(&self.sink.files, self.root.join(relative), relative),
            OutputKind::NewArchive(_) => self.named_file().entry(None, paths::with_slashes(relative)),
            OutputKind::File | OutputKind::Rewritten | OutputKind::Patch => self.named_file(),
        }
    }

    /// The output at `relative` for a new version of `asset`. Call this before reading the asset.
    ///
    /// It may be the asset itself, if the user has said so: by working in place, or by naming the asset's own place.
    pub fn conversion_of(&self, asset: &Asset, relative: &Path) -> Output {
        match asset.entry() {
            Some(_) if self.sink.is_in_place() => self.mod_of(asset),
            _ => self.new_version(asset, relative, || asset.stamp()),
        }
    }

    /// The output for a new version of `asset`, where the game will look for it: in its archive again, or else at
    /// the path that it has in there.
    pub fn mod_of(&self, asset: &Asset) -> Output {
        let is_whole = self.writes == Writes::Smaller && asset.entry().is_some();
        if self.has_game_paths()
            && !is_whole
            && !asset.entry().is_some_and(|entry| self.rewrites(&entry.mount))
        {
            return self
                .mirrored(&GamePath::of(asset).map_or_else(|| asset.inner_path(), |path| path.in_mod()));
        }
        let Some(entry) = asset.entry() else { return self.conversion_of(asset, &asset.relative()) };
        if self.rewrites(&entry.mount) {
            return self.mod_of_archive(&entry.mount).entry(Some(&entry.mount), entry.name.to_string());
        }
        let output = self.mirrored(Path::new(&*entry.name));
        if output.slot.is_some() { output } else { Output { name: asset.relative(), ..output } }
    }

    /// The output for a new version of a whole archive.
    pub(super) fn mod_of_archive(&self, mount: &Mount) -> Output {
        match mount.file.entry() {
            Some(_) => self.mod_of(&mount.file),
            None => self.new_version(&mount.file, &mount.file.relative(), || mount.stamp),
        }
    }

    fn new_version(&self, asset: &Asset, relative: &Path, stamp: impl FnOnce() -> Option<Stamp>) -> Output {
        if self.sink.is_in_place() {
            let files = asset.files().unwrap_or(&self.sink.files);
            return Output { edits: stamp(), ..Output::file(files, asset.path.to_path_buf(), relative) };
        }
        let output = self.mirrored(relative);
        let has_own_name = output
            .path
            .strip_prefix(&self.root)
            .is_ok_and(|name| Key::of(name) == Key::of(&asset.relative()));
        let has_own_root = || {
            let root = asset.files().and_then(|files| files.id(paths::or_here(asset.root())));
            root.is_some() && root == self.sink.files.id(paths::or_here(&self.root))
        };
        let is_own_place =
            self.sink.path().is_some() && self.kind != OutputKind::Patch && has_own_name && has_own_root();
        Output { edits: is_own_place.then(stamp).flatten(), ..output }
    }

    /// Whether new versions of the entries of `mount` go into that archive again.
    pub(super) fn rewrites(&self, mount: &Mount) -> bool {
        match self.kind {
            _ if self.sink.is_in_place() => true,
            // The path that named the input may have led through a zip, say, which the output leaves behind.
            OutputKind::Rewritten | OutputKind::Patch => {
                is_modded_whole(mount.kind)
                    || !mount.is_named
                    || self.rewritten.as_ref().is_some_and(|own| std::ptr::eq(&**own, mount))
            }
            OutputKind::File => false,
            OutputKind::Folder | OutputKind::NewArchive(_) => {
                self.sink.path().is_some()
                    && is_modded_whole(mount.kind)
                    && (!mount.is_named || mount.kind.is_wrapper())
            }
        }
    }

    /// Whether some of the outputs for `inputs` may be entries of an archive.
    pub fn has_archives<'a>(&self, inputs: impl Iterator<Item = &'a Asset>) -> bool {
        self.new_archive().is_some()
            || inputs.filter_map(Asset::entry).any(|entry| self.rewrites(&entry.mount))
    }

    /// Whether [`Self::check_harmless`] could refuse any output.
    pub fn may_do_harm(&self) -> bool {
        !self.guard.is_empty() || self.sink.path().is_some() && is_in_custom(&self.root)
    }

    /// Keeps the archive that `output` lies in, if any, from being overwritten by one that lacks this failed entry.
    pub fn keep_existing_archive(&self, output: &Output) {
        if output.slot.is_some() {
            locked(&self.incomplete).insert(Key::of(&output.file));
        }
    }

    /// Refuses an output that would destroy an input, or keep the game from starting.
    pub(super) fn check_harmless(&self, output: &Output) -> Result<()> {
        if !output.is_edit() && paths::extension(&output.file).eq_ignore_ascii_case("vtf") {
            check_not_bare_in_custom(&output.file)?;
        }
        self.check_guard(output)
    }

    /// Refuses an output that would destroy an input.
    pub(super) fn check_guard(&self, output: &Output) -> Result<()> {
        match self.guard.input_at(&output.files, &output.file).filter(|_| !output.is_edit()) {
            Some(input) => {
                let message =
                    format!("writing {} would destroy the input {}", shown(&output.file), shown(input));
                Err(Error::request(message).with_remedy(Remedy::WriteElsewhere))
            }
            None => Ok(()),
        }
    }

    pub(super) fn check_confinement(&self, output: &Output) -> Result<()> {
        if self.sink.is_confined { output.files.check_inside(&self.root, &output.file) } else { Ok(()) }
    }

    /// Who has made the file that `output` is or lies in.
    pub(super) fn provenance(&self, output: &Output) -> Result<Provenance> {
        let node = output.files.node(&output.file);
        let written: Vec<_> = self.records.iter().flat_map(|records| records.outputs(&output.name)).collect();
        if node != Some(Node::File) || written.is_empty() {
            return Ok(if node.is_none() { Provenance::Absent } else { Provenance::Foreign });
        }
        let hash = Asset::named(&output.files, &output.file).hash()?;
        let overwrote = written
            .iter()
            .filter(|written| written.file == hash)
            .map(|written| written.overwrote.unwrap_or(self.is_among_foreign_files))
            .max();
        Ok(match overwrote {
            Some(false) => Provenance::Created,
            Some(true) => Provenance::Overwritten,
            None => Provenance::Altered,
        })
    }

    /// Whether the file at `output` is one that an earlier run wrote, with the bytes that it wrote.
    pub fn is_own(&self, output: &Output) -> bool {
        matches!(self.provenance(output), Ok(Provenance::Created | Provenance::Overwritten))
    }

    /// Whether writing `output` starts a record where there is none. Without one, no later run could replace it.
    pub(super) fn needs_record(&self) -> bool {
        self.sink.existing == Existing::OverwriteOwn || self.starts_records || self.new_archive().is_some()
    }
}

fn resolve(sink: &Sink, writes: Writes, game: &Store) -> Result<OutputKind> {
    let is_single_input = game.single().is_some();
    let Some(path) = sink.path() else {
        return match writes {
            _ if sink.is_patch => Err(place::misplaced_patch()),
            Writes::OneFile => sink.needed_file().map(|_| OutputKind::File),
            Writes::Conversions { has_kind: false } if !sink.is_in_place() => {
                Err(place::unknown_kind(is_single_input))
            }
            _ if sink.is_in_place() => {
                let mut mounts = game.roots().iter().filter_map(Root::mount).flat_map(Mount::nesting);
                mounts.try_for_each(Mount::check_rewritable).map(|()| OutputKind::Folder)
            }
            _ => Ok(OutputKind::Folder),
        };
    };

    let mount = game.only_mount();
    let archive = mount.map(Mount::outermost_rewritten).map(|outermost| InputArchive {
        path: &outermost.file.path,
        kind: outermost.kind,
        is_embedded: outermost.kind == Kind::Pck && !outermost.file.head().starts_with(b"GDPC"),
    });
    let existing = sink.files.stamp(path).ok().map(|stamp| stamp.node);
    let kind =
        Request { writes, path, existing, is_patch: sink.is_patch, is_single_input, archive }.resolve()?;
    if matches!(kind, OutputKind::Rewritten | OutputKind::Patch) {
        mount.map_or(Ok(()), Mount::check_rewritable)?;
    }
    Ok(kind)
}
