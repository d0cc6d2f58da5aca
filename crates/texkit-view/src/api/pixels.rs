//! Surfaces as the page shows them.

use serde::Deserialize;
use serde_json::json;
use texkit::paint::{FileKind, Projection, Role};
use texkit::picture::{Kind, Writer};
use texkit::{CubeAxes, CubeLayout, Index, Options, Precision, Rect, Size, Surface, View};

use super::call::{Answer, Call};
use super::subject::{Headers, Subject};
use crate::app::App;
use crate::reply::{Failure, Reply};

/// A tile of the grid shows this many pixels across.
const THUMBNAIL_SIDE: u32 = 128;
/// The side of the faces that a panorama is made from, at most. A window shows about one face.
const PANORAMA_FACE_SIDE: u32 = 1024;

/// How the user wants to see the values.
#[derive(Deserialize)]
struct Look {
    exposure: Option<f32>,
    normal_map: Option<bool>,
    #[serde(default)]
    opaque: bool,
}

impl Look {
    /// These choices, on top of what the `role` says.
    fn projection(&self, role: Option<&Role>) -> Projection {
        let exposure = self.exposure.filter(|stops| stops.is_finite() && *stops != 0.0);
        let chosen = Projection::default()
            .with_view(View::new().with_exposure(exposure).with_alpha_dropped(self.opaque));
        let projection =
            role.iter().fold(chosen, |projection, role| projection.for_role(role, FileKind::default()));
        let view = projection.view();
        projection.with_view(view.with_z_rebuilt(self.normal_map.unwrap_or(view.rebuilds_z())))
    }
}

/// One texture of a file, ready to be shown as a request asks.
struct Showing {
    headers: Box<dyn Headers>,
    role: Option<Role>,
    projection: Projection,
}

impl Showing {
    fn of(app: &App<'_>, call: &Call) -> Result<Self, Failure> {
        let subject = Subject::of(app, call)?;
        let role = subject.role(call.index()?.texture())?;
        let projection = call.arguments::<Look>()?.projection(role.as_ref());
        Ok(Self { headers: subject.open_as(role.as_ref())?, role, projection })
    }

    fn surface(&mut self, index: Index) -> Result<Surface<'static>, Failure> {
        let stored = self.headers.surface(index)?;
        Ok(self.projection.show_surface(stored, self.headers.container())?)
    }
}

pub fn thumbnail(app: &App<'_>, call: &Call) -> Answer {
    let Showing { mut headers, role, projection } = Showing::of(app, call)?;
    let level = headers
        .surface(Index::default().with_mip(headers.textures()[0].shape().smallest_mip_for(THUMBNAIL_SIDE)))?;
    let size = level.size();
    let mut png = Vec::new();
    let mut shown = projection.show_as_in_game(level, headers.container(), role.as_ref())?;
    let longer = size.width().max(size.height());
    if longer > 2 * THUMBNAIL_SIDE {
        let scaled =
            |side: u32| (u64::from(side) * u64::from(THUMBNAIL_SIDE) / u64::from(longer)).max(1) as u32;
        let options = Options::new().with_limits(app.catalog().limits());
        shown = shown.resized(Size::new(scaled(size.width()), scaled(size.height())), &options)?;
    }
    Writer::new(Kind::Png).write(&shown.decode_rgba8()?.into(), &mut png)?;
    let reply = Reply::new("image/png", png);
    let may_change = matches!(Subject::of(app, call)?, Subject::Original(item) if item.is_loose());
    Ok(if may_change { reply } else { reply.cached() })
}

/// One surface as plain RGBA. A browser would lose the colour under zero alpha of a PNG.
pub fn surface(app: &App<'_>, call: &Call) -> Answer {
    let mut showing = Showing::of(app, call)?;
    let index = call.index()?;
    let surface = showing.surface(index)?;
    let format = showing.headers.textures()[index.texture() as usize].format().pixel_format();
    rgba(&surface, showing.projection.keeps_values_of(format) && format.precision() == Precision::Eight)
}

/// The faces of a cube as one picture of every direction, with the sky at the top.
pub fn panorama(app: &App<'_>, call: &Call) -> Answer {
    let mut showing = Showing::of(app, call)?;
    let index = call.index()?;
    let shape =
        showing.headers.textures().get(index.texture() as usize).ok_or_else(Failure::not_found)?.shape();
    let index = index.with_mip(index.mip().max(shape.smallest_mip_for(PANORAMA_FACE_SIDE)));
    let faces = (0..6).map(|face| showing.surface(index.with_face(face))).collect::<Result<Vec<_>, _>>()?;
    let axes = showing.headers.container().map_or_else(CubeAxes::default, |container| container.cube_axes());
    rgba(
        &CubeLayout::Panorama.join(&faces, axes, &Options::new().with_limits(app.catalog().limits()))?,
        false,
    )
}

/// The stored values of one pixel, as text, since JSON has no NaN.
pub fn texel(app: &App<'_>, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Position {
        x: u32,
        y: u32,
    }
    let Position { x, y } = call.arguments()?;
    let surface = Subject::of(app, call)?.open()?.surface(call.index()?)?;
    let area = Rect::new(x, y, Size::new(1, 1));
    Ok(Reply::json(&match surface.format().precision() {
        Precision::Eight => surface.decode_area::<u8>(area)?[(0, 0)].map(|value| value.to_string()),
        Precision::Sixteen => surface.decode_area::<u16>(area)?[(0, 0)].map(|value| value.to_string()),
        Precision::Float => surface.decode_area::<f32>(area)?[(0, 0)].map(|value| format!("{value:.4}")),
    }))
}

/// Where these bytes `are_stored_values`, the page need not ask for the one under the pointer.
fn rgba(surface: &Surface<'_>, are_stored_values: bool) -> Answer {
    let size = surface.size();
    let about =
        json!({ "width": size.width(), "height": size.height(), "are_stored_values": are_stored_values });
    Ok(Reply::bytes(surface.decode_rgba8()?.into_samples(), &about))
}
