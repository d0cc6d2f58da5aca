//! The 14 modes of BC6H, whose endpoint bits are scattered over the block.

use crate::bptc::writer::Writer;

/// Where a block with two subsets keeps the five bits of its partition.
pub(super) const PARTITION_POSITION: u32 = 77;

pub(super) struct Mode {
    /// The lowest five bits of a block. Codes 0 and 1 take only two.
    pub code: u8,
    pub subsets: usize,
    /// The precision of the endpoints, and the stored width of the first.
    pub precision: u32,
    /// The stored width of the others. If that is less, they are differences from the first.
    pub later_bits: [u32; 3],
    runs: &'static [Run],
}

/// One channel of one endpoint. Subset `s` has endpoints `2s` and `2s + 1`.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub endpoint: usize,
    pub channel: usize,
}

/// Bits of a field that are stored together, starting with bit `first`.
struct Run {
    field: Field,
    first: u32,
    last: u32,
}

impl Mode {
    pub fn code_bits(&self) -> u32 {
        if self.code < 2 { 2 } else { 5 }
    }

    pub fn has_differences(&self) -> bool {
        self.later_bits[0] < self.precision
    }

    pub fn index_position(&self) -> u32 {
        if self.subsets == 1 { 65 } else { PARTITION_POSITION + 5 }
    }

    pub fn index_bits(&self) -> u32 {
        if self.subsets == 1 { 4 } else { 3 }
    }

    /// Every endpoint bit: its position in the block, its field, and its number in that field.
    pub fn endpoint_bits(&self) -> impl Iterator<Item = (u32, (Field, u32))> {
        let bits = self.runs.iter().flat_map(|&Run { field, first, last }| {
            (0..=first.abs_diff(last))
                .map(move |at| (field, if first < last { first + at } else { first - at }))
        });
        (self.code_bits()..).zip(bits)
    }

    /// Writes the code, and the stored channels of the `endpoints`.
    pub fn write_header(&self, endpoints: &[[u32; 3]; 4], writer: &mut Writer) {
        writer.push(self.code.into(), self.code_bits());
        for &Run { field, first, last } in self.runs {
            let value = endpoints[field.endpoint][field.channel];
            let run = if first <= last { value >> first } else { value.reverse_bits() >> (31 - first) };
            writer.push(run, first.abs_diff(last) + 1);
        }
    }
}

macro_rules! fields {
    ($($endpoint:literal: $red:ident $green:ident $blue:ident),*) => {$(
        const $red: Field = Field { endpoint: $endpoint, channel: 0 };
        const $green: Field = Field { endpoint: $endpoint, channel: 1 };
        const $blue: Field = Field { endpoint: $endpoint, channel: 2 };
    )*};
}
fields!(0: R0 G0 B0, 1: R1 G1 B1, 2: R2 G2 B2, 3: R3 G3 B3);

/// Takes runs as the specifications write them: `R0[9:0]` is bits 0 to 9 of the first red.
macro_rules! runs {
    ($($field:ident[$last:literal $(: $first:literal)?])*) => {
        &[$(Run { field: $field, first: [$($first,)? $last][0], last: $last }),*]
    };
}

