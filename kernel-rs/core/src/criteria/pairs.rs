//! A program bound to a table of trains and a table of tracks.
//!
//! Each pair gets one word with two bits for each of up to 32 circuit inputs. Transposing the
//! words of 64 pairs gives bit planes, on which every connective is two machine operations.

use super::circuit::{Circuit, Gate};
use super::truth::transpose;
use super::{Column, Instruction, LANES, Lanes, Operand, Program, Side, Table, Test, Truth, Value};
use crate::error::{Error, find, require};

const INPUTS_PER_WORD: usize = 32;
/// Up to this many combinations of two columns' values are tested ahead of time.
const MOST_TABULATED: usize = 1 << 14;

#[derive(Debug)]
pub struct Pairs {
    trains: Table,
    tracks: Table,
    circuit: Circuit,
    words: Vec<Word>,
}

/// Where the bits of one word come from.
#[derive(Debug)]
struct Word {
    inputs: usize,
    of_train: Vec<u64>,
    of_track: Vec<u64>,
    crossings: Vec<Crossing>,
}

/// A test of a train column against a track column.
#[derive(Debug)]
struct Crossing {
    test: Test,
    train_is_left: bool,
    train_column: usize,
    track_column: usize,
    shift: usize,
    /// Results by train value, then track value.
    tabulated: Option<Vec<Truth>>,
}

/// The results for up to 64 pairs, and the room to compute the next ones in.
#[derive(Debug)]
pub struct Block<'a> {
    pairs: &'a Pairs,
    registers: Vec<Lanes>,
}

impl Pairs {
    pub fn new(program: &Program, trains: Table, tracks: Table) -> Result<Self, Error> {
        let circuit = Circuit::new(program)?;
        let by_train = settle(program, &circuit, Side::Train, &trains)?;
        let by_track = settle(program, &circuit, Side::Track, &tracks)?;
        let mut words = Vec::new();
        for inputs in circuit.inputs.chunks(INPUTS_PER_WORD) {
            let mut crossings = Vec::new();
            for (&position, shift) in inputs.iter().zip((0..LANES).step_by(2)) {
                let instruction = find(program.instructions(), position, "instruction")?;
                crossings.extend(Crossing::of(instruction, shift, &trains, &tracks)?);
            }
            words.push(Word {
                inputs: inputs.len(),
                of_train: row_words(&by_train, inputs, trains.rows),
                of_track: row_words(&by_track, inputs, tracks.rows),
                crossings,
            });
        }
        Ok(Self { trains, tracks, circuit, words })
    }

    pub fn block(&self) -> Block<'_> {
        let size = self.circuit.inputs.len();
        Block {
            pairs: self,
            registers: Vec::with_capacity(size.saturating_add(self.circuit.gates.len())),
        }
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

    fn fill(
        &self,
        word: &Word,
        trains: &[usize],
        tracks: &[usize],
        bits: &mut [u64],
    ) -> Result<(), Error> {
        for ((bits, &train), &track) in bits.iter_mut().zip(trains).zip(tracks) {
            *bits = find(&word.of_train, train, "train row")?
                | find(&word.of_track, track, "track row")?;
        }
        for crossing in &word.crossings {
            let of_train = find(&self.trains.columns, crossing.train_column, "column")?;
            let of_track = find(&self.tracks.columns, crossing.track_column, "column")?;
            let rows = bits.iter_mut().zip(trains).zip(tracks);
            if let Some(results) = &crossing.tabulated {
                for ((bits, &train), &track) in rows {
                    let truth = look_up(results, (of_train, train), (of_track, track));
                    *bits |= (truth.unwrap_or(Truth::Unknown) as u64) << crossing.shift;
                }
            } else {
                for ((bits, &train), &track) in rows {
                    let truth = crossing.on(of_train.value(train), of_track.value(track));
                    *bits |= (truth as u64) << crossing.shift;
                }
            }
        }
        Ok(())
    }
}

