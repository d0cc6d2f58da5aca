//! Small files of settings.

use std::io::Read;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::cancel::Cancel;
use super::files::Files;
use super::temporary::Temporary;
use crate::report::{Error, Result};

const MOST_BYTES: u64 = 4 << 20;

/// The value in the file at `path`, unless that is missing or damaged.
pub fn read<T: DeserializeOwned>(files: &Files, path: &Path) -> Option<T> {
    files.file_stamp(path)?;
    serde_json::from_reader(std::io::BufReader::new(files.open(path).ok()?.take(MOST_BYTES))).ok()
}

/// Replaces the file at `path` in one step.
pub fn write(files: &Files, path: &Path, value: &impl Serialize) -> Result<()> {
    let bytes = serde_json::to_vec_pretty(value).map_err(|cause| Error::io("write", path, cause))?;
    let failed = |cause| Error::io("write", path, cause);
    let (temporary, ()) =
        Temporary::write(files, path, true, &Cancel::new(), |out| out.write_all(&bytes).map_err(failed))?;
    temporary.rename(true).map_err(failed)
}
