//! Searching folders and archives for the inputs of a job.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use file_id::FileId;
use texkit::picture::Kind;
use texkit::{Container, ErrorKind};

use super::asset::{Asset, Origin};
use super::mount::{Mount, Opener, directory_of_part, kind_of};
use super::root::{Root, is_under};
use super::walk::{Found, walk};
use crate::godot::Import;
use crate::names::{self, Key};
use crate::outcome::DistinctWarnings;
use crate::text::shown;
use crate::{Error, Outcome, Remedy, Report, Result, Status, Warning, WarningKind};

/// Which files of a folder are inputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Textures,
    TexturesAndPictures,
    /// Every file as it is. No archive is entered.
    Files,
}

impl Wanted {
    /// A file that claims falsely is an input all the same, so that it fails with the reason.
    fn is_claimed_by(self, path: &Path) -> bool {
        let extension = names::extension(path);
        self == Self::Files
            || Container::from_extension(extension).is_some()
            || self == Self::TexturesAndPictures && Kind::from_extension(extension).is_some()
    }

    fn is_shown_by(self, head: &[u8]) -> bool {
        Container::detect(head).is_some() || self == Self::TexturesAndPictures && Kind::detect(head).is_some()
    }
}

/// The files that a search found.
#[derive(Clone, Debug, Default)]
pub struct Scan {
    pub assets: Vec<Asset>,
    /// Godot's `.import` files.
    pub sidecars: Vec<Asset>,
    /// The import that all the assets are variants of, if they were picked out of a larger scan.
    pub import: Option<Import>,
    /// What could not be searched, and the warnings of archives that hold no input.
    pub failures: Vec<Outcome>,
    /// How many archives were met and not entered.
    pub passed_archives: usize,
    /// Whether the user named a folder, an archive or several files.
    pub is_batch: bool,
}

impl Scan {
    pub fn of(asset: Asset) -> Self {
        Self { assets: vec![asset], ..Self::default() }
    }

    /// Makes failures of the entries that cannot have a place of their own under an output folder.
    pub fn refuse_unmirrorable(&mut self) {
        let (refused, mut by_name) = (&mut self.failures, HashMap::new());
        let mut check = |asset: &mut Asset| -> Result<()> {
            asset.check_name()?;
            let Some(_) = asset.entry() else { return Ok(()) };
            let relative = asset.relative();
            let first = by_name.entry(Key::in_any_case(&relative)).or_insert_with(|| relative.clone());
            if *first != relative {
                let message = format!("its name differs only in case from that of {}", shown(first));
                if Key::of(first) == Key::of(&relative) {
                    return Err(Error::new(ErrorKind::Invalid, message)
                        .with_advice("name this entry by itself to get it"));
                }
                asset.warnings.push(Warning::new(
                    WarningKind::CaseTwin,
                    message + ", so Windows and macOS cannot hold both",
                ));
            }
            Ok(())
        };
        self.assets.retain_mut(|asset| {
            check(asset).map_err(|error| refused.push(Outcome::new(&*asset.path, Err(error)))).is_ok()
        });
        self.sidecars.retain(|sidecar| sidecar.check_name().is_ok());
    }
}

pub struct Search<'a> {
    pub wanted: Wanted,
    /// The folders and archives to leave out.
    pub skip: Vec<FileId>,
    pub enters_archives: bool,
    pub opener: &'a Opener,
    pub scan: Scan,
    /// The entries of the present archive on disk, and of all that it holds.
    pub entries: u64,
}

