//! Modding a game straight from its archives.

use std::collections::BTreeMap;

use serde_json::json;
use texkit_game::tex_archive::{Archive, Builder, Contents, Source, VpkVersion};

use crate::support::*;

const HASH: &str = "487276ed1e3a0c39cad0279d744ee560";

fn entries(folder: &Folder, archive: &str) -> BTreeMap<String, Vec<u8>> {
    let archive = Archive::open(folder.path(archive)).unwrap();
    archive.entries().map(|entry| (entry.path().into(), entry.read().unwrap())).collect()
}

fn names(folder: &Folder, archive: &str) -> Vec<String> {
    entries(folder, archive).into_keys().collect()
}

/// `loose` has two textures and a material, and so has each of the `archives`.
fn source_game(archives: &[&str]) -> Folder {
    let folder = Folder::new();
    ["brick", "sub/wood"]
        .iter()
        .for_each(|name| drop(folder.run(&format!("convert art.png -o loose/materials/{name}.vtf"))));
    folder.write("loose/materials/brick.vmt", "LightmappedGeneric {}");
    archives.iter().for_each(|archive| drop(folder.run(&format!("pack loose -o {archive}"))));
    folder
}

/// An archive of testdata that another program wrote, with every entry that `replacement` gives bytes for replaced.
fn with_entries(folder: &Folder, sample: &str, name: &str, replacement: impl Fn(&str) -> Option<Vec<u8>>) {
    let (archive, mut contents) =
        (Archive::open(workspace().join("testdata/archives").join(sample)).unwrap(), Contents::new());
    for entry in archive.entries() {
        replacement(entry.path())
            .into_iter()
            .for_each(|bytes| contents.insert(entry.path(), Source::from_bytes(bytes)));
    }
    let mut bytes = Vec::new();
    archive.rewrite(&contents, &mut bytes).unwrap();
    folder.write(name, bytes);
}

/// Makes the first entry of a sample a GXT, and gives its path.
fn with_a_texture(folder: &Folder, sample: &str, name: &str) -> String {
    folder.run("convert art.png -o texture.gxt --force");
    let first = Archive::open(workspace().join("testdata/archives").join(sample))
        .unwrap()
        .entry(0)
        .unwrap()
        .path()
        .to_owned();
    with_entries(folder, sample, name, |path| (path == first).then(|| folder.read("texture.gxt")));
    first
}

#[test]
fn a_skin_goes_from_an_archive_to_a_folder_or_a_new_archive() {
    for extension in ["vpk", "gma", "zip"] {
        let (game, folder) = (format!("game.{extension}"), source_game(&[&format!("game.{extension}")]));
        let line = folder.run(&format!("extract {game} -o pictures --json")).json().remove(0);
        assert_eq!(line["path"], json!(std::path::Path::new(&game).join("materials").join("brick.vtf")));
        assert_eq!(folder.list("pictures"), ["materials/brick.png", "materials/sub/wood.png"]);
        let original = folder.read("pictures/materials/sub/wood.png");
        folder.paint("pictures/materials/sub/wood.png");

        folder.run(&format!("replace {game} pictures -o mod"));
        folder.run(&format!("replace {game} pictures -o custom/skin.{extension}")).says("1 written");
        let expected =
            BTreeMap::from([("materials/sub/wood.vtf".into(), folder.read("mod/materials/sub/wood.vtf"))]);
        assert!(entries(&folder, &format!("custom/skin.{extension}")) == expected);
        assert_eq!(
            folder.decoded(&format!("custom/skin.{extension}/materials/sub/wood.vtf"))[(1, 1)].0,
            MAGENTA
        );
        folder.exits(2, &format!("replace {game} pictures -o custom/skin.{extension}")).says("--force");
        folder.exits(2, &format!("replace {game} pictures -o {game} --force")).says("destroy");
        folder.write(format!("copy.{extension}"), folder.read(&game));
        folder.run(&format!("replace copy.{extension} pictures --in-place")).says("1 written");
        assert_eq!(names(&folder, &format!("copy.{extension}")), names(&folder, &game));

        folder.write("pictures/materials/sub/wood.png", original);
        folder.run(&format!("replace {game} pictures -o custom/skin.{extension} --force")).says("removed");
        assert!(folder.list("custom").is_empty());
    }
}

