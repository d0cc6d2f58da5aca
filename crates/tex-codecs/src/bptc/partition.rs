//! The ways to split a block into subsets, each with endpoints of its own.

/// One split. The tables are those of the Khronos Data Format Specification, "BPTC".
#[derive(Clone, Copy)]
pub(super) struct Partition {
    /// The subset of each pixel.
    pub subsets: [u8; 16],
    /// For each subset, the pixel whose index is stored without its top bit, which is zero.
    pub anchors: [u8; 3],
    /// For each subset, a bit for each of its pixels.
    pub members: [u16; 3],
}

impl Partition {
    /// The partitions that have `subsets` subsets, in the order of their numbers.
    pub fn all(subsets: usize) -> &'static [Self] {
        match subsets {
            1 => &WHOLE,
            2 => &HALVES,
            _ => &THIRDS,
        }
    }

    /// The stored width of the index of `pixel`, where a whole index has `bits` bits.
    pub fn index_width(&self, pixel: usize, bits: u32) -> u32 {
        bits - u32::from(usize::from(self.anchors[usize::from(self.subsets[pixel])]) == pixel)
    }
}

/// Takes the subsets row by row, and the anchors of all but the first subset, whose is pixel 0.
const fn shape<const N: usize>(rows: &[u8; 19], later_anchors: [u8; N]) -> Partition {
    let mut partition = Partition { subsets: [0; 16], anchors: [0; 3], members: [0; 3] };
    let mut at = 0;
    while at < 16 {
        partition.subsets[at] = rows[at + at / 4] - b'0';
        partition.members[partition.subsets[at] as usize] |= 1 << at;
        if at < N {
            partition.anchors[at + 1] = later_anchors[at];
        }
        at += 1;
    }
    partition
}

static WHOLE: [Partition; 1] = [shape(b"0000 0000 0000 0000", [])];

#[rustfmt::skip]
static HALVES: [Partition; 64] = [
    shape(b"0011 0011 0011 0011", [15]), shape(b"0001 0001 0001 0001", [15]),
    shape(b"0111 0111 0111 0111", [15]), shape(b"0001 0011 0011 0111", [15]),
    shape(b"0000 0001 0001 0011", [15]), shape(b"0011 0111 0111 1111", [15]),
    shape(b"0001 0011 0111 1111", [15]), shape(b"0000 0001 0011 0111", [15]),
    shape(b"0000 0000 0001 0011", [15]), shape(b"0011 0111 1111 1111", [15]),
    shape(b"0000 0001 0111 1111", [15]), shape(b"0000 0000 0001 0111", [15]),
    shape(b"0001 0111 1111 1111", [15]), shape(b"0000 0000 1111 1111", [15]),
    shape(b"0000 1111 1111 1111", [15]), shape(b"0000 0000 0000 1111", [15]),
    shape(b"0000 1000 1110 1111", [15]), shape(b"0111 0001 0000 0000", [2]),
    shape(b"0000 0000 1000 1110", [8]),  shape(b"0111 0011 0001 0000", [2]),
    shape(b"0011 0001 0000 0000", [2]),  shape(b"0000 1000 1100 1110", [8]),
    shape(b"0000 0000 1000 1100", [8]),  shape(b"0111 0011 0011 0001", [15]),
    shape(b"0011 0001 0001 0000", [2]),  shape(b"0000 1000 1000 1100", [8]),
    shape(b"0110 0110 0110 0110", [2]),  shape(b"0011 0110 0110 1100", [2]),
    shape(b"0001 0111 1110 1000", [8]),  shape(b"0000 1111 1111 0000", [8]),
    shape(b"0111 0001 1000 1110", [2]),  shape(b"0011 1001 1001 1100", [2]),
    shape(b"0101 0101 0101 0101", [15]), shape(b"0000 1111 0000 1111", [15]),
    shape(b"0101 1010 0101 1010", [6]),  shape(b"0011 0011 1100 1100", [8]),
    shape(b"0011 1100 0011 1100", [2]),  shape(b"0101 0101 1010 1010", [8]),
    shape(b"0110 1001 0110 1001", [15]), shape(b"0101 1010 1010 0101", [15]),
    shape(b"0111 0011 1100 1110", [2]),  shape(b"0001 0011 1100 1000", [8]),
    shape(b"0011 0010 0100 1100", [2]),  shape(b"0011 1011 1101 1100", [2]),
    shape(b"0110 1001 1001 0110", [2]),  shape(b"0011 1100 1100 0011", [15]),
    shape(b"0110 0110 1001 1001", [15]), shape(b"0000 0110 0110 0000", [6]),
    shape(b"0100 1110 0100 0000", [6]),  shape(b"0010 0111 0010 0000", [2]),
    shape(b"0000 0010 0111 0010", [6]),  shape(b"0000 0100 1110 0100", [8]),
    shape(b"0110 1100 1001 0011", [15]), shape(b"0011 0110 1100 1001", [15]),
    shape(b"0110 0011 1001 1100", [2]),  shape(b"0011 1001 1100 0110", [2]),
    shape(b"0110 1100 1100 1001", [15]), shape(b"0110 0011 0011 1001", [15]),
    shape(b"0111 1110 1000 0001", [15]), shape(b"0001 1000 1110 0111", [15]),
    shape(b"0000 1111 0011 0011", [15]), shape(b"0011 0011 1111 0000", [2]),
    shape(b"0010 0010 1110 1110", [2]),  shape(b"0100 0100 0111 0111", [15]),
];