impl Search<'_> {
    pub fn add_root(&mut self, root: &Root) {
        match root {
            Root::File(asset) => self.scan.assets.push(asset.clone()),
            Root::Archive(mount, folder) => {
                self.entries = 0;
                self.add_entries(mount, folder).unwrap_or_else(|error| self.fail(&mount.file.path, error));
            }
            Root::Folder(folder) => walk(folder, &self.skip.clone(), |path, found| match found {
                Found::File { depth } => {
                    self.entries = 0;
                    self.add(Asset::new(path, depth, Origin::Disk));
                }
                Found::DeadLink(_) if !self.wanted.is_claimed_by(path) => {}
                Found::DeadLink(cause) | Found::Unreadable(cause) => {
                    self.fail(path, Error::io("read", path, cause))
                }
            }),
        }
    }

    fn fail(&mut self, path: &Path, error: Error) {
        self.scan.failures.push(Outcome::new(path, Err(error)));
    }

    fn is_skipped(&self, asset: &Asset) -> bool {
        !self.skip.is_empty()
            && asset.is_on_disk()
            && file_id::get_file_id(&asset.path).is_ok_and(|id| self.skip.contains(&id))
    }

    fn add(&mut self, asset: Asset) {
        let (is_claimed, extension) = (self.wanted.is_claimed_by(&asset.path), names::extension(&asset.path));
        // Vita games wrap a GXT and keep its extension. Other files are spared a second look.
        let may_be_wrapped =
            extension.eq_ignore_ascii_case("gxt") || self.enters_archives && asset.is_on_disk();
        if self.wanted == Wanted::Files {
            return self.scan.assets.extend((!self.is_skipped(&asset)).then_some(asset));
        } else if is_claimed && !may_be_wrapped {
            return self.scan.assets.push(asset);
        } else if directory_of_part(&asset).is_some() {
            return;
        }
        let head = asset.head();
        if self.wanted.is_shown_by(&head) {
            return self.scan.assets.push(asset);
        } else if extension == "import" {
            return self.scan.sidecars.push(asset);
        }
        // Only with leave is an executable in an archive unpacked to look for a pack at its end.
        let is_costly = asset.entry().is_some()
            && !self.enters_archives
            && (head.starts_with(b"MZ") || head.starts_with(b"\x7FELF"));
        let kind = if is_costly { Ok(None) } else { kind_of(&asset, &head) };
        let is_wrapper = matches!(kind, Ok(Some(kind)) if kind.is_wrapper());
        match kind {
            Ok(None) => self.scan.assets.extend(is_claimed.then_some(asset)),
            _ if is_wrapper && !self.holds_input(&asset) => {
                self.scan.assets.extend(is_claimed.then_some(asset))
            }
            _ if self.is_skipped(&asset) => {}
            _ if !(self.enters_archives || is_claimed || is_wrapper && asset.entry().is_some()) => {
                self.scan.passed_archives += 1
            }
            _ => {
                let path = asset.path.clone();
                let entered =
                    Mount::new(asset, false, self.opener).and_then(|mount| self.add_entries(&mount, ""));
                entered.unwrap_or_else(|error| self.fail(&path, error));
            }
        }
    }

    /// Whether a wrapper has an input or another archive inside. Any kind of file may be in gzip.
    fn holds_input(&self, wrapper: &Asset) -> bool {
        let head =
            wrapper.source().and_then(|source| Ok(tex_archive::peek_wrapped(&source, Asset::HEAD_BYTES)?));
        let is_archive =
            |head| matches!(tex_archive::Kind::detect(&tex_archive::Source::from_bytes(head)), Ok(Some(_)));
        head.is_ok_and(|head| self.wanted.is_shown_by(&head) || is_archive(head))
    }

    fn add_entries(&mut self, mount: &Arc<Mount>, folder: &str) -> Result<()> {
        let (archive, first, limit) =
            (mount.archive()?, self.scan.assets.len(), self.opener.limits.entries());
        // Archives within archives would otherwise multiply the limit.
        self.entries += archive.entries().len() as u64;
        if self.entries > limit {
            let message =
                format!("{} entries in nested archives are over the limit of {limit}", self.entries);
            return Err(Error::new(ErrorKind::Limit, message)
                .with_remedy(Remedy::Archive(tex_archive::Remedy::RaiseEntryLimit)));
        }
        let above = if mount.is_named { 0 } else { mount.file.depth };
        for entry in archive.entries().filter(|entry| is_under(entry.path(), folder, mount)) {
            self.add(mount.asset(entry, above + entry.path()[folder.len()..].split('/').count()));
        }
        let warnings = archive.warnings().iter().map(Warning::from);
        match self.scan.assets.get_mut(first) {
            Some(asset) => asset.warnings.extend(warnings),
            None if archive.warnings().is_empty() => {}
            None => {
                let report =
                    Report { warnings: DistinctWarnings::of(warnings), ..Report::of_status(Status::Skipped) };
                self.scan.failures.push(Outcome::new(&*mount.file.path, Ok(report)));
            }
        }
        Ok(())
    }
}
