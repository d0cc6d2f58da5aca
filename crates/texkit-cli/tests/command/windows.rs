//! What Windows does otherwise: open and read-only files, long paths and wildcards. Most of it must hold anywhere.

use crate::support::*;

/// Windows may refuse a rename over a file that is open.
#[test]
fn an_archive_is_closed_before_it_is_replaced() {
    let folder = Folder::new();
    folder.run("convert art.png -o loose/materials/a.vtf");
    folder.run("pack loose -o download/inner.vpk");
    for (source, game, texture) in [
        ("loose", "a.vpk", "materials/a.vtf"),
        ("loose", "a.gma", "materials/a.vtf"),
        ("loose", "a.zip", "materials/a.vtf"),
        ("download", "nested.zip", "inner.vpk/materials/a.vtf"),
    ] {
        folder.run(&format!("pack {source} -o {game}"));
        folder.run(&format!("extract {game} -o pictures-{game}/ --archives"));
        folder.paint(&format!("pictures-{game}/{}", texture.replace(".vtf", ".png")));
        folder.run(&format!("replace {game} pictures-{game} --in-place --archives"));
        assert_eq!(folder.decoded(&format!("{game}/{texture}"))[(1, 1)].0, MAGENTA, "{game}");
        folder.run(&format!("shrink {game} --in-place --archives --max-size 16"));
        assert_eq!(folder.decoded(&format!("{game}/{texture}")).width(), 16, "{game}");
    }
    assert!(!folder.list("").iter().any(|name| name.ends_with(".tmp")));
}

/// Windows's older calls end at 260 characters for a file, and at 248 for a folder.
#[test]
fn a_game_is_modded_at_paths_around_and_beyond_260_characters() {
    let folder = Folder::new();
    let start = folder.path("game").as_os_str().len();
    for length in [240, 250, 260, 400] {
        let inner = format!("{length}/{}", "nine-long/".repeat((length - start) / 10));
        folder.run(&format!("convert art.png -o game/{inner}a.vtf"));
        folder.run(&format!("extract game/{inner} -o pictures/{inner}"));
        folder.paint(&format!("pictures/{inner}a.png"));
        folder.run(&format!("replace game/{inner} pictures/{inner} -o mod/{inner}a.zip"));
        folder.run(&format!("replace game/{inner} pictures/{inner} --in-place"));
        for painted in [format!("mod/{inner}a.zip/a.vtf"), format!("game/{inner}a.vtf")] {
            assert_eq!(folder.decoded(&painted)[(1, 1)].0, MAGENTA, "{painted}");
        }
    }
    folder.run("extract game -o all");
    assert_eq!(folder.list("all").len(), 4);
}

/// Windows refuses to replace such a file, and its temporary twin is read-only too.
#[test]
fn an_edit_of_a_read_only_file_leaves_a_whole_file_and_nothing_beside_it() {
    let folder = Folder::new();
    folder.run("convert art.png -o game/a.vtf");
    let mut permissions = folder.path("game/a.vtf").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("game/a.vtf"), permissions).unwrap();
    let output = folder.command("convert game/a.vtf --in-place --resize 8x8").output().unwrap();
    assert_eq!(folder.decoded("game/a.vtf").width(), if output.status.success() { 8 } else { 32 });
    assert_eq!(folder.list("game"), ["a.vtf"]);
}

#[cfg(windows)]
#[test]
fn a_wildcard_is_expanded_and_one_that_matches_nothing_is_named() {
    let folder = Folder::new();
    folder.run("convert art.png -o game/a.vtf");
    folder.run("convert art.png -o game/b.VTF");
    assert_eq!(folder.run("info --json game/*.vtf").json().len(), 2);
    for line in [
        "info game/*.dds",
        "extract g?me/*.dds -o out",
        "create *.tga --as layers -o new.vtf",
        "replace game *.tga -o mod",
        "unpack *.vpk -o out",
    ] {
        folder.exits(5, line).says("no file matches");
    }
    folder.exits(1, "extract game/*.vtf game/*.dds -o out").says("*.dds: no file matches");
    assert_eq!(folder.list("out"), ["a.png", "b.png"]);
}
