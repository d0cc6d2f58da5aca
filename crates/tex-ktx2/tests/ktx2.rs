//! Our files against the `ktx2` crate, which reads them and makes descriptors of its own.

use tex_ktx2::*;

fn gradient(seed: u32) -> Image {
    Image::from_fn(Size::new(16, 16), |x, y| {
        [x * 16, y * 16, seed * 20, 255 - x * y].map(|value| value as u8)
    })
    .unwrap()
}

#[test]
fn numbers_names_and_descriptors_agree_with_another_implementation() {
    for format in formats() {
        let pixel_format = format.pixel_format();
        let blank = Surface::new(
            Size::new(16, 16),
            pixel_format,
            vec![0; pixel_format.bytes_for(Size::new(16, 16)) as usize],
        )
        .unwrap();
        let options = Options::new().keeping_format(*format);
        let space = if format.name().contains("SRGB") { ColorSpace::Srgb } else { ColorSpace::Linear };
        let file = Builder::new()
            .build(blank, &options.with_usage(Usage::default().with_color_space(space)))
            .unwrap();

        let other = ktx2::Reader::new(file.as_bytes()).unwrap();
        let number = other.header().format.unwrap();
        assert_eq!(format!("{number:?}"), format.name().trim_end_matches("_IMG"));
        let (descriptor, type_size) = ktx2::dfd::Basic::from_format(number).unwrap();
        assert_eq!((other.basic_dfd(), other.header().type_size), (Some(&descriptor), type_size), "{format}");
    }
}

/// The descriptors that Khronos's tools write, word by word.
#[test]
fn descriptors_are_those_of_real_files() {
    let descriptor = |name: &str| {
        let bytes =
            Builder::new().build(gradient(0), &Options::new().with_format_name(name)).unwrap().into_bytes();
        let index = ktx2::Reader::new(&bytes).unwrap().header().index;
        let words = bytes[index.dfd_byte_offset as usize..][..index.dfd_byte_length as usize].as_chunks().0;
        words.iter().map(|&word| u32::from_le_bytes(word)).collect::<Vec<_>>()
    };
    let rgba = [
        92,
        0,
        0x58_0002,
        0x2_0101,
        0,
        4,
        0,
        0x7_0000,
        0,
        0,
        255,
        0x107_0008,
        0,
        0,
        255,
        0x207_0010,
        0,
        0,
        255,
        0x1F07_0018,
        0,
        0,
        255,
    ];
    assert_eq!(descriptor("R8G8B8A8_SRGB"), rgba);
    assert_eq!(
        descriptor("ETC2_R8G8B8_UNORM_BLOCK"),
        [44, 0, 0x28_0002, 0x1_01A1, 0x303, 8, 0, 0x23F_0000, 0, 0, u32::MAX]
    );
}

#[test]
fn another_reader_finds_every_level_in_its_place() {
    let pictures: Vec<_> = (0..12).map(gradient).collect();
    let shapes = [
        (Texture::layers(&pictures[..3]), [0, 3, 1]),
        (Texture::cube(&pictures), [0, 2, 6]),
        (Texture::volume(&pictures[..5]), [5, 0, 1]),
    ];
    for (texture, counts) in shapes {
        let file = Builder::new()
            .build(texture.unwrap(), &Options::new().with_format_name("rgb8").with_mips(Mips::All))
            .unwrap();
        let other = ktx2::Reader::new(file.as_bytes()).unwrap();
        let header = other.header();
        assert_eq!(
            ([header.pixel_depth, header.layer_count, header.face_count], header.level_count),
            (counts, 5)
        );
        let base: Vec<u8> =
            pictures.iter().flat_map(Image::pixels).flat_map(|pixel| pixel[..3].to_vec()).collect();
        assert!(base.starts_with(other.levels().next().unwrap().data));
        let starts: Vec<_> = other
            .levels()
            .map(|level| level.data.as_ptr() as usize - file.as_bytes().as_ptr() as usize)
            .collect();
        assert!(
            starts.iter().all(|start| start % 12 == 0) && starts.is_sorted_by(|a, b| a > b),
            "{starts:?}"
        );
    }
}

#[test]
fn every_writable_format_is_encoded_and_keeps_its_name() {
    for format in formats().iter().filter(|format| format.is_writable()) {
        let file = Builder::new()
            .build(gradient(1), &Options::new().with_format_name(format.name()).with_mips(Mips::All))
            .unwrap();
        assert_eq!(file.format(), *format);
    }
}