#[rustfmt::skip]
pub(super) static MODES: [Mode; 14] = [
    Mode { code: 0b00, subsets: 2, precision: 10, later_bits: [5, 5, 5], runs: runs!(
        G2[4] B2[4] B3[4] R0[9:0] G0[9:0] B0[9:0] R1[4:0] G3[4] G2[3:0] G1[4:0] B3[0] G3[3:0]
        B1[4:0] B3[1] B2[3:0] R2[4:0] B3[2] R3[4:0] B3[3]) },
    Mode { code: 0b01, subsets: 2, precision: 7, later_bits: [6, 6, 6], runs: runs!(
        G2[5] G3[5:4] R0[6:0] B3[1:0] B2[4] G0[6:0] B2[5] B3[2] G2[4] B0[6:0] B3[3] B3[4:5] R1[5:0]
        G2[3:0] G1[5:0] G3[3:0] B1[5:0] B2[3:0] R2[5:0] R3[5:0]) },
    Mode { code: 0b00010, subsets: 2, precision: 11, later_bits: [5, 4, 4], runs: runs!(
        R0[9:0] G0[9:0] B0[9:0] R1[4:0] R0[10] G2[3:0] G1[3:0] G0[10] B3[0] G3[3:0] B1[3:0] B0[10]
        B3[1] B2[3:0] R2[4:0] B3[2] R3[4:0] B3[3]) },
    Mode { code: 0b00110, subsets: 2, precision: 11, later_bits: [4, 5, 4], runs: runs!(
        R0[9:0] G0[9:0] B0[9:0] R1[3:0] R0[10] G3[4] G2[3:0] G1[4:0] G0[10] G3[3:0] B1[3:0] B0[10]
        B3[1] B2[3:0] R2[3:0] B3[0] B3[2] R3[3:0] G2[4] B3[3]) },
    Mode { code: 0b01010, subsets: 2, precision: 11, later_bits: [4, 4, 5], runs: runs!(
        R0[9:0] G0[9:0] B0[9:0] R1[3:0] R0[10] B2[4] G2[3:0] G1[3:0] G0[10] B3[0] G3[3:0] B1[4:0]
        B0[10] B2[3:0] R2[3:0] B3[2:1] R3[3:0] B3[3:4]) },
    Mode { code: 0b01110, subsets: 2, precision: 9, later_bits: [5, 5, 5], runs: runs!(
        R0[8:0] B2[4] G0[8:0] G2[4] B0[8:0] B3[4] R1[4:0] G3[4] G2[3:0] G1[4:0] B3[0] G3[3:0]
        B1[4:0] B3[1] B2[3:0] R2[4:0] B3[2] R3[4:0] B3[3]) },
    Mode { code: 0b10010, subsets: 2, precision: 8, later_bits: [6, 5, 5], runs: runs!(
        R0[7:0] G3[4] B2[4] G0[7:0] B3[2] G2[4] B0[7:0] B3[4:3] R1[5:0] G2[3:0] G1[4:0] B3[0]
        G3[3:0] B1[4:0] B3[1] B2[3:0] R2[5:0] R3[5:0]) },
    Mode { code: 0b10110, subsets: 2, precision: 8, later_bits: [5, 6, 5], runs: runs!(
        R0[7:0] B3[0] B2[4] G0[7:0] G2[4:5] B0[7:0] G3[5] B3[4] R1[4:0] G3[4] G2[3:0] G1[5:0]
        G3[3:0] B1[4:0] B3[1] B2[3:0] R2[4:0] B3[2] R3[4:0] B3[3]) },
    Mode { code: 0b11010, subsets: 2, precision: 8, later_bits: [5, 5, 6], runs: runs!(
        R0[7:0] B3[1] B2[4] G0[7:0] B2[5] G2[4] B0[7:0] B3[4:5] R1[4:0] G3[4] G2[3:0] G1[4:0] B3[0]
        G3[3:0] B1[5:0] B2[3:0] R2[4:0] B3[2] R3[4:0] B3[3]) },
    Mode { code: 0b11110, subsets: 2, precision: 6, later_bits: [6, 6, 6], runs: runs!(
        R0[5:0] G3[4] B3[1:0] B2[4] G0[5:0] G2[5] B2[5] B3[2] G2[4] B0[5:0] G3[5] B3[3] B3[4:5]
        R1[5:0] G2[3:0] G1[5:0] G3[3:0] B1[5:0] B2[3:0] R2[5:0] R3[5:0]) },
    Mode { code: 0b00011, subsets: 1, precision: 10, later_bits: [10, 10, 10], runs: runs!(
        R0[9:0] G0[9:0] B0[9:0] R1[9:0] G1[9:0] B1[9:0]) },
    Mode { code: 0b00111, subsets: 1, precision: 11, later_bits: [9, 9, 9], runs: runs!(
        R0[9:0] G0[9:0] B0[9:0] R1[8:0] R0[10] G1[8:0] G0[10] B1[8:0] B0[10]) },
    Mode { code: 0b01011, subsets: 1, precision: 12, later_bits: [8, 8, 8], runs: runs!(
        R0[9:0] G0[9:0] B0[9:0] R1[7:0] R0[10:11] G1[7:0] G0[10:11] B1[7:0] B0[10:11]) },
    Mode { code: 0b01111, subsets: 1, precision: 16, later_bits: [4, 4, 4], runs: runs!(
        R0[9:0] G0[9:0] B0[9:0] R1[3:0] R0[10:15] G1[3:0] G0[10:15] B1[3:0] B0[10:15]) },
];
