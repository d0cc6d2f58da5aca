//! No output destroys an input, and no choice or part of one is passed over in silence.

use crate::support::*;

#[test]
fn an_output_that_is_an_input_is_refused_before_anything_is_written() {
    let folder = Folder::new();
    folder.run("create art.png art.png -o game/s.vtf --as layers");
    folder.run("convert art.png -o game/a.dds");
    folder.run("convert art.png -o game/sub/a.dds");
    let state = || folder.list("").into_iter().map(|name| (folder.read(&name), name)).collect::<Vec<_>>();
    let before = state();
    for line in [
        "preview game/s.vtf -o game/s.vtf",
        "preview art.png -o ./game/../art.png",
        "compare art.png game/a.dds -o art.png",
        "create art.png game/s.vtf -o game/s.vtf --as layers",
        "replace game/sub/a.dds game/a.dds -o game/a.dds",
        "convert game/s.vtf -o game/s.vtf --to png",
        "convert game/s.vtf -o game/s.vtf --layer 1",
        "extract game -o game --to dds",
        "convert game game/sub/a.dds -o game/sub --to dds",
    ] {
        folder.exits(2, &format!("{line} --force"));
        assert!(state() == before, "{line}");
    }
    folder.run("convert game/s.vtf -o game/s.vtf --force --vtf-flag no-lod");
}

#[cfg(unix)]
#[test]
fn a_linked_folder_cannot_lead_an_output_into_the_game_but_a_hard_link_is_no_input() {
    let folder = Folder::new();
    folder.run("convert art.png -o game/sub/a.vtf");
    folder.run("extract game -o pictures");
    folder.paint("pictures/sub/a.png");
    let before = folder.read("game/sub/a.vtf");
    folder.write("mod/keep", "");
    std::os::unix::fs::symlink("../game/sub", folder.path("mod/sub")).unwrap();
    for line in ["replace game pictures -o mod --force", "convert game -o mod --to vtf -f i8 --force"] {
        folder.exits(2, line).says("would destroy the input");
    }
    folder.write("copy/sub/keep", "");
    std::fs::hard_link(folder.path("game/sub/a.vtf"), folder.path("copy/sub/a.vtf")).unwrap();
    folder.run("replace game pictures -o copy --force").says("1 written");
    assert_eq!(folder.read("game/sub/a.vtf"), before);
}

#[test]
fn a_conversion_into_its_own_folder_can_be_resumed() {
    let folder = Folder::new();
    ["a", "b"].into_iter().for_each(|name| folder.save(&format!("game/{name}.png"), &art(8, 8)));
    folder.run("convert game/a.png -o game/a.vtf");
    folder.exits(2, "convert game -o game --to vtf --force");
    folder.run("convert game -o game --to vtf --skip-existing").says("1 written");
    assert_eq!(folder.list("game"), ["a.png", "a.vtf", "b.png", "b.vtf"]);
}

#[test]
fn of_runs_that_edit_one_file_at_once_each_lands_or_says_why_not() {
    let (folder, flags) = (Folder::new(), ["no-lod", "clamp-s", "clamp-t", "trilinear"]);
    folder.save("big.png", &art(256, 256));
    folder.run("convert big.png -o a.vtf -f bgra8");
    let spawn = |flag| {
        let mut command =
            folder.command(&format!("convert a.vtf --in-place --mip-filter lanczos --vtf-flag {flag}"));
        command.stderr(std::process::Stdio::piped()).spawn().unwrap()
    };
    let runs = flags.map(spawn).map(|child| Ran::from(child.wait_with_output().unwrap()));
    let stored = folder.info("a.vtf")["metadata"]["flags"].to_string();
    assert!(runs.iter().any(|ran| ran.code == Some(0)));
    for (ran, flag) in runs.into_iter().zip(flags) {
        match ran.code {
            Some(0) => assert!(stored.contains(flag), "{flag} is not in {stored}"),
            _ => drop(ran.says("another program changed it")),
        }
    }
}

#[test]
fn textures_with_other_parts_are_different() {
    let folder = Folder::new();
    folder.run("create art.png art.png -o two.dds --as layers --mips 3");
    folder.run("create art.png art.png art.png -o three.dds --as layers --mips 2");
    assert_eq!(
        folder.exits(1, "compare two.dds three.dds --json").says("3 layers").json()[0]["equal"],
        false
    );
    folder.run("compare two.dds art.png");
    folder.run("compare two.dds three.dds --layer 1 --all-mips").says("they have 3 and 2 mip levels");
}

#[test]
fn an_option_without_effect_and_dropped_metadata_give_warnings() {
    let folder = Folder::new();
    folder.run("convert art.png -o a.vtf --vtf-lod 16x16 --vtf-key-values 'a b'");
    folder.run("convert art.png -o a.stex --stex-custom-size 8x8");
    for (line, said) in [
        ("convert a.vtf -o b.png --mips all", "--mips"),
        ("convert a.vtf -o b.png --wrap clamp", "--wrap"),
        ("convert a.vtf -o b.png --quality best", "--quality"),
        ("convert a.vtf -o b.png --keep-extension", "--keep-extension"),
        ("convert art.png -o b.vtf --wrap mirror", "mirror has no effect"),
        ("convert art.png -o b.vtf --vtf-refresh", "nothing to refresh"),
        ("convert a.vtf -o b.dds", "KeyValues"),
        ("convert a.vtf -o b.dds", "LOD"),
        ("convert a.stex -o b.dds", "custom size"),
    ] {
        folder.run(&format!("{line} --force")).says("warning").says(said);
    }
    assert_eq!(folder.run("convert a.vtf -o c.png --resize 8x8 --mip-filter box").stderr, "");
}
