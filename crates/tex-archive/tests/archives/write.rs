//! New archives.

use std::io;
use std::sync::atomic::{AtomicU8, Ordering};

use md5::{Digest, Md5};
use tex_archive::{Builder, Contents, ErrorKind, Source, VpkVersion, WarningKind};

use crate::support::*;

/// The CRC-32 of `123456789`, which is the algorithm's published check value.
const CHECK: [u8; 4] = 0xCBF4_3926_u32.to_le_bytes();

fn builders() -> [Builder; 4] {
    [Builder::vpk(VpkVersion::V1), Builder::vpk(VpkVersion::V2), Builder::gma("Title"), Builder::zip()]
}

#[test]
fn a_vpk_has_each_extension_and_folder_once() {
    let record =
        |offset: u8| [&CHECK[..], b"\0\0\xFF\x7F", &[offset, 0, 0, 0, 9, 0, 0, 0], b"\xFF\xFF"].concat();
    let tree = [
        &b" \0 \0readme\0"[..],
        &record(0),
        b"\0\0",
        b"vmt\0m\0b\0",
        &record(9),
        b"\0\0",
        b"vtf\0m\0a.hdr\0",
        &record(18),
        b"c\0",
        &record(27),
        b"\0\0\0",
    ]
    .concat();
    let tree_size = (tree.len() as u32).to_le_bytes();
    let data = b"123456789".repeat(4);
    let input = ["m/A.hdr.vtf", "m/b.vmt", "M/c.vtf", "readme"]
        .map(|path| (path.to_owned(), b"123456789".to_vec()))
        .into();

    let v1 = [&b"\x34\x12\xAA\x55\x01\0\0\0"[..], &tree_size, &tree, &data].concat();
    assert_eq!(build(&Builder::vpk(VpkVersion::V1), &input), v1);
    let sizes = [36_u32, 0, 48, 0].map(u32::to_le_bytes).concat();
    let v2 = [
        &b"\x34\x12\xAA\x55\x02\0\0\0"[..],
        &tree_size,
        &sizes,
        &tree,
        &data,
        &Md5::digest(&tree),
        &Md5::digest([]),
    ]
    .concat();
    assert_eq!(build(&Builder::vpk(VpkVersion::V2), &input), [&v2[..], &Md5::digest(&v2)].concat());
}

#[test]
fn an_addon_has_the_layout_of_version_3() {
    let description = br#"{"description":"","type":"model","tags":[]}"#;
    let body = [
        &b"GMAD\x03"[..],
        &[0; 17],
        b"Title\0",
        description,
        b"\0\0\x01\0\0\0",
        b"\x01\0\0\0lua/a.lua\0\x09\0\0\0\0\0\0\0",
        &CHECK,
        &[0; 4],
        b"123456789",
    ]
    .concat();
    let expected = [&body[..], &crc32fast::hash(&body).to_le_bytes()].concat();
    assert_eq!(build(&Builder::gma("Title"), &files(&[("lua/A.lua", b"123456789")])), expected);
}

#[test]
fn a_zip_stores_what_does_not_shrink_and_flags_utf8() {
    let shared = [&b"\x14\0\0\x08\0\0\0\0\x21\0"[..], &CHECK, b"\x09\0\0\0\x09\0\0\0\x02\0\0\0"].concat();
    let expected = [
        &b"PK\x03\x04"[..],
        &shared,
        "é123456789".as_bytes(),
        b"PK\x01\x02\x14\x03",
        &shared,
        b"\0\0\0\0\0\0\0\0\xA4\x81\0\0\0\0",
        "é".as_bytes(),
        b"PK\x05\x06\0\0\0\0\x01\0\x01\0\x30\0\0\0\x29\0\0\0\0\0",
    ]
    .concat();
    assert_eq!(build(&Builder::zip(), &files(&[("é", b"123456789")])), expected);
    assert!(build(&Builder::zip(), &files(&[("zeros", &[0; 10_000])])).len() < 200);
}

#[test]
fn awkward_names_and_sizes_come_back() {
    let large = noise(600_000);
    let awkward = files(&[
        (".gitignore", b"1"),
        ("a/.b", b"2"),
        ("dot.", b"3"),
        ("a. ", b"4"),
        ("empty.a", b""),
        ("é/large.a", &large),
    ]);
    for builder in builders() {
        assert!(read_all(&open(&build(&builder, &awkward))).unwrap() == awkward, "{builder:?}");
        assert_eq!(open(&build(&builder, &Files::new())).entries().len(), 0);
    }
}

#[test]
fn what_the_game_would_not_find_is_reported() {
    let warnings = |builder: Builder, path, bytes| {
        kinds(&builder.write(&contents(&files(&[(path, bytes)])), io::sink()).unwrap())
    };
    assert_eq!(warnings(Builder::vpk(VpkVersion::V2), "materials/A.vtf", b"1"), [WarningKind::LoweredPath]);
    assert_eq!(warnings(Builder::gma(""), "materials/a.vtf", b"1"), []);
    assert_eq!(warnings(Builder::gma(""), "materials/a.psd", b"1"), [WarningKind::GameMayRefuse]);
    assert_eq!(warnings(Builder::gma(""), "materials/a.vtf", b""), [WarningKind::GameMayRefuse]);
    let twins = contents(&files(&[("a.vtf", b"1"), ("A.vtf", b"2")]));
    assert_fails(Builder::vpk(VpkVersion::V2).write(&twins, io::sink()), ErrorKind::Request, "only in case");
}

#[test]
fn bad_paths_changing_files_and_full_disks_are_errors() {
    for builder in builders() {
        assert_fails(
            builder.write(&contents(&files(&[("../a", b"")])), io::sink()),
            ErrorKind::Request,
            "../a",
        );

        let calls = AtomicU8::new(0);
        let mut changing = Contents::new();
        changing.insert_with("a", || Ok(Source::from_bytes([calls.fetch_add(1, Ordering::Relaxed)])));
        assert_fails(builder.write(&changing, io::sink()), ErrorKind::Io, "a: it changed");

        assert_fails(builder.write(&contents(&files(&[("a", b"1")])), &mut [0; 20][..]), ErrorKind::Io, "");
    }
}

#[test]
fn a_zip_of_many_entries_ends_with_zip64_records() {
    let mut many = Contents::new();
    (0..65_536).for_each(|number| many.insert(number.to_string(), Source::from_bytes([])));
    let mut zip = Vec::new();
    Builder::zip().write(&many, &mut zip).unwrap();
    let wide_end = &zip[zip.len() - 22 - 20 - 56..];
    assert!(wide_end.starts_with(b"PK\x06\x06"));
    assert_eq!(u32_at(wide_end, 32), 65_536);
    assert_eq!(open(&zip).entries().len(), 65_536);
}
