//! Measures the parts before any is changed.

use std::collections::HashMap;

use super::format::PartFormat;
use super::judge::{Judge, Verdict};
use super::masking::Masking;
use super::parts::Parts;
use super::picture::Picture;
use crate::error::Result;

/// What is known of one part as the encoder made it.
pub(super) struct Survey {
    pub block: usize,
    pub verdict: Verdict,
    pub masking: Masking,
    /// An earlier block with the same pixels. It decides for both, so that they stay a match at any distance.
    pub same_as: Option<usize>,
    /// How many parts this one decides for, counting itself.
    pub copies: u32,
}

/// Surveys the `chosen` blocks in order, or all of them.
pub(super) fn of_chosen(
    picture: &Picture<'_>,
    format: &dyn PartFormat,
    parts: &Parts<'_>,
    chosen: Option<&[bool]>,
    judge: &Judge,
) -> Result<Vec<Survey>> {
    let mut surveys: Vec<Survey> = Vec::new();
    let mut originals = HashMap::new();
    for block in (0..parts.count()).filter(|&block| chosen.is_none_or(|chosen| chosen[block])) {
        let part = parts.get(block);
        let source = picture.source(block, format);
        let first = *originals.entry((part, source.digest())).or_insert(surveys.len());
        let survey = match surveys.get_mut(first) {
            Some(original) => {
                original.copies += 1;
                Survey { block, same_as: Some(original.block), copies: 0, ..*original }
            }
            None => {
                let verdict = judge.verdicts(&source, &[part])?[0];
                Survey { block, verdict, masking: Masking::of(&source), same_as: None, copies: 1 }
            }
        };
        surveys.push(survey);
    }
    Ok(surveys)
}
