//! A folder of art as a mod.

use std::fs;

use texkit_game::tex_archive::Archive;

use crate::support::*;
use crate::swatches::plain;

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[track_caller]
fn assert_near(found: [u8; 4], expected: [u8; 4]) {
    assert!(found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 5), "{found:?}");
}

#[test]
fn the_maps_of_a_download_become_one_material() {
    let ambient_cg =
        ["Color", "NormalGL", "Roughness", "AmbientOcclusion"].map(|map| format!("Rock_2K-PNG_{map}"));
    let poly_haven = ["diff", "nor_gl", "rough", "ao"].map(|map| format!("rock_{map}_2k"));
    let substance = ["Base_Color", "Normal_OpenGL", "Roughness", "Mixed_AO"].map(|map| format!("Rock_{map}"));
    for names in [ambient_cg, poly_haven, substance] {
        let folder = Folder::new();
        let colors = [[200, 100, 50, 255], [128, 150, 253, 255], [128, 128, 128, 255], [128, 128, 128, 255]];
        for (name, color) in names.iter().zip(colors) {
            folder.save(&format!("art/Models/{name}.png"), &plain(16, 16, color));
        }
        folder.run("build art -o mod");
        let files = ["rock.vmt", "rock.vtf", "rock_exponent.vtf", "rock_normal.vtf"];
        assert_eq!(folder.list("mod"), files.map(|name| format!("materials/models/{name}")));
        let material = text(&folder, "mod/materials/models/rock.vmt");
        for words in ["VertexLitGeneric", "\"models/rock\"", "\"models/rock_normal\"", "$phong"] {
            assert!(material.contains(words), "{material}");
        }
        // Half the light is 73% of an sRGB value, and a roughness of a half leaves a quarter of the shine.
        assert_near(folder.decoded("mod/materials/models/rock.vtf")[(0, 0)].0, [146, 73, 36, 255]);
        assert_near(
            folder.decoded("mod/materials/models/rock_normal.vtf --raw")[(0, 0)].0,
            [128, 105, 253, 63],
        );
    }
}

#[test]
fn a_folder_chooses_the_shader_unless_the_artist_has() {
    let folder = Folder::new();
    ["vgui/icon", "wall", "own"]
        .iter()
        .for_each(|name| folder.save(&format!("art/{name}.png"), &art(16, 16)));
    folder.save("art/bumps.png", &plain(16, 16, [128, 128, 255, 255]));
    let own = "// Mine.\nVertexLitGeneric { $basetexture own $bumpmap bumps }";
    folder.write("art/own.vmt", own);
    folder.run("build art -o mod");
    assert!(text(&folder, "mod/materials/vgui/icon.vmt").contains("UnlitGeneric"));
    assert_eq!(folder.info("mod/materials/vgui/icon.vtf")["textures"][0]["mips"], 1);
    assert!(text(&folder, "mod/materials/wall.vmt").contains("LightmappedGeneric"));
    assert_eq!(text(&folder, "mod/materials/own.vmt"), own);
    assert!(!folder.path("mod/materials/bumps.vmt").exists());
    folder.write("alone.vtf", folder.read("mod/materials/bumps.vtf"));
    assert_eq!(folder.info("alone.vtf")["role"]["content"], "normal");
}

#[test]
fn a_second_run_redoes_what_changed_and_removes_only_its_own() {
    for output in ["mod", "mod.vpk"] {
        let folder = Folder::new();
        ["a", "b", "c"].iter().for_each(|name| folder.save(&format!("art/{name}.png"), &art(16, 16)));
        let build = || folder.run(&format!("build art -o {output}"));
        build().says("3 written");
        build().says("3 unchanged");
        folder.write("mod/materials/theirs.vmt", "Sky { }");
        folder.paint("art/a.png");
        fs::remove_file(folder.path("art/b.png")).unwrap();
        build().says("1 unchanged");
        assert_near(folder.decoded(&format!("{output}/materials/a.vtf"))[(0, 0)].0, MAGENTA);
        if output != "mod" {
            folder.run("unpack mod.vpk -o mod");
        }
        assert_eq!(folder.list("mod/materials"), ["a.vmt", "a.vtf", "c.vmt", "c.vtf", "theirs.vmt"]);
    }
}

#[test]
fn a_file_of_somebody_else_is_not_overwritten() {
    let folder = Folder::new();
    folder.save("art/a.png", &art(16, 16));
    folder.write("mod/materials/a.vmt", "Sky { }");
    folder.exits(2, "build art -o mod").says("--force");
    assert_eq!(folder.list("mod"), ["materials/a.vmt"]);
}

