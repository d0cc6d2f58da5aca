//! From the start screen to a mod: finding a game, its search paths, its folder and its forms.

use serde_json::{Value, json};
use texkit::Container;
use texkit_game::{Pack, Sink, Store};

use crate::support::*;

const TF: &str = "steam/steamapps/common/Fortress/tf";

fn vtf(color: [u8; 4]) -> Vec<u8> {
    texture(Container::Vtf, "RGBA8888", flat(16, color))
}

fn install(folder: &Folder, number: u32, name: &str) {
    let libraries = format!(r#""libraryfolders" {{ "0" {{ "path" {} }} }}"#, json!(folder.path("steam")));
    folder.write("steam/steamapps/libraryfolders.vdf", libraries.as_bytes());
    let manifest = format!(r#""AppState" {{ "appid" "{number}" "name" "{name}" "installdir" "{name}" }}"#);
    folder.write(&format!("steam/steamapps/appmanifest_{number}.acf"), manifest.as_bytes());
}

fn game_info(folder: &Folder, game: &str, paths: &str) {
    let text = format!(r#"GameInfo {{ game "Fortress: 2" FileSystem {{ SearchPaths {{ {paths} }} }} }}"#);
    folder.write(&format!("{game}/gameinfo.txt"), text.as_bytes());
}

/// A game whose `wall` is in a VPK and again behind it, and whose `sky` is in another Steam game.
fn fortress() -> Folder {
    let folder = Folder::new();
    install(&folder, 440, "Fortress");
    install(&folder, 7, "Base");
    game_info(&folder, TF, "game tf/custom/* game tf/textures.vpk game |gameinfo_path|. game |appid_7|hl2");
    let vpk = folder.path(&format!("{TF}/textures_dir.vpk"));
    Pack::new(folder.game(), Sink::at(vpk)).plan().unwrap().outcomes();
    folder.write(&format!("{TF}/materials/Wall.vtf"), &vtf(BLUE));
    folder.write(&format!("{TF}/custom/hud/materials/hud.vtf"), &vtf(BLUE));
    folder.write(&format!("{TF}/screenshots/shot.vtf"), &vtf(BLUE));
    folder.write("steam/steamapps/common/Base/hl2/materials/sky.vtf", &vtf(BLUE));
    folder
}

fn open(server: &Server, folder: &Folder, path: &str) -> Response {
    server.post("start/open", json!([folder.path(path)]).to_string().as_bytes())
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn a_steam_game_opens_as_its_engine_sees_it_and_keeps_its_folder() {
    let folder = fortress();
    let steam = folder.files("steam");
    let server = folder.start();
    let games = server.get("start/games").json();
    assert_eq!(column(&games["steam"], "title"), json!(["Base", "Fortress"]));
    assert_eq!(column(&games["steam"], "engine"), json!([null, "Source"]));
    server.post("start/open", games["steam"][1]["paths"].to_string().as_bytes()).ok();
    let names = json!(["materials/hud.vtf", "materials/wall.vtf", "materials/sky.vtf"]);
    assert_eq!(server.get("catalog").json()["names"], names);
    assert_eq!(server.pixels("item=1"), ramps(16).pixels());

    let proposed = server.get("paint/folder").json();
    assert_eq!(proposed, json!(folder.path("home").join("texkit").join("Fortress 2")));
    let inside = server.post("paint/folder?path=../steam/steamapps/common/Fortress/art", &[]).json();
    assert!(inside["message"].as_str().unwrap().contains("lies in the game"), "{inside}");
    server.post("paint/folder?path=~/art", &[]).ok();
    server.post("paint/save?item=1", &png(&flat(16, RED))).ok();
    let state = |server: &Server| server.get("paint/forms").json()["forms"][0]["state"].take();
    assert_eq!(state(&server), "unwritten");
    server.post("paint/mod?archive=vpk", &[]).ok();
    assert_eq!(state(&server), "current");
    assert!(folder.files("steam") == steam);

    // Once it is installed, the mod must not pass for the game's own art.
    let written = folder.read("home/art/texkit_mod/texkit_mod.vpk");
    folder.write(&format!("{TF}/custom/texkit_mod.vpk"), &written);
    let server = folder.start();
    assert_eq!(column(&server.get("start/games").json()["recent"], "title"), json!(["Fortress: 2"]));
    open(&server, &folder, "steam/steamapps/common/Fortress").ok();
    assert_eq!(server.pixels("item=1"), ramps(16).pixels());
    assert_eq!(state(&server), "current");
    server.post("paint/save?item=1", &png(&flat(16, BLUE))).ok();
    assert_eq!(state(&server), "outdated");
    server.post("paint/mod", &[]).ok();
    assert_eq!(column(&server.get("paint/forms").json()["forms"], "title"), json!(["Folder", "VPK"]));
}

#[test]
fn each_game_is_offered_the_forms_that_it_loads() {
    let folder = Folder::new();
    for game in ["a/garrysmod", "b/dead", "c/portal", "d/tf"] {
        folder.write(&format!("{game}/materials/a.vtf"), &vtf(RED));
        let custom = if game == "d/tf" { "game tf/custom/*" } else { "" };
        game_info(&folder, game, &format!("{custom} game |gameinfo_path|."));
    }
    folder.write("b/dead/addons/readme.txt", b"");
    folder.write("c/portal/pak01_dir.vpk", &testdata("archives/pypi.vpk"));
    folder.write("c/portal_dlc1/readme.txt", b"");
    folder.write("godot/game.pck", &testdata("archives/godot3.pck"));
    folder.write("romfs/a.3dst", &testdata("mips.3dst"));
    folder.write("PCSE00001/a.gxt", &testdata("linear.gxt"));
    let server = folder.start();
    for (number, (game, titles, step)) in [
        ("a/garrysmod", json!(["Addon folder", "GMA, for the Workshop"]), "addons"),
        ("b/dead", json!(["Addon VPK"]), "addons"),
        ("c/portal", json!(["VPK"]), "portal_dlc2"),
        ("d/tf", json!(["VPK", "Folder"]), "custom"),
        ("game/materials", json!(["Changed files", "Zip, to share"]), "over the game's own"),
        ("godot", json!(["The whole pack"]), "over the game's own"),
        ("godot/game.pck", json!(["The whole pack"]), "Copy game.pck over the game's own"),
        ("romfs", json!(["RomFS folder"]), "TITLEID/romfs/"),
        ("PCSE00001", json!(["rePatch folder"]), "ux0:rePatch/PCSE00001/"),
    ]
    .into_iter()
    .enumerate()
    {
        open(&server, &folder, game).ok();
        server.post(&format!("paint/folder?path={number}"), &[]).ok();
        let forms = server.get("paint/forms").json()["forms"].take();
        assert_eq!(column(&forms, "title"), titles, "{game}");
        assert!(forms[0]["steps"].to_string().contains(step), "{forms}");
    }
}

#[test]
fn the_folder_browser_lists_only_what_can_be_opened() {
    let folder = Folder::new();
    for name in ["notes.txt", "photo.png", ".hidden/a.txt", "z/gameinfo.txt"] {
        folder.write(&format!("home/{name}"), b"text");
    }
    folder.write("home/a.vtf", &vtf(RED));
    for name in ["godot3.exe", "sourcepp-v1_000.vpk", "sourcepp-v1_dir.vpk"] {
        folder.write(&format!("home/{name}"), &testdata(&format!("archives/{name}")));
    }
    let server = folder.start();
    let entries = server.get("start/folder").json()["entries"].take();
    assert_eq!(column(&entries, "name"), json!(["z", "a.vtf", "godot3.exe", "sourcepp-v1_dir.vpk"]));
    assert_eq!(entries[0]["is_game"], true);
    assert_eq!(server.get("start/folder?path=notes.txt").status, 422);
    assert_eq!(open(&server, &folder, "home/z").status, 400);
    assert!(!folder.path("config").exists());
}

#[test]
fn a_page_of_an_earlier_game_cannot_paint_the_present_one() {
    let folder = fortress();
    let server = folder.start();
    open(&server, &folder, "game").ok();
    let earlier = server.get("catalog").json()["game"].take();
    open(&server, &folder, TF).ok();
    server.post("paint/folder?path=art", &[]).ok();
    let refusal = server.post(&format!("paint/save?item=0&game={earlier}"), &png(&flat(16, RED)));
    assert_eq!(refusal.json()["way_out"], "restart");
    assert!(server.changes().is_empty());
}

#[test]
fn a_folder_serves_one_game_and_a_damaged_list_is_kept() {
    let folder = fortress();
    folder.write("home/a.vtf", &vtf(RED));
    let server = folder.start();
    let refusal = |response: Response| response.json()["message"].to_string();
    assert!(refusal(open(&server, &folder, "home")).contains("is no game"));

    open(&server, &folder, "game").ok();
    server.post("paint/folder?path=~/art", &[]).ok();
    open(&server, &folder, &format!("{TF}/textures_dir.vpk")).ok();
    assert!(refusal(server.post("paint/folder?path=~/art", &[])).contains("has your work on game"));
    let inside = server.post("paint/folder?path=../steam/steamapps/common/Fortress/art", &[]);
    assert!(refusal(inside).contains("lies in the game"));

    let list = folder.path("config/games.json");
    std::fs::write(&list, "[,").unwrap();
    assert!(open(&server, &folder, "game").json()["warning"].to_string().contains("is damaged"));
    assert_eq!(std::fs::read(list).unwrap(), b"[,");
}

/// Opens `game` as after a new start, with its pictures in `home/art`.
fn open_to_paint(folder: &Folder, game: &str) -> Server {
    let server = folder.start();
    open(&server, folder, game).ok();
    server.post("paint/folder?path=art", &[]).ok();
    server
}

fn paint(server: &Server, name: &str, color: [u8; 4]) {
    server.post(&format!("paint/save?{}&winner=texture", server.item(name)), &png(&flat(16, color))).ok();
}

fn rivals(server: &Server) -> Vec<String> {
    serde_json::from_value(server.get("paint/forms").json()["rivals"].take()).unwrap()
}

#[test]
fn a_mod_that_the_game_loads_sooner_is_named_with_what_it_hides() {
    let folder = fortress();
    game_info(&folder, TF, "game tf/first game tf/custom/* game tf/textures.vpk");
    folder.write(&format!("{TF}/first/materials/door.vtf"), &vtf(BLUE));
    folder.write(&format!("{TF}/custom/Zoo/materials/wall.vtf"), &vtf(BLUE));
    let server = open_to_paint(&folder, TF);
    paint(&server, "materials/wall.vtf", RED);
    assert_eq!(rivals(&server), [""; 0]);

    paint(&server, "materials/hud.vtf", RED);
    paint(&server, "materials/door.vtf", RED);
    folder.write(&format!("{TF}/custom/Skin.vpk"), &folder.read(&format!("{TF}/textures_dir.vpk")));
    let found = rivals(&server);
    assert_eq!(found.len(), 3, "{found:?}");
    assert!(found[0].contains("first hides your paint on materials/door.vtf."), "{found:?}");
    assert!(found[1].contains("hud hides your paint on materials/hud.vtf."), "{found:?}");
    assert!(found[2].contains("Skin.vpk hides your paint on materials/wall.vtf."), "{found:?}");

    // The advice works, and the mod is still known under that name.
    folder.write(&format!("{TF}/custom/!texkit_mod/materials/hud.vtf"), &vtf(RED));
    let server = open_to_paint(&folder, TF);
    assert_eq!(rivals(&server), found[..1]);
    assert_eq!(server.pixels(&server.item("materials/hud.vtf"))[0], BLUE);
}

#[test]
fn another_addon_with_a_painted_texture_is_named() {
    let folder = Folder::new();
    game_info(&folder, "game", "game |gameinfo_path|.");
    Pack::new(folder.game(), Sink::at(folder.path("skin.vpk"))).plan().unwrap().outcomes();
    for name in ["workshop/7.vpk", "texkit_mod.vpk"] {
        folder.write(&format!("game/addons/{name}"), &folder.read("skin.vpk"));
    }
    let server = open_to_paint(&folder, "game");
    paint(&server, "materials/wall.vtf", RED);
    let found = rivals(&server);
    assert!(
        found.len() == 1 && found[0].contains("7.vpk may hide your paint on materials/wall"),
        "{found:?}"
    );
}

#[test]
fn a_mod_in_a_dlc_folder_is_not_the_game_and_keeps_that_folder() {
    let folder = Folder::new();
    game_info(&folder, "p/portal", "game |gameinfo_path|.");
    Pack::new(folder.game(), Sink::at(folder.path("p/portal/pak01_dir.vpk"))).plan().unwrap().outcomes();
    let server = open_to_paint(&folder, "p/portal");
    paint(&server, "materials/wall.vtf", RED);
    server.post("paint/mod?archive=vpk", &[]).ok();
    folder.write("p/portal_dlc1/pak01_dir.vpk", &folder.read("home/art/texkit_mod/texkit_mod.vpk"));
    // The installed one is older than all that the record knows.
    for red in 0..9 {
        paint(&server, "materials/wall.vtf", [red, 0, 0, 255]);
        server.post("paint/mod?archive=vpk", &[]).ok();
    }

    let server = open_to_paint(&folder, "p/portal");
    assert_eq!(server.pixels("item=0"), ramps(16).pixels());
    let steps = server.get("paint/forms").json()["forms"][0]["steps"].to_string();
    assert!(steps.contains("portal_dlc1"), "{steps}");
    folder.write("p/portal_dlc2/pak01_dir.vpk", &folder.read("p/portal/pak01_dir.vpk"));
    let found = rivals(&server);
    assert!(found.len() == 1 && found[0].contains("portal_dlc2"), "{found:?}");
}

#[test]
fn a_godot_game_keeps_its_own_art_after_the_mod_is_installed() {
    for (game, prefix) in [("godot", "game.pck/"), ("godot/game.pck", "")] {
        let folder = Folder::new();
        let [hero, other] = ["art/Hero.png", "ui/héros.png"].map(|name| format!("{prefix}{name}"));
        let install = || folder.write("godot/game.pck", &folder.read("home/art/texkit_mod/game.pck"));
        folder.write("godot/game.pck", &testdata("archives/godot3.pck"));
        let server = open_to_paint(&folder, game);
        let original = server.pixels(&server.item(&hero));
        paint(&server, &hero, BLUE);
        server.post("paint/mod", &[]).ok();
        install();

        let server = open_to_paint(&folder, game);
        assert_eq!(server.get("catalog").json()["names"], json!([hero, other]));
        assert_eq!(server.pixels(&server.item(&hero)), original);
        assert_eq!(server.get("paint/forms").json()["forms"][0]["state"], "current");
        server.post(&format!("paint/undo?{}", server.item(&hero)), &[]).ok();
        paint(&server, &other, [1, 2, 3, 255]);
        server.post("paint/mod", &[]).ok();
        install();
        let as_played = Server::browsing(Store::at(folder.path("godot/game.pck")));
        assert_eq!(as_played.pixels(&as_played.item("art/Hero.png")), original);
        assert_eq!(as_played.pixels(&as_played.item("ui/héros.png"))[0], [1, 2, 3, 255]);

        let copy = "home/art/pictures/.texkit-undo/originals/game.pck";
        assert!(folder.read(copy) == testdata("archives/godot3.pck"));
        std::fs::remove_file(folder.path(copy)).unwrap();
        let server = open_to_paint(&folder, game);
        let problems = server.get("catalog").json()["problems"].to_string();
        assert!(problems.contains("this is your mod"), "{problems}");
        server.post("paint/mod", &[]).ok();
        assert!(!folder.path(copy).exists());
    }
}

#[test]
fn each_pack_of_a_godot_game_follows_its_own_installs_and_updates() {
    let folder = Folder::new();
    let pack = testdata("archives/godot3.pck");
    folder.write("godot/a.pck", &pack);
    folder.write("godot/b.pck", &pack);
    let names = ["a.pck/art/Hero.png", "b.pck/art/Hero.png"];
    let server = open_to_paint(&folder, "godot");
    let original = server.pixels("item=0");
    for name in names {
        paint(&server, name, BLUE);
    }
    server.post("paint/mod", &[]).ok();
    folder.write("godot/a.pck", &folder.read("home/art/texkit_mod/a.pck"));
    let update = [&pack[..], &[0; 16]].concat();
    folder.write("godot/b.pck", &update);

    let server = open_to_paint(&folder, "godot");
    assert_eq!(server.get("catalog").json()["names"].as_array().unwrap().len(), 4);
    assert_eq!(server.pixels(&server.item(names[0])), original);
    assert_eq!(server.get("paint/forms").json()["forms"][0]["state"], "outdated");
    server.post("paint/mod", &[]).ok();
    let copies = folder.files("home/art/pictures/.texkit-undo/originals");
    assert!(copies.into_values().eq([pack.clone(), update]));
    let all = folder.files("home/art/pictures/.texkit-undo");
    assert!(all.iter().any(|(name, bytes)| format!("{name:?}").contains("-b.pck") && *bytes == pack));
}
