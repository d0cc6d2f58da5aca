//! Pictures and folders to work on.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use texkit::picture::{Kind, Reader, Writer};
use texkit::{Image, Index, Limits, Size};

pub fn art(size: Size, shade: u8) -> Image {
    let across = |at: u32, length: u32| (at * 255 / length) as u8;
    Image::from_fn(size, |x, y| {
        [across(x, size.width()), across(y, size.height()), shade, 255 - across(x, size.width()) / 3]
    })
    .unwrap()
}

pub fn write(path: &Path, bytes: &[u8]) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}

pub fn load(path: &Path) -> Image {
    let picture = Reader::new(&fs::read(path).unwrap(), Limits::default()).unwrap().read().unwrap().0;
    picture.surface(Index::default()).unwrap().decode_rgba8().unwrap()
}

pub fn save(path: &Path, picture: &Image) {
    let (kind, mut bytes) =
        (Kind::from_extension(path.extension().unwrap().to_str().unwrap()).unwrap(), Vec::new());
    Writer::new(kind).write(&picture.into(), &mut bytes).unwrap();
    write(path, &bytes);
}

/// Every file under `folder`, by its relative path.
pub fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).into_iter().flatten().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => found.extend(
                files(&entry.path())
                    .into_iter()
                    .map(|(path, bytes)| (Path::new(&entry.file_name()).join(path), bytes)),
            ),
            false => drop(found.insert(entry.file_name().into(), fs::read(entry.path()).unwrap())),
        }
    }
    found
}
