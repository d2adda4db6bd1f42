//! Branches on the earliest conflict: either train takes another route, or either goes first.
//!
//! The branches leave nothing out, so a finished tree proves a schedule optimal or that there is
//! none.

use railkernel_core::occupation::Event;

use super::graph::{Graph, NONE};
use super::moment::{self, Moment, NEVER, after};
use super::relaxation::{Arc, Edge, Fixpoint, Relaxation};

/// Which of two trains is tried first.
#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    FirstCome,
    OnTimeFirst,
}

#[derive(Clone, Copy)]
enum Decision {
    Root,
    Take(Edge),
    Avoid(Edge),
    Pass(u32),
    Shun(u32),
    Order(Arc),
}

pub enum Progress {
    Found(Vec<Event>),
    Finished,
    Paused,
}

pub struct Tree<'a> {
    graph: &'a Graph,
    rule: Rule,
    relaxation: Relaxation<'a>,
    /// Each open branch, with the trail's length and the bound at its parent.
    open: Vec<(Decision, usize, i64)>,
    /// For each operation: the least cost up to it, and the edge by which that is reached.
    best: Vec<((i64, bool), Edge)>,
    /// For each operation on a train's cheapest route, the edge that it leaves by.
    onward: Vec<Option<usize>>,
    route: Vec<u32>,
    held: Vec<(u32, Moment, u32)>,
}

impl<'a> Tree<'a> {
    pub fn new(graph: &'a Graph, rule: Rule) -> Self {
        let alone = (0..graph.trains.len() as u32).map(|it| graph.op(graph.entry(it)).outlook);
        let bound = alone.fold(0, |so_far, it| graph.join(so_far, it.least_cost));
        Self {
            graph,
            rule,
            relaxation: Relaxation::new(graph),
            open: vec![(Decision::Root, 0, bound)],
            best: vec![((0, false), (NONE, 0)); graph.ops.len()],
            onward: vec![None; graph.ops.len()],
            route: vec![],
            held: vec![],
        }
    }

    /// No schedule that has not been found costs less.
    pub fn bound(&self) -> i64 {
        self.open.iter().map(|it| it.2).min().unwrap_or(i64::MAX)
    }

    /// Looks for a schedule that costs less than `ceiling`, until `work` is used up.
    pub fn explore(
        &mut self,
        ceiling: i64,
        work: &mut u64,
        is_over: &dyn Fn() -> bool,
    ) -> Progress {
        while *work > 0 && !is_over() {
            let Some((decision, mark, bound)) = self.open.pop() else { return Progress::Finished };
            let is_solved = bound < ceiling && self.visit(decision, mark, bound, ceiling);
            *work = work.saturating_sub(1 + std::mem::take(&mut self.relaxation.work));
            if is_solved {
                let mut ops = self.route.clone();
                ops.sort_by_key(|&op| self.moment(op));
                let event = |op| self.graph.event(op, moment::time(self.moment(op)));
                return Progress::Found(ops.into_iter().map(event).collect());
            }
        }
        Progress::Paused
    }

    fn moment(&self, op: u32) -> Moment {
        self.relaxation.moments[op as usize]
    }

    /// Whether the node is a schedule. If it is not, its branches are opened.
    fn visit(&mut self, decision: Decision, mark: usize, bound: i64, ceiling: i64) -> bool {
        if !matches!(decision, Decision::Root) {
            self.relaxation.undo(mark);
        }
        match decision {
            Decision::Take(edge) => self.relaxation.take(edge),
            Decision::Avoid(edge) => self.relaxation.close(edge),
            Decision::Pass(op) => self.relaxation.pass(op),
            Decision::Shun(op) => self.relaxation.shun(op),
            Decision::Order(arc) if !self.relaxation.add(arc) => return false,
            _ => {}
        }
        let (bound, branches) = match self.relaxation.propagate() {
            Fixpoint::Impossible => return false,
            Fixpoint::Rising(edge) => (bound, fork(edge)),
            Fixpoint::Reached => {
                let bound = self.choose_routes();
                if bound >= ceiling {
                    return false;
                }
                match self.loose_edge().or_else(|| self.broken_link()).or_else(|| self.conflict()) {
                    Some(branches) => (bound, branches),
                    None => return true,
                }
            }
        };
        let mark = self.relaxation.mark();
        self.open.extend(branches.into_iter().rev().map(|it| (it, mark, bound)));
        false
    }

    /// Gives each train its cheapest route at the relaxed times, and returns the cost.
    fn choose_routes(&mut self) -> i64 {
        let graph = self.graph;
        self.relaxation.work += graph.ops.len() as u64;
        self.route.drain(..).for_each(|op| self.onward[op as usize] = None);
        self.best.fill(((i64::MAX, true), (NONE, 0)));
        let mut total = 0;
        for ops in &graph.trains {
            self.best[ops.start as usize].0 = (0, false);
            let mut cost = 0;
            for op in ops.clone().filter(|&it| self.relaxation.moments[it as usize] != NEVER) {
                let own = graph.cost(op, moment::time(self.moment(op)));
                cost = graph.join(self.best[op as usize].0.0, own);
                for (edge, to) in self.relaxation.ways(op) {
                    let offer = (cost, !self.fits(op, to));
                    if offer < self.best[to as usize].0 {
                        self.best[to as usize] = (offer, (op, edge));
                    }
                }
            }
            total = graph.join(total, cost);
            let mut op = ops.end - 1;
            self.route.push(op);
            while op != ops.start {
                let (from, edge) = self.best[op as usize].1;
                self.onward[from as usize] = Some(edge);
                self.route.push(from);
                op = from;
            }
        }
        total
    }

