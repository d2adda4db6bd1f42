//! Lets threads take over each other's improvements, so that they do not all find the same ones.
//!
//! In a large problem most improvements concern trains that are far apart. One that no longer fits
//! or pays, in the schedule of the thread that takes it, is dropped.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, TrySendError, sync_channel};

use super::moment::{self, Moment};
use super::schedule::{Schedule, Way};

/// A thread that is busy elsewhere misses the improvements beyond these.
const MAX_UNHEARD: usize = 64;

/// Some trains with new ways, and when everything happens in the schedule that has them.
pub struct Improvement {
    trains: Vec<(u32, Vec<u32>)>,
    moments: Vec<Moment>,
}

impl Improvement {
    pub fn new(schedule: &Schedule, trains: &[u32]) -> Self {
        let ops = 0..schedule.graph.ops.len() as u32;
        Self {
            trains: trains.iter().map(|&it| (it, schedule.path(it).collect())).collect(),
            moments: ops.map(|it| schedule.node(it).moment).collect(),
        }
    }

    /// Gives the trains those ways and orders. After `false` the schedule must be rolled back.
    pub fn apply(&self, schedule: &mut Schedule) -> bool {
        let graph = schedule.graph;
        self.trains.iter().for_each(|it| schedule.remove(it.0));
        let fits = self.trains.iter().all(|(_, path)| {
            let when = |op: u32| match self.moments[op as usize] {
                ..0 => schedule.node(op).moment,
                moment => moment,
            };
            let places = path.iter().flat_map(|&op| graph.uses_of(op)).map(|id| {
                let used = graph.used(id);
                let is_ahead = |&it: &u32| when(graph.used(it).op) < when(used.op);
                schedule.queues[used.resource as usize].partition_point(is_ahead) as u32
            });
            let steps = path.iter().map(|&op| (op, moment::time(when(op)))).collect();
            let way = Way { steps, places: places.collect() };
            schedule.insert(&way)
        });
        fits && schedule.settle()
    }
}

/// One thread's connection to all the others.
pub struct Exchange {
    others: Vec<SyncSender<Arc<Improvement>>>,
    inbox: Receiver<Arc<Improvement>>,
}

impl Exchange {
    /// One for each thread.
    pub fn among(threads: usize) -> Vec<Self> {
        let (senders, inboxes): (Vec<_>, Vec<_>) =
            (0..threads).map(|_| sync_channel(MAX_UNHEARD)).unzip();
        let exchange = |(own, inbox)| {
            let mut others = senders.clone();
            others.remove(own);
            Self { others, inbox }
        };
        inboxes.into_iter().enumerate().map(exchange).collect()
    }

    pub fn tell(&mut self, schedule: &Schedule, trains: &[u32]) {
        if !self.others.is_empty() {
            let improvement = Arc::new(Improvement::new(schedule, trains));
            let is_gone = |sent| matches!(sent, Err(TrySendError::Disconnected(_)));
            self.others.retain(|it| !is_gone(it.try_send(improvement.clone())));
        }
    }

    pub fn heard(&self) -> Option<Arc<Improvement>> {
        self.inbox.try_recv().ok()
    }
}