#[test]
fn a_new_vpk_has_the_version_of_the_games_own_and_a_slash_keeps_a_folder() {
    let folder = source_game(&[]);
    folder.run("pack loose -o old.vpk --vpk-version 1");
    folder.run("extract old.vpk/materials/sub -o pictures");
    folder.paint("pictures/wood.png");
    folder.run("replace old.vpk/materials/sub pictures -o skin.vpk");
    assert_eq!(Archive::open(folder.path("skin.vpk")).unwrap().vpk_version(), Some(VpkVersion::V1));
    assert_eq!(names(&folder, "skin.vpk"), ["materials/sub/wood.vtf"]);
    folder.run("replace old.vpk/materials/sub pictures -o folder.vpk/");
    assert_eq!(folder.list("folder.vpk"), ["materials/sub/wood.vtf"]);
    folder.exits(2, "pack loose -o new.zip --vpk-version 1").says("VPK");
}

#[test]
fn archives_in_a_folder_are_counted_or_entered_and_only_two_painted_twins_clash() {
    let folder = source_game(&["game/a.vpk", "game/b.gma"]);
    folder.run("extract game -o none").says("2 archives were passed over").says("--archives");
    folder.run("extract game -o pictures --archives").says("4 written");
    let original = folder.read("pictures/a.vpk/materials/brick.png");
    folder.paint("pictures/a.vpk/materials/brick.png");
    for _ in 0..2 {
        folder.run("replace game pictures -o game/custom/skin.vpk --archives --force").says("4 files");
        assert_eq!(names(&folder, "game/custom/skin.vpk"), ["materials/brick.vtf"]);
    }
    std::fs::remove_dir_all(folder.path("game/custom")).unwrap();
    folder.run("replace game pictures -o mod --archives");
    folder.paint("pictures/b.gma/materials/brick.png");
    folder.exits(2, "replace game pictures -o other --archives").says("both painted");

    // The twin that is no longer painted must not remove what the other one writes.
    folder.write("pictures/a.vpk/materials/brick.png", original);
    folder.run("replace game pictures -o mod --archives --force");
    assert_eq!([folder.list("mod").len(), folder.list("other").len()], [1, 0]);
}

#[test]
fn the_kinds_that_are_written_whole_keep_all_else() {
    for sample in [
        "godot3.pck",
        "format3.pck",
        "godot3.exe",
        "godot3.x86_64",
        "zlib.psarc",
        "stored.bsp",
        "wall.txt.gz",
    ] {
        let (folder, name) = (Folder::new(), format!("game/{sample}"));
        let texture = with_a_texture(&folder, sample, &name);
        folder.run(&format!("extract {name} -o pictures --only '{texture}' --keep-extension --godot-names"));
        folder.run(&format!("replace {name} pictures -o same/{sample}"));
        if sample != "wall.txt.gz" {
            assert!(folder.read(format!("same/{sample}")) == folder.read(&name), "{sample}");
        }

        folder.paint(&format!("pictures/{}", folder.list("pictures")[0]));
        folder.run(&format!("replace {name} pictures -o new/{sample}"));
        let [mut before, mut after] =
            [&name, &format!("new/{sample}")].map(|archive| entries(&folder, archive));
        assert!(before.remove(&texture) != after.remove(&texture) && before == after, "{sample}");
        for _ in 0..2 {
            folder.run(&format!("replace {name} pictures --in-place"));
            assert!(folder.read(&name) == folder.read(format!("new/{sample}")), "{sample}");
        }
    }
}

