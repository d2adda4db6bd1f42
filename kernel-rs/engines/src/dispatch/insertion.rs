//! The cheapest way for one train through the others: A* over operations and gaps in the queues.
//!
//! A gap need not be long enough. The train may delay those behind it, at an estimate of what that
//! costs them; the schedule then works out the true cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use super::Random;
use super::graph::{Graph, NONE, charge};
use super::moment::{self, FAR, Moment, after, at};
use super::schedule::{Schedule, Way};

/// Among ways of equal cost, one that ends sooner leaves more room.
const HURRY: f32 = 1.0 / 1024.0;
const MAX_LABELS_PER_OP: usize = 400;

/// How a train treats the others.
#[derive(Clone, Copy)]
pub struct Manner {
    /// The longest delay that it may cause at one place.
    pub longest_push: i64,
    /// The factor on what a delay costs the delayed train.
    pub regard: f32,
    /// The price of a unit of delay even to a train that has time to spare.
    pub knock_on: f32,
    /// Whether to rule out only the deadlocks that are plain to see, and not all that may be.
    pub bold: bool,
    /// Whether ties between routes go to the planned one, or are drawn.
    pub tidy: bool,
    pub avoid: u32,
    pub budget: f32,
}

impl Manner {
    pub const YIELDING: Self = Self {
        longest_push: 0,
        regard: 1.0,
        knock_on: 0.0,
        bold: false,
        tidy: true,
        avoid: NONE,
        budget: f32::INFINITY,
    };
}

#[derive(Clone, Copy)]
struct Label {
    op: u32,
    parent: u32,
    /// Where its places in the queues begin in `Router::places`.
    places: u32,
    /// The label settled at this operation before it.
    rival: u32,
    time: i64,
    /// When the operation could end.
    end: i64,
    /// How late it could start, which matters only in a rigid operation.
    until: i64,
    /// The last event that the train has waited for, and the most recent few.
    frontier: Moment,
    leaders: [u32; 4],
    /// The trains delayed most recently, and what has been paid for each.
    paid: [(u32, f32); 3],
    cost: f32,
    /// Whether later gaps have yet to be tried.
    has_sibling: bool,
}

const OUTSIDE: Label = Label {
    op: NONE,
    parent: NONE,
    places: 0,
    rival: NONE,
    time: 0,
    end: 0,
    until: FAR,
    frontier: -1,
    leaders: [NONE; 4],
    paid: [(NONE, 0.0); 3],
    cost: 0.0,
    has_sibling: false,
};

pub struct Router {
    labels: Vec<Label>,
    places: Vec<u32>,
    settled: Vec<u32>,
    open: BinaryHeap<Reverse<(u64, u32)>>,
    /// For the operation being tried: each use's place, and whether it is free to change.
    cut: Vec<(u32, bool)>,
    /// For each resource, until when a train that is yet to be put in stands on it.
    reserved: Vec<i64>,
    pub way: Way,
}

impl Router {
    pub fn new(graph: &Graph) -> Self {
        Self {
            labels: vec![],
            places: vec![],
            settled: vec![NONE; graph.ops.len()],
            open: BinaryHeap::new(),
            cut: vec![],
            reserved: vec![0; graph.resources],
            way: Way::default(),
        }
    }

    /// Looks for a way, and leaves it in `self.way`. `waiting` are the trains to be put in later.
    pub fn find(
        &mut self,
        schedule: &Schedule,
        (train, waiting): (u32, &[u32]),
        manner: Manner,
        random: &mut Random,
    ) -> bool {
        let graph = schedule.graph;
        self.reserve(graph, waiting, true);
        let (entry, exit) = (graph.entry(train), graph.exit(train));
        self.settled[entry as usize..=exit as usize].fill(NONE);
        self.labels.clear();
        self.labels.push(OUTSIDE);
        self.places.clear();
        self.open.clear();
        let most = (exit - entry + 20) as usize * MAX_LABELS_PER_OP;
        let mut probe = Probe { router: self, schedule, manner, random };
        probe.enter(0, entry);
        let found = probe.run(exit, most);
        self.reserve(graph, waiting, false);
        found.inspect(|&label| self.trace(graph, label)).is_some()
    }

