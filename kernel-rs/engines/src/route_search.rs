//! Finds a chain of routes through a run's checkpoints, preferring one that the train fits.
//!
//! The search goes checkpoint by checkpoint and keeps the best chain into each route that passes
//! the next one. Each step looks only as far as the nearest pass of it plus a permitted detour,
//! so its cost depends on the distance between checkpoints and not on the size of the network.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use railkernel_core::Error;
use railkernel_core::criteria::Truth;
use railkernel_core::steering::{Halt, Journey, Place, Railway, Route, Run, Visit, from_head};

/// A first, cheap attempt allows this detour: enough for another track of the same station.
const NEAR_DETOUR_MM: i64 = 2_000_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    Chain(Vec<usize>),
    /// No chain reaches the checkpoint with this index.
    Unreachable(usize),
}

/// Compared in this order: length on which a criterion is false, length steered by hand, length.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    unfit_mm: i64,
    manual_mm: i64,
    total_mm: i64,
}

/// A chain, by its last route.
#[derive(Debug, Clone, Copy)]
struct Label {
    route: usize,
    before: Option<usize>,
    /// How many checkpoints it has passed, and how far it has run since the last of them.
    passed: usize,
    since_mm: i64,
    cost: Cost,
    /// Where the head stands, if the train leaves a reversal by this route.
    head: Option<Place>,
}

/// What one more route does for a chain.
struct Step<'a> {
    journey: Journey,
    visits: Vec<Visit<'a>>,
    length_mm: i64,
    since_mm: i64,
}

#[derive(Debug)]
pub struct RouteSearch {
    by_start: HashMap<usize, Vec<usize>>,
    /// The routes that run over each track, or whose lead-in does.
    by_track: HashMap<usize, Vec<usize>>,
}

impl RouteSearch {
    pub fn new(railway: &Railway) -> Self {
        let mut by_start: HashMap<_, Vec<_>> = HashMap::new();
        let mut by_track: HashMap<_, Vec<_>> = HashMap::new();
        for (index, route) in railway.routes().iter().enumerate() {
            by_start.entry(route.start).or_default().push(index);
            for stretch in route.lead_in.iter().chain(&route.stretches) {
                let routes = by_track.entry(stretch.track).or_default();
                if routes.last() != Some(&index) {
                    routes.push(index);
                }
            }
        }
        Self { by_start, by_track }
    }

    /// `detour_mm` is how much further than the shortest way a train may go between two
    /// checkpoints in order to fit.
    pub fn find(&self, railway: &Railway, run: &Run, detour_mm: i64) -> Result<Outcome, Error> {
        let attempt = |detour_mm| {
            let search = Attempt {
                index: self,
                railway,
                run,
                labels: Vec::new(),
                waiting: vec![Vec::new(); run.checkpoints.len() + 1],
            };
            search.run(detour_mm)
        };
        let near = attempt(detour_mm.min(NEAR_DETOUR_MM))?;
        let best = match near {
            Ok((cost, _)) if cost.manual_mm == 0 => near,
            _ if detour_mm <= NEAR_DETOUR_MM => near,
            _ => [near, attempt(detour_mm)?].into_iter().min().expect("two attempts"),
        };
        // A later checkpoint may be reachable only after a long way round to an earlier one.
        let best = if best.is_ok() { best } else { attempt(i64::MAX)? };
        Ok(best.map_or_else(Outcome::Unreachable, |(_, chain)| Outcome::Chain(chain)))
    }
}

struct Attempt<'a> {
    index: &'a RouteSearch,
    railway: &'a Railway,
    run: &'a Run,
    labels: Vec<Label>,
    /// The chains that have passed exactly so many checkpoints and are yet to be continued.
    waiting: Vec<Vec<usize>>,
}

impl<'a> Attempt<'a> {
    fn run(mut self, detour_mm: i64) -> Result<Result<(Cost, Vec<usize>), usize>, Error> {
        let places = self.run.checkpoints[0].places.iter();
        let on_track = places.filter_map(|place| self.index.by_track.get(&place.track));
        for &route in on_track.flatten() {
            if let Some(label) = self.extend(None, route, None)?.filter(|label| label.passed > 0) {
                self.waiting[label.passed].push(self.labels.len());
                self.labels.push(label);
            }
        }
        let all = self.run.checkpoints.len();
        for passed in 1..all {
            let reverses = self.run.checkpoints[passed - 1].reversal.is_some();
            if reverses && !self.waiting[passed].is_empty() && !self.reverse(passed)? {
                return Ok(Err(passed));
            }
            if let Some(nearest_mm) = self.nearest_mm(passed) {
                self.continue_from(passed, nearest_mm.saturating_add(detour_mm))?;
            }
        }
        let best = self.waiting[all].iter().min_by_key(|&&label| self.labels[label].cost);
        let Some(&last) = best else {
            return Ok(Err(self.waiting.iter().rposition(|w| !w.is_empty()).unwrap_or(0)));
        };
        let labels = std::iter::successors(Some(last), |&label| self.labels[label].before);
        let mut chain: Vec<usize> = labels.map(|label| self.labels[label].route).collect();
        chain.reverse();
        Ok(Ok((self.labels[last].cost, chain)))
    }

