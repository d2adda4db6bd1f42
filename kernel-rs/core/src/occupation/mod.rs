//! Blocking times, conflicts and the check of a schedule.
