//! Decodes one level of a texture in an archive, and reads no other. It needs only `tex-archive` and `tex-vtf`.
//!
//! Usage: `mip_in_archive pak01_dir.vpk materials/wall.vtf`

use std::error::Error;

use tex_archive::Archive;
use texkit::vtf::{Index, Vtf};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [archive, name] = &arguments[..] else { return Err("expected ARCHIVE ENTRY".into()) };

    let archive = Archive::open(archive)?;
    let entry = archive.find(name).ok_or("the archive has no such entry")?;
    let image = Vtf::open(entry.reader()?)?.surface(Index::default().with_mip(2))?.decode_rgba8()?;
    println!("mip 2 is {}, and starts with {:?}", image.size(), image[(0, 0)]);
    Ok(())
}
