//! The problem in flat arrays, with operations and uses numbered across all trains.

use std::ops::Range;

use railkernel_core::occupation::{Cost, Event, Problem};

use super::moment::FAR;

pub const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Op {
    pub train: u32,
    pub duration: i64,
    /// Raised to what the train could manage alone.
    pub earliest: i64,
    pub latest: i64,
    /// It may not be waited in, and something could make the train want to.
    pub rigid: bool,
    pub linked: bool,
    restart: Option<Restart>,
    uses: Range<u32>,
    edges: Range<u32>,
    costs: Range<u32>,
    pub outlook: Outlook,
}

/// What it costs a train to be held before an operation: it must brake, and gather speed again.
///
/// The problem does not demand this time. The search leaves room for it all the same.
#[derive(Clone, Copy)]
pub struct Restart {
    /// Until this time the train is not thought to be held.
    pub due: i64,
    /// A wait that it can absorb by easing off. A proof allows it even where no wait is allowed.
    pub tolerated: i64,
    /// After any longer wait, the operation takes at least this much longer.
    pub least: i64,
    /// The wait and that further time are at least this long together.
    pub total: i64,
}

/// What lies ahead of a train that is alone, from the start of an operation.
#[derive(Clone, Copy, Default)]
pub struct Outlook {
    pub weight: i64,
    pub due: i64,
    pub least_cost: i64,
    pub remaining: i64,
    pub finish: i64,
}

impl Outlook {
    /// A lower bound on the cost from here on.
    #[inline]
    pub fn cost(&self, time: i64) -> i64 {
        (self.weight * (time - self.due).max(0)).max(self.least_cost)
    }
}

#[derive(Clone, Copy)]
pub struct Use {
    pub op: u32,
    pub train: u32,
    pub resource: u32,
    pub turn: u32,
    pub release: i64,
}

#[derive(Clone, Default)]
pub struct Links {
    pub from: Vec<(u32, i64)>,
    pub to: Vec<(u32, i64)>,
    pub excludes: Vec<u32>,
}

#[derive(Clone, Default)]
pub struct Graph {
    pub ops: Vec<Op>,
    pub uses: Vec<Use>,
    /// The operation that each edge leads to.
    pub targets: Vec<u32>,
    costs: Vec<Cost>,
    pub links: Vec<Links>,
    pub trains: Vec<Range<u32>>,
    pub costly: Vec<u32>,
    pub resources: usize,
    pub greatest: bool,
    pub has_rigid: bool,
    pub has_turns: bool,
    pub has_restarts: bool,
    /// For `cost` alone, lateness is rounded up to a multiple of this, if it is above 1.
    pub grain: i64,
}

