//! The trusted decisions of railkernel.
//!
//! Each module mirrors a Python reference, and differential tests hold the two together.
//! Nothing here panics: what cannot be looked up is an error or unknown, and unknown never permits.

pub mod criteria;
mod error;
pub mod occupation;
pub mod petri;
pub mod steering;
pub mod zones;

pub use error::Error;
