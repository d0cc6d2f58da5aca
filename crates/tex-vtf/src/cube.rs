//! How the Source engine lays cubes and skies out in its world.

use tex_core::CubeAxes;

/// How the faces of an environment map lie in the world.
pub const CUBE_AXES: CubeAxes = CubeAxes::ZUp;

/// What the names of a sky's six textures end in, in the order of [`CubeAxes::Skybox`].
pub const SKYBOX_SIDES: [&str; 6] = ["rt", "lf", "up", "dn", "bk", "ft"];

/// From 7.1 to 7.4, a sphere map follows the six faces.
pub(crate) const SPHERE_MAP_FACE: u32 = 6;
