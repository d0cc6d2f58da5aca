//! The values that a word's two colours can take, and the choice among them.

use super::Role;
use crate::pvrtc::word::{End, Format, OPAQUE, Word, widen};

const ENDS: [End; 2] = [End::A, End::B];
/// What one step of a [`Color`](crate::pvrtc::word::Color) is worth at eight bits.
pub(super) const WORTH: [f32; 4] = [8.25, 8.25, 8.25, 8.5];

/// One channel of one colour.
#[derive(Clone, Copy)]
struct Slot {
    shift: u32,
    bits: u32,
    /// For alpha, the value of code 0. Each further code adds four.
    least_alpha: Option<u32>,
}

impl Slot {
    #[cfg_attr(optimized, inline(always))]
    fn of(format: Format, end: End, opaque: bool, channel: usize) -> Self {
        if let Some(&(shift, bits)) = end.fields(opaque).get(channel) {
            return Self { shift, bits, least_alpha: None };
        }
        let translucent = if format.second_version && end == End::B { 2 } else { 0 };
        let (bits, least) = if opaque { (0, OPAQUE as u32) } else { (3, translucent) };
        Self { shift: end.alpha_shift(), bits, least_alpha: Some(least) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn last_code(self) -> u32 {
        (1 << self.bits) - 1
    }

    #[cfg_attr(optimized, inline(always))]
    fn value(self, code: u32) -> u32 {
        match self.least_alpha {
            Some(least) => least + 4 * code,
            None => widen(code, self.bits),
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn clamp(self, value: f32) -> f32 {
        value.clamp(self.value(0) as f32, self.value(self.last_code()) as f32)
    }

    /// The codes on either side of `value`.
    #[cfg_attr(optimized, inline(always))]
    fn codes_around(self, value: f32) -> [u32; 2] {
        let below = match self.least_alpha {
            Some(least) => (value - least as f32) * 0.25,
            None => value * (self.last_code() as f32 * (1.0 / 31.0)),
        } as u32;
        [below.min(self.last_code()), below.saturating_add(1).min(self.last_code())]
    }
}

/// Which of A and B are opaque, for every choice that the format has. Both come first.
fn opacities(format: Format, translucent: bool) -> &'static [[bool; 2]] {
    const ALL: [[bool; 2]; 4] = [[true, true], [false, false], [false, true], [true, false]];
    match (translucent, format.second_version) {
        (false, _) => &ALL[..1],
        (true, true) => &ALL[..2],
        (true, false) => &ALL,
    }
}

fn flags(format: Format, opaque: [bool; 2]) -> u32 {
    ENDS.into_iter()
        .zip(opaque)
        .fold(0, |flags, (end, opaque)| flags | (u32::from(opaque) * end.opaque_flag(format)))
}

/// How one channel's squared error changes when A and B move by `a` and `b` from `current`:
/// `aa·a² + 2ab·a·b + bb·b² - 2(pull[0]·a + pull[1]·b)`, in steps of a `Color`.
#[derive(Clone, Copy)]
pub(super) struct Quadratic {
    pub current: [f32; 2],
    pub aa: f32,
    pub ab: f32,
    pub bb: f32,
    pub pull: [f32; 2],
}

impl Quadratic {
    /// The least error that the slots can reach, and their codes.
    #[cfg_attr(optimized, inline(always))]
    fn settle(&self, [slot_a, slot_b]: [Slot; 2]) -> (f32, [u32; 2]) {
        let Self { current: [now_a, now_b], aa, ab, bb, pull } = *self;
        let free_b = (aa * pull[1] - ab * pull[0]) / (aa * bb - ab * ab);
        let ideal_a = now_a + (pull[0] - ab * (slot_b.clamp(now_b + free_b) - now_b)) / aa;
        let mut best = (f32::INFINITY, [0; 2]);
        for code_a in slot_a.codes_around(ideal_a) {
            let a = slot_a.value(code_a) as f32 - now_a;
            for code_b in slot_b.codes_around(now_b + (pull[1] - ab * a) / bb) {
                let b = slot_b.value(code_b) as f32 - now_b;
                let change = a * (aa * a + 2.0 * (ab * b - pull[0])) + b * (bb * b - 2.0 * pull[1]);
                if change < best.0 {
                    best = (change, [code_a, code_b]);
                }
            }
        }
        best
    }
}

/// The colour word, with the mode flag clear, for which the channels' `errors` are least.
#[cfg_attr(optimized, inline(always))]
pub(super) fn nearest(format: Format, role: Role, errors: &[Quadratic; 4]) -> u32 {
    if role == Role::OpaqueGrey {
        // A's blue has a bit less than its red and green, which must follow it.
        let slots = ENDS.map(|end| Slot::of(format, end, true, 2));
        let (_, codes) = errors[2].settle(slots);
        let [a, b] = [0, 1].map(|at| slots[at].value(codes[at]));
        return flags(format, [true; 2]) | (b * 0x0421) << 16 | (a * 0x0421) & !1;
    }
    let mut best = (f32::INFINITY, 0);
    for &opaque in opacities(format, role != Role::Opaque) {
        if role == Role::BesideClear && opaque[0] {
            continue;
        }
        let (mut change, mut colors) = (0.0, flags(format, opaque));
        for channel in 0..4 {
            let mut slots = [0, 1].map(|at| Slot::of(format, ENDS[at], opaque[at], channel));
            if role == Role::BesideClear && channel == 3 {
                // With no bits to set, A keeps its least alpha.
                slots[0].bits = 0;
            }
            let (part, [a, b]) = errors[channel].settle(slots);
            change += part * WORTH[channel] * WORTH[channel];
            colors |= a << slots[0].shift | b << slots[1].shift;
        }
        if change < best.0 {
            best = (change, colors);
        }
    }
    best.1
}

/// The word of one colour that comes nearest to `colour` where all neighbours are the same.
///
/// A visible grey stays grey, and alpha 0 and 255 stay exact. Of equally good ends the closest pair wins,
/// because it blends best with other words.
pub(super) fn solid(format: Format, color: [u8; 4]) -> Word {
    let grey = color[0] == color[1] && color[1] == color[2];
    // Each weight with the mode and the modulation that give it to every pixel. At 2 bpp a flag takes
    // a bit of the first pixel's code, which leaves only the two ends.
    const UNIFORM: [(i32, bool, u32); 5] = [
        (0, false, 0),
        (8, false, !0),
        (3, false, 0x5555_5555),
        (5, false, 0xAAAA_AAAA),
        (4, true, 0x5555_5555),
    ];
    let mut best = (u64::MAX, Word::default());
    for &opaque in opacities(format, color[3] < 255) {
        let slots = |channel| [0, 1].map(|at| Slot::of(format, ENDS[at], opaque[at], channel));
        let blue_a = slots(2)[0];
        let shared_by_all = |value| {
            [slots(0)[0], blue_a]
                .iter()
                .all(|slot| (0..=slot.last_code()).any(|code| slot.value(code) == value))
        };
        for &(weight, mode, modulation) in &UNIFORM[..if format.two_bpp { 2 } else { 5 }] {
            // A translucent A has only four greys, so it keeps to them only where it shows.
            let grey_a = grey && (opaque[0] || weight < 8 && color[3] > 0);
            let (mut cost, mut colors) = (0, flags(format, opaque));
            for channel in 0..4 {
                let ([slot_a, slot_b], wanted) = (slots(channel), i32::from(color[channel]));
                let eight_bits = |value: u32| (value as f32 * WORTH[channel]) as i32;
                let strictness = if channel == 3 && wanted == 0 { 1 << 32 } else { 1 << 12 };
                let mut least = (u64::MAX, 0);
                for code_a in 0..=slot_a.last_code() {
                    if grey_a && channel < 3 && !shared_by_all(slot_a.value(code_a)) {
                        continue;
                    }
                    for code_b in 0..=slot_b.last_code() {
                        let (a, b) = (eight_bits(slot_a.value(code_a)), eight_bits(slot_b.value(code_b)));
                        let miss = u64::from((a + (((b - a) * weight) >> 3)).abs_diff(wanted));
                        let cost = miss * miss * strictness + u64::from(a.abs_diff(b));
                        least = least.min((cost, code_a << slot_a.shift | code_b << slot_b.shift));
                    }
                }
                (cost, colors) = (cost + least.0, colors | least.1);
            }
            if cost < best.0 {
                best = (cost, Word { modulation, colors }.with_modulation(mode, modulation));
            }
        }
    }
    best.1
}
