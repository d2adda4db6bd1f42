//! The reachable markings, found breadth first. Edges are not kept: firing again is cheaper.

use railkernel_core::petri::{Halt, MAX_TOKENS, Net};

use super::formula::Formula;
use super::packing::{Packing, bits_for, members};
use super::store::{Store, hash};
use super::{Poll, Stop};

const BATCH: usize = 512;
/// The rounds in which the newest marking is checked for a sign that the net is unbounded.
const PUMP_ROUNDS: u64 = 4096;
const MAX_WORDS: usize = 1 << 29;
/// The work on repacking after which all fields of a width grow together, which ends it soon.
const REPACKING_WORK: usize = 400_000_000;

/// How far a search goes.
#[derive(Default)]
pub struct Search<'a> {
    pub most_states: usize,
    /// A condition whose markings are not left.
    pub goal: Option<&'a Formula>,
    pub ends_at_goal: bool,
    /// Whether to go on in a net that is seen to be unbounded.
    pub may_be_unbounded: bool,
}

/// The markings that a search has found, numbered from the initial one.
pub struct Space {
    pub(super) net: Net,
    pub(super) packing: Packing,
    pub(super) store: Store,
    bits: Vec<u32>,
    repacked: usize,
    parents: Vec<u32>,
    /// The successor with the lowest number, or `u32::MAX`, for each state that has been looked at.
    pub(super) lowest: Vec<u32>,
    pub(super) fired: Vec<u64>,
    pub edges: u64,
    pub vanishing: usize,
    pub deadlocks: usize,
    pub first_deadlock: Option<usize>,
    pub goals: Vec<u32>,
}

/// The edges, by their source. A share is a weight or a rate, and 0 for a transition with a clock.
#[derive(Default)]
pub struct Graph {
    pub starts: Vec<i64>,
    pub targets: Vec<u32>,
    pub transitions: Vec<u32>,
    pub shares: Vec<f64>,
}

/// Successors that are looked up in the store together.
#[derive(Default)]
struct Batch {
    states: Vec<u64>,
    sources: Vec<u32>,
    hashes: Vec<u64>,
    enabled: Vec<u64>,
    stack: Vec<f64>,
}

impl Space {
    pub fn explore(net: &Net, search: &Search, poll: Poll) -> Result<Self, Stop> {
        let mut bits = Packing::narrowest(net);
        Packing::anticipate(&mut bits);
        let packing = Packing::new(net, &bits);
        let mut first = vec![0; packing.words];
        packing.pack(net.initial(), &mut first);
        let mut batch = Batch { enabled: packing.no_transitions(), ..Batch::default() };
        let mut space = Self {
            net: net.clone(),
            store: Store::new(packing.words, first),
            fired: packing.no_transitions(),
            packing,
            bits,
            repacked: 0,
            parents: vec![0],
            lowest: Vec::new(),
            edges: 0,
            vanishing: 0,
            deadlocks: 0,
            first_deadlock: None,
            goals: Vec::new(),
        };
        for round in 1_u64.. {
            let most = search.most_states.min(MAX_WORDS / space.packing.words);
            let has_ended = search.ends_at_goal && !space.goals.is_empty();
            if space.is_complete() || space.states() > most || has_ended {
                break;
            }
            // A constant number of words lets the compiler unroll every copy and comparison.
            let too_narrow = match space.packing.words {
                words if space.packing.is_dependent() => {
                    space.expand::<true>(words, &mut batch, search.goal)
                }
                1 => space.expand::<false>(1, &mut batch, search.goal),
                2 => space.expand::<false>(2, &mut batch, search.goal),
                3 => space.expand::<false>(3, &mut batch, search.goal),
                words => space.expand::<false>(words, &mut batch, search.goal),
            };
            if let Some(transition) = too_narrow {
                space.widen(transition, search)?;
            } else if round.is_power_of_two() && round <= PUMP_ROUNDS && !search.may_be_unbounded {
                let newest = space.states() - 1;
                if let Some(&last) = space.trace(newest).last() {
                    space.refuse_pump(
                        space.parents[newest] as usize,
                        last,
                        &space.marking(newest),
                    )?;
                }
            }
            if round % 1024 == 0 || too_narrow.is_some() {
                poll(space.states() as u64)?;
            }
        }
        let bounds = space.bounds();
        match bounds.iter().position(|&tokens| tokens > MAX_TOKENS) {
            Some(place) => Err(Halt::Overflow(place).into()),
            None => Ok(space),
        }
    }

