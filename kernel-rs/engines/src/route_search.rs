//! Finds a chain of routes through a run's checkpoints, preferring one that the train fits.
//!
//! The search goes checkpoint by checkpoint and keeps the best chain into each route that passes
//! the next one. Each step looks only as far as the nearest pass of it plus a permitted detour,
//! so its cost depends on the distance between checkpoints and not on the size of the network.

use std::borrow::Cow;
use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};
use railkernel_core::Error;
use railkernel_core::criteria::Truth;
use railkernel_core::steering::{
    Halt, Journey, Place, Railway, Route, Routes, Run, Visit, from_head,
};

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
    visits: Vec<Visit<'a>>,
    length_mm: i64,
    since_mm: i64,
}

/// `detour_mm` is how much further than the shortest way a train may go between two checkpoints in
/// order to fit.
pub fn find(railway: &Railway, run: &Run, detour_mm: i64) -> Result<Outcome, Error> {
    let running = RefCell::default();
    let attempt = || {
        let waiting = vec![Vec::new(); run.checkpoints.len() + 1];
        let (routes, labels, given_up) = (railway.routes(), Vec::with_capacity(256), Vec::new());
        Attempt { railway, routes, run, running: &running, labels, waiting, given_up }
    };
    let mut near = attempt();
    let mut best = near.run(detour_mm.min(NEAR_DETOUR_MM))?;
    let is_automatic = matches!(best, Ok((Cost { manual_mm: 0, .. }, _)));
    if !is_automatic && detour_mm > NEAR_DETOUR_MM && near.has_missed_a_way(detour_mm)? {
        best = best.min(attempt().run(detour_mm)?);
    }
    // A later checkpoint may be reachable only after a long way round to an earlier one.
    let best = if best.is_ok() { best } else { attempt().run(i64::MAX)? };
    Ok(best.map_or_else(Outcome::Unreachable, |(_, chain)| Outcome::Chain(chain)))
}

/// The cheapest chain with its cost, or else the checkpoint out of reach.
type Found = Result<(Cost, Vec<usize>), usize>;

struct Attempt<'a> {
    railway: &'a Railway,
    routes: &'a Routes,
    run: &'a Run,
    /// The verdicts on the running train, by its row and the track's.
    running: &'a RefCell<HashMap<(usize, usize), Truth>>,
    labels: Vec<Label>,
    /// The chains that have passed exactly so many checkpoints and are yet to be continued.
    waiting: Vec<Vec<usize>>,
    /// Between two checkpoints: the least distance, and the chains that became too long.
    given_up: Vec<(i64, Vec<usize>)>,
}

impl<'a> Attempt<'a> {
    fn run(&mut self, detour_mm: i64) -> Result<Found, Error> {
        let places = self.run.checkpoints[0].places.iter();
        for route in places.flat_map(|place| self.on_track(place.track)).collect::<Vec<_>>() {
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
            if let Some(nearest_mm) = self.nearest_mm(passed, &self.waiting[passed], i64::MAX)? {
                let too_long = self.continue_from(passed, nearest_mm.saturating_add(detour_mm))?;
                self.given_up.extend((!too_long.is_empty()).then_some((nearest_mm, too_long)));
            }
        }
        let best = self.waiting[all].iter().min_by_key(|&&label| self.labels[label].cost);
        let Some(&last) = best else {
            let reached = self.waiting.iter().rposition(|w| !w.is_empty());
            return Ok(Err(reached.unwrap_or(0)));
        };
        let labels = std::iter::successors(Some(last), |&label| self.labels[label].before);
        let mut chain: Vec<usize> = labels.map(|label| self.labels[label].route).collect();
        chain.reverse();
        Ok(Ok((self.labels[last].cost, chain)))
    }

