//! Networks and timetables as railkernel's own JSON states them. Mirrors the classes of `model/`.
//!
//! A document is *plain* if the model takes it exactly as it is written. A plain one needs no
//! Python object. Nothing is refused here: any other goes to the model, which mends it or says
//! what is wrong, and is then read from the JSON that the model writes.
//!
//! The price is that the model's limits are repeated here. `tests/differential/test_plain_json.py`
//! holds the two together.

mod consistency;
mod digest;
mod json;
mod network;
mod scalars;
mod timetable;
mod train;

pub use digest::{network_digest, run_digest};
pub use network::*;
pub use scalars::{Attributes, Date, Direction, Name, Time};
pub use timetable::*;
pub use train::*;
