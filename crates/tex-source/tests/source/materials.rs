//! What a material does with its textures.

use tex_source::Alpha::{Cutout, Mask, Opacity, Unused};
use tex_source::{Alpha, Conflict, Content, ErrorKind, Material, texture_path};

use crate::support::*;

/// The role of `key`'s texture in a material of `shader` that also has `others`.
fn role(shader: &str, key: &str, others: &str) -> (Content, Alpha, bool) {
    let text = format!("{shader} {{ {key} it {others} }}");
    let material = Material::parse(text.as_bytes()).unwrap();
    let texture =
        material.textures().into_iter().find(|texture| texture.path() == "materials/it.vtf").unwrap();
    (texture.content(), texture.alpha(), texture.sets_size())
}

#[test]
fn every_branch_is_listed_and_a_pc_takes_its_own() {
    let file = bytes("crate.vmt");
    let material = Material::parse(&file).unwrap().into_owned();
    let textures = material.textures();
    let mut found: Vec<_> = textures.iter().map(|one| (one.path(), one.key(), one.content())).collect();
    found.sort_by_key(|&(path, ..)| path);
    assert_eq!(
        found,
        [
            ("materials/detail/grain.vtf", "$detail", Content::Data),
            ("materials/models/props/crate.vtf", "$basetexture", Content::Color),
            ("materials/models/props/crate_low.vtf", "$basetexture", Content::Color),
            ("materials/models/props/crate_normal.vtf", "$bumpmap", Content::Normal),
            ("materials/models/props/sticker.vtf", "$stickertexture", Content::Unknown),
            ("materials/models/warp.vtf", "$lightwarptexture", Content::Lookup),
            ("materials/models/warp_console.vtf", "$lightwarptexture", Content::Lookup),
        ]
    );
    assert_eq!(material.materials(), ["materials/models/props/crate_dx8.vmt"]);
    assert_eq!(material.get("$BASETEXTURE"), Some(r"Models\Props\Crate"));
    assert_eq!(material.get("$lightwarptexture"), Some("models/warp"));
    assert_eq!(material.get("$detail"), None);
    assert_eq!(material.conflicts(), []);
    assert_eq!(material.warnings(), []);
}

#[test]
fn a_pc_takes_these_overrides() {
    let value = |keys: String| {
        let text = format!("Water {{ $a plain {keys} }}");
        let material = Material::parse(text.as_bytes()).unwrap();
        assert_eq!(material.parameters(), [("$a", material.get("$a").unwrap())]);
        material.get("$a").unwrap().to_owned()
    };
    for block in [">=DX90", ">=dx90_20b", "dx9", "hdr", "GPU>=1", "Water_DX90", "water_hdr_dx9"] {
        assert_eq!(value(format!("{block} {{ $a new }}")), "new", "{block}");
    }
    for block in ["<dx90", "ldr", "360", "GPU<2", "Water_DX60", "Refract_DX90", "Proxies", "hdr [$X360]"] {
        assert_eq!(value(format!("{block} {{ $a new }}")), "plain", "{block}");
    }
    for (prefix, expected) in [("srgb", "new"), ("!360", "new"), ("!srgb_pc", "plain"), ("SonyPS3", "plain")]
    {
        assert_eq!(value(format!("{prefix}?$a new")), expected, "{prefix}");
    }
}

#[test]
fn keys_decide_the_use_of_alpha() {
    let cases = [
        ("$basetexture", "", Unused),
        ("$basetexture", "$translucent 1", Opacity),
        ("$basetexture", "$translucent 0 $translucent 1", Unused),
        ("$basetexture", "$translucent \" 1.0;\"", Opacity),
        ("$basetexture", "$vertexalpha 1", Opacity),
        ("$basetexture", "$alpha .5", Opacity),
        ("$basetexture", "$alpha 1", Unused),
        ("$basetexture", "$distancealpha 1 $alphatest 1", Opacity),
        ("$basetexture", "$alphatest 1", Cutout { threshold: None }),
        ("$basetexture", "$alphatest 1 $alphatestreference 0", Cutout { threshold: None }),
        ("$basetexture", "$alphatest 1 $alphatestreference .25", Cutout { threshold: Some(0.25) }),
        ("$basetexture", "$alphatest 1 $selfillum 1", Mask),
        ("$basetexture", "$selfillum 1 $selfillummask m", Unused),
        ("$basetexture", "$translucent 1 $basealphaenvmapmask 1", Mask),
        ("$basetexture", "$translucent 1 $blendtintbybasealpha 1", Mask),
        ("$basetexture", "$phong 1 $envmap env_cubemap", Mask),
        ("$basetexture", "$phong 1 $envmap env_cubemap $normalmapalphaenvmapmask 1", Unused),
        ("$basetexture", "$phong 1 $basemapalphaphongmask 1", Mask),
        ("$basetexture", "$detail d $detailblendmode 4", Mask),
        ("$basetexture", "<dx90 { $translucent 1 }", Opacity),
        ("$basetexture", "$translucent 1 >=dx90 { $translucent 0 }", Opacity),
        ("$basetexture", "360?$selfillum 1", Mask),
        ("$bumpmap", "", Unused),
        ("$bumpmap", "$phong 1", Mask),
        ("$bumpmap", "$phong 1 $basemapalphaphongmask 1", Unused),
        ("$bumpmap", "$normalmapalphaenvmapmask 1", Mask),
        ("$phongexponenttexture", "$rimmask 1", Mask),
        ("$envmapmask", "", Unused),
        ("$envmapmask", "$selfillum_envmapmask_alpha 1", Mask),
        ("$detail", "$detailblendmode 2", Opacity),
        ("$detail", "$detailblendmode 7", Mask),
        ("$detail", "$distancealpha 1 $distancealphafromdetail 1", Opacity),
        ("$other", "", Alpha::Unknown),
    ];
    for (key, others, expected) in cases {
        assert_eq!(role("vertexlitgeneric", key, others).1, expected, "{key} with {others}");
    }
    assert_eq!(role("Refract", "$basetexture", "$translucent 1").1, Alpha::Unknown);
}