#[test]
fn godot_gets_each_texture_with_its_import() {
    // The hash is that of Godot's own icon.png.
    for (to, imported) in [("stex", ".import"), ("ctex", ".godot/imported")] {
        let folder = Folder::new();
        folder.save("art/icon.png", &art(16, 16));
        let texture = format!("{imported}/icon.png-487276ed1e3a0c39cad0279d744ee560.{to}");
        for output in ["mod", "mod.zip", "mod.pck"] {
            folder.run(&format!("build art -o {output} --to {to}"));
            assert_eq!(folder.decoded(&format!("{output}/{texture}")), art(16, 16), "{output}");
        }
        assert!(text(&folder, "mod/icon.png.import").contains(&format!("path=\"res://{texture}\"")));
        assert_eq!(Archive::open(folder.path("mod.pck")).unwrap().entries().len(), 2);
    }
}

#[test]
fn a_set_keeps_its_name_and_its_textures_as_the_art_grows() {
    let folder = Folder::new();
    folder.save("art/Red-Brick_color.png", &art(16, 16));
    folder.save("art/Red-Brick_normal.png", &plain(16, 16, [128, 128, 255, 255]));
    folder.save("art/Red-Brick_arm_2k.png", &plain(16, 16, [255, 128, 0, 255]));
    folder.run("build art -o mod");
    let files = ["red-brick.vmt", "red-brick.vtf", "red-brick_normal.vtf"];
    assert_eq!(folder.list("mod/materials"), files);
    assert_near(folder.decoded("mod/materials/red-brick_normal.vtf --raw")[(0, 0)].0, [128, 128, 255, 63]);

    let tweaked = text(&folder, "mod/materials/red-brick.vmt") + "// Mine.\n";
    folder.write("art/red-brick.vmt", &tweaked);
    folder.run("build art -o mod");
    assert_eq!(folder.list("mod/materials"), files);
    assert_eq!(text(&folder, "mod/materials/red-brick.vmt"), tweaked);
}

#[test]
fn an_ending_alone_makes_no_set() {
    let folder = Folder::new();
    let names = [
        "sheet",
        "sheet_metal",
        "robot",
        "robot_arm",
        "robot_color",
        "vgui/button_color",
        "vgui/button_glow",
    ];
    names.iter().for_each(|name| folder.save(&format!("art/{name}.png"), &plain(16, 16, [90, 90, 90, 255])));
    folder.run("build art -o mod");
    assert!(names.iter().all(|name| folder.path(format!("mod/materials/{name}.vtf")).exists()));
}

#[test]
fn art_that_a_run_does_not_see_stays_and_an_earlier_mod_is_no_art() {
    let folder = Folder::new();
    ["a", "b"].iter().for_each(|name| folder.save(&format!("art/{name}.png"), &art(16, 16)));
    folder.run("build art -o art/out");
    folder.run("build art -o mod.vpk");
    folder.paint("art/a.png");
    folder.run("build art -o mod.vpk --only a.png");
    assert_eq!(Archive::open(folder.path("mod.vpk")).unwrap().entries().len(), 4);
}

#[test]
fn the_artists_material_goes_into_every_mod() {
    let folder = Folder::new();
    folder.save("art/skin/materials/w.png", &art(16, 16));
    folder.write("art/skin/materials/w.vmt", "VertexLitGeneric { $basetexture w }");
    for output in ["first", "second"] {
        folder.run(&format!("build art -o {output}"));
        assert_eq!(folder.list(output), ["materials/w.vmt", "materials/w.vtf"]);
    }
}

#[test]
fn rdo_makes_the_blocks_of_convert_and_build_pack_smaller() {
    let folder = Folder::new();
    let grain = |x: u32, y: u32| ((x * 7919 + y * 104_729) ^ (x * y)) % 23;
    let wall = image::RgbaImage::from_fn(128, 128, |x, y| {
        [(x + grain(x, y)) as u8, (y + grain(y, x)) as u8, 90, 255].into()
    });
    folder.save("art/wall.png", &wall);
    for (number, job) in ["convert art --to vtf", "build art"].into_iter().enumerate() {
        let [plain, optimized] = [0, 2].map(|decibels| {
            folder.run(&format!("{job} -o out{number}{decibels} --rdo {decibels}"));
            folder.run(&format!("pack out{number}{decibels} -o packed.zip --force"));
            folder.read("packed.zip").len()
        });
        assert!(optimized < plain * 95 / 100, "{job}: {optimized} and {plain}");
    }
}
