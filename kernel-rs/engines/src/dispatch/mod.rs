//! Searches for schedules.
