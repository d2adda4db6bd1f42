//! The firing rule of a Petri net. It mirrors `reference/petri/firing.py` and `timing.py`.

mod clocks;
mod delay;
mod net;
mod race;
mod run;
mod wiring;

pub use clocks::{Clock, Clocks, MAX_CLOCKS};
pub use delay::{Chance, Delay, Tape};
pub use net::{Arc, Halt, MAX_TOKENS, Net, Transition};
pub use run::{Run, Step};
pub use wiring::Wiring;
