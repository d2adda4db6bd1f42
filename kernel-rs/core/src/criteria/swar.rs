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

use super::{LANES, Side};

/// The widest field that leaves room for its guard.
pub(super) const MAX_WIDTH: usize = LANES - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    Meet,
    Overflow,
}

/// Where the answer to one question is: in which word, and at which guard bit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub word: usize,
    pub guard: usize,
}

/// The fields of one word: all their bits, and the guards of each kind of question.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Layout {
    ones: u64,
    meeting: u64,
    overflowing: u64,
}

impl Layout {
    /// The guard bits of the questions that these two rows answer with yes.
    pub fn answers(self, a: u64, b: u64) -> u64 {
        (a & b).wrapping_add(self.ones) & self.meeting | a.wrapping_add(b) & self.overflowing
    }
}

#[derive(Debug, Default)]
pub(super) struct Word {
    pub layout: Layout,
    pub of_train: Vec<u64>,
    pub of_track: Vec<u64>,
    used: usize,
}

#[derive(Debug, Default)]
pub(super) struct Probes {
    pub words: Vec<Word>,
}

impl Probes {
    /// Adds a field for one question, in the first word with room for it.
    ///
    /// `own` has a key for each row of `side`, and `other` for the other's. All fit in `ones`.
    pub fn add(
        &mut self,
        question: Question,
        ones: u64,
        side: Side,
        own: &[u64],
        other: &[u64],
    ) -> Probe {
        let width = ones.count_ones() as usize;
        let (trains, tracks) = if side == Side::Train { (own, other) } else { (other, own) };
        let has_room = |it: &Word| it.used.saturating_add(width) <= MAX_WIDTH;
        let word = self.words.iter().position(has_room).unwrap_or(self.words.len());
        if word == self.words.len() {
            let (of_train, of_track) = (vec![0; trains.len()], vec![0; tracks.len()]);
            self.words.push(Word { of_train, of_track, ..Word::default() });
        }
        let mut guard = 0;
        if let Some(Word { layout, of_train, of_track, used }) = self.words.get_mut(word) {
            for (rows, keys) in [(of_train, trains), (of_track, tracks)] {
                rows.iter_mut().zip(keys).for_each(|(row, key)| *row |= key << *used);
            }
            guard = used.saturating_add(width);
            layout.ones |= ones << *used;
            match question {
                Question::Meet => layout.meeting |= 1 << guard,
                Question::Overflow => layout.overflowing |= 1 << guard,
            }
            *used = guard.saturating_add(1);
        }
        Probe { word, guard }
    }
}

/// All ones, in the narrowest field that holds this number.
pub(super) fn ones_for(max: u64) -> u64 {
    u64::MAX.unbounded_shr(max.leading_zeros())
}
