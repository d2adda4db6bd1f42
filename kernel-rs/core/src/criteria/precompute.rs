//! Works out once for each row what it says by itself: two bits for each input of the circuit.
//!
//! For an input that one side settles, the two bits are its truth value. For a test of train
//! against track they say whether the row's value is lacking, and whether it does not apply.

use super::circuit::LogicGate;
use super::truth::{self, transpose};
use super::{Column, Instruction, LANES, Lanes, Operand, Program, Side, Table, Test, Truth};
use crate::error::{Error, find};

pub(super) const INPUTS_PER_WORD: usize = LANES / 2;

/// For each 32 inputs, one word for each row.
pub(super) fn words(program: &Program, side: Side, table: &Table) -> Result<Vec<Vec<u64>>, Error> {
    let settled = settle(program, side, table)?;
    let inputs = program.circuit().inputs.chunks(INPUTS_PER_WORD);
    Ok(inputs.map(|inputs| row_words(&settled, inputs, table.rows)).collect())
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
        let gate =
            LogicGate::of(instruction, |position| position).filter(|_| depends_on == Some(side));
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
    planes.map(truth::lacking).collect()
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
