//! Skies and cubes, from one picture and back.

use image::{RgbaImage, imageops};

use crate::support::*;
use crate::swatches::*;

#[test]
fn a_cube_comes_from_a_cross_and_goes_back_into_one() {
    let folder = Folder::new();
    let mut cross = plain(32, 24, [0; 4]);
    // The usual unfolding: -X +Z +X -Z in the middle, with +Y and -Y at +Z.
    for (face, (x, y)) in [(16, 8), (0, 8), (8, 0), (8, 16), (8, 8), (24, 8)].into_iter().enumerate() {
        imageops::replace(&mut cross, &plain(8, 8, COLORS[face]), x, y);
    }
    folder.save("cross.png", &cross);
    folder.run("create cross.png --as cube -o game/sky.dds -f rgba8");
    (0..6).for_each(|face| {
        assert_eq!(folder.decoded(&format!("game/sky.dds --face {face}")), plain(8, 8, COLORS[face]))
    });
    folder.run("extract game -o pictures --cube-layout cross");
    assert_eq!(folder.picture("pictures/sky.png"), cross);

    cross.put_pixel(17, 10, [1, 2, 3, 255].into());
    folder.save("pictures/sky.png", &cross);
    folder.run("replace game pictures -o mod");
    assert_eq!(folder.decoded("mod/sky.dds --face px")[(1, 2)].0, [1, 2, 3, 255]);
    assert_eq!(folder.decoded("mod/sky.dds --face nx"), plain(8, 8, COLORS[1]));
}

#[test]
fn a_panorama_becomes_a_skybox_with_the_sky_up() {
    let folder = Folder::new();
    folder
        .save("panorama.png", &RgbaImage::from_fn(64, 32, |_, y| COLORS[if y < 16 { 4 } else { 2 }].into()));
    folder.run("create panorama.png --as skybox -o materials/skybox/day -f bgr8");
    assert_eq!(folder.list("materials/skybox").len(), 12);
    assert_eq!(folder.decoded("materials/skybox/dayup.vtf"), plain(16, 16, COLORS[4]));
    assert_eq!(folder.decoded("materials/skybox/daydn.vtf"), plain(16, 16, COLORS[2]));
    let side = folder.decoded("materials/skybox/daylf.vtf");
    assert_eq!([side[(3, 0)].0, side[(3, 15)].0], [COLORS[4], COLORS[2]]);
    assert_eq!(folder.info("materials/skybox/dayft.vtf")["textures"][0]["usage"]["wrap"], "clamp");
    let material = String::from_utf8(folder.read("materials/skybox/daybk.vmt")).unwrap();
    assert!(material.contains("\"$basetexture\" \"skybox/daybk\""), "{material}");

    folder.run("create materials/skybox --as skybox --cube-layout panorama -o back.png");
    let back = folder.picture("back.png");
    assert_eq!([back[(40, 3)].0, back[(7, 28)].0], [COLORS[4], COLORS[2]]);
}

/// A panorama with a colour for each of the six directions. Turning right from its centre they are 0, 1, 2 and 3,
/// and 4 is above and 5 below.
fn compass() -> RgbaImage {
    RgbaImage::from_fn(128, 64, |x, y| match y {
        ..12 => COLORS[4].into(),
        52.. => COLORS[5].into(),
        _ => COLORS[((x + 80) % 128 / 32) as usize].into(),
    })
}

#[test]
fn the_faces_lie_where_source_expects_them_whatever_they_are_made_from() {
    let folder = Folder::new();
    folder.save("compass.png", &compass());
    let center = |name: &str| folder.decoded(name)[(16, 16)].0;
    folder.run("create compass.png --as cube -o direct.vtf -f bgr8");
    folder.run("create compass.png --as skybox -o direct/sky -f bgr8");
    folder.run("create direct --as cube -o turned.vtf -f bgr8");
    folder.run("create direct.vtf --as skybox -o turned/sky -f bgr8");
    // Source's world has Z up and is right-handed, so turning right goes from +Y to +X.
    for made in ["direct", "turned"] {
        let sides = ["bk", "rt", "ft", "lf", "up", "dn"].map(|side| center(&format!("{made}/sky{side}.vtf")));
        assert_eq!(sides, COLORS, "{made}");
        let faces =
            ["py", "px", "ny", "nx", "pz", "nz"].map(|face| center(&format!("{made}.vtf --face {face}")));
        assert_eq!(faces, COLORS, "{made}");
    }
    for layout in ["cross", "strip"] {
        folder.run(&format!("convert direct.vtf -o converted.png --cube-layout {layout} --force"));
        folder.run(&format!("create direct.vtf --as cube -o created.png --cube-layout {layout} --force"));
        assert_eq!(folder.picture("created.png"), folder.picture("converted.png"), "{layout}");
    }
}

#[test]
fn sides_of_other_sizes_make_one_picture_of_the_size_that_is_asked_for() {
    let folder = Folder::new();
    folder.save("compass.png", &compass());
    folder.run("create compass.png --as skybox -o sky/a -f bgr8 --resize 32x16");
    folder.run("convert sky/adn.vtf --in-place --resize 4x4");
    folder.run("create sky --as skybox --cube-layout panorama -o back.png --resize 50%");
    let back = folder.picture("back.png");
    assert_eq!(back.dimensions(), (64, 32));
    // Scaling twice mixes in a little of the neighbours.
    assert!(back[(32, 10)].0.iter().zip(COLORS[0]).all(|(found, expected)| found.abs_diff(expected) < 10));
    folder.run("create compass.png --as cube --cube-layout cross -o cross.png --resize 40x30");
    assert_eq!(folder.picture("cross.png").dimensions(), (40, 30));
}

#[test]
fn the_empty_corners_of_a_cross_are_no_alpha_to_lose() {
    let folder = Folder::new();
    folder.save("compass.png", &compass());
    folder.run("create compass.png --as cube -o c.vtf -f bgr8");
    folder.save("cross.png", &plain(128, 96, COLORS[1]));
    assert!(!folder.run("replace c.vtf cross.png --cube-layout cross -o d.vtf").stderr.contains("alpha"));
}
