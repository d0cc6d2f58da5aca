//! The forms of the mod, and the bounds of its folder.

use texkit::Container;
use texkit_game::{InputFilter, Store, Workshop};
use texkit_view::Viewer;

use crate::support::*;

#[test]
fn one_form_of_the_mod_takes_the_place_of_another() {
    let folder = Folder::new();
    let server = folder.paint("pictures", "mod");
    let write = |archive: &str| {
        let rows = server.post(&format!("paint/mod{archive}"), &[]).ok().json().to_string();
        (Vec::from_iter(folder.files("mod").into_keys()).join(" "), rows)
    };
    server.post("paint/save?item=0", &png(&flat(16, RED))).ok();
    assert_eq!(write("").0, "mod/materials/wall.vtf");
    let (files, rows) = write("?archive=vpk");
    assert!(files == "mod/mod.vpk" && rows.contains(r#""removed":[""#), "{files} {rows}");
    assert_eq!(write("?archive=zip").0, "mod/mod.zip");
    assert_eq!(write("").0, "mod/materials/wall.vtf");
    server.post("paint/undo?item=0", &[]).ok();
    assert_eq!(write("?archive=vpk").0, "");

    server.post("paint/redo?item=0", &[]).ok();
    write("");
    folder.write("mod/materials/wall.vtf", b"changed by hand");
    let (files, rows) = write("?archive=vpk");
    assert!(
        files == "mod/materials/wall.vtf mod/mod.vpk" && rows.contains("not what texkit wrote"),
        "{files} {rows}"
    );
    let (files, rows) = write("");
    assert!(files.contains("mod.vpk") && rows.contains("did not write every texture"), "{files} {rows}");
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_out_of_the_mod() {
    let folder = Folder::new();
    folder.write("game/floor.vtf", &texture(Container::Vtf, "RGBA8888", ramps(16)));
    let server = folder.paint("pictures", "mod");
    let wall = server.item("materials/wall.vtf");
    for item in [&wall, &server.item("floor.vtf")] {
        server.post(&format!("paint/save?{item}"), &png(&flat(16, RED))).ok();
    }
    server.post("paint/mod", &[]).ok();
    std::fs::rename(folder.path("mod/materials"), folder.path("outside")).unwrap();
    std::os::unix::fs::symlink("../outside", folder.path("mod/materials")).unwrap();
    let is_refused = |call| {
        let before = folder.files("outside");
        let rows = server.post(call, &[]).json().to_string();
        rows.contains("a link leads out") && folder.files("outside") == before
    };

    server.post(&format!("paint/save?{wall}"), &png(&flat(16, BLUE))).ok();
    assert!(is_refused("paint/mod"), "overwriting");
    assert!(is_refused("paint/mod?archive=vpk"), "removing another form");
    server.post(&format!("paint/undo?{wall}"), &[]).ok();
    assert!(is_refused("paint/mod"), "removing what has no paint");
    server.post(&format!("paint/redo?{wall}"), &[]).ok();
    std::fs::remove_file(folder.path("outside/wall.vtf")).unwrap();
    assert!(is_refused("paint/mod"), "writing a new file");
}

#[test]
fn an_archive_that_a_run_cannot_speak_for_is_named_and_left() {
    let folder = Folder::new();
    let start = |game: Store| {
        let workshop = Workshop::new(game, folder.path("pictures"), folder.path("mod")).unwrap();
        Server::start(Viewer::painting(workshop, None).unwrap())
    };
    let filtered = start(folder.game().with_filter(InputFilter::default().only("*wall*").unwrap()));
    filtered.post("paint/save?item=0", &png(&flat(16, RED))).ok();
    filtered.post("paint/mod?archive=vpk", &[]).ok();
    filtered.post("paint/undo?item=0", &[]).ok();
    let rows = filtered.post("paint/mod?archive=vpk", &[]).json().to_string();
    assert!(rows.contains("may hold paint"), "{rows}");
    filtered.post("paint/redo?item=0", &[]).ok();

    folder.write("other/floor.vtf", &texture(Container::Vtf, "RGBA8888", ramps(16)));
    let other = start(Store::at(folder.path("other")));
    other.post("paint/save?item=0", &png(&flat(16, BLUE))).ok();
    other.post("paint/mod", &[]).ok();
    assert_eq!(Vec::from_iter(folder.files("mod").into_keys()), ["mod/floor.vtf", "mod/mod.vpk"]);
}
