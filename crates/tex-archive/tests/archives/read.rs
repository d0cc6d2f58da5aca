//! Reading what other programs wrote.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

use serde_json::json;
use sha2::{Digest, Sha256};
use tex_archive::{
    Archive, Builder, Error, ErrorKind, Kind, Options, Source, VpkVersion, WarningKind, peek_wrapped,
};

use crate::support::*;

#[test]
fn every_archive_gives_its_listed_entries() {
    for (name, case) in cases() {
        let archive = Archive::open(path(&name)).unwrap();
        let detected = Kind::detect(&Source::open(path(&name)).unwrap()).unwrap().unwrap();
        assert_eq!(detected.name(), case["kind"], "{name}");
        assert_eq!(archive.kind(), if name.ends_with(".apk") { Kind::Apk } else { detected });
        assert_eq!(archive.warnings(), [], "{name}");
        let describe = |(path, bytes): (String, Vec<u8>)| {
            let sha256: String = Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
            json!({"path": path, "size": archive.find(&path).unwrap().size(), "sha256": sha256})
        };
        let found: Vec<_> = read_all(&archive).unwrap().into_iter().map(describe).collect();
        assert_eq!(json!(found), case["entries"], "{name}");
    }
}

#[test]
fn ranges_streams_and_sources_agree_with_whole_reads() {
    for (name, _) in cases() {
        for entry in Archive::open(path(&name)).unwrap().entries() {
            let whole = entry.read().unwrap();
            let mut streamed = Vec::new();
            entry.reader().unwrap().read_to_end(&mut streamed).unwrap();
            assert_eq!(streamed, whole, "{name}");
            assert_eq!(entry.to_source().unwrap().read().unwrap(), whole, "{name}");
            // These straddle preload bytes, CRILAYLA's prefix and PSARC's blocks.
            for (start, end) in
                [(0, 0), (0, 4), (5, 120), (250, 260), (1020, 1030), (2048, 9999), (9000, 9999)]
            {
                let expected = &whole[start.min(whole.len())..end.min(whole.len())];
                assert_eq!(entry.read_range(start as u64..end as u64).unwrap(), expected, "{name} {start}");
            }
        }
    }
}

#[test]
fn threads_share_an_archive() {
    let archive = Archive::open(path("sourcepp-v1_dir.vpk")).unwrap();
    let expected = read_all(&open(&bytes("deflate.zip"))).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..50).for_each(|_| assert_eq!(read_all(&archive).unwrap(), expected)));
        }
    });
}

#[test]
fn a_part_is_opened_only_when_it_is_needed() {
    let asked = Arc::new(Mutex::new(Vec::new()));
    let log = asked.clone();
    let options = Options::new().with_file_name("Pak01_DIR.VPK").with_parts(move |name| {
        log.lock().unwrap().push(name.to_owned());
        Source::open(path("sourcepp-v1_000.vpk"))
    });
    let archive = Archive::new(Source::from_bytes(bytes("sourcepp-v1_dir.vpk")), &options).unwrap();
    assert_eq!(archive.vpk_version(), Some(VpkVersion::V1));
    assert_eq!(archive.part_names(), ["Pak01_000.VPK"]);
    // This file is all preload.
    archive.find(MENU).unwrap().read().unwrap();
    assert!(asked.lock().unwrap().is_empty());
    archive.find(WALL).unwrap().read().unwrap();
    assert_eq!(*asked.lock().unwrap(), ["Pak01_000.VPK"]);
}

#[test]
fn case_matters_where_it_does_to_the_game() {
    let ignoring = ["pypi.vpk", "sourcepp.gma", "stored.bsp", "zlib.psarc"];
    for name in ignoring.into_iter().chain(["deflate.zip", "format3.pck"]) {
        let archive = open(&bytes(name));
        assert_eq!(archive.ignores_case(), ignoring.contains(&name));
        assert_eq!(
            archive.find(&WALL.to_uppercase()).map(|entry| entry.path()),
            archive.ignores_case().then_some(WALL)
        );
    }
}

#[test]
fn archives_nest() {
    let outer =
        build(&Builder::zip(), &files(&[("a.gma", &bytes("sourcepp.gma")), ("b.psarc", &bytes("xz.psarc"))]));
    for entry in open(&outer).entries() {
        let inner = Archive::new(entry.to_source().unwrap(), &Options::new()).unwrap();
        assert_eq!(inner.find(MENU).unwrap().read().unwrap(), b"Start\nOptions\nQuit\n");
    }
}

