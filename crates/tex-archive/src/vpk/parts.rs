//! The numbered files that hold a VPK's data.

use std::collections::HashMap;
use std::io;
use std::sync::{Mutex, PoisonError};

use crate::options::OpenPart;
use crate::{Error, ErrorKind, Options, Result, Source};

/// The most parts from inside another archive that are kept. Each may hold a temporary file open.
const MAX_NESTED_PARTS: usize = 32;

/// If `file_name` is that of a VPK's numbered part, the usual name of its directory.
///
/// A part has no header, so it can start with the magic of whatever file was put in it first.
///
/// ```
/// assert_eq!(tex_archive::vpk_directory_name("pak01_007.vpk").as_deref(), Some("pak01_dir.vpk"));
/// assert_eq!(tex_archive::vpk_directory_name("pak01_dir.vpk"), None);
/// ```
pub fn vpk_directory_name(file_name: &str) -> Option<String> {
    let (stem, extension) = split_suffix(file_name, ".vpk")?;
    let (base, number) = stem.rsplit_once('_')?;
    let is_part = number.len() == 3 && number.bytes().all(|byte| byte.is_ascii_digit());
    is_part.then(|| format!("{base}_dir{extension}"))
}

/// Splits `name` before `suffix`, which may be in either case.
fn split_suffix<'a>(name: &'a str, suffix: &str) -> Option<(&'a str, &'a str)> {
    name.split_at_checked(name.len().checked_sub(suffix.len())?)
        .filter(|(_, end)| end.eq_ignore_ascii_case(suffix))
}

/// Opens a VPK's parts.
///
/// A game can have hundreds of parts, and macOS allows a process 256 open files, so a part is open only
/// while one of its entries is read. The exception is a part that lies in another archive. That one is kept,
/// because opening it again could mean unpacking all of it again.
pub struct Parts {
    directory_name: String,
    open_part: Option<OpenPart>,
    nested: Mutex<HashMap<u16, Source>>,
}

impl Parts {
    pub fn new(options: &Options) -> Self {
        Self {
            directory_name: options.file_name.clone(),
            open_part: options.open_part.clone(),
            nested: Mutex::default(),
        }
    }

    pub fn name(&self, number: u16) -> String {
        let (stem, extension) =
            split_suffix(&self.directory_name, ".vpk").unwrap_or((&self.directory_name, ".vpk"));
        let base = split_suffix(stem, "_dir").map_or(stem, |(base, _)| base);
        format!("{base}_{number:03}{extension}")
    }

    pub fn open(&self, number: u16) -> Result<Source> {
        let nested = || self.nested.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(part) = nested().get(&number) {
            return Ok(part.clone());
        }
        let name = self.name(number);
        let part = self.open_part.as_ref().map_or(Err(io::ErrorKind::NotFound.into()), |open| open(&name));
        let part = part.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                let message = format!("part {number:03} is missing: {name} must lie beside the directory");
                Error::new(ErrorKind::Truncated, message).with_cause(error)
            }
            _ => Error::from(error).within(&name),
        })?;
        if part.depth() > 0 {
            let mut nested = nested();
            if nested.len() >= MAX_NESTED_PARTS {
                nested.clear();
            }
            nested.insert(number, part.clone());
        }
        Ok(part)
    }
}
