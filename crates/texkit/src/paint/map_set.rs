//! Turning the maps of a physically based material into the textures that Source's older shading takes.

use tex_core::{Alpha, Content, Image, Options, Result, Size, Surface, Usage};

use super::map_name::Green;
use super::pixels::at_size;

/// The maps of one material. `docs/build.md` states the approximation.
#[derive(Clone, Debug)]
pub struct MapSet<'a> {
    /// The base colour.
    pub color: Surface<'a>,
    /// The normals, and their convention if it is known. Otherwise it is taken for Source's.
    pub normal: Option<(Surface<'a>, Option<Green>)>,
    /// White where the surface is rough.
    pub roughness: Option<Surface<'a>>,
    /// White where it is metal.
    pub metal: Option<Surface<'a>>,
    /// Black where no ambient light arrives.
    pub occlusion: Option<Surface<'a>>,
    /// The light that it gives off.
    pub glow: Option<Surface<'a>>,
    /// Black where it is transparent.
    pub opacity: Option<Surface<'a>>,
}

/// The share of its colour that a metal loses, since it shows its surroundings in its place.
const METAL_DARKENING: f32 = 0.35;
/// Source reads the red of an exponent texture as 1 to this.
const HIGHEST_EXPONENT: f32 = 150.0;
const FLAT_NORMAL: [u8; 4] = [128, 128, 255, 255];

/// The red of a map at one size, from 0 to 1.
struct Grey(Option<Image>);

impl Grey {
    fn of(map: Option<&Surface<'_>>, size: Size, options: &Options) -> Result<Self> {
        map.map(|map| scaled(map, size, Content::Data, options)).transpose().map(Self)
    }

    fn at(&self, x: u32, y: u32) -> Option<f32> {
        self.0.as_ref().map(|image| f32::from(image[(x, y)][0]) / 255.0)
    }
}

fn scaled(map: &Surface<'_>, size: Size, content: Content, options: &Options) -> Result<Image> {
    let options = Options::new()
        .with_limits(options.limits())
        .with_alpha(Alpha::Mask)
        .with_usage(Usage::default().with_content(content));
    at_size(map.borrowed(), size, &options)?.decode_rgba8()
}

fn byte(value: f32) -> u8 {
    (value * 255.0).round() as u8
}

impl MapSet<'_> {
    /// Takes the occlusion, roughness and metal that it lacks from the red, green and blue of `packed`.
    pub fn fill_from_packed(&mut self, packed: &Surface<'_>) -> Result<()> {
        let packed = packed.decode_rgba8()?;
        for (channel, map) in
            [&mut self.occlusion, &mut self.roughness, &mut self.metal].into_iter().enumerate()
        {
            if map.is_none() {
                *map = Some(
                    Image::from_fn(packed.size(), |x, y| [packed[(x, y)][channel], 0, 0, u8::MAX])?.into(),
                );
            }
        }
        Ok(())
    }

    /// The colour, darkened by occlusion and by metal, with the opacity in alpha. Where it glows, it is at least as
    /// bright as the glow, since Source lets only the base colour shine.
    pub fn base_texture(&self, options: &Options) -> Result<Image> {
        let size = self.color.size();
        let color = self.color.decode_rgba8()?;
        let occlusion = Grey::of(self.occlusion.as_ref(), size, options)?;
        let metal = Grey::of(self.metal.as_ref(), size, options)?;
        let opacity = Grey::of(self.opacity.as_ref(), size, options)?;
        let glow = self.glow.as_ref().map(|glow| scaled(glow, size, Content::Color, options)).transpose()?;
        Image::from_fn(size, |x, y| {
            let light =
                occlusion.at(x, y).unwrap_or(1.0) * (1.0 - METAL_DARKENING * metal.at(x, y).unwrap_or(0.0));
            // Scaling light by a factor scales its sRGB value by about this.
            let factor = light.powf(1.0 / 2.2);
            let [red, green, blue] = [0, 1, 2].map(|channel| {
                let shaded = (f32::from(color[(x, y)][channel]) * factor).round() as u8;
                shaded.max(glow.as_ref().map_or(0, |glow| glow[(x, y)][channel]))
            });
            [red, green, blue, opacity.at(x, y).map_or(color[(x, y)][3], byte)]
        })
    }

    /// The normals with Source's green, and with the strength of highlights and reflections in alpha.
    pub fn bump_map(&self, options: &Options) -> Result<Option<Image>> {
        let Some(size) =
            self.normal.as_ref().map(|(map, _)| map).or(self.roughness.as_ref()).map(Surface::size)
        else {
            return Ok(None);
        };
        let normals = self.normal.as_ref().map(|(map, _)| map.decode_rgba8()).transpose()?;
        let flips_green = self.normal.as_ref().is_some_and(|(_, green)| *green == Some(Green::OpenGl));
        let roughness = Grey::of(self.roughness.as_ref(), size, options)?;
        let bump = Image::from_fn(size, |x, y| {
            let [red, green, blue, alpha] = normals.as_ref().map_or(FLAT_NORMAL, |normals| normals[(x, y)]);
            let shine = roughness.at(x, y).map_or(alpha, |rough| byte((1.0 - rough).powi(2)));
            [red, if flips_green { u8::MAX - green } else { green }, blue, shine]
        });
        bump.map(Some)
    }

    /// The sharpness of highlights in red, and in green how much they take the base colour, as those of metals do.
    pub fn exponent_texture(&self, options: &Options) -> Result<Option<Image>> {
        let Some(size) = self.roughness.as_ref().map(Surface::size) else { return Ok(None) };
        let roughness = Grey::of(self.roughness.as_ref(), size, options)?;
        let metal = Grey::of(self.metal.as_ref(), size, options)?;
        let texture = Image::from_fn(size, |x, y| {
            // A Blinn-Phong exponent of 2 / roughness^4 - 2 matches GGX, and Source's Phong needs a quarter of that.
            let rough = roughness.at(x, y).unwrap_or(1.0).max(0.01);
            let exponent = ((2.0 / rough.powi(4) - 2.0) / 4.0).clamp(1.0, HIGHEST_EXPONENT);
            [
                byte((exponent - 1.0) / (HIGHEST_EXPONENT - 1.0)),
                byte(metal.at(x, y).unwrap_or(0.0)),
                0,
                u8::MAX,
            ]
        });
        texture.map(Some)
    }

    /// White where the base colour is drawn without lighting.
    pub fn glow_mask(&self) -> Result<Option<Image>> {
        let Some(glow) = &self.glow else { return Ok(None) };
        let mut mask = glow.decode_rgba8()?;
        for pixel in mask.pixels_mut() {
            let brightest = pixel[0].max(pixel[1]).max(pixel[2]);
            *pixel = [brightest, brightest, brightest, u8::MAX];
        }
        Ok(Some(mask))
    }
}
