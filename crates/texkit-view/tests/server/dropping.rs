//! What a dropped picture is taken for, and what is asked about it.

use texkit::picture::{Kind, write_animation};
use texkit::{Container, Image, Shape, Size, Surface, Texture};
use texkit_game::{InputFilter, Store, Workshop};
use texkit_view::Viewer;

use crate::support::*;

const GREEN: [u8; 4] = [0, 255, 0, 255];

fn gif(colors: [[u8; 4]; 2]) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_animation(Kind::Gif, &colors.map(|color| flat(8, color).into()), 10.0, &mut bytes).unwrap();
    bytes
}

/// The first pixel of each surface along an `axis` of the one changed texture.
fn colors(server: &Server, axis: &str, count: u32) -> Vec<[u8; 4]> {
    (0..count).map(|at| server.pixels(&format!("{}&{axis}={at}", server.changes()[0]))[0]).collect()
}

fn masked(side: u32) -> Image {
    Image::from_fn(Size::new(side, side), |x, _| [9, 9, 9, x as u8 * 15]).unwrap()
}

#[test]
fn an_animation_paints_every_layer_and_a_frame_keeps_the_others() {
    let folder = Folder::new();
    folder.write(
        "game/fire.vtf",
        &texture(Container::Vtf, "RGBA8888", Texture::layers([ramps(8), ramps(8)]).unwrap()),
    );
    let server = folder.paint("pictures", "mod");
    server.post("paint/save?item=0&layer=1", &gif([RED, BLUE])).ok();
    assert_eq!(folder.read("pictures/fire.gif"), gif([RED, BLUE]));
    assert_eq!(colors(&server, "layer", 2), [RED, BLUE]);
    server.post("paint/save?item=0", &png(&flat(8, GREEN))).ok();
    assert_eq!(colors(&server, "layer", 2), [GREEN, BLUE]);

    let saved = server.post("paint/save?item=0", &gif([BLUE, RED])).json();
    assert!(saved["warnings"][1].as_str().unwrap().contains("fire_layer000.png"), "{saved}");
    assert_eq!(colors(&server, "layer", 2), [BLUE, RED]);
}

#[test]
fn a_strip_paints_a_whole_cube_and_a_face_keeps_the_others() {
    let folder = Folder::new();
    let cube =
        Texture::new(Shape::new(Size::new(8, 8)).with_faces(6), vec![Surface::from(ramps(8)); 6]).unwrap();
    folder.write("game/box.dds", &texture(Container::Dds, "RGBA8", cube));
    let server = folder.paint("pictures", "mod");
    server
        .post("paint/save?item=0&face=3", &png(&Image::from_fn(Size::new(48, 8), |_, _| RED).unwrap()))
        .ok();
    server.post("paint/save?item=0", &png(&flat(8, BLUE))).ok();
    assert_eq!(colors(&server, "face", 6), [BLUE, RED, RED, RED, RED, RED]);
}

#[test]
fn a_size_that_the_texture_cannot_take_is_refused_before_it_is_saved() {
    let folder = Folder::new();
    folder.write("game/floor.vtf", &texture(Container::Vtf, "DXT1", ramps(64)));
    let server = folder.paint("pictures", "mod");
    let odd = png(&flat(50, RED));
    let before = folder.files(".");
    for call in ["paint/save?item=0", "paint/save?item=0&winner=picture"] {
        assert_eq!(server.post(call, &odd).json()["way_out"], "scale_picture");
    }
    assert!(folder.files(".") == before);
    server.post("paint/save?item=0&winner=texture", &odd).ok();
    assert_eq!(server.pixels(&server.changes()[0]), [RED; 64 * 64]);
}

