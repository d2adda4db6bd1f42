//! One train as it is really driven: it keeps its pace, eases off, or halts and starts again.
//!
//! A timetable gives times at some places, and shares out the time between them in proportion to
//! the fastest run. So a drive is such a set of timed marks. Times are by the run's own clock.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::clock::{Clock, ROUNDING_S};
use super::profile::{Entrance, Profile};
use super::rules::Rules;
use super::trip::{Trip, leaving_ms};

/// A train eases off only so far that regaining its speed takes it this long beyond its times.
const MAX_CATCHING_UP_S: f64 = 2.0;
/// Easing off may hold up a train behind by this much, since a halt would cost more.
const TOLERATED_S: f64 = 20.0;

/// When the head must reach a mark, if the train is to hold up no other.
#[derive(Clone, Copy)]
pub struct Deadline {
    pub mark: usize,
    /// For all that follows.
    pub overall_s: f64,
    /// For the trains that wait for the circuits just behind that mark.
    pub local_s: f64,
}

/// The times of one train at its marks, settled from the origin on.
pub struct Drive {
    pub profile: Arc<Profile>,
    pub call_marks: Vec<usize>,
    pub arrivals_s: Vec<f64>,
    pub departures_s: Vec<f64>,
    /// The marks whose times the timetable must give.
    pub timed: BTreeSet<usize>,
    /// The time lost to other trains, by the mark of the stop or signal.
    pub lost_s: BTreeMap<usize, f64>,
    pub is_rerouted: bool,
    /// Up to this mark, the train's run has happened.
    pub frozen: Option<usize>,
    pub(super) trip: Arc<Trip>,
    pub(super) rules: Arc<Rules>,
    pub(super) clock: Clock,
    /// The last mark that has times: that of the next stop.
    pub(super) reached: usize,
    /// The mark from which the train last started, or at which it entered.
    pub(super) started: Option<usize>,
    /// The times on which other trains already count.
    pub(super) promised_arrivals_s: Vec<f64>,
    pub(super) promised_departures_s: Vec<f64>,
    pub(super) deadlines: Vec<Deadline>,
    /// The calls that have a time, each with its mark first.
    pub(super) targets: Vec<(usize, usize)>,
    approaches: Vec<usize>,
    eased: Vec<usize>,
    may_leave_later: Option<usize>,
}

impl Drive {
    pub(super) fn new(
        (trip, rules, clock): (Arc<Trip>, Arc<Rules>, Clock),
        profile: Arc<Profile>,
        deadlines: Vec<Deadline>,
        is_rerouted: bool,
    ) -> Self {
        let (count, calls) = (profile.marks_mm.len(), &profile.course.calls);
        let call_marks: Vec<usize> = calls.iter().map(|it| profile.index(it.position_mm)).collect();
        let is_target = |&(mark, call): &(usize, usize)| {
            calls[call].halts || trip.are_timed[call] || mark == count - 1
        };
        Self {
            targets: call_marks.iter().copied().zip(0..).filter(is_target).collect(),
            arrivals_s: vec![0.0; count],
            departures_s: vec![0.0; count],
            promised_arrivals_s: vec![f64::INFINITY; count],
            promised_departures_s: vec![f64::INFINITY; count],
            timed: BTreeSet::from([0]),
            lost_s: BTreeMap::new(),
            frozen: None,
            reached: 0,
            started: None,
            approaches: vec![],
            eased: vec![],
            may_leave_later: None,
            profile,
            call_marks,
            is_rerouted,
            trip,
            rules,
            clock,
            deadlines,
        }
    }

    /// Whether the train runs otherwise than expected.
    pub fn differs(&self) -> bool {
        let is_added = |it: &usize| !self.call_marks.contains(it) && Some(*it) != self.frozen;
        let is_moved = |(&mark, &(arrival_s, departure_s)): (&usize, &(f64, f64))| {
            (self.arrivals_s[mark] - arrival_s).abs()
                + (self.departures_s[mark] - departure_s).abs()
                > 0.001
        };
        self.is_rerouted
            || !self.profile.halts_mm.is_empty()
            || self.timed.iter().any(is_added)
            || self.call_marks.iter().zip(&self.trip.stops_s).any(is_moved)
    }

