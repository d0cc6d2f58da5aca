//! A game that changes while the viewer runs.

use texkit::Container;
use texkit_game::{Existing, Pack, Replace, Sink, Store};

use crate::support::*;

#[test]
fn an_archive_that_changes_is_neither_read_nor_made_into_a_mod() {
    let folder = Folder::new();
    let pack = |name| {
        let sink = Sink::at(folder.path(name)).with_existing(Existing::Overwrite);
        Pack::new(Store::at(folder.path("loose")), sink).plan().unwrap().outcomes();
    };
    folder.write("loose/floor.vtf", &texture(Container::Vtf, "RGBA8888", ramps(16)));
    pack("game/pak.vpk");
    let browsing = folder.browse();
    let server = folder.paint("pictures", "mod");
    let floor = server.item("pak.vpk/floor.vtf");
    server.post(&format!("paint/save?{floor}"), &png(&flat(16, RED))).ok();
    let painted = server.changes().remove(0);
    server.pixels(&painted);

    folder.write("loose/a.vtf", &texture(Container::Vtf, "RGBA8888", ramps(8)));
    pack("other.vpk");
    folder.write("game/pak.vpk", &folder.read("other.vpk"));
    let before = folder.files(".");
    let responses = [
        browsing.get(&format!("thumbnail?{floor}")),
        browsing.get(&format!("download?{floor}")),
        browsing.get("summaries?first=0&count=0"),
        server.get(&format!("pixels?{painted}")),
        server.get("paint/changes"),
        server.post(&format!("paint/save?{floor}"), &png(&flat(16, BLUE))),
        server.post(&format!("paint/extract?{floor}"), &[]),
        server.post("paint/mod", &[]),
    ];
    for failure in responses.map(|response| response.json()) {
        assert_eq!(failure["way_out"], "restart", "{failure}");
        assert!(failure["message"].as_str().unwrap().contains("pak.vpk has changed"), "{failure}");
    }
    assert!(folder.files(".") == before);
}

#[test]
fn a_numbered_part_of_a_vpk_counts_as_the_archive() {
    let folder = Folder::new();
    let floor = texture(Container::Vtf, "RGBA8888", ramps(16));
    // The one entry has no checksum and no preloaded bytes, and starts at offset 0 of part 0.
    let tree =
        [&b"vtf\0 \0floor\0"[..], &[0; 12], &(floor.len() as u32).to_le_bytes(), b"\xFF\xFF\0\0\0"].concat();
    let header = [0x55AA_1234, 1, tree.len() as u32].map(u32::to_le_bytes).concat();
    folder.write("game/pak_dir.vpk", &[header, tree].concat());
    folder.write("game/pak_000.vpk", &floor);
    let server = folder.paint("pictures", "mod");
    server.post("paint/mod", &[]).ok();
    folder.write("game/pak_000.vpk", b"an update");
    let failure = server.post("paint/mod", &[]).json();
    assert!(failure["message"].as_str().unwrap().contains("_000.vpk has changed"), "{failure}");
}

#[test]
fn a_loose_file_that_changes_is_previewed_afresh() {
    let folder = Folder::new();
    let server = folder.paint("pictures", "mod");
    server.post("paint/save?item=0", &png(&flat(16, RED))).ok();
    let format =
        || server.get(&format!("description?{}", server.changes()[0])).json()["textures"][0]["format"].take();
    assert_eq!(format(), "RGBA8888");
    folder.write("game/materials/wall.vtf", &texture(Container::Vtf, "BGR888", ramps(16)));
    assert_eq!(format(), "BGR888");
}

#[test]
fn undo_tells_of_paint_that_a_run_in_place_left_in_the_game() {
    let folder = Folder::new();
    let server = folder.paint("pictures", "mod");
    server.post("paint/extract?item=0", &[]).ok();
    server.post("paint/save?item=0", &png(&flat(16, RED))).ok();
    Replace::new(folder.game(), folder.path("pictures"), Sink::in_place()).plan().unwrap().outcomes();
    let undone = server.post("paint/undo?item=0", &[]).json();
    assert!(undone["warnings"][0].as_str().unwrap().contains("wall.vtf was changed in place"), "{undone}");
}
