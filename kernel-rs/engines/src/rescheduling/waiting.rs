//! How a driven train takes the locks of an entrance, and waits for them if it must.

use super::clock::seconds;
use super::realisation::{Holder, Realisation};
use super::stage::Kind;

/// A train that may not be held eases off by this much all the same.
const MAX_FORCED_S: f64 = 2.0;
/// No train waits for a closure that lasts longer.
const LONGEST_CLOSURE_S: f64 = 3_600_000.0;

/// When the release of a lock begins at the latest, by the clock of the trip that holds it.
pub(super) struct Freed {
    pub time_s: f64,
    /// The mark on which that depends.
    mark: Option<usize>,
    /// For an overlap that expires, how long after the arrival there.
    after_arrival_s: Option<f64>,
}

impl Realisation {
    /// Takes the locks of an entrance, after whatever wait that needs.
    pub(super) fn claim(&mut self, trip: usize, number: usize, entrance: usize) {
        let course = self.drives[trip].profile.course.clone();
        let mut wanted: Vec<_> =
            course.locks_at(entrance).map(|it| (course.locks[it].circuit, Some(it))).collect();
        if let Some(turn) =
            self.turns[trip].as_ref().filter(|_| entrance + 1 == course.entrances.len())
        {
            wanted.extend(self.platform(turn).into_iter().map(|it| (it, None)));
        }
        if !self.stage(trip, number).is_past {
            self.wait_for(&wanted, (trip, number), entrance);
        }
        self.claims_s[trip].push(self.drives[trip].claim_s(entrance));
        wanted.into_iter().for_each(|(circuit, lock)| self.holders[circuit].push((trip, lock)));
    }

    pub(super) fn freed(&self, (trip, lock): Holder) -> Freed {
        let Some(lock) = lock else {
            let last = self.turns[trip].as_ref().map_or(trip, |it| it.last());
            let time_s = self.zero_s(last) - self.zero_s(trip) + self.drives[last].departures_s[0];
            return Freed { time_s, mark: None, after_arrival_s: None };
        };
        let (drive, profile) = (&self.drives[trip], &self.drives[trip].profile);
        let lock = &profile.course.locks[lock];
        let mark = profile.index(lock.freed_mm);
        let (mut delay_s, mut has_left) = (drive.lag_s(mark), true);
        if let Some(ahead) = self.visits[trip].get(self.visited[trip]) {
            has_left = lock.freed_mm < ahead.begin_mm;
            delay_s += self.lessons[trip].delay_s(mark);
            let may_halt = self.manner.is_cautious || ahead.is_held || !has_left;
            let is_signal = self.stage(trip, self.visited[trip]).kind == Kind::Signal;
            if is_signal && may_halt && lock.freed_mm <= ahead.begin_mm {
                delay_s += drive.braking_loss_s(mark, profile.index(ahead.begin_mm));
            }
        }
        let (time_s, overlap_s) =
            (drive.departure_s(mark) + delay_s, self.day.rules.overlap_s as f64);
        let expiry_s = drive.arrival_s(mark) + delay_s + overlap_s;
        let is_end = profile.course.ends_standing() && mark == profile.last();
        if lock.is_overlap && (is_end || !has_left || expiry_s < time_s) {
            return Freed { time_s: expiry_s, mark: Some(mark), after_arrival_s: Some(overlap_s) };
        }
        Freed {
            time_s: time_s + profile.beyond_s(lock.freed_mm),
            mark: Some(mark),
            after_arrival_s: None,
        }
    }

    /// Waits for the trains before and for closures, and holds those trains to their times.
    fn wait_for(
        &mut self,
        wanted: &[(usize, Option<usize>)],
        (trip, number): (usize, usize),
        entrance: usize,
    ) {
        let (day, buffer_s) = (self.day.clone(), self.manner.buffer_s);
        let margin_s = (day.rules.formation_s + day.rules.release_s) as f64 + buffer_s;
        let ahead_s =
            |other: usize| seconds(day.graphs[other].trip.zero_ms - day.graphs[trip].trip.zero_ms);
        let before = self.predecessors(trip, wanted);
        let ends: Vec<(usize, Freed)> =
            before.into_iter().map(|it| (it.0, self.freed(it))).collect();
        let claim_s = self.drives[trip].claim_s(entrance);
        let ready_s = ends
            .iter()
            .map(|(other, freed)| ahead_s(*other) + freed.time_s + margin_s)
            .chain(wanted.iter().filter_map(|it| self.reopened_s((trip, number), it.0, claim_s)))
            .chain((number > 0).then(|| self.lessons[trip].floor_s(number)))
            .fold(day.graphs[trip].trip.now_s, f64::max);
        if ready_s > claim_s {
            self.wait((trip, number), entrance, ready_s);
        }
        let claim_s = self.drives[trip].claim_s(entrance);
        if entrance > 0 {
            self.drives[trip].note_approach(claim_s);
        }
        for (other, freed) in ends {
            if let Some(mark) = freed.mark {
                let time_s = claim_s - ahead_s(other) - margin_s + buffer_s / 2.0;
                self.drives[other].promise(mark, time_s, freed.after_arrival_s);
            }
        }
    }

