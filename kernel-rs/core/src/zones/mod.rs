//! Obstacle zones along a train's path, the reaction to them, and the mission's state machine.
//!
//! Arithmetic is written in the order of the Python reference, so both give the same bits.

pub mod automaton;
mod batch;
mod corridor;
mod cycle;
mod geometry;
mod grid;
mod parameters;
mod rules;
mod slab;
mod tracking;

pub use batch::Zones;
pub use cycle::{Frame, Lookout, Sighting, Verdict};
pub use geometry::{Cuboid, Point};
pub use parameters::Parameters;
pub use rules::{Dimensions, Response};
pub use tracking::Detection;
