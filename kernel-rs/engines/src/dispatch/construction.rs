//! A first schedule: trains are put in one at a time, or taken over from an earlier schedule.

use railkernel_core::occupation::Event;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::Random;
use super::graph::Graph;
use super::insertion::{Manner, Router};
use super::moment::FAR;
use super::schedule::{Schedule, Way};

/// When the train could first take a resource.
pub fn arrival(graph: &Graph, train: u32) -> i64 {
    let using = graph.trains[train as usize].clone().filter(|&op| !graph.uses_of(op).is_empty());
    using.map(|op| graph.op(op).earliest).min().unwrap_or(0)
}

pub struct Builder<'a, 'b> {
    pub router: &'b mut Router,
    pub random: &'b mut Random,
    /// The manner tried first. A train that finds no way with it pushes others aside.
    pub manner: Manner,
    pub is_over: &'b dyn Fn() -> bool,
    pub base: &'b Schedule<'a>,
}

impl<'a> Builder<'a, '_> {
    /// Adds the trains to the base in this order. One that finds no way moves forward in it.
    pub fn build(&mut self, order: &mut [u32], attempts: usize) -> Option<Schedule<'a>> {
        for attempt in 0..attempts {
            let mut schedule = self.base.clone();
            let Some(stuck) = (0..order.len()).find(|&it| !self.add(&mut schedule, &order[it..]))
            else {
                return Some(schedule);
            };
            if (self.is_over)() {
                break;
            }
            let place = self.random.random_range(0..stuck.max(1));
            order[place..=stuck].rotate_right(1);
            if attempt % 32 == 31 {
                order[..=stuck].shuffle(self.random);
            }
            self.manner.tidy &= attempt < 4;
        }
        None
    }

    fn add(&mut self, schedule: &mut Schedule, trains: &[u32]) -> bool {
        let forceful = Manner { longest_push: FAR, knock_on: 0.1, ..self.manner };
        let manners = [self.manner, forceful, Manner { bold: true, ..forceful }];
        manners.into_iter().take_while(|_| !(self.is_over)()).any(|manner| {
            let fits = self.router.find(schedule, (trains[0], &trains[1..]), manner, self.random)
                && schedule.insert(&self.router.way);
            if fits {
                schedule.commit()
            } else {
                schedule.roll_back()
            }
            fits
        })
    }
}

/// The routes and orders of a list of events, as far as they still work, and the trains left out.
pub fn adopt<'a>(graph: &'a Graph, events: &[Event]) -> (Schedule<'a>, Vec<u32>) {
    let mut ways: Vec<Way> = graph.trains.iter().map(|_| Way::default()).collect();
    let mut listed = vec![0; graph.ops.len()];
    for (index, event) in events.iter().enumerate() {
        let op = graph.trains.get(event.train).and_then(|it| it.clone().nth(event.operation));
        if let Some(op) = op {
            ways[event.train].steps.push((op, event.time.clamp(0, FAR / 2)));
            listed[op as usize] = index;
        }
    }
    let (mut schedule, mut missing) = (Schedule::empty(graph), vec![]);
    for (way, train) in ways.iter_mut().zip(0..) {
        let ops = || way.steps.iter().map(|it| it.0);
        let is_path = ops().next() == Some(graph.entry(train))
            && ops().next_back() == Some(graph.exit(train))
            && ops().zip(ops().skip(1)).all(|(a, b)| graph.successors(a).contains(&b));
        let places = ops().flat_map(|op| graph.uses_of(op)).map(|id| {
            let used = graph.used(id);
            let is_ahead =
                |&it: &u32| listed[graph.used(it).op as usize] < listed[used.op as usize];
            schedule.queues[used.resource as usize].partition_point(is_ahead) as u32
        });
        way.places = places.collect();
        if is_path && schedule.insert(way) {
            schedule.commit();
        } else {
            schedule.roll_back();
            missing.push(train);
        }
    }
    (schedule, missing)
}
