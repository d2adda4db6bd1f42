//! When two occupations conflict. Mirrors `meet` in `reference/occupation/blocking_times.py`.
//!
//! `specs/rust_occupation.py` proves these equal to the reference. A place is a resource and a time.

/// Whether the sweep from an occupation that ends at `until` goes on past one that begins at `later`.
#[inline(always)]
pub(super) fn goes_on(until: (i64, i64), later: (i64, i64)) -> bool {
    (later.0 == until.0) & (later.1 < until.1)
}

/// Whether the sweep reports an occupation that it goes on past.
#[inline(always)]
pub(super) fn are_rivals(train: i64, other: i64) -> bool {
    train != other
}

/// The same as [`goes_on`], for an occupation from `first` that lasts for `duration`.
///
/// `later` must not begin before it. With more than the true duration it misses nothing.
#[inline(always)]
pub(super) fn is_near(first: (i64, i64), duration: u64, later: (i64, i64)) -> bool {
    (first.0 == later.0) & (later.1.wrapping_sub(first.1).cast_unsigned() < duration)
}
