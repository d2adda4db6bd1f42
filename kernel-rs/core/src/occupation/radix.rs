//! Counting sorts. They are stable, and take the same time however the keys are spread.
//!
//! Every loop reads a few keys before it writes for any of them, so that their waits overlap.

use std::ops::Range;

use crate::Error;

const WIDEST_DIGIT: u32 = 12;
const FEWEST_TO_COUNT: usize = 512;
const AT_ONCE: usize = 4;
const LOST: Error = Error::Malformed("a key is out of range");

pub(super) const BINS: usize = 1 << WIDEST_DIGIT;

type Bins = [u32; BINS];

/// Makes each of `bins` the number of items that belong into the bins before it.
#[inline(always)]
pub(super) fn count<T: Copy>(
    items: &[T],
    bin: impl Fn(T) -> usize + Copy,
    bins: &mut [u32],
) -> Result<(), Error> {
    bins.fill(0);
    let (whole, rest) = items.as_chunks::<AT_ONCE>();
    for some in whole {
        advance(some.map(bin), bins)?;
    }
    for &item in rest {
        advance([bin(item)], bins)?;
    }
    let mut total = 0_u32;
    for bin in bins {
        (*bin, total) = (total, total.wrapping_add(*bin));
    }
    Ok(())
}

/// Puts each key where the cursor of its item's bin points, and moves that on.
#[inline(always)]
pub(super) fn distribute<T: Copy>(
    (items, keys): (&[T], &[u64]),
    bin: impl Fn(T) -> usize + Copy,
    cursors: &mut [u32],
    sorted: &mut [u64],
) -> Result<(), Error> {
    let (items, keys) = (items.as_chunks::<AT_ONCE>(), keys.as_chunks::<AT_ONCE>());
    for (some, &keys) in items.0.iter().zip(keys.0) {
        put(keys, advance(some.map(bin), cursors)?, sorted)?;
    }
    for (&item, &key) in items.1.iter().zip(keys.1) {
        put([key], advance([bin(item)], cursors)?, sorted)?;
    }
    Ok(())
}

/// What the counter of each bin was before it went up by one.
#[inline(always)]
fn advance<const N: usize>(bins: [usize; N], counters: &mut [u32]) -> Result<[u32; N], Error> {
    let mut before = [0; N];
    for (before, bin) in before.iter_mut().zip(bins) {
        let Some(counter) = counters.get_mut(bin) else { return Err(LOST) };
        (*before, *counter) = (*counter, counter.wrapping_add(1));
    }
    Ok(before)
}

#[inline(always)]
fn put<const N: usize>(keys: [u64; N], places: [u32; N], sorted: &mut [u64]) -> Result<(), Error> {
    for (key, place) in keys.into_iter().zip(places) {
        let Some(cell) = sorted.get_mut(place as usize) else { return Err(LOST) };
        *cell = key;
    }
    Ok(())
}

/// Sorts by these bits of the keys, which have none above.
#[inline(always)]
pub(super) fn sort(
    keys: &mut Vec<u64>,
    spare: &mut Vec<u64>,
    bins: &mut Bins,
    bits: Range<u32>,
) -> Result<(), Error> {
    if keys.len() < FEWEST_TO_COUNT {
        keys.sort_by_key(|it| it >> bits.start);
        return Ok(());
    }
    let all = bits.end.saturating_sub(bits.start);
    let width = all.div_ceil(all.div_ceil(WIDEST_DIGIT).max(1)).max(1);
    // The second mask tells the compiler that every digit has a bin.
    let ones = !(usize::MAX << width) & (BINS - 1);
    spare.resize(keys.len(), 0);
    for shift in bits.step_by(width as usize) {
        let digit = |key: u64| usize::try_from(key >> shift & ones as u64).unwrap_or(usize::MAX);
        count(keys, digit, bins.get_mut(..=ones).ok_or(LOST)?)?;
        distribute((keys, keys), digit, bins, spare)?;
        std::mem::swap(keys, spare);
    }
    Ok(())
}
