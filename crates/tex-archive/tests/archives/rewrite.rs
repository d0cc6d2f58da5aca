//! Archives written again with entries replaced, and patch packs.

use std::io;

use tex_archive::{AddonInfo, Archive, Builder, Contents, ErrorKind, WarningKind};

use crate::support::*;

fn rewritable() -> Vec<(String, Archive)> {
    let archives = cases().into_iter().map(|(name, _)| (name.clone(), Archive::open(path(&name)).unwrap()));
    let rewritable: Vec<_> = archives.filter(|(_, archive)| archive.kind().is_rewritable()).collect();
    assert_eq!(rewritable.len(), 21);
    rewritable
}

#[track_caller]
fn check_replacing(name: &str, archive: &Archive, replacements: Files) -> Vec<u8> {
    let output = rewritten(archive, &replacements);
    let mut expected = read_all(archive).unwrap();
    expected.extend(replacements);
    let reopened = open_as(name, &output).unwrap();
    assert!(read_all(&reopened).unwrap() == expected, "{name}");
    assert_eq!(paths(&reopened), paths(archive), "{name}");
    output
}

#[test]
fn no_change_gives_the_same_bytes() {
    for (name, archive) in rewritable().into_iter().filter(|(_, archive)| archive.part_names().is_empty()) {
        assert!(rewritten(&archive, &Files::new()) == bytes(&name), "{name}");
        assert!(rewritten(&archive, &read_all(&archive).unwrap()) == bytes(&name), "{name}");
    }
}

#[test]
fn any_entry_can_grow_shrink_or_become_empty() {
    for (name, archive) in rewritable() {
        for new in [Vec::new(), b"tiny".to_vec(), noise(2048), b"long ".repeat(999)] {
            for path in paths(&archive) {
                check_replacing(&name, &archive, files(&[(path, &new)]));
            }
            check_replacing(
                &name,
                &archive,
                paths(&archive).into_iter().map(|path| (path.into(), new.clone())).collect(),
            );
        }
    }
}

#[test]
fn putting_the_old_bytes_back_restores_a_stored_archive() {
    for (name, path) in [
        ("godot3.pck", "art/Hero.png.import"),
        ("godot3.exe", "art/Hero.png.import"),
        ("format3.pck", WALL),
        ("stored.bsp", WALL),
        ("sourcepp.gma", WALL),
        ("pypi.vpk", WALL),
    ] {
        let archive = open(&bytes(name));
        let changed = open(&rewritten(&archive, &files(&[(path, &noise(3333))])));
        assert!(
            rewritten(&changed, &files(&[(path, &archive.find(path).unwrap().read().unwrap())]))
                == bytes(name),
            "{name}"
        );
    }
}

#[test]
fn data_that_two_entries_share_stays_for_the_other() {
    let pck = bytes("format3.pck");
    let record = |path: &str| find(&pck, path.as_bytes()) + path.len().next_multiple_of(4);
    let shared_pck = patched(pck.clone(), record(NOISE), &pck[record(WALL)..][..32]);
    // The second and third records, after their hashes.
    let psarc = bytes("zlib.psarc");
    let shared_psarc = patched(psarc.clone(), 32 + 60 + 16, &psarc[32 + 30 + 16..][..14]);
    for archive in [open(&shared_pck), open(&shared_psarc)] {
        assert_eq!(archive.find(NOISE).unwrap().read().unwrap(), archive.find(WALL).unwrap().read().unwrap());
        check_replacing("", &archive, files(&[(WALL, &noise(1500))]));
        check_replacing("", &archive, files(&[(WALL, b"one"), (NOISE, b"two")]));
    }
}

#[test]
fn a_pack_keeps_its_files_aligned() {
    let output = rewritten(
        &open(&bytes("format3.pck")),
        &files(&[(WALL, b"odd"), ("scripts/empty.cfg", b"was empty")]),
    );
    for data in [&b"Start\n"[..], b"was empty", b"\x04\0\0\0\x1C\0\0\0"] {
        assert_eq!(find(&output, data) % 16, 0);
    }
}

/// Where the stubs of the testdata have the size of their section, and where that section starts.
const PE_SECTION: (usize, usize) = (344, 368);
const ELF_SECTION: (usize, usize) = (240, 272);

