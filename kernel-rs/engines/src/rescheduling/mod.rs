//! From a day's trips to a dispatching problem, and from its schedule back to driven trains.
//!
//! `profile` times a path, `stage` cuts it at the places where the train may wait, and `graph`
//! joins the stages of a trip's routes and detours. `translation` makes operations of them.
//! `visits` reads a schedule, and `realisation` drives the trains in its order. The conflict check
//! decides on what comes of that.

mod clock;
mod drive;
mod graph;
mod halts;
mod links;
mod operations;
mod pacing;
mod passage;
mod planned;
mod profile;
mod realisation;
mod rules;
mod stage;
mod translation;
mod trip;
mod visits;
mod waiting;
mod warm_start;
mod ways;

pub use clock::Clock;
pub use drive::Drive;
pub use graph::{Driving, Graph, Halting, Leg, Offer};
pub use profile::{Course, Entrance, Lock, Profile, Stop};
pub use realisation::{Manner, Realisation};
pub use rules::{Circuit, Holding, Rules};
pub use translation::{Translation, Unworkable};
pub use trip::{Dependency, Due, Trip};
pub use visits::Visit;
pub use ways::Way;
