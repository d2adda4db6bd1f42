//! Turns stages into operations.
//!
//! A stage is two operations. The first takes no time: it claims the stage's circuits, and releases
//! each one that the tail clears before the next waiting place, after the time that this takes. The
//! second runs to that place, and holds the rest for as long as the train must wait there.

use std::collections::{BTreeMap, HashMap};
use std::mem::take;

use railkernel_core::occupation::{Operation, Use};

use super::graph::Graph;
use super::passage::{ARRIVING, Carried, LEAVING, Margins, Passage, Roles};
use super::rules::Rules;
use super::stage::Stage;

/// For each circuit, further uses that a trip takes for an instant with the route over it.
pub type Tokens = HashMap<usize, Vec<Use>>;

/// The circuits as resources, and further ones after them.
///
/// Each train has a resource of its own for a closure, since that keeps no two trains apart.
pub struct Resources<'a> {
    rules: &'a Rules,
    /// The names of the further ones.
    further: Vec<String>,
    /// For each closure, the resource of each train that may meet it.
    pub closures: BTreeMap<usize, BTreeMap<usize, usize>>,
}

impl<'a> Resources<'a> {
    pub fn new(rules: &'a Rules) -> Self {
        Self { rules, further: vec![], closures: BTreeMap::new() }
    }

    pub fn add(&mut self, name: String) -> usize {
        self.further.push(name);
        self.count() - 1
    }

    pub fn count(&self) -> usize {
        self.rules.circuits.len() + self.further.len()
    }

    pub fn name(&self, resource: usize) -> String {
        let further = resource.checked_sub(self.rules.circuits.len());
        further.map_or_else(|| resource.to_string(), |it| self.further[it].clone())
    }

    fn used(&mut self, train: usize, (circuit, release): (usize, i64)) -> Option<Use> {
        let own = self.rules.circuits.get(circuit)?;
        if own.closed_ms.is_none() {
            return (!own.is_unrivalled).then_some(Use { resource: circuit, release, turn: None });
        }
        let known = self.closures.get(&circuit).and_then(|it| it.get(&train)).copied();
        let resource = known.unwrap_or_else(|| self.add(format!("closure {circuit} for {train}")));
        self.closures.entry(circuit).or_default().insert(train, resource);
        Some(Use { resource, release, turn: None })
    }
}

/// The first operation of a stage.
#[derive(Clone, Copy)]
pub struct Start {
    pub operation: usize,
    pub stage: usize,
    pub lead: i64,
    /// When it gives up a platform that another train holds for it, if it does.
    pub leaving: i64,
    /// Whether it enters such a platform.
    pub is_arriving: bool,
}

/// The second operation of a stage.
#[derive(Clone, Default, PartialEq)]
struct Wait {
    duration: i64,
    circuits: Vec<usize>,
    is_rigid: bool,
    overlap: Vec<usize>,
    /// The overlap's release time if the train keeps it until it runs on.
    passing: i64,
    /// Its release time if the train stands until it expires, and may do so.
    expiry: Option<i64>,
}

/// How a stage is come to.
#[derive(Clone, Default)]
struct Entry {
    source: usize,
    wait: Wait,
    carried: Vec<Carried>,
    /// A stop just before, which has no operations since the train waits there for this stage.
    stop: Option<usize>,
}

/// One trip, as a part of a train.
pub struct Part<'a> {
    pub graph: &'a Graph,
    /// The problem's time at which the trip's clock shows 0.
    pub zero: i64,
    pub roles: Roles<'a>,
    pub tokens: &'a Tokens,
}

/// The operations of trips that one set of vehicles runs in turn.
pub struct Train<'a, 'b> {
    number: usize,
    resources: &'a mut Resources<'b>,
    margins: Margins,
    now: Option<i64>,
    operations: Vec<Operation>,
    expiring: Vec<usize>,
    /// The ways in which the last trip may end, each with the track that the next must start on.
    ends: Vec<(Option<usize>, Entry)>,
}

pub fn operation(duration: i64, uses: Vec<Use>) -> Operation {
    Operation { duration, successors: vec![], uses, earliest: 0, latest: None, may_wait: true }
}

