//! Parsing, decoding, editing and converting one container.

use texkit::*;

/// Small enough for thousands of runs a second.
fn limits() -> Limits {
    Limits::default().with_buffer_bytes(1 << 20).with_pixels(1 << 13).with_surfaces(256)
}

fn decodes(file: &TextureFile<'_>) -> Result<()> {
    file.surfaces().try_for_each(|loaded| loaded?.1.decode_rgba8().map(drop))
}

/// Nothing may panic, and what is made from a file that decodes must decode too.
///
/// The last two bytes of the input choose the edit. `name` is the container's; `stex` stands for both of Godot's.
pub fn container(input: &[u8], name: &str) {
    crate::allow_caught_panics();
    let [ref bytes @ .., edit, choice] = *input else { return };
    if Container::detect(bytes).is_none_or(|found| found.name().replace("ctex", "stex") != name) {
        return;
    }
    let Ok(mut file) = TextureFile::parse_with_limits(bytes, limits()) else { return };
    drop((file.metadata(), file.loader_warnings()));
    if let Ok(sheet) = file.surface(Index::default()) {
        file.sprites().iter().flatten().take(4).for_each(|sprite| drop(sprite.cut::<f32>(&sheet)));
    }
    let was_whole = decodes(&file).is_ok();
    let options = Options::new().with_limits(limits()).with_quality(Quality::Fast).with_allow_loss(true);
    let pick = |count: usize| usize::from(choice) % count;

    let _ = match edit % 8 {
        0 | 1 => paint(&mut file, choice, &options),
        2 => file.reformat(&options.with_mips([Mips::All, Mips::None, Mips::Count(2)][pick(3)])),
        3 => file.reformat(
            &options
                .with_resize(Resize::To(Size::new(u32::from(choice % 16) + 1, u32::from(choice / 16) + 1))),
        ),
        4 => {
            let formats = file.container().formats();
            file.reformat(&options.with_format_name(formats[pick(formats.len())].to_string()))
        }
        5 => file.reformat(
            &options.with_alpha(Alpha::Drop).with_usage(Usage::default().with_color_space(ColorSpace::Srgb)),
        ),
        6 => set_metadata(&mut file, choice, &options),
        _ => {
            let targets: Vec<_> = Container::all().collect();
            file.convert(targets[pick(targets.len())], &options).map(|made| file = made).map(|()| true)
        }
    };
    let again = TextureFile::parse_with_limits(file.as_bytes(), limits()).and_then(|again| decodes(&again));
    if let Some(error) = again.err().filter(|error| was_whole && error.kind() != ErrorKind::Limit) {
        panic!("the edit spoils the file: {error}");
    }
}

fn paint(file: &mut TextureFile<'_>, choice: u8, options: &Options) -> Result<bool> {
    let number = usize::from(choice) % file.textures().len();
    let shape = file.textures()[number].shape();
    let index =
        shape.indices().cycle().nth(usize::from(choice / 16)).unwrap_or_default().with_texture(number as u32);
    let mut picture = file.surface(index)?.decode_rgba8()?;
    assert!(!file.replace(index, &picture, options)?, "an unchanged picture changes the file");
    picture
        .pixels_mut()
        .iter_mut()
        .step_by(usize::from(choice) + 1)
        .for_each(|pixel| *pixel = [choice, 255, 0, !choice]);
    file.replace(index, &picture, options)
}

fn set_metadata(file: &mut TextureFile<'_>, choice: u8, options: &Options) -> Result<bool> {
    use texkit::gxt::TextureType::*;
    use texkit::stex::{Generation, Payload};
    let (what, value) = (choice % 4, usize::from(choice / 4));
    match (file, what) {
        (TextureFile::Vtf(file), 0) => file.set_version(format!("7.{}", value % 7).parse()?, options),
        (TextureFile::Vtf(file), 1) => file.set_resource(&vtf::Resource::KeyValues(vec![choice; value])),
        (TextureFile::Vtf(file), 2) => {
            file.set_compression((value % 2 == 0).then_some(vtf::Compression::Deflate(1)))
        }
        (TextureFile::Vtf(file), _) => file.set_thumbnail(value % 2 == 0),
        (TextureFile::Stex(file), 0) => {
            file.set_payload([Payload::Raw, Payload::Png, Payload::Webp][value % 3])
        }
        (TextureFile::Stex(file), 1) => {
            file.set_generation([Generation::Godot3, Generation::Godot4][value % 2])
        }
        (TextureFile::Stex(file), _) => {
            file.set_texture_flags(stex::TextureFlags::from_bits_retain(value as u32))
        }
        (TextureFile::Gxt(file), 0) => {
            file.set_sprites((0..value as u32 % 3).map(|left| Rect::new(left, 0, Size::new(1, 1))))
        }
        (TextureFile::Gxt(file), _) => {
            file.set_texture_type(0, [Linear, Swizzled, Tiled, LinearStrided][value % 4])
        }
        (TextureFile::Tfss(file), _) => file.set_level(value as u8 % 2),
        (TextureFile::Dds(file), _) => {
            file.set_header_kind([dds::HeaderKind::Legacy, dds::HeaderKind::Dx10][value % 2])
        }
        (TextureFile::Ktx2(file), 0) => file.set_text("a", (value % 2 == 0).then_some("b")),
        (TextureFile::Ktx2(file), _) => {
            file.set_supercompression([ktx2::Supercompression::None, ktx2::Supercompression::Zlib][value % 2])
        }
        _ => Ok(false),
    }
}
