//! Validation of steering plans. Mirrors `reference/steering/journey.py` and `reference/steering/acceptance.py`.

mod checks;
mod journey;
mod legs;
mod markup;
mod plan;
mod railway;
mod shared;
mod validate;
mod xml;

pub use journey::{
    BLANK_TRACK, Fouling, Journey, Judgement, Laid, UNCHARTED, UNLIMITED_KMH, Visit, truths,
};
pub use legs::{Leg, Legs, from_head};
pub use plan::{AreaPlan, Days, Plan, Section};
pub use railway::{
    Checkpoint, Halt, Phase, Place, Points, Railway, Rear, ReversalTime, Route, Routes, Run, Runs,
    Stretch,
};
pub use shared::Shared;
pub use validate::{Fault, validate};
pub use xml::{day_number, is_name, read_plain};
