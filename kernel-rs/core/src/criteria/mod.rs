//! Criteria in strong Kleene logic, evaluated for 64 train-track pairs at a time.

mod circuit;
mod pair_tests;
mod pairs;
mod precompute;
mod predicate;
mod probes;
mod program;
mod single;
mod swar;
mod table;
mod truth;

pub use circuit::{Circuit, LogicGate};
pub use pairs::{Block, Pairs};
pub use predicate::{OrderRow, Test, Value};
pub use program::{Instruction, Operand, Program, Side};
pub use table::{Column, Table};
pub use truth::{LANES, Lanes, Truth};
