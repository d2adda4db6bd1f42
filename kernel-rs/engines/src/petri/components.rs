//! Where a net ends up, and where it circles without time passing: strongly connected components.

use super::packing::members;
use super::space::Space;
use super::{Poll, Stop};

const NEW: u32 = 0;
const DONE: u32 = u32::MAX;
const MAX_LOOPS: usize = 100;

/// What can become of a net in the long run.
#[derive(Default)]
pub struct Fates {
    /// Whether the initial marking can be reached again from everywhere.
    pub is_reversible: bool,
    pub never_fire: Vec<usize>,
    /// A transition that fires, and the nearest state of a final component in which it never does.
    pub can_die: Vec<(usize, usize)>,
    pub loops: Vec<Loop>,
}

/// Immediate transitions that can fire round and round.
pub struct Loop {
    pub transitions: Vec<usize>,
    pub state: usize,
    /// Whether no firing leaves it, so time stops.
    pub is_trap: bool,
}

/// A state on the walk's path, and how far its edges have been followed.
struct Frame {
    state: u32,
    /// The next edge: 0 stands for the lowest successor, and n + 1 for transition n.
    next: u32,
    reaches: u32,
}

/// Tarjan's algorithm without recursion, on edges that it finds by firing.
struct Walk<'a> {
    space: &'a Space,
    /// `NEW`, `DONE`, or a state's position in `open` plus 1.
    marks: Vec<u32>,
    open: Vec<u32>,
    path: Vec<Frame>,
    enabled: Vec<u64>,
    scratch: Vec<u64>,
    steps: u64,
}

impl<'a> Walk<'a> {
    fn new(space: &'a Space) -> Self {
        let (enabled, scratch) = (space.packing.no_transitions(), vec![0; space.packing.words]);
        let marks = vec![NEW; space.states()];
        Self { space, marks, open: Vec::new(), path: Vec::new(), enabled, scratch, steps: 0 }
    }

    fn enter(&mut self, state: usize) {
        self.open.push(state as u32);
        self.marks[state] = self.open.len() as u32;
        self.path.push(Frame { state: state as u32, next: 0, reaches: self.marks[state] });
    }

    /// Follows the last state's edges up to one that leads to a state in `wanted`.
    fn advance(&mut self, wanted: impl Fn(u32) -> bool) -> Option<usize> {
        let (space, frame) = (self.space, self.path.last_mut()?);
        let state = frame.state as usize;
        if frame.next == 0 {
            frame.next = 1;
            let lowest = space.lowest[state] as usize;
            if wanted(*self.marks.get(lowest)?) {
                return Some(lowest);
            }
        }
        space.packing.enabled(space.store.state(state), &mut self.enabled);
        let first = frame.next as usize - 1;
        for transition in members(&self.enabled).filter(|&it| it >= first) {
            let target = space.after(state, transition, &mut self.scratch)?;
            if wanted(self.marks[target]) {
                frame.next = transition as u32 + 2;
                return Some(target);
            }
            frame.reaches = frame.reaches.min(self.marks[target]);
        }
        None
    }

    /// Reports components. With `only_final`, the walk ends as soon as it meets a finished state:
    /// all that is open reaches that state, and so lies in no final component.
    fn run(
        &mut self,
        only_final: bool,
        poll: Poll,
        mut found: impl FnMut(&[u32]),
    ) -> Result<(), Stop> {
        for root in 0..self.space.states() {
            if self.marks[root] == NEW {
                self.enter(root);
            }
            while !self.path.is_empty() {
                self.steps += 1;
                if self.steps.is_multiple_of(1 << 18) {
                    poll(self.space.states() as u64)?;
                }
                match self.advance(|mark| mark == NEW || only_final && mark == DONE) {
                    Some(target) if self.marks[target] == NEW => self.enter(target),
                    Some(_) => self.close(0),
                    None => {
                        let Some(Frame { state, reaches, .. }) = self.path.pop() else { break };
                        if reaches == self.marks[state as usize] {
                            found(&self.open[reaches as usize - 1..]);
                            self.close(if only_final { 0 } else { reaches as usize - 1 });
                        } else if let Some(parent) = self.path.last_mut() {
                            parent.reaches = parent.reaches.min(reaches);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn close(&mut self, from: usize) {
        self.open.drain(from..).for_each(|state| self.marks[state as usize] = DONE);
        if from == 0 {
            self.path.clear();
        }
    }
}

/// The fates of a net, whose space must be complete and have no goals.
pub fn fates(space: &Space, poll: Poll) -> Result<Fates, Stop> {
    let count = space.net.transitions().len();
    let mut deaths = vec![usize::MAX; count];
    let (mut enabled, mut is_reversible) = (space.packing.no_transitions(), true);
    let (mut dying, mut walk) = (enabled.clone(), Walk::new(space));
    // If every state reaches the first, the whole space is the one final component, and this
    // shows it after a few edges of each. If not, the first state lies in no final component.
    walk.marks[0] = DONE;
    walk.run(true, poll, |component| {
        is_reversible = false;
        dying.copy_from_slice(&space.fired);
        for &state in component {
            space.packing.enabled(space.store.state(state as usize), &mut enabled);
            dying.iter_mut().zip(&enabled).for_each(|(dying, enabled)| *dying &= !enabled);
        }
        let nearest = component.iter().min().map_or(0, |&state| state as usize);
        members(&dying).for_each(|it| deaths[it] = deaths[it].min(nearest));
    })?;
    drop(walk);
    Ok(Fates {
        is_reversible,
        never_fire: (0..count).filter(|it| space.fired[it / 64] >> (it % 64) & 1 == 0).collect(),
        can_die: deaths.into_iter().enumerate().filter(|it| it.1 != usize::MAX).collect(),
        loops: if space.vanishing > 0 { loops(space, poll)? } else { Vec::new() },
    })
}

/// One loop for each set of transitions; traps first.
fn loops(space: &Space, poll: Poll) -> Result<Vec<Loop>, Stop> {
    let (mut enabled, mut walk) = (space.packing.no_transitions(), Walk::new(space));
    for (state, mark) in walk.marks.iter_mut().enumerate() {
        if !space.packing.enabled(space.store.state(state), &mut enabled) {
            *mark = DONE;
        }
    }
    let (mut scratch, mut nearest) = (vec![0; space.packing.words], hashbrown::HashMap::new());
    walk.run(false, poll, |component| {
        let mut states = component.to_vec();
        states.sort_unstable();
        let (mut inside, mut is_trap) = (space.packing.no_transitions(), true);
        for &state in &states {
            space.packing.enabled(space.store.state(state as usize), &mut enabled);
            for it in members(&enabled) {
                let target = space.after(state as usize, it, &mut scratch);
                let stays = target.is_some_and(|it| states.binary_search(&(it as u32)).is_ok());
                inside[it / 64] |= u64::from(stays) << (it % 64);
                is_trap &= stays;
            }
        }
        if inside.iter().any(|&group| group != 0) {
            let state = nearest.entry((inside, is_trap)).or_insert(u32::MAX);
            *state = states[0].min(*state);
        }
    })?;
    let described = |((inside, is_trap), state): ((Vec<u64>, bool), u32)| Loop {
        transitions: members(&inside).collect(),
        state: state as usize,
        is_trap,
    };
    let mut loops: Vec<Loop> = nearest.into_iter().map(described).collect();
    loops.sort_by_key(|it| (!it.is_trap, it.state));
    loops.truncate(MAX_LOOPS);
    Ok(loops)
}