impl Block<'_> {
    /// Judges up to 64 pairs of rows; lane `i` then holds pair `i`.
    pub fn evaluate(&mut self, trains: &[usize], tracks: &[usize]) -> Result<(), Error> {
        self.registers.clear();
        require(trains.len() == tracks.len(), "unequal numbers of rows")?;
        require(trains.len() <= LANES, "a block holds 64 pairs")?;
        for word in &self.pairs.words {
            let mut bits = [0; LANES];
            self.pairs.fill(word, trains, tracks, &mut bits)?;
            transpose(&mut bits);
            let planes = bits.as_chunks().0.iter().take(word.inputs);
            self.registers.extend(planes.map(|&[holds, fails]| Lanes { holds, fails }));
        }
        for gate in &self.pairs.circuit.gates {
            self.registers.push(gate.run(&self.registers));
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

impl Crossing {
    fn of(
        instruction: &Instruction,
        shift: usize,
        trains: &Table,
        tracks: &Table,
    ) -> Result<Option<Self>, Error> {
        use {Operand::Column, Side::Track, Side::Train};
        let (test, train_is_left, &train_column, &track_column) = match instruction {
            Instruction::Test(test, Column(Train, a), Column(Track, b)) => (test, true, a, b),
            Instruction::Test(test, Column(Track, b), Column(Train, a)) => (test, false, a, b),
            _ => return Ok(None),
        };
        let mut crossing = Self {
            test: test.clone(),
            train_is_left,
            train_column,
            track_column,
            shift,
            tabulated: None,
        };
        let of_train = &find(&trains.columns, train_column, "column")?.values;
        let of_track = &find(&tracks.columns, track_column, "column")?.values;
        if of_train.len().saturating_mul(of_track.len()) <= MOST_TABULATED {
            let combinations = of_train.iter().flat_map(|a| of_track.iter().map(move |b| (a, b)));
            crossing.tabulated = Some(combinations.map(|(a, b)| crossing.on(a, b)).collect());
        }
        Ok(Some(crossing))
    }

    fn on(&self, train: &Value, track: &Value) -> Truth {
        if self.train_is_left { self.test.on(train, track) } else { self.test.on(track, train) }
    }
}

fn look_up(results: &[Truth], train: (&Column, usize), track: (&Column, usize)) -> Option<Truth> {
    let id = |(column, row): (&Column, usize)| column.ids.get(row).map(|&id| id as usize);
    let line = id(train)?.wrapping_mul(track.0.values.len());
    results.get(line.wrapping_add(id(track)?)).copied()
}

/// For every 64 rows, the value of each instruction that this side settles alone; others unknown.
fn settle(
    program: &Program,
    circuit: &Circuit,
    side: Side,
    table: &Table,
) -> Result<Vec<Vec<Lanes>>, Error> {
    let mut blocks = vec![Vec::new(); table.rows.div_ceil(LANES)];
    for (instruction, &depends_on) in program.instructions().iter().zip(&circuit.sides) {
        let is_ours = depends_on == Some(side);
        let tested = match instruction {
            Instruction::Test(test, left, right) if is_ours => test_rows(test, left, right, table)?,
            _ => Vec::new(),
        };
        let gate = Gate::of(instruction, |position| position).filter(|_| is_ours);
        let mut tested = tested.into_iter();
        for registers in &mut blocks {
            let lanes = match gate {
                Some(gate) => gate.run(registers),
                None => Lanes::pack(tested.by_ref()),
            };
            registers.push(lanes);
        }
    }
    Ok(blocks)
}

/// One test on every row; against a literal, once per distinct value.
fn test_rows(
    test: &Test,
    left: &Operand,
    right: &Operand,
    table: &Table,
) -> Result<Vec<Truth>, Error> {
    let column = |&index: &usize| find(&table.columns, index, "column");
    let spread = |column: &Column, on: &dyn Fn(&Value) -> Truth| {
        let results: Vec<Truth> = column.values.iter().map(on).collect();
        let result = |&id: &u32| results.get(id as usize).copied().unwrap_or(Truth::Unknown);
        column.ids.iter().map(result).collect()
    };
    Ok(match (left, right) {
        (Operand::Literal(a), Operand::Literal(b)) => vec![test.on(a, b); table.rows],
        (Operand::Column(_, a), Operand::Literal(b)) => spread(column(a)?, &|a| test.on(a, b)),
        (Operand::Literal(a), Operand::Column(_, b)) => spread(column(b)?, &|b| test.on(a, b)),
        (Operand::Column(_, a), Operand::Column(_, b)) => {
            let (a, b) = (column(a)?, column(b)?);
            let on = |row| test.on(a.value(row), b.value(row));
            (0..table.rows).map(on).collect()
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