#[test]
fn an_executable_keeps_its_program_and_gets_new_sizes() {
    for (name, (size_field, start)) in [("godot3.exe", PE_SECTION), ("godot3.x86_64", ELF_SECTION)] {
        let input = bytes(name);
        assert_eq!(u32_at(&input, size_field), input.len() - start);
        let output = check_replacing(name, &open(&input), files(&[("notes.txt", &noise(777))]));
        let size = ((output.len() - start) as u32).to_le_bytes();
        assert_eq!(output[..start], patched(input, size_field, &size)[..start]);
        assert_eq!(u32_at(&output, output.len() - 12), output.len() - 12 - find(&output, b"GDPC"));
        assert!(output.ends_with(b"\0\0\0\0GDPC"));
    }
}

#[test]
fn a_signed_executable_is_found_by_its_section_and_loses_its_signature() {
    const SIGNATURE_FIELDS: usize = 64 + 24 + 112 + 32;
    let plain = bytes("godot3.exe");
    let change = files(&[("notes.txt", &noise(99))]);
    let fields = [plain.len() as u32, 64].map(u32::to_le_bytes).concat();
    let signed = open(&patched([&plain[..], &[7; 64]].concat(), SIGNATURE_FIELDS, &fields));
    let mut output = Vec::new();
    assert_eq!(
        kinds(&signed.rewrite(&contents(&change), &mut output).unwrap()),
        [WarningKind::SignatureRemoved]
    );
    assert_eq!(output, rewritten(&open(&plain), &change));

    let followed = open(&[&plain[..], &[7; 64]].concat());
    assert_fails(
        followed.rewrite(&contents(&change), io::sink()),
        ErrorKind::Unsupported,
        "follows its pack",
    );
}

#[test]
fn a_pack_is_found_by_its_trailer_if_the_section_is_stale_or_absent() {
    let plain = bytes("godot3.exe");
    for file in
        [patched(plain.clone(), PE_SECTION.0, &[8, 0]), patched(plain.clone(), PE_SECTION.0 - 16, b"abc")]
    {
        check_replacing("", &open(&file), files(&[("notes.txt", &noise(99))]));
    }
}

#[test]
fn a_map_moves_no_other_lump_and_keeps_its_methods() {
    for (name, field, method, stays) in [("stored.bsp", 648, 0, true), ("lzma-l4d2.bsp", 652, 14, false)] {
        let input = bytes(name);
        let output = rewritten(&open(&input), &files(&[(WALL, &noise(5000))]));
        let start = u32_at(&output, field);
        let length = u32_at(&output, field + 4);
        assert_eq!(start, if stays { u32_at(&input, field) } else { input.len() });
        assert_eq!(output[..start], patched(input, field, &output[field..][..8])[..start]);
        assert_eq!(output.len(), (start + length).next_multiple_of(4));
        assert!(output[..start + length - 26].ends_with(b"XZP1 0"));
        let central = find_last(&output, WALL.as_bytes()) - 46;
        assert_eq!(output[central + 8..][..4], [0, 0, method, 0]);
    }
}

#[test]
fn a_psarc_keeps_its_header_hashes_codec_and_other_blocks() {
    for (name, magic) in
        [("zlib.psarc", &b"\x78\xDA"[..]), ("lzma.psarc", b"\x5D\0"), ("xz.psarc", b"\xFD7zXZ")]
    {
        let input = bytes(name);
        let new = [&noise(1024)[..], &[0; 1024], &noise(5)].concat();
        let output = rewritten(&open(&input), &files(&[(WALL, &new)]));
        // The file had three blocks before too, so the directory keeps its size.
        assert_eq!(output[..62 + 16], input[..62 + 16]);
        let sizes = &output[32 + 5 * 30 + 2..][..6];
        assert_eq!([&sizes[..2], &sizes[4..]], [[0, 0], [0, 5]], "raw blocks");
        assert!(output[find(&output, &new[..1024]) + 1024..].starts_with(magic), "{name}");
        assert!(output.ends_with(&input[input.len() - 1100 - 19..]));
    }
}

#[test]
fn a_wrapper_keeps_its_header_and_what_follows_it() {
    for (name, header_size) in [("wall.txt.gz", 10 + "stored name.txt\0".len()), ("wall.dat", 2)] {
        let input = [&bytes(name)[..], b"footer"].concat();
        let output = check_replacing("", &open(&input), files(&[("data", b"new")]));
        assert_eq!(output[..header_size], input[..header_size]);
        assert!(output.ends_with(b"footer"));
    }
}

