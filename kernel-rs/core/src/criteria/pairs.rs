//! A program bound to a table of trains and a table of tracks.
//!
//! Each row is one record of a few words: those of `precompute`, then those of `swar`. Joining and
//! transposing the words of 64 pairs gives bit planes, on which a connective is two operations.

use super::circuit::Circuit;
use super::pair_tests::PairTest;
use super::precompute::{self, INPUTS_PER_WORD};
use super::probes::{Probe, Probes};
use super::single::{Registers, Single, spread};
use super::swar::Layout;
use super::truth::{completed, transpose};
use super::{Instruction, LANES, Lanes, Operand, Program, Side, Table, Truth};
use crate::error::{Error, find, require};

/// One pair is judged on the stack if it needs no more than this.
const FEW_PROBE_WORDS: usize = 8;

#[derive(Debug)]
pub struct Pairs {
    circuit: Circuit,
    single: Option<Single>,
    trains: Records,
    tracks: Records,
    settled_words: usize,
    layouts: Vec<Layout>,
    /// With the register that each completes.
    pair_tests: Vec<(usize, PairTest)>,
}

#[derive(Debug)]
struct Records {
    name: &'static str,
    words: Vec<u64>,
    width: usize,
    rows: usize,
}

impl Records {
    fn new(name: &'static str, rows: usize, columns: &[Vec<u64>]) -> Self {
        let mut words = vec![0; rows.saturating_mul(columns.len())];
        for (index, column) in columns.iter().enumerate() {
            let cells = words.iter_mut().skip(index).step_by(columns.len());
            cells.zip(column).for_each(|(cell, word)| *cell = *word);
        }
        Self { name, words, width: columns.len(), rows }
    }

    #[inline(always)]
    fn of(&self, row: usize) -> Result<&[u64], Error> {
        let rest = self.words.get(row.wrapping_mul(self.width)..).filter(|_| row < self.rows);
        rest.and_then(|it| it.get(..self.width))
            .ok_or(Error::Missing { what: self.name, index: row })
    }
}

/// The results for up to 64 pairs, and the room to compute the next ones in.
#[derive(Debug)]
pub struct Block<'a> {
    pairs: &'a Pairs,
    /// One for each word of a record.
    squares: Vec<[u64; LANES]>,
    registers: Vec<Lanes>,
}

impl Pairs {
    pub fn new(program: &Program, trains: &Table, tracks: &Table) -> Result<Self, Error> {
        let circuit = program.circuit().clone();
        let column = |side, index| {
            let table = if side == Side::Train { trains } else { tracks };
            find(&table.columns, index, "column").map(|it| (side, it))
        };
        let (mut pair_tests, mut probes) = (Vec::new(), Probes::default());
        for (register, &position) in circuit.inputs.iter().enumerate() {
            if let Instruction::Test(test, Operand::Column(a, i), Operand::Column(b, j)) =
                find(program.instructions(), position, "instruction")?
                && a != b
            {
                pair_tests.push((
                    register,
                    PairTest::new(test, column(*a, *i)?, column(*b, *j)?, &mut probes),
                ));
            }
        }
        let mut by_train = precompute::words(program, Side::Train, trains)?;
        let mut by_track = precompute::words(program, Side::Track, tracks)?;
        let (settled_words, mut layouts) = (by_train.len(), Vec::new());
        for word in probes.words {
            layouts.push(word.layout);
            by_train.push(word.of_train);
            by_track.push(word.of_track);
        }
        let trains = Records::new("train row", trains.rows, &by_train);
        let tracks = Records::new("track row", tracks.rows, &by_track);
        let tested: Vec<_> = pair_tests.iter().map(|it| it.0).collect();
        let single = Single::new(&circuit, &tested).filter(|_| layouts.len() <= FEW_PROBE_WORDS);
        Ok(Self { circuit, single, trains, tracks, settled_words, layouts, pair_tests })
    }