    /// Puts the train on its first track.
    pub(super) fn enter(&mut self, arrival_s: f64, departure_s: f64) {
        (self.arrivals_s[0], self.departures_s[0]) = (arrival_s, departure_s);
    }

    /// Gives the train its expected times up to this time, and up to this position at least.
    pub(super) fn freeze(&mut self, until_s: f64, until_mm: i64) {
        let (trip, profile) = (self.trip.clone(), self.profile.clone());
        let has_left = |&at_mm: &i64| leaving_ms(&trip.marks, at_mm) <= 1000.0 * until_s - 1.0;
        let last = profile.marks_mm.partition_point(has_left).max(profile.index(until_mm));
        let last = last.min(profile.last());
        self.frozen = Some(last);
        self.enter(trip.stops_s[0].0, trip.stops_s[0].1);
        let passed = self.targets.iter().filter(|it| 0 < it.0 && it.0 <= last);
        let mut points: BTreeMap<_, _> = passed.map(|it| (it.0, trip.stops_s[it.1])).collect();
        if last > 0 {
            let time_s = leaving_ms(&trip.marks, profile.marks_mm[last]) / 1000.0;
            points.entry(last).or_insert((time_s, time_s));
        }
        let mut before = 0;
        for (mark, (due_s, departure_s)) in points {
            let soonest_s = self.soonest_s(before, mark);
            let arrival_s = if due_s >= soonest_s - ROUNDING_S { due_s } else { soonest_s };
            self.run(before, mark, arrival_s);
            (self.departures_s[mark], before) = (departure_s.max(arrival_s), mark);
        }
        self.reached = last;
        if !profile
            .course
            .calls
            .iter()
            .any(|it| it.halts && it.position_mm == profile.marks_mm[last])
        {
            self.pace(last);
        }
    }

    /// Starts from a stop, or enters, and runs on to the next stop.
    pub(super) fn leave(&mut self, mark: usize, time_s: f64, unhindered_s: f64) {
        (self.started, self.may_leave_later) = (Some(mark), Some(mark));
        self.frozen = self.frozen.min(Some(mark));
        self.departures_s[mark] = time_s;
        if time_s > unhindered_s + 0.0005 {
            self.lose(mark, time_s - unhindered_s);
        }
        self.pace(mark);
    }

    /// When the head leaves a mark. Beyond the next stop, that is the soonest time.
    pub(super) fn departure_s(&self, mark: usize) -> f64 {
        if mark <= self.reached {
            self.departures_s[mark]
        } else {
            self.soonest_s(self.reached, mark)
        }
    }

    /// When the head reaches a mark, in the same way.
    pub(super) fn arrival_s(&self, mark: usize) -> f64 {
        if mark <= self.reached { self.arrivals_s[mark] } else { self.departure_s(mark) }
    }

    /// When the train, as it runs now, needs the way beyond an entrance to be clear.
    pub(super) fn claim_s(&self, entrance: usize) -> f64 {
        let profile = &self.profile;
        let Entrance { set_mm, warned_mm, .. } = profile.course.entrances[entrance];
        if set_mm < profile.marks_mm[0] {
            return self.arrivals_s[0];
        }
        let mark = profile.index(set_mm);
        let stood = self.started.filter(|&it| profile.speeds_kmh[it] == 0.0);
        if stood == Some(mark) {
            return self.departures_s[mark];
        }
        let mut time_s = self.departure_s(mark) - profile.approach_s(entrance, &self.rules);
        if warned_mm < set_mm {
            let warned_s = self.departure_s(profile.index(warned_mm));
            time_s = time_s.min(warned_s - self.rules.sight_s as f64);
        }
        stood.map_or(time_s, |it| time_s.max(self.departures_s[it]))
    }

    /// The last mark that the train leaves by this time.
    pub(super) fn mark_before(&self, time_s: f64) -> Option<usize> {
        self.departures_s[..=self.reached].partition_point(|&it| it <= time_s).checked_sub(1)
    }

