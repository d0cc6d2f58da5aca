//! Writing files so that no fault leaves a partial one or harms one that exists.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;
use texkit::ErrorKind;

use crate::args::WriteArgs;
use crate::console::{Report, path_json};
use crate::failure::Failure;
use crate::signals;
use crate::text::shown;

const TEMPORARY_PREFIX: &str = ".texkit-";
const TEMPORARY_SUFFIX: &str = ".tmp";

/// Whether a killed run may have left this name behind.
pub fn is_temporary(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| name.starts_with(TEMPORARY_PREFIX) && name.ends_with(TEMPORARY_SUFFIX))
}

/// The outputs of one input. They are written under temporary names, and renamed together by [`Self::commit`].
pub struct Outputs {
    args: WriteArgs,
    in_place: bool,
    staged: Vec<Staged>,
    written: Vec<PathBuf>,
    skipped: usize,
}

struct Staged {
    temporary: Option<TempPath>,
    target: PathBuf,
}

impl Drop for Staged {
    fn drop(&mut self) {
        if let Some(temporary) = self.temporary.take() {
            let path = temporary.to_path_buf();
            drop(temporary);
            signals::forget(&path);
        }
    }
}

impl Outputs {
    pub fn new(args: WriteArgs, in_place: bool) -> Self {
        Self { args, in_place, staged: Vec::new(), written: Vec::new(), skipped: 0 }
    }

    /// Whether `target` is to be written. Ask before doing the work.
    pub fn wants(&mut self, target: &Path) -> Result<bool, Failure> {
        if self.in_place || fs::symlink_metadata(target).is_err() {
            return Ok(true);
        }
        match fs::metadata(target) {
            Ok(found) if found.is_dir() => Err(Failure::usage(format!("{} is a folder", shown(target)))),
            Ok(found) if !found.is_file() => Err(Failure::io("write", target, "it is not an ordinary file")),
            _ if self.args.force => Ok(true),
            _ if self.args.skip_existing => {
                self.skip();
                Ok(false)
            }
            _ => Err(exists(target)),
        }
    }

    /// Counts an output as left alone.
    pub fn skip(&mut self) {
        self.skipped += 1;
    }

    pub fn write_bytes(&mut self, target: &Path, bytes: &[u8]) -> Result<(), Failure> {
        self.write(target, |out| Ok(out.write_all(bytes)?))
    }

    /// Has `fill` write the contents of `target`. A dry run does the work too, so that it fails where a real one would.
    pub fn write<T>(
        &mut self,
        target: &Path,
        fill: impl FnOnce(&mut dyn Write) -> texkit::Result<T>,
    ) -> Result<T, Failure> {
        self.written.push(target.into());
        if self.args.dry_run {
            return Ok(fill(&mut io::sink())?);
        }
        let failed = |cause: io::Error| Failure::io("write", target, cause);
        // In place, the file behind a link changes and the link stays. Elsewhere a link is replaced,
        // so that nothing outside the output folder is written.
        let real = if self.in_place { fs::canonicalize(target).map_err(failed)? } else { target.into() };
        let old = fs::symlink_metadata(&real).ok().filter(fs::Metadata::is_file);
        let (file, temporary) = create_beside(&real).map_err(failed)?;
        self.staged.push(Staged { temporary: Some(temporary), target: real });
        if let Some(old) = &old {
            keep_access(old, &file).map_err(failed)?;
        }

        let mut out = BufWriter::with_capacity(1 << 16, &file);
        let result = fill(&mut out).map_err(|error| match error.kind() {
            ErrorKind::Io => Failure::io("write", target, error),
            _ => error.into(),
        })?;
        out.flush().map_err(failed)?;
        if self.in_place {
            file.sync_all().map_err(failed)?;
        }
        Ok(result)
    }

    /// Gives the files their names, and reports them.
    pub fn commit(mut self, report: &mut Report) -> Result<(), Failure> {
        let replaces = self.in_place || self.args.force;
        if !self.staged.is_empty() {
            signals::uninterrupted(|| {
                self.staged.iter_mut().try_for_each(|staged| rename(staged, replaces))
            })?;
        }
        report.tally = match (self.written.is_empty(), self.args.dry_run) {
            (false, false) => "written",
            (false, true) => "planned",
            (true, _) if self.skipped > 0 => "skipped",
            (true, _) => "unchanged",
        };
        report.set("status", report.tally);
        report.set("outputs", self.written.iter().map(|path| path_json(path)).collect::<Vec<_>>());
        if self.args.dry_run {
            report.lines.extend(self.written.iter().map(|path| format!("would write {}", shown(path))));
        }
        Ok(())
    }
}

fn exists(target: &Path) -> Failure {
    Failure::usage(format!("{} exists", shown(target)))
        .hint("pass --force to overwrite it, or --skip-existing")
}

fn create_beside(target: &Path) -> io::Result<(File, TempPath)> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = || {
        let mut builder = tempfile::Builder::new();
        // Opening it here gives it a new file's usual permissions, and errors that do not name it.
        let made = builder
            .prefix(TEMPORARY_PREFIX)
            .suffix(TEMPORARY_SUFFIX)
            .make_in(folder, |path| File::create_new(path));
        let (file, temporary) = made?.into_parts();
        signals::remove_on_interrupt(&temporary);
        Ok((file, temporary))
    };
    signals::uninterrupted(|| {
        create().or_else(|error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => fs::create_dir_all(folder).and_then(|()| create()),
            _ => Err(error),
        })
    })
}

fn keep_access(old: &fs::Metadata, new: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user may give a file away, and others end up owning what they edit.
        let _ = fchown(new, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(new, None, Some(old.gid())));
    }
    new.set_permissions(old.permissions())
}

fn rename(staged: &mut Staged, replaces: bool) -> Result<(), Failure> {
    let (Some(temporary), target) = (staged.temporary.take(), &staged.target) else { return Ok(()) };
    let path = temporary.to_path_buf();
    let renamed = match replaces {
        true => temporary.persist(target),
        // Some file systems, such as those of memory cards, can only rename the plain way.
        false => temporary.persist_noclobber(target).or_else(|refused| match fs::symlink_metadata(target) {
            Ok(_) => Err(refused),
            Err(_) => refused.path.persist(target),
        }),
    };
    let renamed = renamed.map_err(|refused| match refused.error.kind() {
        io::ErrorKind::AlreadyExists => exists(target),
        _ => Failure::io("write", target, refused.error),
    });
    signals::forget(&path);
    renamed
}
