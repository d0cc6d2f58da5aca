//! `cargo xtask damage`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use fastrand::Rng;

use crate::corpus;
use crate::shell::{command, release_binary, target_dir};

#[derive(clap::Args)]
pub struct Args {
    /// A corpus, or a folder of them
    dir: PathBuf,
    /// Damaged copies of each file
    #[arg(long, default_value_t = 40)]
    copies: u32,
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub fn run(args: &Args) -> Result<()> {
    let (texkit, scratch, kept) = (release_binary()?, tempfile::tempdir()?, target_dir().join("damage"));
    let (mut rng, mut exits, mut failures) = (Rng::with_seed(args.seed), BTreeMap::new(), 0);
    for case in corpus::read(&args.dir)? {
        let (bytes, name) = (fs::read(&case.file)?, case.file.file_name().unwrap_or_default());
        for copy in 0..args.copies {
            let path = scratch.path().join(name);
            fs::write(&path, damaged(bytes.clone(), &mut rng))?;
            let exit = exit_of_reading(&texkit, &path, case.is_picture())?;
            *exits.entry(exit).or_insert(0_u32) += 1;
            // An archive is a batch, which ends with 1 when only some of its entries fail.
            if !(matches!(exit, Some(0 | 3 | 4)) || exit == Some(1) && case.kind.is_some()) {
                failures += 1;
                let keep = kept.join(format!("{copy}-{}", name.display()));
                fs::create_dir_all(&kept)?;
                fs::copy(&path, &keep)?;
                println!("FAIL {}: exit {exit:?}", keep.display());
            }
        }
    }
    for (exit, count) in &exits {
        println!(
            "{count} copies end with {}",
            exit.map_or("a signal".into(), |code| format!("exit code {code}"))
        );
    }
    ensure!(failures == 0, "{failures} copies end in a way that no damaged file may");
    Ok(())
}

/// How the command ends when it decodes all of `file`, within 4 GiB and ten seconds.
pub fn exit_of_reading(texkit: &Path, file: &Path, is_picture: bool) -> Result<Option<i32>> {
    // Only textures can be validated, but comparing a picture with itself reads it whole.
    let arguments = if is_picture { r#"compare "$1" "$1""# } else { r#"validate "$1""# };
    let limited = format!(r#"ulimit -v 4194304 && exec timeout 10 "$0" {arguments}"#);
    Ok(command("sh", ["-c", &limited]).args([texkit, file]).output()?.status.code())
}

/// Cuts the file, puts edge values into its header, or changes bytes anywhere.
fn damaged(mut bytes: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    const EDGES: [u32; 9] = [0, 1, 2, 0x7F, 0xFF, 0x4000, 0xFFFF, 0x7FFF_FFFF, u32::MAX];
    if bytes.is_empty() {
        return bytes;
    }
    let header = bytes.len().min(160);
    match rng.u8(..5) {
        0 => bytes.truncate(rng.usize(..if rng.clone().bool() { header } else { bytes.len() })),
        1 => (0..rng.usize(1..64)).for_each(|_| {
            let at = rng.usize(..bytes.len());
            bytes[at] = rng.u8(..);
        }),
        2 => bytes[rng.usize(..header)] ^= 1 << rng.u8(..8),
        _ => (0..rng.usize(1..4)).for_each(|_| {
            let width = 1 << rng.u8(..3);
            let (at, value) =
                (rng.usize(..header) / width * width, EDGES[rng.usize(..EDGES.len())].to_le_bytes());
            bytes[at..].iter_mut().zip(&value[..width]).for_each(|(byte, value)| *byte = *value);
        }),
    }
    bytes
}
