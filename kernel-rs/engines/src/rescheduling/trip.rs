//! A run on one day, as it is expected to go with the line to itself. Times are by its own clock.

use std::sync::Arc;

use railkernel_core::occupation::Mark;

use super::clock::seconds;
use super::profile::Profile;

/// An arrival that costs something from a time on.
#[derive(Clone, Copy)]
pub struct Due {
    pub call: usize,
    pub time_s: i64,
    pub weight: i64,
    pub step: i64,
}

pub struct Trip {
    /// Its train's name, as a number.
    pub train: usize,
    /// The instant at which its clock shows 0.
    pub zero_ms: i64,
    pub profile: Arc<Profile>,
    pub marks: Vec<Mark>,
    /// The begin and end of each lock.
    pub periods_ms: Vec<(i64, i64)>,
    /// The arrival and departure at each call.
    pub stops_s: Vec<(f64, f64)>,
    /// For each call, the time before which the train may not leave.
    pub floors_s: Vec<f64>,
    /// For each call, its shortest stop.
    pub stays_s: Vec<f64>,
    /// For each call, whether the timetable gives it a time.
    pub are_timed: Vec<bool>,
    pub now_s: f64,
    /// How far it is known to have come.
    pub reported_mm: i64,
    /// Whether it is on its first track when expected, however late it may leave.
    pub is_there: bool,
    /// The entrance that it has not passed, whatever the forecast says.
    pub waits_at: Option<usize>,
    pub dues: Vec<Due>,
    /// The timetable's arrival at its destination.
    pub planned_arrival_s: i64,
    /// If trains must keep their order: each circuit, with the instant at which it is to take it.
    pub planned_claims_ms: Vec<(usize, i64)>,
}

impl Trip {
    /// Its times at a position that was timed, or else at the next.
    pub fn mark(&self, position_mm: i64) -> Mark {
        let index = self.marks.partition_point(|it| it.position_mm < position_mm);
        self.marks[index.min(self.marks.len() - 1)]
    }

    pub fn zero_s(&self) -> f64 {
        seconds(self.zero_ms)
    }
}

/// About when the head leaves a position, which need not be one of the marks.
pub fn leaving_ms(marks: &[Mark], position_mm: i64) -> f64 {
    let index = marks.partition_point(|it| it.position_mm < position_mm).min(marks.len() - 1);
    let (before, after) = (marks[index.saturating_sub(1)], marks[index]);
    if !(before.position_mm < position_mm && position_mm < after.position_mm) {
        return after.departure_ms as f64;
    }
    let share =
        (position_mm - before.position_mm) as f64 / (after.position_mm - before.position_mm) as f64;
    before.departure_ms as f64 + share * (after.arrival_ms - before.departure_ms) as f64
}

/// The numbers of a trip and of one of its calls.
pub type TripCall = (usize, usize);

/// A connection or turn: no departure is sooner than `minimum_s` after any arrival.
///
/// Both are in order of time, and neither is empty.
#[derive(Clone)]
pub struct Dependency {
    pub arrivals: Vec<TripCall>,
    pub departures: Vec<TripCall>,
    pub minimum_s: i64,
    pub is_turn: bool,
}

impl Dependency {
    pub fn calls(&self) -> impl Iterator<Item = TripCall> {
        self.arrivals.iter().chain(&self.departures).copied()
    }

    pub fn has(&self, trip: usize) -> bool {
        self.calls().any(|it| it.0 == trip)
    }

    /// The trip that arrives first.
    pub fn first(&self) -> usize {
        self.arrivals[0].0
    }

    /// The trip that leaves last.
    pub fn last(&self) -> usize {
        self.departures[self.departures.len() - 1].0
    }
}
