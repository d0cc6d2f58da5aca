//! Keeping a file's offsets right when parts of it change their length.

use std::ops::Range;

/// The positions of `ranges` by their start and then their end. Equal ones keep their order.
pub fn file_order(ranges: &[Range<usize>]) -> Vec<usize> {
    let mut order: Vec<_> = (0..ranges.len()).collect();
    order.sort_unstable_by_key(|&at| (ranges[at].start, ranges[at].end, at));
    order
}

/// The bytes that each of `edits` replaces.
pub(super) fn replaced<New>(edits: &[(Range<usize>, New)]) -> Vec<Range<usize>> {
    edits.iter().map(|(old, _)| old.clone()).collect()
}

/// For each of `ranges`, whether it shares a byte with another.
pub fn overlapping(ranges: &[Range<usize>]) -> Vec<bool> {
    let mut order = file_order(ranges);
    order.retain(|&at| !ranges[at].is_empty());
    let (mut shared, mut reach) = (vec![false; ranges.len()], 0);
    for (rank, &at) in order.iter().enumerate() {
        let meets_next = order.get(rank + 1).is_some_and(|&next| ranges[next].start < ranges[at].end);
        shared[at] = ranges[at].start < reach || meets_next;
        reach = reach.max(ranges[at].end);
    }
    shared
}

/// Where [`spliced`](super::spliced) puts the bytes that it keeps, and the new ones.
pub struct Moves {
    /// The old and the new end of each edit, in file order.
    ends: Vec<(usize, usize)>,
    /// The new start of each edit, in the caller's order.
    starts: Vec<usize>,
}

impl Moves {
    /// The moves that `edits` cause.
    pub fn new(edits: &[(Range<usize>, impl AsRef<[u8]>)]) -> Self {
        let mut moves = Self { ends: Vec::with_capacity(edits.len()), starts: vec![0; edits.len()] };
        let (mut old_end, mut new_end) = (0, 0);
        for at in file_order(&replaced(edits)) {
            let (old, new) = &edits[at];
            moves.starts[at] = new_end + old.start.saturating_sub(old_end);
            (old_end, new_end) = (old.end, moves.starts[at] + new.as_ref().len());
            moves.ends.push((old_end, new_end));
        }
        moves
    }

    /// The new offset of the byte at `offset`, which no edit replaces.
    pub fn of_kept(&self, offset: usize) -> usize {
        let before = &self.ends[..self.ends.partition_point(|&(old_end, _)| old_end <= offset)];
        before.last().map_or(offset, |&(old_end, new_end)| new_end + offset.saturating_sub(old_end))
    }

    /// Where the bytes of edit `number` start.
    pub fn of_edit(&self, number: usize) -> usize {
        self.starts[number]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_and_equal_ranges_overlap_but_neighbours_do_not() {
        let ranges = [20..24, 0..10, 2..3, 8..9, 10..20, 20..24, 12..12];
        assert_eq!(overlapping(&ranges), [true, true, true, true, false, true, false]);
    }

    #[test]
    fn offsets_follow_the_spliced_bytes() {
        let edits = [(6..6, "XY"), (1..4, "-"), (6..6, "Z")];
        assert_eq!(super::super::spliced(b"abcdefg", edits.clone()).unwrap(), b"a-efXYZg");
        let moves = Moves::new(&edits);
        assert_eq!([0, 4, 5, 6].map(|offset| moves.of_kept(offset)), [0, 2, 3, 7]);
        assert_eq!([0, 1, 2].map(|number| moves.of_edit(number)), [4, 1, 6]);
    }
}
