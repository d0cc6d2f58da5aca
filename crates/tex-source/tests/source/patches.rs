//! Materials that include others.

use tex_source::{Alpha, ErrorKind, Material, Result, WarningKind};

use crate::support::*;

/// Reads `text` as `materials/dir/top.vmt`.
fn load<'a>(text: &'a str, files: &[(&str, &str)]) -> Result<Material<'a>> {
    Material::parse_with_includes(text.as_bytes(), "materials/dir/top.vmt", |path| {
        files.iter().find(|(name, _)| *name == path).map(|(_, text)| text.as_bytes().to_vec())
    })
}

#[test]
fn insert_sets_keys_and_replace_sets_only_those_that_exist() {
    let patch = String::from_utf8(bytes("patch.vmt")).unwrap();
    let original = String::from_utf8(bytes("crate.vmt")).unwrap();
    let files = [("materials/models/props/crate.vmt", &*original), ("materials/dir/shared.vmt", "a { }")];
    let material = load(&patch, &files).unwrap();
    assert!(material.is_complete());
    assert_eq!(material.shader(), "VertexLitGeneric");
    assert_eq!(material.get("$envmap"), Some("maps/yard/c0_64_-128"));
    assert_eq!(material.get("$translucent"), None);
    assert_eq!(material.materials()[..2], [files[0].0, files[1].0]);

    let textures = material.textures();
    let alpha_of =
        |path| textures.iter().find(|texture| texture.path() == path).map(|texture| texture.alpha());
    assert_eq!(alpha_of("materials/models/props/crate_wet.vtf"), Some(Alpha::Mask));
    assert_eq!(alpha_of("materials/models/props/crate.vtf"), None);
}

#[test]
fn patches_chain_and_reach_into_fallback_blocks() {
    let files = [
        ("materials/b.vmt", "Patch { include materials/c.vmt insert { $a 2 $b 2 } }"),
        ("materials/c.vmt", "Water { $a 1 [$WIN32] Water_DX90 { $c 1 } }"),
    ];
    let material =
        load(r"patch { include Materials\B.vmt replace { $b 3 water_dx90 { $c 3 } } }", &files).unwrap();
    assert_eq!(["$a", "$b", "$c"].map(|key| material.get(key).unwrap()), ["2", "3", "3"]);
}

#[test]
fn a_base_supplies_the_keys_that_are_lacking() {
    let material = load("#base ../b.vmt Sprite { $a 1 }", &[("materials/b.vmt", "x { $a 2 $b 2 }")]).unwrap();
    assert_eq!(material.shader(), "Sprite");
    assert_eq!(material.parameters(), [("$a", "1"), ("$b", "2")]);
}

#[test]
fn without_its_include_a_material_lists_its_own_textures() {
    for text in [
        "patch { include materials/b.vmt replace { $iris a } }",
        "#base ../b.vmt UnlitGeneric { $basetexture a }",
    ] {
        let material = load(text, &[]).unwrap();
        assert!(!material.is_complete());
        assert_eq!(material.warnings()[0].kind(), WarningKind::MissingInclude);
        assert_eq!(material.materials(), ["materials/b.vmt"]);
        assert_eq!(material.textures()[0].path(), "materials/a.vtf");
        assert_eq!(material.textures()[0].alpha(), Alpha::Unknown);

        let alone = Material::parse(text.as_bytes()).unwrap();
        assert_eq!(alone.textures(), material.textures());
        assert_eq!(alone.warnings(), []);
    }
}

#[test]
fn faults_name_the_included_file() {
    let patch = "patch { include b.vmt }";
    let material = load(patch, &[("b.vmt", "a {")]).unwrap();
    assert_eq!(material.warnings()[0].to_string(), "in \"b.vmt\": line 1, column 3: this `{` has no `}`");
    assert_refused(load(patch, &[("b.vmt", "a b")]), ErrorKind::NotThisFormat, "in \"b.vmt\": line 1");
    assert_refused(load(patch, &[("b.vmt", patch)]), ErrorKind::Invalid, "\"b.vmt\" is included in a loop");
    assert_refused(load("patch { }", &[]), ErrorKind::Invalid, "no `include`");
}

#[test]
fn an_endless_chain_ends_after_ten_files() {
    let mut reads = 0;
    let result = Material::parse_with_includes(b"patch { include 0 }", "top.vmt", |_| {
        reads += 1;
        Some(format!("patch {{ include {reads} }}").into_bytes())
    });
    assert_refused(result, ErrorKind::Limit, "more than 10 files");
    assert_eq!(reads, 10);
}
