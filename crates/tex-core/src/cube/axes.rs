//! Which way each face of a cube looks.
//!
//! Directions are given as (right, up, forward), as a viewer inside the cube who faces the panorama's centre has them.

/// A direction of any length.
pub(super) type Direction = [f32; 3];

/// How the six faces of a cube lie in the world.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CubeAxes {
    /// Direct3D's faces, with +Y up and a panorama's centre in +Z.
    #[default]
    YUp,
    /// Direct3D's faces, in a right-handed world with +Z up. A panorama's centre is in +Y, and +X is to its right.
    ZUp,
    /// The mirror image of [`Self::ZUp`], with a panorama's centre in +X and +Y to its right.
    ZUpLeftHanded,
    /// Six pictures as a viewer inside sees them: right, left, up, down, front and back. A panorama's centre is in
    /// the front. The sides are upright, and the bottom edge of up and the top edge of down meet the right side.
    Skybox,
}

/// The directions of a face's centre, of its rows and of its columns.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    center: Direction,
    rightwards: Direction,
    downwards: Direction,
}

const fn frame(center: Direction, rightwards: Direction, downwards: Direction) -> Frame {
    Frame { center, rightwards, downwards }
}

const X: Direction = [1.0, 0.0, 0.0];
const Y: Direction = [0.0, 1.0, 0.0];
const Z: Direction = [0.0, 0.0, 1.0];

const fn minus([x, y, z]: Direction) -> Direction {
    [-x, -y, -z]
}

/// The table of Direct3D's and Vulkan's specifications.
const DIRECT3D: [Frame; 6] = [
    frame(X, minus(Z), minus(Y)),
    frame(minus(X), Z, minus(Y)),
    frame(Y, X, Z),
    frame(minus(Y), X, minus(Z)),
    frame(Z, X, minus(Y)),
    frame(minus(Z), minus(X), minus(Y)),
];

impl CubeAxes {
    pub(super) fn frames(self) -> [Frame; 6] {
        let [right, left, _, _, forward, back] = DIRECT3D;
        let turned = |turn: fn(Direction) -> Direction| {
            DIRECT3D.map(|own| frame(turn(own.center), turn(own.rightwards), turn(own.downwards)))
        };
        match self {
            Self::YUp => DIRECT3D,
            Self::ZUp => turned(|[x, y, z]| [x, z, y]),
            Self::ZUpLeftHanded => turned(|[x, y, z]| [y, z, x]),
            Self::Skybox => {
                [right, left, frame(Y, minus(Z), X), frame(minus(Y), minus(Z), minus(X)), forward, back]
            }
        }
    }
}

impl Frame {
    /// The direction of a place on the face, which runs from -1 to 1 both ways.
    pub fn direction(self, [across, down]: [f32; 2]) -> Direction {
        std::array::from_fn(|axis| {
            self.center[axis] + across * self.rightwards[axis] + down * self.downwards[axis]
        })
    }
}

/// The face that `direction` meets, and the place on it.
pub(super) fn locate(frames: &[Frame; 6], direction: Direction) -> (usize, [f32; 2]) {
    let along = |axis: Direction| axis[0] * direction[0] + axis[1] * direction[1] + axis[2] * direction[2];
    let face =
        (1..6).fold(
            0,
            |best, face| if along(frames[face].center) > along(frames[best].center) { face } else { best },
        );
    let Frame { center, rightwards, downwards } = frames[face];
    (face, [rightwards, downwards].map(|axis| along(axis) / along(center)))
}

/// The place of pixel `at` of `side`, from -1 to 1. It may lie outside.
pub(super) fn place_of(at: f32, side: u32) -> f32 {
    (at + 0.5) * 2.0 / side as f32 - 1.0
}

/// The inverse of [`place_of`].
pub(super) fn pixel_at(place: f32, side: u32) -> f32 {
    (place + 1.0) * side as f32 / 2.0 - 0.5
}

/// The pixel that holds `place`.
pub(super) fn nearest_pixel(place: [f32; 2], side: u32) -> (u32, u32) {
    let [x, y] = place.map(|place| (pixel_at(place, side).round() as u32).min(side - 1));
    (x, y)
}
