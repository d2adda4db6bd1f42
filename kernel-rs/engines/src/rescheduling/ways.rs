//! The ways through a graph, and the graph in which each way has the times of its own run.
//!
//! A detour is timed on the few kilometres around it, and the planned stages next to it as if the
//! train kept to them. That will do for a search, but a close bound needs each way timed whole.

use std::sync::Arc;

use super::graph::{Driving, Graph};
use super::planned::Timer;
use super::profile::Profile;
use super::stage::{Stage, stages};

/// The offers that a trip takes, and the position of each call if it does.
pub struct Way {
    pub offers: Vec<usize>,
    pub calls_mm: Vec<i64>,
}

impl Way {
    pub(super) fn over<'a>(stages: impl IntoIterator<Item = &'a Stage>) -> Self {
        let (mut way, mut begin_mm) = (Self { offers: vec![], calls_mm: vec![] }, None);
        for stage in stages {
            let begin_mm = begin_mm.get_or_insert(stage.begin_mm);
            way.offers.extend(stage.detour);
            way.calls_mm.extend(stage.calls.iter().map(|it| *begin_mm + it.1));
            *begin_mm += stage.length_mm();
        }
        way
    }
}

/// A stage on one or more ways, with the number of the stage whose place it takes.
struct Node {
    original: usize,
    stage: Stage,
    profile: Arc<Profile>,
    onward: Vec<usize>,
}

impl Graph {
    /// All the ways of the trip, the planned one first; `None` if there are more than `most`.
    pub fn ways(&self, driving: Driving, most: usize) -> Option<Vec<Way>> {
        let graph = self.relinked(driving);
        let way = |chain: &Vec<usize>| Way::over(chain.iter().map(|&it| &graph.stages[it]));
        Some(graph.chains(most)?.iter().map(way).collect())
    }

    /// The graph with a profile for each of `ways`; `None` if one has other stages than its way.
    pub fn timed_whole(&self, driving: Driving, profiles: &[Arc<Profile>]) -> Option<Self> {
        let graph = self.relinked(driving);
        let chains = graph.chains(profiles.len())?;
        let timer = Timer::new(&self.trip, &self.rules, driving);
        let planned = stages(&self.trip.profile, &self.rules, driving.clock);
        let (mut nodes, mut firsts) = (Vec::<Node>::new(), vec![]);
        for (chain, profile) in chains.iter().zip(profiles) {
            let own = stages(profile, &self.rules, driving.clock);
            (own.len() == chain.len()).then_some(())?;
            let mut before: Option<usize> = None;
            for (&original, own) in chain.iter().zip(own) {
                let (stage, profile) = graph.retimed(original, (own, profile), &planned, &timer)?;
                let siblings = before.map_or(&firsts, |it| &nodes[it].onward);
                let is_same = |it: &usize| {
                    nodes[*it].original == original && nodes[*it].stage.runs_like(&stage)
                };
                let number = siblings.iter().copied().find(is_same).unwrap_or(nodes.len());
                if number == nodes.len() {
                    nodes.push(Node { original, stage, profile, onward: vec![] });
                    before.map_or(&mut firsts, |it| &mut nodes[it].onward).push(number);
                }
                before = Some(number);
            }
        }
        let order = merged(&mut nodes);
        let mut whole = Self { firsts, stages: vec![], profiles: vec![], onward: vec![], ..graph };
        for node in nodes {
            whole.stages.push(node.stage);
            whole.profiles.push(node.profile);
            whole.onward.push(node.onward);
        }
        whole.arrange(&order);
        Some(whole.finished())
    }

    fn relinked(&self, driving: Driving) -> Self {
        Self::linked(self.trip.clone(), self.rules.clone(), self.offers.clone(), driving).0
    }

    fn chains(&self, most: usize) -> Option<Vec<Vec<usize>>> {
        let mut found = vec![];
        let mut open: Vec<Vec<usize>> = self.firsts.iter().rev().map(|&it| vec![it]).collect();
        while let Some(chain) = open.pop() {
            let onward = &self.onward[*chain.last()?];
            open.extend(onward.iter().rev().map(|&it| [&chain[..], &[it]].concat()));
            found.extend(onward.is_empty().then_some(chain));
            (found.len() <= most).then_some(())?;
        }
        Some(found)
    }

    /// One of the stages with the times that it has on a whole way, and the run that timed it.
    fn retimed(
        &self,
        number: usize,
        (mut own, profile): (Stage, &Arc<Profile>),
        planned: &[Stage],
        timer: &Timer,
    ) -> Option<(Stage, Arc<Profile>)> {
        let stage = &self.stages[number];
        let shape = |it: &Stage| (it.kind, it.length_mm(), it.call, it.is_short);
        (shape(&own) == shape(stage)).then_some(())?;
        own.tracks = stage.tracks;
        if stage.planned.is_some_and(|it| planned[it].runs_like(&own)) {
            return Some((stage.clone(), self.profiles[number].clone()));
        }
        if stage.is_past {
            let (mut timed, passed) = (stage.clone(), stage.due + stage.lead);
            for (offset, offset_mm) in timed.offsets.iter_mut().zip(&stage.offsets_mm).skip(1) {
                let hurried = timer.hurried(profile, stage.begin_mm + offset_mm);
                *offset = hurried.map_or(*offset, |it| (it - passed).max(*offset));
            }
            return Some((timed, profile.clone()));
        }
        let Stage { floor, due, stay, detour, planned, .. } = *stage;
        let mut timed = Stage { floor, due, stay, detour, planned, ..own };
        timed.claim = timer.claim(&timed);
        Some((timed, profile.clone()))
    }
}

/// Joins the nodes of a tree that are alike and lead on alike. Returns those left, in order.
fn merged(nodes: &mut [Node]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..nodes.len()).collect();
    order.sort_by_key(|&it| (std::cmp::Reverse(nodes[it].original), it));
    let (mut twins, mut kept): (Vec<usize>, Vec<usize>) = ((0..nodes.len()).collect(), vec![]);
    for number in order {
        nodes[number].onward.iter_mut().for_each(|it| *it = twins[*it]);
        let node = &nodes[number];
        let mut alike = kept.iter().rev().take_while(|&&it| nodes[it].original == node.original);
        match alike
            .find(|&&it| nodes[it].onward == node.onward && nodes[it].stage.runs_like(&node.stage))
        {
            Some(&twin) => twins[number] = twin,
            None => kept.push(number),
        }
    }
    kept.sort_by_key(|&it| (nodes[it].original, it));
    kept
}