#[test]
fn an_entry_too_large_for_memory_goes_through_a_temporary_file() {
    let large = noise(1000).repeat(17_000);
    let archive = open(&build(&Builder::zip(), &files(&[("large", &large)])));
    assert!(archive.find("large").unwrap().to_source().unwrap().read().unwrap() == large);
}

#[test]
fn ordinary_files_are_no_archives() {
    let texts: [&[u8]; 10] = [
        b"",
        b"x",
        b"x^2 + y^2 = z^2, as everyone knows\n",
        b"MZ",
        b"CPK is a kind of archive",
        b"PSARC notes",
        b"VBSP - Valve Software",
        b"GMAD\n",
        b"GDPC notes",
        &[0; 600],
    ];
    let program = bytes("godot3.x86_64")[..272].to_vec();
    let textures =
        std::fs::read_dir(path("..")).unwrap().filter_map(|entry| std::fs::read(entry.unwrap().path()).ok());
    for file in texts.map(<[u8]>::to_vec).into_iter().chain([program]).chain(textures) {
        assert_eq!(Kind::detect(&Source::from_bytes(file)).unwrap(), None);
    }
    assert_fails(
        Archive::open(path("sourcepp-v1_000.vpk")),
        ErrorKind::NotThisFormat,
        "open sourcepp-v1_dir.vpk",
    );
}

#[test]
fn gzip_may_have_several_members_and_padding() {
    let member = bytes("wall.txt.gz");
    let wall = open(&bytes("deflate.zip")).find(WALL).unwrap().read().unwrap();
    let archive = open_as("a.GZ", &[&member[..], &member, &[0; 100]].concat()).unwrap();
    assert_eq!(read_all(&archive).unwrap(), files(&[("a", &wall.repeat(2))]));
    assert_eq!(archive.warnings(), []);
    assert_eq!(kinds(open(&[&member[..], b"more"].concat()).warnings()), [WarningKind::UnreadData]);
}

#[test]
fn a_wrapper_can_be_peeked_at_without_reaching_its_end() {
    for name in ["wall.txt.gz", "wall.dat"] {
        let file = bytes(name);
        let cut = Source::from_bytes(file[..file.len() - 10].to_vec());
        assert_eq!(peek_wrapped(&cut, 7).unwrap(), b"brick 0");
    }
}

#[test]
fn a_map_of_version_27_has_its_lumps_later() {
    let map = bytes("stored.bsp");
    let offset = (u32_at(&map, 648) as u32 + 4).to_le_bytes();
    let moved = patched([&b"VBSP\x1B\0\0\0\0\0\0\0"[..], &map[8..]].concat(), 652, &offset);
    assert_eq!(read_all(&open(&moved)).unwrap(), read_all(&open(&map)).unwrap());
    assert_eq!(open(&patched(map, 648, &[0; 8])).entries().len(), 0);
}

#[test]
fn a_masked_cpk_reads_as_the_plain_one() {
    let plain = bytes("names.cpk");
    let mut masked = plain.clone();
    for packet in [0, find(&plain, b"TOC ")] {
        let mut key = 0x5F_u8;
        for byte in &mut masked[packet + 16..][..u32_at(&plain, packet + 8)] {
            (*byte, key) = (*byte ^ key, key.wrapping_mul(0x15));
        }
    }
    assert_eq!(read_all(&open(&masked)).unwrap(), read_all(&open(&plain)).unwrap());
}

#[test]
fn a_wrong_checksum_fails_that_entry_alone_however_it_is_read() {
    for (name, sum) in
        [("pypi.vpk", "CRC"), ("sourcepp.gma", "CRC"), ("streamed.zip", "CRC"), ("format3.pck", "MD5")]
    {
        let file = bytes(name);
        let archive = open(&patched(file.clone(), find(&file, b"Options"), b"o"));
        let damaged = archive.find(MENU).unwrap();
        assert_fails(damaged.read(), ErrorKind::Invalid, sum);
        let mut reader = damaged.reader().unwrap();
        assert_fails(reader.read_exact(&mut [0; 19]).map_err(Error::from), ErrorKind::Invalid, sum);
        assert_fails(reader.read(&mut [0]).map_err(Error::from), ErrorKind::Invalid, sum);
        assert_eq!(archive.entries().filter(|entry| entry.read().is_ok()).count(), 3);
    }
}

