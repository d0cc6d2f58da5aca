//! What a texture is for, and the defaults that follow from it.

use std::fs;

use image::{RgbaImage, imageops};
use serde_json::{Value, json};

use crate::support::*;

fn role(folder: &Folder, path: &str) -> Value {
    folder.info(path)["role"].take()
}

fn words(folder: &Folder, path: &str) -> String {
    let role = role(folder, path);
    format!("{} {}", role["content"].as_str().unwrap(), role["alpha"].as_str().unwrap())
}

/// Columns that lean left and right in turn, and a little up. Alpha is 255 on those that lean right, and else 0.
fn normals() -> RgbaImage {
    RgbaImage::from_fn(16, 16, |x, _| {
        if x % 2 == 0 { [217, 140, 217, 255] } else { [38, 140, 217, 0] }.into()
    })
}

/// Art whose right half has an alpha of 0.
fn masked() -> RgbaImage {
    let mut picture = art(32, 32);
    picture.enumerate_pixels_mut().for_each(|(x, _, pixel)| pixel[3] = if x < 16 { 200 } else { 0 });
    picture
}

#[track_caller]
fn assert_near(found: [u8; 4], expected: [u8; 4], slack: u8) {
    assert!(
        found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= slack),
        "{found:?} for {expected:?}"
    );
}

/// `game/materials/w.vtf`, which has these keys in its material.
fn source_game(picture: &RgbaImage, keys: &str) -> Folder {
    let folder = Folder::new();
    folder.save("in.png", picture);
    folder.run("convert in.png -o game/materials/w.vtf -f bgra8");
    folder.write("game/materials/w.vmt", format!("VertexLitGeneric {{ {keys} }}"));
    folder
}

#[test]
fn materials_tell_the_role() {
    for (keys, expected) in [
        ("", "color unknown"),
        ("$basetexture w", "color mask"),
        ("$basetexture W.vtf $translucent 1", "color opacity"),
        ("$basetexture w $alphatest 1", "color cutout"),
        ("$bumpmap w", "normal mask"),
        ("$bumpmap w $ssbump 1", "data mask"),
        ("$lightwarptexture w", "lookup unknown"),
        ("$bumpmap w $basetexture w $translucent 1", "color opacity"),
        ("$hdrcompressedtexture w", "light none"),
    ] {
        let folder = source_game(&masked(), keys);
        for path in ["game", "game/materials/w.vtf"] {
            assert_eq!(words(&folder, path), expected, "{keys} in {path}");
        }
    }
    let folder = source_game(&masked(), "$bumpmap w");
    assert_eq!(
        role(&folder, "game"),
        json!({"content": "normal", "alpha": "mask", "because": "$bumpmap of materials/w.vmt"})
    );
    assert_eq!(role(&folder, "game --raw"), Value::Null);
}

#[test]
fn materials_are_found_in_bases_and_on_search_paths() {
    let folder = source_game(&masked(), "$bumpmap w");
    folder.run("pack game -o tf/textures_dir.vpk --only *.vtf");
    folder.run("pack game -o tf/misc_dir.vpk --only *.vmt");
    assert_eq!(words(&folder, "tf/textures_dir.vpk"), "color unknown");
    assert_eq!(words(&folder, "tf/textures_dir.vpk --base game"), "normal mask");
    assert_eq!(words(&folder, "tf/textures_dir.vpk --base tf/misc_dir.vpk"), "normal mask");
    folder.exits(5, "info tf/textures_dir.vpk --base missing");

    folder.write(
        "tf/gameinfo.txt",
        "GameInfo { FileSystem { SearchPaths { game tf/custom/* game tf/misc.vpk } } }",
    );
    assert_eq!(words(&folder, "tf/textures_dir.vpk"), "normal mask");
    folder.write("tf/custom/mod/materials/w.vmt", "UnlitGeneric { $basetexture w $translucent 1 }");
    assert_eq!(words(&folder, "tf/textures_dir.vpk"), "color opacity", "the first search path wins");
}

#[test]
fn a_material_that_cannot_be_read_is_only_a_warning() {
    let folder = source_game(&masked(), "");
    folder.write("game/materials/w.vmt", format!("a {}", "{ a ".repeat(500)));
    folder.run("extract game -o pictures").says("cannot be read").says("1 written");
}

