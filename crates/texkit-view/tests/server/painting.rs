//! The folder of pictures, and the mod.

use std::fs;

use texkit::picture::Kind;
use texkit::{Container, Size, Texture};
use texkit_game::{Extract, Pack, Replace, Sink, Store, Workshop};

use crate::support::*;

const NONE: [&str; 0] = [];

#[test]
fn a_dropped_picture_shows_gives_the_commands_mod_and_can_be_undone() {
    let folder = Folder::new();
    let game = folder.files("game");
    let server = folder.paint("pictures", "mod");
    for color in [RED, BLUE] {
        server.post("paint/save?item=0", &png(&flat(16, color))).ok();
        assert_eq!(folder.read("pictures/materials/wall.png"), png(&flat(16, color)));
        assert_eq!(server.pixels(&server.changes()[0]), [color; 256]);
        server.post("paint/mod", &[]).ok();
        assert_eq!(read_texture(&folder.read("mod/materials/wall.vtf")).pixels(), [color; 256]);
    }
    assert_eq!(server.pixels("item=0"), ramps(16).pixels());
    Replace::new(folder.game(), folder.path("pictures"), Sink::at(folder.path("other")))
        .plan()
        .unwrap()
        .outcomes();
    assert_eq!(folder.read("other/materials/wall.vtf"), folder.read("mod/materials/wall.vtf"));

    assert_eq!(folder.read("pictures/.texkit-undo/1/materials/wall.png"), png(&flat(16, RED)));
    for _ in [BLUE, RED] {
        server.post("paint/undo?item=0", &[]).ok();
    }
    assert_eq!(server.changes(), NONE);
    assert_eq!(folder.read("pictures/.texkit-undo/3/materials/wall.png"), png(&flat(16, RED)));
    assert_eq!(folder.read("pictures/.texkit-undo/2/materials/wall.png"), png(&flat(16, BLUE)));
    assert_eq!(server.post("paint/mod", &[]).json()[0]["removed"].as_array().unwrap().len(), 1);
    assert!(folder.files("mod").is_empty() && folder.files("game") == game);
}

#[test]
fn a_save_in_a_paint_program_is_a_change_and_sending_again_keeps_it() {
    let folder = Folder::new();
    let server = folder.paint("pictures", "mod");
    server.post("paint/extract?item=0", &[]).ok();
    assert_eq!(read_picture(&folder.read("pictures/materials/wall.png")).pixels(), ramps(16).pixels());
    folder.write("pictures/materials/wall.tga", &picture_file(Kind::Tga, &ramps(16)));
    assert_eq!(server.changes(), NONE, "other bytes with the same pixels are no paint");

    folder.write("pictures/materials/wall.png", &png(&flat(16, RED))[..50]);
    let failure = server.get(&format!("description?{}", server.changes()[0])).json();
    assert!(failure["message"].as_str().unwrap().contains("wall.png"), "{failure}");
    folder.write("pictures/materials/wall.png", &png(&flat(16, RED)));
    server.post("paint/extract?item=0", &[]).ok();
    assert_eq!(server.pixels(&server.changes()[0]), [RED; 256]);

    server.post("paint/save?item=0", &picture_file(Kind::Bmp, &flat(16, BLUE))).ok();
    assert_eq!(server.pixels(&server.changes()[0]), [BLUE; 256], "the earlier paint is no rival");
    assert_eq!(folder.read("pictures/.texkit-undo/1/materials/wall.png"), png(&flat(16, RED)));
}