#[test]
fn nested_archives_are_written_from_the_inside_out() {
    let folder = Folder::new();
    with_a_texture(&folder, "wall.txt.gz", "inner.gz");
    let first = with_a_texture(&folder, "zlib.psarc", "probe.psarc");
    with_entries(&folder, "zlib.psarc", "game/data/a.psarc", |path| {
        (path == first).then(|| folder.read("inner.gz"))
    });
    folder.run("extract game -o pictures --archives");
    let picture = folder.list("pictures").remove(0);
    folder.paint(&format!("pictures/{picture}"));
    folder.run("replace game pictures -o mod --archives");
    assert_eq!(folder.list("mod"), ["data/a.psarc"]);
    assert_eq!(folder.decoded(&format!("'mod/data/a.psarc/{first}'"))[(1, 1)].0, MAGENTA);
    assert!(entries(&folder, "mod/data/a.psarc")[&first].starts_with(&[0x1F, 0x8B]));
}

#[test]
fn a_patch_has_the_changed_entries_alone_and_other_outputs_name_the_way_out() {
    let folder = Folder::new();
    let texture = with_a_texture(&folder, "godot3.exe", "game.exe");
    folder.run(&format!("extract game.exe -o pictures --only '{texture}' --godot-names"));
    folder.paint(&format!("pictures/{}", folder.list("pictures")[0]));
    folder.run("replace game.exe pictures -o patch.pck --patch");
    assert_eq!(names(&folder, "patch.pck"), [texture]);
    folder.exits(2, "replace game.exe pictures -o whole.pck").says("names something else");
    folder.exits(2, "replace game.exe pictures -o patch.exe --patch").says("a PCK file of its own");
    folder.write("game.bin", folder.read("game.exe"));
    folder.exits(2, "replace game.bin pictures -o game.bin --patch --force").says("destroy");
    for (sample, said) in [("app.apk", "apksigner"), ("names.cpk", "to a folder")] {
        folder.copy_testdata(&format!("archives/{sample}"), sample);
        folder.exits(2, &format!("replace {sample} pictures -o new-{sample}")).says(said);
    }
}

/// Two sources with one name, one of them in two variants, and an imported file that nothing names.
fn godot_project(imported: &str, extension: &str) -> Folder {
    let folder = Folder::new();
    let file = |name: &str, digit: &str, variant: &str| {
        format!("{imported}/{name}-{digit}{}{variant}.{extension}", &HASH[1..])
    };
    let [s3tc, etc2, plain, stray] =
        [("hero.png", "1", ".s3tc"), ("hero.png", "1", ".etc2"), ("hero.png", "2", ""), ("old.png", "3", "")]
            .map(|(name, digit, variant)| file(name, digit, variant));
    for (name, format) in [(&s3tc, "bc3"), (&etc2, "etc2a8"), (&plain, "rgba8"), (&stray, "rgba8")] {
        folder.run(&format!("convert art.png -o project/{name} -f {format}"));
    }
    let variants =
        format!("path.s3tc=\"res://{s3tc}\"\npath.etc2=\"res://{etc2}\"\npath.bptc=\"res://left-out\"");
    folder.write("project/art/ui/hero.png.import", format!("[remap]\n\n{variants}\n"));
    folder.write("project/art/hero.png.import", format!("[remap]\n\npath=\"res://{plain}\"\n\0"));
    folder
}