#[test]
fn a_name_counts_only_where_the_pixels_agree() {
    let folder = Folder::new();
    let grey = RgbaImage::from_pixel(8, 8, [200, 200, 200, 255].into());
    for (name, picture, expected) in [
        ("wall_normal", normals(), "normal"),
        ("Wall_nor_gl_2k", normals(), "normal"),
        ("button_normal", grey.clone(), "color"),
        ("lilac", normals(), "color"),
        ("wall", art(8, 8), "color"),
        ("wall_rough", grey.clone(), "data"),
        ("wall_ao", art(8, 8), "color"),
        ("prismarine_rough", grey, "color"),
    ] {
        folder.save("in.png", &picture);
        folder.run(&format!("convert in.png -o game/{name}.dds -f rgba8"));
        assert_eq!(role(&folder, &format!("game/{name}.dds"))["content"], expected, "{name}");
    }
}

#[test]
fn a_mask_is_a_picture_of_its_own_and_every_job_joins_it_again() {
    let folder = source_game(&masked(), "$basetexture w $selfillum 1");
    folder.run("extract game -o pictures");
    assert_eq!(folder.list("pictures"), ["materials/w.alpha.png", "materials/w.png"]);
    let [r, g, b, _] = masked()[(20, 20)].0;
    assert_eq!(folder.picture("pictures/materials/w.png")[(20, 20)].0, [r, g, b, 255]);
    assert_eq!(folder.picture("pictures/materials/w.alpha.png")[(0, 0)].0, [200, 200, 200, 255]);
    assert_eq!(folder.decoded("game/materials/w.vtf"), masked(), "one picture keeps its alpha");

    folder.run("compare game/materials/w.vtf pictures/materials/w.png");
    folder.run("convert pictures -o again --to dds -f rgba8");
    folder.run("create pictures --as layers -o layers.dds -f rgba8");
    assert_eq!(folder.list("again"), ["materials/w.dds"]);
    assert_eq!([folder.decoded("again/materials/w.dds"), folder.decoded("layers.dds")], [masked(), masked()]);

    folder.run("extract game -o raw --raw");
    folder.run("extract game -o whole --alpha opacity");
    assert_eq!(
        [folder.picture("raw/materials/w.png"), folder.picture("whole/materials/w.png")],
        [masked(), masked()]
    );
}

#[test]
fn colour_and_mask_are_painted_and_enlarged_apart() {
    for has_record in [true, false] {
        let folder = source_game(&masked(), "$basetexture w");
        folder.run("extract game -o pictures");
        if !has_record {
            fs::remove_file(folder.path("pictures/.texkit.jsonl")).unwrap();
        }
        folder.run("replace game pictures -o mod").says("1 unchanged");
        folder.paint("pictures/materials/w.png");
        folder.run("replace game pictures -o mod");
        assert_eq!(folder.decoded("mod/materials/w.vtf")[(0, 0)].0, [255, 0, 255, 200]);

        folder.save(
            "pictures/materials/w.alpha.png",
            &RgbaImage::from_fn(32, 32, |x, _| [[50, 50, 50, 255], [0, 0, 0, 255]][x as usize / 16].into()),
        );
        folder.run("replace game/materials/w.vtf pictures/materials/w.png -o one.vtf");
        assert_eq!(folder.decoded("one.vtf")[(0, 0)].0, [255, 0, 255, 50]);

        let large = imageops::resize(&folder.picture("pictures/materials/w.png"), 64, 64, imageops::Nearest);
        folder.save("pictures/materials/w.png", &large);
        folder.run("replace game pictures -o large --resize picture");
        let result = folder.decoded("large/materials/w.vtf");
        assert_eq!([result[(2, 2)].0, result[(48, 40)].0], [[255, 0, 255, 50], masked()[(24, 20)].0]);
    }
}

#[test]
fn alpha_that_is_0_everywhere_hides_nothing() {
    let folder = Folder::new();
    folder.save("in.png", &RgbaImage::from_pixel(8, 8, [10, 20, 30, 0].into()));
    folder.run("convert in.png -o w.dds -f rgba8");
    folder.run("extract w.dds -o pictures");
    assert_eq!(folder.picture("pictures/w.png")[(0, 0)].0, [10, 20, 30, 255]);
    assert_eq!(folder.picture("pictures/w.alpha.png")[(0, 0)].0, [0, 0, 0, 255]);
}

