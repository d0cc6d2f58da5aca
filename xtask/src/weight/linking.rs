//! A program that only decodes links no encoder and no compressor.

use std::fs;

use anyhow::{Result, ensure};

use super::program::{Program, path_dependency};
use crate::shell::{Run, cargo, root};

/// Parts of the mangled names of the encoders and compressors. Each name follows its length.
const WRITING_SYMBOLS: [&str; 10] = [
    "10tex_codecs2bc5color6encode",
    "4bptc3bc76encode",
    "4bptc4bc6h6encode",
    "10tex_codecs3etc6encode",
    "10tex_codecs4astc6encode",
    "10tex_codecs5pvrtc6encode",
    "9pack_zlib",
    "9pack_zstd",
    "10lzma_rust23enc",
    "10image_webp7encoder",
];

/// It reads every container, whole and in parts. `MORE` may go on to edit the file.
const SOURCE: &str = r#"
#![allow(unused_mut)]
use texkit::*;

fn main() -> Result<()> {
    let mut file = TextureFile::parse(std::fs::read("texture")?)?;
    let mut reader = TextureFile::open(std::fs::File::open("texture")?)?;
    println!("{:?}", (file.metadata(), file.sprites(), file.loader_warnings(), file.texture(0)?, reader.metadata()));
    println!("{:?}", (file.surface(Index::default())?.decode_rgba8(), reader.surface(Index::default())?.decode::<f32>()));
    MORE
    Ok(())
}
"#;

pub fn check() -> Result<()> {
    let linked = |more: &str| {
        // Without optimisation no function is inlined, so each one that is linked has a symbol.
        let manifest = format!("{}\n[profile.dev]\ndebug = false", path_dependency(root(), "texkit", true));
        let program = Program::new("linking", &manifest, &SOURCE.replace("MORE", more))?;
        cargo(["build", "--quiet"]).current_dir(&program.dir).env_remove("CARGO_TARGET_DIR").run()?;
        let binary = fs::read(program.binary("debug"))?;
        let text = String::from_utf8_lossy(&binary);
        anyhow::Ok(WRITING_SYMBOLS.into_iter().filter(|symbol| text.contains(symbol)).collect::<Vec<_>>())
    };
    let when_editing = linked("file.reformat(&Options::new())?;")?;
    ensure!(
        when_editing == WRITING_SYMBOLS,
        "symbols were renamed: a program that edits has only {when_editing:?}"
    );
    let when_reading = linked("")?;
    ensure!(when_reading.is_empty(), "a program that only decodes links {when_reading:?}");
    println!(
        "A program that only decodes links none of the {} encoders and compressors",
        WRITING_SYMBOLS.len()
    );
    Ok(())
}