#[test]
fn godot_pictures_get_the_paths_of_their_sources_and_paint_every_variant() {
    for (imported, extension) in [(".import", "stex"), (".godot/imported", "ctex")] {
        let folder = godot_project(imported, extension);
        folder.run("pack project -o game.zip");
        for (number, game) in ["game.zip", "project"].iter().enumerate() {
            folder.run(&format!("extract {game} -o art{number}")).says("no .import file names this");
            let stray = format!("_unreferenced/old.png-3{}.png", &HASH[1..]);
            assert_eq!(folder.list(&format!("art{number}")), [&stray, "art/hero.png", "art/ui/hero.png"]);
            folder.paint(&format!("art{number}/art/ui/hero.png"));
            assert!(
                !folder
                    .run(&format!("replace {game} art{number} -o mod{number}"))
                    .stderr
                    .contains("no texture")
            );
            let painted = folder.list(&format!("mod{number}"));
            assert!(
                painted.len() == 2
                    && painted
                        .iter()
                        .all(|name| folder.decoded(&format!("mod{number}/{name}"))[(2, 2)].0[1] < 8)
            );
        }
        std::fs::create_dir(folder.path("android")).unwrap();
        std::fs::rename(folder.path("project"), folder.path("android/assets")).unwrap();
        folder.write("android/AndroidManifest.xml", "");
        folder.run("pack android -o android.zip");
        folder.run("extract android.zip -o from-apk --only '*hero*'");
        assert_eq!(folder.list("from-apk"), ["art/hero.png", "art/ui/hero.png"]);
        folder.run("extract game.zip -o some --only 'art/ui/*'");
        assert_eq!(folder.list("some"), ["art/ui/hero.png"]);
    }
}

#[test]
fn unpacking_gives_every_entry_and_a_dry_run_lists_them() {
    let folder = source_game(&["game.vpk"]);
    folder.run("unpack game.vpk --dry-run").says("21  materials");
    folder.run("unpack game.vpk -o out");
    assert!(
        folder
            .list("loose")
            .iter()
            .all(|name| folder.read(format!("loose/{name}")) == folder.read(format!("out/{name}")))
    );
    folder.exits(3, "unpack art.png -o out").says("not an archive");
    folder.exits(2, "pack loose -o out.tar").says(".vpk, .gma or .zip");
    folder.exits(4, "unpack game.vpk -o more --limit-entries 2").says("--limit-entries");
    folder.exits(5, "info game.vpk/materials/none.vtf").says("no such entry");
}

#[test]
fn a_damaged_entry_fails_alone_and_a_part_points_to_its_directory() {
    let folder = source_game(&["game.vpk"]);
    let (mut bytes, wood) = (folder.read("game.vpk"), folder.read("loose/materials/sub/wood.vtf"));
    let last = bytes.windows(wood.len()).rposition(|window| window == wood).unwrap();
    bytes[last + wood.len() - 1] ^= 1;
    folder.write("game.vpk", bytes);
    folder.exits(1, "extract game.vpk -o pictures").says("1 written, 1 failed");
    folder.exits(1, "unpack game.vpk -o out").says("2 written, 1 failed");

    folder.copy_testdata("archives/sourcepp-v1_dir.vpk", "parts/pak_dir.vpk");
    folder.write("parts/pak_000.vpk", wood);
    folder.exits(3, "info parts/pak_000.vpk").says("pak_dir.vpk");
    folder.run("info parts").says("0 files");
}

#[test]
fn no_entry_leaves_the_output_folder() {
    let folder = source_game(&[]);
    let hostile = ["../up1.vtf", "/root1.vtf", "C:/dri.vtf", "..\\up2.vtf", "ab/nul.vtf", "end./a.vtf"];
    // The builder refuses such names, so they are put in afterwards, in place of harmless ones of the same length.
    let (mut contents, mut bytes) = (Contents::new(), Vec::new());
    let placeholders: Vec<_> = (0..hostile.len()).map(|number| format!("aaaaa{number}.vtf")).collect();
    for name in placeholders.iter().map(String::as_str).chain(["Twin.vtf", "twin.vtf"]) {
        contents.insert(name, Source::from_bytes(folder.read("loose/materials/brick.vtf")));
    }
    Builder::zip().write(&contents, &mut bytes).unwrap();
    for (placeholder, name) in placeholders.iter().zip(hostile) {
        while let Some(at) = bytes.windows(name.len()).position(|window| window == placeholder.as_bytes()) {
            bytes[at..at + name.len()].copy_from_slice(name.as_bytes());
        }
    }
    folder.write("bad.zip", bytes);
    let before = folder.list("");
    for command in ["unpack", "extract", "convert --to dds"] {
        let ran =
            folder.exits(1, &format!("{command} bad.zip -o deep/out --force")).says("differs only in case");
        assert!(ran.stderr.matches("is not written").count() == 4, "{}", ran.stderr);
    }
    let new: Vec<_> = folder.list("").into_iter().filter(|name| !before.contains(name)).collect();
    let starts = ["deep/out/twin.", "deep/out/ab/%6eul.", "deep/out/end%2e/a."];
    assert!(
        new.iter().all(|name| starts.iter().any(|start| name.to_lowercase().starts_with(start))),
        "{new:?}"
    );
}

