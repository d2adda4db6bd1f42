//! Which run holds which piece of track when, roughly. It guides the choice of tracks.

use std::collections::HashMap;

const SLOT_S: i64 = 1800;
const DAY_S: i64 = 86_400;
const SLOTS: i64 = DAY_S / SLOT_S;

/// A run's hold on a route: the route, and the begin and end in seconds from the run's start.
pub type Booking = (usize, i64, i64);

/// A hold as seen from the day of one slot, which is so many days `later` than the run's own.
#[derive(Debug, Clone, Copy)]
struct Hold {
    run: usize,
    later: i64,
    begin_s: i64,
    end_s: i64,
}

#[derive(Debug)]
struct Run {
    /// The numbers of its days, in order.
    days: Vec<i64>,
    start_s: i64,
    /// Runs of one group need not avoid each other.
    group: usize,
    bookings: Vec<Booking>,
}

#[derive(Debug, Default)]
pub struct Bookings {
    /// The pieces of each route.
    routes: Vec<Vec<usize>>,
    runs: Vec<Run>,
    /// By piece and slot of the day. A piece that was never held has no slots.
    holds: Vec<Vec<Vec<Hold>>>,
}

impl Bookings {
    /// Gives the number of a new route.
    pub fn add_route(&mut self, pieces: Vec<usize>) -> usize {
        let count = pieces.iter().map(|piece| piece + 1).fold(self.holds.len(), usize::max);
        self.holds.resize_with(count, Vec::new);
        self.routes.push(pieces);
        self.routes.len() - 1
    }

    /// Gives the number of a new run, which holds nothing yet.
    pub fn add_run(&mut self, mut days: Vec<i64>, start_s: i64, group: usize) -> usize {
        days.sort_unstable();
        self.runs.push(Run { days, start_s, group, bookings: Vec::new() });
        self.runs.len() - 1
    }

    /// Whether the run and the routes have been added.
    pub fn knows(&self, run: usize, bookings: &[Booking]) -> bool {
        run < self.runs.len() && bookings.iter().all(|booking| booking.0 < self.routes.len())
    }

    /// Replaces the holds of a run.
    pub fn book(&mut self, run: usize, bookings: Vec<Booking>) {
        let start_s = self.runs[run].start_s;
        for booking in std::mem::replace(&mut self.runs[run].bookings, bookings) {
            for (slot, _) in in_slots(run, start_s, booking) {
                for &piece in &self.routes[booking.0] {
                    self.holds[piece][slot].retain(|hold| hold.run != run);
                }
            }
        }
        for &booking in &self.runs[run].bookings {
            for (slot, hold) in in_slots(run, start_s, booking) {
                for &piece in &self.routes[booking.0] {
                    self.holds[piece].resize_with(SLOTS as usize, Vec::new);
                    self.holds[piece][slot].push(hold);
                }
            }
        }
    }

    /// For each booking, how long at most one other run holds any of its route meanwhile.
    pub fn overlaps_s(&self, run: usize, bookings: &[Booking]) -> Vec<i64> {
        let own = &self.runs[run];
        let mut rivals = HashMap::new();
        let mut is_rival = |other: usize, shift: i64| {
            *rivals.entry((other, shift)).or_insert_with(|| {
                let Run { days, group, .. } = &self.runs[other];
                *group != own.group
                    && days.iter().any(|day| own.days.binary_search(&(day + shift)).is_ok())
            })
        };
        let overlap_s = |&booking: &Booking| {
            let mut longest_s = 0;
            for (slot, wanted) in in_slots(run, own.start_s, booking) {
                let pieces = self.routes[booking.0].iter();
                for hold in pieces.filter_map(|&piece| self.holds[piece].get(slot)).flatten() {
                    let shared_s = hold.end_s.min(wanted.end_s) - hold.begin_s.max(wanted.begin_s);
                    if shared_s > longest_s && is_rival(hold.run, hold.later - wanted.later) {
                        longest_s = shared_s;
                    }
                }
            }
            longest_s
        };
        bookings.iter().map(overlap_s).collect()
    }
}

/// Each slot of the day that a booking touches, with the hold as seen from that day.
fn in_slots(run: usize, start_s: i64, booking: Booking) -> impl Iterator<Item = (usize, Hold)> {
    let (begin_s, end_s) = (start_s + booking.1, start_s + booking.2);
    (begin_s.div_euclid(SLOT_S)..=end_s.div_euclid(SLOT_S)).map(move |number| {
        let later = number.div_euclid(SLOTS);
        let (begin_s, end_s) = (begin_s - later * DAY_S, end_s - later * DAY_S);
        (number.rem_euclid(SLOTS) as usize, Hold { run, later, begin_s, end_s })
    })
}