#[test]
fn an_opaque_picture_asks_before_the_texture_loses_its_alpha() {
    let folder = Folder::new();
    folder.write("game/a.vtf", &texture(Container::Vtf, "RGBA8888", masked(8)));
    folder.write(
        "game/b.vtf",
        &texture(Container::Vtf, "RGBA8888", Texture::layers([masked(8), masked(8)]).unwrap()),
    );
    let server = folder.paint("pictures", "mod");
    let kept: Vec<_> = masked(8).pixels().iter().map(|pixel| [255, 0, 0, pixel[3]]).collect();
    server.post("paint/save?item=0", &png(&flat(8, RED))).ok();
    assert_eq!(server.pixels(&server.changes()[0]), kept, "a picture without an alpha channel");
    let opaque = texture(Container::Dds, "rgba8", flat(8, RED));
    assert_eq!(server.post("paint/save?item=0", &opaque).json()["way_out"], "keep_alpha");
    server.post("paint/save?item=0&keep_alpha=false", &opaque).ok();
    assert_eq!(server.pixels(&server.changes()[0]), [RED; 64]);
    for side in [8, 20] {
        server
            .post(
                "paint/save?item=0&keep_alpha=true&winner=texture",
                &picture_file(Kind::Bmp, &flat(side, RED)),
            )
            .ok();
        assert_eq!(server.pixels(&server.changes()[0]), kept);
    }
    server.post("paint/save?item=1&keep_alpha=true", &gif([BLUE, RED])).ok();
    assert_eq!(server.pixels(&format!("{}&layer=1", server.changes()[1])), kept);
}

#[test]
fn an_srgb_picture_looks_the_same_on_a_texture_of_light() {
    let folder = Folder::new();
    folder.write("game/light.vtf", &texture(Container::Vtf, "RGBA16161616F", ramps(8)));
    let server = folder.paint("pictures", "mod");
    let color = [128, 64, 200, 255];
    for _without_and_with_an_extracted_picture in 0..2 {
        let saved = server.post("paint/save?item=0", &png(&flat(8, color))).ok().json();
        assert!(saved["notes"][0].as_str().unwrap().contains("sRGB"), "{saved}");
        assert_eq!(server.pixels(&server.changes()[0]), [color; 64]);
        server.post("paint/undo?item=0", &[]).ok();
        server.post("paint/extract?item=0", &[]).ok();
    }
}

#[test]
fn a_texture_that_is_named_like_a_mip_of_another_is_painted_apart() {
    let folder = Folder::new();
    folder.write("game/materials/wall_mip1.vtf", &texture(Container::Vtf, "RGBA8888", ramps(8)));
    let server = folder.paint("pictures", "mod");
    server.post("paint/save?item=1", &png(&flat(8, RED))).ok();
    assert_eq!(server.changes().len(), 1);
    server.post("paint/save?item=0", &png(&flat(16, BLUE))).ok();
    server.post("paint/mod", &[]).ok();
    assert_eq!(read_texture(&folder.read("mod/materials/wall_mip1.vtf")).pixels(), [RED; 64]);
    assert_eq!(read_texture(&folder.read("mod/materials/wall.vtf")).pixels(), [BLUE; 256]);
}

#[test]
fn a_namesake_counts_even_if_the_filter_leaves_it_out() {
    let folder = Folder::new();
    folder.write("game/materials/wall.dds", &texture(Container::Dds, "RGBA8", ramps(16)));
    let game = folder.game().with_filter(InputFilter::default().only("*.vtf").unwrap());
    let workshop = Workshop::new(game, folder.path("pictures"), folder.path("mod")).unwrap();
    let server = Server::start(Viewer::painting(workshop, None).unwrap());
    server.post("paint/save?item=0", &png(&flat(16, RED))).ok();
    server.post("paint/mod", &[]).ok();
    assert_eq!(Vec::from_iter(folder.files("mod").into_keys()), ["mod/materials/wall.vtf"]);
}

#[test]
fn a_path_that_two_inputs_have_is_refused_with_a_way_out() {
    let folder = Folder::new();
    folder.write("update/materials/wall.vtf", &folder.read("game/materials/wall.vtf"));
    let game = Store::at_all([folder.path("game"), folder.path("update")]);
    let workshop = Workshop::new(game, folder.path("pictures"), folder.path("mod")).unwrap();
    let server = Server::start(Viewer::painting(workshop, None).unwrap());
    let before = folder.files(".");
    for call in ["paint/save?item=0", "paint/extract?item=1"] {
        let failure = server.post(call, &png(&flat(16, RED))).json();
        assert!(failure["message"].as_str().unwrap().contains("start again with only"), "{failure}");
    }
    assert!(folder.files(".") == before);
}

#[test]
fn frames_that_are_not_used_are_told_of() {
    let folder = Folder::new();
    folder.write("game/fire.vtf", &texture(Container::Vtf, "RGBA8888", ramps(8)));
    let saved = folder.paint("pictures", "mod").post("paint/save?item=0", &gif([RED, BLUE])).ok().json();
    assert!(saved["notes"][0].as_str().unwrap().contains("only the first"), "{saved}");
}