    pub fn states(&self) -> usize {
        self.store.len()
    }

    pub fn is_complete(&self) -> bool {
        self.lowest.len() == self.states()
    }

    /// Adds the successors of the next states. It ends early at a firing that does not fit.
    #[inline(always)]
    fn expand<const IS_DEPENDENT: bool>(
        &mut self,
        words: usize,
        batch: &mut Batch,
        goal: Option<&Formula>,
    ) -> Option<usize> {
        batch.states.clear();
        batch.sources.clear();
        let mut too_narrow = None;
        'states: while batch.sources.len() < BATCH && !self.is_complete() {
            let (number, before) = (self.lowest.len(), batch.sources.len());
            let state = &self.store.states[number * words..][..words];
            let is_vanishing = if IS_DEPENDENT {
                self.packing.enabled(state, &mut batch.enabled)
            } else {
                self.packing.enabled_by_tables(state, &mut batch.enabled)
            };
            let is_dead = batch.enabled.iter().all(|&group| group == 0);
            let tokens = |place| self.packing.tokens(state, place);
            if goal.is_some_and(|goal| goal.value(tokens, || is_dead, &mut batch.stack) != 0.0) {
                self.goals.push(number as u32);
                batch.enabled.fill(0);
            }
            for (group, mut left) in batch.enabled.iter().copied().enumerate() {
                self.fired[group] |= left;
                while left != 0 {
                    let transition = group * 64 + left.trailing_zeros() as usize;
                    left &= left - 1;
                    let at = batch.states.len();
                    batch.states.extend_from_slice(state);
                    batch.sources.push(number as u32);
                    let next = &mut batch.states[at..][..words];
                    let fits = if IS_DEPENDENT {
                        self.packing.fire(transition, next)
                    } else {
                        self.packing.fire_by_tables(transition, next)
                    };
                    if !fits {
                        batch.sources.truncate(before);
                        batch.states.truncate(before * words);
                        too_narrow = Some(transition);
                        break 'states;
                    }
                }
            }
            self.lowest.push(u32::MAX);
            self.vanishing += usize::from(is_vanishing);
            if is_dead {
                self.deadlocks += 1;
                self.first_deadlock.get_or_insert(number);
            }
        }
        self.edges += batch.sources.len() as u64;
        self.store.reserve(batch.sources.len());
        batch.hashes.clear();
        batch.hashes.extend(batch.states.chunks_exact(words).map(hash));
        self.store.warm(&batch.hashes);
        self.store.warm_states(&batch.hashes, words);
        let successors = batch.states.chunks_exact(words).zip(&batch.hashes);
        for ((state, &hash), &source) in successors.zip(&batch.sources) {
            let (number, is_new) = self.store.add(state, hash);
            if is_new {
                self.parents.push(source);
            }
            let lowest = &mut self.lowest[source as usize];
            *lowest = (*lowest).min(number as u32);
        }
        too_narrow
    }

    /// Makes room for what the transition makes of the next state.
    fn widen(&mut self, transition: usize, search: &Search) -> Result<(), Stop> {
        let source = self.lowest.len();
        let mut marking = self.marking(source);
        self.net.move_tokens(transition, &mut marking)?;
        if !search.may_be_unbounded {
            self.refuse_pump(source, transition, &marking)?;
        }
        let arcs: usize = self.net.transitions().iter().map(|it| it.arcs.len()).sum();
        self.repacked += self.states() * marking.len() + arcs * 256;
        for (place, &tokens) in marking.iter().enumerate() {
            let (old, new) = (self.bits[place], bits_for(tokens));
            if new > old && self.repacked > REPACKING_WORK {
                self.bits.iter_mut().filter(|bits| **bits == old).for_each(|bits| *bits = new);
            }
            self.bits[place] = old.max(new);
        }
        Packing::anticipate(&mut self.bits);
        let packing = Packing::new(&self.net, &self.bits);
        let mut states = vec![0; self.states() * packing.words];
        for (number, state) in states.chunks_exact_mut(packing.words).enumerate() {
            self.packing.unpack(self.store.state(number), &mut marking);
            packing.pack(&marking, state);
        }
        self.store = Store::new(packing.words, Vec::new());
        self.store = Store::new(packing.words, states);
        self.packing = packing;
        Ok(())
    }

    /// Stops if the newest marking shows that the net is unbounded.
    ///
    /// A marking that exceeds one on the way to it can be pumped for ever, unless the extra tokens
    /// could hold a transition back, through an inhibitor or by enabling a higher priority.
    fn refuse_pump(&self, source: usize, last: usize, marking: &[u32]) -> Result<(), Stop> {
        let least = self.net.transitions().iter().map(|it| it.priority).min();
        let mut may_grow = vec![true; marking.len()];
        for it in self.net.transitions() {
            for arc in it.arcs.iter().filter(|arc| arc.reads()) {
                may_grow[arc.place] &= arc.below > MAX_TOKENS && Some(it.priority) == least;
            }
            it.dependence
                .iter()
                .flat_map(|own| own.reads())
                .for_each(|place| may_grow[place] = false);
        }
        for (steps, ancestor) in self.ancestors(source).enumerate() {
            let before = |place| self.packing.tokens(self.store.state(ancestor), place);
            let grew = |place: usize| marking[place] > before(place) && may_grow[place];
            if (0..marking.len()).all(|place| marking[place] == before(place) || grew(place)) {
                let mut pump = self.trace(source);
                pump.drain(..pump.len() - steps);
                pump.push(last);
                let place = (0..marking.len()).find(|&place| grew(place)).unwrap_or(0);
                return Err(Stop::Unbounded { place, pump });
            }
        }
        Ok(())
    }

    fn ancestors(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |&it| (it > 0).then(|| self.parents[it] as usize))
    }

    pub fn marking(&self, number: usize) -> Vec<u32> {
        let mut marking = Vec::new();
        self.packing.unpack(self.store.state(number), &mut marking);
        marking
    }

    pub fn find(&self, marking: &[u32]) -> Option<usize> {
        let mut state = vec![0; self.packing.words];
        self.packing.pack(marking, &mut state).then(|| self.store.find(&state))?
    }

    pub fn bounds(&self) -> Vec<u32> {
        self.packing.bounds(&self.store.states)
    }

    /// Where an enabled transition leads, if that has been found. `scratch` holds one state.
    #[inline]
    pub(super) fn after(&self, from: usize, fired: usize, scratch: &mut [u64]) -> Option<usize> {
        scratch.copy_from_slice(self.store.state(from));
        self.packing.fire(fired, scratch).then(|| self.store.find(scratch))?
    }

    /// A shortest sequence of firings from the initial marking.
    pub fn trace(&self, number: usize) -> Vec<usize> {
        let (mut set, mut scratch) = (self.packing.no_transitions(), vec![0; self.packing.words]);
        let step = |child: usize| {
            let parent = self.parents[child] as usize;
            self.packing.enabled(self.store.state(parent), &mut set);
            members(&set).find(|&it| self.after(parent, it, &mut scratch) == Some(child))
        };
        let mut trace: Vec<usize> =
            self.ancestors(number).filter(|&it| it > 0).filter_map(step).collect();
        trace.reverse();
        trace
    }

    pub fn values(&self, formula: &Formula) -> Vec<f64> {
        let mut stack = Vec::new();
        let value = |state: &[u64]| {
            let is_dead = || {
                let mut set = self.packing.no_transitions();
                self.packing.enabled(state, &mut set);
                set.iter().all(|&group| group == 0)
            };
            formula.value(|place| self.packing.tokens(state, place), is_dead, &mut stack)
        };
        self.store.states.chunks_exact(self.packing.words).map(value).collect()
    }

    /// The edges between the markings. Goals, and states beyond the limit, have no edges.
    pub fn graph(&self, poll: Poll) -> Result<Graph, Stop> {
        let (mut set, mut scratch) = (self.packing.no_transitions(), vec![0; self.packing.words]);
        let (mut graph, mut marking) = (Graph { starts: vec![0], ..Graph::default() }, Vec::new());
        for number in 0..self.states() {
            if self.lowest.get(number).is_some_and(|&lowest| lowest != u32::MAX) {
                self.packing.enabled(self.store.state(number), &mut set);
                self.packing.unpack(self.store.state(number), &mut marking);
                for index in members(&set) {
                    let transition = self.net.resolved(index, &marking)?;
                    let target = self.after(number, index, &mut scratch);
                    graph.targets.push(target.ok_or(Halt::NotEnabled(index))? as u32);
                    graph.transitions.push(index as u32);
                    graph.shares.push(transition.share(&marking));
                }
            }
            graph.starts.push(graph.targets.len() as i64);
            if number % (1 << 16) == 0 {
                poll(self.states() as u64)?;
            }
        }
        Ok(graph)
    }
}
