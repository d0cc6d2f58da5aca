//! Lists, reads and rewrites an archive of any kind.

use tex_archive::{
    Archive, Contents, Entry, ErrorKind, Kind, Limits, NameEncoding, Options, Source, from_file_path,
};

/// The last two bytes choose the entry to replace and its new size. The file stands in for its own parts.
pub fn archive(input: &[u8]) {
    let Some((file, &[choice, size])) = input.split_last_chunk() else { return };
    let source = Source::from_bytes(file.to_vec());
    let limits = Limits::default().with_entries(256).with_entry_bytes(1 << 18).with_directory_bytes(1 << 18);
    let part = source.clone();
    let options = Options::new().with_limits(limits).with_parts(move |_| Ok(part.clone()));
    let Ok(archive) = Archive::new(source, &options) else { return };

    for entry in archive.entries() {
        assert_eq!(archive.find(entry.path()).map(Entry::index), Some(entry.index()));
        if let Ok(path) = entry.file_path() {
            assert_eq!(from_file_path(&path, NameEncoding::default()), entry.name());
            let mut names = std::path::Path::new(&path).components();
            assert!(names.all(|name| matches!(name, std::path::Component::Normal(_))));
        }
        let start = u64::from(size) * 8;
        let range = entry.read_range(start..start + 40);
        match entry.read() {
            Ok(whole) => {
                assert_eq!(whole.len() as u64, entry.size());
                assert!(range.unwrap().iter().eq(whole.iter().skip(start as usize).take(40)));
            }
            Err(error) => assert_ne!(error.kind(), ErrorKind::Io, "{error}"),
        }
    }

    let Some(entry) = archive.entry(usize::from(choice)) else { return };
    let (new, mut contents, mut output) = (vec![size; usize::from(size) * 5], Contents::new(), Vec::new());
    contents.insert(entry.path(), Source::from_bytes(new.clone()));
    if archive.write_patch(&contents, &mut output).is_ok() {
        let patch = Archive::new(Source::from_bytes(std::mem::take(&mut output)), &options).unwrap();
        assert_eq!(patch.entry(0).unwrap().read().unwrap(), new);
    }
    // A damaged archive may not survive, but whatever still opens must hold the new bytes.
    if archive.rewrite(&contents, &mut output).is_ok()
        && let Ok(rewritten) = Archive::new(Source::from_bytes(output), &options)
    {
        // A zip's entry whose name ends in a slash is a folder once it is empty, and is no longer listed.
        let is_zip = matches!(archive.kind(), Kind::Zip | Kind::Bsp);
        if !(is_zip && new.is_empty() && rewritten.entries().len() + 1 == archive.entries().len()) {
            assert_eq!(rewritten.entry(entry.index()).unwrap().read().unwrap(), new);
        }
    }
}
