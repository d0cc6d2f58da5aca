//! A sink that is open: it knows where each output goes, and which inputs it must not destroy.

use std::borrow::Borrow;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use tex_archive::{Builder, Kind};

use super::archive::{Slot, Waiting, builder_for};
use super::guard::Guard;
use super::spool::Spool;
use super::{Sink, Staging, check_inside};
use crate::hash::Hash;
use crate::names::{self, Key};
use crate::stamp::Stamp;
use crate::store::{Asset, Mount};
use crate::text::shown;
use crate::{Cancel, Error, FileKind, Outcome, Remedy, Result, Store};

/// Extensions that promise an archive which only a rewritten input can be, with the kinds of input that keep the promise.
const REWRITTEN: [(&str, Option<Kind>); 7] = [
    ("pck", Some(Kind::Pck)),
    ("exe", Some(Kind::Pck)),
    ("bsp", Some(Kind::Bsp)),
    ("psarc", Some(Kind::Psarc)),
    ("gz", Some(Kind::Gzip)),
    ("apk", None),
    ("cpk", None),
];

/// What the sink's path stands for.
pub enum Layout {
    /// A folder that mirrors the inputs.
    Folder,
    /// The one output.
    File,
    /// A VPK, GMA or zip that mirrors the inputs.
    NewArchive(Builder),
    /// The archive that is the input, written again.
    Rewritten,
    /// A Godot pack of the changed entries alone.
    Patch,
}

impl Layout {
    /// For a job whose outputs mirror its `inputs`.
    pub fn mirror(sink: &Sink, inputs: &[Asset]) -> Result<Self> {
        let is_vpk =
            sink.possible_file().is_some_and(|path| names::extension(path).eq_ignore_ascii_case("vpk"));
        if sink.vpk_version.is_some() && !is_vpk {
            return Err(Error::request("a version was given, but the output is no VPK"));
        }
        let of_input =
            || inputs.iter().find_map(|asset| asset.entry().filter(|entry| entry.mount.kind == Kind::Vpk));
        // The game that reads the input reads its version.
        let version = || {
            sink.vpk_version.or_else(|| of_input()?.mount.archive().ok()?.vpk_version()).unwrap_or_default()
        };
        Ok(sink
            .possible_file()
            .and_then(|path| builder_for(path, version))
            .map_or(Self::Folder, Self::NewArchive))
    }

    /// For new versions of the `inputs` of a `game`. `is_file` tells whether any other path is the one output.
    pub fn for_mod(sink: &Sink, game: &Store, inputs: &[Asset], is_file: bool) -> Result<Self> {
        let mount = game.mounts().flatten().next().filter(|_| game.mounts().len() == 1);
        let outermost = mount.map(Mount::outermost_rewritten);
        let rewritten = || mount.map_or(Ok(()), Mount::check_rewritable).map(|()| Self::Rewritten);
        let (file, mirror) = (sink.possible_file(), Self::mirror(sink, inputs)?);
        if sink.is_patch {
            return match outermost.zip(file) {
                Some((pack, file))
                    if pack.kind == Kind::Pck
                        && matches!(mirror, Self::Folder)
                        && !names::extension(file).eq_ignore_ascii_case("exe") =>
                {
                    rewritten().map(|_| Self::Patch)
                }
                _ => Err(Error::request("a patch is a PCK file of its own, made from a Godot pack")),
            };
        }
        let (Some(outermost), Some(file), Self::Folder) = (outermost, file, &mirror) else {
            return match mirror {
                _ if sink.is_in_place() => game
                    .mounts()
                    .flatten()
                    .flat_map(Mount::nesting)
                    .try_for_each(Mount::check_rewritable)
                    .map(|()| Self::Folder),
                Self::Folder if is_file && file.is_some() => Ok(Self::File),
                mirror => Ok(mirror),
            };
        };
        let (input, extension) = (&*outermost.file.path, names::extension(file));
        let promised = REWRITTEN.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension));
        let names_bare_pack = extension.eq_ignore_ascii_case("pck");
        match promised {
            _ if names::same_extension(input, file)
                && (outermost.kind.is_rewritable() || promised.is_some()) =>
            {
                rewritten()
            }
            Some((_, kind)) => {
                rewritten()?;
                let is_same_kind = *kind == Some(outermost.kind)
                    && (outermost.kind != Kind::Pck
                        || names_bare_pack == outermost.file.head().starts_with(b"GDPC"));
                let message = format!(
                    "{} is written again as what it is, and {} names something else",
                    shown(input),
                    shown(file)
                );
                if is_same_kind { Ok(Self::Rewritten) } else { Err(Error::request(message)) }
            }
            None if is_file && (FileKind::of_path(file).is_ok() || !outermost.kind.is_rewritable()) => {
                Ok(Self::File)
            }
            None if outermost.kind.is_rewritable() && !extension.is_empty() => rewritten(),
            None => Ok(if is_file { Self::File } else { Self::Folder }),
        }
    }
}