fn wide(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

pub fn charge(cost: &Cost, time: i64) -> i64 {
    if time < cost.threshold { 0 } else { cost.weight * (time - cost.threshold) + cost.step }
}

impl Graph {
    pub fn new(problem: &Problem) -> Self {
        let mut graph = Self { greatest: problem.greatest, ..Self::default() };
        graph.add_trains(problem);
        graph.add_costs(problem);
        graph.add_links(problem);
        graph.tighten();
        graph.look_ahead();
        graph.has_rigid = graph.ops.iter().any(|it| it.rigid);
        graph.has_turns = graph.uses.iter().any(|it| it.turn != NONE);
        graph
    }

    #[inline]
    pub fn op(&self, op: u32) -> &Op {
        &self.ops[op as usize]
    }

    /// The same problem, with restarts for some (train, operation).
    pub fn with_restarts(mut self, restarts: &[((usize, usize), Restart)]) -> Self {
        for &((train, operation), restart) in restarts {
            let op = self.trains.get(train).and_then(|it| it.clone().nth(operation));
            if let Some(op) = op {
                self.ops[op as usize].restart = Some(restart);
                self.has_restarts = true;
            }
        }
        self
    }

    #[inline]
    pub fn restarts(&self, op: u32) -> bool {
        self.op(op).restart.is_some()
    }

    /// How long a train may wait between two operations, if there is a limit.
    pub fn patience(&self, from: u32, to: u32) -> Option<i64> {
        self.op(from).rigid.then(|| self.op(to).restart.map_or(0, |it| it.tolerated))
    }

    /// How long an operation takes that starts at `time`, when the train was `ready` before.
    #[inline]
    pub fn duration(&self, op: u32, ready: i64, time: i64) -> i64 {
        let it = self.op(op);
        let Some(restart) = &it.restart else { return it.duration };
        let wait = time - ready.max(restart.due).max(it.earliest);
        let loss = restart.least.max(restart.total - wait);
        it.duration + if wait > restart.tolerated { loss } else { 0 }
    }

    #[inline]
    pub fn used(&self, id: u32) -> &Use {
        &self.uses[id as usize]
    }

    #[inline]
    pub fn uses_of(&self, op: u32) -> Range<u32> {
        self.op(op).uses.clone()
    }

    #[inline]
    pub fn edges(&self, op: u32) -> Range<usize> {
        wide(&self.op(op).edges)
    }

    #[inline]
    pub fn successors(&self, op: u32) -> &[u32] {
        &self.targets[self.edges(op)]
    }

    #[inline]
    pub fn costs(&self, op: u32) -> &[Cost] {
        &self.costs[wide(&self.op(op).costs)]
    }

    #[inline]
    pub fn sum(&self, op: u32, time: i64) -> i64 {
        self.costs(op).iter().map(|it| charge(it, time)).sum()
    }

    /// Joins two costs as the objective does.
    #[inline]
    pub fn join(&self, a: i64, b: i64) -> i64 {
        if self.greatest { a.max(b) } else { a + b }
    }

    #[inline]
    pub fn cost(&self, op: u32, time: i64) -> i64 {
        let rounded = |cost: &Cost| match self.grain {
            grain @ 2.. if time > cost.threshold => {
                time + (cost.threshold - time).rem_euclid(grain)
            }
            _ => time,
        };
        self.costs(op).iter().fold(0, |so_far, it| self.join(so_far, charge(it, rounded(it))))
    }

    #[inline]
    pub fn entry(&self, train: u32) -> u32 {
        self.trains[train as usize].start
    }

    #[inline]
    pub fn exit(&self, train: u32) -> u32 {
        self.trains[train as usize].end - 1
    }

    /// Whether the train cannot wait outside until the way is clear.
    pub fn is_inside(&self, train: u32) -> bool {
        let entry = self.entry(train);
        self.op(entry).latest < FAR && !self.uses_of(entry).is_empty()
    }

    pub fn event(&self, op: u32, time: i64) -> Event {
        let train = self.op(op).train;
        Event { time, train: train as usize, operation: (op - self.entry(train)) as usize }
    }

    fn add_trains(&mut self, problem: &Problem) {
        for (operations, train) in problem.trains.iter().zip(0..) {
            let first = self.ops.len() as u32;
            for (operation, op) in operations.iter().zip(first..) {
                let (uses, edges) = (self.uses.len(), self.targets.len());
                for it in &operation.uses {
                    let (resource, release) = (it.resource as u32, it.release);
                    self.resources = self.resources.max(it.resource + 1);
                    match self.uses[uses..].iter_mut().find(|it| it.resource == resource) {
                        Some(twice) => twice.release = twice.release.max(release),
                        None => {
                            let turn = it.turn.map_or(NONE, |it| it as u32);
                            self.uses.push(Use { op, train, resource, turn, release });
                        }
                    }
                }
                for &next in &operation.successors {
                    if !self.targets[edges..].contains(&(first + next as u32)) {
                        self.targets.push(first + next as u32);
                    }
                }
                self.ops.push(Op {
                    train,
                    duration: operation.duration,
                    earliest: operation.earliest,
                    latest: operation.latest.unwrap_or(FAR),
                    rigid: !operation.may_wait,
                    uses: uses as u32..self.uses.len() as u32,
                    edges: edges as u32..self.targets.len() as u32,
                    ..Op::default()
                });
            }
            self.trains.push(first..self.ops.len() as u32);
        }
    }

    fn add_costs(&mut self, problem: &Problem) {
        self.costs.clone_from(&problem.costs);
        self.costs.sort_by_key(|it| (it.train, it.operation));
        for (cost, index) in self.costs.iter().zip(0..) {
            let op = self.trains[cost.train].start + cost.operation as u32;
            let range = &mut self.ops[op as usize].costs;
            if self.costly.last() != Some(&op) {
                self.costly.push(op);
                range.start = index;
            }
            range.end = index + 1;
        }
    }

    fn add_links(&mut self, problem: &Problem) {
        self.links = vec![Links::default(); self.ops.len()];
        for link in &problem.links {
            let [a, b] = [link.first, link.then].map(|it| self.trains[it.0].start + it.1 as u32);
            if let Some(gap) = link.gap {
                self.links[a as usize].to.push((b, gap));
                self.links[b as usize].from.push((a, gap));
            } else {
                self.links[a as usize].excludes.push(b);
                self.links[b as usize].excludes.push(a);
            }
            self.ops[a as usize].linked = true;
            self.ops[b as usize].linked = true;
        }
    }

    fn tighten(&mut self) {
        let mut reached = vec![FAR; self.ops.len()];
        for op in 0..self.ops.len() {
            let it = &mut self.ops[op];
            if reached[op] < FAR {
                it.earliest = it.earliest.max(reached[op]);
            }
            let end = it.earliest + it.duration;
            for &next in self.successors(op as u32) {
                reached[next as usize] = reached[next as usize].min(end);
            }
        }
    }

    fn look_ahead(&mut self) {
        for op in (0..self.ops.len() as u32).rev() {
            let it = self.op(op);
            let rigid = it.rigid && self.successors(op).iter().any(|&to| self.may_delay(op, to));
            let ahead = self.successors(op).iter().map(|&next| self.op(next).outlook);
            let best = ahead.reduce(|a, b| Outlook {
                weight: a.weight.min(b.weight),
                due: a.due.max(b.due),
                least_cost: a.least_cost.min(b.least_cost),
                remaining: a.remaining.min(b.remaining),
                finish: a.finish.min(b.finish),
            });
            let mut outlook = best.map_or(Outlook::default(), |best| Outlook {
                due: best.due - it.duration,
                remaining: best.remaining + it.duration,
                ..best
            });
            if let Some(cost) = self.costs(op).iter().find(|it| it.weight > 0) {
                (outlook.weight, outlook.due) = (cost.weight, cost.threshold);
            }
            outlook.least_cost = outlook.cost(it.earliest);
            outlook.finish = outlook.finish.max(it.earliest + outlook.remaining);
            (self.ops[op as usize].outlook, self.ops[op as usize].rigid) = (outlook, rigid);
        }
    }

    /// Whether an earliest schedule could start `to` later than at the end of `from`.
    fn may_delay(&self, from: u32, to: u32) -> bool {
        let holds = |resource| self.uses_of(from).any(|it| self.used(it).resource == resource);
        self.op(to).rigid
            || self.op(to).earliest > self.op(from).earliest + self.op(from).duration
            || !self.links[to as usize].from.is_empty()
            || !self.uses_of(to).all(|it| holds(self.used(it).resource))
    }
}
