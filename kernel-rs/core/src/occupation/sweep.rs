//! Finds every pair of occupations in which two trains hold one resource at once.

use std::ops::Range;

use crate::Error;
use crate::error::{find, require};

/// Two rows. The first begins earlier, or at once and is the lower row.
pub type Pair = [u32; 2];

/// Half-open intervals, in columns. Resources are numbered from 0.
#[derive(Debug, Clone, Copy)]
pub struct Occupations<'a> {
    resources: &'a [i64],
    trains: &'a [i64],
    begins: &'a [i64],
    ends: &'a [i64],
}

#[derive(Clone, Copy, Default)]
struct Held {
    begin: i64,
    end: i64,
    row: u32,
}

const TOO_MANY: Error = Error::Malformed("too many conflicts");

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
        Ok(Self { resources, trains, begins, ends })
    }

    /// All conflicts, by resource and then by time. More than `most` are an error.
    pub fn conflicts(&self, resources: usize, most: usize) -> Result<Vec<Pair>, Error> {
        let known = |&it: &i64| usize::try_from(it).is_ok_and(|it| it < resources);
        require(self.resources.iter().all(known), "a resource is out of range")?;
        self.conflicts_on(0..resources, most)
    }

    /// The conflicts on some of the resources, so that threads can share the work.
    pub fn conflicts_on(&self, resources: Range<usize>, most: usize) -> Result<Vec<Pair>, Error> {
        let (mut held, limits) = self.by_resource(resources)?;
        let (mut pairs, mut first) = (Vec::new(), 0);
        for limit in limits {
            let group = held.get_mut(first..limit).ok_or(Error::Malformed("a group is lost"))?;
            group.sort_unstable_by_key(|it| (it.begin, it.row));
            self.sweep(group, &mut pairs, most)?;
            first = limit;
        }
        Ok(pairs)
    }

    /// A counting sort: the occupations, and where those of each resource end.
    fn by_resource(&self, resources: Range<usize>) -> Result<(Vec<Held>, Vec<usize>), Error> {
        let slot = |resource: i64| {
            usize::try_from(resource).unwrap_or(usize::MAX).wrapping_sub(resources.start)
        };
        let mut cursors = vec![0usize; resources.len()];
        for &resource in self.resources {
            if let Some(count) = cursors.get_mut(slot(resource)) {
                *count = count.saturating_add(1);
            }
        }
        let mut total = 0usize;
        for cursor in &mut cursors {
            (*cursor, total) = (total, total.saturating_add(*cursor));
        }
        let mut held = vec![Held::default(); total];
        let rows = self.resources.iter().zip(self.begins).zip(self.ends).zip(0u32..);
        for (((&resource, &begin), &end), row) in rows {
            if let Some(cursor) = cursors.get_mut(slot(resource)) {
                require(begin < end, "an occupation does not end after it begins")?;
                *held.get_mut(*cursor).ok_or(Error::Malformed("a row is lost"))? =
                    Held { begin, end, row };
                *cursor = cursor.saturating_add(1);
            }
        }
        Ok((held, cursors))
    }

    fn sweep(&self, mut sorted: &[Held], pairs: &mut Vec<Pair>, most: usize) -> Result<(), Error> {
        let train = |it: &Held| find(self.trains, it.row as usize, "row");
        while let Some((first, later)) = sorted.split_first() {
            for second in later.iter().take_while(|it| it.begin < first.end) {
                if train(first)? != train(second)? {
                    pairs.push([first.row, second.row]);
                }
            }
            if pairs.len() > most {
                return Err(TOO_MANY);
            }
            sorted = later;
        }
        Ok(())
    }
}
