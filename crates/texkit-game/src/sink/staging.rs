//! Writing the outputs of one input, so that they appear together or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::PoisonError;

use texkit::ErrorKind;

use super::archive::{Slot, Waiting};
use super::{Destination, Existing, Output, Place, Temporary};
use crate::hash::{Hash, HashingWriter};
use crate::stamp::{Stamp, lock_folder_of};
use crate::store::{Asset, Mount};
use crate::text::shown;
use crate::{Cancel, Error, Remedy, Report, Result, Status};

/// The outputs of one input. They are written under temporary names, and renamed by [`Self::commit`].
pub struct Staging<'a> {
    destination: &'a Destination,
    cancel: &'a Cancel,
    temporaries: Vec<(Temporary, Option<Stamp>)>,
    entries: Vec<(Slot, Waiting)>,
    contents: Vec<Vec<u8>>,
    written: Vec<PathBuf>,
    removed: Vec<PathBuf>,
    has_skipped: bool,
}

impl<'a> Staging<'a> {
    pub(super) fn new(destination: &'a Destination, cancel: &'a Cancel) -> Self {
        let (temporaries, entries, contents, written, removed) = Default::default();
        Self { destination, cancel, temporaries, entries, contents, written, removed, has_skipped: false }
    }

    /// Whether `output` is to be written. Ask before doing the work.
    pub fn wants(&mut self, output: &Output) -> Result<bool> {
        let (sink, path) = (&self.destination.sink, &output.file);
        let archives = output.slot.iter().flat_map(|slot| &slot.mount).flat_map(Mount::nesting);
        archives
            .take_while(|mount| self.destination.rewrites(mount))
            .try_for_each(Mount::check_rewritable)?;
        self.destination.check_confinement(output)?;
        if sink.path().is_none() || fs::symlink_metadata(path).is_err() {
            return Ok(true);
        }
        match (fs::metadata(path), sink.existing) {
            (Ok(found), _) if found.is_dir() => Err(Error::request(format!("{} is a folder", shown(path)))),
            (Ok(found), _) if !found.is_file() => Err(Error::io("write", path, "it is not an ordinary file")),
            (_, Existing::Overwrite) => self.destination.check(output).map(|()| true),
            (_, Existing::OverwriteOwn) if self.destination.is_earlier_output(output) => {
                self.destination.check(output).map(|()| true)
            }
            (_, Existing::Refuse | Existing::OverwriteOwn) => Err(exists(path)),
            (_, Existing::Skip) => {
                self.has_skipped = true;
                Ok(false)
            }
        }
    }

    pub fn write_bytes(&mut self, output: &Output, bytes: &[u8]) -> Result<Hash> {
        let fill = |out: &mut dyn Write| Ok(out.write_all(bytes).map_err(texkit::Error::from)?);
        Ok(self.write(output, fill)?.1)
    }