    fn reserve(&mut self, graph: &Graph, waiting: &[u32], is_on: bool) {
        for &train in waiting.iter().filter(|&&it| graph.is_inside(it)) {
            let entry = graph.entry(train);
            let leaves = graph.successors(entry).iter().map(|&it| graph.op(it).earliest).min();
            for used in graph.uses_of(entry).map(|it| graph.used(it)) {
                let until = leaves.filter(|_| is_on).map_or(0, |it| it + used.release);
                self.reserved[used.resource as usize] = until;
            }
        }
    }

    fn trace(&mut self, graph: &Graph, mut index: u32) {
        let Way { steps, places } = &mut self.way;
        steps.clear();
        places.clear();
        while index != 0 {
            let label = &self.labels[index as usize];
            let (op, later) = (graph.op(label.op), steps.last());
            let time = later.filter(|_| op.rigid).map_or(label.time, |it| it.1 - op.duration);
            steps.push((label.op, time));
            let own = &self.places[label.places as usize..][..graph.uses_of(label.op).len()];
            places.extend(own.iter().rev());
            index = label.parent;
        }
        steps.reverse();
        places.reverse();
    }
}

struct Probe<'a> {
    router: &'a mut Router,
    schedule: &'a Schedule<'a>,
    manner: Manner,
    random: &'a mut Random,
}

