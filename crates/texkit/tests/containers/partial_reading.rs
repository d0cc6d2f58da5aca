//! Reading through `Read + Seek`: the answers of a whole parse, from few bytes.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use fastrand::Rng;
use texkit::*;

use crate::support::*;

/// What a [`Metered`] reader has been asked for.
#[derive(Default)]
struct Meter {
    bytes: Cell<usize>,
    calls: Cell<usize>,
    /// The number of the one call that fails.
    failing_call: Cell<Option<usize>>,
}

struct Metered<'a>(Cursor<&'a [u8]>, &'a Meter);

impl Read for Metered<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Self(file, meter) = self;
        if meter.failing_call.get() == Some(meter.calls.replace(meter.calls.get() + 1)) {
            return Err(io::ErrorKind::ConnectionReset.into());
        }
        file.read(out).inspect(|count| meter.bytes.set(meter.bytes.get() + count))
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

fn open<'a>(bytes: &'a [u8], meter: &'a Meter) -> Result<TextureReader<Metered<'a>>> {
    TextureFile::open(Metered(Cursor::new(bytes), meter))
}

fn contents(surface: Surface<'_>) -> (PixelFormat, Layout, Vec<u8>, Option<Palette>) {
    (surface.format(), surface.layout(), surface.bytes().to_vec(), surface.palette().cloned())
}

fn assert_same_as_parsed(bytes: &[u8], name: &str) {
    let (file, mut reader) = match (TextureFile::parse(bytes), TextureFile::open(Cursor::new(bytes))) {
        (Ok(file), Ok(reader)) => (file, reader),
        (file, reader) => return assert_eq!(file.err(), reader.err(), "{name}"),
    };
    assert_eq!(Container::detect(reader.magic()), Some(file.container()), "{name}");
    assert_eq!((reader.textures(), reader.warnings()), (file.textures(), file.warnings()), "{name}");
    assert_eq!(
        (reader.loader_warnings(), reader.sprites()),
        (file.loader_warnings(), file.sprites()),
        "{name}"
    );
    // As text, so that a NaN equals itself.
    assert_eq!(format!("{:?}", reader.metadata().unwrap()), format!("{:?}", file.metadata()), "{name}");
    for (info, number) in file.textures().iter().zip(0..) {
        for index in info.shape().indices().take(64).map(|index| index.with_texture(number)) {
            assert_eq!(
                reader.surface(index).map(contents),
                file.surface(index).map(contents),
                "{name} {index}"
            );
        }
    }
}

#[test]
fn whole_and_damaged_files_read_as_they_parse() {
    let mut rng = Rng::with_seed(12);
    for (name, bytes) in testdata() {
        assert_same_as_parsed(&bytes, &name);
        for _ in 0..30 {
            assert_same_as_parsed(&bytes[..rng.usize(..bytes.len())], &name);
            let mut damaged = bytes.clone();
            damaged[rng.usize(..bytes.len().min(160))] = rng.u8(..);
            assert_same_as_parsed(&damaged, &name);
        }
    }
}

#[test]
fn a_failure_to_read_is_never_taken_for_an_answer() {
    for (name, bytes) in testdata() {
        let read_all = |meter| {
            let mut reader = open(&bytes, meter)?;
            reader.metadata().and(reader.sprites()).and(reader.surface(mip(0))).map(drop)
        };
        let meters: Vec<_> =
            (0..100).map(|call| Meter { failing_call: Some(call).into(), ..Meter::default() }).collect();
        for (call, meter) in meters.iter().enumerate() {
            let kind = read_all(meter).map_err(|error| io::Error::from(error).kind());
            if meter.calls.get() <= call {
                assert!(call > 1 && kind.is_ok(), "{name}");
                break;
            }
            assert_eq!(kind, Err(io::ErrorKind::ConnectionReset), "{name}, call {call}");
        }
    }
}

