//! Keeping what is written under one folder, whatever links lie in it.

use std::fs;
use std::path::Path;

use crate::text::shown;
use crate::{Error, Result, names};

/// Refuses `path`, which is named as lying under `root`, if a linked folder on the way to it leads elsewhere.
pub fn check_inside(root: &Path, path: &Path) -> Result<()> {
    // A folder that is yet to come holds no link.
    let Ok(real_root) = fs::canonicalize(names::or_here(root)) else { return Ok(()) };
    let nearest = path.ancestors().skip(1).find_map(|folder| fs::canonicalize(names::or_here(folder)).ok());
    if nearest.is_some_and(|folder| folder.starts_with(real_root)) {
        Ok(())
    } else {
        Err(Error::io("write", path, format!("a link leads out of {}", shown(root))))
    }
}