impl<'a, 'b> Train<'a, 'b> {
    pub fn new(
        number: usize,
        resources: &'a mut Resources<'b>,
        margins: Margins,
        now: Option<i64>,
    ) -> Self {
        let (operations, ends) = (vec![operation(0, vec![])], vec![(None, Entry::default())]);
        Self { number, resources, margins, now, operations, expiring: vec![], ends }
    }

    /// All the operations, with their successors and a common last one.
    pub fn finished(mut self) -> Vec<Operation> {
        let sources: Vec<usize> = self.ends.iter().map(|it| it.1.source).collect();
        self.push(&sources, operation(0, vec![]));
        // The first successor is the planned one: an overlap expires only where that helps.
        self.expiring.iter().for_each(|&it| self.operations[it].successors.reverse());
        self.operations
    }

    /// Makes the vehicles stand at least this long before the next trip.
    pub fn hand_over(&mut self, minimum: i64) {
        self.ends.iter_mut().for_each(|it| it.1.wait.duration = minimum);
    }

    /// Appends a trip's operations, and returns the first of each stage.
    pub fn add(&mut self, part: &Part) -> Vec<Start> {
        let graph = part.graph;
        let mut entries: Vec<Vec<Entry>> = vec![vec![]; graph.stages.len()];
        for (track, entry) in take(&mut self.ends) {
            let fits = |it: &&usize| track.is_none_or(|on| on == graph.stages[**it].tracks.0);
            graph.firsts.iter().filter(fits).for_each(|&it| entries[it].push(entry.clone()));
        }
        let mut starts = vec![];
        for (number, stage) in graph.stages.iter().enumerate() {
            let mut waiting = take(&mut entries[number]);
            if stage.is_short {
                for entry in &mut waiting {
                    entry.stop = Some(number);
                    entry.carried.iter_mut().for_each(|it| *it = it.beyond(stage));
                }
                graph.onward[number].iter().for_each(|&it| entries[it].extend_from_slice(&waiting));
                continue;
            }
            while let Some(first) = waiting.first() {
                let (stop, carried) = (first.stop, first.carried.clone());
                let is_alike = |it: &mut Entry| it.stop == stop && it.carried == carried;
                let alike: Vec<Entry> = waiting.extract_if(.., is_alike).collect();
                let start = self.start(part, number, &alike, &mut entries);
                let idle = Start { lead: 0, leaving: 0, is_arriving: false, ..start };
                starts.extend(stop.map(|stage| Start { stage, ..idle }));
                starts.push(start);
            }
        }
        starts
    }

    /// Adds the operations for entries that carry the same into a stage, and its own entries.
    fn start(
        &mut self,
        part: &Part,
        number: usize,
        alike: &[Entry],
        entries: &mut [Vec<Entry>],
    ) -> Start {
        let (graph, onward) = (part.graph, &part.graph.onward[number]);
        let stage = &graph.stages[number];
        let lead = alike[0].stop.map_or(stage.lead, |it| graph.stages[it].run());
        let held = (&alike[0].carried[..], part.roles);
        let passage = Passage::new(stage, (lead, onward.is_empty()), held, self.margins);
        let (sources, claim) = (self.waits(alike), part.zero + stage.claim);
        let claiming = Operation {
            earliest: claim,
            latest: stage.is_past.then_some(claim),
            may_wait: onward.iter().all(|&it| graph.stages[it].may_hold),
            ..operation(0, self.claimed(part, number, &passage))
        };
        let source = self.push(&sources, claiming);
        let is_plain = passage.overlap.iter().all(|&it| graph.rules.circuit(it).is_plain);
        let may_expire = !(graph.driving.is_coarse && is_plain);
        let entry = |wait| Entry { source, wait, carried: passage.kept.clone(), stop: None };
        for &after in onward {
            let wait = self.wait((stage, lead), &graph.stages[after], &passage, may_expire);
            entries[after].push(entry(wait));
        }
        if onward.is_empty() {
            let track = part.roles.arriving.filter(|it| it.is_host).map(|_| stage.tracks.1);
            self.ends.push((
                track,
                entry(Wait { circuits: passage.circuits.clone(), ..Wait::default() }),
            ));
        }
        let release = |circuit| passage.releases.iter().find(|it| it.0 == circuit).map(|it| it.1);
        let (leaving, is_arriving) = (release(LEAVING).unwrap_or(0), release(ARRIVING).is_some());
        Start { operation: source, stage: number, lead, leaving, is_arriving }
    }