impl Probe<'_> {
    fn run(&mut self, exit: u32, most: usize) -> Option<u32> {
        let graph = self.schedule.graph;
        while self.router.labels.len() < most {
            let Reverse((_, index)) = self.router.open.pop()?;
            let Label { op, parent, places, has_sibling, .. } = self.router.labels[index as usize];
            if op == exit {
                return Some(index);
            }
            if has_sibling {
                self.inherit(parent, op);
                let Router { cut, places: all, .. } = &mut *self.router;
                cut.iter_mut().zip(&all[places as usize..]).for_each(|(it, &place)| it.0 = place);
                if self.advance(op) {
                    self.try_gaps(parent, op);
                }
            }
            if self.settle(index) {
                graph.successors(op).iter().for_each(|&next| self.enter(index, next));
            }
        }
        None
    }

    /// Whether no label in the same gaps is as early and as cheap.
    fn settle(&mut self, index: u32) -> bool {
        let Router { labels, places, settled, .. } = &mut *self.router;
        let (label, graph) = (&labels[index as usize], self.schedule.graph);
        let gaps = |it: &Label| &places[it.places as usize..][..graph.uses_of(label.op).len()];
        let mut rival = settled[label.op as usize];
        while let Some(it) = labels.get(rival as usize) {
            let is_better = it.time <= label.time && it.end <= label.end && it.cost <= label.cost;
            let lasts = !graph.op(label.op).rigid || it.until >= label.until;
            if is_better && lasts && gaps(it).iter().eq(gaps(label)) {
                return false;
            }
            rival = it.rival;
        }
        let rival = std::mem::replace(&mut settled[label.op as usize], index);
        labels[index as usize].rival = rival;
        true
    }

    /// A resource that the train holds already keeps its place.
    fn inherit(&mut self, parent: u32, op: u32) {
        let Router { labels, places, cut, .. } = &mut *self.router;
        let (graph, from) = (self.schedule.graph, &labels[parent as usize]);
        let held = if from.op == NONE { 0..0 } else { graph.uses_of(from.op) };
        cut.clear();
        cut.extend(graph.uses_of(op).map(|id| {
            let resource = graph.used(id).resource;
            let index = held.clone().position(|it| graph.used(it).resource == resource);
            index.map_or((0, true), |it| (places[from.places as usize + it], false))
        }));
    }

    fn enter(&mut self, parent: u32, op: u32) {
        let (schedule, graph) = (self.schedule, self.schedule.graph);
        let (it, from) = (graph.op(op), &self.router.labels[parent as usize]);
        let excluded = || graph.links[op as usize].excludes.iter().any(|&it| schedule.has(it));
        if op == self.manner.avoid || (it.linked && excluded()) {
            return;
        }
        let (start, frontier) = (from.end.max(it.earliest), from.frontier);
        self.inherit(parent, op);
        for ((place, is_free), id) in self.router.cut.iter_mut().zip(graph.uses_of(op)) {
            if *is_free {
                let used = graph.used(id);
                let queue = &schedule.queues[used.resource as usize];
                let mut limit = at(start + it.duration + used.release - self.manner.longest_push);
                if !self.manner.bold {
                    limit = limit.max(frontier + 1);
                }
                let is_ahead = |&it: &u32| schedule.node(graph.used(it).op).moment < limit;
                *place = queue.partition_point(is_ahead) as u32;
                if used.turn != NONE {
                    let last = queue.iter().rposition(|&it| graph.used(it).turn < used.turn);
                    *place = last.map_or(0, |it| it as u32 + 1).max(*place);
                }
            }
        }
        self.try_gaps(parent, op);
    }

    /// The operation that comes next in a queue, after this place.
    fn behind(&self, id: u32, place: u32) -> Option<u32> {
        let graph = self.schedule.graph;
        let queue = &self.schedule.queues[graph.used(id).resource as usize];
        queue.get(place as usize).map(|&it| graph.used(it).op)
    }

    /// Lets one more train go first: the one that comes soonest.
    fn advance(&mut self, op: u32) -> bool {
        let uses = self.router.cut.iter().zip(self.schedule.graph.uses_of(op)).enumerate();
        let next = uses.filter(|(_, (cut, _))| cut.1).filter_map(|(index, (cut, id))| {
            self.behind(id, cut.0).map(|it| (self.schedule.node(it).moment, index))
        });
        next.min().inspect(|&(_, index)| self.router.cut[index].0 += 1).is_some()
    }

    /// Offers gaps in turn, up to the first in which the train delays nobody.
    fn try_gaps(&mut self, parent: u32, op: u32) {
        let (graph, it) = (self.schedule.graph, self.schedule.graph.op(op));
        'gaps: while let Some(mut label) = self.start(parent, op) {
            let unhindered = label.cost;
            if unhindered + it.outlook.cost(label.time) as f32 > self.manner.budget {
                return;
            }
            let stays = graph.successors(op).is_empty();
            for (index, id) in graph.uses_of(op).enumerate() {
                let (place, is_free) = self.router.cut[index];
                let Some(behind) = self.behind(id, place) else { continue };
                let freed = label.end + graph.used(id).release;
                if stays || !self.push(&mut label, behind, freed) {
                    if !is_free {
                        return;
                    }
                    self.router.cut[index].0 += 1;
                    continue 'gaps;
                }
            }
            label.has_sibling = label.cost == unhindered;
            self.offer(label);
            if label.has_sibling || !self.advance(op) {
                return;
            }
        }
    }

    /// The label for entering the current gaps. If there is none, no later gap has one either.
    fn start(&self, parent: u32, op: u32) -> Option<Label> {
        let (schedule, graph) = (self.schedule, self.schedule.graph);
        let (from, it) = (&self.router.labels[parent as usize], graph.op(op));
        let mut label = Label { op, parent, time: it.earliest, until: it.latest, ..*from };
        if from.op != NONE {
            let before = graph.op(from.op);
            label.time = label.time.max(from.end);
            label.cost += graph.sum(from.op, from.time) as f32;
            if before.rigid {
                label.until = label.until.min(from.until + before.duration);
            }
        }
        for (&(place, is_free), id) in self.router.cut.iter().zip(graph.uses_of(op)) {
            let used = graph.used(id);
            let ahead = &schedule.queues[used.resource as usize][..place as usize];
            if is_free {
                label.time = label.time.max(self.router.reserved[used.resource as usize]);
                let is_later = |&it: &u32| (used.turn + 1..NONE).contains(&graph.used(it).turn);
                if used.turn != NONE && ahead.iter().any(is_later) {
                    return None;
                }
                let ahead = ahead.last().copied().unwrap_or(NONE);
                schedule.holders(ahead, it.train, |from, gap| self.wait(&mut label, from, gap));
            }
        }
        if it.linked {
            self.honour_links(&mut label);
        }
        if label.time > label.until || label.time >= FAR {
            return None;
        }
        label.end = label.time + graph.duration(op, from.end, label.time);
        if from.op != NONE {
            let places = &self.router.places[from.places as usize..];
            for (id, &place) in graph.uses_of(from.op).zip(places) {
                let Some(behind) = self.behind(id, place) else { continue };
                let (release, time) = (graph.used(id).release, label.time);
                self.push(&mut label, behind, time + release).then_some(())?;
                if it.rigid {
                    label.until = label.until.min(schedule.time(behind) - release).max(time);
                }
            }
        }
        Some(label)
    }

    fn wait(&self, label: &mut Label, leader: u32, gap: i64) {
        if leader == NONE {
            label.time = FAR;
            return;
        }
        let moment = self.schedule.node(leader).moment;
        label.time = label.time.max(moment::time(after(moment, gap)));
        label.frontier = label.frontier.max(moment);
        let graph = self.schedule.graph;
        let same = |&it: &u32| it != NONE && graph.op(it).train == graph.op(leader).train;
        let index = label.leaders.iter().position(same);
        let latest = index.map_or(leader, |it| label.leaders[it].max(leader));
        label.leaders[..=index.unwrap_or(3)].rotate_right(1);
        label.leaders[0] = latest;
    }

    /// A link cannot be kept by going second, so the linked train is delayed at any price.
    fn honour_links(&self, label: &mut Label) {
        let links = &self.schedule.graph.links[label.op as usize];
        for &(from, gap) in links.from.iter().filter(|it| self.schedule.has(it.0)) {
            self.wait(label, from, gap);
        }
        for &(to, gap) in links.to.iter().filter(|it| self.schedule.has(it.0)) {
            self.pay(label, to, label.time + gap);
        }
    }

    /// Makes another train's event wait until `time`, if that is allowed.
    fn push(&self, label: &mut Label, op: u32, time: i64) -> bool {
        let (graph, moment) = (self.schedule.graph, self.schedule.node(op).moment);
        if moment <= label.frontier {
            let exit = graph.exit(graph.op(op).train);
            let is_awaited = label.leaders.iter().any(|it| (op..=exit).contains(it));
            if !self.manner.bold || is_awaited {
                return false;
            }
        }
        let delay = time - moment::time(moment);
        if delay > 0 {
            if delay > self.manner.longest_push || time > graph.op(op).latest {
                return false;
            }
            self.pay(label, op, time);
        }
        true
    }

    /// A train that is delayed at several places loses only the greatest of the delays.
    fn pay(&self, label: &mut Label, op: u32, time: i64) {
        let (schedule, graph) = (self.schedule, self.schedule.graph);
        let node = schedule.node(op);
        let mut price = self.manner.knock_on * (time - schedule.time(op)).max(0) as f32;
        if node.goal != NONE {
            let (now, then) = (schedule.time(node.goal), time + node.run);
            let rise = graph.costs(node.goal).iter().map(|it| charge(it, then) - charge(it, now));
            price += self.manner.regard * rise.sum::<i64>().max(0) as f32;
        }
        let train = graph.op(op).train;
        let index = label.paid.iter().position(|it| it.0 == train);
        let paid = index.map_or(0.0, |it| label.paid[it].1);
        if price > paid {
            label.cost += price - paid;
            label.paid[..=index.unwrap_or(2)].rotate_right(1);
            label.paid[0] = (train, price);
        }
    }

    fn offer(&mut self, mut label: Label) {
        let (graph, router) = (self.schedule.graph, &mut *self.router);
        let outlook = &graph.op(label.op).outlook;
        let time = label.end - graph.op(label.op).duration;
        let finish = (time + outlook.remaining).max(outlook.finish);
        let soonest = graph.op(graph.entry(graph.op(label.op).train)).outlook.finish;
        let ahead = outlook.cost(time).max(graph.sum(label.op, label.time));
        let estimate = label.cost + ahead as f32 + HURRY * (finish - soonest).max(0) as f32;
        if estimate > self.manner.budget && !label.has_sibling {
            return;
        }
        // Of equal estimates the newest generation goes first, so that ties are not all explored.
        let draw = if self.manner.tidy { 0 } else { self.random.random::<u8>() };
        let tie = (!label.parent << 8) | u32::from(draw);
        label.places = router.places.len() as u32;
        router.places.extend(router.cut.iter().map(|it| it.0));
        let key = u64::from(estimate.to_bits()) << 32 | u64::from(tie);
        router.open.push(Reverse((key, router.labels.len() as u32)));
        router.labels.push(label);
    }
}
