//! Every command that the README, the docs and the help print.

use std::fs;

use crate::contract::COMMANDS;
use crate::support::*;
use crate::viewer::Viewing;

/// The files that the examples speak of.
fn furnished() -> Folder {
    let folder = Folder::new();
    for name in
        ["px", "nx", "py", "ny", "pz", "nz", "skin", "skin_normal", "mask", "far", "frames/1", "frames/2"]
    {
        folder.save(&format!("{name}.png"), &art(8, 8));
    }
    folder.save("panorama.png", &art(64, 32));
    folder.run("convert art.png -o atlas.3dst");
    folder.copy_testdata("pictures/frames.gif", "cat.gif");
    folder.run("convert art.png -o wall.vtf --vtf-version 7.5");
    folder.run("convert art.png -o light.exr");
    folder.write("game/materials/wall.vtf", folder.read("wall.vtf"));
    folder.write("old_game/materials/wall.vtf", folder.read("wall.vtf"));
    folder.copy_testdata("mips.3dst", "romfs/resourcepacks/stone.3dst");
    folder.copy_testdata("palettes.gxt", "data/menu.gxt");
    folder.copy_testdata("png.stex", "project/.import/icon.png-487276ed1e3a0c39cad0279d744ee560.stex");
    folder.run("pack game -o pak01_dir.vpk");
    folder.write("tf2_textures_dir.vpk", folder.read("pak01_dir.vpk"));
    for (sample, name) in
        [("godot3.exe", "game.exe"), ("godot3.pck", "game.pck"), ("zlib.psarc", "data/data.psarc")]
    {
        folder.copy_testdata(&format!("archives/{sample}"), name);
    }
    folder.copy_testdata("source/crate.mdl", "tf/models/props/crate.mdl");
    for name in ["crate", "shared/metal"] {
        folder.write(format!("tf/materials/{name}.vmt"), "VertexLitGeneric { $basetexture wall }");
    }
    folder.write("tf/gameinfo.txt", "GameInfo { FileSystem { SearchPaths { game |gameinfo_path|. } } }");
    folder.write("tf/materials/wall.vtf", folder.read("wall.vtf"));
    folder.write("tf/tf2_textures_dir.vpk", folder.read("pak01_dir.vpk"));
    folder.save("artwork/models/my/skin.png", &art(8, 8));
    folder.write("bedrock_pack/manifest.json", "{}");
    folder.save("bedrock_pack/textures/blocks/stone.png", &art(16, 16));
    fs::create_dir(folder.path("pictures")).unwrap();
    folder
}

/// Runs the commands in turn. `compare` may find a difference.
fn run_all(text: &str) -> usize {
    let lines: Vec<_> = text.lines().filter_map(|line| line.trim().strip_prefix("texkit ")).collect();
    if !lines.is_empty() {
        let folder = furnished();
        // A watch never ends, and has a test of its own.
        for line in lines.iter().map(|line| line.replace("--watch", "--force")) {
            if line.starts_with("view") {
                Viewing::start(&folder, &line);
                continue;
            }
            let ran = Ran::from(folder.command(&line).output().unwrap());
            assert!(
                ran.code == Some(0) || ran.code == Some(1) && line.starts_with("compare"),
                "texkit {line}\n{}",
                ran.stderr
            );
        }
    }
    lines.len()
}

#[test]
fn the_commands_in_the_docs_work() {
    let docs =
        walkdir::WalkDir::new(workspace().join("docs")).into_iter().map(|entry| entry.unwrap().into_path());
    let readmes = ["README.md", "crates/texkit-cli/README.md"].map(|name| workspace().join(name));
    let pages =
        docs.chain(readmes).filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut count = 0;
    for page in pages.map(|path| fs::read_to_string(path).unwrap()) {
        count += page
            .split("```")
            .skip(1)
            .step_by(2)
            .filter(|block| block.starts_with("sh"))
            .map(run_all)
            .sum::<usize>();
    }
    assert!(count > 30, "{count}");
}

#[test]
fn every_command_has_an_example_that_works() {
    for command in COMMANDS {
        let help = Folder::new().run(&format!("{command} --help")).stdout;
        assert!(run_all(help.split_once("\nExample").unwrap().1) > 0, "{command}");
    }
}

#[test]
fn the_readmes_first_job_works_on_the_testdata() {
    let folder = Folder::new();
    folder
        .run(&format!("extract '{}' -o out", workspace().join("testdata").display()))
        .says("30 files: 30 written");
}