    /// Has `fill` write the contents of `output`, and gives their hash too.
    pub fn write<T>(
        &mut self,
        output: &Output,
        fill: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<(T, Hash)> {
        let (sink, path) = (&self.destination.sink, &output.path);
        let fill = |out: &mut dyn Write| {
            let mut out = HashingWriter::new(out);
            let result = fill(&mut out).map_err(|error| match error.kind() {
                ErrorKind::Io => Error::io("write", path, error),
                _ => error,
            })?;
            Ok((result, out.hash()))
        };
        self.cancel.check()?;
        self.written.push(path.clone());
        let failed = |cause| Error::io("write", path, cause);
        if let Some(slot) = &output.slot {
            let mut draft = self.destination.spool.draft();
            let filled = fill(&mut draft)?;
            self.entries
                .push((slot.clone(), Waiting::Spooled(self.destination.spool.add(draft).map_err(failed)?)));
            return Ok(filled);
        } else if sink.is_dry_run {
            return fill(&mut io::sink());
        } else if sink.place == Place::Memory {
            let mut bytes = Vec::new();
            return fill(&mut bytes).inspect(|_| self.contents.push(bytes));
        } else if sink.is_in_place() && output.edits.is_none() {
            return Err(Error::request("only a file on disk can be changed in place"));
        }

        // In place, the file behind a link changes and the link stays. Elsewhere a link is replaced,
        // so that nothing outside the output folder is written.
        let real = if sink.is_in_place() { fs::canonicalize(path).map_err(failed)? } else { path.clone() };
        let (temporary, file) = Temporary::beside(&real, self.cancel)?;
        self.temporaries.push((temporary, output.edits));
        let mut out = BufWriter::with_capacity(1 << 16, &file);
        let filled = fill(&mut out)?;
        out.flush().map_err(failed)?;
        if output.edits.is_some() {
            file.sync_all().map_err(failed)?;
        }
        Ok(filled)
    }

    /// Lets those who may run `original` run the file that was just written.
    pub fn keep_executable(&self, original: &Path) -> Result<()> {
        self.temporaries.last().map_or(Ok(()), |(temporary, _)| temporary.keep_executable(original))
    }

    /// Has `output`, which lies in an archive, take the bytes of `input` when that archive is written.
    pub fn link(&mut self, output: &Output, input: &Asset) {
        self.written.push(output.path.clone());
        self.entries.extend(output.slot.clone().map(|slot| (slot, Waiting::Input(input.clone()))));
    }

    /// Has the commit remove `output`.
    pub fn remove(&mut self, output: &Output) -> Result<()> {
        self.destination.check_confinement(output)?;
        self.destination.check(output).map(|()| self.removed.push(output.file.clone()))
    }

    /// Gives the files their names, and reports them.
    pub fn commit(self, report: &mut Report) -> Result<()> {
        self.commit_and(report, |_| ())
    }

    /// Like [`Self::commit`]. If files are changed, `then` runs after that, before a cancel can come between.
    pub fn commit_and(self, report: &mut Report, then: impl FnOnce(&mut Report)) -> Result<()> {
        let Self { destination, cancel, temporaries, entries, contents, written, removed, has_skipped } =
            self;
        let sink = &destination.sink;
        destination.waiting.lock().unwrap_or_else(PoisonError::into_inner).extend(entries);
        if sink.changes_files() && written.len() + removed.len() > 0 {
            cancel.uninterrupted(|| {
                let overwrites = sink.is_in_place() || sink.may_overwrite();
                temporaries
                    .into_iter()
                    .try_for_each(|(temporary, stamp)| rename(temporary, stamp, overwrites))?;
                for path in &removed {
                    // Another input with the same output may have removed it just now.
                    let removal = fs::remove_file(path)
                        .or_else(|cause| if path.exists() { Err(cause) } else { Ok(()) });
                    removal.map_err(|cause| Error::io("remove", path, cause))?;
                    destination.remove_empty_folders_above(path);
                }
                then(report);
                Ok(())
            })?;
        }
        report.status = match (written.is_empty(), sink.is_dry_run) {
            (false, false) => Status::Written,
            (false, true) => Status::Planned,
            (true, _) if has_skipped => Status::Skipped,
            (true, _) => Status::Unchanged,
        };
        (report.outputs, report.contents, report.removed) = (written, contents, removed);
        Ok(())
    }
}

fn exists(path: &Path) -> Error {
    Error::request(format!("{} exists", shown(path))).with_remedy(Remedy::ChooseExisting)
}

fn rename(temporary: Temporary, stamp: Option<Stamp>, overwrites: bool) -> Result<()> {
    let target = temporary.target.clone();
    let _lock = stamp.and_then(|_| lock_folder_of(&target));
    if stamp.is_some() && Stamp::of(&target) != stamp {
        let cause =
            "another program changed it during this run, and that change would be lost; run this again";
        return Err(Error::io("write", &target, cause));
    }
    temporary.rename(overwrites).map_err(|cause| match cause.kind() {
        io::ErrorKind::AlreadyExists => exists(&target),
        _ => Error::io("write", &target, cause),
    })
}
