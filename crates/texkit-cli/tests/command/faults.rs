//! Faults while writing, really caused.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::support::*;

fn temporary_files(folder: &Folder) -> Vec<String> {
    folder.list("").into_iter().filter(|name| name.ends_with(".tmp")).collect()
}

/// A limit on the size of files fails a write part-way, as a full disk does.
#[test]
fn a_write_that_fails_midway_harms_nothing() {
    let folder = Folder::new();
    folder.run("convert art.png -o a.vtf");
    let (before, files) = (folder.read("a.vtf"), folder.list(""));
    for line in [
        "convert a.vtf --in-place -f rgba32f",
        "convert art.png -o a.vtf -f bgra8 --force",
        "convert a.vtf -o new.tiff --resize 64x64",
    ] {
        let output = Command::new("sh")
            .args(["-c", &format!("ulimit -f 2 && exec \"$0\" {line}"), TEXKIT])
            .current_dir(folder.path(""))
            .output();
        assert_eq!(Ran::from(output.unwrap()).says("cannot write").code, Some(5), "{line}");
        assert_eq!((folder.read("a.vtf"), folder.list("")), (before.clone(), files.clone()));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_behind_stdout_is_reported() {
    let output = Folder::new().command("formats").stdout(fs::File::create("/dev/full").unwrap()).output();
    assert_eq!(Ran::from(output.unwrap()).says("No space left").code, Some(5));
}

#[test]
fn a_read_only_folder_harms_nothing() {
    const NOBODY: u32 = 65534;
    let folder = Folder::new();
    folder.run("convert art.png -o locked/a.vtf");
    let before = folder.read("locked/a.vtf");
    let mode = |name, mode| fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    mode("", 0o755);
    mode("locked", 0o555);
    // Root may write anywhere, so it runs a copy that anyone can reach as a user who may not.
    let mut command = Command::new("./texkit");
    assert!(Command::new("cp").arg(TEXKIT).arg(folder.path("texkit")).status().unwrap().success());
    if fs::metadata(folder.path("")).unwrap().uid() == 0 {
        command.uid(NOBODY).gid(NOBODY);
    }
    let output = command
        .args(["convert", "locked/a.vtf", "--in-place", "--mips", "none"])
        .current_dir(folder.path(""))
        .output();
    mode("locked", 0o755);
    assert_eq!(Ran::from(output.unwrap()).says("Permission denied").code, Some(5));
    assert_eq!((folder.read("locked/a.vtf"), folder.list("locked")), (before, vec!["a.vtf".into()]));
}

/// Starts an extraction, and returns once it is in the middle of writing the many pictures of its second file.
fn in_mid_write(folder: &Folder, shell_setup: &str) -> Child {
    // The tests may have been started with these ignored. A signal that is caught here has its default in a child.
    for signal in [signal_hook::consts::SIGHUP, signal_hook::consts::SIGINT] {
        signal_hook::flag::register_conditional_default(signal, Arc::new(AtomicBool::new(true))).unwrap();
    }
    folder.run("convert art.png -o game/a.vtf");
    folder.save("tiny.png", &art(4, 4));
    folder.run(&format!("create {} -o game/b.dds --as layers", "tiny.png ".repeat(FRAMES)));
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{shell_setup} exec \"$0\" extract game -o out -j 1"), TEXKIT]);
    let mut child = shell.current_dir(folder.path("")).stderr(Stdio::null()).spawn().unwrap();
    while temporary_files(folder).len() < 3 {
        assert!(child.try_wait().unwrap().is_none(), "the run ended before it could be interrupted");
    }
    child
}

const FRAMES: usize = 3000;

fn send(signal: &str, child: &Child) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap().success()
    );
}

#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let folder = Folder::new();
    let mut child = in_mid_write(&folder, "trap '' INT HUP;");
    ["-INT", "-HUP"].into_iter().for_each(|signal| send(signal, &child));
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.list("out").len(), 1 + FRAMES);
}

#[test]
fn an_interrupt_or_a_kill_leaves_only_whole_files_and_a_second_run_finishes() {
    for (signal, cleans_up) in [("-INT", true), ("-TERM", true), ("-HUP", true), ("-KILL", false)] {
        let folder = Folder::new();
        let mut child = in_mid_write(&folder, "");
        send(signal, &child);
        assert!(!child.wait().unwrap().success());
        assert_eq!(temporary_files(&folder).is_empty(), cleans_up, "{signal}");

        folder.run("extract game -o out --skip-existing");
        let pictures: Vec<_> = folder.list("out").into_iter().filter(|name| name.ends_with(".png")).collect();
        assert_eq!(pictures.len(), 1 + FRAMES);
        assert!(pictures[1..].iter().all(|name| folder.picture(&format!("out/{name}")) == art(4, 4)));
    }
}

#[test]
fn in_place_keeps_the_permissions_and_the_link() {
    let folder = Folder::new();
    folder.run("convert art.png -o real/a.vtf");
    fs::set_permissions(folder.path("real/a.vtf"), Permissions::from_mode(0o640)).unwrap();
    symlink("real/a.vtf", folder.path("link.vtf")).unwrap();
    folder.run("convert link.vtf --in-place --mips none");
    assert!(folder.path("link.vtf").is_symlink());
    assert_eq!(fs::metadata(folder.path("real/a.vtf")).unwrap().mode() & 0o777, 0o640);
    assert_eq!(folder.info("real/a.vtf")["textures"][0]["mips"], 1);
}

#[test]
fn a_link_under_the_output_folder_is_replaced_and_not_followed() {
    let folder = Folder::new();
    folder.run("convert art.png -o a.vtf");
    folder.write("out/keep", "");
    symlink("../art.png", folder.path("out/a.png")).unwrap();
    folder.run("extract a.vtf -o out --force");
    assert_eq!(folder.picture("art.png"), art(32, 32));
}

#[test]
fn a_file_that_fails_at_its_last_surface_leaves_none_of_its_pictures() {
    let folder = Folder::new();
    folder.run("create art.png art.png -o a.vtf --as layers --vtf-compression deflate");
    let mut bytes = folder.read("a.vtf");
    *bytes.last_mut().unwrap() ^= 1;
    folder.write("a.vtf", bytes);
    folder.exits(3, "extract a.vtf -o out").says("layer 1");
    assert!(folder.list("out").is_empty());
}
