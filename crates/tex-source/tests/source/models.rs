//! The materials of a model.

use tex_source::{ErrorKind, Model};

use crate::support::*;

#[test]
fn each_material_is_sought_in_each_folder() {
    let model = Model::parse(&bytes("crate.mdl")).unwrap();
    assert!(model.materials().map(|material| material.name()).eq(["Crate", "shared/Metal"]));
    assert_eq!(
        model.materials().flat_map(|material| material.candidates()).collect::<Vec<_>>(),
        [
            "materials/models/props/crate.vmt",
            "materials/models/common/crate.vmt",
            "materials/crate.vmt",
            "materials/models/props/shared/metal.vmt",
            "materials/models/common/shared/metal.vmt",
            "materials/shared/metal.vmt",
        ]
    );
}

#[test]
fn faults_name_their_cause() {
    let cases = [
        (0, 0, ErrorKind::NotThisFormat, "IDST"),
        (0, u32::from_be_bytes(*b"IDST"), ErrorKind::Unsupported, "console"),
        (4, 10, ErrorKind::Unsupported, "version 10"),
        (204, u32::MAX, ErrorKind::Limit, "4294967295 materials"),
        (208, 9000, ErrorKind::Truncated, "table of materials at offset 9000"),
        (212, 257, ErrorKind::Limit, "257 folders"),
        (408, 1 << 31, ErrorKind::Truncated, "a material's name"),
    ];
    for (offset, value, kind, words) in cases {
        assert_refused(Model::parse(&with_field("crate.mdl", offset, value)), kind, words);
    }
}
