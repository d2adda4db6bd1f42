//! The firing rule of a Petri net. It mirrors `reference/petri/firing.py` and `timing.py`.

mod arc;
mod clocks;
mod delay;
mod dependence;
mod expression;
mod net;
mod race;
mod run;
mod wiring;

pub use arc::{Arc, MAX_TOKENS, Role};
pub use clocks::{Clock, Clocks, MAX_CLOCKS};
pub use delay::{Chance, Delay, Tape};
pub use dependence::{Dependence, VaryingArc};
pub use expression::{Term, is_well_formed};
pub use net::{Halt, Net, Transition};
pub use run::{Run, Step};
pub use wiring::Wiring;