/// Something to write.
#[derive(Clone)]
pub struct Output {
    /// As the user would name it. That of an entry leads through its archive.
    pub path: PathBuf,
    /// The file on disk that it is, or lies in.
    pub file: PathBuf,
    /// What the record calls that file.
    pub name: PathBuf,
    /// If that file is an input which is being edited: how it was before it was read.
    pub edits: Option<Stamp>,
    pub slot: Option<Slot>,
}

impl Output {
    fn plain(path: PathBuf, name: &Path) -> Self {
        Self { file: path.clone(), path, name: name.into(), edits: None, slot: None }
    }

    /// A file beside the one that the sink names.
    pub fn at(path: PathBuf) -> Self {
        let name = PathBuf::from(path.file_name().unwrap_or_default());
        Self::plain(path, &name)
    }

    /// The new file beside this one that has another extension.
    pub fn with_extension(&self, extension: &str) -> Self {
        let path = self.path.with_extension(extension);
        match &self.slot {
            Some(Slot { mount, name }) => {
                let name = names::with_slashes(&Path::new(name).with_extension(extension));
                Self { path, slot: Some(Slot { mount: mount.clone(), name }), ..self.clone() }
            }
            None => Self::plain(path, &self.name.with_extension(extension)),
        }
    }

    fn entry(self, mount: Option<&Arc<Mount>>, name: String) -> Self {
        Self {
            path: names::through(&self.path, &name),
            slot: Some(Slot { mount: mount.cloned(), name }),
            ..self
        }
    }
}

/// Gives the hashes of what earlier runs wrote under an [`Output::name`].
type EarlierOutputs = Box<dyn Fn(&Path) -> Vec<Hash> + Send + Sync>;

pub struct Destination {
    pub sink: Sink,
    pub layout: Layout,
    /// The folder under which all outputs lie.
    root: PathBuf,
    guard: Guard,
    earlier_outputs: OnceLock<EarlierOutputs>,
    pub(super) spool: Spool,
    pub(super) waiting: Mutex<Vec<(Slot, Waiting)>>,
    /// The archives that stay as they are if they exist.
    pub(super) spared: Mutex<HashSet<Key>>,
    pub(super) written_anyway: Mutex<Option<Arc<Mount>>>,
}

