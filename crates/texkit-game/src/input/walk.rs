//! Visiting every file under a folder.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io;
use std::path::Path;

use crate::system::{FileId, Files, Node, paths};

/// How many times links may lead a walk into one folder. Folders that link to each other have endless paths.
const MOST_VISITS_THROUGH_LINKS: u8 = 8;

/// What a walk meets.
pub enum Found {
    /// An ordinary file.
    File {
        /// How many names it lies below the root.
        depth: usize,
        /// Whether it is a link, or lies in a linked folder.
        is_linked: bool,
    },
    /// A link that leads nowhere.
    DeadLink(io::Error),
    /// Something that cannot be looked at.
    Unreadable(io::Error),
}

/// A folder on the way from the root to the present file.
struct Level {
    id: Option<FileId>,
    is_linked: bool,
    remaining: std::vec::IntoIter<(OsString, Node)>,
}

/// Goes through `root` in the order of the names, following links. It passes over the folders to `skip`, links
/// that lead back up, and texkit's own files.
pub fn walk(files: &Files, root: &Path, skip: &[FileId], mut visit: impl FnMut(&Path, Found)) {
    let mut path = root.to_path_buf();
    let mut levels = match enter(files, root, files.id(root), false) {
        Ok(level) => vec![level],
        Err(error) => return visit(root, Found::Unreadable(error)),
    };
    let mut linked_visits = HashMap::<FileId, u8>::new();

    while let Some(level) = levels.last_mut() {
        let Some((name, node)) = level.remaining.find(|(name, _)| !paths::is_our_own(name)) else {
            levels.pop();
            path.pop();
            continue;
        };
        let is_linked = level.is_linked || node == Node::Link;
        path.push(name);
        let target = if node == Node::Link { files.stamp(&path).map(|stamp| stamp.node) } else { Ok(node) };
        match target {
            Ok(Node::File) => visit(&path, Found::File { depth: levels.len(), is_linked }),
            Ok(Node::Folder) => {
                let id = files.id(&path);
                let is_unwanted = id.is_some_and(|id| {
                    let leads_up = is_linked && levels.iter().any(|level| level.id == Some(id));
                    skip.contains(&id)
                        || leads_up
                        || is_linked && exceeds_visit_limit(linked_visits.entry(id).or_default())
                });
                if !is_unwanted {
                    match enter(files, &path, id, is_linked) {
                        Ok(level) => {
                            levels.push(level);
                            continue;
                        }
                        Err(error) => visit(&path, Found::Unreadable(error)),
                    }
                }
            }
            Ok(Node::Link | Node::Other) => {}
            Err(error) => visit(&path, Found::DeadLink(error)),
        }
        path.pop();
    }
}

/// Counts a visit, and tells whether it is one too many.
fn exceeds_visit_limit(visits: &mut u8) -> bool {
    *visits = visits.saturating_add(1);
    *visits > MOST_VISITS_THROUGH_LINKS
}

fn enter(files: &Files, path: &Path, id: Option<FileId>, is_linked: bool) -> io::Result<Level> {
    let mut names = files.list(path)?;
    names.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    Ok(Level { id, is_linked, remaining: names.into_iter() })
}
