//! The files of `testdata`, against the pictures that their writers decode them to, and against snapshots.

use std::fmt::Write;
use std::fs;

use texkit::*;

use crate::support::*;

#[test]
fn every_file_decodes_as_its_case_says() {
    let folder = workspace().join("testdata");
    let mut listed = Vec::new();
    for line in fs::read_to_string(folder.join("cases.jsonl")).unwrap().lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let name = case["file"].as_str().unwrap();
        let file = TextureFile::parse(fs::read(folder.join(name)).unwrap()).unwrap();
        for expect in case["expect"].as_array().unwrap() {
            let number = |key: &str| expect[key].as_u64().unwrap_or(0) as u32;
            let index = mip(number("mip")).with_texture(number("texture")).with_layer(number("layer"));
            let surface = file.surface(index.with_face(number("face")).with_slice(number("slice"))).unwrap();
            let expected =
                Surface::try_from(image::open(folder.join(expect["png"].as_str().unwrap())).unwrap())
                    .unwrap();
            let largest = Difference::between(&surface, &expected).unwrap().largest();
            assert!(largest <= number("tolerance").into(), "{name} {expect} is off by {largest}");
        }
        listed.push(name.to_string());
    }
    listed.sort();
    assert_eq!(listed, testdata().into_iter().map(|(name, _)| name).collect::<Vec<_>>());
}

/// FNV-1a, which unlike the standard library's hashers never changes.
fn hash(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0xCBF2_9CE4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}

#[test]
fn structure_and_pixels() {
    let mut listing = String::new();
    for (name, bytes) in testdata() {
        let file = TextureFile::parse(&bytes).unwrap();
        writeln!(listing, "{name}: {}", file.container()).unwrap();
        for (info, number) in file.textures().iter().zip(0..) {
            let surfaces = file.texture(number).unwrap().into_surfaces();
            let decoded: Vec<_> =
                surfaces.iter().flat_map(|surface| surface.decode_rgba8().unwrap().into_samples()).collect();
            writeln!(listing, "  {}, {}, pixels {:016x}", info.shape(), info.format(), hash(&decoded))
                .unwrap();
        }
        file.metadata().iter().for_each(|(key, value)| writeln!(listing, "  {key}: {value:?}").unwrap());
    }
    insta::assert_snapshot!(listing);
}
