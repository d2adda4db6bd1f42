//! Drives the trains in the order of a schedule, so that each pays for braking and starting again.
//!
//! The solver settles routes and orders. Here each train takes each circuit when the one before has
//! really given it up.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::clock::{Clock, whole_s};
use super::drive::{Deadline, Drive};
use super::profile::Profile;
use super::stage::Stage;
use super::translation::Translation;
use super::trip::{Dependency, TripCall};
use super::visits::Visit;

/// How closely the trains follow each other.
#[derive(Clone, Copy)]
pub struct Manner {
    /// Whether they start on whole seconds.
    pub clock: Clock,
    /// What is added between two trains.
    pub buffer_s: f64,
    /// Whether a halt is allowed for at every signal, and not only at those foreseen.
    pub is_cautious: bool,
}

/// What went wrong for one trip in earlier rounds.
#[derive(Clone, Default)]
pub(super) struct Lessons {
    /// By how much the head came later to a mark than others had been promised.
    delays_s: HashMap<usize, f64>,
    /// The earliest start of a visit, for the sake of a signal at which the train may not wait.
    pub floors_s: HashMap<usize, f64>,
    /// The closures that it cannot get ahead of.
    pub closures: HashSet<usize>,
}

impl Lessons {
    pub fn delay_s(&self, mark: usize) -> f64 {
        self.delays_s.get(&mark).copied().unwrap_or(0.0)
    }

    pub fn floor_s(&self, visit: usize) -> f64 {
        self.floors_s.get(&visit).copied().unwrap_or(f64::NEG_INFINITY)
    }
}

/// A trip and one of its locks, or none for the stock of a turn that stands at its platform.
pub(super) type Holder = (usize, Option<usize>);

/// The drives of all trips of a schedule, which get better from round to round.
pub struct Realisation {
    pub drives: Vec<Drive>,
    pub(super) day: Arc<Translation>,
    pub(super) visits: Arc<Vec<Vec<Visit>>>,
    pub(super) manner: Manner,
    pub(super) lessons: Vec<Lessons>,
    /// For each trip that is the first to arrive for a turn, that turn.
    pub(super) turns: Vec<Option<Dependency>>,
    /// For each trip, those whose vehicles form it.
    pub(super) partners: Vec<Vec<usize>>,
    pub(super) holders: Vec<Vec<Holder>>,
    /// For each trip, when it has claimed each entrance so far.
    pub(super) claims_s: Vec<Vec<f64>>,
    pub(super) visited: Vec<usize>,
    pub(super) is_sound: bool,
    profiles: Vec<Arc<Profile>>,
    awaited: HashMap<TripCall, Vec<usize>>,
}

impl Realisation {
    /// `profiles` has the fastest run of each trip over the way that it takes.
    pub fn new(
        day: Arc<Translation>,
        visits: Arc<Vec<Vec<Visit>>>,
        profiles: Vec<Arc<Profile>>,
        manner: Manner,
    ) -> Self {
        let count = profiles.len();
        let (mut turns, mut partners) = (vec![None; count], vec![vec![]; count]);
        let mut awaited = HashMap::<TripCall, Vec<usize>>::new();
        for (number, dependency) in day.dependencies.iter().enumerate() {
            for &departure in &dependency.departures {
                awaited.entry(departure).or_default().push(number);
                if dependency.is_turn {
                    turns[dependency.first()] = Some(dependency.clone());
                    partners[departure.0].extend(dependency.arrivals.iter().map(|it| it.0));
                }
            }
        }
        Self {
            drives: vec![],
            lessons: vec![Lessons::default(); count],
            holders: vec![],
            claims_s: vec![],
            visited: vec![],
            is_sound: false,
            day,
            visits,
            manner,
            turns,
            partners,
            profiles,
            awaited,
        }
    }

    /// Drives all trains once more. Says whether they keep clear of each other.
    pub fn round(&mut self) -> bool {
        let count = self.profiles.len();
        self.manner.is_cautious |= !self.drives.is_empty();
        self.drives = (0..count).map(|it| self.drive(it)).collect();
        self.holders = vec![vec![]; self.day.rules.circuits.len()];
        (self.claims_s, self.visited, self.is_sound) = (vec![vec![]; count], vec![0; count], true);
        let mut order = vec![];
        for (trip, own) in self.visits.iter().enumerate() {
            order.extend(own.iter().enumerate().map(|(number, it)| (it.order, trip, number)));
        }
        order.sort_unstable();
        order.into_iter().for_each(|(_, trip, number)| self.visit(trip, number));
        (0..count).for_each(|it| self.learn(it));
        self.is_sound
    }

    /// Gives a trip another run over the same way, as under other speed restrictions.
    pub fn replace(&mut self, trip: usize, profile: Arc<Profile>) {
        self.profiles[trip] = profile;
        self.lessons[trip].delays_s.clear();
    }

