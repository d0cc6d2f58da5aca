//! `convert`, `create`, `compare`, `validate` and `preview` on single files.

use serde_json::json;

use crate::support::*;

#[test]
fn every_container_takes_a_picture_with_no_option() {
    let folder = Folder::new();
    folder.save("odd.png", &art(13, 7));
    for extension in ["VTF", "stex", "ctex", "texarr", "ctex3d", "3dst", "gxt", "tfss", "dds", "ktx2"] {
        folder.run(&format!("convert odd.png -o a.{extension}"));
        folder.run(&format!("validate a.{extension}")).says("ok");
        assert_eq!(folder.decoded(&format!("a.{extension}")), art(13, 7), "{extension}");
    }
}

#[test]
fn the_fastest_quality_large_astc_blocks_and_small_pngs_can_be_chosen() {
    let folder = Folder::new();
    folder.save("a.png", &art(40, 24));
    folder.run("convert a.png -o a.ktx2 -f astc-10x8 --quality fastest");
    folder.run("info a.ktx2").says("ASTC_10x8");
    folder.run("convert a.ktx2 -o fast.png");
    folder.run("extract a.ktx2 -o out --png-compression small");
    assert_eq!(folder.picture("out/a.png"), folder.picture("fast.png"));
    assert!(folder.read("out/a.png").len() < folder.read("fast.png").len());
    folder.run("convert a.ktx2 -o a.tga --png-compression small").says("no effect");
}

#[test]
fn content_decides_what_a_file_is() {
    let folder = Folder::new();
    folder.copy_testdata("pictures/rle.tga", "really-tga.png");
    folder.copy_testdata("webp.ctex", "godot4.stex");
    folder.run("convert really-tga.png -o a.dds");
    folder.run("convert godot4.stex -o b.STEX");
    assert_eq!(folder.read("b.STEX"), folder.read("godot4.stex"));
    folder.run("convert a.dds -o c.bin --to gxt");
    assert_eq!(folder.info("c.bin")["container"], "gxt");
}

#[test]
fn convert_within_a_container_changes_what_is_named() {
    let folder = Folder::new();
    folder.run("convert art.png -o a.vtf --vtf-crc 7");
    folder.run("convert a.vtf -o b.vtf --vtf-flag CLAMPS --vtf-no-flag eight-bit-alpha");
    let (a, b) = (folder.read("a.vtf"), folder.read("b.vtf"));
    assert_eq!((&b[0x14..0x18], &b[..0x14], &b[0x18..]), (&[4, 0, 0, 0][..], &a[..0x14], &a[0x18..]));

    folder.run("convert b.vtf --in-place -f bc7 --mips 2").says("7.6");
    let info = folder.info("b.vtf");
    assert_eq!([&info["textures"][0]["mips"], &info["metadata"]["resources"][0]["crc"]], [2, 7]);
    folder.exits(2, "convert a.vtf -o c.vtf -f bc7 --vtf-version 7.4").says("needs VTF 7.6");
}

#[test]
fn create_arranges_pictures_and_a_loss_needs_an_option() {
    let folder = Folder::new();
    folder.save("small.png", &art(8, 8));
    let five = "art.png ".repeat(5);
    folder.exits(2, &format!("create {five} -o sky.vtf --as cube")).says("6 pictures");
    folder.exits(2, &format!("create {five} small.png -o sky.vtf --as cube")).says("--resize");
    folder.run(&format!("create {five} small.png -o sky.vtf --as cube --resize 8x8 -f bgra8"));

    folder.run("convert sky.vtf -o first.png").says("first of 7 faces");
    folder.exits(2, "convert sky.vtf -o sky.3dst").says("5 of 6 faces would be lost");
    folder.run("convert sky.vtf -o last.3dst --face nz");
    assert_eq!(folder.decoded("last.3dst"), art(8, 8));
    folder.run("convert sky.vtf -o sky.3dst --allow-loss");
    folder.run("create art.png small.png -o two.gxt --as textures");
    assert_eq!(folder.info("two.gxt")["textures"][1]["width"], 8);
}

