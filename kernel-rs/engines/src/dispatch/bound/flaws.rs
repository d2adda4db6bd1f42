//! What is still wrong with the cheapest routes, once their holds are in order.
//!
//! The times of a step are the best of all routes, and only a hold's first stay has been ordered.
//! These branches settle the rest, step by step.

use super::group::Group;
use super::times::{Branch, Choice, Times};
use crate::dispatch::moment::{self, Moment, NEVER, after};

/// A step of a route, and the edge by which the route leaves it.
pub type Passed = (usize, Option<usize>);

struct Stay {
    resource: u32,
    train: u32,
    begin: Moment,
    end: Moment,
    release: i64,
    passed: Passed,
}

/// The branches that mend the earliest flaw. `None` if the routes are a schedule.
pub fn mend(group: &Group, times: &Times, routes: &[Passed]) -> Option<Vec<Branch>> {
    let flaws = [bad_edge(group, times, routes), clash(group, times, routes)];
    flaws.into_iter().flatten().min_by_key(|it| it.0).map(|it| it.1)
}

/// An edge that comes too late for the time of its step, or that means a wait which is not allowed.
fn bad_edge(group: &Group, times: &Times, routes: &[Passed]) -> Option<(Moment, Vec<Branch>)> {
    let flaws = routes.iter().filter_map(|&(from, edge)| {
        let (it, to) = (&group.steps[from], group.targets[edge?]);
        let (end, next) = (after(times.moments[from], it.duration), times.moments[to]);
        let patience = group.graph.patience(it.op, group.steps[to].op);
        let floor = patience.map(|wait| moment::time(next) - wait - it.duration);
        let floor = floor.filter(|&it| it > moment::time(times.moments[from]));
        (end > next || floor.is_some()).then_some((next, from, edge?, floor))
    });
    let (moment, from, edge, floor) = flaws.min()?;
    let mut branches = fork(group, times, (from, Some(edge))).unwrap_or(vec![[None; 3]]);
    branches[0][1] = floor.map(|it| Choice::Floor(from as u32, it));
    Some((moment, branches))
}

/// Two steps of different trains that have one resource at once.
fn clash(group: &Group, times: &Times, routes: &[Passed]) -> Option<(Moment, Vec<Branch>)> {
    let (graph, mut stays) = (group.graph, vec![]);
    for &(step, edge) in routes {
        for used in graph.uses_of(group.steps[step].op).map(|id| graph.used(id)) {
            let (resource, train, release) = (used.resource, used.train, used.release);
            let end = edge.map_or(NEVER, |it| after(times.moments[group.targets[it]], release));
            let begin = times.moments[step];
            stays.push(Stay { resource, train, begin, end, release, passed: (step, edge) });
        }
    }
    stays.sort_unstable_by_key(|it| (it.resource, it.begin));
    let pairs = stays.iter().enumerate().filter_map(|(index, a)| {
        let later = stays[index + 1..].iter();
        let mut during = later.take_while(|b| b.resource == a.resource && b.begin < a.end);
        during.find(|b| b.train != a.train).map(|b| (a, b))
    });
    let (a, b) = pairs.min_by_key(|it| it.1.begin)?;
    let orders = [(a, b), (b, a)].into_iter().filter_map(|(first, then)| {
        let next = group.targets[first.passed.1?] as u32;
        Some([Some(Choice::Follow(next, then.passed.0 as u32, first.release)), None, None])
    });
    let forks = fork(group, times, a.passed).or_else(|| fork(group, times, b.passed));
    Some((b.begin, forks.unwrap_or_else(|| orders.collect())))
}

/// The branches with an edge and without it, unless every remaining route takes it.
fn fork(group: &Group, times: &Times, (from, edge): Passed) -> Option<Vec<Branch>> {
    let edge = edge?;
    let mut rivals = group.rivals(from, edge);
    rivals.any(|(step, it)| times.is_open[it] && times.moments[step] != NEVER).then(|| {
        let (from, edge) = (from as u32, edge as u32);
        [Choice::Take(from, edge), Choice::Close(edge)].map(|it| [Some(it), None, None]).to_vec()
    })
}