#[test]
fn each_kind_of_texture_gets_its_picture_and_takes_it_back() {
    let folder = Folder::new();
    // X is 0.6, and so Z is 0.8.
    folder.save("flat.png", &RgbaImage::from_pixel(8, 8, [204, 128, 0, 255].into()));
    let cases = [
        ("bc5.dds", "-f bc5", [204, 128, 229, 255]),
        ("signed.dds", "-f bc5s", [204, 128, 229, 255]),
        ("one.dds", "-f bc4", [204, 204, 204, 255]),
        ("du_dv.vtf", "-f uv88 --raw", [76, 0, 0, 255]),
    ];
    for (name, options, _) in cases {
        assert!(
            !folder.run(&format!("convert flat.png -o game/{name} {options}")).stderr.contains("pass --"),
            "{name}"
        );
    }
    folder.run("convert flat.png -o game/light.vtf -f rgba16f");
    assert!(!folder.run("extract game -o pictures").stderr.contains("warning"));
    for (name, _, expected) in cases {
        assert_near(
            folder.picture(&format!("pictures/{}.png", name.split('.').next().unwrap()))[(0, 0)].0,
            expected,
            2,
        );
    }
    // sRGB's 204 is 0.604 of white.
    assert!(
        (image::open(folder.path("pictures/light.exr")).unwrap().into_rgb32f()[(0, 0)][0] - 0.604).abs()
            < 0.001
    );
    assert_eq!(folder.decoded("game/light.vtf")[(0, 0)].0, [204, 128, 0, 255]);

    folder.run("extract game -o pngs --to png");
    for pictures in ["pictures", "pngs"] {
        folder.run(&format!("replace game {pictures} -o mod")).says("5 unchanged");
        fs::remove_file(folder.path(format!("{pictures}/.texkit.jsonl"))).unwrap();
        folder.run(&format!("replace game {pictures} -o mod")).says("5 unchanged");
        for name in folder.list(pictures) {
            let texture =
                folder.list("game").into_iter().find(|own| own.split('.').next() == name.split('.').next());
            folder.run(&format!("compare game/{} {pictures}/{name} --tolerance 1", texture.unwrap()));
        }
    }
}

#[test]
fn light_gets_and_loses_the_curve_but_numbers_do_not() {
    let folder = Folder::new();
    image::Rgb32FImage::from_pixel(8, 8, [0.2159; 3].into()).save(folder.path("sky.exr")).unwrap();
    for output in ["a.png", "a.dds -f rgba8"] {
        assert!(!folder.run(&format!("convert sky.exr -o {output}")).stderr.contains("warning"));
    }
    assert_eq!([folder.picture("a.png")[(0, 0)][0], folder.decoded("a.dds")[(0, 0)][0]], [128; 2]);
    folder.run("convert sky.exr -o raw.dds -f rgba8 --raw");
    assert_eq!(folder.decoded("raw.dds")[(0, 0)][0], 55);

    image::GrayImage::from_pixel(8, 8, [128].into()).save(folder.path("height.png")).unwrap();
    folder.run("convert height.png -o height.exr");
    assert!((image::open(folder.path("height.exr")).unwrap().into_rgb32f()[(0, 0)][0] - 0.502).abs() < 0.001);

    folder.run("convert sky.exr -o materials/sky.vtf --vtf-compressed-hdr");
    folder.write("materials/sky.vmt", "Sky { $hdrcompressedtexture sky }");
    assert_near(folder.decoded("materials/sky.vtf")[(0, 0)].0, [128, 128, 128, 255], 1);
}

