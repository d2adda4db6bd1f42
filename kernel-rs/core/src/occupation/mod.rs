//! Who holds what when. Mirrors `reference/occupation/blocking_times.py` and `reference/occupation/feasibility.py`.

mod blocking;
mod packing;
mod problem;
mod radix;
mod schedule;
mod sweep;

pub use blocking::{Claim, Margins, Mark, Movement, blocking_times};
pub use problem::{Cost, Event, Link, Operation, Problem, Use};
pub use schedule::{Fault, faults, objective};
pub use sweep::{Grouped, Occupations, Pair};