    /// Continues each chain that has just come to a reversal by the routes at its tail, if any.
    fn reverse(&mut self, passed: usize) -> Result<bool, Error> {
        let known = self.labels.len();
        for arrived in std::mem::take(&mut self.waiting[passed]) {
            let (journey, end_mm) = self.lay_behind(Some(arrived), None);
            let checkpoint = &self.run.checkpoints[passed - 1];
            let position_mm = end_mm - self.labels[arrived].since_mm;
            let visit = Visit { checkpoint, found: true, position_mm, laid: None };
            let Some(head) = journey.new_head(self.run, &visit)? else { continue };
            for &route in self.index.by_track.get(&head.track).into_iter().flatten() {
                if let Some(label) = self.extend(Some(arrived), route, Some(head))? {
                    self.waiting[label.passed].push(self.labels.len());
                    self.labels.push(label);
                }
            }
        }
        Ok(self.labels.len() > known)
    }

    /// Lays as many routes of a chain's last leg as a train can stand on, and perhaps one more.
    /// It also gives the position at which the chain ends.
    fn lay_behind(&self, last: Option<usize>, next: Option<&Route>) -> (Journey, i64) {
        let longest_mm = self.run.phases.iter().filter_map(|phase| phase.length_mm).max();
        let unused_mm = last.filter(|_| next.is_none()).map_or(0, |it| self.labels[it].since_mm);
        let (mut routes, mut end_mm): (Vec<Cow<Route>>, _) = (vec![], 0);
        for label in std::iter::successors(last, |&label| self.labels[label].before) {
            let Label { route, head, .. } = self.labels[label];
            let earlier = from_head(&self.railway.routes()[route], head);
            end_mm += length_mm(&earlier);
            routes.push(earlier);
            if head.is_some() || end_mm - unused_mm >= longest_mm.unwrap_or(1) {
                break;
            }
        }
        let routes: Vec<_> = routes.iter().rev().map(Cow::as_ref).chain(next).map(Some).collect();
        (Journey::lay(&routes), end_mm)
    }

