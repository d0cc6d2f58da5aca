//! What is refused, and that the message names the cause.

use std::error::Error as _;

use tex_archive::{Archive, Builder, Contents, ErrorKind, Options, Remedy, Source, WarningKind};

use crate::support::*;

#[test]
fn whole_archives_are_refused_by_name() {
    let changed = |name, offset, field: &[u8]| patched(bytes(name), offset, field);
    let zip = bytes("deflate.zip");
    for (file, words) in [
        (changed("pypi.vpk", 4, &[3]), "VPK version 3"),
        (changed("pypi.vpk", 4, &[2, 0, 3]), "Respawn"),
        (changed("format3.pck", 4, &[5]), "PCK format 5"),
        (changed("format3.pck", 20, &[3]), "encrypted directory"),
        (changed("format3.pck", 20, &[6]), "sparse bundle"),
        (changed("sourcepp.gma", 4, &[4]), "GMA version 4"),
        (changed("stored.bsp", 0, b"PSBV\0\0\0\x14"), "console"),
        (changed("zlib.psarc", 31, &[&[4][..], &noise(150)].concat()), "encrypted"),
        (patched(vec![0; 600], 0, b"DSAR\x03\0\x01\0"), "DSAR"),
        (changed("zlib.psarc", 8, b"oodl"), "\"oodl\""),
        (changed("deflate.zip", find(&zip, b"PK\x05\x06") + 4, &[1]), "split"),
        (patched(vec![0; 600], 0, b"IVFC"), "3DS image (RomFS)"),
        (patched(vec![0; 600], 256, b"NCCH"), "3DS image (NCCH)"),
        (patched(vec![0; 600], 256, b"NCSD"), "3DS image (NCSD)"),
        (patched(vec![0; 600], 0, &[0x20, 0x20, 0, 0, 0, 0, 0, 0, 0, 0x0A]), "3DS image (CIA)"),
    ] {
        assert_fails(open_as("", &file), ErrorKind::Unsupported, words);
    }
}

#[test]
fn one_unreadable_entry_fails_alone() {
    let pck = bytes("format3.pck");
    let zip = bytes("deflate.zip");
    let cpk = bytes("names.cpk");
    let pck_record = find(&pck, WALL.as_bytes()) + WALL.len().next_multiple_of(4);
    let zip_record = find_last(&zip, WALL.as_bytes()) - 46;
    for (file, kind, words) in [
        (patched(pck.clone(), pck_record + 32, &[1]), ErrorKind::Unsupported, "encrypted"),
        (patched(pck.clone(), pck_record + 32, &[4]), ErrorKind::Unsupported, "delta"),
        (patched(pck.clone(), pck_record + 8, &[0xFF; 8]), ErrorKind::Truncated, "past the end"),
        (patched(zip.clone(), zip_record + 8, &[1]), ErrorKind::Unsupported, "encrypted"),
        (patched(zip.clone(), zip_record + 10, &[12]), ErrorKind::Unsupported, "bzip2"),
        (patched(zip.clone(), zip_record + 24, &[1, 0]), ErrorKind::Invalid, "more than its stated size"),
        (patched(zip.clone(), zip_record + 26, &[1]), ErrorKind::Truncated, "before its stated size"),
        (patched(cpk.clone(), find(&cpk, b"CRILAYLA"), b"X"), ErrorKind::Unsupported, "other than CRILAYLA"),
    ] {
        let archive = open(&file);
        assert_fails(archive.find(WALL).unwrap().read(), kind, words);
        assert!(archive.entries().all(|entry| entry.path() == WALL || entry.read().is_ok()), "{words}");
    }

    let with_removal = open(&patched(pck, pck_record + 32, &[2]));
    assert!(with_removal.find(WALL).is_none());
    assert_eq!(kinds(with_removal.warnings()), [WarningKind::SpecialEntry]);
}

#[test]
fn a_missing_part_is_named() {
    let options = Options::new().with_file_name("lonely_dir.vpk").with_parts(|name| Source::open(path(name)));
    let archive = Archive::new(Source::from_bytes(bytes("sourcepp-v1_dir.vpk")), &options).unwrap();
    let error = assert_fails(archive.find(WALL).unwrap().read(), ErrorKind::Truncated, "lonely_000.vpk");
    assert!(error.source().unwrap().is::<std::io::Error>());
}

#[test]
fn a_cut_zip_is_not_mistaken_for_the_zip_inside_it() {
    let inner = build(&Builder::zip(), &files(&[("inner", &noise(40_000))]));
    let outer =
        [&build(&Builder::zip(), &files(&[("inner.zip", &noise(50))]))[..60], &inner, &noise(100)].concat();
    assert_fails(open_as("", &outer), ErrorKind::Truncated, "cut short");
}

#[test]
fn kinds_that_are_not_rewritten_name_the_way_out() {
    for (name, words, remedy) in [
        ("app.apk", "apksigner", Remedy::WriteLooseFiles),
        ("names.cpk", "to a folder", Remedy::WriteLooseFiles),
    ] {
        let archive = open(&bytes(name));
        let mut output = Vec::new();
        let error = assert_fails(archive.rewrite(&Contents::new(), &mut output), ErrorKind::Request, words);
        assert_eq!(error.remedy(), Some(remedy));
        assert_fails(
            archive.write_patch(&Contents::new(), &mut output),
            ErrorKind::Request,
            "only a Godot pack",
        );
        assert!(output.is_empty());
    }
}

#[test]
fn an_executable_without_a_whole_pack_says_so() {
    for name in ["godot3.exe", "godot3.x86_64"] {
        let file = bytes(name);
        assert!(tex_archive::is_executable(&file[..4]));
        let program = &file[..find(&file, b"GDPC")];
        assert_fails(open_as("", program), ErrorKind::NotThisFormat, "holds no Godot pack");
        for length in [program.len() + 10, file.len() - 100, file.len() - 1] {
            assert_fails(open_as("", &file[..length]), ErrorKind::Truncated, "cut short");
        }
    }
    assert!(!tex_archive::is_executable(&bytes("godot3.pck")));
}