#[test]
fn a_normal_map_is_marked_averaged_as_vectors_and_given_its_engines_green() {
    let folder = Folder::new();
    for (name, container, green) in [
        ("w_normal", "vtf", 140),
        ("w_NormalGL", "vtf", 115),
        ("w_nor_dx", "vtf", 140),
        ("w_nor_dx", "ctex", 115),
        ("w_NormalGL", "dds", 140),
    ] {
        folder.save(&format!("{name}.png"), &normals());
        folder.run(&format!("convert {name}.png -o n.{container} -f rgba8 --mips all --force"));
        assert_eq!(folder.decoded(&format!("n.{container}"))[(0, 0)][1], green, "{name} as {container}");
        let level = folder.decoded(&format!("n.{container} --mip 1"))[(0, 0)].0;
        assert!(level[0].abs_diff(128) <= 1 && level[2] > 250, "{level:?}");
    }
    assert_eq!(folder.info("n.vtf")["textures"][0]["usage"]["content"], "normal-map");
    folder.run("convert w_NormalGL.png -o own.vtf -f rgba8 --channels r,g,b,a");
    folder.run("replace own.vtf w_NormalGL.png --in-place");
    assert_eq!(folder.decoded("own.vtf")[(0, 0)][1], 140);
}

#[test]
fn painting_an_unmarked_normal_map_averages_vectors_and_changes_no_flag() {
    let folder = source_game(&RgbaImage::from_pixel(16, 16, [128, 128, 255, 9].into()), "$bumpmap w");
    folder.save("new.png", &normals());
    folder.run("replace game/materials/w.vtf new.png -o new.vtf");
    assert!(folder.decoded("new.vtf --mip 1")[(0, 0)][0].abs_diff(128) <= 1);
    assert_eq!(
        folder.info("new.vtf")["metadata"]["flags"],
        folder.info("game/materials/w.vtf")["metadata"]["flags"]
    );
}

#[test]
fn a_new_material_blends_as_its_picture_needs_and_a_cut_out_keeps_its_coverage() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(1);
    folder.save(
        "leaf.png",
        &RgbaImage::from_fn(64, 64, |_, _| [0, 200, 0, if random.u8(..10) < 3 { 255 } else { 0 }].into()),
    );
    folder.save("wall.png", &RgbaImage::from_pixel(8, 8, MAGENTA.into()));
    folder.run("convert art.png leaf.png wall.png -o materials --to vtf -f bgra8 --vmt UnlitGeneric");
    let flags = |name: &str| {
        let text = String::from_utf8(folder.read(format!("materials/{name}.vmt"))).unwrap();
        ["$translucent", "$alphatest"].map(|flag| text.contains(flag))
    };
    assert_eq!(["art", "leaf", "wall"].map(flags), [[true, false], [false, true], [false, false]]);

    let coverage = || {
        folder.decoded("materials/leaf.vtf --mip 2").pixels().filter(|pixel| pixel[3] > 127).count() * 100
            / 256
    };
    assert!((20..40).contains(&coverage()), "{}", coverage());
    folder.run("convert leaf.png -o materials/leaf.vtf -f bgra8 --force");
    assert!((20..40).contains(&coverage()), "the material beside the output counts");
    folder.run("convert leaf.png -o materials/leaf.vtf -f bgra8 --force --raw");
    assert!(coverage() < 10);
}

#[test]
fn pixel_art_is_enlarged_without_blending() {
    let folder = Folder::new();
    let sprite =
        RgbaImage::from_fn(8, 8, |x, y| if (x + y) % 2 == 0 { MAGENTA } else { [0, 0, 0, 255] }.into());
    folder.save("sprite.png", &sprite);
    let sharp = imageops::resize(&sprite, 32, 32, imageops::Nearest);
    for (options, is_sharp) in [("", true), ("--raw", false), ("--mip-filter lanczos", false)] {
        folder.run(&format!("convert sprite.png -o large.dds -f rgba8 --resize 32x32 --force {options}"));
        assert_eq!(folder.decoded("large.dds") == sharp, is_sharp, "{options}");
    }
    folder.run("convert sprite.png -o small.png --resize 50%");
    assert!((150..220).contains(&folder.picture("small.png")[(2, 2)][0]), "shrinking averages");
}

#[test]
fn a_texture_that_the_game_takes_a_size_from_keeps_it_unless_it_is_resized_outright() {
    let folder = source_game(&masked(), "$basetexture w");
    folder.write("game/materials/brush.vtf", folder.read("game/materials/w.vtf"));
    folder.write("game/materials/brush.vmt", "LightmappedGeneric { $basetexture brush }");
    folder.run("shrink game -o small --max-size 8").says("1 texture not scaled down");
    assert_eq!(folder.list("small"), ["materials/w.vtf"]);
    folder
        .run("convert game/materials/brush.vtf -o half.vtf --resize 50%")
        .says("$basetexture of materials/brush.vmt");
    assert_eq!(folder.decoded("half.vtf").width(), 16);
}

