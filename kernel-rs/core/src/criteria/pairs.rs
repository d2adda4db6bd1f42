//! A program bound to a table of trains and a table of tracks.
//!
//! Each row has one word with two bits for each of up to 32 circuit inputs. Joining and transposing
//! the words of 64 pairs gives bit planes, on which every connective is two machine operations.
//!
//! For an input that one side settles, the two bits are its truth value. For a test of train
//! against track they say whether the row's value is lacking, and whether it does not apply.

use super::circuit::{Circuit, Gate};
use super::crossing::Crossing;
use super::truth::transpose;
use super::{Column, Instruction, LANES, Lanes, Operand, Program, Side, Table, Test, Truth};
use crate::error::{Error, find, require};

const INPUTS_PER_WORD: usize = 32;

#[derive(Debug)]
pub struct Pairs {
    circuit: Circuit,
    words: Vec<Word>,
    /// With the register that each completes.
    crossings: Vec<(usize, Crossing)>,
}

#[derive(Debug)]
struct Word {
    inputs: usize,
    of_train: Vec<u64>,
    of_track: Vec<u64>,
}

/// The results for up to 64 pairs, and the room to compute the next ones in.
#[derive(Debug)]
pub struct Block<'a> {
    pairs: &'a Pairs,
    registers: Vec<Lanes>,
}

impl Pairs {
    pub fn new(program: &Program, trains: &Table, tracks: &Table) -> Result<Self, Error> {
        let circuit = program.circuit().clone();
        let by_train = settle(program, Side::Train, trains)?;
        let by_track = settle(program, Side::Track, tracks)?;
        let word = |inputs: &[usize]| Word {
            inputs: inputs.len(),
            of_train: row_words(&by_train, inputs, trains.rows),
            of_track: row_words(&by_track, inputs, tracks.rows),
        };
        let words = circuit.inputs.chunks(INPUTS_PER_WORD).map(word).collect();
        let column = |side, index| {
            find(&(if side == Side::Train { trains } else { tracks }).columns, index, "column")
        };
        let mut crossings = Vec::new();
        for (register, &position) in circuit.inputs.iter().enumerate() {
            if let Instruction::Test(test, Operand::Column(a, i), Operand::Column(b, j)) =
                find(program.instructions(), position, "instruction")?
                && a != b
            {
                crossings
                    .push((register, Crossing::new(test, *a, column(*a, *i)?, column(*b, *j)?)));
            }
        }
        Ok(Self { circuit, words, crossings })
    }

