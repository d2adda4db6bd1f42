//! Answers many questions about a train and a track with a few operations on one 64-bit word.
//!
//! This is SWAR, "SIMD within a register". The word is cut into fields, one for each question. Each
//! row of a table has a key in every field. Above each field is a guard bit, which is zero in the
//! keys, so a carry out of the field lands there and goes no further. The carry is the answer:
//!
//! - `Overflow`, for numbers: does the sum of the two keys carry?
//! - `Meet`, for sets: do the keys share a bit? Their AND plus all ones carries unless it is zero.
//!
//! # Example
//!
//! Two fields of three bits, each written after its guard. The left one asks whether the train is
//! shorter than the platform. Of all lengths, the train's has rank 2 and the platform's rank 5; the
//! train's key is the complement of its rank. The right one asks whether they share a protection
//! system, with one bit each for ETCS, LZB and PZB: the train has LZB and PZB, the track ETCS.
//!
//! ```text
//!                      length   protection
//! a, the train         0 101    0 011
//! b, the track         0 101    0 100
//! a + b                1 010    0 111       the left guard is set: the train is shorter
//! (a & b) + ones       1 100    0 111       the right guard is clear: no system is shared
//! answers              1 000    0 000       each guard, from the line that its question reads
//! ```

use super::LANES;

/// The widest field that leaves room for its guard.
pub(super) const MAX_WIDTH: usize = LANES - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    Meet,
    Overflow,
}

/// The fields of one word: all their bits, and the guards of each kind of question.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Layout {
    ones: u64,
    meeting: u64,
    overflowing: u64,
    /// The low bits that fields and guards have taken.
    taken: u64,
}

impl Layout {
    /// The guard bits of the questions that these two rows answer with yes.
    pub fn answers(self, a: u64, b: u64) -> u64 {
        (a & b).wrapping_add(self.ones) & self.meeting | a.wrapping_add(b) & self.overflowing
    }

    /// Whether there is room for one more field, for keys up to `ones`, and for its guard.
    pub fn has_room(self, ones: u64) -> bool {
        (u64::MAX >> 1).checked_shr(self.taken.trailing_ones()).is_some_and(|most| ones <= most)
    }

    /// A row's word with its key in the next field, for which there must be room.
    pub fn with_key(self, word: u64, key: u64) -> u64 {
        word | key << self.taken.trailing_ones()
    }

    /// The layout with that field, and the number of its guard bit.
    pub fn with_field(self, question: Question, ones: u64) -> (Self, usize) {
        let below_guard = self.with_key(self.taken, ones);
        let guard = below_guard.wrapping_add(1);
        let guard_of = |kind| if question == kind { guard } else { 0 };
        let grown = Self {
            ones: self.with_key(self.ones, ones),
            meeting: self.meeting | guard_of(Question::Meet),
            overflowing: self.overflowing | guard_of(Question::Overflow),
            taken: below_guard | guard,
        };
        (grown, guard.trailing_zeros() as usize)
    }
}

/// The key of a rank, which overflows when a higher rank is added to it.
pub(super) fn lower_key(ones: u64, rank: u64) -> u64 {
    ones & !rank
}

/// All ones, in the narrowest field that holds this number.
pub(super) fn ones_for(max: u64) -> u64 {
    u64::MAX.unbounded_shr(max.leading_zeros())
}
