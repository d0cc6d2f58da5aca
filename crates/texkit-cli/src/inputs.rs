//! Finding the files that a command works on.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use texkit::Container;
use texkit::picture::Kind;
use walkdir::WalkDir;

use crate::failure::Failure;
use crate::{names, output};

/// One file to work on.
pub struct Input {
    pub path: Box<Path>,
    /// How many components at the end of the path are mirrored under the output folder.
    depth: u32,
}

impl Input {
    pub fn named(path: &Path) -> Self {
        Self { path: path.into(), depth: 1 }
    }

    /// Its place under the output folder. It holds only plain names, so it cannot lead out of it.
    pub fn relative(&self) -> PathBuf {
        let names: Vec<_> = self.path.components().rev().take(self.depth as usize).collect();
        names.into_iter().rev().filter(|name| matches!(name, std::path::Component::Normal(_))).collect()
    }
}

/// Which files of a folder are inputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Textures,
    TexturesAndPictures,
}

impl Wanted {
    /// By content, or by an extension that claims it. A file that claims falsely then fails with the reason.
    fn includes(self, path: &Path) -> bool {
        let extension = names::extension(path);
        let pictures = self == Self::TexturesAndPictures;
        if Container::from_extension(extension).is_some()
            || pictures && Kind::from_extension(extension).is_some()
        {
            return true;
        }
        let mut start = Vec::with_capacity(32);
        let read = File::open(path).and_then(|file| file.take(32).read_to_end(&mut start));
        read.is_ok() && (Container::detect(&start).is_some() || pictures && Kind::detect(&start).is_some())
    }
}

#[derive(Default)]
pub struct Inputs {
    pub files: Vec<Input>,
    /// Folders that could not be listed.
    pub failures: Vec<(PathBuf, Failure)>,
    /// Whether the user named a folder or several files.
    pub is_batch: bool,
}

impl Inputs {
    pub fn one(path: &Path) -> Self {
        Self { files: vec![Input::named(path)], ..Self::default() }
    }

    /// Searches folders in the order of their names, following links, and passes over the folders to `skip`.
    pub fn find(paths: &[impl AsRef<Path>], wanted: Wanted, skip: &[&Path]) -> Self {
        let skip: Vec<_> = skip.iter().filter_map(|folder| fs::canonicalize(folder).ok()).collect();
        let mut inputs = Self { is_batch: paths.len() > 1, ..Self::default() };
        for path in paths.iter().map(AsRef::as_ref) {
            if path.is_dir() {
                inputs.is_batch = true;
                inputs.walk(path, wanted, &skip);
            } else {
                inputs.files.push(Input::named(path));
            }
        }
        inputs
    }

    fn walk(&mut self, root: &Path, wanted: Wanted, skip: &[PathBuf]) {
        let is_skipped = |folder: &Path| {
            !skip.is_empty() && fs::canonicalize(folder).is_ok_and(|real| skip.contains(&real))
        };
        let walk = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| {
            entry.depth() == 0 || !(entry.file_type().is_dir() && is_skipped(entry.path()))
        }) {
            match entry {
                Ok(entry) if !entry.file_type().is_file() || output::is_temporary(entry.file_name()) => {}
                Ok(entry) if wanted.includes(entry.path()) => {
                    self.files.push(Input { depth: entry.depth() as u32, path: entry.into_path().into() });
                }
                Ok(_) => {}
                Err(error) => {
                    // A link that loops or leads nowhere matters only if its name claims to be an input.
                    let path = error.path().unwrap_or(root);
                    let is_dead_link = path.is_symlink() && !path.exists();
                    if let Some(cause) = error.io_error().filter(|_| !is_dead_link || wanted.includes(path)) {
                        self.failures.push((path.into(), Failure::io("read", path, cause)));
                    }
                }
            }
        }
    }
}
