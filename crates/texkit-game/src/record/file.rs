//! Reading, adding to and tidying one record file.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use texkit::Limits;

use super::contents::{Contents, as_text};
use super::line::{Line, VERSION};
use crate::input::{Asset, Opener, Root};
use crate::report::{Warning, WarningKind, counted, shown};
use crate::system::{Cancel, Files, Node, Temporary, paths};

/// A record, as it was when the run began. What the run adds goes to the file alone.
pub struct RecordFile {
    files: Files,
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
    pub fn read(files: &Files, path: PathBuf, limits: Limits) -> Self {
        let mut record = Self {
            files: files.clone(),
            path,
            limits,
            contents: Contents::default(),
            exists: true,
            refusal: None,
            is_damage_told: AtomicBool::new(false),
            is_failure_told: AtomicBool::new(false),
            has_grown: AtomicBool::new(false),
        };
        match record.read_contents() {
            Ok(Some(contents)) => record.contents = contents,
            Ok(None) => record.exists = false,
            Err(cause) => record.refusal = Some(cause.to_string()),
        }
        record
    }

    fn read_contents(&self) -> io::Result<Option<Contents>> {
        let asset = match self.files.node(&self.path) {
            Some(Node::File) => Asset::named(&self.files, &self.path),
            // Adding to a link would write wherever the folder's author has pointed it.
            Some(_) => return Err(io::Error::other("it is not an ordinary file")),
            // The pictures may lie in an archive.
            None => match Root::at(&self.files, &self.path, &Opener::default()) {
                Root::File(asset) if asset.entry().is_some() => asset,
                _ => return Ok(None),
            },
        };
        // A limit that was lowered for the sake of pixels must not cost the record.
        let limit = self.limits.buffer_bytes().max(Limits::default().buffer_bytes() / 4);
        let length = asset.length().map_err(io::Error::other)?;
        if length > limit {
            return Err(io::Error::other(format!("its {length} bytes are over the limit of {limit}")));
        }
        let bytes = asset.read().map_err(io::Error::other)?;
        // A byte order mark overrides UTF-8.
        let contents = Contents::parse(&encoding_rs::UTF_8.decode(&bytes).0);
        match contents.newer_version {
            Some(version) => Err(io::Error::other(format!("its version, {version}, needs a newer texkit"))),
            None => Ok(Some(contents)),
        }
    }

    /// Whether it may say more than could be read.
    pub fn is_in_doubt(&self) -> bool {
        self.refusal.is_some() || !self.contents.unreadable_lines.is_empty()
    }

    /// Whether it lies in an archive, where nothing can be added to it.
    pub fn is_in_archive(&self) -> bool {
        self.exists && self.files.node(&self.path).is_none()
    }

    /// What is wrong with the file, the first time that this is asked.
    pub fn take_warning(&self) -> Option<Warning> {
        let problem = match (&self.refusal, self.contents.unreadable_lines.len()) {
            (Some(cause), _) => format!("cannot be used: {cause}"),
            (None, 0) => return None,
            (None, count) => format!("is damaged: {} cannot be read", counted(count, "line")),
        };
        let is_told = self.is_damage_told.swap(true, Ordering::Relaxed);
        (!is_told).then(|| {
            self.warning(&format!(
                "{problem}. Pictures that it does not know are compared with their textures"
            ))
        })
    }

    /// Adds lines at the end, where they hold even if the run is killed. Only the first failure gives a warning.
    pub fn append(&self, lines: &[Line]) -> Option<Warning> {
        if lines.is_empty() || self.refusal.is_some() {
            return self.take_warning();
        }
        let cause = self.try_append(lines).err()?;
        let is_told = self.is_failure_told.swap(true, Ordering::Relaxed);
        (!is_told).then(|| {
            self.warning(&format!("cannot be written: {cause}. A later run will not know what this one did"))
        })
    }

    fn try_append(&self, lines: &[Line]) -> io::Result<()> {
        let _lock = self.files.lock(paths::folder_of(&self.path));
        let mut text = match self.ending()? {
            Ending::NoLines => as_text(&Line::Version(VERSION)),
            Ending::WholeLine => String::new(),
            // Writing it again ends a line that a crash cut off, and turns UTF-16 into the UTF-8 that follows.
            Ending::Other => self.rewrite().map(|()| String::new())?,
        };
        text.extend(lines.iter().map(as_text));
        self.has_grown.store(true, Ordering::Relaxed);
        self.files.append(&self.path, text.as_bytes())
    }

    fn ending(&self) -> io::Result<Ending> {
        let mut file = match self.files.open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Ending::NoLines),
            opened => opened?,
        };
        let length = file.seek(SeekFrom::End(0))?;
        let mut last = Vec::new();
        file.seek(SeekFrom::Start(length.saturating_sub(2)))?;
        file.read_to_end(&mut last)?;
        Ok(match last[..] {
            [] => Ending::NoLines,
            [1..=u8::MAX, b'\n'] => Ending::WholeLine,
            _ => Ending::Other,
        })
    }

    /// Sorts a file that has grown, and drops the lines that no longer hold. It says the same either way, so a
    /// failure needs no word.
    pub fn tidy(&self, cancel: &Cancel) {
        if self.has_grown.swap(false, Ordering::Relaxed) {
            let _ = cancel.uninterrupted(|| {
                let _lock = self.files.lock(paths::folder_of(&self.path));
                Ok(self.rewrite())
            });
        }
    }

    /// Call it with the folder locked, and where no cancel can come between.
    fn rewrite(&self) -> io::Result<()> {
        let mut lines = self.read_contents()?.unwrap_or_default().into_lines();
        let fill = |out: &mut dyn io::Write| {
            Ok(lines.try_for_each(|line| out.write_all(line.as_bytes())).map_err(texkit::Error::from)?)
        };
        let (temporary, ()) = Temporary::write(&self.files, &self.path, true, &Cancel::new(), fill)
            .map_err(io::Error::other)?;
        temporary.rename(true)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn warning(&self, problem: &str) -> Warning {
        Warning::new(WarningKind::Record, format!("the record {} {problem}", shown(&self.path)))
    }
}

/// How a record file ends.
enum Ending {
    NoLines,
    /// With a line feed in UTF-8.
    WholeLine,
    Other,
}
