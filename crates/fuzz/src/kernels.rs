//! Every instruction set against the others.

use tex_codecs::BlockCodec::*;
use tex_codecs::{BlockCodec, BlockCoder, Footprint, InstructionSet, PackedCoder, Quality, Size};
use texkit::{Container, PixelFormat};

const CODECS: [BlockCodec; 23] = [
    Bc1,
    Bc2,
    Bc3,
    Bc4,
    Bc4Signed,
    Bc5,
    Bc5Signed,
    Bc6h,
    Bc6hSigned,
    Bc7,
    Etc1,
    Etc1A4,
    Etc2Rgb,
    Etc2RgbA1,
    Etc2Rgba,
    EacR,
    EacRSigned,
    EacRg,
    EacRgSigned,
    Pvrtc2Bpp,
    Pvrtc4Bpp,
    PvrtcIi2Bpp,
    PvrtcIi4Bpp,
];

/// The first four bytes of the input choose the codec, the size and the work. The rest repeats as data.
pub fn kernels(input: &[u8]) {
    let [kind, width, height, work, ref data @ ..] = *input else { return };
    if data.is_empty() {
        return;
    }
    let size = Size::new(u32::from(width % 48) + 1, u32::from(height % 12) + 1);
    let fill = |length: u64| data.iter().copied().cycle().take(length as usize).collect::<Vec<u8>>();
    let codec = CODECS.into_iter().chain(Footprint::ALL.map(Astc)).nth(kind.into());
    let run = |instructions| match codec {
        Some(codec) => {
            let quality = [Quality::Fast, Quality::Normal, Quality::Best][usize::from(work / 4) % 3];
            let loss = if work < 128 { 0.0 } else { 1.0 };
            let coder = BlockCoder::new(codec)
                .with_quality(quality)
                .with_rdo(loss)
                .with_instruction_set(instructions);
            let mut blocks = fill(PixelFormat::block(codec).bytes_for(size));
            match work % 4 {
                0 => coder.encode(fill(4 * size.area()).as_chunks().0, size, &mut blocks).ok()?,
                1 => {
                    let floats: Vec<_> = fill(16 * size.area())
                        .as_chunks()
                        .0
                        .iter()
                        .map(|&word| f32::from_le_bytes(word))
                        .collect();
                    coder.encode(floats.as_chunks().0, size, &mut blocks).ok()?;
                }
                _ => {}
            }
            let mut pixels = vec![[0_f32; 4]; size.area() as usize];
            coder.decode(&blocks, size, &mut pixels).ok()?;
            blocks.extend(pixels.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
            Some(blocks)
        }
        None => {
            let formats = Container::Gxt.formats();
            let PixelFormat::Packed(packed) =
                formats[(usize::from(kind) + 219 * usize::from(work)) % formats.len()].pixel_format()
            else {
                return None;
            };
            let coder = PackedCoder::new(packed).with_instruction_set(instructions);
            let mut row = fill(PixelFormat::Packed(packed).bytes_for(Size::new(size.width(), 1)));
            let mut pixels = vec![[0_u8; 4]; size.width() as usize];
            coder.decode(&row, &mut pixels).and_then(|()| coder.encode(&pixels, 0, &mut row)).ok()?;
            Some([&row, pixels.as_flattened()].concat())
        }
    };
    let results: Vec<_> = InstructionSet::available().into_iter().map(run).collect();
    assert!(results.iter().all(|result| *result == results[0]), "the instruction sets disagree");
}
