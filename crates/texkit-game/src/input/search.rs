//! Searching folders and archives for the inputs of a job.

use std::path::Path;
use std::sync::Arc;

use tex_archive::is_executable;
use texkit::picture::Kind;
use texkit::{Container, ErrorKind};

use super::archives::{directory_of_part, is_named_as_archive, kind_of};
use super::asset::{Asset, Mount};
use super::listing::Listing;
use super::opener::Opener;
use super::root::Root;
use super::walk::{Found, walk};
use crate::report::{Error, Outcome, Remedy, Report, Result, Status, Warning};
use crate::system::{FileId, paths};

/// Which files of a folder are inputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Textures,
    TexturesAndPictures,
    /// The files that tell of textures, such as materials, and the VTFs that they may name. No file is opened to tell.
    SideFiles,
    /// Every file as it is. No archive is entered.
    Files,
}

impl Wanted {
    /// Whether the extension of `path` is that of a wanted file. One that claims so falsely is an input all the same,
    /// so that it fails with the reason.
    fn is_claimed_by(self, path: &Path) -> bool {
        let extension = paths::extension(path);
        let is_texture = || Container::from_extension(extension).is_some();
        match self {
            Self::Files => true,
            Self::SideFiles => extension.eq_ignore_ascii_case("vtf"),
            Self::Textures => is_texture(),
            Self::TexturesAndPictures => is_texture() || Kind::from_extension(extension).is_some(),
        }
    }

    /// Whether `head`, the first bytes of a file, is that of a wanted one.
    fn is_shown_by(self, head: &[u8]) -> bool {
        Container::detect(head).is_some() || self == Self::TexturesAndPictures && Kind::detect(head).is_some()
    }
}

/// What to search for.
pub struct Search<'a> {
    pub wanted: Wanted,
    /// The folders and archives to leave out, unless they are roots themselves.
    pub skip: Vec<FileId>,
    pub enters_archives: bool,
    pub opener: &'a Opener,
}

impl Search<'_> {
    pub fn run(&self, roots: &[Root]) -> Listing {
        let mut listing = Listing::default();
        listing.is_batch = !matches!(roots, [Root::File(_)]);
        listing.may_repeat_files = roots.len() > 1;
        let mut searching = Searching { search: self, listing, nested_entries: 0 };
        for root in roots {
            searching.add_root(root);
        }
        searching.listing
    }

    fn skips(&self, asset: &Asset) -> bool {
        let id = || asset.files()?.id(&asset.path);
        !self.skip.is_empty() && id().is_some_and(|id| self.skip.contains(&id))
    }

    /// What `asset` is to this search.
    fn classify(&self, asset: &Asset) -> Class {
        let extension = paths::extension(&asset.path);
        let is_claimed = self.wanted.is_claimed_by(&asset.path);
        let by_name = if is_claimed { Class::Input } else { Class::Other };
        // Vita games wrap a GXT and keep its extension. Any other file with a wanted extension is not opened.
        let may_be_wrapped =
            extension.eq_ignore_ascii_case("gxt") || self.enters_archives && asset.is_loose();
        if self.wanted == Wanted::Files {
            return if self.skips(asset) { Class::Other } else { Class::Input };
        } else if is_claimed && !may_be_wrapped {
            return Class::Input;
        } else if let Some(kind) = SideFile::of(&asset.path) {
            return Class::Side(kind);
        } else if self.wanted == Wanted::SideFiles
            && !(self.enters_archives
                && ["vpk", "gma", "zip"].iter().any(|own| own.eq_ignore_ascii_case(extension)))
        {
            return by_name;
        } else if directory_of_part(asset).is_some() {
            return Class::Other;
        }

        let head = asset.head();
        if self.wanted.is_shown_by(&head) {
            return Class::Input;
        }
        // An archive that cannot be read is entered, so that it fails with the reason.
        if head.is_empty() && self.enters_archives && is_named_as_archive(asset) && asset.open().is_err() {
            return Class::EnteredArchive;
        }
        // A pack lies at the end of its executable, which would have to be unpacked whole to tell. So executables
        // inside an archive are opened only when nested archives are enabled.
        if asset.entry().is_some() && !self.enters_archives && is_executable(&head) {
            return by_name;
        }
        let is_wrapper = match kind_of(asset, &head) {
            Ok(None) => return by_name,
            Ok(Some(kind)) => kind.is_wrapper(),
            // A damaged archive is entered, so that it fails with the reason.
            Err(_) => false,
        };
        if is_wrapper && !self.wraps_wanted_file(asset) {
            by_name
        } else if self.skips(asset) {
            Class::Other
        } else if self.enters_archives || is_claimed || is_wrapper && asset.entry().is_some() {
            Class::EnteredArchive
        } else {
            Class::PassedArchive
        }
    }

    /// Whether a wrapper has an input or another archive inside. Any kind of file may be in gzip.
    fn wraps_wanted_file(&self, wrapper: &Asset) -> bool {
        let head =
            wrapper.source().and_then(|source| Ok(tex_archive::peek_wrapped(&source, Asset::HEAD_BYTES)?));
        let is_archive =
            |head| matches!(tex_archive::Kind::detect(&tex_archive::Source::from_bytes(head)), Ok(Some(_)));
        head.is_ok_and(|head| self.wanted.is_shown_by(&head) || is_archive(head))
    }
}

