//! Extracting, painting and putting back.

use texkit::vtf::{Builder, Resource, Sequence, Sheet, SheetFrame, SheetRect};
use texkit::{Image, Options, Rect, Size};

use crate::support::*;

const HASH: &str = "487276ed1e3a0c39cad0279d744ee560";

#[test]
fn the_mod_holds_only_what_was_painted() {
    let folder = Folder::new();
    for name in ["game/kept.vtf", "game/a/painted.vtf", "game/a/other.3dst"] {
        folder.run(&format!("convert art.png -o {name}"));
    }
    folder.run("create art.png art.png -o game/frames.vtf --as layers");
    folder.run("extract game -o pictures");
    folder.paint("pictures/a/painted.png");
    folder.paint("pictures/frames_layer001.png");
    folder.save("pictures/stray.png", &art(4, 4));

    folder
        .run("replace game pictures -o mod")
        .says("stray.png: this picture matches no texture")
        .says("2 written");
    assert_eq!(folder.list("mod"), ["a/painted.vtf", "frames.vtf"]);
    assert_eq!(folder.decoded("mod/a/painted.vtf")[(7, 7)].0, MAGENTA);
    folder.run("compare game/frames.vtf mod/frames.vtf --layer 0 --all-mips");
    folder.exits(1, "compare game/frames.vtf mod/frames.vtf --layer 1 --mip 2");
}

#[test]
fn pictures_are_found_under_every_name_and_kind() {
    let folder = Folder::new();
    folder.run("convert art.png -o game/a.vtf");
    for (number, options) in
        ["--to jpg", "--to dds", "--all-mips --keep-extension", "--to hdr"].iter().enumerate()
    {
        folder.run(&format!("extract game -o pictures{number} {options}"));
        assert_eq!(
            folder.run(&format!("replace game pictures{number} -o mod --json")).json().len(),
            1,
            "{options}"
        );
    }
    assert!(folder.list("mod").is_empty());
    folder.paint("pictures2/a.vtf_mip1.png");
    folder.run("replace game pictures2 -o mod");
    folder.run("compare game/a.vtf mod/a.vtf");
    folder.exits(1, "compare game/a.vtf mod/a.vtf --mip 1");
}

#[test]
fn a_picture_of_another_size_names_the_option_that_allows_it() {
    let folder = Folder::new();
    folder.run("convert art.png -o a.vtf -f dxt3 --vtf-flag no-lod");
    folder.save("large.png", &art(64, 64));
    folder.exits(2, "replace a.vtf large.png -o b.vtf").says("--resize picture");
    for (resize, width) in [("64x64", 64), ("picture", 64), ("texture", 32)] {
        folder.run(&format!("replace a.vtf large.png -o b.vtf --force --resize {resize}"));
        let info = folder.info("b.vtf");
        assert_eq!(
            (&info["textures"][0]["width"], &info["textures"][0]["format"]),
            (&width.into(), &"DXT3".into())
        );
        assert_eq!(info["metadata"]["flags"], folder.info("a.vtf")["metadata"]["flags"]);
    }
}

#[test]
fn hidden_colour_comes_out_and_goes_back_under_the_old_mask() {
    let folder = Folder::new();
    folder.save("masked.png", &image::RgbaImage::from_pixel(16, 16, [10, 200, 30, 0].into()));
    folder.run("convert masked.png -o a.vtf -f bgra8");
    folder.run("convert a.vtf -o colour.png --alpha drop");
    assert_eq!(folder.picture("colour.png")[(0, 0)].0, [10, 200, 30, 255]);
    folder.paint("colour.png");
    folder.run("replace a.vtf colour.png --keep-alpha --in-place");
    assert_eq!(
        [(0, 0), (9, 9)].map(|at| folder.decoded("a.vtf")[at].0),
        [[255, 0, 255, 0], [10, 200, 30, 0]]
    );
}