impl Destination {
    pub fn new<'a>(sink: &Sink, layout: Layout, inputs: impl IntoIterator<Item = &'a Asset>) -> Arc<Self> {
        let (path, mut guard) = (sink.path().unwrap_or(Path::new("")), Guard::default());
        if sink.may_overwrite() && sink.path().is_some_and(Path::exists) {
            guard.protect(inputs);
        }
        let root = if matches!(layout, Layout::Folder) { path } else { path.parent().unwrap_or(path) }.into();
        let (spool, (waiting, spared, written_anyway, earlier_outputs)) =
            (Spool::near(sink.path().filter(|_| sink.changes_files())), Default::default());
        Arc::new(Self {
            sink: sink.clone(),
            layout,
            root,
            guard,
            earlier_outputs,
            spool,
            waiting,
            spared,
            written_anyway,
        })
    }

    pub fn learn_earlier_outputs(&self, hashes: impl Fn(&Path) -> Vec<Hash> + Send + Sync + 'static) {
        self.earlier_outputs.get_or_init(|| Box::new(hashes));
    }

    /// Whether the file of `output` still has the bytes that an earlier run wrote.
    pub(super) fn is_earlier_output(&self, output: &Output) -> bool {
        let written = self.earlier_outputs.get().map(|hashes| hashes(&output.name)).unwrap_or_default();
        !written.is_empty() && Asset::named(&output.file).hash().is_ok_and(|hash| written.contains(&hash))
    }

    /// The file that the sink names.
    pub fn own_file(&self) -> Output {
        Output::at(self.sink.path().unwrap_or(Path::new("")).into())
    }

    /// The output with this place in the mirror. It may not be an input.
    pub fn output(&self, relative: &Path) -> Output {
        match self.layout {
            Layout::Folder => Output::plain(self.root.join(relative), relative),
            Layout::NewArchive(_) => self.own_file().entry(None, names::with_slashes(relative)),
            _ => self.own_file(),
        }
    }

    /// The output for a new version of `asset`. It may be the asset itself, if the user has said so: by working in
    /// place, or by naming the asset's own place as the sink. Call this before reading the asset.
    pub fn edit_of(&self, asset: &Asset, relative: &Path) -> Output {
        match asset.entry() {
            Some(_) if self.sink.is_in_place() => self.mod_of(asset),
            _ => self.stamped(asset, relative, || Stamp::of(&asset.path)),
        }
    }

    fn stamped(&self, asset: &Asset, relative: &Path, stamp: impl FnOnce() -> Option<Stamp>) -> Output {
        let output = if self.sink.is_in_place() {
            Output::plain(asset.path.to_path_buf(), relative)
        } else {
            self.output(relative)
        };
        let is_named_alike =
            output.path.strip_prefix(&self.root).is_ok_and(|own| Key::of(own) == Key::of(&asset.relative()));
        let is_own = self.sink.is_in_place()
            || self.sink.path().is_some()
                && is_named_alike
                && !matches!(self.layout, Layout::Patch)
                && names::is_same_file(asset.root(), &self.root);
        Output { edits: (is_own && asset.is_on_disk()).then(stamp).flatten(), ..output }
    }

    /// The output for a new version of `asset`, where the game will look for it: in its archive again, or else at
    /// the path that it has in there.
    pub fn mod_of(&self, asset: &Asset) -> Output {
        let Some(entry) = asset.entry() else { return self.edit_of(asset, &asset.relative()) };
        if self.rewrites(&entry.mount) {
            return self.archive_of(&entry.mount).entry(Some(&entry.mount), entry.name.to_string());
        }
        let output = self.output(Path::new(&*entry.name));
        if output.slot.is_some() { output } else { Output { name: asset.relative(), ..output } }
    }

    /// The output for a new version of a whole archive.
    pub(super) fn archive_of(&self, mount: &Mount) -> Output {
        match mount.file.entry() {
            Some(_) => self.mod_of(&mount.file),
            None => self.stamped(&mount.file, &mount.file.relative(), || mount.stamp),
        }
    }

    pub(super) fn rewrites(&self, mount: &Mount) -> bool {
        match self.layout {
            _ if self.sink.is_in_place() => true,
            // The path that named the input may have led through a zip, say, which the output leaves behind.
            Layout::Rewritten | Layout::Patch => mount.kind.is_rewritable() || !mount.is_named,
            Layout::File => false,
            _ => {
                self.sink.path().is_some()
                    && mount.kind.is_rewritable()
                    && (!mount.is_named || mount.kind.is_wrapper())
            }
        }
    }

    /// Whether some of the outputs for `inputs` may be entries of an archive.
    pub fn has_archives(&self, inputs: &[Asset]) -> bool {
        matches!(self.layout, Layout::NewArchive(_))
            || inputs.iter().filter_map(Asset::entry).any(|entry| self.rewrites(&entry.mount))
    }

    /// Refuses an output that would destroy an input.
    pub fn check(&self, output: &Output) -> Result<()> {
        match self.guard.input_at(&output.file).filter(|_| output.edits.is_none()) {
            Some(input) => {
                let message =
                    format!("writing {} would destroy the input {}", shown(&output.file), shown(input));
                Err(Error::request(message).with_remedy(Remedy::WriteElsewhere))
            }
            None => Ok(()),
        }
    }

    pub(super) fn check_confinement(&self, output: &Output) -> Result<()> {
        if self.sink.is_confined { check_inside(&self.root, &output.file) } else { Ok(()) }
    }

    /// A failure for each asset that has an output which would destroy an input.
    /// If all outputs lie in one archive that cannot be written, there is one failure for that.
    pub fn conflicts(
        &self,
        assets: &[impl Borrow<Asset>],
        outputs: impl Fn(usize) -> Vec<Output>,
    ) -> Vec<Outcome> {
        if !matches!(self.layout, Layout::Folder | Layout::File) && self.sink.path().is_some() {
            let first = (!assets.is_empty()).then(|| outputs(0).pop()).flatten();
            let archive =
                Output { slot: None, edits: first.and_then(|first| first.edits), ..self.own_file() };
            let refusal = self.stage(&Cancel::new()).wants(&archive).err();
            return Vec::from_iter(refusal.map(|error| Outcome::new(archive.path, Err(error))));
        }
        let assets = assets.iter().map(Borrow::borrow).enumerate().filter(|_| !self.guard.is_empty());
        let conflict = |(position, asset): (usize, &Asset)| {
            let error = outputs(position).iter().find_map(|output| self.check(output).err())?;
            Some(Outcome::new(&*asset.path, Err(error)))
        };
        assets.filter_map(conflict).collect()
    }

    pub fn stage<'a>(&'a self, cancel: &'a Cancel) -> Staging<'a> {
        Staging::new(self, cancel)
    }

    /// Removes the folders above `path` that are empty, up to the root.
    pub(super) fn remove_empty_folders_above(&self, path: &Path) {
        let folders = path
            .ancestors()
            .skip(1)
            .take_while(|folder| names::or_here(folder) != names::or_here(&self.root));
        folders
            .take_while(|folder| folder.starts_with(&self.root) && std::fs::remove_dir(folder).is_ok())
            .for_each(drop);
    }
}