#[test]
fn supercompression_comes_and_goes_without_a_trace() {
    let texture = Texture::layers([gradient(1), gradient(2)]).unwrap();
    let plain = Builder::new()
        .with_text("author", "us")
        .build(&texture, &Options::new().with_mips(Mips::All))
        .unwrap();
    let mut file = plain.clone();
    for (method, scheme, magic) in
        [(Supercompression::Zstd, 2, &[0x28, 0xB5][..]), (Supercompression::Zlib, 3, &[0x78])]
    {
        file.set_supercompression(method).unwrap();
        let other = ktx2::Reader::new(file.as_bytes()).unwrap();
        assert_eq!(other.header().supercompression_scheme.unwrap().value(), scheme);
        assert!(other.levels().all(|level| level.data.starts_with(magic)));
        assert_eq!(
            file.surface(Index::default().with_layer(1)).unwrap().decode_rgba8().unwrap(),
            gradient(2)
        );
    }
    file.set_supercompression(Supercompression::None).unwrap();
    assert_eq!(file.as_bytes(), plain.as_bytes());
}

#[test]
fn orientation_and_swizzle_are_applied() {
    let picture = Image::new(Size::new(1, 2), vec![[1_u8, 2, 3, 4], [5, 6, 7, 8]]).unwrap();
    let mut bytes =
        Builder::new().with_text("KTXswizzlf", "bgr1").build(picture, &Options::new()).unwrap().into_bytes();
    for (from, to) in [(&b"swizzlf"[..], &b"swizzle"[..]), (b"\0rd\0", b"\0ru\0")] {
        let at = bytes.windows(from.len()).position(|window| window == from).unwrap();
        bytes[at..][..to.len()].copy_from_slice(to);
    }
    let decoded = Ktx2::parse(bytes).unwrap().surface(Index::default()).unwrap().decode_rgba8().unwrap();
    assert_eq!(decoded.pixels(), [[7, 6, 5, 255], [3, 2, 1, 255]]);
}

fn descriptor_of<'a>(file: &'a Ktx2<'_>) -> &'a [u8] {
    let index = ktx2::Reader::new(file.as_bytes()).unwrap().header().index;
    &file.as_bytes()[index.dfd_byte_offset as usize..][..index.dfd_byte_length as usize]
}

#[test]
fn a_supercompressed_file_gives_the_size_of_its_blocks() {
    let builder = Builder::new().with_supercompression(Supercompression::Zstd);
    let file = builder.build(gradient(0), &Options::new().with_format_name("bc1")).unwrap();
    assert_eq!(descriptor_of(&file)[20], 8);
}

#[test]
fn blocks_get_a_height_and_a_level_count() {
    let row = Image::from_fn(Size::new(8, 1), |_, _| [9_u8; 4]).unwrap();
    let mut bytes = Builder::new().build(row, &Options::new()).unwrap().into_bytes();
    (bytes[24], bytes[40]) = (0, 0);
    let mut file = Ktx2::parse(bytes).unwrap();
    file.reformat(&Options::new().with_format_name("bc3")).unwrap();
    let header = ktx2::Reader::new(file.as_bytes()).unwrap().header();
    assert_eq!((header.pixel_height, header.level_count), (1, 1));
}

#[test]
fn new_texels_name_their_writer() {
    let builder =
        Builder::new().with_text("KTXwriter", "another tool").with_text("KTXwriterScParams", "--zstd 5");
    let original = builder.build(gradient(0), &Options::new()).unwrap();
    let (mut painted, mut reformatted) = (original.clone(), original.clone());
    assert!(!painted.replace(Index::default(), gradient(0), &Options::new()).unwrap());
    painted.replace(Index::default(), gradient(1), &Options::new()).unwrap();
    reformatted.reformat(&Options::new().with_mips(Mips::All)).unwrap();
    for file in [&painted, &reformatted] {
        let writers: Vec<_> = file.key_values().filter(|(key, _)| key.starts_with(b"KTXwriter")).collect();
        assert_eq!(writers, [(&b"KTXwriter"[..], &b"texkit\0"[..])]);
    }
    assert_eq!(painted.surface(Index::default()).unwrap().decode_rgba8().unwrap(), gradient(1));
}

#[test]
fn the_samples_follow_from_the_format_whatever_the_transfer_function() {
    let srgb = Options::new().with_usage(Usage::default().with_color_space(ColorSpace::Srgb));
    for name in ["rgba16", "rgba4444", "a8"] {
        let built = Builder::new().build(gradient(0), &srgb.clone().with_format_name(name)).unwrap();
        let mut edited = Builder::new().build(gradient(0), &Options::new().with_format_name(name)).unwrap();
        edited.reformat(&srgb).unwrap();
        for file in [built, edited] {
            let other = ktx2::Reader::new(file.as_bytes()).unwrap();
            let (usual, _) = ktx2::dfd::Basic::from_format(other.header().format.unwrap()).unwrap();
            assert_eq!(other.basic_dfd().unwrap().sample_information, usual.sample_information, "{name}");
            assert_eq!(descriptor_of(&file)[14], 2, "{name}");
        }
    }
}
