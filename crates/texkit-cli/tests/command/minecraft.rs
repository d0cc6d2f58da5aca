//! Atlases with named cells, and Bedrock's packs on a dump.

use image::RgbaImage;

use crate::support::*;
use crate::swatches::plain;

const ATLAS: &str = "atlas/atlas.terrain.meta_79954554_0.3dst";
const GREY: [u8; 4] = [90, 90, 90, 255];

/// A dump with a loose texture, and an atlas of 64x32 whose cells have a border of 2.
fn dump() -> Folder {
    let folder = Folder::new();
    folder.save("grey.png", &plain(64, 32, GREY));
    folder.run(&format!("convert grey.png -o romfs/{ATLAS} --mips 3"));
    folder.run("convert grey.png -o romfs/resourcepacks/vanilla/client/textures/entity/pig.3dst");

    let mut names = Vec::new();
    let mut tiles = Vec::new();
    for (name, left) in [("stone", 2.0), ("waterlily", 22.0), ("fire_0", 42.0_f32)] {
        tiles.extend(
            [left / 64.0, 2.0 / 32.0, (left + 16.0) / 64.0, 18.0 / 32.0].map(f32::to_le_bytes).concat(),
        );
        tiles.extend([64 | 32 << 16, names.len() as u32, 0].map(u32::to_le_bytes).concat());
        names.extend(format!("textures/blocks/{name}\0").bytes());
    }
    let header = [0, 3, names.len() as u32].map(u32::to_le_bytes).concat();
    folder.write("romfs/atlas/atlas.terrain.meta_79954554.uvs", [header, names, tiles].concat());
    folder
}

#[test]
fn cells_are_sprites_with_names() {
    let folder = dump();
    folder.run("extract romfs/atlas -o pictures --sprites");
    assert_eq!(folder.list("pictures/textures/blocks"), ["fire_0.png", "stone.png", "waterlily.png"]);
    folder.paint("pictures/textures/blocks/fire_0.png");
    folder.run("replace romfs/atlas pictures -o mod/atlas");
    let atlas = folder.decoded(&format!("mod/{ATLAS}"));
    assert_eq!([(39, 0), (40, 0), (49, 9), (50, 10)].map(|at| atlas[at].0), [GREY, MAGENTA, MAGENTA, GREY]);
}

#[test]
fn a_bedrock_pack_goes_into_cells_and_loose_textures() {
    let folder = dump();
    let (red, blue) = ([255, 0, 0, 255], [0, 0, 255, 255]);
    folder.write("download/My Pack/manifest.json", "{}");
    let strip = RgbaImage::from_fn(16, 64, |_, y| if y < 16 { blue } else { red }.into());
    for (name, picture) in [
        ("blocks/stone", plain(32, 32, red)),
        ("blocks/waterlily", plain(16, 16, [255; 4])),
        ("blocks/fire_0", strip),
        ("entity/pig", plain(128, 64, blue)),
        ("blocks/copper", plain(16, 16, red)),
        ("blocks/sculk", plain(16, 16, red)),
    ] {
        folder.save(&format!("download/My Pack/textures/{name}.png"), &picture);
    }
    let ran = folder.run("replace romfs download -o mod").says("2 written");
    assert!(ran.stderr.lines().count() <= 3, "{}", ran.stderr);

    let atlas = folder.decoded(&format!("mod/{ATLAS}"));
    let expected = [red, red, [0x20, 0x80, 0x30, 255], blue, GREY];
    assert_eq!([(0, 0), (19, 19), (30, 10), (50, 17), (0, 20)].map(|at| atlas[at].0), expected);
    assert_eq!(folder.decoded(&format!("mod/{ATLAS} --mip 2"))[(4, 4)].0, red);
    assert_eq!(
        folder.decoded("mod/resourcepacks/vanilla/client/textures/entity/pig.3dst"),
        plain(64, 32, blue)
    );

    std::fs::remove_file(folder.path("download/My Pack/textures/entity/pig.png")).unwrap();
    folder.run("replace romfs download -o mod --force");
    assert_eq!(folder.list("mod"), [ATLAS]);
}

#[test]
fn a_java_pack_is_refused_by_name() {
    let folder = dump();
    folder.write("java/pack.mcmeta", "{}");
    folder.save("java/assets/minecraft/textures/block/stone.png", &art(16, 16));
    folder.exits(4, "replace romfs java -o mod").says("Java edition").says("Bedrock");
}

#[test]
fn a_cut_table_is_an_error() {
    let folder = dump();
    let name = "romfs/atlas/atlas.terrain.meta_79954554.uvs";
    folder.write(name, &folder.read(name)[..40]);
    folder.exits(3, "extract romfs/atlas -o pictures --sprites").says("the table of the atlas is damaged");
}

#[test]
fn a_cell_of_two_atlases_is_refused_and_a_damaged_table_is_named() {
    let folder = dump();
    folder.run("extract romfs/atlas -o pictures --sprites");
    folder.paint("pictures/textures/blocks/stone.png");
    let table = "atlas.terrain.meta_79954554.uvs";
    for place in ["base", "update"] {
        folder.write(format!("both/{place}/{ATLAS}"), folder.read(format!("romfs/{ATLAS}")));
        folder.write(format!("both/{place}/atlas/{table}"), folder.read(format!("romfs/atlas/{table}")));
    }
    folder.exits(2, "replace both pictures -o mod").says("could belong to");
    folder.exits(2, "extract both -o cells --sprites").says("would both be written as");
    assert!(folder.list("mod").is_empty() && folder.list("cells").is_empty());

    folder.write(format!("romfs/atlas/{table}"), [0; 5]);
    let ran = Ran::from(folder.command("replace romfs/atlas pictures -o mod").output().unwrap());
    assert_ne!(ran.says(table).code, Some(0));
}
