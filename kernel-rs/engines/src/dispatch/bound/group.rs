//! A few trains with the line to themselves, and the resources for which they compete.

use std::collections::HashMap;
use std::ops::Range;

use crate::dispatch::graph::Graph;

/// One train's use of one resource, by whichever of its operations.
pub struct Hold {
    pub train: usize,
    pub resource: u32,
    pub steps: Vec<usize>,
    /// The steps with which a stay on the resource can begin.
    pub entries: Vec<usize>,
    /// The edges by which one can end, each with the step that it leaves and the release time.
    pub exits: Vec<(usize, usize, i64)>,
}

/// An operation, numbered within the group.
pub struct Step {
    pub op: u32,
    pub duration: i64,
    pub earliest: i64,
    pub latest: i64,
    pub edges: Range<usize>,
    pub holds: Vec<usize>,
}

pub struct Member {
    pub steps: Range<usize>,
    pub holds: Range<usize>,
    /// Whether some of its routes have a price of their own.
    pub has_tolls: bool,
}

pub struct Group<'a> {
    pub graph: &'a Graph,
    pub members: Vec<Member>,
    pub steps: Vec<Step>,
    /// The step that each edge leads to.
    pub targets: Vec<usize>,
    pub holds: Vec<Hold>,
}

impl<'a> Group<'a> {
    pub fn new(graph: &'a Graph, trains: &[u32]) -> Self {
        // For each resource, the first train to use it and whether another does.
        let mut users: HashMap<u32, (u32, bool)> = HashMap::new();
        let ops = trains.iter().flat_map(|&it| graph.trains[it as usize].clone());
        for used in ops.flat_map(|op| graph.uses_of(op)).map(|id| graph.used(id)) {
            let user = users.entry(used.resource).or_insert((used.train, false));
            user.1 |= user.0 != used.train;
        }
        let mut group =
            Self { graph, members: vec![], steps: vec![], targets: vec![], holds: vec![] };
        for &train in trains {
            group.add(train, &|resource| users[&resource].1);
        }
        group
    }

    /// The edges by which a route can avoid this one, each with the step that it leaves.
    ///
    /// Steps are numbered along the routes, so such an edge jumps across it.
    pub fn rivals(&self, from: usize, edge: usize) -> impl Iterator<Item = (usize, usize)> {
        let member = &self.members[self.members.partition_point(|it| it.steps.end <= from)];
        let earlier = member.steps.start..self.targets[edge];
        let edges =
            earlier.flat_map(|step| self.steps[step].edges.clone().map(move |it| (step, it)));
        edges.filter(move |&(_, it)| it != edge && self.targets[it] > from)
    }

    fn add(&mut self, train: u32, is_shared: &dyn Fn(u32) -> bool) {
        let (graph, ops) = (self.graph, self.graph.trains[train as usize].clone());
        let (first, first_hold) = (self.steps.len(), self.holds.len());
        let mut numbers = HashMap::new();
        for op in ops.clone() {
            let (it, step, edge) = (graph.op(op), self.steps.len(), self.targets.len());
            let onward = graph.successors(op).iter().map(|to| first + (to - ops.start) as usize);
            self.targets.extend(onward);
            let mut holds = vec![];
            let uses = graph.uses_of(op).map(|id| graph.used(id));
            for used in uses.filter(|it| is_shared(it.resource)) {
                let number = *numbers.entry(used.resource).or_insert(self.holds.len());
                if number == self.holds.len() {
                    let (train, resource) = (self.members.len(), used.resource);
                    let (steps, entries, exits) = (vec![], vec![], vec![]);
                    self.holds.push(Hold { train, resource, steps, entries, exits });
                }
                self.holds[number].steps.push(step);
                holds.push(number);
            }
            let (duration, earliest, latest) = (it.duration, it.earliest, it.latest);
            let edges = edge..self.targets.len();
            self.steps.push(Step { op, duration, earliest, latest, edges, holds });
        }
        self.mark_stays(first);
        let has_tolls = ops.skip(1).any(|op| graph.costs(op).iter().any(|it| it.step > 0));
        let (steps, holds) = (first..self.steps.len(), first_hold..self.holds.len());
        self.members.push(Member { steps, holds, has_tolls });
    }

    /// Notes where the stays of the train that begins with this step begin and end.
    fn mark_stays(&mut self, first: usize) {
        let Self { graph, steps, targets, holds, .. } = self;
        steps[first].holds.iter().for_each(|&hold| holds[hold].entries.push(first));
        for (from, step) in steps.iter().enumerate().skip(first) {
            for edge in step.edges.clone() {
                let (to, onward) = (targets[edge], &steps[targets[edge]].holds);
                for &hold in onward.iter().filter(|it| !step.holds.contains(it)) {
                    if !holds[hold].entries.contains(&to) {
                        holds[hold].entries.push(to);
                    }
                }
                for &hold in step.holds.iter().filter(|it| !onward.contains(it)) {
                    let mut uses = graph.uses_of(step.op).map(|id| graph.used(id));
                    let used = uses.find(|it| it.resource == holds[hold].resource);
                    holds[hold].exits.push((from, edge, used.map_or(0, |it| it.release)));
                }
            }
        }
    }
}
