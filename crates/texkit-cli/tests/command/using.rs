//! Who uses what in a Source game, and what is wrong with it.

use serde_json::{Value, json};

use crate::support::*;

/// A game whose model, materials and textures lie in three VPKs.
fn game() -> Folder {
    let folder = Folder::new();
    folder.copy_testdata("source/crate.mdl", "models/models/props/crate.mdl");
    folder.write(
        "misc/materials/models/props/crate.vmt",
        "VertexLitGeneric { $basetexture Models\\Props\\Wood $bumpmap models/props/grain }",
    );
    folder.write("misc/materials/shared/metal.vmt", "patch { include materials/shared/steel.vmt }");
    folder.write("misc/materials/shared/steel.vmt", "VertexLitGeneric { $basetexture shared/steel }");
    folder.write("misc/materials/brick/wall01.vmt", "LightmappedGeneric { $basetexture brick/wall01 }");
    for name in ["models/props/wood", "models/props/grain", "shared/steel", "brick/wall01", "other"] {
        folder.run(&format!("convert art.png -o textures/materials/{name}.vtf -f dxt1"));
    }
    ["models", "misc", "textures"]
        .iter()
        .for_each(|name| drop(folder.run(&format!("pack {name} -o game/{name}_dir.vpk"))));
    let paths = "game |gameinfo_path|models.vpk game |gameinfo_path|misc.vpk game |gameinfo_path|textures.vpk game |gameinfo_path|.";
    folder.write("game/gameinfo.txt", format!("GameInfo {{ FileSystem {{ SearchPaths {{ {paths} }} }} }}"));
    folder.copy_testdata("source/yard.bsp", "game/maps/yard.bsp");
    folder
}

#[test]
fn the_textures_of_a_model_a_material_or_a_map_are_found_across_search_paths() {
    let folder = game();
    let of_model =
        ["materials/models/props/grain.png", "materials/models/props/wood.png", "materials/shared/steel.png"];
    let of_map = [&["materials/brick/wall01.png"], &of_model[..]].concat();
    for (number, (user, expected)) in [
        ("models/props/crate.mdl", &of_model[..]),
        ("'Models\\Props\\Crate.mdl'", &of_model[..]),
        ("materials/shared/metal.vmt", &of_model[2..]),
        ("maps/yard.bsp", &of_map[..]),
    ]
    .into_iter()
    .enumerate()
    {
        folder.run(&format!("extract game/textures_dir.vpk -o out{number} --used-by {user}"));
        assert_eq!(folder.list(&format!("out{number}")), expected, "{user}");
    }
    folder
        .exits(2, "extract game/textures_dir.vpk -o none --used-by models/absent.mdl")
        .says("models/absent.mdl");
}

#[test]
fn info_lists_what_a_model_uses() {
    let folder = game();
    let said = folder.run("info game/models_dir.vpk/models/props/crate.mdl");
    said.says("materials/shared/metal.vmt").says("materials/models/props/grain.vtf");
}

fn findings(ran: &Ran) -> Vec<(String, String)> {
    let text = |line: &Value, key: &str| line[key].as_str().unwrap().to_owned();
    ran.json().iter().map(|line| (text(line, "finding"), text(line, "path"))).collect()
}

#[test]
fn an_audit_finds_each_kind_of_problem_and_changes_nothing() {
    let folder = Folder::new();
    folder.copy_testdata("source/crate.mdl", "addon/models/crate.mdl");
    folder.write("addon/materials/crate.vmt", "VertexLitGeneric { $basetexture a $detail gone }");
    folder.write(
        "addon/materials/shared/metal.vmt",
        "VertexLitGeneric { $basetexture wide $alphatest 1 $selfillum 1 }",
    );
    folder.run("convert art.png -o addon/materials/a.vtf -f dxt5");
    folder.write("addon/materials/b.vtf", folder.read("addon/materials/a.vtf"));
    folder.run("convert art.png -o addon/materials/wide.vtf --resize 4096x4");
    let before = folder.list("addon");

    let ran = folder.exits(1, "audit addon --json");
    let expected = [
        ("missing", "materials/gone.vtf"),
        ("unnamed", "materials/b.vtf"),
        ("duplicate", "materials/b.vtf"),
        ("unused_alpha", "materials/a.vtf"),
        ("conflict", "materials/shared/metal.vmt"),
        ("oversized", "materials/wide.vtf"),
    ];
    assert_eq!(findings(&ran), expected.map(|(finding, path)| (finding.into(), path.into())));
    assert_eq!(ran.json()[0]["used_by"], json!(["materials/crate.vmt"]));
    assert_eq!(ran.json()[1]["bytes"], folder.read("addon/materials/b.vtf").len());
    ran.says("may be in the base game");
    assert_eq!(folder.list("addon"), before);

    folder.run("convert art.png -o base/materials/gone.vtf");
    assert_eq!(findings(&folder.run("audit addon --base base --json")).len(), expected.len() - 1);
}
