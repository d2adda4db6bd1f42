//! What ties the trains of a translation together, what they cost, and what halts cost them.

use std::collections::{BTreeSet, HashMap};

use railkernel_core::occupation::{Cost, Event, Link, Problem};

use super::clock::{Clock, whole_s};
use super::operations::Start;
use super::stage::{Kind, Stage};
use super::translation::Translation;
use super::trip::{Dependency, Due, TripCall};
use crate::dispatch::Restart;

/// A wait that a train is thought to absorb by easing off.
const EASED_S: i64 = 5;
/// Trains that are further apart than this are not thought to change their order.
const NEAR_S: i64 = 3600;

type Place = (usize, usize);
/// Something that happens so long after an operation starts.
type Anchor = (Place, i64);

fn cost((train, operation): Place, threshold: i64, weight: i64, step: i64) -> Cost {
    Cost { train, operation, threshold, weight, step }
}

fn after(anchors: &[Anchor], places: &[Place], gap: i64) -> Vec<Link> {
    let link = |&(first, since): &Anchor| {
        places.iter().map(move |&then| Link { first, then, gap: Some((since + gap).max(0)) })
    };
    anchors.iter().flat_map(link).collect()
}

impl Translation {
    /// The problem with all delay counted against the timetable, whatever the objective.
    pub fn by_lateness(&self) -> Problem {
        let mut costs = vec![];
        for (trip, graph) in self.graphs.iter().enumerate() {
            let due = self.zeros[trip] + graph.trip.planned_arrival_s * self.clock.per_s();
            let arrivals = self.arrivals((trip, graph.trip.stops_s.len() - 1));
            costs.extend(arrivals.iter().map(|&(place, after)| cost(place, due - after, 1, 0)));
        }
        Problem { costs, greatest: false, ..Problem::clone(&self.problem) }
    }

    /// What a train loses at each signal at which it is held, beyond what the problem says.
    ///
    /// There it passes at speed, `lead` after the signal has cleared.
    pub fn restarts(&self) -> Vec<(Place, Restart)> {
        let (mut found, per_s) = (vec![], self.clock.per_s());
        for (trip, zero) in self.zeros.iter().enumerate() {
            for (place, start, stage) in self.places(trip) {
                let (braking_s, regaining_s) = stage.losses_s;
                if stage.is_at_open_signal() && braking_s > 0.0 {
                    let least = (regaining_s.round() as i64 * per_s - start.lead).max(0);
                    let total = (braking_s + regaining_s).round() as i64 * per_s;
                    let (due, tolerated) = (zero + stage.due, EASED_S * per_s);
                    found.push((place, Restart { due, tolerated, least, total }));
                }
            }
        }
        found
    }

    /// How long a train may wait before each signal that it is to pass without a halt.
    pub fn patiences(&self) -> Vec<(Place, Restart)> {
        let mut found = vec![];
        for (trip, graph) in self.graphs.iter().enumerate() {
            let patiences = graph.patiences();
            for (place, start, stage) in self.places(trip) {
                if stage.kind == Kind::Signal && !stage.may_hold {
                    let tolerated = patiences[start.stage];
                    found.push((place, Restart { due: 0, tolerated, least: 0, total: 0 }));
                }
            }
        }
        found
    }

    /// Whether a schedule, which may be one of a proof, keeps the links and has no orders to keep.
    pub fn keeps_links(&self, events: &[Event]) -> bool {
        let times: HashMap<Place, i64> =
            events.iter().map(|it| ((it.train, it.operation), it.time)).collect();
        let is_kept = |link: &Link| match (times.get(&link.first), times.get(&link.then)) {
            (Some(first), Some(then)) => link.gap.is_some_and(|gap| first + gap <= *then),
            _ => true,
        };
        self.orders.is_empty() && self.problem.links.iter().all(is_kept)
    }

    /// The costs, in ticks: with a fine clock, a step is a thousand times the scenario's.
    pub(super) fn costs(&self) -> Vec<Cost> {
        let (mut found, step) = (vec![], self.rules.reroute_cost * self.clock.per_s());
        for (trip, graph) in self.graphs.iter().enumerate() {
            graph.trip.dues.iter().for_each(|&due| self.charge(trip, due, &mut found));
            let detours = self.starting(trip, |_, stage| step > 0 && stage.detour.is_some());
            found.extend(detours.into_iter().map(|place| cost(place, 0, 0, step)));
        }
        found
    }

    /// Adds the costs of a late arrival. No train is sooner than expected, so that much is certain.
    fn charge(&self, trip: usize, due: Due, found: &mut Vec<Cost>) {
        let (per_s, Due { call, time_s, weight, mut step }) = (self.clock.per_s(), due);
        let expected_s = whole_s(self.graphs[trip].trip.stops_s[call].0) as i64;
        if expected_s >= time_s {
            let certain = weight * (expected_s - time_s) + std::mem::take(&mut step);
            found.extend(
                (certain > 0).then(|| cost((self.train_of[trip], 0), 0, 0, certain * per_s)),
            );
        }
        let mut threshold = self.zeros[trip] + time_s.max(expected_s) * per_s;
        if self.clock == Clock::Fine {
            // The objective rounds arrivals up, so a step is reached almost a second sooner.
            threshold -= self.clock.spacing() + if weight == 0 { per_s } else { 0 };
        }
        if weight > 0 || step > 0 {
            let charged = |(place, after)| cost(place, threshold - after, weight, step * per_s);
            found.extend(self.arrivals((trip, call)).into_iter().map(charged));
        }
    }