#[test]
fn another_size_is_asked_about_and_the_answer_outlasts_the_viewer() {
    let folder = Folder::new();
    let server = folder.paint("pictures", "mod");
    let large = png(&flat(32, RED));
    let before = folder.files(".");
    assert_eq!(server.post("paint/save?item=0", &large).json()["way_out"], "choose_winning_size");
    assert_eq!(server.post("paint/save?item=0", b"no picture").status, 422);
    assert!(folder.files(".") == before);
    server.post("paint/save?item=0&winner=texture", &large).ok();
    assert_eq!(server.pixels(&server.changes()[0]).len(), 16 * 16);

    server.post("paint/undo?item=0", &[]).ok();
    folder.write("pictures/materials/wall.png", &large);
    assert_eq!(
        server.get(&format!("pixels?{}", server.changes()[0])).json()["way_out"],
        "choose_winning_size"
    );
    server.post("paint/size?item=0&winner=picture", &[]).ok();
    assert_eq!(server.pixels(&server.changes()[0]).len(), 32 * 32);
    drop(server);
    Replace::new(folder.game(), folder.path("pictures"), Sink::at(folder.path("mod")))
        .plan()
        .unwrap()
        .outcomes();
    assert_eq!(read_texture(&folder.read("mod/materials/wall.vtf")).size(), Size::new(32, 32));
}

#[test]
fn redo_brings_back_the_paint_and_its_size_and_names_survive_a_move_by_hand() {
    let folder = Folder::new();
    let server = folder.paint("pictures", "mod");
    let can_redo = || server.get("paint/pictures?item=0").json()["can_redo"] == true;
    server.post("paint/extract?item=0", &[]).ok();
    server.post("paint/save?item=0&winner=picture", &png(&flat(32, RED))).ok();
    assert!(!can_redo(), "the extracted picture that was put aside is no paint");
    let undone = server.post("paint/undo?item=0", &[]).json();
    assert!(
        std::path::Path::new(undone["paths"][0].as_str().unwrap()).ends_with("materials/wall.png"),
        "{undone}"
    );
    assert_eq!(undone["warnings"], serde_json::json!([]));

    server.post("paint/extract?item=0", &[]).ok();
    assert!(can_redo());
    server.post("paint/redo?item=0", &[]).ok();
    assert_eq!(server.pixels(&server.changes()[0]), [RED; 32 * 32]);
    assert!(!can_redo());
}

#[test]
fn textures_that_the_pictures_or_the_mod_hide_are_told() {
    let folder = Folder::new();
    let problems =
        |pictures, output| folder.paint(pictures, output).get("catalog").json()["problems"].to_string();
    assert!(problems("game/materials", "mod").contains("the pictures, which hides 1 texture file"));
    assert!(problems("pictures", "game/materials").contains("the mod, which hides 1 texture file"));

    let server = folder.paint("game/art", "game/skin");
    server.post("paint/save?item=0", &texture(Container::Dds, "RGBA8", flat(16, RED))).ok();
    for call in ["paint/mod", "paint/mod?archive=vpk"] {
        server.post(call, &[]).ok();
        assert_eq!(folder.files("game/skin").len(), 1);
        assert_eq!(problems("game/art", "game/skin"), "[]", "the viewer's own files are not the game's");
    }
}

#[test]
fn pictures_get_the_names_that_extract_gives_over_the_whole_game() {
    let folder = Folder::new();
    folder.write("game/data.pck", &testdata("archives/godot3.pck"));
    folder.write(
        "game/frames.vtf",
        &texture(Container::Vtf, "RGBA8888", Texture::layers([ramps(8), ramps(8)]).unwrap()),
    );
    Extract::new(folder.game(), Sink::at(folder.path("whole"))).plan().unwrap().outcomes();
    let server = folder.paint("pictures", "mod");
    (0..4).for_each(|item| drop(server.post(&format!("paint/extract?item={item}"), &[]).ok()));
    let under = |name: &str| -> Vec<_> {
        folder.files(name).into_iter().map(|(path, bytes)| (path[name.len()..].to_string(), bytes)).collect()
    };
    assert!(under("pictures") == under("whole"), "{:?}", folder.files("pictures").keys());

    server.post(&format!("paint/save?{}&layer=1", server.item("frames.vtf")), &png(&flat(8, RED))).ok();
    assert_eq!(folder.read("pictures/frames_layer001.png"), png(&flat(8, RED)));
    let hero = server.item("data.pck/art/Hero.png");
    server.post(&format!("paint/save?{hero}&winner=texture"), &png(&flat(8, BLUE))).ok();
    assert_eq!(folder.read("pictures/data.pck/art/Hero.png"), png(&flat(8, BLUE)));
    assert_eq!(server.pixels(&server.changes()[0])[0], BLUE);
    server.post("paint/mod", &[]).ok();
    assert_eq!(Server::browsing(Store::at(folder.path("mod/data.pck"))).pixels("item=0")[0], BLUE);
}

