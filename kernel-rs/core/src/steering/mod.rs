//! Validation of steering plans. Mirrors `reference/steering/journey.py` and `reference/steering/acceptance.py`.

mod checks;
mod journey;
mod legs;
mod plan;
mod railway;
mod validate;
mod xml;

pub use journey::{Journey, Laid, Visit};
pub use legs::{Leg, Legs, from_head};
pub use plan::{AreaPlan, Days, Plan, Section};
pub use railway::{
    Checkpoint, Halt, Phase, Place, Points, Railway, Rear, ReversalTime, Route, Run, Stretch,
};
pub use validate::{Fault, validate};
pub use xml::read_plain;
