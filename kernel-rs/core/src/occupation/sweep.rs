//! Every pair of different trains that hold one resource at the same time.
//!
//! Rows go into groups of neighbouring resources that fit the cache. There they are sorted and swept.

use std::ops::Range;

use super::meeting::{are_rivals, goes_on, is_near};
use super::packing::Packing;
use super::radix;
use crate::Error;
use crate::error::require;

const ROWS_PER_GROUP: usize = 8192;
const ROWS_PER_PART: usize = 16_384;
const KEYS_PER_PIECE: usize = 64;
const KEYS_AT_ONCE: usize = 128;
const LOOK_AHEAD: usize = u64::BITS as usize;
const LOST: Error = Error::Malformed("a row is out of range");

/// Two rows. The first begins earlier, or at once and is the lower row.
pub type Pair = [u32; 2];

/// A table with one half-open, non-empty interval in each row.
#[derive(Debug, Clone, Copy)]
pub struct Occupations<'a> {
    resources: &'a [i64],
    trains: &'a [i64],
    begins: &'a [i64],
    ends: &'a [i64],
    groups: usize,
    earliest: i64,
    longest: u64,
    resource_bits: u32,
    packing: Packing,
}

/// The keys of some rows by group, and where those of each group end.
#[derive(Debug)]
pub struct Grouped<'a> {
    keys: &'a [u64],
    limits: Vec<u32>,
}

impl Grouped<'_> {
    fn of(&self, group: usize) -> Option<&[u64]> {
        let first = group.checked_sub(1).map_or(Some(&0), |it| self.limits.get(it))?;
        self.keys.get(*first as usize..*self.limits.get(group)? as usize)
    }
}

