//! Entries' paths, and which of them may become files.

use tex_archive::{
    Archive, Builder, Contents, ErrorKind, NameEncoding, PathFault, Source, VpkVersion, WarningKind,
    check_output_path, from_file_path, to_file_path,
};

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

fn encoding(label: &str) -> NameEncoding {
    if label.is_empty() { NameEncoding::default() } else { label.parse().unwrap() }
}

fn open_in(label: &str, file: &[u8]) -> Archive {
    let options = options("").with_name_encoding(encoding(label));
    Archive::new(Source::from_bytes(file.to_vec()), &options).unwrap()
}

/// An archive in which each file holds its own name.
fn with_names(builder: &Builder, names: &[&[u8]]) -> Vec<u8> {
    let mut contents = Contents::new();
    for name in names {
        contents.insert(name, Source::from_bytes(name.to_vec()));
    }
    let mut output = Vec::new();
    builder.write(&contents, &mut output).unwrap();
    output
}

/// The bytes are those that Python's codecs give.
const LEGACY_NAMES: [(&str, &[u8], &str); 4] = [
    ("windows-1251", b"materials/\xEA\xEE\xF2.vtf", "materials/кот.vtf"),
    ("gbk", b"materials/\xCE\xE4\xC6\xF7/a.vtf", "materials/武器/a.vtf"),
    // The second bytes of these letters are `A`, a backslash and `|`.
    ("shift_jis", b"materials/\x83\x41\x95\x5C\x83\x7C.vtf", "materials/ア表ポ.vtf"),
    ("cp437", b"materials/h\x82ros.vtf", "materials/héros.vtf"),
];

#[test]
fn a_legacy_name_keeps_its_bytes_in_every_new_archive_and_on_disk() {
    for builder in [Builder::vpk(VpkVersion::V2), Builder::gma(""), Builder::zip()] {
        for (label, name, text) in LEGACY_NAMES {
            let file = with_names(&builder, &[name]);
            for label in ["", label] {
                let archive = open_in(label, &file);
                let entry = archive.find_name(name).unwrap();
                assert_eq!(entry.name(), name);
                assert_eq!(from_file_path(&entry.file_path().unwrap(), encoding(label)), name);
            }
            let archive = open_in(label, &file);
            assert_eq!(archive.find(text).unwrap().file_path().unwrap(), text);
            assert_eq!(archive.warnings(), []);
        }
    }
}

#[test]
fn a_zip_does_not_flag_a_legacy_name_as_utf8() {
    assert_eq!(with_names(&Builder::zip(), &[b"\xEA"])[6..8], [0, 0]);
}

#[test]
fn a_backslash_separates_folders_only_in_a_name_that_is_decoded() {
    let zip = renamed(with_names(&Builder::zip(), &[b"12345"]), "12345", b"a\\\x95\x5Cb");
    assert_eq!(paths(&open_in("shift_jis", &zip)), ["a/表b"]);
    assert_eq!(open(&zip).entry(0).unwrap().name(), b"a\\\x95\x5Cb");
}

#[test]
fn names_that_read_the_same_keep_their_bytes() {
    let names: [&[u8]; 2] = [b"%EA.a", b"\xEA.a"];
    let archive = open(&with_names(&Builder::vpk(VpkVersion::V2), &[b"one.a", names[1]]));
    assert_eq!(paths(&archive), ["one.a", "%EA.a"]);
    let archive = open_in("utf-8", &with_names(&Builder::zip(), &names));
    assert_eq!(read_all(&archive).unwrap(), files(&[("%EA.a", names[0]), ("%EA~1.a", names[1])]));
    let file_paths: Vec<_> = archive.entries().map(|entry| entry.file_path().unwrap()).collect();
    assert_eq!(file_paths, ["%25EA.a", "%EA.a"]);
}

#[test]
fn what_a_system_forbids_is_escaped_and_taken_back() {
    for (name, path) in [
        ("ui/a?c.gxt", "ui/a%3Fc.gxt"),
        ("user:/state.json", "user%3A/state.json"),
        ("c:a", "c%3Aa"),
        ("a\\b", "a%5Cb"),
        ("a./b ", "a%2E/b%20"),
        ("aux.vtf", "%61ux.vtf"),
        ("é\n", "é%0A"),
        ("a%3Fc", "a%253Fc"),
        // These are a user's own files.
        ("100%.txt", "100%.txt"),
        ("a%20b%41%2F%ea", "a%20b%41%2F%ea"),
        (".%2E/%2E", ".%2E/%2E"),
    ] {
        assert_eq!(to_file_path(name.as_bytes(), encoding("")).unwrap(), path);
        assert_eq!(from_file_path(path, encoding("")), name.as_bytes());
    }
}

#[test]
fn a_name_that_leaves_the_folder_has_no_file_path() {
    for (name, fault) in [
        (&b"../a"[..], PathFault::ParentFolder),
        (b"\xEA\\..\\a", PathFault::ParentFolder),
        (b"/a", PathFault::Absolute),
        (b"C:/a", PathFault::DriveLetter),
        (b"", PathFault::EmptyName),
        (&[b'a'; 256], PathFault::LongName),
    ] {
        assert_eq!(to_file_path(name, encoding("")), Err(fault));
    }
}

#[test]
fn any_name_comes_back_from_its_file_path() {
    let pieces: Vec<&[u8]> =
        b"%,%25,%3F,%E,2,5,A,a,., ,/,\\,?,:,nul,\x83,\x95,\xEA,\xC3\xA9,\xE8\xA1\xA8,\xC2\x85,\x87\x90,\xFF,\0"
            .split(|&byte| byte == b',')
            .collect();
    let mut rng = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for encoding in ["", "shift_jis", "gbk", "big5", "windows-1252", "cp437", "utf-8"].map(encoding) {
        for _ in 0..3000 {
            let name: Vec<u8> =
                (0..rng.usize(1..7)).flat_map(|_| pieces[rng.usize(..pieces.len())]).copied().collect();
            match to_file_path(&name, encoding) {
                Ok(path) => {
                    assert_eq!(check_output_path(&path), Ok(()));
                    assert_eq!(from_file_path(&path, encoding), name, "{path} in {encoding:?}");
                    accepted += 1;
                }
                Err(fault) => {
                    use PathFault::*;
                    assert!(matches!(fault, Absolute | DriveLetter | ParentFolder | EmptyName), "{name:?}");
                }
            }
        }
    }
    assert!(accepted > 15_000);
}

#[test]
fn an_unusable_label_is_refused() {
    for label in ["klingon", "utf-16le", "iso-2022-jp"] {
        assert_fails(label.parse::<NameEncoding>(), ErrorKind::Request, label);
    }
}

#[test]
fn a_pack_keeps_its_user_paths() {
    let mut patch = Vec::new();
    let added = files(&[("user:/save/a.json", b"{}")]);
    open(&bytes("godot3.pck")).write_patch(&contents(&added), &mut patch).unwrap();
    assert_eq!(u32_at(&patch, find(&patch, b"user://save/a.json") - 4), 20);
    assert_eq!(open(&patch).entry(0).unwrap().file_path().unwrap(), "user%3A/save/a.json");
}
