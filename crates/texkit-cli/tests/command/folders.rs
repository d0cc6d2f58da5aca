//! Walking and mirroring folders.

use crate::support::*;

fn game() -> Folder {
    let folder = Folder::new();
    folder.copy_testdata("sourcepp-dxt5.vtf", "game/a.b.VTF");
    folder.copy_testdata("palettes.gxt", "game/deep/menü");
    folder.write("game/readme.txt", "BM is how this text starts");
    folder
}

#[test]
fn a_tree_is_mirrored_past_a_bad_file() {
    let folder = game();
    folder.write("game/bad.stex", "GDST");
    let ran = folder.exits(1, "extract game -o game/out --json").says("3 files: 2 written, 1 failed");
    assert_eq!(
        ran.json().iter().map(|line| line.get("error").is_some()).collect::<Vec<_>>(),
        [false, true, false]
    );
    assert_eq!(folder.list("game/out"), ["a.b.png", "deep/menü_tex0.png", "deep/menü_tex1.png"]);
    assert!(!ran.stderr.contains(['\r', '\x1b']));
}

#[test]
fn names_have_a_part_only_where_there_is_a_choice() {
    let folder = Folder::new();
    folder.copy_testdata("cube-array.tfss", "c.tfss");
    folder.copy_testdata("deflate.vtf", "v.vtf");
    folder.run("extract c.tfss -o out --layer 1 --face 1 --all-mips");
    folder.run("extract v.vtf -o out --to tga");
    let expected = [
        "c_layer001_face-nx_mip0.png",
        "c_layer001_face-nx_mip1.png",
        "v_slice000.tga",
        "v_slice001.tga",
        "v_slice002.tga",
    ];
    assert_eq!(folder.list("out"), expected);
}

#[test]
fn an_output_folder_inside_the_input_is_not_read_again() {
    let folder = game();
    for _ in 0..2 {
        folder.run("convert game -o game/out --to gxt --force");
    }
    assert_eq!(folder.list("game/out"), ["a.b.gxt", "deep/menü.gxt"]);
}

#[test]
fn existing_outputs_need_a_choice_and_a_dry_run_writes_nothing() {
    let folder = game();
    folder.run("extract game -o out --dry-run").says("would write");
    assert!(!folder.path("out").exists());

    folder.write("out/a.b.png", "mine");
    folder.exits(1, "extract game -o out").says("--skip-existing");
    folder.run("extract game -o out --skip-existing").says("2 skipped");
    assert_eq!(folder.read("out/a.b.png"), b"mine");
    folder.run("extract game -o out --force");
    assert_eq!(folder.picture("out/a.b.png").dimensions(), (16, 8));
}

#[test]
fn clashes_are_found_before_anything_is_written() {
    for (rival, line) in [
        ("a.b.dds", "extract game -o out"),
        ("deep/menü_tex1.dds", "extract game -o out"),
        ("a.b.dds", "convert game -o out --to gxt"),
    ] {
        let folder = game();
        folder.copy_testdata("pillow-grey.dds", format!("game/{rival}"));
        folder.exits(2, line).says("--keep-extension");
        assert!(!folder.path("out").exists());
        folder.run(&format!("{line} --keep-extension"));
    }
}

#[test]
fn threads_change_no_byte() {
    let folder = Folder::new();
    folder.save("big.png", &art(512, 256));
    for jobs in [1, 3] {
        folder.run(&format!("convert big.png -o {jobs}/a.vtf --mip-filter lanczos -j {jobs}"));
        folder.run(&format!("extract {jobs}/a.vtf -o {jobs} -j {jobs}"));
    }
    assert!(
        ["a.vtf", "a.png"]
            .iter()
            .all(|name| folder.read(format!("1/{name}")) == folder.read(format!("3/{name}")))
    );
}

#[cfg(target_os = "linux")]
#[test]
fn odd_names_and_links_work() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::symlink;

    let folder = game();
    for name in [&b"game/\xFF\x1B[31m\n.vtf"[..], b"game/...vtf"] {
        folder.copy_testdata("sourcepp-dxt5.vtf", OsStr::from_bytes(name));
    }
    symlink("..", folder.path("game/deep/loop")).unwrap();
    symlink("nowhere", folder.path("game/dead")).unwrap();
    assert_eq!(folder.run("extract game -o out --json").json().len(), 4);
    assert!(
        folder.path(OsStr::from_bytes(b"out/\xFF\x1B[31m\n.png")).exists()
            && folder.path("out/...vtf.png").exists()
    );
    assert!(!folder.run("info game").says(r"\xff\u{1b}[31m\n.vtf").stdout.contains('\x1b'));
}

/// `script` lends the command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_progress_bar() {
    let folder = game();
    let mut script = std::process::Command::new("script");
    script
        .args(["-qec", &format!("stty cols 100; '{TEXKIT}' extract game -o out"), "/dev/null"])
        .env("TERM", "xterm")
        .current_dir(folder.path(""));
    match script.output() {
        Ok(output) => drop(Ran::from(output).says("/2 files").says("/s, ").says(" left")),
        Err(error) => eprintln!("not tested, since `script` does not start: {error}"),
    }
}

#[test]
fn backups_and_the_companions_that_macos_leaves_are_no_inputs() {
    let folder = Folder::new();
    for name in ["art/wall.png", "art/wall.png~"] {
        folder.write(name, folder.read("art.png"));
    }
    folder.write("art/._wall.vtf", [0, 5, 22, 7]);
    folder.run("convert art -o out --to vtf");
    assert_eq!(folder.list("out"), ["wall.vtf"]);
}

#[test]
fn an_archive_that_cannot_be_read_fails_by_name() {
    let folder = game();
    folder.run("pack game -o outer/inner.vpk");
    folder.run("pack outer -o outer.zip --all-files");
    // No zip reader knows method 77. It stands in the entry's own header, and in the directory.
    let mut zip = folder.read("outer.zip");
    for (magic, method_at) in [(b"PK\x03\x04", 8), (b"PK\x01\x02", 10)] {
        let header = zip.windows(4).position(|bytes| bytes == magic).unwrap();
        zip[header + method_at] = 77;
    }
    folder.write("outer.zip", zip);
    let ran = Ran::from(folder.command("extract outer.zip -o out --archives").output().unwrap());
    assert_ne!(ran.says("inner.vpk").code, Some(0));
}