#[test]
fn keys_decide_the_content() {
    let cases = [
        ("$bumpmap", "$ssbump 1", Content::SelfShadowedBump),
        ("$bumpmap", "<dx90 { $ssbump 1 }", Content::Normal),
        ("$detail", "$detailblendmode 1", Content::Color),
        ("$detail", "$detailblendmode 10", Content::SelfShadowedBump),
        ("$envmap", "", Content::Cube),
        ("$hdrbasetexture", "", Content::Light),
        ("$HDRCompressedTexture", "", Content::CompressedLight),
    ];
    for (key, others, expected) in cases {
        assert_eq!(role("LightmappedGeneric", key, others).0, expected, "{key} with {others}");
    }
}

#[test]
fn brushes_sprites_and_tables_take_a_size() {
    for shader in ["LightmappedGeneric", "WorldVertexTransition", "SDK_LightmappedGeneric", "sprite"] {
        assert!(role(shader, "$basetexture", "").2, "{shader}");
        assert!(!role(shader, "$bumpmap", "").2, "{shader}");
    }
    for shader in ["VertexLitGeneric", "UnlitGeneric", "SpriteCard"] {
        assert!(!role(shader, "$basetexture", "").2, "{shader}");
        assert!(role(shader, "$lightwarptexture", "").2, "{shader}");
    }
}

#[test]
fn values_that_are_no_files_are_left_out() {
    let text = br#"Water { $refracttexture _rt_WaterRefraction $envmap Env_Cubemap $bumpmap "" $a -.5
        $b "{1 2 3}" $c $a $d "center .5 .5 scale 2 2" $e false $surfaceprop water $bottommaterial w }"#;
    assert_eq!(Material::parse(text).unwrap().textures(), []);
}

#[test]
fn paths_are_normalised_and_stay_below_the_top() {
    assert_eq!(texture_path(r"models\\Boards\/pcb1.vtf"), "materials/models/boards/pcb1.vtf");
    assert_eq!(texture_path("./a/../sky.hdr"), "materials/sky.hdr.vtf");
    assert_eq!(texture_path("../../../a"), "a.vtf");
}

#[test]
fn conflicts_are_found() {
    let cases = [
        ("$alphatest 1 $selfillum 1", Some(Conflict::AlphaTestOff { by: "$selfillum" })),
        (
            "$translucent 1 $blendtintbybasealpha 1",
            Some(Conflict::OpacityOff { by: "$blendtintbybasealpha" }),
        ),
        ("$envmap e $bumpmap b $envmapmask m", Some(Conflict::ReflectionOff { by: "$envmapmask" })),
        ("$envmap e $bumpmap b $envmapmask m $phong 1", None),
        ("$a 1 $A 2 $a 3", Some(Conflict::RepeatedKey { key: "$a".into() })),
        ("$a 1 $a 1 hdr { $a 2 }", None),
    ];
    for (keys, expected) in cases {
        let text = format!("VertexLitGeneric {{ {keys} }}");
        assert_eq!(Material::parse(text.as_bytes()).unwrap().conflicts(), expected.as_slice(), "{keys}");
    }
}

#[test]
fn branches_are_limited() {
    let text =
        |count| format!("a {{ {} }}", (0..count).map(|n| format!("c{n}?$detail d ")).collect::<String>());
    assert_eq!(Material::parse(text(64).as_bytes()).unwrap().textures().len(), 64);
    assert_refused(Material::parse(text(65).as_bytes()), ErrorKind::Limit, "more than 64");
}
