//! Validation of steering plans. Mirrors `steering/journey.py` and `steering/reference.py`.

mod journey;
mod plan;
mod railway;
mod validate;
mod xml;

pub use journey::{Journey, Judgement, Laid, Visit};
pub use plan::{AreaPlan, Days, Plan, Section};
pub use railway::{Checkpoint, Halt, Phase, Place, Railway, Rear, Route, Run, Stretch};
pub use validate::{Fault, validate};
pub use xml::read_plain;
