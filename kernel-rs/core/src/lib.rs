//! The trusted decisions of railkernel.
//!
//! Each module mirrors a Python reference. Its single steps are proved equal to that in
//! `specs/rust_*.py`, and differential tests hold the rest together.
//! Nothing here panics: what cannot be looked up is an error or unknown, and unknown never permits.

pub mod criteria;
mod error;
pub mod occupation;
pub mod petri;
pub mod steering;
pub mod zones;

pub use error::Error;
