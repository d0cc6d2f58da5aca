//! Visiting every file under a folder.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use file_id::FileId;

use super::directory::{Directory, Node};
use crate::names;

/// How many of the innermost folders stay open. A process may hold only some hundreds of files.
const OPEN_FOLDERS: usize = 32;

/// What a walk meets.
pub enum Found {
    /// An ordinary file, this many names below the root.
    File { depth: usize },
    /// A link that leads nowhere.
    DeadLink(io::Error),
    /// Something that cannot be looked at.
    Unreadable(io::Error),
}

/// A folder on the way from the root to the present file.
struct Level {
    directory: Option<Directory>,
    id: FileId,
    remaining: std::vec::IntoIter<(OsString, Node)>,
}

/// Goes through `root` in the order of the names, following links. It passes over the folders to `skip`, links
/// that lead back up, and texkit's own files.
pub fn walk(root: &Path, skip: &[FileId], mut visit: impl FnMut(&Path, Found)) {
    let (mut path, mut levels) = (PathBuf::from(root), Vec::<Level>::new());
    let mut entered = HashSet::new();
    let mut node = Node::Folder;
    loop {
        let mut is_entered = false;
        match resolve(node, &path) {
            Ok(Node::File) => visit(&path, Found::File { depth: levels.len() }),
            Ok(Node::Folder) => {
                let is_wanted =
                    |id: &FileId| levels.is_empty() || !(skip.contains(id) || entered.contains(id));
                match enter(levels.last().and_then(|level| level.directory.as_ref()), &path, is_wanted) {
                    Ok(None) => {}
                    Ok(Some(level)) => {
                        is_entered = entered.insert(level.id);
                        levels.push(level);
                    }
                    Err(error) => visit(&path, Found::Unreadable(error)),
                }
            }
            Ok(Node::Unknown) => {}
            Err(error) if path.is_symlink() => visit(&path, Found::DeadLink(error)),
            Err(error) => visit(&path, Found::Unreadable(error)),
        }
        if !is_entered {
            path.pop();
        } else if let Some(distant) = levels.len().checked_sub(OPEN_FOLDERS + 1) {
            levels[distant].directory = None;
        }
        node = loop {
            let Some(level) = levels.last_mut() else { return };
            if let Some((name, node)) = level.remaining.find(|(name, _)| !names::is_our_own(name)) {
                path.push(name);
                break node;
            }
            entered.remove(&level.id);
            levels.pop();
            path.pop();
        };
    }
}

fn resolve(node: Node, path: &Path) -> io::Result<Node> {
    if node != Node::Unknown {
        return Ok(node);
    }
    Ok(match fs::metadata(path)? {
        found if found.is_file() => Node::File,
        found if found.is_dir() => Node::Folder,
        _ => Node::Unknown,
    })
}

fn enter(
    parent: Option<&Directory>,
    path: &Path,
    is_wanted: impl Fn(&FileId) -> bool,
) -> io::Result<Option<Level>> {
    let directory = Directory::open(parent, path)?;
    let id = directory.id()?;
    if !is_wanted(&id) {
        return Ok(None);
    }
    let mut names = directory.list()?;
    names.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    Ok(Some(Level { directory: Some(directory), id, remaining: names.into_iter() }))
}
