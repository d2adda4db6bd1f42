//! The firing rule of a Petri net. It mirrors `dependability/reference.py` and `timing.py`.

mod clocks;
mod delay;
mod net;
mod race;
mod run;
mod wiring;

pub use clocks::{Clock, Clocks, MOST_CLOCKS};
pub use delay::{Chance, Delay, Tape};
pub use net::{Arc, Halt, MOST_TOKENS, Net, Transition};
pub use run::{Run, Step};
pub use wiring::Wiring;
