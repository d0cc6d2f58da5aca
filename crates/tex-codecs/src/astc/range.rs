//! The 21 ranges to which weights and colours are quantised, and what their symbols stand for.

/// The digit, if any, that a symbol has above its plain bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Digit {
    None = 1,
    Trit = 3,
    Quint = 5,
}

/// A number of levels from 2 to 256, known by its position in the ascending list of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Range(u8);

const LEVELS: [u16; 21] = [2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256];
/// Colours have at least six.
const FIRST_COLOR_RANGE: usize = 4;

impl Range {
    pub const COUNT: usize = LEVELS.len();
    /// Weights have only the first ranges, of at most 32 levels.
    pub const WEIGHT_COUNT: usize = 12;

    pub const fn at(position: usize) -> Self {
        Self(position as u8)
    }

    #[cfg_attr(optimized, inline(always))]
    pub const fn position(self) -> usize {
        self.0 as usize
    }

    #[cfg_attr(optimized, inline(always))]
    pub const fn levels(self) -> usize {
        LEVELS[self.position()] as usize
    }

    /// The plain bits of a symbol.
    #[cfg_attr(optimized, inline(always))]
    pub const fn bits(self) -> u32 {
        self.levels().trailing_zeros()
    }

    #[cfg_attr(optimized, inline(always))]
    pub const fn digit(self) -> Digit {
        match self.levels() >> self.bits() {
            3 => Digit::Trit,
            5 => Digit::Quint,
            _ => Digit::None,
        }
    }

    /// The bits that `count` symbols take.
    pub const fn sequence_bits(self, count: u32) -> u32 {
        count * self.bits()
            + match self.digit() {
                Digit::None => 0,
                Digit::Trit => (8 * count).div_ceil(5),
                Digit::Quint => (7 * count).div_ceil(3),
            }
    }

    /// The finest range in which `pairs` of colour values, at most nine, fit into `bits`; and their length.
    #[cfg_attr(optimized, inline(always))]
    pub fn for_colors(pairs: usize, bits: u32) -> Option<(Self, u32)> {
        static FINEST: [[Option<(Range, u8)>; 128]; 10] = {
            let mut table = [[None; 128]; 10];
            let mut at = 0;
            while at < 1280 {
                let mut position = FIRST_COLOR_RANGE;
                while position < Range::COUNT {
                    let length = Range::at(position).sequence_bits(2 * (at / 128) as u32);
                    if length as usize <= at % 128 {
                        table[at / 128][at % 128] = Some((Range::at(position), length as u8));
                    }
                    position += 1;
                }
                at += 1;
            }
            table
        };
        let (range, length) = (*FINEST.get(pairs)?.get(bits as usize)?)?;
        Some((range, u32::from(length)))
    }

    /// The colour value, from 0 to 255, of each symbol.
    #[cfg_attr(optimized, inline(always))]
    pub fn colors(self) -> &'static [u8; 256] {
        static VALUES: [[u8; 256]; Range::COUNT] = values_of_symbols(FIRST_COLOR_RANGE, 8);
        &VALUES[self.position()]
    }

    /// The weight, from 0 to 64, of each symbol.
    #[cfg_attr(optimized, inline(always))]
    pub fn weights(self) -> &'static [u8; 256] {
        static VALUES: [[u8; 256]; Range::WEIGHT_COUNT] = values_of_symbols(0, 6);
        &VALUES[self.position()]
    }
}

/// Unquantises every symbol of the ranges from `first` on, to colours (`width` 8) or weights (6).
const fn values_of_symbols<const RANGES: usize>(first: usize, width: u32) -> [[u8; 256]; RANGES] {
    let mut table = [[0; 256]; RANGES];
    let mut position = first;
    while position < RANGES {
        let range = Range::at(position);
        let mut symbol = 0;
        while symbol < range.levels() {
            let value = unquantize(range, symbol as u32, width);
            // Weights stretch from 0..=63 to 0..=64.
            table[position][symbol] = (value + (width == 6 && value > 32) as u32) as u8;
            symbol += 1;
        }
        position += 1;
    }
    table
}

const fn unquantize(range: Range, symbol: u32, width: u32) -> u32 {
    let bits = range.bits();
    // The specification's C and B: the digit's factor, and a pattern of all plain bits but the lowest.
    let upper = (symbol & ((1 << bits) - 1)) >> 1;
    let (factor, pattern) = match (width, range.levels()) {
        (6, 3) => return [0, 32, 63][symbol as usize],
        (6, 5) => return [0, 16, 32, 47, 63][symbol as usize],
        (6, 6) => (50, 0),
        (6, 10) => (28, 0),
        (6, 12) => (23, upper * 0b100_0101),
        (6, 20) => (13, upper * 0b100_0010),
        (6, 24) => (11, upper << 5 | upper),
        (_, 6) => (204, 0),
        (_, 10) => (113, 0),
        (_, 12) => (93, upper * 0b1_0001_0110),
        (_, 20) => (54, upper * 0b1_0000_1100),
        (_, 24) => (44, upper << 7 | upper << 2 | upper),
        (_, 40) => (26, upper << 7 | upper << 1 | upper >> 1),
        (_, 48) => (22, upper << 6 | upper),
        (_, 80) => (13, upper << 6 | upper >> 1),
        (_, 96) => (11, upper << 5 | upper >> 2),
        (_, 160) => (6, upper << 5 | upper >> 3),
        (_, 192) => (5, upper << 4 | upper >> 4),
        _ => {
            let (mut repeated, mut length) = (symbol, bits);
            while length < width {
                (repeated, length) = (repeated << bits | symbol, length + bits);
            }
            return repeated >> (length - width);
        }
    };
    let mirror = (symbol & 1) * ((2 << width) - 1);
    (mirror & (1 << (width - 1))) | (((symbol >> bits) * factor + pattern) ^ mirror) >> 2
}
