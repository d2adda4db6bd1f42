//! A moment is a time and, in its low bits, a place within that instant.
//!
//! Every precedence leads to a strictly later moment. So sorting by moment gives a valid list of
//! events, and a swap shows as a cycle even though it takes no time.

pub type Moment = i64;

const PLACE_BITS: u32 = 20;
pub const NEVER: Moment = i64::MAX;
/// Later than any time of a valid problem, and still safe to add to.
pub const FAR: i64 = 1 << 41;

#[inline]
pub fn at(time: i64) -> Moment {
    time << PLACE_BITS
}

#[inline]
pub fn time(moment: Moment) -> i64 {
    moment >> PLACE_BITS
}

#[inline]
pub fn after(moment: Moment, gap: i64) -> Moment {
    if gap == 0 { moment + 1 } else { at(time(moment) + gap) }
}