    /// Remembers where the approach to a signal began. The train may ease off from there.
    pub(super) fn note_approach(&mut self, claim_s: f64) {
        self.approaches.extend(self.mark_before(claim_s));
    }

    /// Lets another train count on this one leaving a mark, or having stood there, by a time.
    pub(super) fn promise(&mut self, mark: usize, time_s: f64, after_arrival_s: Option<f64>) {
        let promised_s = match after_arrival_s {
            None => &mut self.promised_departures_s[mark],
            Some(_) => &mut self.promised_arrivals_s[mark],
        };
        *promised_s = promised_s.min(time_s - after_arrival_s.unwrap_or(0.0));
    }

    /// The marks at which the train is later than promised, and by how much.
    pub(super) fn broken_promises(&self) -> impl Iterator<Item = (usize, f64)> {
        let arrivals = self.arrivals_s.iter().zip(&self.promised_arrivals_s).enumerate();
        let departures = self.departures_s.iter().zip(&self.promised_departures_s).enumerate();
        let excesses =
            arrivals.chain(departures).map(|(mark, (own, promised))| (mark, own - promised));
        excesses.filter(|it| it.1 > 0.0)
    }

    /// Loses time before mark `end` by running more slowly, if that is gentle and harmless.
    pub(super) fn ease(&mut self, end: usize, signal: usize, loss_s: f64, is_forced: bool) -> bool {
        let (least, profile) = (self.started.max(self.frozen).unwrap_or(0), self.profile.clone());
        let (loss_s, running_s) = (self.clock.up_s(loss_s + 0.0005), &profile.running_s);
        let speed_m_s = (profile.speeds_kmh[end] / 3.6).max(1.0);
        let later = self.approaches.iter().copied().filter(|&it| it > least);
        for &begin in later.chain([least]).collect::<BTreeSet<_>>().range(..end).rev() {
            let needed_s = running_s[end] - running_s[begin];
            let had_s = self.departures_s[end] - self.departures_s[begin];
            let drop_m_s = speed_m_s * (needed_s / had_s - needed_s / (had_s + loss_s));
            let is_harsh = drop_m_s > self.step_m_s(end) && !(is_forced && begin == least);
            if needed_s <= 0.0 || is_harsh {
                continue;
            }
            let shift_s =
                |mark: usize| loss_s * ((running_s[mark] - running_s[begin]) / needed_s).min(1.0);
            let lagging_s = |mark| shift_s(mark) + MAX_CATCHING_UP_S;
            if !(is_forced || self.is_harmless(begin + 1..signal.max(end) + 1, lagging_s)) {
                return false;
            }
            for mark in begin + 1..=end {
                self.departures_s[mark] += shift_s(mark);
                self.arrivals_s[mark] = self.departures_s[mark];
            }
            self.timed.extend([begin, end]);
            self.eased.push(end);
            self.lose(signal, loss_s);
            self.shift(end + 1, signal, loss_s);
            return true;
        }
        false
    }

    /// Loses time by starting later from the last stop, if that is harmless.
    pub(super) fn leave_later(&mut self, signal: usize, loss_s: f64, is_forced: bool) -> bool {
        let Some(start) = self.started.filter(|&it| Some(it) == self.may_leave_later) else {
            return false;
        };
        let later_s = self.clock.up_s(self.departures_s[start] + loss_s);
        let loss_s = later_s - self.departures_s[start];
        let is_promised = later_s > self.promised_departures_s[start];
        if !is_forced && (is_promised || !self.is_harmless(start + 1..signal + 1, |_| loss_s)) {
            return false;
        }
        self.departures_s[start] = later_s;
        self.lose(start, loss_s);
        let has_stood = self.profile.speeds_kmh[start] == 0.0;
        if has_stood && start == signal {
            self.pace(start);
        } else {
            self.shift(start + 1, signal, loss_s);
        }
        if !has_stood {
            self.arrivals_s[start] = later_s;
        }
        true
    }

