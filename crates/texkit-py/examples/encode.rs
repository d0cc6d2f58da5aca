//! Times the Rust call that `encode_blocks` makes, for `bench.py`.
//!
//! It takes a file of square RGBA pixels, `bc1` or `bc7`, and a number of runs, and prints the best time in seconds.

use std::error::Error;
use std::time::{Duration, Instant};

use texkit::{Layout, Options, PixelFormat, Quality, Size, Surface};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [path, name, runs] = &arguments[..] else { return Err("expected PIXELS FORMAT RUNS".into()) };
    let pixels = std::fs::read(path)?;
    let side = u32::try_from((pixels.len() / 4).isqrt())?;
    let size = Size::new(side, side);
    let (_, format) = PixelFormat::common_names().find(|(known, _)| known == name).ok_or("no such format")?;
    let options = Options::new().with_quality(Quality::Normal);

    let mut best = Duration::MAX;
    for _ in 0..runs.parse()? {
        let start = Instant::now();
        let blocks =
            Surface::from_rgba8(size, &pixels)?.transcode(format, Layout::new(size), None, &options)?;
        std::hint::black_box(blocks);
        best = best.min(start.elapsed());
    }
    println!("{}", best.as_secs_f64());
    Ok(())
}
