//! Rate-distortion optimisation: changes finished blocks so that an LZ compressor packs them smaller.
//!
//! A *part* is a block, or a half of one that has endpoints of its own. It starts with its endpoints and
//! ends with its indices, and either is cheap to store if it repeats that of an earlier part. So the parts
//! are visited in order, and each gets these candidates:
//!
//! - the endpoints of a recent part, with the indices that suit them;
//! - the indices of a recent part, with the endpoints that least squares gives for them;
//! - the best of those recent parts, whole;
//! - its pixels in a mode whose bytes are more predictable, if the codec has one.
//!
//! Recent parts are screened eight at a time by an estimate of their error, and the best few are
//! decoded. The candidate with the least `error + lambda * bits` wins. [`prices`] models the compressor,
//! and [`budget`] steers lambda so that the added error uses up the allowed loss and never passes it.

mod budget;
mod endpoints;
mod format;
mod indices;
mod judge;
mod last_seen;
mod least_squares;
mod masking;
mod parts;
mod picture;
mod prices;
mod search;
mod source;
mod survey;
mod window;

use fearless_simd::Level;

use self::budget::Budget;
pub(crate) use self::format::{EncodeGroup, PartFormat, Segment};
use self::judge::Judge;
pub(crate) use self::least_squares::{Grid, LeastSquares};
pub(crate) use self::parts::Part;
use self::parts::Parts;
pub(crate) use self::picture::{Picture, Pixels};
use self::search::Search;
pub(crate) use self::source::PartPixels;
use crate::BlockCodec;
use crate::block::driver::LANES;
use crate::block::job::Decoder;
use crate::error::Result;

/// Blocks to make more compressible. They were just encoded from `picture`.
pub(crate) struct Optimize<'a> {
    pub level: Level,
    pub codec: BlockCodec,
    pub decoder: Decoder,
    /// One for each of the codec's parts.
    pub formats: &'static [&'static dyn PartFormat],
    /// The PSNR that each part may lose, in decibels.
    pub loss: f32,
    pub picture: Picture<'a>,
    /// Which blocks may change. Without it, all may.
    pub chosen: Option<&'a [bool]>,
}

pub(crate) fn optimize(job: &Optimize<'_>, blocks: &mut [u8]) -> Result<()> {
    assert_eq!(
        job.formats.len(),
        job.codec.parts().len(),
        "a codec that has RDO describes each of its parts"
    );
    let block_bytes = job.codec.block_bytes();
    for (part, &format) in job.codec.parts().iter().zip(job.formats) {
        let mut parts = Parts { blocks, block_bytes, bytes: part.bytes() };
        let judge = Judge::new(job.level, job.codec, job.decoder, part.bytes());
        let surveys = survey::of_chosen(&job.picture, format, &parts, job.chosen, &judge)?;
        let mut budget = Budget::new(job.loss, &surveys);
        let mut search = Search::new(job.level, format, judge, &parts, surveys.len());
        for group in surveys.chunks(LANES) {
            let group_blocks = std::array::from_fn(|lane| group[lane % group.len()].block);
            let alternatives = format
                .predictable_mode()
                .and_then(|encode| Some(encode(job.level, &job.picture.group(group_blocks)?)));
            for (lane, survey) in group.iter().enumerate() {
                let mut part = parts.get(survey.same_as.unwrap_or(survey.block));
                if survey.same_as.is_none() {
                    let source = job.picture.source(survey.block, format);
                    let alternative = alternatives.map(|parts| parts[lane]);
                    part = search.choose(part, alternative, &source, survey, &mut budget)?;
                }
                parts.set(survey.block, part);
                search.record(part, survey.block);
            }
        }
    }
    Ok(())
}