/// Every container, with each of its kinds of payload.
fn builders() -> Vec<Builder> {
    let mut builders: Vec<Builder> = Container::all().map(Builder::from).collect();
    for generation in [stex::Generation::Godot3, stex::Generation::Godot4] {
        let builder = stex::Builder::new().with_generation(generation);
        builders.extend(
            [stex::Payload::Raw, stex::Payload::Webp]
                .map(|payload| builder.clone().with_payload(payload).into()),
        );
    }
    builders.push(tfss::Builder::new().with_level(0).into());
    builders.extend(stream_builders());
    builders
}

/// Those that put several surfaces in one stream.
fn stream_builders() -> [Builder; 4] {
    [
        ktx2::Builder::new().with_supercompression(ktx2::Supercompression::Zstd).into(),
        ktx2::Builder::new().with_supercompression(ktx2::Supercompression::Zlib).into(),
        vtf::Builder::new().with_compression(vtf::Compression::Zstd(1)).into(),
        vtf::Builder::new().with_compression(vtf::Compression::Deflate(1)).into(),
    ]
}

fn with_mips() -> Options {
    Options::new().with_format(PixelFormat::RGBA8).with_mips(Mips::All)
}

#[test]
fn the_description_and_a_small_mip_cost_few_bytes() {
    let picture = noise(Size::new(256, 256), &mut Rng::with_seed(1));
    for builder in builders() {
        let (file, meter) = (builder.build(&picture, &with_mips()).unwrap(), Meter::default());
        assert!(file.as_bytes().len() > 256 * 256 * 4);
        let mut reader = open(file.as_bytes(), &meter).unwrap();
        assert_eq!(reader.metadata().unwrap(), file.metadata());
        let for_description = meter.bytes.take();
        assert!(for_description < 4096, "{builder:?} takes {for_description}");

        assert_eq!(reader.surface(mip(4)).unwrap().decode_rgba8().unwrap(), pixels(&file, mip(4)));
        assert!(meter.bytes.get() < 16 * 16 * 4 + 512, "{builder:?} takes {:?}", meter.bytes);
    }
}

#[test]
fn a_long_table_takes_few_calls() {
    let textures = (0..4000).map(|_| Texture::from(art(4, 4)));
    let (file, meter) =
        (Builder::from(Container::Gxt).build_all(textures, &Options::new()).unwrap(), Meter::default());
    assert_eq!(open(file.as_bytes(), &meter).unwrap().textures().len(), 4000);
    assert!(
        meter.calls.get() < 20 && meter.bytes.get() <= 2 * 4000 * 32,
        "{:?} {:?}",
        meter.calls,
        meter.bytes
    );
}

/// A stream is read each time that it is unpacked, so the bytes that are read count the work.
#[test]
fn a_stream_is_unpacked_once_in_whatever_order_its_surfaces_are_taken() {
    let mut rng = Rng::with_seed(2);
    let volume = Texture::volume((0..64).map(|_| noise(Size::new(8, 8), &mut rng))).unwrap();
    for builder in stream_builders() {
        let (file, meter) = (builder.build(&volume, &with_mips()).unwrap(), Meter::default());
        let mut reader = open(file.as_bytes(), &meter).unwrap();
        let mut indices: Vec<_> = file.shape().indices().collect();
        rng.shuffle(&mut indices);
        meter.bytes.take();
        for index in indices {
            let pixels = reader.surface(index).unwrap().decode_rgba8().unwrap();
            assert!(index.mip() > 0 || pixels == volume.surface(index).unwrap().decode_rgba8().unwrap());
        }
        assert!(meter.bytes.get() <= file.as_bytes().len(), "{builder:?} takes {:?}", meter.bytes);
    }
}