/// A file that is no input, and tells of those that are.
enum SideFile {
    Import,
    Material,
    Model,
    Scene,
    Manifest,
}

impl SideFile {
    fn of(path: &Path) -> Option<Self> {
        let is_manifest =
            || ["manifest.json", "pack_manifest.json", "pack.mcmeta"].iter().any(|name| path.ends_with(name));
        Some(match &*paths::extension(path).to_ascii_lowercase() {
            "import" => Self::Import,
            "vmt" => Self::Material,
            "mdl" => Self::Model,
            "tres" | "tscn" | "res" | "scn" => Self::Scene,
            "json" | "mcmeta" if is_manifest() => Self::Manifest,
            _ => return None,
        })
    }
}

enum Class {
    Input,
    Side(SideFile),
    EnteredArchive,
    PassedArchive,
    Other,
}

struct Searching<'a> {
    search: &'a Search<'a>,
    listing: Listing,
    /// The entries of the present outermost archive, and of all that it holds.
    nested_entries: u64,
}

impl Searching<'_> {
    fn add_root(&mut self, root: &Root) {
        let search = self.search;
        match root {
            Root::File(asset) => self.listing.assets.push(asset.clone()),
            Root::Archive(mount, folder) => {
                self.nested_entries = 0;
                self.add_entries(mount, folder).unwrap_or_else(|error| self.fail(&mount.file.path, error));
            }
            Root::Folder(files, folder) => walk(files, folder, &search.skip, |path, found| match found {
                Found::File { depth, is_linked } => {
                    self.nested_entries = 0;
                    self.listing.may_repeat_files |= is_linked;
                    self.add(Asset::loose(files, path, depth));
                }
                Found::DeadLink(_) if !search.wanted.is_claimed_by(path) => {}
                Found::DeadLink(cause) | Found::Unreadable(cause) => {
                    self.fail(path, Error::io("read", path, cause))
                }
            }),
        }
    }

    fn fail(&mut self, path: &Path, error: Error) {
        self.listing.failures.push(Outcome::new(path, Err(error)));
    }

    fn add(&mut self, asset: Asset) {
        let takes_every_file = self.search.wanted == Wanted::Files;
        if !takes_every_file && paths::is_backup_or_apple_double(&asset.path) {
            return;
        }
        // A map names materials, and is an archive too.
        if !takes_every_file && paths::extension(&asset.path).eq_ignore_ascii_case("bsp") {
            self.listing.models_and_maps.push(asset.clone());
        }
        match self.search.classify(&asset) {
            Class::Input => self.listing.assets.push(asset),
            Class::Side(SideFile::Import) => self.listing.import_files.push(asset),
            Class::Side(SideFile::Material) => self.listing.materials.push(asset),
            Class::Side(SideFile::Model) => self.listing.models_and_maps.push(asset),
            Class::Side(SideFile::Scene) => self.listing.scenes.push(asset),
            Class::Side(SideFile::Manifest) => self.listing.manifests.push(asset),
            Class::PassedArchive => self.listing.passed_archives += 1,
            Class::EnteredArchive => {
                let path = asset.path.clone();
                let mount = Mount::new(asset, false, self.search.opener);
                mount
                    .and_then(|mount| self.add_entries(&mount, ""))
                    .unwrap_or_else(|error| self.fail(&path, error));
            }
            Class::Other => {}
        }
    }

    fn add_entries(&mut self, mount: &Arc<Mount>, folder: &str) -> Result<()> {
        let archive = mount.archive()?;
        // Archives within archives would otherwise multiply the limit.
        let limit = self.search.opener.limits.entries();
        self.nested_entries += archive.entries().len() as u64;
        if self.nested_entries > limit {
            let message =
                format!("{} entries in nested archives are over the limit of {limit}", self.nested_entries);
            return Err(Error::new(ErrorKind::Limit, message)
                .with_remedy(Remedy::Archive(tex_archive::Remedy::RaiseEntryLimit)));
        }

        let first = self.listing.assets.len();
        let depth_of_archive = if mount.is_named { 0 } else { mount.file.depth };
        for entry in archive.entries() {
            let name = Mount::name_of(entry);
            if mount.has_under(folder, &name) {
                self.add(mount.asset(entry, depth_of_archive + name[folder.len()..].split('/').count()));
            }
        }

        // The archive's warnings go with its first input, or else stand by themselves.
        let warnings = archive.warnings().iter().map(Warning::from);
        if let Some(asset) = self.listing.assets.get_mut(first) {
            asset.warnings.extend(warnings);
        } else if !archive.warnings().is_empty() {
            let report = Report::of_status(Status::Skipped).with_warnings(warnings);
            self.listing.failures.push(Outcome::new(&*mount.file.path, Ok(report)));
        }
        Ok(())
    }
}