impl<'a> Occupations<'a> {
    /// Resources are numbered from 0 up to, but without, `count`.
    #[inline(always)]
    pub fn new(
        [resources, trains, begins, ends]: [&'a [i64]; 4],
        count: usize,
    ) -> Result<Self, Error> {
        let rows = resources.len();
        require(
            [trains, begins, ends].iter().all(|it| it.len() == rows),
            "columns differ in length",
        )?;
        let row_count = u32::try_from(rows).or(Err(Error::Malformed("too many occupations")))?;
        let (mut earliest, mut latest, mut longest, mut is_sound) = (i64::MAX, i64::MIN, 0, true);
        for (&begin, &end) in begins.iter().zip(ends) {
            (earliest, latest) = (earliest.min(begin), latest.max(begin));
            longest = longest.max(end.wrapping_sub(begin).cast_unsigned());
            is_sound &= begin < end;
        }
        require(is_sound, "an occupation does not end after it begins")?;
        let per_group = count.saturating_mul(ROWS_PER_GROUP).checked_div(rows).unwrap_or(count);
        let resource_bits = per_group.min(count).max(1).ilog2();
        let packing = Packing::new(row_count, resource_bits, latest.abs_diff(earliest), longest);
        let groups = count.div_ceil(1 << resource_bits);
        Ok(Self {
            resources,
            trains,
            begins,
            ends,
            groups,
            earliest,
            longest,
            resource_bits,
            packing,
        })
    }

    pub fn groups(&self) -> usize {
        self.groups
    }

    /// How many rows to group at once: few enough for the cache, yet several for each group.
    pub fn part_rows(&self) -> usize {
        ROWS_PER_PART.max(self.groups.saturating_mul(KEYS_PER_PIECE))
    }

    /// All conflicts, by resource and then by time. More than `most` are an error.
    pub fn conflicts(&self, most: usize) -> Result<Vec<Pair>, Error> {
        let mut keys = vec![0; self.resources.len()];
        self.conflicts_in(&[self.grouped(0, &mut keys)?], 0..self.groups, most)
    }

    /// As many rows from `first` on as there is room for, so that threads can share the work.
    #[inline(always)]
    pub fn grouped<'k>(&self, first: usize, keys: &'k mut [u64]) -> Result<Grouped<'k>, Error> {
        let last = first.saturating_add(keys.len());
        let group =
            |resource: i64| usize::try_from(resource >> self.resource_bits).unwrap_or(usize::MAX);
        let resources = self.resources.get(first..last).ok_or(LOST)?;
        let mut limits = vec![0; self.groups];
        radix::count(resources, group, &mut limits)?;
        // This brings them into the cache in order, and far sooner than scattered writes would.
        keys.fill(0);
        let mut room = [0; KEYS_AT_ONCE];
        for (start, some) in (first..).step_by(KEYS_AT_ONCE).zip(resources.chunks(KEYS_AT_ONCE)) {
            let packed = room.get_mut(..some.len()).ok_or(LOST)?;
            self.pack(start, packed)?;
            radix::distribute((some, packed), group, &mut limits, keys)?;
        }
        Ok(Grouped { keys, limits })
    }

    /// The keys of the rows from `first` on. By itself, this loop runs on vector registers.
    #[inline(always)]
    fn pack(&self, first: usize, keys: &mut [u64]) -> Result<(), Error> {
        let (rows, it) = (first..first.saturating_add(keys.len()), self.packing);
        let part = |column: &'a [i64]| column.get(rows.clone()).ok_or(LOST);
        let owners = part(self.resources)?.iter().zip(part(self.trains)?);
        let times = part(self.begins)?.iter().zip(part(self.ends)?);
        let cells = owners.zip(times).zip(rows);
        for (key, (((&resource, &train), (&begin, &end)), row)) in keys.iter_mut().zip(cells) {
            let place = it.resource.put(resource) | it.time.put(begin.wrapping_sub(self.earliest));
            let rest = it.duration.put(end.wrapping_sub(begin)) | it.train.put(train);
            *key = place | rest | row as u64;
        }
        Ok(())
    }

    /// The conflicts in some of the groups. The parts must hold every row once, and be in order.
    #[inline(always)]
    pub fn conflicts_in(
        &self,
        parts: &[Grouped],
        groups: Range<usize>,
        most: usize,
    ) -> Result<Vec<Pair>, Error> {
        let Self { earliest, packing, .. } = *self;
        let (mut pairs, mut keys, mut spare) = (vec![], vec![], vec![]);
        let mut bins = [0; radix::BINS];
        for group in groups {
            keys.clear();
            for part in parts {
                keys.extend_from_slice(part.of(group).ok_or(LOST)?);
            }
            if packing.has_place {
                radix::sort(&mut keys, &mut spare, &mut bins, packing.place_bits())?;
                let place =
                    |key| (packing.resource.get(key), earliest.wrapping_add(packing.time.get(key)));
                self.sweep(&keys, place, &mut pairs, most)?;
            } else {
                let place = |key| (self.cell(self.resources, key), self.cell(self.begins, key));
                keys.sort_by_cached_key(|&it| place(it));
                self.sweep(&keys, place, &mut pairs, most)?;
            }
        }
        Ok(pairs)
    }

    /// `place` gives a key's resource and begin.
    #[inline(always)]
    fn sweep(
        &self,
        keys: &[u64],
        place: impl Fn(u64) -> (i64, i64),
        pairs: &mut Vec<Pair>,
        most: usize,
    ) -> Result<(), Error> {
        let Packing { train, duration, has_duration, .. } = self.packing;
        let longest =
            |key| if has_duration { duration.get(key).cast_unsigned() } else { self.longest };
        for (start, some) in (0..).step_by(LOOK_AHEAD).zip(keys.chunks(LOOK_AHEAD)) {
            // Most rows are over before the next begins. They are passed over without a branch.
            let rest = keys.get(start..).ok_or(LOST)?;
            let near =
                some.iter().zip(rest.iter().skip(1)).zip(0_u32..).map(|((&key, &next), index)| {
                    u64::from(is_near(place(key), longest(key), place(next))) << index
                });
            let mut near = near.fold(0, |all, it| all | it);
            while near != 0 {
                let onward = rest.get(near.trailing_zeros() as usize..);
                let (&key, later) = onward.and_then(<[u64]>::split_first).ok_or(LOST)?;
                let (resource, begin) = place(key);
                let end = if has_duration {
                    begin.wrapping_add(duration.get(key))
                } else {
                    self.cell(self.ends, key)
                };
                for &other in later.iter().take_while(|&&it| goes_on((resource, end), place(it))) {
                    if are_rivals(train.get(key), train.get(other))
                        || are_rivals(self.cell(self.trains, key), self.cell(self.trains, other))
                    {
                        pairs.push([self.row(key), self.row(other)]);
                    }
                }
                require(pairs.len() <= most, "too many conflicts")?;
                near &= near.wrapping_sub(1);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn row(&self, key: u64) -> u32 {
        u32::try_from(self.packing.row.get(key)).unwrap_or(u32::MAX)
    }

    /// Every key was made from a row, and the columns are equally long.
    #[inline(always)]
    fn cell(&self, column: &[i64], key: u64) -> i64 {
        column.get(self.row(key) as usize).copied().unwrap_or_default()
    }
}
