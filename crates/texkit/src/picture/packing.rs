//! Placing rectangles in a larger one, in time that grows as n log n.
//!
//! The rectangles go in from the tallest down. Each takes the corner of the narrowest free space that holds it, and
//! the rest of that space is cut in two: the part beside it, and the part below.
//!
//! ```text
//! +--------+----------+
//! | placed |  beside  |
//! +--------+----------+
//! |       below       |
//! +-------------------+
//! ```
//!
//! A space that is tall enough for one rectangle is tall enough for all later ones. So spaces wait in a heap until
//! they are tall enough, and from then on only their width matters.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use tex_core::Size;

/// A free rectangle. Spaces sort by width, and then in reading order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Space {
    width: u32,
    top: u32,
    left: u32,
    height: u32,
}

/// The left and top of each of `sizes` inside `room`, if they all find a place.
pub(super) fn pack(sizes: &[Size], room: Size) -> Option<Vec<(u32, u32)>> {
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&number| Reverse((sizes[number].height(), sizes[number].width())));

    let whole = Space { width: room.width(), height: room.height(), ..Space::default() };
    let mut waiting = BinaryHeap::from([(whole.height, whole)]);
    let mut tall_enough = BTreeSet::new();
    let mut corners = vec![(0, 0); sizes.len()];
    for number in order {
        let width = sizes[number].width();
        let height = sizes[number].height();
        while let Some(&(tallest, space)) = waiting.peek()
            && tallest >= height
        {
            waiting.pop();
            tall_enough.insert(space);
        }
        let space = *tall_enough.range(Space { width, ..Space::default() }..).next()?;
        tall_enough.remove(&space);
        corners[number] = (space.left, space.top);

        let beside = Space { left: space.left + width, width: space.width - width, height, ..space };
        let below = Space { top: space.top + height, height: space.height - height, ..space };
        let rest = [beside, below].into_iter().filter(|space| space.width > 0 && space.height > 0);
        waiting.extend(rest.map(|space| (space.height, space)));
    }
    Some(corners)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_frames_fill_the_room_in_reading_order() {
        let frames = vec![Size::new(2, 1); 1 << 15];
        let expected: Vec<_> = (0..1 << 15).map(|number| (number % 128 * 2, number / 128)).collect();
        assert!(pack(&frames, Size::new(256, 256)) == Some(expected));
        assert!(pack(&frames, Size::new(256, 255)).is_none());
    }

    #[test]
    fn small_rectangles_stack_beside_a_tall_one() {
        let sizes = [1, 1, 2, 1, 1].map(|side| Size::new(side, side));
        assert_eq!(pack(&sizes, Size::new(4, 2)).unwrap(), [(2, 0), (3, 0), (0, 0), (2, 1), (3, 1)]);
    }

    #[test]
    fn no_two_rectangles_overlap_and_none_leaves_the_room() {
        let mut rng = fastrand::Rng::with_seed(1);
        let sizes: Vec<_> = (0..300).map(|_| Size::new(rng.u32(1..12), rng.u32(1..12))).collect();
        let mut is_taken = [[false; 128]; 128];
        for (size, (left, top)) in sizes.iter().zip(pack(&sizes, Size::new(128, 128)).unwrap()) {
            for row in &mut is_taken[top as usize..][..size.height() as usize] {
                let cells = &mut row[left as usize..][..size.width() as usize];
                assert!(!cells.contains(&true));
                cells.fill(true);
            }
        }
    }
}