    fn successors(&self, route: usize) -> impl Iterator<Item = usize> + use<'a> {
        let (index, railway) = (self.index, self.railway);
        let starts = railway.starts_after(&railway.routes()[route]).iter();
        starts.filter_map(|start| index.by_start.get(start)).flatten().copied()
    }

    /// The least distance from the last checkpoint to the next one.
    ///
    /// It counts up to the checkpoint itself. The entry of a long route lies far before that, and
    /// would rule out a line of the same length that has shorter routes.
    fn nearest_mm(&self, passed: usize) -> Option<i64> {
        let sources = self.waiting[passed].iter().map(|&label| &self.labels[label]);
        let mut queue: BinaryHeap<_> = sources.map(|l| Reverse((l.since_mm, l.route))).collect();
        let (mut settled, mut nearest_mm) = (HashSet::new(), None);
        while let Some(Reverse((since_mm, route))) = queue.pop() {
            if nearest_mm.is_some_and(|nearest_mm| nearest_mm <= since_mm) {
                break;
            }
            if !settled.insert(route) {
                continue;
            }
            for next in self.successors(route) {
                let Some(step) = self.step(&self.railway.routes()[next], passed, since_mm, None)
                else {
                    continue;
                };
                match step.visits.first().map(|visit| since_mm + visit.position_mm) {
                    Some(found_mm) => {
                        nearest_mm = Some(found_mm.min(nearest_mm.unwrap_or(found_mm)))
                    }
                    None => queue.push(Reverse((step.since_mm, next))),
                }
            }
        }
        nearest_mm
    }

    /// Continues the waiting chains, cheapest first, until each passes a further checkpoint.
    fn continue_from(&mut self, passed: usize, most_mm: i64) -> Result<(), Error> {
        let sources = self.waiting[passed].iter();
        let mut queue: BinaryHeap<_> =
            sources.map(|&l| Reverse((self.labels[l].cost, l))).collect();
        // A dearer chain is still worth continuing if it has more of the detour left.
        let mut shortest_mm: HashMap<usize, i64> = HashMap::new();
        while let Some(Reverse((_, label))) = queue.pop() {
            let Label { route, since_mm, .. } = self.labels[label];
            let shortest_mm = shortest_mm.entry(route).or_insert(i64::MAX);
            if since_mm > most_mm || since_mm >= *shortest_mm {
                continue;
            }
            *shortest_mm = if most_mm == i64::MAX { 0 } else { since_mm };
            for next in self.successors(route) {
                let Some(longer) = self.extend(Some(label), next, None)? else {
                    continue;
                };
                if longer.passed == passed {
                    queue.push(Reverse((longer.cost, self.labels.len())));
                } else {
                    self.waiting[longer.passed].push(self.labels.len());
                }
                self.labels.push(longer);
            }
        }
        Ok(())
    }

    /// `None` if the route runs past the place where the next checkpoint had to be, or misses
    /// the `head` of a train that has reversed. With a head, the first visit is that reversal.
    fn step(
        &self,
        route: &Route,
        passed: usize,
        since_mm: i64,
        head: Option<Place>,
    ) -> Option<Step<'a>> {
        let journey = Journey::lay(&[Some(route)]);
        let length_mm = journey.ends_mm[0];
        let mut visits = Vec::new();
        let mut last_mm = -since_mm;
        if head.is_some() {
            let start = journey.departure(&self.run.checkpoints[passed - 1], head);
            last_mm = start.found.then_some(start.position_mm)?;
            visits.push(start);
        }
        for checkpoint in &self.run.checkpoints[passed..] {
            let to_mm = last_mm.saturating_add(checkpoint.most_mm);
            match journey.first_pass(checkpoint, last_mm + checkpoint.least_mm, to_mm) {
                Some((position_mm, _)) => last_mm = position_mm,
                None if to_mm < length_mm => return None,
                None => break,
            }
            visits.push(Visit { checkpoint, found: true, position_mm: last_mm, laid: None });
            if checkpoint.reversal.is_some() {
                break;
            }
        }
        Some(Step { journey, visits, length_mm, since_mm: length_mm - last_mm })
    }

    /// The verdict on one more route, and on the earlier ones under a train that stops on it.
    fn verdict(&self, before: Option<usize>, route: &Route, step: &Step) -> Result<Truth, Error> {
        let (pairs, passed) = (self.railway.pairs(), before.map_or(0, |it| self.labels[it].passed));
        if step.visits.iter().all(|visit| visit.checkpoint.halt == Halt::None) {
            return Ok(step.journey.verdicts(pairs, self.run, passed, 0, &step.visits)?[0]);
        }
        let (journey, entry_mm) = self.lay_behind(before, Some(route));
        let moved =
            step.visits.iter().map(|&it| Visit { position_mm: it.position_mm + entry_mm, ..it });
        let visits: Vec<_> = moved.collect();
        let verdicts = journey.verdicts(pairs, self.run, passed, entry_mm, &visits)?;
        Ok(verdicts.into_iter().fold(Truth::True, Truth::and))
    }

    fn extend(
        &self,
        before: Option<usize>,
        route: usize,
        head: Option<Place>,
    ) -> Result<Option<Label>, Error> {
        let so_far = before.map(|label| &self.labels[label]);
        let (passed, since_mm, mut cost) =
            so_far.map_or_else(Default::default, |l| (l.passed, l.since_mm, l.cost));
        let taken = from_head(&self.railway.routes()[route], head);
        let Some(step) = self.step(&taken, passed, since_mm, head) else {
            return Ok(None);
        };
        let verdict = self.verdict(before.filter(|_| head.is_none()), &taken, &step)?;
        cost.total_mm += step.length_mm;
        cost.unfit_mm += i64::from(verdict == Truth::False) * step.length_mm;
        cost.manual_mm += i64::from(verdict != Truth::True || !taken.equipped) * step.length_mm;
        Ok(Some(Label {
            route,
            before,
            passed: passed + step.visits.len() - usize::from(head.is_some()),
            since_mm: step.since_mm,
            cost,
            head,
        }))
    }
}

fn length_mm(route: &Route) -> i64 {
    route.stretches.iter().map(|stretch| stretch.length_mm()).sum()
}
