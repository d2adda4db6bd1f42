//! Counting sorts. They are stable, and take the same time however the keys are spread.

use std::ops::Range;

use crate::Error;

const WIDEST_DIGIT: u32 = 12;
const FEWEST_TO_COUNT: usize = 512;
const LOST: Error = Error::Malformed("a key is out of range");

/// Puts each key into its bin of `sorted`. Each of `bins` must be 0, and becomes its bin's end.
#[inline(always)]
pub(super) fn distribute(
    binned: impl Iterator<Item = (usize, u64)> + Clone,
    bins: &mut [u32],
    sorted: &mut [u64],
) -> Result<(), Error> {
    for (bin, _) in binned.clone() {
        let Some(count) = bins.get_mut(bin) else { return Err(LOST) };
        *count = count.wrapping_add(1);
    }
    let mut total = 0_u32;
    for bin in bins.iter_mut() {
        (*bin, total) = (total, total.wrapping_add(*bin));
    }
    for (bin, key) in binned {
        let Some(cursor) = bins.get_mut(bin) else { return Err(LOST) };
        let Some(place) = sorted.get_mut(*cursor as usize) else { return Err(LOST) };
        (*place, *cursor) = (key, cursor.wrapping_add(1));
    }
    Ok(())
}

/// By these bits of the keys, which have none above.
#[inline(always)]
pub(super) fn sort(
    keys: &mut Vec<u64>,
    spare: &mut Vec<u64>,
    bits: Range<u32>,
) -> Result<(), Error> {
    if keys.len() < FEWEST_TO_COUNT {
        keys.sort_by_key(|it| it >> bits.start);
        return Ok(());
    }
    let count = bits.end.saturating_sub(bits.start);
    let width = count.div_ceil(count.div_ceil(WIDEST_DIGIT).max(1)).max(1);
    let ones = !(usize::MAX << width);
    spare.resize(keys.len(), 0);
    for shift in bits.step_by(width as usize) {
        let digit = |key: u64| usize::try_from(key >> shift & ones as u64).unwrap_or(usize::MAX);
        distribute(keys.iter().map(|&it| (digit(it), it)), &mut vec![0; 1 << width], spare)?;
        std::mem::swap(keys, spare);
    }
    Ok(())
}
