//! Finds each question about a train and a track a field in one of the words of `swar`.

use super::Side;
use super::swar::{Layout, Question};

/// Where the answer to one question is: in which word, and at which guard bit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub word: usize,
    pub guard: usize,
}

#[derive(Debug, Default)]
pub(super) struct Word {
    pub layout: Layout,
    pub of_train: Vec<u64>,
    pub of_track: Vec<u64>,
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
        let (trains, tracks) = if side == Side::Train { (own, other) } else { (other, own) };
        let word =
            self.words.iter().position(|it| it.layout.has_room(ones)).unwrap_or(self.words.len());
        if word == self.words.len() {
            let (of_train, of_track) = (vec![0; trains.len()], vec![0; tracks.len()]);
            self.words.push(Word { of_train, of_track, ..Word::default() });
        }
        let mut guard = 0;
        if let Some(Word { layout, of_train, of_track }) = self.words.get_mut(word) {
            for (rows, keys) in [(of_train, trains), (of_track, tracks)] {
                rows.iter_mut().zip(keys).for_each(|(row, &key)| *row = layout.with_key(*row, key));
            }
            (*layout, guard) = layout.with_field(question, ones);
        }
        Probe { word, guard }
    }
}
