//! How many files stay open, and for how long.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tex_archive::{Archive, Builder, Options, Source};

use crate::support::*;

/// Stands in for the operating system's table of open files.
#[derive(Clone, Default)]
struct OpenFiles(Arc<()>);

struct Handle {
    bytes: Cursor<Vec<u8>>,
    _counted: Arc<()>,
}

impl OpenFiles {
    fn open(&self, bytes: Vec<u8>) -> io::Result<Source> {
        Source::from_reader(Handle { bytes: Cursor::new(bytes), _counted: self.0.clone() })
    }

    fn references(&self) -> usize {
        Arc::strong_count(&self.0)
    }
}

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer)
    }
}

impl Seek for Handle {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

/// A directory of version 1 with one file, `123456789`, in each of `count` parts.
fn directory_of_parts(count: u8) -> Vec<u8> {
    let mut tree = b"txt\0 \0".to_vec();
    for part in 0..count {
        tree.extend(format!("{part}\0").bytes());
        tree.extend(0xCBF4_3926_u32.to_le_bytes());
        tree.extend([0, 0, part, 0, 0, 0, 0, 0, 9, 0, 0, 0, 0xFF, 0xFF]);
    }
    tree.extend([0; 3]);
    [&b"\x34\x12\xAA\x55\x01\0\0\0"[..], &(tree.len() as u32).to_le_bytes(), &tree].concat()
}

#[test]
fn no_part_stays_open_after_its_entry_is_read() {
    let open_files = OpenFiles::default();
    let opener = open_files.clone();
    let options = Options::new().with_parts(move |_| opener.open(b"123456789".to_vec()));
    let before = open_files.references();
    let archive = Archive::new(Source::from_bytes(directory_of_parts(60)), &options).unwrap();
    assert_eq!(archive.part_names().len(), 60);
    for entry in archive.entries() {
        assert_eq!(entry.read().unwrap(), b"123456789");
        assert_eq!(open_files.references(), before);
    }
}

#[test]
fn a_part_inside_another_archive_is_unpacked_once() {
    let outer = open(&build(&Builder::zip(), &files(&[("a_000.vpk", &b"123456789".repeat(99))])));
    let count = Arc::new(AtomicUsize::new(0));
    let counter = count.clone();
    let options = Options::new().with_file_name("a_dir.vpk").with_parts(move |name| {
        counter.fetch_add(1, Ordering::Relaxed);
        Ok(outer.find(name).unwrap().to_source()?)
    });
    let archive = Archive::new(Source::from_bytes(directory_of_parts(1)), &options).unwrap();
    assert_eq!(read_all(&archive).unwrap(), read_all(&archive).unwrap());
    assert_eq!(count.load(Ordering::Relaxed), 1);
}

#[test]
fn dropping_an_archive_closes_every_file() {
    for (name, _) in cases() {
        let open_files = OpenFiles::default();
        let opener = open_files.clone();
        let options = options(&name).with_parts(move |part| opener.open(bytes(part)));
        let before = open_files.references();
        let archive = Archive::new(open_files.open(bytes(&name)).unwrap(), &options).unwrap();
        read_all(&archive).unwrap();
        assert!(open_files.references() > before, "{name}");
        drop(archive);
        assert_eq!(open_files.references(), before, "{name}");
    }
}