    /// Brakes to a halt at a signal, and starts again when it has cleared.
    pub(super) fn halt(&mut self, signal: usize, until_s: f64) {
        let (old, was_s) = (self.profile.clone(), self.departures_s[signal]);
        let new = Arc::new(old.halting(old.marks_mm[signal]));
        self.profile = new.clone();
        let (old_s, new_s) = (&old.running_s, &new.running_s);
        let marks: Vec<usize> = self.timed.range(..signal).copied().chain([signal]).collect();
        let timed =
            |it: &[usize]| (it[0], it[1], self.arrivals_s[it[1]] - self.departures_s[it[0]]);
        for (from, to, had_s) in marks.windows(2).map(timed).collect::<Vec<_>>() {
            if new_s[to] - old_s[to] > 1e-6 {
                let needed_s = old_s[to] - old_s[from];
                let pace = if needed_s > 0.0 { (had_s / needed_s).max(1.0) } else { 1.0 };
                self.run(from, to, self.departures_s[from] + pace * (new_s[to] - new_s[from]));
            }
        }
        self.timed.insert(signal);
        let restart_s = new_s[new.last()] - old_s[new.last()] - (new_s[signal] - old_s[signal]);
        self.leave(
            signal,
            self.clock.up_s(until_s.max(self.arrivals_s[signal])),
            was_s - restart_s,
        );
    }

    /// How far behind its times the train may be at a mark, if it has eased off before.
    pub(super) fn lag_s(&self, mark: usize) -> f64 {
        let lasts =
            |&&end: &&usize| end <= mark && !self.profile.speeds_kmh[end..mark].contains(&0.0);
        MAX_CATCHING_UP_S * self.eased.iter().filter(lasts).count() as f64
    }

    /// How much later the head may reach a mark if the train halts at a signal ahead.
    pub(super) fn braking_loss_s(&self, mark: usize, signal: usize) -> f64 {
        let (profile, Some(before)) = (&self.profile, mark.checked_sub(1)) else { return 0.0 };
        let loss_s = match self.clock {
            Clock::Whole => profile.most_braking_loss_s(mark, signal),
            Clock::Fine => {
                profile.halting(profile.marks_mm[signal]).running_s[mark] - profile.running_s[mark]
            }
        };
        let needed_s = profile.running_s[mark] - profile.running_s[before];
        let had_s = self.arrivals_s[mark] - self.departures_s[before];
        loss_s * if needed_s > 0.0 { (had_s / needed_s).max(1.0) } else { 1.0 }
    }

    /// By how much the speed of the timetable may rise at a mark.
    ///
    /// A train that is gathering speed there anyway makes up nothing until it has gathered all.
    pub(super) fn step_m_s(&self, mark: usize) -> f64 {
        let Profile { speeds_kmh, peaks_kmh, course, .. } = &*self.profile;
        let mut top_kmh = speeds_kmh[mark].max(3.6);
        for (ends_kmh, &peak_kmh) in speeds_kmh[mark..].windows(2).zip(&peaks_kmh[mark..]) {
            top_kmh = top_kmh.max(peak_kmh);
            if ends_kmh[1] <= ends_kmh[0] {
                break;
            }
        }
        let (top_m_s, rise_m_s) = (top_kmh / 3.6, (top_kmh - speeds_kmh[mark]) / 3.6);
        let reserve = 2.0 * MAX_CATCHING_UP_S * course.sure_acceleration_m_s2() * top_m_s;
        (rise_m_s.powi(2) + reserve).sqrt() - rise_m_s
    }

    fn lose(&mut self, mark: usize, loss_s: f64) {
        *self.lost_s.entry(mark).or_default() += loss_s;
    }

    /// Whether some marks may be passed later, each by its shift.
    fn is_harmless(&self, marks: std::ops::Range<usize>, shift_s: impl Fn(usize) -> f64) -> bool {
        let later_s = |mark: usize| self.departures_s[mark] + shift_s(mark);
        let is_kept = |mark: usize| {
            later_s(mark) <= self.promised_arrivals_s[mark].min(self.promised_departures_s[mark])
        };
        let is_tolerated =
            |it: &Deadline| shift_s(it.mark).min(later_s(it.mark) - it.local_s) <= TOLERATED_S;
        marks.clone().all(is_kept)
            && self.deadlines.iter().filter(|it| marks.contains(&it.mark)).all(is_tolerated)
    }
}
