//! Finds every pair of occupations in which two trains hold one resource at once.

use std::ops::Range;

use crate::Error;
use crate::error::require;

/// Two rows. The first begins earlier, or at once and is the lower row.
pub type Pair = [u32; 2];

/// Half-open intervals, in columns. Resources are numbered from 0.
#[derive(Debug, Clone, Copy)]
pub struct Occupations<'a> {
    resources: &'a [i64],
    trains: &'a [i64],
    begins: &'a [i64],
    ends: &'a [i64],
    row_bits: u32,
}

#[derive(Clone, Copy)]
struct Held {
    begin: i64,
    end: i64,
    row: u32,
}

/// The keys of some rows by resource, and where those of each resource end.
#[derive(Debug)]
pub struct Grouped {
    keys: Vec<i64>,
    limits: Vec<u32>,
    is_exact: bool,
}

impl Grouped {
    fn of(&self, resource: usize) -> Option<&[i64]> {
        let first = resource.checked_sub(1).map_or(Some(&0), |it| self.limits.get(it))?;
        self.keys.get(*first as usize..*self.limits.get(resource)? as usize)
    }
}

const LOST: Error = Error::Malformed("a row is out of range");
const UNKNOWN: Error = Error::Malformed("a resource is out of range");

impl<'a> Occupations<'a> {
    pub fn new(
        resources: &'a [i64],
        trains: &'a [i64],
        begins: &'a [i64],
        ends: &'a [i64],
    ) -> Result<Self, Error> {
        let rows = resources.len();
        require(
            [trains, begins, ends].iter().all(|it| it.len() == rows),
            "columns differ in length",
        )?;
        require(u32::try_from(rows).is_ok(), "too many occupations")?;
        Ok(Self { resources, trains, begins, ends, row_bits: rows.next_power_of_two().ilog2() })
    }

    /// All conflicts, by resource and then by time. More than `most` are an error.
    pub fn conflicts(&self, resources: usize, most: usize) -> Result<Vec<Pair>, Error> {
        let grouped = self.grouped(0..self.resources.len(), resources)?;
        self.conflicts_on(&[grouped], 0..resources, most)
    }

    /// A counting sort of some of the rows, so that threads can share the work.
    pub fn grouped(&self, rows: Range<usize>, resources: usize) -> Result<Grouped, Error> {
        let own = self.resources.get(rows.clone()).ok_or(LOST)?;
        let times = self.begins.get(rows.clone()).zip(self.ends.get(rows.clone())).ok_or(LOST)?;
        let slot = |resource: i64| usize::try_from(resource).unwrap_or(usize::MAX);
        let mut limits = vec![0u32; resources];
        for &resource in own {
            let count = limits.get_mut(slot(resource)).ok_or(UNKNOWN)?;
            *count = count.wrapping_add(1);
        }
        let mut total = 0u32;
        for limit in &mut limits {
            (*limit, total) = (total, total.wrapping_add(*limit));
        }
        let (mut keys, mut is_exact) = (vec![0; own.len()], true);
        let origin = self.origin();
        for (((&resource, &begin), &end), row) in own.iter().zip(times.0).zip(times.1).zip(rows) {
            require(begin < end, "an occupation does not end after it begins")?;
            let key = self.key(begin.wrapping_sub(origin), row as u64);
            is_exact &= self.begin(key, origin) == begin;
            let cursor = limits.get_mut(slot(resource)).ok_or(UNKNOWN)?;
            *keys.get_mut(*cursor as usize).ok_or(LOST)? = key;
            *cursor = cursor.wrapping_add(1);
        }
        Ok(Grouped { keys, limits, is_exact })
    }

    /// The conflicts on some of the resources. The parts must hold every row once.
    pub fn conflicts_on(
        &self,
        parts: &[Grouped],
        resources: Range<usize>,
        most: usize,
    ) -> Result<Vec<Pair>, Error> {
        let (origin, is_exact) = (self.origin(), parts.iter().all(|it| it.is_exact));
        let (mut pairs, mut keys, mut sorted) = (vec![], vec![], vec![]);
        for resource in resources {
            keys.clear();
            for part in parts {
                keys.extend_from_slice(part.of(resource).ok_or(UNKNOWN)?);
            }
            keys.sort_unstable();
            sorted.clear();
            for &key in &keys {
                let row = self.row(key);
                let begin =
                    if is_exact { self.begin(key, origin) } else { cell(self.begins, row)? };
                sorted.push(Held { begin, end: cell(self.ends, row)?, row });
            }
            if !is_exact {
                sorted.sort_unstable_by_key(|it| (it.begin, it.row));
            }
            self.sweep(&sorted, &mut pairs, most)?;
        }
        Ok(pairs)
    }

    fn sweep(&self, mut sorted: &[Held], pairs: &mut Vec<Pair>, most: usize) -> Result<(), Error> {
        while let Some((first, later)) = sorted.split_first() {
            for second in later.iter().take_while(|it| it.begin < first.end) {
                if cell(self.trains, first.row)? != cell(self.trains, second.row)? {
                    pairs.push([first.row, second.row]);
                    require(pairs.len() <= most, "too many conflicts")?;
                }
            }
            sorted = later;
        }
        Ok(())
    }

    fn origin(&self) -> i64 {
        self.begins.first().copied().unwrap_or(0)
    }

    /// Keys sort by time and then by row, unless a time is too far from the first row's to fit.
    fn key(&self, since_origin: i64, row: u64) -> i64 {
        since_origin.wrapping_shl(self.row_bits) | row.cast_signed()
    }

    fn begin(&self, key: i64, origin: i64) -> i64 {
        origin.saturating_add(key.wrapping_shr(self.row_bits))
    }

    fn row(&self, key: i64) -> u32 {
        u32::try_from(key & !(-1i64).wrapping_shl(self.row_bits)).unwrap_or(u32::MAX)
    }
}

fn cell(column: &[i64], row: u32) -> Result<i64, Error> {
    column.get(row as usize).copied().ok_or(LOST)
}
