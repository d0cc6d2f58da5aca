//! Turns a partition's colour values into its two endpoints.

use super::header::EndpointMode;

type Rgba = [i16; 4];

/// The endpoints that `values` stand for, or `None` in an HDR mode.
#[cfg_attr(optimized, inline(always))]
pub(super) fn decode(mode: EndpointMode, values: &[u8; 8]) -> Option<[[u8; 4]; 2]> {
    let (mut even, mut odd) = ([0; 4], [0; 4]);
    for at in 0..4 {
        (even[at], odd[at]) = (i16::from(values[2 * at]), i16::from(values[2 * at + 1]));
    }
    let [first, second] = match mode {
        EndpointMode::RGB => ordered(opaque(even), opaque(odd)),
        EndpointMode::RGBA => ordered(even, odd),
        EndpointMode::RGB_OFFSET => {
            let [base, moved] = base_and_offset(even, odd);
            ordered(opaque(base), opaque(moved))
        }
        EndpointMode::RGBA_OFFSET => {
            let [base, moved] = base_and_offset(even, odd);
            ordered(base, moved)
        }
        EndpointMode::RGB_SCALE => scaled([even[0], odd[0], even[1]], odd[1], [255, 255]),
        EndpointMode::RGB_SCALE_ALPHA => scaled([even[0], odd[0], even[1]], odd[1], [even[2], odd[2]]),
        EndpointMode::GREY => [opaque(grey(even)), opaque(grey(odd))],
        EndpointMode::GREY_OFFSET => {
            let base = even[0] >> 2 | odd[0] & 0xC0;
            [opaque([base; 4]), opaque([base + (odd[0] & 0x3F); 4])]
        }
        EndpointMode::GREY_ALPHA => [grey(even), grey(odd)],
        EndpointMode::GREY_ALPHA_OFFSET => {
            let [base, moved] = base_and_offset(even, odd);
            [grey(base), grey(moved)]
        }
        _ => return None,
    };
    let mut endpoints = [[0; 4]; 2];
    for channel in 0..4 {
        endpoints[0][channel] = first[channel].clamp(0, 255) as u8;
        endpoints[1][channel] = second[channel].clamp(0, 255) as u8;
    }
    Some(endpoints)
}

#[cfg_attr(optimized, inline(always))]
fn opaque([red, green, blue, _]: Rgba) -> Rgba {
    [red, green, blue, 255]
}

#[cfg_attr(optimized, inline(always))]
fn grey([level, alpha, ..]: Rgba) -> Rgba {
    [level, level, level, alpha]
}

#[cfg_attr(optimized, inline(always))]
fn scaled([red, green, blue]: [i16; 3], scale: i16, alphas: [i16; 2]) -> [Rgba; 2] {
    let mut darker = [red, green, blue, alphas[0]];
    for value in &mut darker[..3] {
        *value = ((*value as u16 * scale as u16) >> 8) as i16;
    }
    [darker, [red, green, blue, alphas[1]]]
}

/// Each odd value lends its top bit to the base, and keeps a signed offset of six bits.
#[cfg_attr(optimized, inline(always))]
fn base_and_offset(even: Rgba, odd: Rgba) -> [Rgba; 2] {
    let (mut base, mut moved) = (even, odd);
    for at in 0..4 {
        base[at] = even[at] >> 1 | odd[at] & 0x80;
        moved[at] = base[at] + (odd[at] << 9 >> 10);
    }
    [base, moved]
}

/// Endpoints stored with the brighter one first are swapped, and drawn halfway towards their blue.
#[cfg_attr(optimized, inline(always))]
fn ordered(first: Rgba, second: Rgba) -> [Rgba; 2] {
    if second[0] + second[1] + second[2] >= first[0] + first[1] + first[2] {
        return [first, second];
    }
    [blue_contract(second), blue_contract(first)]
}

#[cfg_attr(optimized, inline(always))]
fn blue_contract([red, green, blue, alpha]: Rgba) -> Rgba {
    [(red + blue) >> 1, (green + blue) >> 1, blue, alpha]
}
