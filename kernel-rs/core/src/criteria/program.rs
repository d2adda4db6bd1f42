//! A compiled catalogue: instructions that refer to earlier ones by position.

use super::{Circuit, Test, Value};
use crate::error::{Error, require};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Train,
    Track,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Operand {
    Column(Side, usize),
    Literal(Value),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Instruction {
    Test(Test, Operand, Operand),
    Not(usize),
    And(usize, usize),
    Or(usize, usize),
}

impl Instruction {
    /// The instructions whose results this one reads.
    pub(super) fn inputs(&self) -> Vec<usize> {
        match *self {
            Self::Test(..) => vec![],
            Self::Not(a) => vec![a],
            Self::And(a, b) | Self::Or(a, b) => vec![a, b],
        }
    }
}

#[derive(Debug, Clone)]
pub struct Program {
    instructions: Vec<Instruction>,
    criteria: Vec<usize>,
    circuit: Circuit,
}

impl Program {
    /// `criteria` names the instruction that gives each criterion's value.
    pub fn new(instructions: Vec<Instruction>, criteria: Vec<usize>) -> Result<Self, Error> {
        require(!criteria.is_empty(), "a program needs a criterion")?;
        require(
            criteria.iter().all(|&root| root < instructions.len()),
            "a criterion lies outside the program",
        )?;
        for (position, instruction) in instructions.iter().enumerate() {
            require(
                instruction.inputs().iter().all(|&input| input < position),
                "an instruction reads one that has not run",
            )?;
        }
        let circuit = Circuit::new(&instructions, &criteria)?;
        Ok(Self { instructions, criteria, circuit })
    }

    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// For each criterion, the instruction that gives its value.
    pub fn criteria(&self) -> &[usize] {
        &self.criteria
    }

    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }
}