    /// The locks of other trips that must end first. They need not be looked at again.
    fn predecessors(&mut self, trip: usize, wanted: &[(usize, Option<usize>)]) -> Vec<Holder> {
        let shares_turn =
            |host: usize, other| self.turns[host].as_ref().is_some_and(|it| it.has(other));
        let mut found = vec![];
        for &(circuit, own) in
            wanted.iter().filter(|it| !self.day.rules.circuit(it.0).is_unrivalled)
        {
            let is_own = |(other, lock): Holder| match lock {
                None => shares_turn(other, trip),
                Some(_) => {
                    other == trip
                        || self.partners[trip].contains(&other)
                        || (own.is_none() && shares_turn(trip, other))
                }
            };
            found.extend(self.holders[circuit].extract_if(.., |it| !is_own(*it)));
        }
        found
    }

    /// When a closure ends, if the circuit stands for one that the train must wait for.
    fn reopened_s(
        &self,
        (trip, number): (usize, usize),
        circuit: usize,
        claim_s: f64,
    ) -> Option<f64> {
        let (begin_ms, end_ms) = self.day.rules.circuit(circuit).closed_ms?;
        let [begin_s, end_s] = [begin_ms, end_ms].map(|it| seconds(it) - self.zero_s(trip));
        let is_after = self.visits[trip][number].time_s.max(claim_s) >= begin_s;
        let must_wait = is_after || self.lessons[trip].closures.contains(&circuit);
        (must_wait && end_s < claim_s + LONGEST_CLOSURE_S)
            .then_some(end_s + self.day.rules.formation_s as f64 + self.manner.buffer_s)
    }

    /// Loses the time until a signal clears, in the way that costs the least.
    fn wait(&mut self, (trip, number): (usize, usize), entrance: usize, ready_s: f64) {
        let stage = self.stage(trip, number);
        let may_halt = stage.may_hold || stage.has_twin;
        let must_halt = stage.is_after_halt || self.drives[trip].trip.waits_at == Some(entrance);
        let drive = &mut self.drives[trip];
        let (claim_s, set_mm) =
            (drive.claim_s(entrance), drive.profile.course.entrances[entrance].set_mm);
        let (signal, loss_s) = (drive.profile.index(set_mm), ready_s - claim_s);
        if set_mm < drive.profile.marks_mm[0] {
            return drive.enter(drive.clock.up_s(ready_s), drive.clock.up_s(ready_s));
        }
        if Some(signal) == drive.started {
            drive.leave_later(signal, loss_s, true);
            return;
        }
        let end = drive.mark_before(claim_s).unwrap_or(0);
        if !must_halt
            && (drive.ease(end, signal, loss_s, false) || drive.leave_later(signal, loss_s, false))
        {
            return;
        }
        if may_halt {
            drive.halt(signal, ready_s);
        } else if loss_s > MAX_FORCED_S || !drive.ease(end, signal, loss_s, true) {
            self.wait_sooner(trip, number, loss_s);
        }
    }

    /// In the next round, loses this time at the last place where the train may be held.
    fn wait_sooner(&mut self, trip: usize, number: usize, loss_s: f64) {
        self.is_sound = false;
        let may_wait = |&it: &usize| self.stage(trip, it).may_hold && !self.stage(trip, it).is_past;
        let Some(earlier) = (0..number).rfind(may_wait) else { return };
        let (drive, begin_mm) = (&self.drives[trip], self.visits[trip][earlier].begin_mm);
        let entrance =
            drive.profile.course.entrances.iter().rposition(|it| it.position_mm <= begin_mm);
        let claim_s = entrance.and_then(|it| self.claims_s[trip].get(it));
        let time_s = match claim_s.filter(|_| self.stage(trip, earlier).kind == Kind::Signal) {
            Some(&claim_s) => claim_s,
            None if earlier == 0 => drive.arrivals_s[0],
            None => drive.departures_s[drive.profile.index(begin_mm)],
        };
        let floor_s = drive.clock.up_s(time_s + loss_s).max(self.lessons[trip].floor_s(earlier));
        self.lessons[trip].floors_s.insert(earlier, floor_s);
    }
}
