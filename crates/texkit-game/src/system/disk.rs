//! The real file system. This is the only module that names `std::fs`.

use std::any::Any;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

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

impl FileSystem for Disk {
    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        let found = fs::metadata(path)?;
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
        fs::canonicalize(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, Node)>> {
        let describe = |entry: io::Result<fs::DirEntry>| {
            let entry = entry?;
            Ok((entry.file_name(), node_of(entry.file_type()?)))
        };
        fs::read_dir(folder)?.map(describe).collect()
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(File::open(path)?))
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(path)
    }

    fn source(&self, path: &Path) -> io::Result<Source> {
        Source::open(path)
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
            return fs::rename(from, to);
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
        use std::time::{Duration, Instant};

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
