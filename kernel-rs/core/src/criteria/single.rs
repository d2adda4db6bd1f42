//! The circuit for one pair at a time. A register is a byte whose two low bits are lane 0 of both
//! planes, and a gate is a table that [`LogicGate::on`] has filled in.

use super::circuit::{Circuit, LogicGate};
use super::{Lanes, Truth};

pub(super) type Registers = [u8; 256];

#[derive(Debug)]
pub(super) struct Single {
    inputs: usize,
    steps: Vec<Step>,
    criteria: Vec<u8>,
}

#[derive(Debug)]
struct Step {
    operands: [u8; 2],
    table: [u8; 16],
}

pub(super) fn widen(byte: u8) -> Lanes {
    Lanes { holds: byte.into(), fails: (byte >> 1).into() }
}

pub(super) fn narrow(lanes: Lanes) -> u8 {
    u8::from(lanes.holds & 1 == 1) | u8::from(lanes.fails & 1 == 1) << 1
}

fn read(registers: &Registers, register: u8) -> u8 {
    registers.get(usize::from(register)).copied().unwrap_or_default()
}

impl Single {
    /// `None` if the circuit has too many registers.
    pub fn new(circuit: &Circuit) -> Option<Self> {
        let byte = |register: usize| u8::try_from(register).ok();
        byte(circuit.inputs.len().saturating_add(circuit.gates.len()))?;
        let step = |&gate: &LogicGate| {
            let (LogicGate::Not(a @ b) | LogicGate::And(a, b) | LogicGate::Or(a, b)) = gate;
            let mut table = [0; 16];
            for (entry, both) in table.iter_mut().zip(0_u8..) {
                *entry = narrow(gate.on(|it| widen(if it == a { both >> 2 } else { both })));
            }
            Some(Step { operands: [byte(a)?, byte(b)?], table })
        };
        Some(Self {
            inputs: circuit.inputs.len(),
            steps: circuit.gates.iter().map(step).collect::<Option<_>>()?,
            criteria: circuit.criteria.iter().copied().map(byte).collect::<Option<_>>()?,
        })
    }

    /// The conjunction of all criteria, from the inputs.
    #[inline]
    pub fn run(&self, registers: &mut Registers) -> Truth {
        for (Step { operands: [a, b], table }, register) in self.steps.iter().zip(self.inputs..) {
            let both = (read(registers, *a) & 3) << 2 | read(registers, *b) & 3;
            if let (Some(byte), Some(result)) =
                (registers.get_mut(register), table.get(usize::from(both)))
            {
                *byte = *result;
            }
        }
        self.criteria
            .iter()
            .map(|&it| widen(read(registers, it)))
            .fold(Lanes::TRUE, Lanes::and)
            .lane(0)
    }
}
