//! What a map uses.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use tex_source::{ErrorKind, Map};

use crate::support::*;

#[test]
fn plain_and_compressed_lumps_are_read() {
    for name in ["yard.bsp", "yard-lzma.bsp"] {
        let map = Map::parse(&bytes(name)).unwrap();
        assert_eq!(
            map.materials(),
            ["materials/brick/wall01.vmt", "materials/maps/yard/metal/plate_0_64_-128.vmt"]
        );
        assert_eq!(map.sky_name(), Some("Dusk_01"));
        assert_eq!(map.sky_materials().len(), 6);
        assert_eq!(map.sky_materials()[4], "materials/skybox/dusk_01up.vmt");
        assert_eq!(map.static_prop_models(), ["models/props/crate.mdl", "models/tree.mdl"]);
    }
}

#[test]
fn the_other_layouts_of_the_table_are_read() {
    let expected = Map::parse(&bytes("yard.bsp")).unwrap();
    let mut version_21 = with_field("yard.bsp", 4, 21);
    assert_eq!(Map::parse(&version_21).unwrap(), expected);
    version_21[8..1032].chunks_mut(16).for_each(|row| row[..12].rotate_right(4));
    assert_eq!(Map::parse(&version_21).unwrap(), expected);

    let mut version_27 = with_field("yard.bsp", 4, 27);
    version_27[8..1036].rotate_right(4);
    assert_eq!(Map::parse(&version_27).unwrap(), expected);
}

#[test]
fn a_map_of_empty_lumps_uses_nothing() {
    let mut file = bytes("yard.bsp");
    file[8..].fill(0);
    let map = Map::parse(&file).unwrap();
    assert!(
        map.materials().is_empty() && map.sky_materials().is_empty() && map.static_prop_models().is_empty()
    );
}

struct CountingReader {
    file: Cursor<Vec<u8>>,
    bytes_read: usize,
}

impl Read for CountingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|length| self.bytes_read += length)
    }
}

impl Seek for CountingReader {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

#[test]
fn the_rest_of_a_large_map_is_not_read() {
    let mut file = bytes("yard.bsp");
    file.resize(1 << 20, 0);
    let mut reader = CountingReader { file: Cursor::new(file), bytes_read: 0 };
    assert_eq!(Map::read(&mut reader).unwrap().materials().len(), 2);
    assert!(reader.bytes_read < 2000, "{}", reader.bytes_read);
}

#[test]
fn faults_name_their_cause() {
    const FIRST_LUMP: usize = 1036;
    let cases = [
        ("yard.bsp", 0, 30, ErrorKind::NotThisFormat, "VBSP"),
        ("yard.bsp", 0, u32::from_be_bytes(*b"VBSP"), ErrorKind::Unsupported, "console"),
        ("yard.bsp", 12, u32::MAX, ErrorKind::Truncated, "entities: 4294967295 bytes at offset 1036"),
        ("yard.bsp", 20, 1, ErrorKind::Invalid, "not LZMA"),
        ("yard-lzma.bsp", FIRST_LUMP + 4, u32::MAX, ErrorKind::Limit, "unpacked bytes"),
        ("yard-lzma.bsp", FIRST_LUMP + 4, 1 << 20, ErrorKind::Invalid, "damaged"),
        ("yard-lzma.bsp", FIRST_LUMP + 8, 20, ErrorKind::Invalid, "damaged"),
    ];
    for (name, offset, value, kind, words) in cases {
        assert_refused(Map::parse(&with_field(name, offset, value)), kind, words);
    }
}
