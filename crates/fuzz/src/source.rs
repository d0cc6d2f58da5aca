//! Reads a file as a Source material, a `gameinfo.txt`, a model and a map.

use tex_source::{ErrorKind, GameInfo, Map, Material, Model, PathKind, write_material};

/// A text ends at its first NUL, so the pieces after each NUL serve as the files that a material includes.
pub fn source(input: &[u8]) {
    let mut included = input.split(|&byte| byte == 0).skip(1).map(<[u8]>::to_vec);
    if let Ok(material) = Material::parse_with_includes(input, "materials/a.vmt", |_| included.next()) {
        check_material(&material);
    }
    if let Ok(game) = GameInfo::parse(input) {
        for path in game.search_paths() {
            assert_eq!(path.vpk_directory().is_some(), path.kind() == PathKind::Vpk);
        }
    }
    if let Ok(model) = Model::parse(input) {
        model.materials().flat_map(|material| material.candidates().take(4)).for_each(check_path);
    }
    match Map::parse(input) {
        Ok(map) => [map.materials(), &map.sky_materials(), map.static_prop_models()]
            .into_iter()
            .flatten()
            .for_each(check_path),
        Err(error) => assert_ne!(error.kind(), ErrorKind::Io, "{error}"),
    }
}

fn check_material(material: &Material<'_>) {
    material.textures().iter().map(|texture| texture.path()).for_each(check_path);
    material.materials().into_iter().for_each(check_path);
    assert!(material.conflicts().iter().all(|conflict| !conflict.to_string().is_empty()));

    // A key with a `?` would be read back as a condition.
    let mut parameters = material.parameters();
    parameters.retain(|(key, _)| !key.contains('?'));
    if let Ok(text) = write_material("Sprite", parameters.iter().copied()) {
        assert_eq!(Material::parse(text.as_bytes()).unwrap().parameters(), parameters);
    }
}

fn check_path(path: impl AsRef<str>) {
    assert!(path.as_ref().split(['/', '\\']).all(|part| !matches!(part, "." | "..")));
}
