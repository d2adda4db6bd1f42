//! A route for each train and an order on each resource, with the earliest times that follow.
//!
//! Trains are taken out and put in singly. Only the times that change are touched, and a journal
//! takes everything back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use railkernel_core::occupation::Event;

use super::graph::{Graph, NONE};
use super::moment::{self, Moment, after, at};

const UNPLACED: Moment = -1;

/// One train's way: its operations with their times, and a place in the queue for each use.
#[derive(Default)]
pub struct Way {
    pub steps: Vec<(u32, i64)>,
    pub places: Vec<u32>,
}

/// The objective, then what decides between equals: the sum of all costs, and changes of route.
pub type Score = (i64, i64, i64);

#[derive(Clone, Copy)]
pub struct Node {
    pub moment: Moment,
    /// The start that a rigid operation needs, so as not to wait later.
    floor: i64,
    /// The least time from here to `goal`, the train's next operation with a cost.
    pub run: i64,
    pub goal: u32,
    pub previous: u32,
    pub next: u32,
    queued: bool,
}

const ABSENT: Node = Node {
    moment: UNPLACED,
    floor: 0,
    run: 0,
    goal: NONE,
    previous: NONE,
    next: NONE,
    queued: false,
};

#[derive(Clone, Copy)]
enum Change {
    Moved(u32, Moment),
    Replaced(u32, Node),
    Joined(u32, u32),
    Left(u32, u32),
}

#[derive(Clone)]
pub struct Schedule<'a> {
    pub graph: &'a Graph,
    nodes: Vec<Node>,
    /// For each resource, its uses in order.
    pub queues: Vec<Vec<u32>>,
    /// For each use, the one before it and the one after it.
    pub beside: Vec<[u32; 2]>,
    pub sum: i64,
    detours: i64,
    committed: (i64, i64),
    journal: Vec<Change>,
    loose: Vec<u32>,
    heap: BinaryHeap<Reverse<(Moment, u32)>>,
}

impl<'a> Schedule<'a> {
    pub fn empty(graph: &'a Graph) -> Self {
        Self {
            graph,
            nodes: vec![ABSENT; graph.ops.len()],
            queues: vec![vec![]; graph.resources],
            beside: vec![[NONE; 2]; graph.uses.len()],
            sum: 0,
            detours: 0,
            committed: (0, 0),
            journal: vec![],
            loose: vec![],
            heap: BinaryHeap::new(),
        }
    }

    #[inline]
    pub fn node(&self, op: u32) -> &Node {
        &self.nodes[op as usize]
    }

    #[inline]
    pub fn has(&self, op: u32) -> bool {
        self.node(op).moment != UNPLACED
    }

    #[inline]
    pub fn time(&self, op: u32) -> i64 {
        moment::time(self.node(op).moment)
    }

    pub fn path(&self, train: u32) -> impl Iterator<Item = u32> {
        let entry = Some(self.graph.entry(train)).filter(|&it| self.has(it));
        std::iter::successors(entry, |&op| Some(self.node(op).next).filter(|&it| it != NONE))
    }

    pub fn score(&self) -> Score {
        let graph = self.graph;
        let placed = graph.costly.iter().filter(|&&op| self.has(op));
        let costs = placed.map(|&op| graph.cost(op, self.time(op)));
        (if graph.greatest { costs.max().unwrap_or(0) } else { self.sum }, self.sum, self.detours)
    }

    pub fn events(&self) -> Vec<Event> {
        let mut ops: Vec<u32> = (0..self.nodes.len() as u32).filter(|&it| self.has(it)).collect();
        ops.sort_by_key(|&op| self.node(op).moment);
        ops.into_iter().map(|op| self.graph.event(op, self.time(op))).collect()
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.committed = (self.sum, self.detours);
    }

    pub fn roll_back(&mut self) {
        while let Some(change) = self.journal.pop() {
            match change {
                Change::Moved(op, moment) => self.nodes[op as usize].moment = moment,
                Change::Replaced(op, node) => self.nodes[op as usize] = node,
                Change::Joined(id, place) => self.leave(id, place),
                Change::Left(id, place) => self.join(id, place),
            }
        }
        self.loose.clear();
        (self.sum, self.detours) = self.committed;
    }

    /// The other trains keep their times until `settle`.
    pub fn remove(&mut self, train: u32) {
        let graph = self.graph;
        let mut op = graph.entry(train);
        while op != NONE {
            let node = *self.node(op);
            for id in graph.uses_of(op) {
                let behind = self.beside[id as usize][1];
                if behind != NONE {
                    self.loose.push(graph.used(behind).op);
                }
                let queue = &self.queues[graph.used(id).resource as usize];
                let place = queue.iter().position(|&it| it == id).unwrap_or_default() as u32;
                self.leave(id, place);
                self.journal.push(Change::Left(id, place));
            }
            if graph.op(op).linked {
                self.loose.extend(graph.links[op as usize].to.iter().map(|it| it.0));
            }
            self.sum -= graph.sum(op, moment::time(node.moment));
            self.detours -= self.detour(op, node.next);
            self.replace(op, ABSENT);
            op = node.next;
        }
    }

