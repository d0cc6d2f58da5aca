//! Turns a partition's colour values into its two endpoints, in the modes that only the HDR profile has.
//!
//! An HDR channel has twelve bits on a nearly logarithmic scale. The modes of several values choose
//! among *submodes*, which divide their bits between a base and differences from it.

use super::header::EndpointMode;

/// The twelve-bit value that stands for 1.
const ONE: i32 = 0x780;
const GREATEST: i32 = 0xFFF;

type Rgb = [i32; 3];

/// The endpoints of a partition, widened to the 16 bits in which they are interpolated.
#[derive(Clone, Copy, Default)]
pub(super) struct WideEndpoints {
    pub values: [[u16; 4]; 2],
    /// Which channels are on the logarithmic scale. The others are fractions of 65535.
    pub is_logarithmic: [bool; 4],
}

/// The endpoints that `values` stand for, in any mode.
pub(super) fn decode(mode: EndpointMode, values: &[u8; 8]) -> WideEndpoints {
    if let Some(bytes) = super::endpoints::decode(mode, values) {
        let values = bytes.map(|end| end.map(|byte| u16::from(byte) * 257));
        return WideEndpoints { values, is_logarithmic: [false; 4] };
    }
    let v = values.map(i32::from);
    let colors = match mode {
        EndpointMode::HDR_GREY_LARGE_RANGE => large_range(v[0], v[1]).map(|level| [level; 3]),
        EndpointMode::HDR_GREY_SMALL_RANGE => small_range(v[0], v[1]).map(|level| [level; 3]),
        EndpointMode::HDR_RGB_SCALE => base_and_scale(&v),
        _ => direct(&v),
    };
    let alphas = if mode == EndpointMode::HDR_RGBA { alpha(v[6], v[7]) } else { [ONE; 2] };
    let mut ends = WideEndpoints { is_logarithmic: [true; 4], ..Default::default() };
    for (end, ([red, green, blue], alpha)) in ends.values.iter_mut().zip(colors.into_iter().zip(alphas)) {
        *end = [red, green, blue, alpha].map(|value| (value.clamp(0, GREATEST) << 4) as u16);
    }
    if mode == EndpointMode::HDR_RGB_LDR_ALPHA {
        ends.is_logarithmic[3] = false;
        (ends.values[0][3], ends.values[1][3]) = (u16::from(values[6]) * 257, u16::from(values[7]) * 257);
    }
    ends
}

fn large_range(first: i32, second: i32) -> [i32; 2] {
    if second >= first { [first << 4, second << 4] } else { [(second << 4) + 8, (first << 4) - 8] }
}

fn small_range(first: i32, second: i32) -> [i32; 2] {
    let (difference_mask, shift) = if first & 0x80 != 0 { (0x1F, 2) } else { (0x0F, 1) };
    let base = (second & !difference_mask) << 4 | (first & 0x7F) << shift;
    [base, base + ((second & difference_mask) << shift)]
}

/// Where a submode puts one of the bits whose meaning varies: a field, and a bit of that field.
type Placement = (usize, u32);

fn place(fields: &mut [i32], placements: &[Placement], bits: &[i32]) {
    for (&(field, position), bit) in placements.iter().zip(bits) {
        fields[field] |= (bit & 1) << position;
    }
}