#[test]
fn an_animation_becomes_a_spray_that_fits() {
    let folder = Folder::new();
    folder.copy_testdata("pictures/frames.gif", "cat.gif");
    folder.run("convert cat.gif -o spray.vtf --resize 256x256 --max-bytes 20000");
    let texture = &folder.info("spray.vtf")["textures"][0];
    // Three frames of DXT1 with mips take 8,232 bytes at 64x64, and 32,808 at 128x128.
    assert_eq!(
        [&texture["width"], &texture["layers"], &texture["format"]],
        [&json!(64), &json!(3), &json!("DXT1")]
    );
    folder.save("odd.png", &art(100, 23));
    folder.run("convert odd.png -o even.vtf --resize pow2");
    assert_eq!(folder.decoded("even.vtf").dimensions(), (128, 16));
}

#[test]
fn hdr_goes_in_and_out_with_its_range() {
    let folder = Folder::new();
    image::Rgb32FImage::from_pixel(4, 4, [4.0, 2.0, 0.5].into()).save(folder.path("sun.exr")).unwrap();
    folder.run("convert sun.exr -o sun.vtf");
    folder.run("convert sun.vtf -o back.hdr");
    folder.run("compare sun.exr back.hdr");
    folder.run("convert sun.vtf -o dim.png --exposure -2");
    assert_eq!(folder.picture("dim.png")[(0, 0)].0, [255, 188, 99, 255]);

    folder.run("convert sun.exr -o packed.vtf --vtf-compressed-hdr");
    assert_eq!(folder.info("packed.vtf")["textures"][0]["format"], "BGRA8888");
    folder.run("compare sun.exr packed.vtf --vtf-compressed-hdr --tolerance 3");
}

#[test]
fn validate_prints_the_command_that_fixes_a_warning() {
    let folder = Folder::new();
    folder.run("convert art.png -o 'new game.vtf' --vtf-version 7.5");
    let whole = folder
        .run("convert art.png -o part.stex --stex-payload raw --mips all")
        .code
        .map(|_| folder.read("part.stex"))
        .unwrap();
    folder.write("part.stex", &whole[..20 + 4096 + 1024]);
    for name in ["'new game.vtf'", "part.stex"] {
        let report = folder.run(&format!("validate --json {name}")).json().remove(0);
        folder.run(report["fixes"][0].as_str().unwrap().strip_prefix("texkit ").unwrap());
        folder.run(&format!("validate {name}")).says(": ok");
    }
}

#[test]
fn compare_measures_and_draws_the_difference() {
    let (folder, mut other) = (Folder::new(), art(32, 32));
    other[(3, 4)].0[2] += 10;
    folder.save("other.png", &other);
    let report = folder.exits(1, "compare art.png other.png -o diff.png --json").json().remove(0);
    // One error of 10 among 4,096 samples: 10 log10(255^2 * 4096 / 100).
    assert_eq!(
        [&report["max_difference"], &report["psnr"], &report["different_pixels"]],
        [&json!(10), &json!(64.254), &json!(1)]
    );
    assert_eq!(
        [(3, 4), (4, 4)].map(|at| folder.picture("diff.png")[at].0),
        [[0, 0, 10, 255], [0, 0, 0, 255]]
    );
    folder.run("compare art.png other.png --tolerance 10");
    folder.save("small.png", &art(8, 8));
    folder.exits(1, "compare art.png small.png").says("sizes differ");
}

#[test]
fn a_preview_has_labels_and_a_checkerboard() {
    let folder = Folder::new();
    let mut clear = image::RgbaImage::new(16, 16);
    clear[(0, 0)] = MAGENTA.into();
    folder.save("clear.png", &clear);
    folder.run("convert clear.png -o a.vtf");
    folder.run("preview a.vtf -o sheet.png");
    let sheet = folder.picture("sheet.png");
    assert!(
        [[153, 153, 153, 255], [204, 204, 204, 255], [232, 234, 237, 255]]
            .iter()
            .all(|color| sheet.pixels().any(|pixel| pixel.0 == *color))
    );
    folder.run("preview a.vtf").says("mip 4").says("\u{2584}");
}

#[test]
fn an_edit_in_place_neither_drops_parts_nor_narrows_the_games_that_load_it_silently() {
    let folder = Folder::new();
    folder.run("create art.png art.png -o a.vtf --as layers");
    folder.exits(2, "convert a.vtf --in-place --frame 1").says("--allow-loss");
    folder.run("convert a.vtf --in-place --vtf-compression zstd").says("only Strata Source games");
    assert_eq!(folder.info("a.vtf")["textures"][0]["layers"], 2);
}