#[test]
fn a_godot_project_tells_of_leftovers_normal_maps_and_tile_sets() {
    let folder = Folder::new();
    let imported = format!(".godot/imported/a.png-{}", "0".repeat(32));
    folder.save("old.png", &RgbaImage::from_pixel(32, 32, MAGENTA.into()));
    folder.run(&format!("convert old.png -o game/{imported}.ctex"));
    folder.run(&format!("convert art.png -o game/{imported}.s3tc.ctex -f bc3 --mips all"));
    folder.write(
        "game/art/a.png.import",
        format!("[remap]\npath.s3tc=\"res://{imported}.s3tc.ctex\"\n[params]\ncompress/normal_map=1\n"),
    );
    folder.write(
        "game/tiles.tres",
        "[ext_resource path=\"res://art/a.png\"]\n[sub_resource type=\"TileSetAtlasSource\"]\n",
    );

    assert_eq!(
        role(&folder, "game --only *.s3tc.ctex")["because"],
        "compress/normal_map of art/a.png.import"
    );
    folder.run("extract game -o pictures");
    assert_ne!(folder.picture("pictures/art/a.png")[(0, 0)].0, MAGENTA);
    folder.paint("pictures/art/a.png");
    folder.run("replace game pictures -o mod");
    assert_eq!(folder.list("mod"), [format!("{imported}.s3tc.ctex")]);
    folder.run("shrink game -o small --max-size 8 --only *.s3tc.ctex").says("1 texture not scaled down");
}

#[test]
fn options_that_work_together_are_not_called_ignored() {
    let folder = Folder::new();
    assert!(
        !folder
            .run("convert art.png -o a.dds --mips none --resize 50% --mip-filter nearest")
            .stderr
            .contains("warning")
    );
    folder.save("mask.png", &RgbaImage::from_pixel(32, 32, [55, 55, 55, 255].into()));
    folder.run("convert art.png -o b.png --alpha-from mask.png --channels r,g,b,1-a");
    assert_eq!(folder.picture("b.png")[(0, 0)][3], 200);
}

#[test]
fn a_picture_of_signed_bytes_or_of_alpha_alone_makes_its_texture_again() {
    let folder = Folder::new();
    for format in ["uv88", "uvwq8888", "a8"] {
        folder.run(&format!("convert art.png -o first.vtf -f {format} --raw --force"));
        folder.run("convert first.vtf -o shown.png --force");
        folder.run(&format!("convert shown.png -o second.vtf -f {format} --force"));
        assert_eq!(folder.decoded("second.vtf --raw"), folder.decoded("first.vtf --raw"), "{format}");
    }
}

#[test]
fn only_a_name_that_ends_in_hdr_says_light() {
    let folder = Folder::new();
    for (name, content) in [
        ("sky_hdrbk", "light"),
        ("sky_hdr_bk", "light"),
        ("c0_0.hdr", "light"),
        ("hdr_logo", "color"),
        ("withdraw", "color"),
    ] {
        folder.run(&format!("convert art.png -o {name}.vtf -f bgra8"));
        assert_eq!(folder.info(&format!("{name}.vtf"))["role"]["content"], content, "{name}");
    }
}

#[test]
fn a_coloured_picture_is_no_mask() {
    let folder = Folder::new();
    folder.save("art.alpha.png", &art(32, 32));
    folder.exits(2, "convert art.png -o a.vtf").says("not grey");
}

#[test]
fn signed_data_that_is_never_negative_comes_back_from_floats() {
    let folder = Folder::new();
    folder.save("light.png", &RgbaImage::from_pixel(8, 8, [191, 191, 191, 255].into()));
    folder.run("convert light.png -o height.dds -f bc4s --linear");
    folder.run("convert height.dds -o height.exr --linear");
    folder.run("convert height.exr -o again.dds -f bc4s --linear");
    assert!(folder.decoded("again.dds")[(0, 0)].0[0].abs_diff(191) <= 1);
}