    pub(super) fn links(&self, stands: &[(usize, bool)]) -> Vec<Link> {
        let mut found = vec![];
        for dependency in &self.dependencies {
            let is_spaced = dependency.is_turn && self.clock == Clock::Whole;
            let least = if is_spaced { self.rules.margin(self.clock) } else { 0 };
            let gap = least.max(dependency.minimum_s * self.clock.per_s());
            for &arrival in &dependency.arrivals {
                for &departure in &dependency.departures {
                    let places = self.departures(departure, dependency.is_turn);
                    found.extend(after(&self.arrivals(arrival), &places, gap));
                }
            }
            if dependency.is_turn {
                self.link_guests(dependency, &mut found);
            }
        }
        self.link_stands(stands, &mut found);
        found.retain(|it| it.first.0 != it.then.0);
        found
    }

    /// The trains of a turn come and go one after another, and all on one track.
    fn link_guests(&self, turn: &Dependency, found: &mut Vec<Link>) {
        for pair in turn.arrivals.windows(2) {
            let entering = self.starting(pair[1].0, |start, _| start.is_arriving);
            found.extend(after(&self.arrivals(pair[0]), &entering, self.rules.margin(self.clock)));
        }
        for pair in turn.departures.windows(2) {
            let leaving = self.places(pair[0].0).filter(|it| it.1.leaving > 0);
            let cleared: Vec<Anchor> = leaving.map(|it| (it.0, it.1.leaving)).collect();
            found.extend(after(&cleared, &self.departures(pair[1], true), 0));
        }
        let tracks = |(trip, call): TripCall| {
            let stops = self.places(trip).filter(move |it| it.2.call == Some(call));
            stops.map(|it| (it.0, it.2.platform()))
        };
        let guests = turn.arrivals[1..].iter().chain(turn.departures.iter().rev().skip(1));
        for (then, other) in guests.flat_map(|&it| tracks(it)) {
            let elsewhere = tracks(turn.arrivals[0]).filter(|it| it.1 != other);
            found.extend(elsewhere.map(|(first, _)| Link { first, then, gap: None }));
        }
    }

    /// Other trains use a track before a train ends on it, and after one has started from it.
    fn link_stands(&self, stands: &[(usize, bool)], found: &mut Vec<Link>) {
        let mut stops = vec![];
        for &(trip, is_arrival) in stands {
            let is_stand =
                |stage: &Stage| !stage.under.is_empty() && (stage.call != Some(0)) == is_arrival;
            let own = self.places(trip).filter(|it| is_stand(it.2));
            stops.extend(own.map(|(place, _, stage)| (trip, is_arrival, place, stage)));
        }
        let mut users: HashMap<usize, Vec<(usize, Place, i64)>> =
            stops.iter().flat_map(|it| &it.3.under).map(|&it| (it, vec![])).collect();
        for (trip, zero) in self.zeros.iter().enumerate().filter(|_| !stops.is_empty()) {
            for (place, _, stage) in self.places(trip) {
                for held in &stage.holds {
                    users
                        .entry(held.circuit)
                        .and_modify(|it| it.push((trip, place, zero + stage.due)));
                }
            }
        }
        let (near, name) = (NEAR_S * self.clock.per_s(), |it: usize| self.graphs[it].trip.train);
        for (trip, is_arrival, own, stage) in stops {
            let due = self.zeros[trip] + stage.due;
            let rivals: BTreeSet<_> = stage.under.iter().flat_map(|it| &users[it]).collect();
            for &(other, place, time) in rivals {
                let (apart, first, then) =
                    if is_arrival { (due - time, place, own) } else { (time - due, own, place) };
                if name(other) != name(trip) && apart < near {
                    found.push(Link { first, then, gap: (apart > -near).then_some(0) });
                }
            }
        }
    }

    fn arrivals(&self, (trip, call): TripCall) -> Vec<Anchor> {
        let anchor = |(place, start, stage): (Place, &Start, &Stage)| {
            let &(_, offset_mm) = stage.calls.iter().find(|it| it.0 == call)?;
            Some((place, start.lead + stage.time_to(offset_mm)))
        };
        self.places(trip).filter_map(anchor).collect()
    }

    fn departures(&self, (trip, call): TripCall, is_origin: bool) -> Vec<Place> {
        self.starting(
            trip,
            |_, it| if is_origin { it.kind == Kind::Origin } else { it.call == Some(call) },
        )
    }

    fn starting(&self, trip: usize, holds: impl Fn(&Start, &Stage) -> bool) -> Vec<Place> {
        self.places(trip).filter(|it| holds(it.1, it.2)).map(|it| it.0).collect()
    }
}