    /// What a stage claims. What was released before the present is nobody's concern.
    fn claimed(&mut self, part: &Part, number: usize, passage: &Passage) -> Vec<Use> {
        let (graph, stage) = (part.graph, &part.graph.stages[number]);
        let now = self.now.filter(|_| stage.is_past);
        let is_left = graph.onward[number].iter().any(|&it| graph.stages[it].is_past);
        let is_current = |&(_, release): &(usize, i64)| {
            now.is_none_or(|now| {
                if release > 0 { part.zero + stage.claim + release > now } else { !is_left }
            })
        };
        let mut uses = self.uses(passage.releases.iter().copied().filter(is_current));
        if !stage.is_past && !part.tokens.is_empty() {
            let routed = stage.holds.iter().filter(|it| !it.is_overlap);
            uses.extend(routed.filter_map(|it| part.tokens.get(&it.circuit)).flatten());
        }
        uses
    }

    fn wait(
        &self,
        (stage, lead): (&Stage, i64),
        after: &Stage,
        passage: &Passage,
        may_expire: bool,
    ) -> Wait {
        if after.is_past {
            return Wait::default();
        }
        let (arrival, margins) = (lead + stage.run(), self.margins);
        let duration = (arrival + stage.stay - after.lead).max(0);
        let (circuits, is_rigid) = (passage.circuits.clone(), !after.may_hold);
        let wait = Wait { duration, circuits, is_rigid, ..Wait::default() };
        if passage.overlap.is_empty() {
            return wait;
        }
        let expiry = (arrival + margins.overlap - duration).max(0) + margins.between;
        Wait {
            overlap: passage.overlap.clone(),
            passing: (after.lead + margins.between).max(0),
            expiry: (may_expire && !is_rigid).then_some(expiry),
            ..wait
        }
    }

    /// Adds the operations that lead up to a stage, and returns the last of each.
    ///
    /// To let its overlap expire, a train takes a further pair of operations.
    fn waits(&mut self, entries: &[Entry]) -> Vec<usize> {
        let mut ends = vec![];
        for (number, Entry { wait, .. }) in entries.iter().enumerate() {
            if entries[..number].iter().any(|it| it.wait == *wait) {
                continue;
            }
            let sources: Vec<usize> =
                entries.iter().filter(|it| it.wait == *wait).map(|it| it.source).collect();
            let kept = || wait.circuits.iter().map(|&it| (it, 0));
            let all = |release| kept().chain(wait.overlap.iter().map(move |&it| (it, release)));
            let uses = self.uses(all(wait.passing));
            let waiting = Operation { may_wait: !wait.is_rigid, ..operation(wait.duration, uses) };
            let waiting = self.push(&sources, waiting);
            ends.push(waiting);
            if let Some(expiry) = wait.expiry {
                self.expiring.push(waiting);
                let (before, after) = (self.uses(all(expiry)), self.uses(kept()));
                let expiring = self.push(&[waiting], operation(0, before));
                ends.push(self.push(&[expiring], operation(0, after)));
            }
        }
        ends
    }

    fn uses(&mut self, releases: impl Iterator<Item = (usize, i64)>) -> Vec<Use> {
        releases.filter_map(|it| self.resources.used(self.number, it)).collect()
    }

    fn push(&mut self, sources: &[usize], operation: Operation) -> usize {
        let number = self.operations.len();
        for &source in sources {
            let successors = &mut self.operations[source].successors;
            if successors.last() != Some(&number) {
                successors.push(number);
            }
        }
        self.operations.push(operation);
        number
    }
}
