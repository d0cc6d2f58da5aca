use super::*;

#[test]
fn import_names_come_apart_at_the_last_hash() {
    let hash = "487276ed1e3a0c39cad0279d744ee560";
    let cases = [
        ("icon.png", "stex", None),
        ("my art-v1.2.png", "s3tc.STEX", Some("s3tc")),
        ("a.png-00000000000000000000000000000000.png", "astc-low.ctexarray", Some("astc-low")),
    ];
    for (source, ending, variant) in cases {
        let file_name = format!("{source}-{hash}.{ending}");
        let name = ImportName::parse(&file_name).unwrap();
        assert_eq!((name.source(), name.hash(), name.variant()), (source, hash, variant));
    }
    for other in [
        "icon.stex".into(),
        format!("a-{hash}.md5"),
        format!("a-{}.stex", &hash[1..]),
        format!("..-{hash}.stex"),
    ] {
        assert_eq!(ImportName::parse(&other), None, "{other}");
    }
}

#[test]
fn extensions_name_an_engine_and_a_kind() {
    assert_eq!(Kind::from_extension("TEX3D"), Some((Generation::Godot3, Kind::Volume)));
    assert_eq!(Kind::CubeArray.extension(Generation::Godot4), Some("ccubearray"));
    assert_eq!((Kind::Cube.extension(Generation::Godot3), Kind::from_extension("png")), (None, None));
}

#[test]
fn the_engines_number_their_formats_differently() {
    let names = |generation| [7, 25, 34].map(|code| formats(generation)[code].name());
    assert_eq!(names(Generation::Godot3), ["RGBA5551", "PVRTC2", "ETC2_RGB8"]);
    assert_eq!(names(Generation::Godot4), ["RGB565", "ETC", "DXT5_RA_AS_RG"]);
    for (generation, writable) in [(Generation::Godot3, 37), (Generation::Godot4, 45)] {
        assert!(formats(generation).iter().zip(0..).all(|(format, code)| format.code() == code));
        assert_eq!(formats(generation).iter().filter(|format| format.is_writable()).count(), writable);
    }
}