    pub fn block(&self) -> Block<'_> {
        let size = self.circuit.inputs.len().saturating_add(self.circuit.gates.len());
        Block { pairs: self, registers: Vec::with_capacity(size) }
    }

    pub fn criteria(&self) -> usize {
        self.circuit.criteria.len()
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

impl Word {
    fn of_pair(&self, train: usize, track: usize) -> Result<u64, Error> {
        Ok(find(&self.of_train, train, "train row")? | find(&self.of_track, track, "track row")?)
    }
}

impl Block<'_> {
    /// Judges up to 64 pairs of rows; lane `i` then holds pair `i`.
    pub fn evaluate(&mut self, trains: &[usize], tracks: &[usize]) -> Result<(), Error> {
        self.registers.clear();
        require(trains.len() == tracks.len(), "unequal numbers of rows")?;
        require(trains.len() <= LANES, "a block holds 64 pairs")?;
        for word in &self.pairs.words {
            self.load(word, trains, tracks)?;
        }
        for (register, crossing) in &self.pairs.crossings {
            let outcome = crossing.outcome(trains, tracks);
            if let Some(lanes) = self.registers.get_mut(*register) {
                let (present, absent) = (!lanes.holds, lanes.fails);
                lanes.holds = present & outcome.holds;
                lanes.fails = absent | (present & outcome.fails);
            }
        }
        for gate in &self.pairs.circuit.gates {
            self.registers.push(gate.run(&self.registers));
        }
        Ok(())
    }

    fn load(&mut self, word: &Word, trains: &[usize], tracks: &[usize]) -> Result<(), Error> {
        if let (&[train], &[track]) = (trains, tracks) {
            // One pair needs only lane 0, which a shift fills faster than a transposition.
            let bits = word.of_pair(train, track)?;
            let shifted = (0..LANES).step_by(2).take(word.inputs).map(|shift| bits >> shift);
            self.registers.extend(shifted.map(|bits| Lanes { holds: bits, fails: bits >> 1 }));
            return Ok(());
        }
        let mut bits = [0; LANES];
        for ((bits, &train), &track) in bits.iter_mut().zip(trains).zip(tracks) {
            *bits = word.of_pair(train, track)?;
        }
        transpose(&mut bits);
        let planes = bits.as_chunks().0.iter().take(word.inputs);
        self.registers.extend(planes.map(|&[holds, fails]| Lanes { holds, fails }));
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

/// For each instruction, the two bit planes that this side contributes, 64 rows at a time.
fn settle(program: &Program, side: Side, table: &Table) -> Result<Vec<Vec<Lanes>>, Error> {
    let mut blocks =
        vec![Vec::with_capacity(program.instructions().len()); table.rows.div_ceil(LANES)];
    for (instruction, &depends_on) in program.instructions().iter().zip(&program.circuit().sides) {
        let planes = match (instruction, depends_on) {
            (Instruction::Test(test, left, right), Some(only)) if only == side => {
                test_rows(test, left, right, table)?
                    .chunks(LANES)
                    .map(|it| Lanes::pack(it.iter().copied()))
                    .collect()
            }
            (Instruction::Test(_, Operand::Column(a, i), Operand::Column(_, j)), None) => {
                lacking(find(&table.columns, if *a == side { *i } else { *j }, "column")?)
            }
            _ => Vec::new(),
        };
        let gate = Gate::of(instruction, |position| position).filter(|_| depends_on == Some(side));
        let mut planes = planes.into_iter();
        for registers in &mut blocks {
            registers.push(
                gate.map_or_else(|| planes.next().unwrap_or_default(), |it| it.run(registers)),
            );
        }
    }
    Ok(blocks)
}

fn lacking(column: &Column) -> Vec<Lanes> {
    let applies = column.per_row(|value| Test::Applies.on(value, value));
    let planes = applies.chunks(LANES).map(|it| Lanes::pack(it.iter().copied()));
    planes.map(|applies| Lanes { holds: !applies.holds, fails: applies.fails }).collect()
}

/// One test on every row; against a literal, once per distinct value.
fn test_rows(
    test: &Test,
    left: &Operand,
    right: &Operand,
    table: &Table,
) -> Result<Vec<Truth>, Error> {
    let column = |&index: &usize| find(&table.columns, index, "column");
    Ok(match (left, right) {
        (Operand::Literal(a), Operand::Literal(b)) => vec![test.on(a, b); table.rows],
        (Operand::Column(_, a), Operand::Literal(b)) => column(a)?.per_row(|a| test.on(a, b)),
        (Operand::Literal(a), Operand::Column(_, b)) => column(b)?.per_row(|b| test.on(a, b)),
        (Operand::Column(_, a), Operand::Column(_, b)) => {
            let (a, b) = (column(a)?, column(b)?);
            (0..table.rows).map(|row| test.on(a.value(row), b.value(row))).collect()
        }
    })
}

/// Turns the settled planes of these inputs back into one word per row.
fn row_words(settled: &[Vec<Lanes>], inputs: &[usize], rows: usize) -> Vec<u64> {
    let words = settled.iter().flat_map(|registers| {
        let mut bits = [0; LANES];
        for (planes, &position) in bits.as_chunks_mut().0.iter_mut().zip(inputs) {
            let lanes = registers.get(position).copied().unwrap_or_default();
            *planes = [lanes.holds, lanes.fails];
        }
        transpose(&mut bits);
        bits
    });
    words.take(rows).collect()
}
