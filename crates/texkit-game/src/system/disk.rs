//! The real file system. This is the only module that names `std::fs`.

use std::any::Any;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tex_archive::Source;

use super::files::{FileId, FileSystem, Files, NewFile, Node, ReadSeek, Scratch, Stamp};

pub fn disk() -> Files {
    Arc::new(Disk)
}

#[derive(Debug)]
struct Disk;

fn node_of(file_type: fs::FileType) -> Node {
    if file_type.is_file() {
        Node::File
    } else if file_type.is_dir() {
        Node::Folder
    } else if file_type.is_symlink() {
        Node::Link
    } else {
        Node::Other
    }
}

/// Windows calls a name with a wildcard a fault of syntax, which tells little to a user who has typed a pattern.
fn explain_wildcard(path: &Path, error: io::Error) -> io::Error {
    let has_wildcard = || {
        path.components().any(
            |part| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?'])),
        )
    };
    let is_missing = matches!(error.kind(), io::ErrorKind::InvalidFilename | io::ErrorKind::NotFound);
    if cfg!(windows) && is_missing && has_wildcard() {
        return io::Error::new(io::ErrorKind::NotFound, "no file matches");
    }
    error
}

impl Disk {
    /// Windows may refuse to replace a file that is open, and a virus scanner or another run opens one for a moment.
    /// The wait ends if the file changes, since that change would be lost.
    fn rename_patiently(&self, from: &Path, to: &Path) -> io::Result<()> {
        const PAUSE: Duration = Duration::from_millis(10);
        const MOST_PAUSES: u32 = 50;

        let stamp = self.stamp(to).ok();
        let is_writable =
            || fs::metadata(to).is_ok_and(|found| found.is_file() && !found.permissions().readonly());
        for _ in 0..MOST_PAUSES {
            match fs::rename(from, to) {
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied && is_writable() => {}
                result => return result,
            }
            std::thread::sleep(PAUSE);
            if self.stamp(to).ok() != stamp {
                return Err(io::Error::other("another program changed it just now; run this again"));
            }
        }
        Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "access is denied; another program may have it open",
        ))
    }
}

