//! Criteria in strong Kleene logic, evaluated for 64 train-track pairs at a time.

mod circuit;
mod crossing;
mod pairs;
mod probes;
mod program;
mod settling;
mod single;
mod table;
mod test;
mod truth;

pub use circuit::{Circuit, Gate};
pub use pairs::{Block, Pairs};
pub use program::{Instruction, Operand, Program, Side};
pub use table::{Column, Table};
pub use test::{OrderRow, Test, Value};
pub use truth::{LANES, Lanes, Truth};
