//! Decides what the railway is: from what users state to the routes, runs and tables that plans
//! are checked against. Mirrors `reference/railway/`, and differential tests hold the two together.
//!
//! It words no message. It says which track or run has a mistake, and the reference says why.

mod behind;
mod calls;
mod facts;
mod formations;
pub mod given;
mod ground;
mod language;
mod layout;
mod railway;
mod routes;
pub mod speeds;
mod tracks;
mod values;

pub use calls::{Course, Whereabouts};
pub use facts::{About, Fact, Facts};
pub use formations::{Formation, Stock};
pub use ground::Ground;
pub use language::{Attribute, Blend, Failure, Language, Reading, UNKNOWN, Val, Vocabulary};
pub use layout::{Layout, Span};
pub use railway::{Compiled, CompiledRun, Order, Runs, SITUATIONS, Sources};
pub use tracks::{CutTrack, Profile};