#[test]
fn oddities_of_a_directory_are_reported() {
    let check = |file: Vec<u8>, kind| assert_eq!(kinds(open(&file).warnings()), [kind]);
    check(renamed(bytes("pypi.vpk"), "noise", b"voice"), WarningKind::DirectoryChecksum);
    check(build(&Builder::vpk(VpkVersion::V2), &files(&[("a.vtex_c", b"")])), WarningKind::OtherEngine);
    check(patched(bytes("godot3.pck"), 4, &[0]), WarningKind::OtherEngine);
    check([bytes("streamed.zip"), bytes("deflate.zip")].concat(), WarningKind::UnreadData);
    let zip = build(&Builder::zip(), &files(&[("link", b"target")]));
    check(
        patched(zip.clone(), find(&zip, b"PK\x01\x02") + 40, &0o120_777_u16.to_le_bytes()),
        WarningKind::SpecialEntry,
    );
}

#[test]
fn a_vpk_directory_may_lack_its_header() {
    let name = "sourcepp-v1_dir.vpk";
    let archive = open_as(name, &bytes(name)[12..]).unwrap();
    assert_eq!(archive.vpk_version(), Some(VpkVersion::V1));
    assert_eq!(read_all(&archive).unwrap(), read_all(&open(&bytes("deflate.zip"))).unwrap());

    let input = files(&[("a/b.txt", b"embedded")]);
    assert_eq!(read_all(&open(&build(&Builder::vpk(VpkVersion::V1), &input)[12..])).unwrap(), input);
}

#[test]
fn a_psarc_may_be_sorted_by_hash() {
    let plain = bytes("zlib.psarc");
    let mut records: Vec<&[u8]> = plain[32..][..5 * 30].chunks(30).collect();
    assert!(!records.is_sorted());
    records.sort();
    let sorted = patched(patched(plain.clone(), 32, &records.concat()), 31, &[plain[31] | 4]);
    assert_eq!(read_all(&open(&sorted)).unwrap(), read_all(&open(&plain)).unwrap());
}

#[test]
fn a_reader_seeks_as_a_cursor_does() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (name, _) in cases() {
        for entry in Archive::open(path(&name)).unwrap().entries() {
            let mut cursor = Cursor::new(entry.read().unwrap());
            let mut reader = entry.reader().unwrap();
            for _ in 0..30 {
                let offset = rng.i64(-1500..1500);
                let to = [SeekFrom::Start(rng.u64(..3000)), SeekFrom::End(offset), SeekFrom::Current(offset)]
                    [rng.usize(..3)];
                assert_eq!(reader.seek(to).ok(), cursor.seek(to).ok(), "{name}");
                let length = rng.u64(..700);
                let mut found = Vec::new();
                let mut expected = Vec::new();
                reader.by_ref().take(length).read_to_end(&mut found).unwrap();
                cursor.by_ref().take(length).read_to_end(&mut expected).unwrap();
                assert_eq!(found, expected, "{name}");
            }
        }
    }
}

#[test]
fn a_reader_that_only_measured_the_entry_still_verifies_it() {
    let file = bytes("pypi.vpk");
    let archive = open(&patched(file.clone(), find(&file, b"Options"), b"o"));
    let mut reader = archive.find(MENU).unwrap().reader().unwrap();
    drop(archive);
    assert_eq!(reader.seek(SeekFrom::End(0)).unwrap(), 19);
    reader.rewind().unwrap();
    assert_eq!(reader.read_to_end(&mut Vec::new()).unwrap_err().kind(), io::ErrorKind::InvalidData);
}

#[test]
fn opening_names_the_path_in_its_error() {
    let error = assert_fails(Archive::open(path("absent.vpk")), ErrorKind::Io, "absent.vpk: ");
    assert_eq!(io::Error::from(error).kind(), io::ErrorKind::NotFound);
    assert_fails(Archive::open(path("cases.jsonl")), ErrorKind::NotThisFormat, "cases.jsonl: ");
}
