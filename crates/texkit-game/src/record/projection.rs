//! How a picture that comes back shows its texture.

use texkit::View;
use texkit::paint::{AlphaRole, Part, Picture, Plane, Projection, Role};

use super::line::Extracted;
use crate::report::Result;

/// The projection through which `picture` is taken back to `part`: that of its `line` in the record, or else the one
/// that `extract` would use under the view that is `asked` for.
pub fn projection_of(
    picture: &Picture<'_>,
    part: Part,
    is_mask: bool,
    asked: View,
    line: Option<&Extracted>,
    role: Option<&Role>,
) -> Result<Projection> {
    let plain = Projection::new(part.clone()).with_view(asked);
    let projection = match (line, role) {
        // An 8-bit picture beside the EXR that was extracted is under the sRGB curve, as any other is.
        (Some(line), Some(role)) if line.kind().has_floats() && !picture.kind_for(role).has_floats() => {
            line.projection(part).for_role(role, picture.kind_for(role))
        }
        (Some(line), _) => line.projection(part),
        (None, _) if is_mask => plain.for_mask(),
        // A picture with alpha of its own is not the grey picture of a single channel.
        (None, Some(role)) if picture.has_alpha()? => {
            plain.for_role(role, picture.kind_for(role)).with_channels(None)
        }
        (None, Some(role)) => plain.for_role(role, picture.kind_for(role)),
        (None, None) => plain,
    };
    // Where alpha is a mask, an opaque picture is of the colour alone.
    let is_for_color = role.is_some_and(|role| role.alpha() == AlphaRole::Mask)
        && projection.plane() == Plane::All
        && projection.channels().is_none();
    Ok(if is_for_color { projection.with_plane(Plane::Color) } else { projection })
}
