//! A row of occupations in one word, so that sorting and sweeping need not go back to the table.
//!
//! From the top: the low bits of the resource, the time since the earliest begin, the duration, as
//! many low bits of the train as there is room for, and the row.

use std::ops::Range;

#[derive(Debug, Clone, Copy)]
pub(super) struct Field {
    shift: u32,
    ones: u64,
}

impl Field {
    fn above(below: Self, width: u32) -> Self {
        Self { shift: below.end(), ones: !(u64::MAX << width) }
    }

    fn end(self) -> u32 {
        self.shift.saturating_add(self.ones.count_ones())
    }

    #[inline(always)]
    pub fn put(self, number: i64) -> u64 {
        (number.cast_unsigned() & self.ones) << self.shift
    }

    #[inline(always)]
    pub fn get(self, key: u64) -> i64 {
        (key >> self.shift & self.ones).cast_signed()
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Packing {
    pub row: Field,
    pub train: Field,
    pub duration: Field,
    pub time: Field,
    pub resource: Field,
    /// If not, the table has to be asked for resource and begin.
    pub has_place: bool,
    pub has_duration: bool,
}

impl Packing {
    pub fn new(rows: u32, resource_bits: u32, latest: u64, longest: u64) -> Self {
        let (row_bits, time_bits) = (bits(rows.into()), bits(latest));
        let needed = row_bits.saturating_add(time_bits).saturating_add(resource_bits);
        let spare = (u64::BITS - 1).checked_sub(needed);
        let rest = spare.and_then(|it| it.checked_sub(bits(longest)));
        let row = Field::above(Field { shift: 0, ones: 0 }, row_bits);
        let train = Field::above(row, rest.or(spare).unwrap_or(0));
        let duration = Field::above(train, rest.map_or(0, |_| bits(longest)));
        let time = Field::above(duration, spare.map_or(0, |_| time_bits));
        let resource = Field::above(time, spare.map_or(0, |_| resource_bits));
        Self {
            row,
            train,
            duration,
            time,
            resource,
            has_place: spare.is_some(),
            has_duration: rest.is_some(),
        }
    }

    pub fn place_bits(&self) -> Range<u32> {
        self.time.shift..self.resource.end()
    }
}

fn bits(number: u64) -> u32 {
    u64::BITS.saturating_sub(number.leading_zeros())
}
