//! Taking back what was shown changes nothing.

use texkit::paint::{Encoding, Evidence, FileKind, Part, Plane, Projection, Remarks, Traits, apply};
use texkit::picture::Kind;
use texkit::*;

use crate::support::*;

fn projections(file: &TextureFile, part: &Part) -> Vec<(String, Projection, FileKind)> {
    let plain = Projection::new(part.clone());
    let views = [
        View::new(),
        View::new().with_alpha_dropped(true),
        View::new().with_exposure(-1.5),
        View::new().with_signed_shifted(true),
        View::new().with_signed_shifted(true).with_z_rebuilt(true),
        View::new().with_color_straightened(true),
        View::new().with_integer_hdr(true),
    ];
    let mut all: Vec<_> =
        views.map(|view| (format!("{view:?}"), plain.clone().with_view(view), FileKind::default())).into();
    let others = [
        ("channels", plain.clone().with_channels("a,1-g,r,1".parse::<ChannelMap>().unwrap())),
        ("colour", plain.clone().with_plane(Plane::Color)),
        ("mask", plain.clone().for_mask()),
        ("compressed HDR", plain.clone().with_compressed_hdr(true)),
    ];
    all.extend(others.map(|(name, projection)| (name.into(), projection, FileKind::default())));
    let role = Evidence::default().role(Traits::of_texture(file.container(), file.textures()[0]), || None);
    for kind in [Kind::Png, Kind::Exr, Kind::Jpeg].map(FileKind::Picture) {
        all.push((format!("the role in {kind:?}"), plain.clone().for_role(&role, kind), kind));
    }
    all
}

#[test]
fn taking_back_what_was_shown_changes_nothing() {
    let mut checked = 0;
    let mut faults = Vec::new();
    for container in Container::all() {
        let flat = (Texture::from(art(16, 16)), Part::default());
        let cube = (
            Texture::cube((0..6).map(|_| art(8, 8))).unwrap(),
            Part::Cube(Index::default(), CubeLayout::Cross),
        );
        let frames = (Texture::layers([art(8, 8), art(8, 8)]).unwrap(), Part::Frames(Index::default()));
        for (number, format) in writable(container).enumerate() {
            // The parts are cut out by code that all formats share.
            let shapes = if number % 8 == 0 { vec![&flat, &cube, &frames] } else { vec![&flat] };
            for (texture, part) in shapes {
                let Ok(file) = build(container, texture, &fast().with_format_name(format.to_string())) else {
                    continue;
                };
                for (name, projection, kind) in projections(&file, part) {
                    if matches!(part, Part::Frames(_)) && kind != FileKind::default() {
                        continue;
                    }
                    let projection = projection.for_texture(Some(container), file.format().pixel_format());
                    let picture = projection.show(&file).unwrap().as_saved(kind, Limits::default()).unwrap();
                    let paint = projection
                        .for_kind(kind)
                        .saved_as(kind)
                        .take_back(&file, picture, &Encoding::default())
                        .unwrap();
                    let mut edited = file.clone();
                    apply(&mut edited, &[paint], &Encoding::default(), &mut Remarks::default()).unwrap();
                    faults.extend(
                        (edited.as_bytes() != file.as_bytes())
                            .then(|| format!("{container} {format} {part:?} {name}")),
                    );
                    checked += 1;
                }
            }
        }
    }
    assert!(faults.is_empty(), "{} of {checked}:\n{}", faults.len(), faults.join("\n"));
    assert!(checked > 4000, "{checked}");
}
