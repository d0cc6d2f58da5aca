//! Entries' paths, and which of them may become files.

use tex_archive::{Builder, PathFault, WarningKind, check_output_path};

use crate::support::*;

#[test]
fn unsafe_paths_are_told_with_their_fault() {
    use PathFault::*;
    let long = "a".repeat(256);
    let faults: [(PathFault, &[&str]); 12] = [
        (Absolute, &["/etc/a", "//server/share"]),
        (DriveLetter, &["C:/a", "c:a", "C:\\a"]),
        (ParentFolder, &["..", "../a", "a/../../b", "a/.."]),
        (Backslash, &["..\\a", "\\\\server\\a", "a\\b"]),
        (EmptyName, &["", ".", "a//b", "a/", "a/./b"]),
        (ReservedCharacter(':'), &["ab:stream", "a/C:/b"]),
        (ReservedCharacter('?'), &["what?.vtf"]),
        (ReservedCharacter('\0'), &["a\0b"]),
        (ReservedCharacter('\x1B'), &["a\x1B[2J"]),
        (
            ReservedName,
            &["NUL", "a/con.txt", "Aux.tar.gz", "com1/a", "LPT9.vtf", "COM¹", "nul .txt", "CONIN$"],
        ),
        (TrailingDotOrSpace, &["a.", "a /b", "...", ".. /a"]),
        (LongName, &[&long]),
    ];
    for (fault, paths) in faults {
        paths.iter().for_each(|path| assert_eq!(check_output_path(path), Err(fault), "{path:?}"));
    }
    for path in [
        ".import/a b.png-1.stex",
        "a..b",
        "..a",
        "console.vtf",
        "com10",
        "com",
        "a.nul",
        " a",
        "ui/héros",
        &long[1..],
    ] {
        assert_eq!(check_output_path(path), Ok(()), "{path:?}");
    }
}

#[test]
fn stored_names_become_paths_without_hiding_a_fault() {
    let zip = build(&Builder::zip(), &files(&[("12345678", b"")]));
    for (stored, listed) in [
        (&b"a\\b\\c.vt"[..], "a/b/c.vt"),
        (b"./a//b.c", "a/b.c"),
        (b"..\\..\\ab", "../../ab"),
        (b"/etc/abc", "/etc/abc"),
        // Without the flag, UTF-8 is tried first and then code page 437.
        (b"h\xC3\xA9ros.a", "héros.a"),
        (b"h\x82ros\xFF.\xE1", "héros\u{A0}.ß"),
    ] {
        assert_eq!(paths(&open(&renamed(zip.clone(), "12345678", stored))), [listed]);
    }
}

#[test]
fn a_name_in_shift_jis_is_escaped_and_keeps_its_folders() {
    // The second byte of this letter is a backslash.
    let archive = open(&renamed(bytes("names.cpk"), "noise", b"\x95\x5Cise"));
    assert!(archive.find("materials/%95%5Cise.bin").is_some(), "{:?}", paths(&archive));
    assert_eq!(kinds(archive.warnings()), [WarningKind::NameEncoding]);
}

#[test]
fn entries_with_one_path_are_all_listed() {
    let zip = build(&Builder::zip(), &files(&[("one.txt", b"1"), ("two.txt", b"2"), ("two~0.txt", b"3")]));
    let archive = open(&renamed(zip, "one.txt", b"two.txt"));
    assert_eq!(
        read_all(&archive).unwrap(),
        files(&[("two~0~0.txt", b"1"), ("two.txt", b"2"), ("two~0.txt", b"3")])
    );
    assert_eq!(kinds(archive.warnings()), [WarningKind::DuplicatePath]);
}
