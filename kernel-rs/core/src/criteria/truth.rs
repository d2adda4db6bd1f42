//! The three truth values, singly and 64 abreast.

/// How many truth values one [`Lanes`] holds.
pub const LANES: usize = 64;

/// A truth value. Bit 0 says "shown to hold", bit 1 "shown to fail".
///
/// Zeroed memory is therefore unknown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Truth {
    #[default]
    Unknown = 0,
    True = 1,
    False = 2,
}

impl Truth {
    /// Failure wins over contradictory evidence.
    pub fn of(holds: bool, fails: bool) -> Self {
        match (holds, fails) {
            (_, true) => Self::False,
            (true, false) => Self::True,
            (false, false) => Self::Unknown,
        }
    }

    pub(super) fn negate(self) -> Self {
        Self::of(self == Self::False, self == Self::True)
    }

    pub fn and(self, other: Self) -> Self {
        Self::of(
            self == Self::True && other == Self::True,
            self == Self::False || other == Self::False,
        )
    }
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        Self::of(holds, !holds)
    }
}

/// 64 truth values as two bit planes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Lanes {
    pub holds: u64,
    pub fails: u64,
}

impl Lanes {
    pub const TRUE: Self = Self { holds: u64::MAX, fails: 0 };

    pub fn negate(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }

    pub fn and(self, other: Self) -> Self {
        Self { holds: self.holds & other.holds, fails: self.fails | other.fails }
    }

    pub fn or(self, other: Self) -> Self {
        Self { holds: self.holds | other.holds, fails: self.fails & other.fails }
    }

    /// The value in one lane, which must be below [`LANES`].
    pub fn lane(self, lane: usize) -> Truth {
        Truth::of(self.holds >> lane & 1 == 1, self.fails >> lane & 1 == 1)
    }

    /// Packs up to 64 values; the remaining lanes are unknown.
    pub(super) fn pack(truths: impl Iterator<Item = Truth>) -> Self {
        let mut lanes = Self::default();
        for (lane, truth) in (0..LANES).zip(truths) {
            lanes.holds |= u64::from(truth == Truth::True) << lane;
            lanes.fails |= u64::from(truth == Truth::False) << lane;
        }
        lanes
    }
}

/// A test of train against track, from what the rows say of their values and from its outcome.
#[inline(always)]
pub(super) fn completed(of_rows: Lanes, outcome: Lanes) -> Lanes {
    let (present, absent) = (!of_rows.holds, of_rows.fails);
    Lanes { holds: present & outcome.holds, fails: absent | (present & outcome.fails) }
}

/// What the values of a column say by themselves, from whether each applies: that it is lacking,
/// and that it does not apply. The words of train and track are joined by a bitwise OR.
pub(super) fn lacking(applies: Lanes) -> Lanes {
    Lanes { holds: !applies.holds, fails: applies.fails }
}

/// Transposes a 64 x 64 bit matrix: one word per pair becomes one word per bit plane.
#[inline(always)]
pub(super) fn transpose(words: &mut [u64; LANES]) {
    swap_quadrants::<32, 64>(words, 0x0000_0000_FFFF_FFFF);
    swap_quadrants::<16, 32>(words, 0x0000_FFFF_0000_FFFF);
    swap_quadrants::<8, 16>(words, 0x00FF_00FF_00FF_00FF);
    swap_quadrants::<4, 8>(words, 0x0F0F_0F0F_0F0F_0F0F);
    swap_quadrants::<2, 4>(words, 0x3333_3333_3333_3333);
    swap_quadrants::<1, 2>(words, 0x5555_5555_5555_5555);
}

#[inline(always)]
fn swap_quadrants<const HALF: usize, const SIZE: usize>(words: &mut [u64; LANES], low_bits: u64) {
    for square in words.chunks_exact_mut(SIZE) {
        let (upper, lower) = square.split_at_mut(HALF);
        for (a, b) in upper.iter_mut().zip(lower) {
            let difference = (*a >> HALF ^ *b) & low_bits;
            *a ^= difference << HALF;
            *b ^= difference;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transposing_moves_every_bit_across_the_diagonal() {
        let only = |row, column: usize| -> [u64; LANES] {
            std::array::from_fn(|index| u64::from(index == row) << column)
        };
        for row in 0..LANES {
            for column in 0..LANES {
                let mut words = only(row, column);
                transpose(&mut words);
                assert_eq!(words, only(column, row));
            }
        }
    }

    #[test]
    fn one_value_joins_as_every_lane_does() {
        let all = [Truth::Unknown, Truth::True, Truth::False];
        let pairs = || all.into_iter().flat_map(|a| all.map(|b| (a, b)));
        let joined = Lanes::pack(pairs().map(|it| it.0)).and(Lanes::pack(pairs().map(|it| it.1)));
        for (lane, (a, b)) in pairs().enumerate() {
            assert_eq!(a.and(b), joined.lane(lane));
        }
    }

    #[test]
    fn contradictory_evidence_is_false() {
        assert_eq!(Truth::of(true, true), Truth::False);
    }
}