#[test]
fn a_rewrite_that_cannot_be_done_writes_nothing() {
    let pck = bytes("godot3.pck");
    let mut output = Vec::new();
    let mut attempt =
        |file: &[u8], list: &[(&str, &[u8])]| open(file).rewrite(&contents(&files(list)), &mut output);
    assert_fails(attempt(&pck, &[("new.txt", b"")]), ErrorKind::Request, "no entry new.txt");
    assert_fails(
        attempt(&pck[..pck.len() - 100], &[("notes.txt", b"")]),
        ErrorKind::Truncated,
        "past the end",
    );
    assert_fails(
        attempt(&bytes("stored.bsp"), &[(WALL, b""), (&WALL.to_uppercase(), b"")]),
        ErrorKind::Request,
        "same entry",
    );
    assert!(output.is_empty());
}

#[test]
fn a_patch_has_the_format_and_the_names_of_its_pack() {
    for (name, has_prefix) in [("godot3.exe", true), ("format2.pck", true), ("format3.pck", false)] {
        let input = bytes(name);
        let mut patch = Vec::new();
        let archive = open(&input);
        let changes = files(&[(paths(&archive)[0], b"painted"), ("new/file.txt", b"added")]);
        archive.write_patch(&contents(&changes), &mut patch).unwrap();
        assert_eq!(patch[..20], input[find(&input, b"GDPC")..][..20]);
        assert_eq!(patch[..find(&patch, b"new/file.txt")].ends_with(b"res://"), has_prefix, "{name}");
        assert_eq!(read_all(&open(&patch)).unwrap(), changes);
    }
}

#[test]
fn a_patch_of_every_file_is_the_pack_that_its_description_gives() {
    let input = bytes("format3.pck");
    let mut patch = Vec::new();
    let archive = open(&input);
    archive.write_patch(&contents(&read_all(&archive).unwrap()), &mut patch).unwrap();
    assert_eq!((&patch[..112], patch.len()), (&input[..112], input.len()));
    patch.clear();
    archive.write_patch(&Contents::new(), &mut patch).unwrap();
    assert_eq!(patch[112..], [0; 4]);
}

#[test]
fn replacing_an_empty_entry_with_nothing_mends_its_checksum() {
    // RFC 1321 gives this as the start of the MD5 of no bytes.
    const EMPTY_MD5: [u8; 4] = [0xD4, 0x1D, 0x8C, 0xD9];
    let (name, archive) = rewritable().into_iter().find(|(name, _)| name.ends_with(".pck")).unwrap();
    let empty = files(&[(paths(&archive)[0], b"")]);
    let mut patch = Vec::new();
    archive.write_patch(&contents(&empty), &mut patch).unwrap();
    let place = find(&patch, &EMPTY_MD5);
    let damaged = open(&patched(patch, place, &[1]));
    assert_fails(read_all(&damaged), ErrorKind::Invalid, "MD5");
    assert_eq!(read_all(&open(&rewritten(&damaged, &empty))).unwrap(), empty, "{name}");
}

#[test]
fn a_psarc_with_a_file_inside_its_directory_is_not_rewritten() {
    // The header takes 32 bytes. A record takes 30, and ends with the five of its offset.
    let input = bytes("zlib.psarc");
    let damaged = (1..=open(&input).entries().len())
        .fold(input, |bytes, record| patched(bytes, 32 + 30 * record + 25, &[0; 5]));
    let result = open(&damaged).rewrite(&contents(&files(&[(WALL, b"new")])), io::sink());
    assert_fails(result, ErrorKind::Invalid, "inside the directory");
}

/// A PSARC of one block a file. `a` is a compressed block from the testdata, and `b` and `c` are raw.
fn psarc_with_raw_files_at(offsets: [usize; 2]) -> Vec<u8> {
    let wall = open(&bytes("wall.dat")).entry(0).unwrap().size() as usize;
    let members = [
        (160, 5, b"a\nb\nc".to_vec()),
        (165, wall, bytes("wall.dat")),
        (offsets[0], 300, vec![b'b'; 300]),
        (offsets[1], 200, vec![b'c'; 200]),
    ];
    let mut file = b"PSAR\0\x01\0\x04zlib".to_vec();
    file.extend([160_u32, 30, 4, 1 << 16, 0].map(u32::to_be_bytes).concat());
    for (block, (offset, size, _)) in members.iter().enumerate() {
        file.extend([0; 16]);
        file.extend((block as u32).to_be_bytes());
        file.extend(&(*size as u64).to_be_bytes()[3..]);
        file.extend(&(*offset as u64).to_be_bytes()[3..]);
    }
    file.extend(members.iter().flat_map(|(.., stored)| (stored.len() as u16).to_be_bytes()));
    for (offset, _, stored) in members {
        file.resize(offset, 0);
        file.extend(stored);
    }
    file
}