#[test]
fn two_textures_of_one_stem_are_painted_apart() {
    let folder = Folder::new();
    folder.write("game/materials/wall.dds", &texture(Container::Dds, "RGBA8", ramps(16)));
    let server = folder.paint("pictures", "mod");
    server.post(&format!("paint/save?{}", server.item("materials/wall.vtf")), &png(&flat(16, RED))).ok();
    assert!(folder.path("pictures/materials/wall.vtf.png").exists());
    server.post("paint/mod", &[]).ok();
    assert_eq!(Vec::from_iter(folder.files("mod").into_keys()), ["mod/materials/wall.vtf"]);
}

#[test]
fn the_mod_of_an_archive_is_an_archive_and_is_not_listed_as_the_game() {
    let folder = Folder::new();
    Pack::new(folder.game(), Sink::at(folder.path("pak.vpk"))).plan().unwrap().outcomes();
    fs::remove_dir_all(folder.path("game")).unwrap();
    folder.write("game/pak.vpk", &folder.read("pak.vpk"));
    for (output, call, written) in [
        ("game/custom/skin.vpk", "paint/mod", "game/custom/skin.vpk"),
        ("game/custom", "paint/mod?archive=zip", "game/custom/custom.zip"),
    ] {
        for color in [RED, BLUE] {
            let server = folder.paint("pictures", output);
            assert_eq!(
                server.get("catalog").json()["names"],
                serde_json::json!(["pak.vpk/materials/wall.vtf"])
            );
            server.post("paint/save?item=0", &png(&flat(16, color))).ok();
            server.post(call, &[]).ok();
            let packed = Server::browsing(Store::at(folder.path(written)));
            assert_eq!(packed.pixels(&packed.item("materials/wall.vtf"))[0], color);
        }
    }
}

