//! Who holds what when. Mirrors `reference/occupation/blocking_times.py` and `reference/occupation/feasibility.py`.

mod blocking;
mod claim;
mod listed;
mod meeting;
mod packing;
mod problem;
mod radix;
mod schedule;
mod sweep;

pub use blocking::{Movement, blocking_times};
pub use claim::{Claim, Margins, Mark};
pub use problem::{Cost, Event, Link, Operation, Problem, Use};
pub use schedule::{Fault, faults, objective};
pub use sweep::{Grouped, Occupations, Pair};