    /// Whether a chain that it gave up for its length leads on, within this longer detour.
    fn has_missed_a_way(&self, detour_mm: i64) -> Result<bool, Error> {
        for (nearest_mm, labels) in &self.given_up {
            let (passed, most_mm) =
                (self.labels[labels[0]].passed, nearest_mm.saturating_add(detour_mm));
            if self.nearest_mm(passed, labels, most_mm)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The routes that run over a track, or whose lead-in does.
    fn on_track(&self, track: usize) -> Vec<usize> {
        let mut routes = [self.routes.over(track), self.routes.led_in_over(track)].concat();
        routes.sort_unstable();
        routes.dedup();
        routes
    }

    /// Continues each chain that has just come to a reversal by the routes at its tail, if any.
    fn reverse(&mut self, passed: usize) -> Result<bool, Error> {
        let known = self.labels.len();
        for arrived in std::mem::take(&mut self.waiting[passed]) {
            let (journey, end_mm) = self.lay_behind(Some(arrived), None)?;
            let checkpoint = &self.run.checkpoints[passed - 1];
            let position_mm = end_mm - self.labels[arrived].since_mm;
            let visit = Visit { checkpoint, found: true, position_mm, laid: None };
            let Some(head) = journey.new_head(self.run, &visit)? else { continue };
            for route in self.on_track(head.track) {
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
    fn lay_behind(
        &self,
        last: Option<usize>,
        next: Option<&Route>,
    ) -> Result<(Journey, i64), Error> {
        let longest_mm = self.run.phases.iter().filter_map(|phase| phase.length_mm).max();
        let unused_mm = last.filter(|_| next.is_none()).map_or(0, |it| self.labels[it].since_mm);
        let (mut routes, mut end_mm): (Vec<Cow<Route>>, _) = (vec![], 0);
        for label in std::iter::successors(last, |&label| self.labels[label].before) {
            let Label { route, head, .. } = self.labels[label];
            let earlier = from_head(self.routes.at(route)?, head);
            end_mm += length_mm(&earlier);
            routes.push(earlier);
            if head.is_some() || end_mm - unused_mm >= longest_mm.unwrap_or(1) {
                break;
            }
        }
        let routes: Vec<_> = routes.iter().rev().map(Cow::as_ref).chain(next).map(Some).collect();
        Ok((Journey::lay(&routes), end_mm))
    }

    fn successors(&self, route: usize) -> Result<impl Iterator<Item = usize> + use<'a>, Error> {
        let (routes, starts) = (self.routes, self.railway.starts_after(self.routes.at(route)?));
        Ok(starts.iter().flat_map(|&start| routes.starting_at(start)).copied())
    }

    /// The least distance from the last checkpoint to the next one, by these chains and by routes
    /// that begin within `most_mm`.
    ///
    /// It counts up to the checkpoint itself. The entry of a long route lies far before that, and
    /// would rule out a line of the same length that has shorter routes.
    fn nearest_mm(
        &self,
        passed: usize,
        labels: &[usize],
        most_mm: i64,
    ) -> Result<Option<i64>, Error> {
        let sources = labels.iter().map(|&label| &self.labels[label]);
        let mut queue: BinaryHeap<_> = sources.map(|l| Reverse((l.since_mm, l.route))).collect();
        let (mut settled, mut nearest_mm) = (HashSet::default(), None);
        while let Some(Reverse((since_mm, route))) = queue.pop() {
            if since_mm > most_mm || nearest_mm.is_some_and(|nearest_mm| nearest_mm <= since_mm) {
                break;
            }
            if !settled.insert(route) {
                continue;
            }
            for next in self.successors(route)? {
                let Some(step) = self.step(self.routes.at(next)?, passed, since_mm, None) else {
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
        Ok(nearest_mm)
    }

    /// Continues the waiting chains, cheapest first, until each passes a further checkpoint.
    ///
    /// It returns those that it gave up for their length.
    fn continue_from(&mut self, passed: usize, most_mm: i64) -> Result<Vec<usize>, Error> {
        let sources = self.waiting[passed].iter();
        let mut queue: BinaryHeap<_> =
            sources.map(|&l| Reverse((self.labels[l].cost, l))).collect();
        // A dearer chain is still worth continuing if it has more of the detour left.
        let mut shortest_mm: HashMap<usize, i64> = HashMap::default();
        let mut too_long = vec![];
        while let Some(Reverse((_, label))) = queue.pop() {
            let Label { route, since_mm, .. } = self.labels[label];
            let shortest_mm = shortest_mm.entry(route).or_insert(i64::MAX);
            too_long.extend((since_mm > most_mm).then_some(label));
            if since_mm > most_mm || since_mm >= *shortest_mm {
                continue;
            }
            *shortest_mm = if most_mm == i64::MAX { 0 } else { since_mm };
            for next in self.successors(route)? {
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
        Ok(too_long)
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
        let (length_mm, mut visits) = (length_mm(route), Vec::new());
        let is_near = |place: &Place| route.stretches.iter().any(|it| it.track == place.track);
        if let Some(next) = self.run.checkpoints.get(passed)
            && head.is_none()
            && !next.places.iter().any(is_near)
        {
            let since_mm = since_mm + length_mm;
            return (since_mm <= next.most_mm).then_some(Step { visits, length_mm, since_mm });
        }
        let journey = Journey::lay(&[Some(route)]);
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
        Some(Step { visits, length_mm, since_mm: length_mm - last_mm })
    }

    /// The verdict on one more route, and on the earlier ones under a train that stops on it.
    fn verdict(&self, before: Option<usize>, route: &Route, step: &Step) -> Result<Truth, Error> {
        let (pairs, passed) = (self.railway.pairs(), before.map_or(0, |it| self.labels[it].passed));
        if step.visits.is_empty() {
            let phase = passed.checked_sub(1).map_or(0, |last| self.run.checkpoints[last].phase);
            return self.running_verdict(self.run.phases[phase].first_row, route);
        }
        if step.visits.iter().all(|visit| visit.checkpoint.halt == Halt::None) {
            return Ok(Journey::lay(&[Some(route)]).verdicts(
                pairs,
                self.run,
                passed,
                0,
                &step.visits,
            )?[0]);
        }
        let (journey, entry_mm) = self.lay_behind(before, Some(route))?;
        let moved =
            step.visits.iter().map(|&it| Visit { position_mm: it.position_mm + entry_mm, ..it });
        let visits: Vec<_> = moved.collect();
        let verdicts = journey.verdicts(pairs, self.run, passed, entry_mm, &visits)?;
        Ok(verdicts.into_iter().fold(Truth::True, Truth::and))
    }

    fn running_verdict(&self, train_row: usize, route: &Route) -> Result<Truth, Error> {
        let (mut known, mut verdict) = (self.running.borrow_mut(), Truth::True);
        for stretch in &route.stretches {
            verdict = verdict.and(match known.entry((train_row, stretch.row)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    *new.insert(self.railway.pairs().verdict(train_row, stretch.row)?)
                }
            });
        }
        Ok(verdict)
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
        let taken = from_head(self.routes.at(route)?, head);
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