#[test]
fn godot_variants_give_one_picture_and_all_take_the_paint() {
    let (folder, other_hash) = (Folder::new(), "0".repeat(32));
    let [s3tc, etc2] = ["s3tc", "etc2"].map(|variant| format!("icon.png-{HASH}.{variant}.stex"));
    folder.run(&format!("convert art.png -o game/{s3tc} -f bc3"));
    folder.run(&format!("convert art.png -o game/{etc2} -f etc2a8 --resize 64x64 --mips all"));
    for name in [format!("twin.png-{HASH}"), format!("twin.png-{other_hash}"), format!("..-{HASH}")] {
        folder.run(&format!("convert art.png -o game/{name}.stex"));
    }
    folder.run("extract game -o pictures --godot-names");
    assert_eq!(
        folder.list("pictures"),
        [
            format!("..-{HASH}.png"),
            "icon.png".into(),
            format!("twin.png-{other_hash}.png"),
            format!("twin.png-{HASH}.png")
        ]
    );
    assert_eq!(folder.picture("pictures/icon.png"), folder.decoded(&format!("game/{s3tc}")));

    folder.run("replace game pictures -o mod").says("5 unchanged");
    folder.paint("pictures/icon.png");
    folder.run("replace game pictures -o mod");
    assert_eq!(folder.list("mod"), [etc2.clone(), s3tc]);
    let [before, after] = ["game", "mod"].map(|root| folder.decoded(&format!("{root}/{etc2}")));
    assert_eq!(
        folder.info(&format!("mod/{etc2}"))["textures"],
        folder.info(&format!("game/{etc2}"))["textures"]
    );
    assert!(after[(5, 5)].0[1] < 8 && after[(5, 5)].0[0] > 247);
    assert!(before.enumerate_pixels().all(|(x, y, pixel)| x < 16 && y < 16 || *pixel == after[(x, y)]));
}

#[test]
fn sheets_are_extracted_as_their_sprites() {
    let (folder, picture) = (Folder::new(), Image::try_from(art(16, 8)).unwrap());
    let frames = [0.0, 0.5].map(|left| SheetFrame::new(1.0, SheetRect::new((left, 0.0), (left + 0.5, 1.0))));
    let sheet = Builder::new().with_resource(Resource::Sheet(Sheet::new([Sequence::new(4, frames)])));
    folder.write(
        "game/fire.vtf",
        sheet.build(&picture, &Options::new().with_format_name("bgra8")).unwrap().as_bytes(),
    );
    let table = texkit::gxt::Builder::new().with_sprites([Rect::new(8, 0, Size::new(8, 8))]);
    folder.write("game/menu.gxt", table.build(&picture, &Options::new()).unwrap().as_bytes());

    folder.run("extract game -o out --sprites");
    assert_eq!(
        folder.list("out"),
        ["fire_sprite000_seq4.png", "fire_sprite001_seq4.png", "menu_sprite000.png"]
    );
    let right_half = image::imageops::crop_imm(&art(16, 8), 8, 0, 8, 8).to_image();
    assert!(
        ["fire_sprite001_seq4", "menu_sprite000"]
            .iter()
            .all(|name| folder.picture(&format!("out/{name}.png")) == right_half)
    );
}

#[test]
fn in_place_every_godot_variant_takes_the_paint() {
    let folder = Folder::new();
    let names = [("bptc", "bc7"), ("s3tc", "bc3")].map(|(variant, format)| {
        let name = format!("game/icon.png-{HASH}.{variant}.ctex");
        folder.run(&format!("convert art.png -o {name} -f {format}"));
        name
    });
    folder.run("extract game -o pictures --godot-names");
    folder.paint("pictures/icon.png");
    folder.run("replace game pictures --in-place -j 1");
    assert!(names.iter().all(|name| folder.decoded(name)[(5, 5)].0[2] > 250));
}

#[test]
fn options_apply_only_to_painted_textures_and_a_missing_game_is_an_error() {
    let folder = Folder::new();
    ["a", "b"].into_iter().for_each(|name| drop(folder.run(&format!("convert art.png -o game/{name}.vtf"))));
    folder.run("extract game -o pictures");
    folder.save("pictures/b.png", &art(64, 64));
    folder.run("replace game pictures -o mod --resize 64x64 -f bgra8");
    assert_eq!(folder.list("mod"), ["b.vtf"]);
    folder.exits(5, "replace gmae pictures -o mod").says("gmae");
}
