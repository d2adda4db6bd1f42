//! The circuit for one pair at a time. A register is a byte whose two low bits are lane 0 of both
//! planes, and a gate is a table that [`LogicGate::on`] has filled in.
//!
//! The criteria are worked out in turn, each with what no earlier one needed, until one is false.

use super::circuit::{Circuit, LogicGate};
use super::{Lanes, Truth};

pub(super) type Registers = [u8; 256];

#[derive(Debug)]
pub(super) struct Single(Vec<Stage>);

#[derive(Debug)]
struct Stage {
    /// The register of each test of train against track, and its number among those tests.
    tests: Vec<(u8, usize)>,
    steps: Vec<Step>,
    criterion: u8,
}

#[derive(Debug)]
struct Step {
    operands: [u8; 2],
    result: u8,
    table: [u8; 16],
}

#[inline(always)]
pub(super) fn widen(byte: u8) -> Lanes {
    Lanes { holds: byte.into(), fails: (byte >> 1).into() }
}

#[inline(always)]
pub(super) fn narrow(lanes: Lanes) -> u8 {
    u8::from(lanes.holds & 1 == 1) | u8::from(lanes.fails & 1 == 1) << 1
}

/// The four registers that one byte of a row's record fills.
#[inline(always)]
pub(super) fn spread(byte: u8) -> [u8; 4] {
    let word = u32::from(byte);
    let halves = word | word << 12;
    ((halves | halves << 6) & 0x0303_0303).to_le_bytes()
}

#[inline(always)]
fn read(registers: &Registers, register: u8) -> u8 {
    registers.get(usize::from(register)).copied().unwrap_or_default()
}

#[inline(always)]
fn write(registers: &mut Registers, register: u8, value: u8) {
    if let Some(byte) = registers.get_mut(usize::from(register)) {
        *byte = value;
    }
}

impl Step {
    fn new(gate: LogicGate, result: usize) -> Option<Self> {
        let (LogicGate::Not(a @ b) | LogicGate::And(a, b) | LogicGate::Or(a, b)) = gate;
        let mut table = [0; 16];
        for (entry, both) in table.iter_mut().zip(0_u8..) {
            *entry = narrow(gate.on(|it| widen(if it == a { both >> 2 } else { both })));
        }
        let [a, b, result] = [a, b, result].map(|it| u8::try_from(it).ok());
        Some(Self { operands: [a?, b?], result: result?, table })
    }
}

impl Single {
    /// `tested` are the registers of the tests of train against track.
    ///
    /// `None` if the circuit has too many registers.
    pub fn new(circuit: &Circuit, tested: &[usize]) -> Option<Self> {
        u8::try_from(circuit.inputs.len().saturating_add(circuit.gates.len())).ok()?;
        let mut criteria = circuit.criteria.clone();
        criteria.sort_unstable();
        let mut gates = circuit.gates.iter().zip(circuit.inputs.len()..).peekable();
        let tested = tested.iter().zip(0..).map(|(&it, test)| Some((u8::try_from(it).ok()?, test)));
        let mut waiting: Vec<(u8, usize)> = tested.collect::<Option<_>>()?;
        let stage = |register: usize| {
            // A gate reads only lower registers.
            let due = std::iter::from_fn(|| gates.next_if(|it| it.1 <= register));
            let steps: Vec<_> =
                due.map(|(&gate, it)| Step::new(gate, it)).collect::<Option<_>>()?;
            let criterion = u8::try_from(register).ok()?;
            let is_read = |it| it == criterion || steps.iter().any(|by| by.operands.contains(&it));
            let tests = waiting.extract_if(.., |it| is_read(it.0)).collect();
            Some(Stage { tests, steps, criterion })
        };
        criteria.into_iter().map(stage).collect::<Option<_>>().map(Self)
    }

    /// The conjunction of all criteria, from what the rows say of the inputs.
    ///
    /// `test` completes the value of a test of train against track, given its number.
    #[inline(always)]
    pub fn run(&self, registers: &mut Registers, test: impl Fn(usize, Lanes) -> Lanes) -> Truth {
        let mut all = Lanes::TRUE;
        for Stage { tests, steps, criterion } in &self.0 {
            for &(register, number) in tests {
                write(registers, register, narrow(test(number, widen(read(registers, register)))));
            }
            for &Step { operands: [a, b], result, ref table } in steps {
                let both = (read(registers, a) << 2 | read(registers, b)) & 15;
                write(registers, result, table.get(usize::from(both)).copied().unwrap_or_default());
            }
            all = all.and(widen(read(registers, *criterion)));
            if all.fails & 1 == 1 {
                break;
            }
        }
        all.lane(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_register_gets_its_own_two_bits() {
        for byte in 0..=u8::MAX {
            assert_eq!(spread(byte), [0, 2, 4, 6].map(|shift| byte >> shift & 3));
        }
    }
}