    /// Puts a train in, and delays others as far as that takes. After `false`, which means a
    /// deadlock or a missed deadline, the schedule must be rolled back.
    pub fn insert(&mut self, way: &Way) -> bool {
        let graph = self.graph;
        let mark = self.journal.len();
        self.lay(way);
        // Going backwards keeps the places valid where a train uses a resource more than once.
        let ids = way.steps.iter().rev().flat_map(|step| graph.uses_of(step.0).rev());
        for (id, &place) in ids.zip(way.places.iter().rev()) {
            self.join(id, place);
            self.journal.push(Change::Joined(id, place));
        }
        way.steps.iter().all(|&(op, _)| self.is_allowed(op))
            && way.steps.iter().all(|&(op, _)| self.place(op))
            && (!graph.has_rigid || self.keeps_rigid(mark))
    }

    /// Moves everything as early as the orders allow.
    ///
    /// A train that comes sooner to where it is held may have to restart, and so go on later. After
    /// `false`, which means that this breaks a rule, the schedule must be rolled back.
    #[must_use]
    pub fn settle(&mut self) -> bool {
        while let Some(op) = self.loose.pop() {
            self.enqueue(op);
        }
        let (graph, mut behind, mut is_sound) = (self.graph, vec![], true);
        while let Some(op) = self.dequeue() {
            let (earliest, node) = (self.earliest(op), *self.node(op));
            if moment::time(earliest) > moment::time(node.moment) {
                let is_bound = node.previous != NONE && graph.op(node.previous).rigid;
                is_sound &= !is_bound && !graph.op(op).rigid;
                is_sound &= moment::time(earliest) <= graph.op(op).latest;
            }
            if earliest != node.moment {
                self.shift(op, earliest);
                self.followers(op, |to, _| behind.push(to));
                behind.drain(..).for_each(|it| self.enqueue(it));
            } else if graph.restarts(op) && node.next != NONE {
                self.enqueue(node.next);
            }
        }
        is_sound
    }

    /// How long an operation takes, with any restart.
    fn duration(&self, op: u32) -> i64 {
        let (graph, previous) = (self.graph, self.node(op).previous);
        if !graph.restarts(op) || previous == NONE {
            return graph.op(op).duration;
        }
        graph.duration(op, self.time(previous) + graph.op(previous).duration, self.time(op))
    }

    /// Each event of another train that this one waits for, with the time between them.
    pub fn leaders(&self, op: u32, mut visit: impl FnMut(u32, i64)) {
        let graph = self.graph;
        for id in graph.uses_of(op) {
            self.holders(self.beside[id as usize][0], graph.op(op).train, &mut visit);
        }
        if graph.op(op).linked {
            let links = graph.links[op as usize].from.iter();
            links.filter(|it| self.has(it.0)).for_each(|&(from, gap)| visit(from, gap));
        }
    }

    /// The events that free a resource for `train`, if it comes right after the use `ahead`.
    pub fn holders(&self, mut ahead: u32, train: u32, mut visit: impl FnMut(u32, i64)) {
        if ahead == NONE || self.graph.used(ahead).train == train {
            return;
        }
        let holder = self.graph.used(ahead).train;
        // An earlier use by the same train may be released later than its last.
        while ahead != NONE && self.graph.used(ahead).train == holder {
            let used = self.graph.used(ahead);
            visit(self.node(used.op).next, used.release);
            ahead = self.beside[ahead as usize][0];
        }
    }

    /// Each event that waits for this one, with the time between them.
    pub fn followers(&self, op: u32, mut visit: impl FnMut(u32, i64)) {
        let (graph, node, it) = (self.graph, self.node(op), self.graph.op(op));
        if node.next != NONE {
            visit(node.next, self.duration(op));
        }
        if node.previous != NONE {
            for id in graph.uses_of(node.previous) {
                let mut behind = self.beside[id as usize][1];
                while behind != NONE && graph.used(behind).train == it.train {
                    behind = self.beside[behind as usize][1];
                }
                if behind != NONE {
                    visit(graph.used(behind).op, graph.used(id).release);
                }
            }
        }
        if it.linked {
            graph.links[op as usize].to.iter().for_each(|&(to, gap)| visit(to, gap));
        }
    }

    fn detour(&self, op: u32, next: u32) -> i64 {
        self.graph.successors(op).first().is_some_and(|&planned| planned != next).into()
    }

    fn lay(&mut self, way: &Way) {
        let (mut next, mut goal, mut run) = (NONE, NONE, 0);
        for (index, &(op, time)) in way.steps.iter().enumerate().rev() {
            let it = self.graph.op(op);
            (goal, run) =
                if self.graph.costs(op).is_empty() { (goal, run + it.duration) } else { (op, 0) };
            let previous = index.checked_sub(1).map_or(NONE, |it| way.steps[it].0);
            let floor = if it.rigid { time.max(it.earliest) } else { it.earliest };
            self.replace(op, Node { floor, run, goal, previous, next, ..ABSENT });
            self.detours += self.detour(op, next);
            next = op;
        }
    }

