//! Work that grows with a file only in proportion, counted on a container that exists for that.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tex_core::backend::*;
use tex_core::*;

const FORMATS: &[Format] =
    &[Format::new(0, "RGBA", PixelFormat::RGBA8), Format::new(1, "BGRA", PixelFormat::BGRA8)];
const SHAPE: Shape = Shape::new(Size::new(2, 2)).with_layers(50).with_mips(2);

/// A file has a byte for each texture, which is the number of its format. Each level is one stream of zeros.
struct Counter {
    textures: Vec<TextureInfo>,
    unpackings: AtomicUsize,
    /// How often the file has been written and parsed again.
    rewrites: usize,
}

impl Parse for Counter {
    const NAME: &'static str = "test";
    const SIGNATURES: &'static [Signature] =
        &[Signature { magics: &[b""], extensions: &["test"], formats: || FORMATS }];

    fn read(input: Input<'_>, _: Limits, _: &mut Vec<Warning>) -> Result<Self> {
        let info = |&code: &u8| TextureInfo::new(SHAPE, FORMATS[usize::from(code)], Usage::default());
        let textures = input.get(0..input.length())?.iter().map(info).collect();
        Ok(Self { textures, unpackings: AtomicUsize::new(0), rewrites: 0 })
    }

    fn read_again(&self, bytes: &[u8], limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        Ok(Self { rewrites: self.rewrites + 1, ..Self::read(bytes.into(), limits, warnings)? })
    }
}

impl Load for Counter {
    fn textures(&self) -> &[TextureInfo] {
        &self.textures
    }

    fn load<'a>(&self, _: Input<'a>, index: Index, unpacker: &Unpacker) -> Result<Surface<'a>> {
        let size = SHAPE.size().at_mip(index.mip());
        let length = 4 * size.area() as usize;
        let unpack = || {
            self.unpackings.fetch_add(1, Relaxed);
            Ok(vec![0; length * SHAPE.layers() as usize])
        };
        let (stream, start) = (index.texture() * SHAPE.mips() + index.mip(), index.layer() as usize * length);
        let format = self.textures[index.texture() as usize].format().pixel_format();
        Surface::new(size, format, unpacker.part(stream as usize, start..start + length, &unpack)?)
    }

    fn loader_warnings(&self) -> Vec<Warning> {
        Vec::new()
    }

    fn describe(&self, _: Input<'_>) -> Result<Fields> {
        Ok(Vec::new())
    }
}

impl Container for Counter {
    fn formats(&self) -> &[Format] {
        FORMATS
    }

    fn splice(&self, reader: &mut Reader<'_>, _: &[Change], _: &mut Vec<Warning>) -> Result<Vec<u8>> {
        Ok(reader.bytes.to_vec())
    }

    fn rebuild(
        &self,
        reader: &mut Reader<'_>,
        remakes: Vec<Remake<'_>>,
        _: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        let mut bytes = reader.bytes.to_vec();
        remakes.iter().for_each(|remake| bytes[remake.number as usize] ^= 1);
        Ok(bytes)
    }
}

fn file_of(textures: usize) -> File<'static, Counter> {
    File::parse(vec![0; textures].into(), Limits::default()).unwrap()
}

fn white() -> Surface<'static> {
    Surface::from_rgba8(SHAPE.size(), vec![255; 16]).unwrap()
}

#[test]
fn separate_reads_unpack_each_level_once() {
    let file = file_of(1);
    for (layer, mip) in (0..SHAPE.layers()).flat_map(|layer| [(layer, 0), (layer, 1)]) {
        file.load(&mut file.reader(), Index::default().with_layer(layer).with_mip(mip)).unwrap();
    }
    assert_eq!(file.container.unpackings.load(Relaxed), 2);
}

#[test]
fn replacing_every_layer_unpacks_each_level_once() {
    let mut file = file_of(1);
    file.replace(SHAPE.with_mips(1).indices().map(|index| (index, white())).collect(), &Options::new())
        .unwrap();
    assert_eq!(file.container.unpackings.load(Relaxed), 2);
}

#[test]
fn a_new_format_for_all_textures_writes_the_file_once() {
    let mut file = file_of(40);
    file.reformat(None, &Options::new().with_format_name("BGRA")).unwrap();
    assert_eq!((file.bytes(), file.container.rewrites), (&[1; 40][..], 1));
}

#[test]
fn pictures_for_many_textures_take_a_new_format_in_one_rewrite() {
    let (mut file, options) = (file_of(40), Options::new().with_format_name("BGRA"));
    let pictures = (0..30).map(|number| (Index::default().with_texture(number), white()));
    file.replace(pictures.collect(), &options).unwrap();
    assert_eq!((file.bytes(), file.container.rewrites), (&[&[1; 30][..], &[0; 10]].concat()[..], 1));
}