    pub fn block(&self) -> Block<'_> {
        let size = self.circuit.inputs.len().saturating_add(self.circuit.gates.len());
        let squares = vec![[0; LANES]; self.trains.width];
        Block { pairs: self, squares, registers: Vec::with_capacity(size) }
    }

    pub fn criteria(&self) -> usize {
        self.circuit.criteria.len()
    }

    /// The conjunction of all criteria for one pair.
    pub fn verdict(&self, train: usize, track: usize) -> Result<Truth, Error> {
        let Some(single) = &self.single else {
            return Ok(self.verdicts(&[train], &[track])?.pop().unwrap_or_default());
        };
        let (mut registers, mut answers) = ([0; size_of::<Registers>()], [0; FEW_PROBE_WORDS]);
        let mut words = self.trains.of(train)?.iter().zip(self.tracks.of(track)?);
        let settled = registers.chunks_exact_mut(INPUTS_PER_WORD).take(self.settled_words);
        for (bytes, (a, b)) in settled.zip(words.by_ref()) {
            for (four, it) in bytes.as_chunks_mut().0.iter_mut().zip((a | b).to_le_bytes()) {
                *four = spread(it);
            }
        }
        for ((answers, layout), (&a, &b)) in answers.iter_mut().zip(&self.layouts).zip(words) {
            *answers = layout.answers(a, b);
        }
        let answer = |it: Probe| answers.get(it.word).map_or(0, |word| word >> it.guard);
        Ok(single.run(&mut registers, |number, of_rows| {
            let outcome = |it: &(_, PairTest)| it.1.outcome(&[train], &[track], answer);
            self.pair_tests
                .get(number)
                .map_or(Lanes::default(), |it| completed(of_rows, outcome(it)))
        }))
    }

    /// The conjunction of all criteria for each pair of rows.
    pub fn verdicts(&self, trains: &[usize], tracks: &[usize]) -> Result<Vec<Truth>, Error> {
        require(trains.len() == tracks.len(), "unequal numbers of rows")?;
        let mut block = self.block();
        let mut verdicts = Vec::with_capacity(trains.len());
        for (trains, tracks) in trains.chunks(LANES).zip(tracks.chunks(LANES)) {
            block.evaluate(trains, tracks)?;
            let all = block.all();
            verdicts.extend((0..trains.len()).map(|lane| all.lane(lane)));
        }
        Ok(verdicts)
    }
}

impl Block<'_> {
    /// Judges up to 64 pairs of rows; lane `i` then holds pair `i`.
    #[inline(always)]
    pub fn evaluate(&mut self, trains: &[usize], tracks: &[usize]) -> Result<(), Error> {
        let Self { pairs, squares, registers } = self;
        registers.clear();
        require(trains.len() == tracks.len(), "unequal numbers of rows")?;
        require(trains.len() <= LANES, "a block holds 64 pairs")?;
        let mut records: [(&[u64], &[u64]); LANES] = [(&[], &[]); LANES];
        for ((records, &train), &track) in records.iter_mut().zip(trains).zip(tracks) {
            *records = (pairs.trains.of(train)?, pairs.tracks.of(track)?);
        }
        for (index, square) in squares.iter_mut().enumerate() {
            let word = |record: &[u64]| record.get(index).copied().unwrap_or_default();
            let words = square.iter_mut().zip(records.iter().map(|it| (word(it.0), word(it.1))));
            match index.checked_sub(pairs.settled_words).and_then(|it| pairs.layouts.get(it)) {
                Some(layout) => words.for_each(|(it, (a, b))| *it = layout.answers(a, b)),
                None => words.for_each(|(it, (a, b))| *it = a | b),
            }
            transpose(square);
        }
        let (settled, answers) = squares.split_at_checked(pairs.settled_words).unwrap_or_default();
        let planes = settled.as_flattened().as_chunks().0.iter().take(pairs.circuit.inputs.len());
        registers.extend(planes.map(|&[holds, fails]| Lanes { holds, fails }));
        let answer = |it: Probe| {
            answers.get(it.word).and_then(|word| word.get(it.guard)).map_or(0, |it| *it)
        };
        for (register, pair_test) in &pairs.pair_tests {
            if let Some(lanes) = registers.get_mut(*register) {
                *lanes = completed(*lanes, pair_test.outcome(trains, tracks, answer));
            }
        }
        for gate in &pairs.circuit.gates {
            registers.push(gate.run(registers));
        }
        Ok(())
    }

    /// The value of each criterion, in the program's order.
    pub fn criteria(&self) -> impl Iterator<Item = Lanes> {
        let read = |&register: &usize| self.registers.get(register).copied().unwrap_or_default();
        self.pairs.circuit.criteria.iter().map(read)
    }

    /// The conjunction of all criteria.
    pub fn all(&self) -> Lanes {
        self.criteria().fold(Lanes::TRUE, Lanes::and)
    }
}