#[test]
fn a_raw_file_of_a_psarc_stays_raw_and_aligned() {
    let input = psarc_with_raw_files_at([8192, 10_240]);
    let archive = open(&input);
    for (size, expected) in [(1, [8192, 10_240]), (9000, [16_384, 18_432]), (70_000, [73_728, 75_776])] {
        let output = check_replacing("", &archive, files(&[("a", &noise(size))]));
        assert_eq!([find(&output, &[b'b'; 300]), find(&output, &[b'c'; 200])], expected);
    }
    let output = check_replacing("", &archive, files(&[("b", &[b'B'; 3000])]));
    assert_eq!([find(&output, &[b'B'; 3000]), find(&output, &[b'c'; 200])], [8192, 12_288]);
}

#[test]
fn a_pakfile_that_shrinks_stays_in_its_place() {
    const PAKFILE_FIELD: usize = 652;
    let input = bytes("lzma-l4d2.bsp");
    let start = u32_at(&input, PAKFILE_FIELD);
    let old_end = start + u32_at(&input, PAKFILE_FIELD + 4);
    assert!(find(&input, b"worldspawn") > old_end, "another lump follows the pakfile");
    let output = check_replacing("", &open(&input), files(&[(NOISE, b"small")]));
    assert_eq!(u32_at(&output, PAKFILE_FIELD), start);
    assert_eq!(output[old_end..], input[old_end..]);
}

#[test]
fn a_vpk_with_parts_becomes_one_file() {
    let archive = Archive::open(path("sourcepp-v1_dir.vpk")).unwrap();
    let mut output = Vec::new();
    let warnings = archive.rewrite(&Contents::new(), &mut output).unwrap();
    assert_eq!(kinds(&warnings), [WarningKind::GameMayRefuse]);
    assert!(open(&output).part_names().is_empty());
    assert_eq!(read_all(&open(&output)).unwrap(), read_all(&archive).unwrap());

    let without_parts = open(&bytes("sourcepp-v1_dir.vpk"));
    assert_fails(without_parts.rewrite(&Contents::new(), io::sink()), ErrorKind::Truncated, "is missing");
}

#[test]
fn a_vpk_keeps_names_that_a_new_one_would_change() {
    let input = renamed(bytes("pypi.vpk"), "noise", b"N\xEA\\SE");
    let output = check_replacing("", &open(&input), files(&[("materials/N%EA%5CSE.bin", b"new")]));
    assert_eq!(find(&output, b"N\xEA\\SE"), find(&input, b"N\xEA\\SE"));
}

#[test]
fn an_addon_keeps_its_title_description_and_author() {
    let info = AddonInfo::new("Skins").with_description("Red").with_author("Someone");
    let input = build(&Builder::gma(info.clone()), &files(&[("lua/a.lua", b"1"), ("lua/b.lua", b"2")]));
    let header_size = find(&input, b"Skins\0Red\0Someone\0") + 18;
    let input = patched(input, 13, b"the time");
    let output = check_replacing("", &open(&input), files(&[("lua/a.lua", b"longer")]));
    assert_eq!(open(&output).addon_info(), Some(&info));
    assert_eq!(output[..header_size], input[..header_size]);
    let (body, crc) = output.split_at(output.len() - 4);
    assert_eq!(crc, crc32fast::hash(body).to_le_bytes());
}

#[test]
fn a_zip_keeps_its_comment_and_its_methods() {
    for (name, method) in [("deflate.zip", 8), ("streamed.zip", 0), ("zip64.zip", 8)] {
        let plain = bytes(name);
        let input = [&plain[..find_last(&plain, b"PK\x05\x06") + 20], b"\x05\0hello"].concat();
        let output = check_replacing(name, &open(&input), files(&[(WALL, &b"long ".repeat(999))]));
        assert!(output.ends_with(b"\x05\0hello"), "{name}");
        assert_eq!(output[find_last(&output, WALL.as_bytes()) - 46 + 10], method, "{name}");
    }
}