    fn is_allowed(&self, op: u32) -> bool {
        let (graph, it) = (self.graph, self.graph.op(op));
        let in_order = |id: u32| {
            let (used, [ahead, behind]) = (graph.used(id), self.beside[id as usize]);
            let stays = |id: u32| self.node(graph.used(id).op).next == NONE;
            let in_turn = || {
                let queue = self.queues[used.resource as usize].iter();
                queue.map(|&it| graph.used(it).turn).filter(|&it| it != NONE).is_sorted()
            };
            (ahead == NONE || !stays(ahead))
                && (behind == NONE || !stays(id))
                && (used.turn == NONE || in_turn())
        };
        graph.uses_of(op).all(in_order)
            && !(it.linked && graph.links[op as usize].excludes.iter().any(|&it| self.has(it)))
    }

    fn earliest(&self, op: u32) -> Moment {
        let node = self.node(op);
        let mut earliest = at(node.floor);
        if node.previous != NONE {
            let duration = self.duration(node.previous);
            earliest = earliest.max(after(self.node(node.previous).moment, duration));
        }
        self.leaders(op, |from, gap| earliest = earliest.max(after(self.node(from).moment, gap)));
        earliest
    }

    /// Times one more event of the train that is being put in. If the delay that it causes comes
    /// back to that train, the orders form a cycle.
    fn place(&mut self, first: u32) -> bool {
        let (graph, train) = (self.graph, self.graph.op(first).train);
        self.shift(first, self.earliest(first));
        let mut is_sound = self.time(first) <= graph.op(first).latest;
        let (mut current, mut delayed) = (Some(first), vec![]);
        while let Some(op) = current {
            let moment = self.node(op).moment;
            if is_sound {
                self.followers(op, |to, gap| {
                    if self.has(to) && self.node(to).moment < after(moment, gap) {
                        delayed.push((to, after(moment, gap)));
                    }
                });
            }
            for (to, moment) in delayed.drain(..) {
                is_sound &= graph.op(to).train != train;
                is_sound &= moment::time(moment) <= graph.op(to).latest;
                self.enqueue(to);
                self.shift(to, moment.max(self.node(to).moment));
            }
            current = self.dequeue();
        }
        is_sound
    }

    fn keeps_rigid(&self, since: usize) -> bool {
        self.journal[since..].iter().all(|change| {
            let &Change::Moved(op, _) = change else { return true };
            let (node, graph) = (self.node(op), self.graph);
            let on_time = |it: u32| self.time(op) == self.time(it) + graph.op(it).duration;
            (!graph.op(op).rigid || self.time(op) == node.floor)
                && (node.previous == NONE
                    || !graph.op(node.previous).rigid
                    || on_time(node.previous))
        })
    }

    fn shift(&mut self, op: u32, moment: Moment) {
        let old = std::mem::replace(&mut self.nodes[op as usize].moment, moment);
        self.journal.push(Change::Moved(op, old));
        if !self.graph.costs(op).is_empty() {
            let before = if old == UNPLACED { 0 } else { self.graph.sum(op, moment::time(old)) };
            self.sum += self.graph.sum(op, moment::time(moment)) - before;
        }
    }

    fn replace(&mut self, op: u32, node: Node) {
        let old = std::mem::replace(&mut self.nodes[op as usize], node);
        self.journal.push(Change::Replaced(op, old));
    }

    fn enqueue(&mut self, op: u32) {
        let node = &mut self.nodes[op as usize];
        if !node.queued && node.moment != UNPLACED {
            node.queued = true;
            self.heap.push(Reverse((node.moment, op)));
        }
    }

    fn dequeue(&mut self) -> Option<u32> {
        let Reverse((_, op)) = self.heap.pop()?;
        self.nodes[op as usize].queued = false;
        Some(op)
    }

    fn join(&mut self, id: u32, place: u32) {
        let (queue, place) =
            (&mut self.queues[self.graph.used(id).resource as usize], place as usize);
        let ahead = place.checked_sub(1).map_or(NONE, |it| queue[it]);
        let behind = queue.get(place).copied().unwrap_or(NONE);
        queue.insert(place, id);
        self.tie(ahead, id);
        self.tie(id, behind);
    }

    fn leave(&mut self, id: u32, place: u32) {
        self.queues[self.graph.used(id).resource as usize].remove(place as usize);
        let [ahead, behind] = self.beside[id as usize];
        self.tie(ahead, behind);
    }

    fn tie(&mut self, ahead: u32, behind: u32) {
        if ahead != NONE {
            self.beside[ahead as usize][1] = behind;
        }
        if behind != NONE {
            self.beside[behind as usize][0] = ahead;
        }
    }
}