#[rustfmt::skip]
static THIRDS: [Partition; 64] = [
    shape(b"0011 0011 0221 2222", [3, 15]),  shape(b"0001 0011 2211 2221", [3, 8]),
    shape(b"0000 2001 2211 2211", [15, 8]),  shape(b"0222 0022 0011 0111", [15, 3]),
    shape(b"0000 0000 1122 1122", [8, 15]),  shape(b"0011 0011 0022 0022", [3, 15]),
    shape(b"0022 0022 1111 1111", [15, 3]),  shape(b"0011 0011 2211 2211", [15, 8]),
    shape(b"0000 0000 1111 2222", [8, 15]),  shape(b"0000 1111 1111 2222", [8, 15]),
    shape(b"0000 1111 2222 2222", [6, 15]),  shape(b"0012 0012 0012 0012", [6, 15]),
    shape(b"0112 0112 0112 0112", [6, 15]),  shape(b"0122 0122 0122 0122", [5, 15]),
    shape(b"0011 0112 1122 1222", [3, 15]),  shape(b"0011 2001 2200 2220", [3, 8]),
    shape(b"0001 0011 0112 1122", [3, 15]),  shape(b"0111 0011 2001 2200", [3, 8]),
    shape(b"0000 1122 1122 1122", [8, 15]),  shape(b"0022 0022 0022 1111", [15, 3]),
    shape(b"0111 0111 0222 0222", [3, 15]),  shape(b"0001 0001 2221 2221", [3, 8]),
    shape(b"0000 0011 0122 0122", [6, 15]),  shape(b"0000 1100 2210 2210", [10, 8]),
    shape(b"0122 0122 0011 0000", [5, 3]),   shape(b"0012 0012 1122 2222", [8, 15]),
    shape(b"0110 1221 1221 0110", [8, 6]),   shape(b"0000 0110 1221 1221", [6, 10]),
    shape(b"0022 1102 1102 0022", [8, 15]),  shape(b"0110 0110 2002 2222", [5, 15]),
    shape(b"0011 0122 0122 0011", [15, 10]), shape(b"0000 2000 2211 2221", [15, 8]),
    shape(b"0000 0002 1122 1222", [8, 15]),  shape(b"0222 0022 0012 0011", [15, 3]),
    shape(b"0011 0012 0022 0222", [3, 15]),  shape(b"0120 0120 0120 0120", [5, 10]),
    shape(b"0000 1111 2222 0000", [6, 10]),  shape(b"0120 1201 2012 0120", [10, 8]),
    shape(b"0120 2012 1201 0120", [8, 9]),   shape(b"0011 2200 1122 0011", [15, 10]),
    shape(b"0011 1122 2200 0011", [15, 6]),  shape(b"0101 0101 2222 2222", [3, 15]),
    shape(b"0000 0000 2121 2121", [15, 8]),  shape(b"0022 1122 0022 1122", [5, 15]),
    shape(b"0022 0011 0022 0011", [15, 3]),  shape(b"0220 1221 0220 1221", [15, 6]),
    shape(b"0101 2222 2222 0101", [15, 6]),  shape(b"0000 2121 2121 2121", [15, 8]),
    shape(b"0101 0101 0101 2222", [3, 15]),  shape(b"0222 0111 0222 0111", [15, 3]),
    shape(b"0002 1112 0002 1112", [5, 15]),  shape(b"0000 2112 2112 2112", [5, 15]),
    shape(b"0222 0111 0111 0222", [5, 15]),  shape(b"0002 1112 1112 0002", [8, 15]),
    shape(b"0110 0110 0110 2222", [5, 15]),  shape(b"0000 0000 2112 2112", [10, 15]),
    shape(b"0110 0110 2222 2222", [5, 15]),  shape(b"0022 0011 0011 0022", [10, 15]),
    shape(b"0022 1122 1122 0022", [8, 15]),  shape(b"0000 0000 0000 2112", [13, 15]),
    shape(b"0002 0001 0002 0001", [15, 3]),  shape(b"0222 1222 0222 1222", [12, 15]),
    shape(b"0101 2222 2222 2222", [3, 15]),  shape(b"0111 2011 2201 2220", [3, 8]),
];