#[test]
fn an_edit_forgets_the_unpacked_streams_but_a_clone_keeps_its_own() {
    let (old, new) = (art(8, 8), noise(Size::new(8, 8), &mut Rng::with_seed(3)));
    for builder in stream_builders() {
        let mut file = builder.build(Texture::volume([&old; 4]).unwrap(), &with_mips()).unwrap();
        let (index, clone) = (mip(0).with_slice(2), file.clone());
        assert_eq!(pixels(&file, index), old);
        file.replace(index, &new, &Options::new()).unwrap();
        assert_eq!((pixels(&clone, index), pixels(&file, index)), (old.clone(), new.clone()));
    }
}

#[test]
fn hints_apply_as_they_do_to_a_parsed_file() {
    let hdr = build(Container::Vtf, art(8, 8), &Options::new().with_format_name("BGRA8888_HDR")).unwrap();
    let mut reader = vtf::Vtf::open(Cursor::new(hdr.as_bytes())).unwrap().with_extension_hint("vtf").unwrap();
    assert_eq!(reader.format().name(), "BGRA8888");
    reader.read_as(vtf::COMPRESSED_HDR).unwrap();
    assert_eq!(reader.format(), hdr.format());

    let astc = build(Container::Ctex, art(8, 8), &Options::new().with_format_name("ASTC_4x4")).unwrap();
    let mut reader =
        TextureFile::open(Cursor::new(astc.as_bytes())).unwrap().with_extension_hint("stex").unwrap();
    assert_eq!(reader.format().name(), "ETC2_RGBA8");
    assert_eq!(reader.read_as(vtf::COMPRESSED_HDR).unwrap_err().kind(), ErrorKind::Request);
}

#[test]
fn generic_code_takes_a_format_crates_type_and_the_umbrella() {
    fn whitened<F: ContainerFile>(bytes: &[u8]) -> Result<Image> {
        let mut file = F::from_bytes(bytes.to_vec(), Limits::default())?;
        file.replace(mip(0), Image::from_fn(file.shape().size(), |_, _| [255_u8; 4])?, &Options::new())?;
        F::open(Cursor::new(file.into_bytes()))?.surface(mip(0))?.decode_rgba8()
    }
    let bytes = build(Container::Dds, art(4, 4), &Options::new()).unwrap().into_bytes();
    assert_eq!(whitened::<dds::Dds>(&bytes).unwrap().pixels(), [[255; 4]; 16]);
    assert_eq!(whitened::<TextureFile>(&bytes).unwrap().pixels(), [[255; 4]; 16]);
    assert_eq!(whitened::<vtf::Vtf>(&bytes).unwrap_err().kind(), ErrorKind::NotThisFormat);
}

#[test]
fn a_range_of_levels_is_a_texture_with_its_usage_even_beside_a_damaged_level() {
    let options = fast().with_usage(Usage::default().with_content(Content::NormalMap));
    let frames = Texture::layers([art(16, 16), art(16, 16)]).unwrap();
    let builder = vtf::Builder::new().with_compression(vtf::Compression::Deflate(6));
    let whole = builder.build(frames, &options).unwrap();
    // The smallest level comes first, and its stream is the first to start with zlib's two bytes.
    let mut bytes = whole.as_bytes().to_vec();
    let smallest = bytes.windows(2).position(|pair| pair == [0x78, 0x9C]).unwrap();
    bytes[smallest] = 0;

    let mut reader = TextureFile::open(std::io::Cursor::new(bytes)).unwrap();
    assert_eq!(reader.texture(0).unwrap_err().kind(), ErrorKind::Invalid);
    let part = reader.levels(0, 1..4).unwrap();
    assert_eq!(part.shape(), Shape::new(Size::new(8, 8)).with_layers(2).with_mips(3));
    assert_eq!(part.usage().content(), Some(Content::NormalMap));
    for (index, surface) in part.shape().indices().zip(part.surfaces()) {
        assert_eq!(surface.bytes(), whole.surface(index.with_mip(index.mip() + 1)).unwrap().bytes());
    }
    assert_eq!(reader.levels(0, 5..).unwrap_err().kind(), ErrorKind::Request);
    assert_eq!(reader.levels(1, ..).unwrap_err().kind(), ErrorKind::Request);
}
