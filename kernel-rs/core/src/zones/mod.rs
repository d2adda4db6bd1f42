//! Obstacle zones along a train's path, the reaction to them, and the mission's state machine.
//!
//! Arithmetic is written in the order of the Python reference, so both give the same bits.

pub mod automaton;
mod batch;
mod corridor;
mod cycle;
mod frame;
mod geometry;
mod grid;
mod kalman;
mod landmarks;
mod parameters;
mod rules;
pub mod signals;
mod sizes;
mod slab;
mod tracking;

pub use batch::Zones;
pub use cycle::{ObstacleMonitor, Verdict};
pub use frame::{Detection, Frame, Motion, ObjectAssessment};
pub use geometry::{Cuboid, Point};
pub use parameters::{GaugeBand, Parameters, SizeCategory};
pub use rules::{Dimensions, Response};