impl FileSystem for Disk {
    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        let found = fs::metadata(path).map_err(|error| explain_wildcard(path, error))?;
        #[cfg(unix)]
        let serial = std::os::unix::fs::MetadataExt::ino(&found);
        #[cfg(not(unix))]
        let serial = 0;
        Ok(Stamp {
            node: node_of(found.file_type()),
            length: found.len(),
            modified: found.modified().ok(),
            serial,
        })
    }

    fn node(&self, path: &Path) -> Option<Node> {
        fs::symlink_metadata(path).ok().map(|found| node_of(found.file_type()))
    }

    #[cfg(any(unix, windows))]
    fn id(&self, path: &Path) -> Option<FileId> {
        Some(match file_id::get_file_id(path).ok()? {
            file_id::FileId::Inode { device_id, inode_number } => {
                FileId { volume: device_id, file: inode_number.into() }
            }
            file_id::FileId::LowRes { volume_serial_number, file_index } => {
                FileId { volume: volume_serial_number.into(), file: file_index.into() }
            }
            file_id::FileId::HighRes { volume_serial_number, file_id } => {
                FileId { volume: volume_serial_number, file: file_id }
            }
        })
    }

    #[cfg(not(any(unix, windows)))]
    fn id(&self, _path: &Path) -> Option<FileId> {
        None
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        let found = fs::canonicalize(path);
        if cfg!(windows) && found.is_err() && matches!(self.node(path), Some(Node::File | Node::Folder)) {
            // Wine cannot resolve a long path. A name that is no link lies in the real path of its folder.
            let path = std::path::absolute(path)?;
            if let Some((folder, name)) = path.parent().zip(path.file_name()) {
                return Ok(self.real_path(folder)?.join(name));
            }
        }
        found
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, Node)>> {
        let describe = |entry: io::Result<fs::DirEntry>| {
            let entry = entry?;
            Ok((entry.file_name(), node_of(entry.file_type()?)))
        };
        fs::read_dir(folder)?.map(describe).collect()
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(File::open(path).map_err(|error| explain_wildcard(path, error))?))
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(path).map_err(|error| explain_wildcard(path, error))
    }

    fn source(&self, path: &Path) -> io::Result<Source> {
        Source::open(path).map_err(|error| explain_wildcard(path, error))
    }

    fn create(&self, path: &Path) -> io::Result<Box<dyn NewFile>> {
        Ok(Box::new(File::create_new(path)?))
    }

    fn append(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        File::options().append(true).create(true).open(path)?.write_all(bytes)
    }

    fn scratch(&self, folder: Option<&Path>) -> io::Result<Box<dyn Scratch>> {
        Ok(Box::new(folder.map_or_else(tempfile::tempfile, tempfile::tempfile_in)?))
    }

    fn create_folders(&self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    fn rename(&self, from: &Path, to: &Path, overwrites: bool) -> io::Result<()> {
        if overwrites {
            return if cfg!(windows) { self.rename_patiently(from, to) } else { fs::rename(from, to) };
        }
        #[cfg(any(target_os = "linux", target_os = "macos"))]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            if renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE).is_ok() {
                return Ok(());
            }
        }
        // Other systems, and file systems such as those of memory cards, cannot check and rename in one step.
        if self.node(to).is_some() { Err(io::ErrorKind::AlreadyExists.into()) } else { fs::rename(from, to) }
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn remove_folder(&self, path: &Path) -> io::Result<()> {
        fs::remove_dir(path)
    }

    fn copy_access(&self, old: &Path, new: &Path) -> io::Result<()> {
        let old = fs::metadata(old)?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, chown};
            // Only a privileged user may give a file away, and others end up owning what they edit.
            let _ =
                chown(new, Some(old.uid()), Some(old.gid())).or_else(|_| chown(new, None, Some(old.gid())));
        }
        fs::set_permissions(new, old.permissions())
    }

    #[cfg(unix)]
    fn copy_right_to_run(&self, old: &Path, new: &Path) -> io::Result<()> {
        use std::os::unix::fs::PermissionsExt;
        let mode = |path: &Path| fs::metadata(path).map_or(0, |found| found.permissions().mode());
        match mode(old) & 0o111 {
            0 => Ok(()),
            execute_bits => fs::set_permissions(new, fs::Permissions::from_mode(mode(new) | execute_bits)),
        }
    }

    #[cfg(not(unix))]
    fn copy_right_to_run(&self, _old: &Path, _new: &Path) -> io::Result<()> {
        Ok(())
    }

    #[cfg(not(windows))]
    fn lock(&self, folder: &Path) -> Box<dyn Any> {
        Box::new(File::open(folder).ok().filter(|folder| folder.lock().is_ok()))
    }

    /// Windows locks no folders. A file that nobody else may open stands in, and goes away with its handle.
    #[cfg(windows)]
    fn lock(&self, folder: &Path) -> Box<dyn Any> {
        use std::os::windows::fs::OpenOptionsExt;
        use std::time::Instant;

        const DELETE_ON_CLOSE: u32 = 0x0400_0000;
        const SHARING_VIOLATION: i32 = 32;
        /// Access is denied both while the file is going away, and in a folder that cannot be written.
        const PATIENCE_WHEN_DENIED: Duration = Duration::from_millis(200);

        let path = folder.join(super::paths::temporary_name("lock"));
        let mut last_seen_held = Instant::now();
        loop {
            let mut options = File::options();
            options.write(true).create(true).share_mode(0).custom_flags(DELETE_ON_CLOSE);
            match options.open(&path) {
                Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => {
                    last_seen_held = Instant::now()
                }
                Err(error)
                    if error.kind() == io::ErrorKind::PermissionDenied
                        && last_seen_held.elapsed() < PATIENCE_WHEN_DENIED => {}
                opened => return Box::new(opened.ok()),
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

impl NewFile for File {
    fn sync(&mut self) -> io::Result<()> {
        self.sync_all()
    }
}

impl Scratch for File {
    fn source(&mut self) -> io::Result<Source> {
        Source::from_file(self.try_clone()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_open_for_a_moment_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new] = ["old", "new"].map(|name| folder.path().join(name));
        fs::write(&old, "old").unwrap();
        fs::write(&new, "new").unwrap();
        let reader = File::open(&old).unwrap();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(30));
            drop(reader);
        });
        Disk.rename(&new, &old, true).unwrap();
        assert_eq!(fs::read(&old).unwrap(), b"new");
    }

    #[test]
    fn a_locked_folder_has_one_writer_at_a_time_and_keeps_no_trace() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join("nine-long/".repeat(30));
        fs::create_dir_all(&folder).unwrap();
        let tally = folder.join("tally");
        fs::write(&tally, "").unwrap();
        let add_marks = || {
            for _ in 0..25 {
                let _lock = Disk.lock(&folder);
                let marks = fs::read_to_string(&tally).unwrap();
                std::thread::sleep(Duration::from_millis(1));
                fs::write(&tally, marks + "|").unwrap();
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(add_marks))));
        assert_eq!(fs::read(&tally).unwrap().len(), 100);
        assert_eq!(Disk.list(&folder).unwrap(), [("tally".into(), Node::File)]);
    }
}
