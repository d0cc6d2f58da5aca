//! Putting pictures together as layers, a cube, a volume or a sheet.

use std::collections::BTreeMap;
use std::path::Path;

use texkit::vtf::{Resource, Sequence, Sheet, SheetFrame, SheetRect};
use texkit::{Container, CubeAxes, CubeLayout, Fit, Options, Rect, Size, Surface, Texture, WarningKind};

use super::order;
use crate::text::shown;
use crate::{Error, Remedy, Report, Result, Setting, Warning};

/// A texture of an input, with the path that it came from.
pub type Sourced<'a> = (&'a Path, Texture<'static>);

fn base_levels(texture: Texture<'static>) -> impl Iterator<Item = Surface<'static>> {
    let shape = texture.shape();
    // The sphere map of an older cube is no picture of its own.
    let is_picture = move |index: &texkit::Index| index.mip() == 0 && index.face() < 6;
    shape
        .indices()
        .zip(texture.into_surfaces())
        .filter(move |(index, _)| is_picture(index))
        .map(|(_, surface)| surface)
}

/// Every base-level surface, at its own size.
pub fn all_pictures(textures: Vec<Sourced<'_>>) -> Vec<Surface<'static>> {
    textures.into_iter().flat_map(|(_, texture)| base_levels(texture)).collect()
}

/// Every base-level surface, all at one size.
pub fn of_one_size(textures: Vec<Sourced<'_>>, options: &Options) -> Result<Vec<Surface<'static>>> {
    let (first_path, first_size) = (textures[0].0, textures[0].1.shape().size());
    let sizes_differ = textures.iter().any(|(_, texture)| texture.shape().size() != first_size);
    let mut surfaces = Vec::new();
    for (path, texture) in textures {
        for surface in base_levels(texture) {
            surfaces.push(match options.resize() {
                // A share of the size is taken when the texture is built, and must not be taken twice.
                Some(texkit::Resize::Millionths(_)) if sizes_differ => {
                    surface.resized(first_size, options)?
                }
                Some(_) if sizes_differ => surface.resized(options.size_for(first_size), options)?,
                _ if surface.size() == first_size => surface,
                _ => {
                    let message = format!(
                        "{} is {}, but {} is {first_size}",
                        shown(path),
                        surface.size(),
                        shown(first_path)
                    );
                    return Err(Error::request(message).with_remedy(Remedy::Texture(texkit::Remedy::Resize)));
                }
            });
        }
    }
    Ok(surfaces)
}

/// The sides of a skybox, as squares of one size. Real skies often have a tiny `dn`, or walls of half the height.
pub fn sides(
    textures: Vec<Sourced<'_>>,
    options: &Options,
    report: &mut Report,
) -> Result<Vec<Surface<'static>>> {
    let sides = all_pictures(textures);
    let longest = sides.iter().map(|side| side.size().width().max(side.size().height())).max().unwrap_or(1);
    let square = Size::new(longest, longest);
    report.warn(sides.iter().find(|side| side.size().width() != side.size().height()).map(|side| {
        let message = format!(
            "a side of {} is stretched to a square, as the game draws it unless its material has a transform",
            side.size()
        );
        Warning::of_texture(WarningKind::Other, message)
    }));
    let stretching = options.clone().with_fit(Fit::Stretch);
    let squared = |side: Surface<'static>| {
        Ok(if side.size() == square { side } else { side.resized(square, &stretching)? })
    };
    sides.into_iter().map(squared).collect()
}

/// The faces of one or more cubes. Pictures that hold a whole cube are cut to suit `axes`, and the second result
/// tells whether they were such. Others are faces as they come.
pub fn faces(
    textures: Vec<Sourced<'_>>,
    axes: CubeAxes,
    options: &Options,
) -> Result<(Vec<Surface<'static>>, bool)> {
    let is_whole = |(_, texture): &Sourced<'_>| {
        texture.shape().faces() == 1 && CubeLayout::of_size(texture.shape().size()).is_some()
    };
    // Six pictures of 2:1 are more likely the half-height sides of a sky than six panoramas.
    let holds_cubes = !textures.len().is_multiple_of(6) && textures.iter().all(is_whole);
    let mut faces = Vec::new();
    if holds_cubes {
        let is_share = matches!(options.resize(), Some(texkit::Resize::Millionths(_)));
        let options =
            if is_share { options.clone().with_resize(texkit::Resize::ToPicture) } else { options.clone() };
        for picture in all_pictures(textures) {
            faces.extend(CubeLayout::split(&picture, axes, &options)?);
        }
    } else {
        faces = of_one_size(textures, options)?;
    }
    if !faces.len().is_multiple_of(6) {
        let message = format!("a cube needs 6 pictures, in the order +X -X +Y -Y +Z -Z, not {}", faces.len());
        return Err(Error::request(message).with_advice(
            "one picture will do if it is a panorama of 2:1, a cross of 4:3 or a strip of 6:1",
        ));
    }
    Ok((faces, holds_cubes))
}

/// One picture of them all, with the setting that tells the game where each lies. A new size applies to each picture.
pub fn sheet(
    textures: Vec<Sourced<'_>>,
    container: Container,
    options: &Options,
) -> Result<(Surface<'static>, Setting)> {
    let (mut sequences, mut pictures) = (Vec::new(), Vec::new());
    for (path, texture) in textures {
        for picture in base_levels(texture) {
            sequences.push(order::sequence(path));
            let size = options.size_for(picture.size());
            pictures.push(if size == picture.size() { picture } else { picture.resized(size, options)? });
        }
    }
    let (atlas, areas) = texkit::picture::pack_atlas(&pictures, options.limits())?;
    if container == Container::Gxt {
        return Ok((atlas, Setting::GxtSprites(areas)));
    }
    let mut frames = BTreeMap::<_, Vec<_>>::new();
    for (sequence, area) in sequences.into_iter().zip(areas) {
        frames.entry(sequence).or_default().push(SheetFrame::new(1.0, in_shares(area, atlas.size())));
    }
    let sheet = Sheet::new(frames.into_iter().map(|(number, frames)| Sequence::new(number, frames)));
    Ok((atlas, Setting::VtfResource(Resource::Sheet(sheet))))
}

fn in_shares(area: Rect, whole: Size) -> SheetRect {
    let share = |x: u32, y: u32| (x as f32 / whole.width() as f32, y as f32 / whole.height() as f32);
    SheetRect::new(
        share(area.left(), area.top()),
        share(area.left() + area.size().width(), area.top() + area.size().height()),
    )
}
