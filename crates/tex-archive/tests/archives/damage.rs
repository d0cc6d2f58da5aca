//! No damage makes a parser or a rewrite panic, and no cut goes unnoticed.

use std::io;

use fastrand::Rng;
use tex_archive::{Archive, ErrorKind, Limits, Source};

use crate::support::*;

/// Does all that can be done with a file. It may fail anywhere, but not as I/O: it is all in memory.
fn exercise(name: &str, file: Vec<u8>, rewrite: bool) {
    let limits = Limits::default().with_entry_bytes(1 << 20).with_entries(1 << 10);
    let archive = match Archive::new(Source::from_bytes(file), &options(name).with_limits(limits)) {
        Ok(archive) => archive,
        Err(error) => return assert_ne!(error.kind(), ErrorKind::Io, "{name}: {error}"),
    };
    for entry in archive.entries() {
        match entry.read() {
            Ok(whole) => {
                assert_eq!(whole.len() as u64, entry.size(), "{name}");
                assert_eq!(
                    entry.read_range(1..5).unwrap(),
                    whole[whole.len().min(1)..whole.len().min(5)],
                    "{name}"
                );
            }
            Err(error) => assert_ne!(error.kind(), ErrorKind::Io, "{name}: {error}"),
        }
    }
    if let Some(entry) = archive.entries().next().filter(|_| rewrite) {
        let replacement = contents(&files(&[(entry.path(), b"new")]));
        for result in
            [archive.rewrite(&replacement, io::sink()), archive.write_patch(&replacement, io::sink())]
        {
            assert!(result.is_ok() || result.is_err_and(|error| error.kind() != ErrorKind::Io), "{name}");
        }
    }
}

#[test]
fn a_cut_archive_fails_or_still_gives_every_entry() {
    for (name, _) in cases() {
        let file = bytes(&name);
        let whole = read_all(&open_as(&name, &file).unwrap()).unwrap();
        // Every length near the ends, where the directories are, and a sample between them.
        for length in
            (0..file.len()).filter(|&length| length < 400 || file.len() - length < 400 || length % 13 == 0)
        {
            if let Ok(found) = open_as(&name, &file[..length]).and_then(|archive| read_all(&archive)) {
                assert!(found == whole, "{name} cut at {length} is misread");
                assert!(!["wall.txt.gz", "wall.dat"].contains(&&*name), "{name} cut at {length} passes");
            }
        }
    }
}

#[test]
fn edge_values_and_random_changes_are_survived() {
    const EDGES: [u64; 8] = [0, 1, 0x7F, 0x7FFF, 0x7FFF_FFFF, 0x8000_0000, i64::MAX as u64, u64::MAX];
    let mut rng = Rng::with_seed(1);
    for (name, _) in cases() {
        let file = bytes(&name);
        for round in 0..600 {
            let mut damaged = file.clone();
            for _ in 0..rng.usize(1..4) {
                let near_an_end = rng.usize(..file.len().min(300));
                let at = [near_an_end, file.len() - 1 - near_an_end, rng.usize(..file.len())][rng.usize(..3)];
                let value = if rng.bool() { EDGES[rng.usize(..EDGES.len())] } else { rng.u64(..) };
                let field = &value.to_le_bytes()[..1 << rng.u8(..4)];
                damaged[at..].iter_mut().zip(field).for_each(|(byte, new)| *byte = *new);
            }
            exercise(&name, damaged, round % 4 == 0);
        }
    }
}
