//! Lower bounds on all times, given the edges closed and the precedences added so far.
//!
//! Each train runs as if alone but for the precedences, which join only operations that every
//! remaining route passes. A trail takes decisions back.

use super::graph::{Graph, NONE};
use super::moment::{self, Moment, NEVER, after, at};

/// `to` starts at least `gap` after `from`, and is listed later.
#[derive(Clone, Copy)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    pub gap: i64,
}

/// An operation, and one of the edges that leave it.
pub type Edge = (u32, usize);

enum Change {
    Raised(u32, Moment),
    Closed(usize),
    Added(Arc),
}

pub enum Fixpoint {
    Reached,
    Impossible,
    /// Times keep rising, and whether for ever depends on this edge.
    Rising(Edge),
}

pub struct Relaxation<'a> {
    graph: &'a Graph,
    /// `NEVER` for an operation that no remaining route passes.
    pub moments: Vec<Moment>,
    closed: Vec<bool>,
    /// By the train that they leave.
    arcs: Vec<Vec<Arc>>,
    trail: Vec<Change>,
    stale: Vec<bool>,
    reached: Vec<Moment>,
    pub work: u64,
}

impl<'a> Relaxation<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            moments: graph.ops.iter().map(|it| at(it.earliest)).collect(),
            closed: vec![false; graph.targets.len()],
            arcs: vec![vec![]; graph.trains.len()],
            trail: vec![],
            stale: vec![true; graph.trains.len()],
            reached: vec![0; graph.ops.len()],
            work: 0,
        }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Raised(op, moment) => self.moments[op as usize] = moment,
                Change::Closed(edge) => self.closed[edge] = false,
                Change::Added(arc) => drop(self.arcs[self.graph.op(arc.from).train as usize].pop()),
            }
        }
        // Only rigid operations can leave a node short of its fixpoint.
        self.stale.fill(self.graph.has_rigid);
    }

    /// The edges that some remaining route takes from this operation, with where they lead.
    pub fn ways(&self, op: u32) -> impl Iterator<Item = (usize, u32)> {
        let edges = if self.moments[op as usize] == NEVER { 0..0 } else { self.graph.edges(op) };
        let open = edges.filter(|&it| !self.closed[it]).map(|it| (it, self.graph.targets[it]));
        open.filter(|it| self.moments[it.1 as usize] != NEVER)
    }

    /// Operations are numbered along the routes, so a route that avoids an edge jumps across it.
    fn rivals(&self, (op, edge): Edge) -> impl Iterator<Item = usize> {
        let ops = self.graph.entry(self.graph.op(op).train)..self.graph.targets[edge];
        let across = ops.flat_map(|it| self.ways(it)).filter(move |it| it.1 > op);
        across.map(|it| it.0).filter(move |&it| it != edge)
    }

    /// The edges by which a route can avoid an operation.
    fn bypasses(&self, op: u32) -> impl Iterator<Item = usize> {
        let earlier = self.graph.entry(self.graph.op(op).train)..op;
        earlier.flat_map(|it| self.ways(it)).filter(move |it| it.1 > op).map(|it| it.0)
    }

    pub fn is_certain(&self, edge: Edge) -> bool {
        self.rivals(edge).next().is_none()
    }

    pub fn is_passed(&self, op: u32) -> bool {
        self.bypasses(op).next().is_none()
    }

    pub fn pass(&mut self, op: u32) {
        for edge in self.bypasses(op).collect::<Vec<_>>() {
            self.close((op, edge));
        }
    }

    pub fn shun(&mut self, op: u32) {
        self.raise(op, NEVER);
        self.stale[self.graph.op(op).train as usize] = true;
    }

    pub fn close(&mut self, (op, edge): Edge) {
        self.closed[edge] = true;
        self.trail.push(Change::Closed(edge));
        self.stale[self.graph.op(op).train as usize] = true;
    }

    pub fn take(&mut self, edge: Edge) {
        for rival in self.rivals(edge).collect::<Vec<_>>() {
            self.close((edge.0, rival));
        }
    }

    /// `false` if the arc would close a cycle.
    pub fn add(&mut self, arc: Arc) -> bool {
        let train = |op: u32| self.graph.op(op).train as usize;
        let mut first = vec![NONE; self.arcs.len()];
        let mut open = vec![arc.to];
        while let Some(op) = open.pop() {
            let known = first[train(op)];
            if op < known {
                first[train(op)] = op;
                let onward =
                    self.arcs[train(op)].iter().filter(|it| (op..known).contains(&it.from));
                open.extend(onward.map(|it| it.to));
            }
        }
        if first[train(arc.from)] <= arc.from {
            return false;
        }
        self.stale[train(arc.from)] = true;
        self.arcs[train(arc.from)].push(arc);
        self.trail.push(Change::Added(arc));
        true
    }

    pub fn propagate(&mut self) -> Fixpoint {
        let enough = 2 * (self.arcs.iter().map(Vec::len).sum::<usize>() + 2);
        let mut restless = vec![];
        for round in 0..2 * enough {
            if !self.stale.contains(&true) {
                return Fixpoint::Reached;
            }
            for train in 0..self.stale.len() as u32 {
                if std::mem::take(&mut self.stale[train as usize]) {
                    if round >= enough {
                        restless.push(train);
                    }
                    if !self.relax(train) {
                        return Fixpoint::Impossible;
                    }
                }
            }
        }
        // On fixed routes, times that still rise after so many rounds lie on a cycle.
        restless.sort_unstable();
        restless.dedup();
        let ops = restless.into_iter().flat_map(|it| self.graph.trains[it as usize].clone());
        let mut forks = ops.filter_map(|op| self.ways(op).nth(1).map(|way| (op, way.0)));
        forks.next().map_or(Fixpoint::Impossible, Fixpoint::Rising)
    }

    fn raise(&mut self, op: u32, moment: Moment) -> bool {
        let old = self.moments[op as usize];
        if moment > old {
            self.trail.push(Change::Raised(op, old));
            self.moments[op as usize] = moment;
        }
        moment > old
    }

    fn relax(&mut self, train: u32) -> bool {
        let (graph, ops) = (self.graph, self.graph.trains[train as usize].clone());
        self.work += ops.len() as u64;
        self.reached[ops.start as usize..ops.end as usize].fill(NEVER);
        self.reached[ops.start as usize] = 0;
        for op in ops.clone() {
            self.raise(op, self.reached[op as usize]);
            let moment = self.moments[op as usize];
            if moment::time(moment) > graph.op(op).latest {
                self.raise(op, NEVER);
                continue;
            }
            for edge in graph.edges(op).filter(|&it| !self.closed[it]) {
                let reached = &mut self.reached[graph.targets[edge] as usize];
                *reached = after(moment, graph.op(op).duration).min(*reached);
            }
        }
        for op in ops.clone().rev().skip(1) {
            let it = graph.op(op);
            match self.ways(op).map(|way| self.moments[way.1 as usize]).min() {
                None => drop(self.raise(op, NEVER)),
                Some(next) if it.rigid => {
                    self.stale[train as usize] |=
                        self.raise(op, at(moment::time(next) - it.duration));
                }
                Some(_) => {}
            }
        }
        if self.moments[ops.end as usize - 1] == NEVER {
            return false;
        }
        for index in 0..self.arcs[train as usize].len() {
            let Arc { from, to, gap } = self.arcs[train as usize][index];
            let moment = after(self.moments[from as usize], gap);
            self.stale[graph.op(to).train as usize] |= self.raise(to, moment);
        }
        true
    }
}