#[test]
fn pictures_may_lie_in_a_zip_with_their_record() {
    let folder = source_game(&[]);
    folder.run("extract loose -o pictures.zip --alpha drop");
    assert_eq!(
        names(&folder, "pictures.zip"),
        [".texkit.jsonl", "materials/brick.png", "materials/sub/wood.png"]
    );
    assert!(!folder.run("replace loose pictures.zip -o mod").says("2 unchanged").stderr.contains("warning"));
}

#[test]
fn pictures_match_a_vpks_entries_in_any_case_and_filters_excuse_the_others() {
    let folder = source_game(&["game.vpk"]);
    folder.save("pictures/Materials/Brick.png", &image::RgbaImage::new(32, 32));
    folder.save("pictures/materials/sub/wood.png", &image::RgbaImage::new(32, 32));
    let ran = folder.run("replace game.vpk pictures -o mod --exclude '*/SUB/*'").says("1 file: 1 written");
    assert!(!ran.stderr.contains("no texture"));
    assert_eq!(folder.list("mod"), ["materials/brick.vtf"]);
}

#[test]
fn a_mod_never_loses_an_entry_without_a_word() {
    let folder = source_game(&["game.vpk"]);
    folder.run("extract game.vpk -o pictures");
    ["brick", "sub/wood"].iter().for_each(|name| folder.paint(&format!("pictures/materials/{name}.png")));
    folder.run("replace game.vpk pictures -o skin.vpk");
    let (before, picture) = (folder.read("skin.vpk"), folder.read("pictures/materials/brick.png"));
    folder.write("pictures/materials/brick.png", &picture[..60]);
    folder.exits(1, "replace game.vpk pictures -o skin.vpk --force").says("is left as it was");
    assert_eq!(folder.read("skin.vpk"), before);
    folder.run("replace game.vpk pictures -o skin.vpk --force --only '*wood*'").says("no longer any others");
}

#[test]
fn a_pack_in_a_zip_is_written_whole_and_a_game_stays_executable() {
    let folder = Folder::new();
    folder.copy_testdata("archives/godot3.pck", "download/Game/game.pck");
    folder.run("pack download -o game.zip");
    folder.run("extract game.zip -o all --archives");
    folder.paint(&format!("all/{}", folder.list("all")[0]));
    folder.run("replace game.zip all -o mod --archives");
    folder.run("replace game.zip/Game/game.pck all/Game/game.pck -o inner.pck");
    assert_eq!(folder.read("mod/Game/game.pck"), folder.read("inner.pck"));
    assert_ne!(folder.read("inner.pck"), folder.read("download/Game/game.pck"));
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        folder.copy_testdata("archives/godot3.exe", "game.bin");
        std::fs::set_permissions(folder.path("game.bin"), PermissionsExt::from_mode(0o755)).unwrap();
        std::fs::create_dir(folder.path("none")).unwrap();
        folder.run("replace game.bin none -o modded.bin");
        assert_eq!(folder.path("modded.bin").metadata().unwrap().permissions().mode() & 0o111, 0o111);
    }
}
