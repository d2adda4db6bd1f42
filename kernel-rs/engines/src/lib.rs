//! Searches that propose. They may be wrong: nothing they find counts until the core accepts it.

pub mod bookings;
pub mod dispatch;
pub mod drafting;
pub mod explaining;
pub mod petri;
pub mod rescheduling;
pub mod route_search;
pub mod running_time;