    /// Each circuit that a trip blocks, with the begin and end as instants.
    pub fn intervals_ms(&self, trip: usize) -> Vec<(usize, i64, i64)> {
        let (rules, drive, zero_s) = (&self.day.rules, &self.drives[trip], self.zero_s(trip));
        let ms = |begin_s: f64, end_s: f64| {
            ((1000.0 * begin_s).floor() as i64, (1000.0 * end_s).ceil() as i64)
        };
        let mut found = vec![];
        for (number, lock) in drive.profile.course.locks.iter().enumerate() {
            let Some(claim_s) = self.claims_s[trip].get(lock.entrance) else { continue };
            let end_s = zero_s + self.freed((trip, Some(number))).time_s + rules.release_s as f64;
            let (begin_ms, end_ms) = ms(zero_s + claim_s - rules.formation_s as f64, end_s);
            found.push((lock.circuit, begin_ms - 2, end_ms + 2));
        }
        if let Some(turn) = &self.turns[trip] {
            let begin_s = zero_s + drive.arrivals_s[drive.profile.last()];
            let end_s = zero_s + self.freed((trip, None)).time_s;
            let (begin_ms, end_ms) = ms(begin_s, end_s.max(begin_s + 0.001));
            found.extend(self.platform(turn).into_iter().map(|it| (it, begin_ms, end_ms)));
        }
        found
    }

    pub(super) fn zero_s(&self, trip: usize) -> f64 {
        self.day.graphs[trip].trip.zero_s()
    }

    pub(super) fn stage(&self, trip: usize, number: usize) -> &Stage {
        &self.day.graphs[trip].stages[self.visits[trip][number].stage]
    }

    /// The circuits on which any train of a turn stands.
    pub(super) fn platform(&self, turn: &Dependency) -> BTreeSet<usize> {
        let under = |(trip, call): TripCall| {
            let course = &self.profiles[trip].course;
            course.under(course.calls[call].position_mm)
        };
        turn.calls().flat_map(under).collect()
    }

    fn drive(&self, trip: usize) -> Drive {
        let (graph, profile) = (&self.day.graphs[trip], &self.profiles[trip]);
        let (mut deadlines, mut is_rerouted) = (vec![], false);
        for (number, visit) in self.visits[trip].iter().enumerate() {
            let stage = &graph.stages[visit.stage];
            is_rerouted |= stage.detour.is_some();
            if visit.overall_s.is_finite() && stage.length_mm() > 0 {
                let end_mm =
                    (visit.begin_mm + stage.length_mm()).min(profile.course.destination_mm());
                let after_s =
                    visit.lead_s + self.day.clock.seconds(stage.time_to(end_mm - visit.begin_mm));
                // The train sets its pace before it knows of the halt, so it must allow for it.
                let next = self.visits[trip].get(number + 1);
                let halts = next.is_some_and(|it| graph.stages[it.stage].is_after_halt);
                let braking_s =
                    || profile.halting(end_mm).running_to_s(end_mm) - profile.running_to_s(end_mm);
                let after_s = if halts { after_s - braking_s() } else { after_s };
                let (overall_s, local_s) = (visit.overall_s + after_s, visit.local_s + after_s);
                deadlines.push(Deadline { mark: profile.index(end_mm), overall_s, local_s });
            }
        }
        let setting = (graph.trip.clone(), graph.rules.clone(), self.manner.clock);
        Drive::new(setting, profile.clone(), deadlines, is_rerouted)
    }

    fn visit(&mut self, trip: usize, number: usize) {
        if number == 0 {
            self.enter(trip);
        }
        let (&Stage { call, next_call, .. }, visits) =
            (self.stage(trip, number), &self.visits[trip]);
        let reach_mm = if number + 1 < visits.len() { visits[number].begin_mm } else { i64::MAX };
        if let Some(call) = call {
            self.leave(trip, number, call);
        } else {
            let course = self.profiles[trip].course.clone();
            let open = course.entrances.iter().enumerate().skip(self.claims_s[trip].len());
            let most = if number == 0 && next_call == Some(0) { 1 } else { usize::MAX };
            for (entrance, _) in open.take_while(|it| it.1.position_mm <= reach_mm).take(most) {
                self.claim(trip, number, entrance);
            }
        }
        self.visited[trip] = number + 1;
    }

    fn enter(&mut self, trip: usize) {
        let (day, visits) = (self.day.clone(), &self.visits[trip]);
        let (graph, visit) = (&day.graphs[trip], visits[0]);
        let (own, due_s) =
            (&graph.trip, |it: &Visit| day.clock.seconds(graph.stages[it.stage].due));
        if graph.stages[visit.stage].is_past {
            let begun = visits.iter().filter(|it| graph.stages[it.stage].is_past);
            let waiting = visits.get(begun.clone().count()).filter(|_| own.waits_at.is_some());
            let until_s = waiting.map_or(own.now_s, |it| own.now_s.min(due_s(it)));
            let until_mm = begun.map(|it| it.begin_mm).max().unwrap_or(0);
            return self.drives[trip].freeze(until_s, until_mm);
        }
        let is_later = self.is_rigid(trip, 0) && visit.time_s > due_s(&visit);
        let ((arrival_s, departure_s), floor_s) = (own.stops_s[0], self.lessons[trip].floor_s(0));
        let drive = &mut self.drives[trip];
        if drive.profile.course.starts_standing() {
            let time_s = if is_later { drive.clock.up_s(visit.time_s) } else { arrival_s };
            let time_s = time_s.max(floor_s).max(own.now_s);
            drive.enter(time_s, time_s + departure_s - arrival_s);
        } else {
            let time_s =
                if is_later { drive.clock.up_s(visit.time_s + visit.lead_s) } else { departure_s };
            let time_s = time_s.max(floor_s);
            drive.enter(time_s, time_s);
            drive.leave(0, time_s, departure_s);
        }
    }

