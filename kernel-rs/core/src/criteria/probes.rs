//! Many questions about a pair at once, each answered by the carry out of a field of one word.
//!
//! A row has a key in every field. Above each field is a guard bit, which is zero in the keys. Two
//! keys meet if their AND, with all ones added, carries into it; they overflow if their sum does.

use super::{LANES, Side};

/// The widest field that leaves room for its guard.
pub(super) const WIDEST: usize = LANES - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    Meet,
    Overflow,
}

/// Where the answer is.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub word: usize,
    pub guard: usize,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Layout {
    ones: u64,
    meeting: u64,
    overflowing: u64,
}

impl Layout {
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
        let has_room = |it: &Word| it.used.saturating_add(width) <= WIDEST;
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

/// The least field that holds this number.
pub(super) fn ones_for(most: u64) -> u64 {
    u64::MAX.unbounded_shr(most.leading_zeros())
}