/// The brighter endpoint, and one amount by which all channels of the other are less.
fn base_and_scale(v: &[i32; 8]) -> [Rgb; 2] {
    const R: usize = 0;
    const G: usize = 1;
    const B: usize = 2;
    const S: usize = 3;
    /// For each submode, the shift of all fields and the places of its seven variable bits.
    const SUBMODES: [(u32, [Placement; 7]); 6] = [
        (1, [(R, 9), (R, 8), (R, 7), (R, 10), (R, 6), (S, 6), (S, 5)]),
        (1, [(R, 8), (G, 5), (R, 7), (B, 5), (R, 6), (R, 10), (R, 9)]),
        (2, [(R, 9), (R, 8), (R, 7), (R, 6), (S, 7), (S, 6), (S, 5)]),
        (3, [(R, 8), (G, 5), (R, 7), (B, 5), (R, 6), (S, 6), (S, 5)]),
        (4, [(G, 6), (G, 5), (B, 6), (B, 5), (R, 6), (R, 7), (S, 5)]),
        (5, [(G, 6), (G, 5), (B, 6), (B, 5), (R, 6), (S, 6), (S, 5)]),
    ];
    let (major_channel, submode) = match (v[1] >> 7 | v[2] >> 7 << 1, v[0] >> 6) {
        (3, 3) => (0, 5),
        (3, channel) => (channel, 4),
        plain => plain,
    };
    let (shift, placements) = SUBMODES[submode as usize];
    let mut fields = [v[0] & 0x3F, v[1] & 0x1F, v[2] & 0x1F, v[3] & 0x1F];
    let variable = [v[1] >> 6, v[1] >> 5, v[2] >> 6, v[2] >> 5, v[3] >> 7, v[3] >> 6, v[3] >> 5];
    place(&mut fields, &placements, &variable);
    let [red, green, blue, scale] = fields.map(|field| field << shift);
    let mut bright = if submode == 5 { [red, green, blue] } else { [red, red - green, red - blue] };
    bright.swap(0, major_channel as usize);
    [bright.map(|value| value - scale), bright]
}

/// The greatest channel of the brighter endpoint, and the five others as differences from it.
fn direct(v: &[i32; 8]) -> [Rgb; 2] {
    const A: usize = 0;
    const B0: usize = 1;
    const B1: usize = 2;
    const C: usize = 3;
    /// The places of each submode's variable bits. Those that are left are the top bits of `d0` and `d1`.
    const SUBMODES: [&[Placement]; 8] = [
        &[(B0, 6), (B1, 6)],
        &[(B0, 6), (B1, 6), (B0, 7), (B1, 7)],
        &[(A, 9), (C, 6)],
        &[(B0, 6), (B1, 6), (A, 9), (C, 6)],
        &[(B0, 6), (B1, 6), (B0, 7), (B1, 7), (A, 9), (A, 10)],
        &[(A, 9), (A, 10), (C, 7), (C, 6)],
        &[(B0, 6), (B1, 6), (A, 11), (C, 6), (A, 9), (A, 10)],
        &[(A, 9), (A, 10), (A, 11), (C, 6)],
    ];
    let major_channel = (v[4] >> 7 | v[5] >> 7 << 1) as usize;
    if major_channel == 3 {
        return [0, 1].map(|end| [v[end] << 4, v[2 + end] << 4, (v[4 + end] & 0x7F) << 5]);
    }
    let submode = v[1] >> 7 | v[2] >> 7 << 1 | v[3] >> 7 << 2;
    let (placements, shift) = (SUBMODES[submode as usize], 3 - submode / 2);
    let mut fields = [v[0] | (v[1] & 0x40) << 2, v[2] & 0x3F, v[3] & 0x3F, v[1] & 0x3F];
    place(&mut fields, placements, &[v[2] >> 6, v[3] >> 6, v[4] >> 6, v[5] >> 6, v[4] >> 5, v[5] >> 5]);
    let [a, b0, b1, c] = fields.map(|field| field << shift);
    let [d0, d1] = [v[4], v[5]].map(|value| signed(value, 8 - placements.len() as u32 / 2) << shift);
    [[a - c, a - b0 - c - d0, a - b1 - c - d1], [a, a - b0, a - b1]].map(|mut color| {
        color.swap(0, major_channel);
        color
    })
}

fn alpha(first: i32, second: i32) -> [i32; 2] {
    let (submode, first, second) = (first >> 7 | second >> 7 << 1, first & 0x7F, second & 0x7F);
    if submode == 3 {
        return [first << 5, second << 5];
    }
    let base = first | (second << (submode + 1)) & 0x780;
    [base, base + signed(second, 6 - submode as u32)].map(|value| value << (4 - submode))
}

/// The lowest `bits` of `value`, in two's complement.
fn signed(value: i32, bits: u32) -> i32 {
    value << (32 - bits) >> (32 - bits)
}