    /// Settles the departure from a stop.
    fn leave(&mut self, trip: usize, number: usize, call: usize) {
        let (day, visit) = (self.day.clone(), self.visits[trip][number]);
        let (own, drive) = (&day.graphs[trip].trip, &self.drives[trip]);
        let (mark, expected_s) = (drive.call_marks[call], own.stops_s[call].1);
        if self.stage(trip, number).is_past {
            self.drives[trip].started = Some(mark);
            return;
        }
        let is_again = drive.started == Some(mark);
        let arrival_s = if is_again { drive.departures_s[mark] } else { drive.arrivals_s[mark] };
        let arrival_s = if call == 0 { arrival_s.min(own.stops_s[0].0) } else { arrival_s };
        let own_s = (arrival_s + own.stays_s[call]).max(own.floors_s[call]);
        if mark == drive.profile.last() {
            self.drives[trip].departures_s[mark] = own_s;
            return;
        }
        let mut needed_s = own_s.max(own.now_s).max(self.lessons[trip].floor_s(number));
        if call == 0 && !self.stage(trip, 0).is_past {
            needed_s = needed_s.max(drive.arrivals_s[0] + own.stays_s[0]);
        }
        for awaited in self.awaited.get(&(trip, call)).cloned().unwrap_or_default() {
            needed_s = needed_s.max(self.connected_s(&day.dependencies[awaited]) - own.zero_s());
        }
        if self.is_rigid(trip, number) && visit.time_s > whole_s(expected_s).max(own_s + 2.0) {
            needed_s = needed_s.max(visit.time_s);
        }
        let mut time_s = expected_s;
        if needed_s > expected_s + 0.0005 || visit.overall_s < expected_s {
            time_s = self.manner.clock.up_s(needed_s.max(expected_s.min(visit.overall_s)));
        }
        self.drives[trip].leave(mark, time_s, own_s.max(expected_s));
    }

    /// Whether a train that starts this stage cannot wait for the next, or the one after.
    fn is_rigid(&self, trip: usize, number: usize) -> bool {
        let following = number + 1..(number + 3).min(self.visits[trip].len());
        !following.map(|it| self.stage(trip, it)).all(|it| it.may_hold || it.has_twin)
    }

    /// The instant from which the departures of a connection or turn may leave.
    fn connected_s(&mut self, dependency: &Dependency) -> f64 {
        let mut latest_s = f64::NEG_INFINITY;
        for &(trip, call) in &dependency.arrivals {
            let (zero_s, drive) = (self.zero_s(trip), &mut self.drives[trip]);
            let mark = drive.call_marks[call];
            let (arrival_s, delay_s) = (drive.arrival_s(mark), self.lessons[trip].delay_s(mark));
            drive.promise(mark, arrival_s + 0.0001, Some(0.0));
            drive.promised_arrivals_s[mark] += delay_s;
            // A turn counts from the last time at which the arriving train is reported there.
            let (comes_s, stays_s) = drive.trip.stops_s[call];
            let is_reported = dependency.is_turn && stays_s > comes_s;
            let since_s = (arrival_s + delay_s).max(if is_reported { stays_s } else { arrival_s });
            latest_s = latest_s.max(zero_s + since_s + dependency.minimum_s as f64);
        }
        latest_s
    }

    /// Notes each promise that a trip has broken, and each closure that it has met.
    fn learn(&mut self, trip: usize) {
        let added_s = if self.manner.clock == Clock::Whole { 0.5 } else { 0.01 };
        for (mark, excess_s) in self.drives[trip].broken_promises() {
            *self.lessons[trip].delays_s.entry(mark).or_default() += excess_s + added_s;
            self.is_sound = false;
        }
        let rules = self.day.rules.clone();
        let is_closure = |circuit: usize| rules.circuit(circuit).closed_ms.is_some();
        if !self.profiles[trip].course.locks.iter().any(|it| is_closure(it.circuit)) {
            return;
        }
        for (circuit, begin_ms, end_ms) in self.intervals_ms(trip) {
            let is_met = |it: (i64, i64)| it.0 < end_ms - 3 && begin_ms + 3 < it.1;
            if rules.circuit(circuit).closed_ms.is_some_and(is_met) {
                self.is_sound &= !self.lessons[trip].closures.insert(circuit);
            }
        }
    }
}
