//! The bytes that are read to describe a large texture.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use anyhow::{Result, ensure};
use texkit::{
    Builder, Container, Mips, Options, PixelFormat, Size, Surface, Texture, TextureFile, stex, tfss, vtf,
};

const TEXEL_BYTES: usize = 256 << 20;
const MOST_BYTES: usize = 1_000_000;

struct Counting<'a> {
    file: Cursor<&'a [u8]>,
    bytes: usize,
}

impl Read for Counting<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.file.read(out).inspect(|count| self.bytes += count)
    }
}

impl Seek for Counting<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

pub fn measure() -> Result<()> {
    let texels = vec![0x80; TEXEL_BYTES];
    println!("| Container | File | Read to describe it |\n|---|--:|--:|");
    for container in Container::all() {
        // A GXT texture has at most 4096 pixels a side, so that file gets four. Each container's own
        // order of channels is copied, where another would be converted.
        let side = if container == Container::Gxt { 4096 } else { 8192 };
        let format = match container {
            Container::ThreeDst => container.format_named("RGBA8")?.pixel_format(),
            _ => PixelFormat::RGBA8,
        };
        let surfaces = texels
            .chunks(4 * side * side)
            .map(|texels| Surface::new(Size::new(side as u32, side as u32), format, texels));
        let textures = surfaces.map(|surface| Ok(Texture::from(surface?))).collect::<Result<Vec<_>>>()?;
        let file = uncompressed(container).build_all(textures, &Options::new().with_mips(Mips::None))?;

        let mut reader = TextureFile::open(Counting { file: Cursor::new(file.as_bytes()), bytes: 0 })?;
        ensure!(
            reader.metadata()? == file.metadata() && reader.textures() == file.textures(),
            "{container} reads otherwise in parts"
        );
        let (length, read) = (file.as_bytes().len(), reader.into_inner().bytes);
        println!("| {container} | {length} | {read} |");
        ensure!(
            length >= TEXEL_BYTES && read < MOST_BYTES,
            "{container} must take fewer than {MOST_BYTES} bytes"
        );
    }
    Ok(())
}

fn uncompressed(container: Container) -> Builder {
    let godot = stex::Builder::new().with_payload(stex::Payload::Raw);
    match container {
        Container::Stex => godot.into(),
        Container::Ctex => godot.with_generation(stex::Generation::Godot4).into(),
        Container::Tfss => tfss::Builder::new().with_level(0).into(),
        // Both summaries would decode every pixel.
        Container::Vtf => vtf::Builder::new().with_reflectivity([0.5; 3]).with_thumbnail(false).into(),
        _ => container.into(),
    }
}
