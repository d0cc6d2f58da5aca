//! Surfaces as the page shows them.

use serde::Deserialize;
use serde_json::json;
use texkit::picture::{Kind, Writer};
use texkit::{
    BlockCodec, Content, CubeAxes, CubeLayout, Index, Options, PixelFormat, Precision, Rect, Size, Surface,
    TextureInfo, View,
};

use super::subject::{Headers, Subject};
use super::{Answer, Call};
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
    fn view(&self, info: &TextureInfo) -> View {
        // Linear light needs the sRGB curve even at no stops, and an exposure brings that.
        let exposure = self.exposure.filter(|stops| stops.is_finite()).unwrap_or(0.0);
        View::new()
            .with_exposure((is_hdr(info.format().pixel_format()) || exposure != 0.0).then_some(exposure))
            .with_signed_shifted(true)
            .with_z_rebuilt(self.normal_map.unwrap_or_else(|| is_normal_map(info)))
            .with_alpha_dropped(self.opaque)
    }
}

/// Whether the values are light. Signed integers also decode to floats, but are directions.
pub fn is_hdr(format: PixelFormat) -> bool {
    format.precision() == Precision::Float
        && !View::new().with_signed_shifted(true).for_format(format).shifts_signed()
}

/// The alpha of such a texture is one more number, and no opacity.
pub fn is_data(info: &TextureInfo) -> bool {
    info.usage().content().is_some_and(|content| content != Content::Color)
}

pub fn has_two_channels(format: PixelFormat) -> bool {
    View::new().with_z_rebuilt(true).for_format(format).rebuilds_z()
}

/// Many containers cannot say what a texture holds, and BC5 is made for normal maps.
pub fn is_normal_map(info: &TextureInfo) -> bool {
    let is_bc5 =
        matches!(info.format().pixel_format().codec(), Some(BlockCodec::Bc5 | BlockCodec::Bc5Signed));
    info.usage().content().map_or(is_bc5, |content| content == Content::NormalMap)
}

pub fn thumbnail(app: &App, call: &Call) -> Answer {
    let subject = Subject::of(app, call)?;
    let mut headers = subject.open()?;
    let info = headers.textures()[0];
    let level = headers.surface(Index::default().with_mip(info.shape().smallest_mip_for(THUMBNAIL_SIDE)))?;
    let (size, mut png) = (level.size(), Vec::new());
    let view = call.arguments::<Look>()?.view(&info);
    let hides_alpha = view.drops_alpha() || is_data(&info) || subject.may_be_compressed_hdr(&info);
    let mut shown = view.with_alpha_dropped(hides_alpha).show(centered(level, &info)?, false)?;
    let longer = size.width().max(size.height());
    if longer > 2 * THUMBNAIL_SIDE {
        let scaled =
            |side: u32| (u64::from(side) * u64::from(THUMBNAIL_SIDE) / u64::from(longer)).max(1) as u32;
        let options = Options::new().with_limits(app.catalog().limits());
        shown = shown.resized(Size::new(scaled(size.width()), scaled(size.height())), &options)?;
    }
    Writer::new(Kind::Png).write(&shown.decode_rgba8()?.into(), &mut png)?;
    Ok(Reply::new("image/png", png).cached())
}

/// One surface as plain RGBA. A browser would lose the colour under zero alpha of a PNG.
pub fn surface(app: &App, call: &Call) -> Answer {
    let (mut headers, index) = (Subject::of(app, call)?.open()?, call.index()?);
    let surface = shown(&mut *headers, index, call)?;
    let info = headers.textures()[index.texture() as usize];
    let (view, format) = (call.arguments::<Look>()?.view(&info), info.format().pixel_format());
    let is_as_stored = view.for_format(format) == View::new() && du_dv_channels(&info) == 0;
    rgba(&surface, is_as_stored && format.precision() == Precision::Eight)
}

/// The faces of a cube as one picture of every direction, with the sky at the top.
pub fn panorama(app: &App, call: &Call) -> Answer {
    let (mut headers, index) = (Subject::of(app, call)?.open()?, call.index()?);
    let shape = headers.textures().get(index.texture() as usize).ok_or_else(Failure::not_found)?.shape();
    let index = index.with_mip(index.mip().max(shape.smallest_mip_for(PANORAMA_FACE_SIDE)));
    let faces = (0..6)
        .map(|face| shown(&mut *headers, index.with_face(face), call))
        .collect::<Result<Vec<_>, _>>()?;
    let axes = headers.container().map_or_else(CubeAxes::default, |container| container.cube_axes());
    rgba(
        &CubeLayout::Panorama.join(&faces, axes, &Options::new().with_limits(app.catalog().limits()))?,
        false,
    )
}

/// The stored values of one pixel, as text, since JSON has no NaN.
pub fn texel(app: &App, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Position {
        x: u32,
        y: u32,
    }
    let Position { x, y } = call.arguments()?;
    let (surface, area) =
        (Subject::of(app, call)?.open()?.surface(call.index()?)?, Rect::new(x, y, Size::new(1, 1)));
    Ok(Reply::json(&match surface.format().precision() {
        Precision::Eight => surface.decode_area::<u8>(area)?[(0, 0)].map(|value| value.to_string()),
        Precision::Sixteen => surface.decode_area::<u16>(area)?[(0, 0)].map(|value| value.to_string()),
        Precision::Float => surface.decode_area::<f32>(area)?[(0, 0)].map(|value| format!("{value:.4}")),
    }))
}

fn shown(headers: &mut dyn Headers, index: Index, call: &Call) -> Result<Surface<'static>, Failure> {
    let surface = headers.surface(index)?;
    let info = headers.textures()[index.texture() as usize];
    Ok(call.arguments::<Look>()?.view(&info).show(centered(surface, &info)?, false)?)
}

/// How many channels, from red on, are signed bytes that the library passes through as every VTF tool does.
fn du_dv_channels(info: &TextureInfo) -> usize {
    match info.format().name() {
        "UV88" | "UVLX8888" => 2,
        "UVWQ8888" => 4,
        _ => 0,
    }
}

/// Moves the zero of such bytes to the middle, where a view has that of other signed formats.
fn centered(surface: Surface<'static>, info: &TextureInfo) -> texkit::Result<Surface<'static>> {
    let channels = du_dv_channels(info);
    if channels == 0 {
        return Ok(surface);
    }
    let mut image = surface.decode_rgba8()?;
    image.pixels_mut().iter_mut().flat_map(|pixel| &mut pixel[..channels]).for_each(|byte| *byte ^= 0x80);
    Ok(image.into())
}

/// Where these bytes `are_stored_values`, the page need not ask for the one under the pointer.
fn rgba(surface: &Surface<'_>, are_stored_values: bool) -> Answer {
    let size = surface.size();
    let about =
        json!({ "width": size.width(), "height": size.height(), "are_stored_values": are_stored_values });
    Ok(Reply::bytes(surface.decode_rgba8()?.into_samples(), &about))
}
