//! The routes and runs that plans are checked against. Mirrors `reference/steering/compiled.py`.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::{Days, Shared};
use crate::criteria::Pairs;
use crate::error::{Error, require};

/// No offset or length exceeds this, so sums along a path stay far inside an `i64`.
const MAX_MM: i64 = 1 << 40;

/// A piece of track, in the direction of travel, along which no attribute changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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

#[derive(Debug, Clone, Default)]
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
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

/// The routes of a network, and which may follow which. A copy shares what it does not change.
#[derive(Debug, Clone)]
pub struct Routes {
    routes: Shared<Route>,
    index: Arc<RouteIndex>,
    /// The routes whose lead-in runs over each track.
    led_in: BTreeMap<usize, Vec<usize>>,
}

#[derive(Debug, Default)]
struct RouteIndex {
    /// For each point at which routes end, the points at which the next may start.
    links: Vec<Vec<usize>>,
    by_id: HashMap<String, usize>,
    by_start: Vec<Vec<usize>>,
    by_track: Vec<Vec<usize>>,
}

impl Routes {
    pub fn new(routes: Vec<Route>, links: Vec<Vec<usize>>) -> Result<Self, Error> {
        let (mut index, mut led_in) =
            (RouteIndex { links, ..RouteIndex::default() }, BTreeMap::new());
        for (number, route) in routes.iter().enumerate() {
            route.check()?;
            let is_new = index.by_id.insert(route.id.clone(), number).is_none();
            require(is_new, "two routes share an id")?;
            file(&mut index.by_start, route.start, number);
            route.stretches.iter().for_each(|it| file(&mut index.by_track, it.track, number));
            file_lead_in(&mut led_in, route, number);
        }
        Ok(Self { routes: routes.into_iter().collect(), index: Arc::new(index), led_in })
    }

    /// Puts another description in the place of a route. It must take the same way.
    pub fn replace(&mut self, number: usize, route: Route) -> Result<(), Error> {
        route.check()?;
        let old = self.at(number)?;
        let is_same = (&old.id, old.start, old.end) == (&route.id, route.start, route.end);
        require(is_same, "a route is replaced by another")?;
        for track in old.lead_in.iter().map(|it| it.track).collect::<Vec<_>>() {
            self.led_in.entry(track).or_default().retain(|&it| it != number);
        }
        file_lead_in(&mut self.led_in, &route, number);
        self.routes.set(number, route)
    }

    pub fn at(&self, number: usize) -> Result<&Route, Error> {
        self.routes.get(number).ok_or(Error::Missing { what: "route", index: number })
    }

    pub fn number(&self, id: &str) -> Option<usize> {
        self.index.by_id.get(id).copied()
    }

    pub fn links(&self) -> &[Vec<usize>] {
        &self.index.links
    }

    pub fn starting_at(&self, start: usize) -> &[usize] {
        self.index.by_start.get(start).map_or(&[], Vec::as_slice)
    }

    /// The routes that run over a track, in order.
    pub fn over(&self, track: usize) -> &[usize] {
        self.index.by_track.get(track).map_or(&[], Vec::as_slice)
    }

    /// The routes whose lead-in runs over a track.
    pub fn led_in_over(&self, track: usize) -> &[usize] {
        self.led_in.get(&track).map_or(&[], Vec::as_slice)
    }
}

fn file(lists: &mut Vec<Vec<usize>>, key: usize, route: usize) {
    lists.resize(lists.len().max(key.saturating_add(1)), vec![]);
    if let Some(list) = lists.get_mut(key).filter(|list| list.last() != Some(&route)) {
        list.push(route);
    }
}

fn file_lead_in(led_in: &mut BTreeMap<usize, Vec<usize>>, route: &Route, number: usize) {
    route.lead_in.iter().for_each(|it| led_in.entry(it.track).or_default().push(number));
}

impl Route {
    fn check(&self) -> Result<(), Error> {
        let is_sound = |stretch: &Stretch| (1..=MAX_MM).contains(&stretch.length_mm());
        require(!self.stretches.is_empty(), "a route has no stretch")?;
        let mut stretches = self.stretches.iter().chain(&self.lead_in);
        require(stretches.all(is_sound), "a stretch has no sound length")?;
        let is_in_order = self.points.is_sorted_by_key(|points| points.at_mm);
        require(is_in_order, "the points of a route are out of order")
    }
}

#[derive(Debug)]
pub struct Runs {
    runs: Vec<Run>,
    by_train: HashMap<String, Vec<usize>>,
}

impl Runs {
    pub fn new(runs: Vec<Run>) -> Result<Self, Error> {
        let mut by_train: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, run) in runs.iter().enumerate() {
            let has_phase = |checkpoint: &Checkpoint| checkpoint.phase < run.phases.len();
            require(run.checkpoints.len() >= 2, "a run needs two checkpoints")?;
            require(run.checkpoints.iter().all(has_phase), "a checkpoint has no phase")?;
            let ends = [run.checkpoints.first(), run.checkpoints.last()];
            let goes_on = ends.into_iter().flatten().all(|end| end.reversal.is_none());
            require(goes_on, "a run reverses at one of its ends")?;
            by_train.entry(run.train.clone()).or_default().push(index);
        }
        Ok(Self { runs, by_train })
    }

    pub fn all(&self) -> &[Run] {
        &self.runs
    }

    /// The position of the train's run on the first of these days; failing that, of its first run.
    pub fn position(&self, train: &str, days: &Days) -> Option<usize> {
        let positions = self.by_train.get(train)?;
        let runs_on =
            |position: usize, day| self.runs.get(position).is_some_and(|it| it.days.contains(day));
        let on = |day| positions.iter().find(|&&position| runs_on(position, day));
        days.iter().next().and_then(on).or(positions.first()).copied()
    }
}

#[derive(Debug, Clone)]
pub struct Railway {
    routes: Routes,
    runs: Arc<Runs>,
    pairs: Arc<Pairs>,
}

impl Railway {
    pub fn of(routes: Routes, runs: Arc<Runs>, pairs: Arc<Pairs>) -> Self {
        Self { routes, runs, pairs }
    }

    pub fn routes(&self) -> &Routes {
        &self.routes
    }

    pub fn runs(&self) -> &[Run] {
        self.runs.all()
    }

    pub fn pairs(&self) -> &Pairs {
        &self.pairs
    }

    /// The points at which a route may start after this one.
    pub fn starts_after(&self, route: &Route) -> &[usize] {
        self.routes.links().get(route.end).map_or(&[], Vec::as_slice)
    }

    pub fn route(&self, id: &str) -> Option<&Route> {
        self.routes.at(self.routes.number(id)?).ok()
    }

    /// The train's run on the first of these days; failing that, its first run.
    pub fn run(&self, train: &str, days: &Days) -> Option<&Run> {
        self.runs().get(self.runs.position(train, days)?)
    }
}