    fn fits(&self, from: u32, to: u32) -> bool {
        let (it, start) = (self.graph.op(from), self.moment(to));
        let end = after(self.moment(from), it.duration);
        end <= start && (!it.rigid || moment::time(end) == moment::time(start))
    }

    fn next(&self, op: u32) -> Option<u32> {
        self.onward[op as usize].map(|edge| self.graph.targets[edge])
    }

    /// The relaxed time of an operation may belong to another route than the chosen one.
    fn loose_edge(&self) -> Option<Vec<Decision>> {
        let is_loose = |&&op: &&u32| self.next(op).is_some_and(|to| !self.fits(op, to));
        self.route.iter().find(is_loose).and_then(|&op| self.open_edge(op)).map(fork)
    }

    /// The chosen edge from an operation, unless every remaining route takes it.
    fn open_edge(&self, op: u32) -> Option<Edge> {
        Some((op, self.onward[op as usize]?)).filter(|&it| !self.relaxation.is_certain(it))
    }

    /// Branches on whether the trains pass these operations.
    fn undecided(&self, ops: [u32; 2]) -> Option<Vec<Decision>> {
        let open = ops.into_iter().find(|&it| !self.relaxation.is_passed(it));
        open.map(|op| vec![Decision::Pass(op), Decision::Shun(op)])
    }

    fn broken_link(&self) -> Option<Vec<Decision>> {
        let graph = self.graph;
        let is_chosen = |op: u32| self.next(op).is_some() || graph.successors(op).is_empty();
        self.route.iter().filter(|&&op| graph.op(op).linked).find_map(|&from| {
            let links = &graph.links[from as usize];
            if let Some(&other) = links.excludes.iter().find(|&&it| is_chosen(it)) {
                return Some(self.undecided([from, other]).unwrap_or_default());
            }
            let is_broken = |&&(to, gap): &&(u32, i64)| {
                is_chosen(to) && self.moment(to) < after(self.moment(from), gap)
            };
            let &(to, gap) = links.to.iter().find(is_broken)?;
            Some(self.undecided([from, to]).unwrap_or(vec![Decision::Order(Arc { from, to, gap })]))
        })
    }

    fn conflict(&mut self) -> Option<Vec<Decision>> {
        let graph = self.graph;
        let (first, second) = self.earliest_conflict()?;
        let (mut a, mut b) = (graph.used(first), graph.used(second));
        if let Some(branches) = self.undecided([b.op, a.op]) {
            return Some(branches);
        }
        let lateness = |op: u32| moment::time(self.moment(op)) - graph.op(op).outlook.due;
        if self.rule == Rule::OnTimeFirst && lateness(b.op).max(0) < lateness(a.op).max(0) {
            (a, b) = (b, a);
        }
        let orders =
            [(a, b), (b, a)].into_iter().filter(|(a, b)| a.turn == NONE || a.turn < b.turn);
        let mut branches = vec![];
        for (a, b) in orders {
            let Some(next) = self.next(a.op) else { continue };
            // Whichever way the train goes on, it holds the resource at least this long.
            let least = graph.op(a.op).duration + a.release;
            let (from, gap) = match self.open_edge(a.op) {
                None => (next, a.release),
                Some(_) if self.moment(b.op) < after(self.moment(a.op), least) => (a.op, least),
                Some(edge) => return Some(fork(edge)),
            };
            branches.push(Decision::Order(Arc { from, to: b.op, gap }));
        }
        Some(branches)
    }

    /// Two uses that overlap or are out of turn, the one that begins earlier first.
    fn earliest_conflict(&mut self) -> Option<(u32, u32)> {
        let (graph, moments) = (self.graph, &self.relaxation.moments);
        let uses = self.route.iter().flat_map(|&op| graph.uses_of(op));
        self.held.clear();
        self.held.extend(
            uses.map(|id| (graph.used(id).resource, moments[graph.used(id).op as usize], id)),
        );
        self.held.sort_unstable();
        self.relaxation.work += 4 * self.held.len() as u64;
        let mut earliest: Option<(Moment, u32, u32)> = None;
        for (index, &(resource, _, id)) in self.held.iter().enumerate() {
            let a = graph.used(id);
            let end = self.next(a.op).map_or(NEVER, |it| after(self.moment(it), a.release));
            let later = self.held[index + 1..].iter();
            let clash = later
                .take_while(|it| it.0 == resource && (it.1 < end || a.turn != NONE))
                .find(|&&(_, begin, other)| {
                    let b = graph.used(other);
                    b.train != a.train && (begin < end || b.turn < a.turn)
                });
            if let Some(&(_, begin, other)) = clash
                && earliest.is_none_or(|it| begin < it.0)
            {
                earliest = Some((begin, id, other));
            }
        }
        earliest.map(|it| (it.1, it.2))
    }
}

fn fork(edge: Edge) -> Vec<Decision> {
    vec![Decision::Take(edge), Decision::Avoid(edge)]
}