#[test]
fn nothing_outside_the_pictures_is_written_and_no_strangers_file_is_overwritten() {
    let folder = Folder::new();
    Extract::new(folder.game(), Sink::at(folder.path("art/inner"))).plan().unwrap().outcomes();
    let record = String::from_utf8(folder.read("art/inner/.texkit.jsonl"))
        .unwrap()
        .replace("\"materials/", "\"inner/materials/");
    fs::remove_file(folder.path("art/inner/.texkit.jsonl")).unwrap();
    folder.write("art/.texkit.jsonl", record.as_bytes());
    folder.write("mod/materials/wall.vtf", b"made by hand");
    let server = folder.paint("art/inner", "mod");
    server.post("paint/save?item=0&winner=picture", &png(&flat(32, RED))).ok();
    assert!(server.post("paint/mod", &[]).json()[0]["failure"].is_object());
    assert_eq!(folder.read("mod/materials/wall.vtf"), b"made by hand");
    server.post("paint/mod?archive=vpk", &[]).ok();
    assert!(folder.path("mod/mod.vpk").exists());
    assert_eq!(folder.read("art/.texkit.jsonl"), record.as_bytes());

    for (pictures, output) in [("game", "mod"), ("pictures", "game"), ("same", "same")] {
        assert!(Workshop::new(folder.game(), folder.path(pictures), folder.path(output)).is_err());
    }
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_out_of_the_pictures() {
    let folder = Folder::new();
    folder.write("elsewhere/wall.png", &png(&flat(16, RED)));
    folder.write("elsewhere/.texkit.jsonl", b"{\"version\":1}\n");
    let before = folder.files("elsewhere");
    let server = folder.paint("pictures", "mod");
    std::os::unix::fs::symlink(folder.path("elsewhere"), folder.path("pictures/materials")).unwrap();
    for call in ["save", "extract", "undo", "mod"] {
        let failure = server.post(&format!("paint/{call}?item=0"), &png(&flat(16, BLUE))).json();
        assert!(failure["message"].as_str().unwrap().contains("a link leads out"), "{failure}");
    }
    assert!(folder.files("elsewhere") == before);
}

#[test]
fn a_jpeg_that_was_extracted_is_no_paint_even_without_its_record() {
    let folder = Folder::new();
    let job = texkit_game::Extract::new(folder.game(), texkit_game::Sink::at(folder.path("pictures")));
    job.with_kind(texkit_game::FileKind::from_extension("jpg").unwrap()).plan().unwrap().outcomes();
    std::fs::remove_file(folder.path("pictures/.texkit.jsonl")).unwrap();
    assert!(!folder.files("pictures").is_empty());
    let server = folder.paint("pictures", "mod");
    assert!(server.changes().is_empty());
    server.post("paint/mod", &[]).ok();
    assert!(!folder.path("mod").exists());
}

#[test]
fn blocks_that_do_not_fit_are_offered_padding() {
    let folder = Folder::new();
    folder.write("game/a.ctex", &texture(Container::Ctex, "bc1", flat(10, RED)));
    let server = folder.paint("pictures", "mod");
    assert_eq!(server.get("description?item=0").json()["warnings"][0]["fix"], "padded to whole blocks");
}

#[test]
fn undo_and_redo_walk_through_all_that_a_texture_has_been() {
    const GREEN: [u8; 4] = [0, 255, 0, 255];
    let folder = Folder::new();
    let frames = Texture::layers([flat(8, GREEN), flat(8, GREEN)]).unwrap();
    folder.write("game/a.vtf", &texture(Container::Vtf, "RGBA8888", frames));
    let server = folder.paint("pictures", "mod");
    let shown = || {
        let subject = server.changes().pop().unwrap_or("item=0".into());
        [0, 1].map(|layer| server.pixels(&format!("{subject}&layer={layer}"))[0])
    };
    let save = |layer, color| {
        server.post(&format!("paint/save?item=0&layer={layer}"), &png(&flat(8, color))).ok().json()
    };
    folder.write("pictures/a_layer000.png", &png(&flat(8, RED)));
    assert_eq!(save(1, RED)["warnings"], serde_json::json!([]));
    assert!(save(0, BLUE)["warnings"][0].as_str().unwrap().contains("your work in a_layer000.png"));

    let history = [[GREEN; 2], [RED, GREEN], [RED, RED], [BLUE, RED]];
    for _ in 0..2 {
        assert_eq!(server.get("paint/undone").json(), serde_json::json!([]));
        for state in history.iter().rev().skip(1) {
            server.post("paint/undo?item=0", &[]).ok();
            assert_eq!(shown(), *state);
        }
        assert_eq!(server.get("paint/undone").json(), serde_json::json!([0]));
        for state in &history[1..] {
            server.post("paint/redo?item=0", &[]).ok();
            assert_eq!(shown(), *state);
        }
    }
}

#[test]
fn sending_makes_no_second_picture_of_a_painted_surface() {
    let folder = Folder::new();
    let server = folder.paint("pictures", "mod");
    server.post("paint/save?item=0", &picture_file(Kind::Jpeg, &flat(16, RED))).ok();
    server.post("paint/extract?item=0", &[]).ok();
    assert_eq!(
        Vec::from_iter(folder.files("pictures/materials").into_keys()),
        ["pictures/materials/wall.jpg"]
    );
}

#[test]
fn earlier_paint_is_told_of_even_when_the_present_picture_is_gone() {
    let folder = Folder::new();
    let server = folder.paint("pictures", "mod");
    let has_earlier_paint = || server.get("paint/pictures?item=0").json()["has_earlier_paint"].take();
    server.post("paint/save?item=0", &png(&flat(16, RED))).ok();
    assert_eq!(has_earlier_paint(), false);
    server.post("paint/save?item=0", &png(&flat(16, BLUE))).ok();
    fs::remove_file(folder.path("pictures/materials/wall.png")).unwrap();
    assert!(server.changes().is_empty());
    assert_eq!(has_earlier_paint(), true);
    server.post("paint/undo?item=0", &[]).ok();
    assert_eq!(server.pixels(&server.changes()[0])[0], RED);
    assert_eq!(has_earlier_paint(), false);
}
