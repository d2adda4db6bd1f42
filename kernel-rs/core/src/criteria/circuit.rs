//! Splits a program into what one row settles and what needs a pair.

use super::{Instruction, Lanes, Operand, Side};
use crate::error::{Error, find};

/// A connective over registers.
#[derive(Debug, Clone, Copy)]
pub enum LogicGate {
    Not(usize),
    And(usize, usize),
    Or(usize, usize),
}

impl LogicGate {
    /// The instruction's connective, if it has one, with `register` saying where its inputs are.
    pub(super) fn of(instruction: &Instruction, register: impl Fn(usize) -> usize) -> Option<Self> {
        match *instruction {
            Instruction::Test(..) => None,
            Instruction::Not(a) => Some(Self::Not(register(a))),
            Instruction::And(a, b) => Some(Self::And(register(a), register(b))),
            Instruction::Or(a, b) => Some(Self::Or(register(a), register(b))),
        }
    }

    #[inline]
    pub(super) fn run(self, registers: &[Lanes]) -> Lanes {
        self.on(|register| registers.get(register).copied().unwrap_or_default())
    }

    pub(super) fn on(self, read: impl Fn(usize) -> Lanes) -> Lanes {
        match self {
            Self::Not(a) => read(a).negate(),
            Self::And(a, b) => read(a).and(read(b)),
            Self::Or(a, b) => read(a).or(read(b)),
        }
    }
}

/// The part of a program that runs for every pair.
///
/// Its registers are the inputs, then one for each gate. An input is a largest sub-expression
/// about one side alone, which is computed once per row, or a test of train against track.
#[derive(Debug, Clone)]
pub struct Circuit {
    /// For each instruction of the program, the one side that it depends on, if only one.
    pub sides: Vec<Option<Side>>,
    /// The instruction behind each input register.
    pub inputs: Vec<usize>,
    pub gates: Vec<LogicGate>,
    /// The register of each criterion.
    pub criteria: Vec<usize>,
}

impl Circuit {
    pub(super) fn new(instructions: &[Instruction], criteria: &[usize]) -> Result<Self, Error> {
        let sides = sides(instructions)?;
        let mut joint = Vec::new();
        let mut inputs = criteria.to_vec();
        for (position, (instruction, side)) in instructions.iter().zip(&sides).enumerate() {
            if side.is_none() && !matches!(instruction, Instruction::Test(..)) {
                joint.push(position);
                inputs.extend(instruction.inputs());
            }
        }
        inputs.retain(|position| joint.binary_search(position).is_err());
        inputs.sort_unstable();
        inputs.dedup();

        let mut registers = vec![usize::MAX; instructions.len()];
        for (register, &position) in inputs.iter().chain(&joint).enumerate() {
            if let Some(slot) = registers.get_mut(position) {
                *slot = register;
            }
        }
        let register = |position: usize| registers.get(position).copied().unwrap_or(usize::MAX);
        let gate = |&position: &usize| LogicGate::of(instructions.get(position)?, register);
        Ok(Self {
            gates: joint.iter().filter_map(gate).collect(),
            criteria: criteria.iter().copied().map(register).collect(),
            sides,
            inputs,
        })
    }
}

fn sides(instructions: &[Instruction]) -> Result<Vec<Option<Side>>, Error> {
    let mut sides: Vec<Option<Side>> = Vec::with_capacity(instructions.len());
    for instruction in instructions {
        let of = |position| find(&sides, position, "instruction").copied();
        let (a, b) = match *instruction {
            Instruction::Test(_, Operand::Column(a, _), Operand::Column(b, _)) => {
                (Some(a), Some(b))
            }
            Instruction::Test(_, Operand::Column(only, _), _)
            | Instruction::Test(_, _, Operand::Column(only, _)) => (Some(only), Some(only)),
            Instruction::Test(..) => (Some(Side::Train), Some(Side::Train)),
            Instruction::Not(a) => (of(a)?, of(a)?),
            Instruction::And(a, b) | Instruction::Or(a, b) => (of(a)?, of(b)?),
        };
        sides.push(if a == b { a } else { None });
    }
    Ok(sides)
}
