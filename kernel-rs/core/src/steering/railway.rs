//! The routes and runs that plans are checked against. Mirrors `reference/steering/compiled.py`.

use std::collections::HashMap;

use super::Days;
use crate::criteria::Pairs;
use crate::error::{Error, require};

/// No offset or length exceeds this, so sums along a path stay far inside an `i64`.
const MAX_MM: i64 = 1 << 40;

/// A piece of track, in the direction of travel, along which no attribute changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stretch {
    pub track: usize,
    pub from_mm: i64,
    pub to_mm: i64,
    pub row: usize,
}

impl Stretch {
    pub fn length_mm(&self) -> i64 {
        self.to_mm.saturating_sub(self.from_mm).saturating_abs()
    }

    /// How far into the stretch the place lies, if on it. Both ends count.
    pub fn reach_mm(&self, place: &Place) -> Option<i64> {
        let direction = self.to_mm.saturating_sub(self.from_mm).signum();
        let reach_mm = place.offset_mm.saturating_sub(self.from_mm).saturating_mul(direction);
        let faces = place.direction == 0 || place.direction == direction;
        let within = (0..=self.length_mm()).contains(&reach_mm);
        (place.track == self.track && faces && within).then_some(reach_mm)
    }
}

/// A stretch on which the tail of a train may stand, `behind_mm` short of a route's entry.
#[derive(Debug, Clone, Copy)]
pub struct Rear {
    pub stretch: Stretch,
    pub behind_mm: i64,
}

/// Points or a crossing, counted from a route's entry. Behind an origin they are negative.
#[derive(Debug, Clone, Copy)]
pub struct Points {
    pub at_mm: i64,
    /// Where the tail of a train that has passed them is clear of them.
    pub clear_mm: i64,
}

#[derive(Debug, Clone)]
pub struct Route {
    pub id: String,
    pub start: usize,
    pub end: usize,
    pub area: String,
    pub area_version: String,
    pub equipped: bool,
    pub stretches: Vec<Stretch>,
    pub rear: Vec<Rear>,
    pub points: Vec<Points>,
    /// The highest speed in km/h that is allowed anywhere on it, by speed tag; `None` for others.
    pub top_speeds: Vec<(Option<String>, i64)>,
    /// The plain track up to its entry, on which the head of a train that has reversed may stand.
    pub lead_in: Vec<Stretch>,
}

/// A point on a track; `direction` is 1 for up, -1 for down and 0 for either.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub track: usize,
    pub offset_mm: i64,
    pub direction: i64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    None,
    Operational,
    Passenger,
    Unspecified,
}

/// How soon a train may leave a call at which it reverses.
#[derive(Debug, Clone, Copy)]
pub struct ReversalTime {
    pub least_s: i64,
    /// The timetable's arrival plus that least time; 0 if it gives no arrival.
    pub ready_s: i64,
}

/// One of `places` must be passed, between `least_mm` and `most_mm` after the previous checkpoint.
#[derive(Debug, Clone)]
pub struct Checkpoint {
    pub places: Vec<Place>,
    pub least_mm: i64,
    pub most_mm: i64,
    pub halt: Halt,
    /// The phase in force from here on.
    pub phase: usize,
    pub time_s: Option<i64>,
    /// Given if the train reverses here. The next distance then counts from its new head.
    pub reversal: Option<ReversalTime>,
}

/// The train between two changes. Its rows in the train table start at `first_row`.
#[derive(Debug, Clone)]
pub struct Phase {
    pub first_row: usize,
    pub length_mm: Option<i64>,
    pub number: String,
    pub top_kmh: i64,
}

#[derive(Debug, Clone)]
pub struct Run {
    pub train: String,
    pub days: Days,
    pub zone: String,
    pub basis: [String; 5],
    pub checkpoints: Vec<Checkpoint>,
    pub phases: Vec<Phase>,
    pub speed_tag: Option<String>,
}

#[derive(Debug)]
pub struct Railway {
    routes: Vec<Route>,
    /// For each point at which routes end, the points at which the next may start.
    links: Vec<Vec<usize>>,
    runs: Vec<Run>,
    route_by_id: HashMap<String, usize>,
    runs_by_train: HashMap<String, Vec<usize>>,
    pairs: std::sync::Arc<Pairs>,
}

impl Railway {
    pub fn new(
        routes: Vec<Route>,
        links: Vec<Vec<usize>>,
        runs: Vec<Run>,
        pairs: std::sync::Arc<Pairs>,
    ) -> Result<Self, Error> {
        let mut route_by_id = HashMap::with_capacity(routes.len());
        for (index, route) in routes.iter().enumerate() {
            let is_sound = |stretch: &Stretch| (1..=MAX_MM).contains(&stretch.length_mm());
            require(!route.stretches.is_empty(), "a route has no stretch")?;
            let mut stretches = route.stretches.iter().chain(&route.lead_in);
            require(stretches.all(is_sound), "a stretch has no sound length")?;
            require(
                route.points.is_sorted_by_key(|points| points.at_mm),
                "the points of a route are out of order",
            )?;
            let is_new = route_by_id.insert(route.id.clone(), index).is_none();
            require(is_new, "two routes share an id")?;
        }
        let mut runs_by_train: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, run) in runs.iter().enumerate() {
            let has_phase = |checkpoint: &Checkpoint| checkpoint.phase < run.phases.len();
            require(run.checkpoints.len() >= 2, "a run needs two checkpoints")?;
            require(run.checkpoints.iter().all(has_phase), "a checkpoint has no phase")?;
            let ends = [run.checkpoints.first(), run.checkpoints.last()];
            let goes_on = ends.into_iter().flatten().all(|end| end.reversal.is_none());
            require(goes_on, "a run reverses at one of its ends")?;
            runs_by_train.entry(run.train.clone()).or_default().push(index);
        }
        Ok(Self { routes, links, runs, route_by_id, runs_by_train, pairs })
    }

    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    pub fn pairs(&self) -> &Pairs {
        &self.pairs
    }

    /// The points at which a route may start after this one.
    pub fn starts_after(&self, route: &Route) -> &[usize] {
        self.links.get(route.end).map_or(&[], Vec::as_slice)
    }

    pub fn route(&self, id: &str) -> Option<&Route> {
        self.routes.get(*self.route_by_id.get(id)?)
    }

    /// The train's run on the first of these days; failing that, its first run.
    pub fn run(&self, train: &str, days: &Days) -> Option<&Run> {
        let indices = self.runs_by_train.get(train)?;
        let runs = || indices.iter().filter_map(|&index| self.runs.get(index));
        let on = |day| runs().find(|run| run.days.contains(day));
        days.iter().next().and_then(on).or_else(|| runs().next())
    }
}
