//! Makes a run and its chain of routes into a plan: judged, timed, and written as XML.

mod draft;
mod layout;
mod plans;
mod priorities;
mod rows;
mod slopes;

pub use draft::{Draft, Judged, Obstacle, Settings, Shortfalls, Timer, judge};
pub use plans::{Plans, SectionSetting};
pub use rows::{AreaRows, PlanRows, SectionRow};
pub use slopes::Slopes;
