//! Reading, adding to and tidying one record file.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use texkit::Limits;

use super::contents::Contents;
use super::line::{Line, VERSION};
use crate::sink::Temporary;
use crate::stamp::lock_folder_of;
use crate::store::Asset;
use crate::text::{counted, shown};
use crate::{Cancel, Store, Warning, WarningKind};

/// A record, as it was when the run began. What the run adds goes to the file alone.
pub struct RecordFile {
    path: PathBuf,
    limits: Limits,
    pub contents: Contents,
    pub exists: bool,
    /// Why it is neither used nor changed.
    refusal: Option<String>,
    is_damage_told: AtomicBool,
    is_failure_told: AtomicBool,
    has_grown: AtomicBool,
}

impl RecordFile {
    /// A file that is not there is an empty record.
    pub fn read(path: PathBuf, limits: Limits) -> Self {
        let (contents, refusal) = match read_contents(&path, limits) {
            Ok(contents) => (contents, None),
            Err(cause) => (Some(Contents::default()), Some(cause.to_string())),
        };
        let (exists, contents) = (contents.is_some(), contents.unwrap_or_default());
        let [is_damage_told, is_failure_told, has_grown] = Default::default();
        Self { path, limits, contents, exists, refusal, is_damage_told, is_failure_told, has_grown }
    }

    /// Whether it may say more than could be read.
    pub fn is_in_doubt(&self) -> bool {
        self.refusal.is_some() || self.contents.unreadable_lines > 0
    }

    /// What is wrong with the file, the first time that this is asked.
    pub fn take_warning(&self) -> Option<Warning> {
        if self.is_damage_told.swap(true, Ordering::Relaxed) {
            return None;
        }
        let problem = match (&self.refusal, self.contents.unreadable_lines) {
            (Some(cause), _) => format!("cannot be used: {cause}"),
            (None, 0) => return None,
            (None, count) => format!("is damaged: {} cannot be read", counted(count, "line")),
        };
        Some(
            self.warning(&format!(
                "{problem}. Pictures that it does not know are compared with their textures"
            )),
        )
    }

    /// Adds lines at the end, where they hold even if the run is killed. Only the first failure gives a warning.
    pub fn append(&self, lines: &[Line]) -> Option<Warning> {
        if lines.is_empty() || self.refusal.is_some() {
            return self.take_warning();
        }
        let cause =
            self.try_append(lines).err().filter(|_| !self.is_failure_told.swap(true, Ordering::Relaxed))?;
        Some(
            self.warning(&format!("cannot be written: {cause}. A later run will not know what this one did")),
        )
    }

    fn try_append(&self, lines: &[Line]) -> io::Result<()> {
        let _lock = lock_folder_of(&self.path);
        let mut file = File::options().read(true).append(true).create(true).open(&self.path)?;
        let (mut text, mut last) = (Vec::new(), [b'\n']);
        if file.metadata()?.len() == 0 {
            write_line(&Line::Version(VERSION), &mut text)?;
        } else {
            file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last))?;
        }
        // A line that a crash cut off must not swallow the next.
        text.extend((last != [b'\n']).then_some(b'\n'));
        lines.iter().try_for_each(|line| write_line(line, &mut text))?;
        self.has_grown.store(true, Ordering::Relaxed);
        file.write_all(&text)
    }

    /// Sorts a file that has grown, and drops the lines that no longer hold. It says the same either way, so a
    /// failure needs no word.
    pub fn tidy(&self, cancel: &Cancel) {
        let try_tidy = || -> Option<()> {
            let (temporary, file) = Temporary::beside(&self.path, cancel).ok()?;
            let rewrite = || {
                let (_lock, mut out) = (lock_folder_of(&self.path), BufWriter::new(&file));
                let mut lines = read_contents(&self.path, self.limits)?.unwrap_or_default().into_lines();
                lines.try_for_each(|line| write_line(&line, &mut out))?;
                out.flush().and_then(|()| file.sync_data())?;
                temporary.rename(true)
            };
            cancel.uninterrupted(|| Ok(rewrite())).ok()?.ok()
        };
        if self.has_grown.swap(false, Ordering::Relaxed) {
            try_tidy();
        }
    }

    fn warning(&self, problem: &str) -> Warning {
        Warning::new(WarningKind::Record, format!("the record {} {problem}", shown(&self.path)))
    }
}

fn read_contents(path: &Path, limits: Limits) -> io::Result<Option<Contents>> {
    let asset = match fs::symlink_metadata(path) {
        Ok(found) if found.is_file() => Asset::named(path),
        // Adding to a link would write wherever the folder's author has pointed it.
        Ok(_) => return Err(io::Error::other("it is not an ordinary file")),
        // The pictures may lie in an archive.
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
            let Some(entry) = Store::at(path).single().filter(|asset| asset.entry().is_some()) else {
                return Ok(None);
            };
            entry
        }
        Err(error) => return Err(error),
    };
    // A limit that was lowered for the sake of pixels must not cost the record.
    let limit = limits.buffer_bytes().max(Limits::default().buffer_bytes() / 4);
    let contents = match asset.length().map_err(io::Error::other)? {
        length if length > limit => {
            return Err(io::Error::other(format!("its {length} bytes are over the limit of {limit}")));
        }
        _ => Contents::parse(&asset.read().map_err(io::Error::other)?),
    };
    match contents.newer_version {
        Some(version) => Err(io::Error::other(format!("its version, {version}, needs a newer texkit"))),
        None => Ok(Some(contents)),
    }
}

fn write_line(line: &Line, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer(&mut *out, line)?;
    out.write_all(b"\n")
}
