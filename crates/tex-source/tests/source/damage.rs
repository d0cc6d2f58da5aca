//! No damage makes a parser panic, and no cut goes unnoticed.

use fastrand::Rng;
use tex_source::{ErrorKind, GameInfo, KeyValues, Map, Material, Model};

use crate::support::*;

const TEXTS: [&str; 3] = ["crate.vmt", "patch.vmt", "gameinfo.txt"];
const BINARIES: [&str; 3] = ["crate.mdl", "yard.bsp", "yard-lzma.bsp"];

/// Gives the file to every reader, and checks what must hold for any result.
fn exercise(file: &[u8]) {
    let mut paths = Vec::new();
    let with_includes =
        Material::parse_with_includes(file, "materials/a.vmt", |_| Some(b"Water { $a b }".to_vec()));
    if let Ok(material) = with_includes {
        paths.extend(material.textures().into_iter().map(|texture| texture.into_path()));
        paths.extend(material.materials());
        assert!(material.parameters().into_iter().all(|(key, value)| material.get(key) == Some(value)));
        assert!(material.conflicts().iter().all(|conflict| !conflict.to_string().is_empty()));
    }
    if let Ok(game) = GameInfo::parse(file) {
        assert!(game.search_paths().iter().all(|path| !path.path().contains('\\')));
    }
    if let Ok(model) = Model::parse(file) {
        paths.extend(model.materials().flat_map(|material| material.candidates()));
    }
    match Map::parse(file) {
        Ok(map) => paths.extend([map.materials(), &map.sky_materials(), map.static_prop_models()].concat()),
        Err(error) => assert_ne!(error.kind(), ErrorKind::Io, "{error}"),
    }
    for path in paths {
        assert!(path.split(['/', '\\']).all(|part| !matches!(part, "" | "." | "..")), "{path}");
    }
}

#[test]
fn a_cut_text_fails_or_warns() {
    for name in TEXTS {
        let file = bytes(name);
        for length in 0..file.trim_ascii_end().len() {
            exercise(&file[..length]);
            let is_silent = KeyValues::parse(&file[..length]).is_ok_and(|cut| cut.warnings().is_empty());
            assert!(!is_silent, "{name} cut at {length}");
        }
    }
}

#[test]
fn a_cut_model_or_map_fails() {
    for name in BINARIES {
        let file = bytes(name);
        for length in 4..file.len() {
            let cut = &file[..length];
            let error = if name.ends_with(".mdl") { Model::parse(cut).err() } else { Map::parse(cut).err() };
            assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Truncated), "{name} cut at {length}");
        }
    }
}

#[test]
fn edge_values_in_any_field_are_survived() {
    for name in BINARIES {
        for offset in (0..bytes(name).len() - 3).step_by(4) {
            for value in [0, 1, 0x7FFF_FFFF, 0x8000_0000, u32::MAX] {
                exercise(&with_field(name, offset, value));
            }
        }
    }
}

#[test]
fn random_changes_are_survived() {
    const SYNTAX: &[u8] = b"{}\"[]/\\?!$#.| \n\0\xFF";
    let mut rng = Rng::with_seed(1);
    for name in TEXTS.into_iter().chain(BINARIES) {
        let whole = bytes(name);
        for _ in 0..1000 {
            let mut file = whole.clone();
            for _ in 0..rng.usize(1..8) {
                file[rng.usize(..whole.len())] =
                    if rng.bool() { rng.u8(..) } else { SYNTAX[rng.usize(..SYNTAX.len())] };
            }
            exercise(&file);
        }
    }
}
