//! A table of every encoder's error, so that a change in quality shows in review.
#![cfg(all(
    feature = "astc",
    feature = "bc",
    feature = "bptc",
    feature = "encode",
    feature = "etc",
    feature = "pvrtc"
))]

mod support;

use support::*;
use tex_codecs::{BlockCodec, BlockCoder, Footprint, Quality, Size};

const SIZE: Size = Size::new(128, 128);

fn score(codec: BlockCodec, quality: Quality, pixels: &[Pixel]) -> f64 {
    let mut blocks = vec![0; encoded_length(codec, SIZE)];
    BlockCoder::new(codec).with_quality(quality).encode(pixels, SIZE, &mut blocks).unwrap();
    psnr(&decode(codec, &blocks, SIZE), pixels, channels_of(codec))
}

#[test]
fn psnr_of_each_encoder() {
    let with_alpha = [pictures::scene(SIZE), pictures::noise(SIZE)];
    let opaque = with_alpha.clone().map(|pixels| pixels.iter().map(|&[r, g, b, _]| [r, g, b, 255]).collect());
    let mut table = format!("{:24}{:>36}{:>36}\n{:16}Channels", "PSNR in dB", "scene", "noise", "Codec");
    table += &"  fastest     fast   normal     best".repeat(2);
    for codec in ENCODERS.into_iter().chain([4, 7, 13].map(|at| BlockCodec::Astc(Footprint::ALL[at]))) {
        let channels = channels_of(codec);
        table += &format!("\n{:16}{:8}", codec.to_string(), &"RGBA"[..channels]);
        for pixels in if channels == 4 { &with_alpha } else { &opaque } {
            let scores = ALL_QUALITIES.map(|quality| score(codec, quality, pixels));
            assert!(scores.is_sorted(), "{codec} loses by more effort: {scores:?}");
            table.extend(scores.map(|score| format!("{score:9.2}")));
        }
    }
    insta::assert_snapshot!(table);
}
