//! How a train runs on to its next stop: to its expected times, or faster if it must.

use super::clock::{Clock, ROUNDING_S, whole_s};
use super::drive::{Deadline, Drive};
use super::rules::Holding;

impl Drive {
    pub(super) fn soonest_s(&self, start: usize, mark: usize) -> f64 {
        self.departures_s[start] + self.profile.running_s[mark] - self.profile.running_s[start]
    }

    /// Runs from one timed mark to the next.
    pub(super) fn run(&mut self, start: usize, end: usize, arrival_s: f64) {
        let (running_s, start_s) = (&self.profile.running_s, self.departures_s[start]);
        let needed_s = running_s[end] - running_s[start];
        let pace = if needed_s > 0.0 { (arrival_s - start_s) / needed_s } else { 0.0 };
        for (mark, since_s) in running_s.iter().enumerate().take(end).skip(start + 1) {
            let time_s = start_s + pace * (since_s - running_s[start]);
            (self.arrivals_s[mark], self.departures_s[mark]) = (time_s, time_s);
        }
        (self.arrivals_s[end], self.departures_s[end]) = (arrival_s, arrival_s);
        self.timed.insert(end);
    }

    /// Passes the marks from `first` on later. Beyond a signal, makes up what time there is.
    pub(super) fn shift(&mut self, first: usize, signal: usize, loss_s: f64) {
        for mark in first..=self.reached {
            self.arrivals_s[mark] += loss_s;
            self.departures_s[mark] += loss_s;
        }
        let spare_s = self.arrivals_s[self.reached] - self.soonest_s(signal, self.reached);
        if spare_s > 2.0 * self.noticeable_s() {
            self.pace(signal);
        }
    }

    /// Runs on to the next stop: to the expected times, or faster if late or in another's way.
    pub(super) fn pace(&mut self, mut start: usize) {
        self.timed.split_off(&start);
        self.timed.insert(start);
        let (mut gained_s, mut least) = (0.0, self.least_pace(start));
        for number in 0..self.targets.len() {
            let (mark, call) = self.targets[number];
            if mark <= start {
                continue;
            }
            let stops = self.profile.course.calls[call].halts;
            let (start_s, due_s) = (self.departures_s[start], self.due_s(call));
            let soonest_s = start_s + least * (self.soonest_s(start, mark) - start_s);
            if due_s < soonest_s - self.lenience_s() {
                let arrival_s = self.clock.up_s(soonest_s - gained_s).max(start_s);
                gained_s = (gained_s + arrival_s - soonest_s).min(ROUNDING_S - 0.01);
                self.run(start, mark, arrival_s);
            } else {
                let may_be_early = stops || self.trip.floors_s[call] == f64::NEG_INFINITY;
                self.run_in_time((start, mark), due_s.max(start_s), least, may_be_early);
                gained_s = 0.0;
            }
            (start, least) = (mark, 1.0);
            if stops {
                break;
            }
        }
        self.reached = start;
    }

    /// The least time for the sake of which a train changes its pace.
    fn noticeable_s(&self) -> f64 {
        if self.clock == Clock::Whole { ROUNDING_S } else { 0.01 }
    }

    /// By how much an expected time may be too soon, and be kept. A train that is hindered or
    /// rerouted gets no time for nothing, unless it must keep the timetable's running times.
    fn lenience_s(&self) -> f64 {
        let is_rigid = self.rules.holding == Holding::Outside;
        if is_rigid || (self.lost_s.is_empty() && !self.is_rerouted) {
            ROUNDING_S - 0.01
        } else {
            0.0005
        }
    }

    /// How fast the train can go on from a mark, as a multiple of its least running time.
    fn least_pace(&self, mark: usize) -> f64 {
        let (speed_m_s, running_s) = (self.profile.speeds_kmh[mark] / 3.6, &self.profile.running_s);
        if mark == 0 || speed_m_s == 0.0 || running_s[mark] <= running_s[mark - 1] {
            return 1.0;
        }
        let needed_s = running_s[mark] - running_s[mark - 1];
        let had_s = (self.arrivals_s[mark] - self.departures_s[mark - 1]).max(needed_s);
        (1.0 / (needed_s / had_s + self.step_m_s(mark) / speed_m_s)).max(1.0)
    }

    /// When the train would like to reach a call.
    fn due_s(&self, call: usize) -> f64 {
        let (due_s, leaves_s) = (self.trip.stops_s[call].0, self.trip.stops_s[0].1);
        if self.rules.holding == Holding::Outside {
            return due_s + self.departures_s[0] - leaves_s;
        }
        if self.lost_s.is_empty() && !self.is_rerouted { due_s } else { whole_s(due_s) }
    }

    /// Reaches a mark when due, but first as fast as the trains behind need it.
    fn run_in_time(
        &mut self,
        (mut start, end): (usize, usize),
        mut due_s: f64,
        least: f64,
        may_be_early: bool,
    ) {
        let (profile, last) = (self.profile.clone(), if may_be_early { end } else { end - 1 });
        while start < end {
            let start_s = self.departures_s[start];
            let ahead_s = |mark: usize| profile.running_s[mark] - profile.running_s[start];
            let pace = (due_s - start_s) / ahead_s(end).max(1e-9);
            let is_ahead =
                |it: &&Deadline| start < it.mark && it.mark <= last && ahead_s(it.mark) > 0.0;
            let urgency =
                |it: &Deadline| (((it.overall_s - start_s) / ahead_s(it.mark)).max(least), it.mark);
            let urgent = self.deadlines.iter().filter(is_ahead).map(urgency);
            let (needed, mark) = urgent
                .min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)))
                .unwrap_or((pace, end));
            if (pace - needed) * ahead_s(mark) < self.noticeable_s() {
                return self.run(start, end, due_s);
            }
            self.run(start, mark, self.clock.up_s(start_s + needed * ahead_s(mark)));
            start = mark;
            due_s = due_s.max(self.soonest_s(start, end));
        }
    }
}
