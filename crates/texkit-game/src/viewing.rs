//! Which parts of a job's view hold for one of its inputs.

use texkit::{ChannelMap, Container, Surface, View, Warning, WarningKind};

use crate::Result;
use crate::adjust::rearranged;

/// `view` for a file of `container`, or for a picture. Only the 16-bit integers of a VTF can be HDR.
pub fn for_container(view: View, container: Option<Container>) -> View {
    view.with_integer_hdr(view.has_integer_hdr() && container == Some(Container::Vtf))
}

/// Those of an input's `warnings` that `view` does not answer.
pub fn unanswered(warnings: &[Warning], view: View) -> impl Iterator<Item = &Warning> {
    warnings
        .iter()
        .filter(move |warning| !(view.straightens_color() && warning.kind() == WarningKind::Premultiplied))
}

/// The parts of `view` that say what stored values mean. They go by the stored format, and so come first.
pub fn reading(view: View) -> View {
    view.with_exposure(None).with_alpha_dropped(false)
}

/// The parts of `view` that come last.
pub fn finishing(view: View) -> View {
    View::new().with_exposure(view.exposure()).with_alpha_dropped(view.drops_alpha())
}

/// `surface` as `view` and `channels` show it, but for the exposure, which depends on the kind of picture.
pub fn values(surface: Surface<'_>, view: View, channels: Option<ChannelMap>) -> Result<Surface<'_>> {
    let mut values = rearranged(reading(view).show(surface, false)?, channels)?;
    // A normal map that is packed into other channels can get its Z only once they are rearranged.
    if view.rebuilds_z() && channels.is_some_and(ChannelMap::has_constant_blue) {
        let mut normals = values.decode_rgba8()?;
        for [x, y, z, _] in normals.pixels_mut() {
            let flat: f32 = [*x, *y].iter().map(|&value| (f32::from(value) / 127.5 - 1.0).powi(2)).sum();
            *z = (((1.0 - flat).max(0.0).sqrt() + 1.0) * 127.5).round() as u8;
        }
        values = normals.into();
    }
    Ok(finishing(view).with_exposure(None).show(values, false)?)
}
