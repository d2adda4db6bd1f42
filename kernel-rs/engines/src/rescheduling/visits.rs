//! Reads a schedule: the stages that each trip runs, in which order, and how late at most.

use std::collections::HashMap;

use railkernel_core::occupation::{Event, Problem};

use super::translation::Translation;
use super::ways::Way;

/// A stage that a trip runs. Times are those of its start, by the run's own clock.
#[derive(Clone, Copy)]
pub struct Visit {
    pub stage: usize,
    /// Where it begins, on the routes that the trip takes.
    pub begin_mm: i64,
    /// Its place among the stages of all trips.
    pub order: usize,
    pub time_s: f64,
    pub lead_s: f64,
    /// The latest start that holds up no other train, here or further on.
    pub overall_s: f64,
    /// The latest that holds up none on the circuits which this stage gives up.
    pub local_s: f64,
    /// Whether the schedule has the train wait for it.
    pub is_held: bool,
}

/// For each train and each of its operations, the number of the event that starts it.
type Orders = Vec<Vec<Option<usize>>>;

impl Translation {
    /// For each trip, the stages that a schedule has it run. `None` if it leaves a trip out.
    pub fn visits(&self, events: &[Event]) -> Option<Vec<Vec<Visit>>> {
        let (clock, per_s) = (self.clock, self.clock.per_s() as f64);
        let mut orders: Orders =
            self.problem.trains.iter().map(|it| vec![None; it.len()]).collect();
        for (order, event) in events.iter().enumerate() {
            *orders.get_mut(event.train)?.get_mut(event.operation)? = Some(order);
        }
        let started = |trip| {
            self.places(trip)
                .filter_map(|(at, start, stage)| Some((orders[at.0][at.1]?, start, stage)))
        };
        let mut dues = vec![None; events.len()];
        for (trip, zero) in self.zeros.iter().enumerate() {
            started(trip).for_each(|(order, _, stage)| dues[order] = Some(zero + stage.due));
        }
        let (overall, local) = latest(&self.problem, events, &orders, &dues);
        let visits = |(trip, &zero): (usize, &i64)| {
            let (mut begin_mm, mut ready) = (started(trip).next()?.2.begin_mm, i64::MAX);
            let mut found = vec![];
            for (order, start, stage) in started(trip) {
                let time = events[order].time - zero;
                found.push(Visit {
                    stage: start.stage,
                    begin_mm,
                    order,
                    time_s: clock.seconds(time),
                    lead_s: clock.seconds(start.lead),
                    overall_s: (overall[order] - zero as f64) / per_s,
                    local_s: (local[order] - zero as f64) / per_s,
                    is_held: time + start.lead > ready || stage.is_after_halt,
                });
                (begin_mm, ready) = (begin_mm + stage.length_mm(), time + start.lead + stage.run());
            }
            Some(found)
        };
        self.zeros.iter().enumerate().map(visits).collect()
    }

    /// The way that a trip takes on these visits.
    pub fn way(&self, trip: usize, visits: &[Visit]) -> Way {
        Way::over(visits.iter().map(|it| &self.graphs[trip].stages[it.stage]))
    }
}

/// For each event, how late it may be for the sake of other trains: overall, and locally.
///
/// Another train is held up if it must start a stage later than both the schedule and the forecast
/// have it.
fn latest(
    problem: &Problem,
    events: &[Event],
    orders: &Orders,
    dues: &[Option<i64>],
) -> (Vec<f64>, Vec<f64>) {
    let count = events.len();
    let (mut previous, mut following) = (vec![None; count], vec![None; count]);
    let mut last: Vec<Option<usize>> = vec![None; problem.trains.len()];
    for (order, event) in events.iter().enumerate() {
        if let Some(before) = last[event.train].replace(order) {
            (previous[order], following[before]) = (Some(before), Some(order));
        }
    }
    let mut linked = HashMap::<usize, Vec<(usize, i64)>>::new();
    for link in &problem.links {
        let [first, then] = [link.first, link.then].map(|it| orders[it.0][it.1]);
        if let (Some(first), Some(then), Some(gap)) = (first, then, link.gap) {
            linked.entry(first).or_default().push((then, gap));
        }
    }
    let operation = |order: usize| &problem.trains[events[order].train][events[order].operation];
    let [mut direct, mut overall, mut local, mut kept] =
        [(); 4].map(|()| vec![f64::INFINITY; count]);
    let mut next_users = Vec::<Option<usize>>::new();
    for (order, event) in events.iter().enumerate().rev() {
        let released = previous[order].iter().flat_map(|&it| &operation(it).uses);
        let users = released.filter_map(|it| Some(((*next_users.get(it.resource)?)?, it.release)));
        let waiting = users.filter(|it| events[it.0].train != event.train);
        let waiting = waiting.chain(linked.get(&order).into_iter().flatten().copied());
        let own =
            waiting.map(|(other, gap)| kept[other] - gap as f64).fold(f64::INFINITY, f64::min);
        (direct[order], overall[order], kept[order]) = (own, own, own);
        if let Some(after) = following[order] {
            let duration = operation(order).duration as f64;
            local[order] = direct[after];
            overall[order] = own.min(overall[after] - duration);
            kept[order] = own.min(kept[after] - duration);
        }
        if operation(order).latest.is_some() {
            kept[order] = event.time as f64;
        } else if let Some(due) = dues[order] {
            kept[order] = kept[order].min(event.time.max(due) as f64);
        }
        for used in &operation(order).uses {
            next_users.resize(next_users.len().max(used.resource + 1), None);
            next_users[used.resource] = Some(order);
        }
    }
    (overall, local)
}
