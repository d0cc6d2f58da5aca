//! Pictures and files to test with.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use texkit::*;

pub fn workspace() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

/// The name and the bytes of every texture in `testdata`.
pub fn testdata() -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(workspace().join("testdata")).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries.filter(|path| path.is_file()).collect();
    paths.sort();
    let files = paths
        .iter()
        .map(|path| (path.file_name().unwrap().to_string_lossy().into_owned(), fs::read(path).unwrap()));
    let textures: Vec<_> = files.filter(|(_, bytes)| Container::detect(bytes).is_some()).collect();
    assert!(textures.len() > 20, "the testdata is missing");
    textures
}

pub fn noise(size: Size, rng: &mut Rng) -> Image {
    Image::from_fn(size, |_, _| rng.u32(..).to_le_bytes()).unwrap()
}

/// Smooth enough for lossy formats, and different in every block.
pub fn art(width: u32, height: u32) -> Image {
    let pixel = |x: u32, y: u32| {
        [x * 255 / width, y * 255 / height, (x + y) * 100 / (width + height), 255 - x * 100 / width]
    };
    Image::from_fn(Size::new(width, height), |x, y| pixel(x, y).map(|value| value as u8)).unwrap()
}

pub fn fast() -> Options {
    Options::new().with_quality(Quality::Fast)
}

pub fn build<'a>(
    container: Container,
    texture: impl Into<Texture<'a>>,
    options: &Options,
) -> Result<TextureFile<'static>> {
    Builder::from(container).build(texture, options)
}

pub fn writable(container: Container) -> impl Iterator<Item = Format> {
    container.formats().iter().copied().filter(|format| format.is_writable())
}

pub fn in_format(format: Format) -> Options {
    fast().with_format_name(format.to_string())
}

/// 32x32 with a full chain, or with one level where the container has no chain in that format.
pub fn sample(container: Container, format: Format) -> TextureFile<'static> {
    let picture = art(32, 32);
    let with = |mips| build(container, &picture, &in_format(format).with_mips(mips));
    with(Mips::All).or_else(|_| with(Mips::None)).unwrap()
}

pub fn mip(mip: u32) -> Index {
    Index::default().with_mip(mip)
}

pub fn pixels(file: &TextureFile<'_>, index: Index) -> Image {
    file.surface(index).unwrap().decode_rgba8().unwrap()
}

pub fn fill(picture: &mut Image, area: Rect, change: impl Fn([u8; 4]) -> [u8; 4]) {
    for y in area.top()..area.top() + area.size().height() {
        for x in area.left()..area.left() + area.size().width() {
            picture[(x, y)] = change(picture[(x, y)]);
        }
    }
}
