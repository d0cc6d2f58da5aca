//! Making textures smaller.

use image::RgbaImage;

use crate::support::*;
use crate::swatches::*;

#[test]
fn shrinking_changes_no_pixel_until_it_is_allowed_to() {
    let folder = Folder::new();
    folder.save("opaque.png", &opaque_art(64, 64));
    folder.run("convert opaque.png -o game/blocks.vtf -f dxt5 --vtf-version 7.3 --vtf-flag no-lod");
    folder.run("convert opaque.png -o game/plain.vtf -f bgra8");
    folder.run("convert art.png -o game/glass.vtf -f dxt5");
    let lines = folder.run("shrink game -o small --json").json();
    assert_eq!(folder.list("small"), ["blocks.vtf", "plain.vtf"]);
    assert_eq!(lines[0]["bytes_before"], folder.read("game/blocks.vtf").len());
    assert_eq!(lines[0]["bytes_after"], folder.read("small/blocks.vtf").len());
    assert_eq!(described(&folder, "small/blocks.vtf"), "64x64 DXT1");
    let metadata = folder.info("small/blocks.vtf")["metadata"].clone();
    assert!(metadata["version"] == "7.3" && metadata["flags"].to_string().to_lowercase().contains("lod"));
    folder.run("compare game small --all-mips --exclude glass.vtf");
    folder.run("shrink small -o again");
    assert!(folder.list("again").is_empty());

    folder.run("shrink game -o lossy --min-psnr 30");
    assert_eq!(described(&folder, "lossy/plain.vtf"), "64x64 DXT1");
    folder.run("shrink game -o strict --min-psnr 70");
    assert!(!described(&folder, "strict/plain.vtf").contains("DXT"));

    let second_level = folder.decoded("game/glass.vtf --mip 1");
    folder.run("shrink game --in-place --max-size 16");
    assert_eq!(folder.decoded("game/glass.vtf"), second_level);
}

#[test]
fn a_shrunk_godot_texture_is_drawn_as_large_as_before() {
    let folder = Folder::new();
    folder.run("convert art.png -o a.stex --mips all --stex-payload raw");
    folder.run("shrink a.stex --in-place --max-size 8");
    assert!(described(&folder, "a.stex").starts_with("8x8"));
    assert_eq!(folder.info("a.stex")["metadata"]["custom_width"], 32);
}

#[test]
fn a_level_that_fades_out_is_never_made_solid() {
    let folder = Folder::new();
    folder.save("near.png", &plain(256, 256, COLORS[0]));
    folder.save("far.png", &plain(2, 2, [255, 0, 0, 0]));
    folder.run("convert near.png -o spray.vtf -f dxt5");
    folder.run("replace spray.vtf far.png --mip 7 --in-place");
    folder.run("shrink spray.vtf --in-place --min-psnr 30");
    assert_eq!(folder.decoded("spray.vtf --mip 7")[(0, 0)][3], 0);
}

#[test]
fn allowing_loss_never_gives_a_larger_file() {
    let folder = Folder::new();
    let grey = |x: u32, _| [x as u8, x as u8, x as u8, 255].into();
    folder.save("thin.png", &RgbaImage::from_fn(128, 1, grey));
    folder.run("convert thin.png -o thin.vtf -f bgra8");
    folder.run("shrink thin.vtf -o exact.vtf");
    folder.run("shrink thin.vtf -o lossy.vtf --min-psnr 30");
    assert!(folder.read("lossy.vtf").len() <= folder.read("exact.vtf").len());
}

#[test]
fn a_file_that_does_not_shrink_says_what_is_and_is_not_in_the_output() {
    let folder = Folder::new();
    folder.run("convert art.png -o game/glass.vtf -f dxt5");
    folder.run("shrink game/glass.vtf -o one.vtf").says("nothing is written");
    folder.exits(2, "shrink game/glass.vtf -o one.png").says("keeps the container");
    folder.run("shrink game -o small --max-size 8");
    folder.run("shrink game -o small --force").says("is not from this run");
    folder.run("shrink game -o small.gma --max-size 8");
    folder.run("shrink game -o small.gma --force").says("is not from this run");
    folder.write("copy/glass.vtf", folder.read("game/glass.vtf"));
    assert!(!folder.run("shrink game -o copy --force").stderr.contains("warning"));
}
