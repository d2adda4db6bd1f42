//! The earliest time of every step of a group, under some choices.
//!
//! A step needs one of the steps before it, and all the resources that others are to leave first.
//! Steps are timed in the order of time, so one that waits in a circle never gets a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::group::Group;
use crate::dispatch::moment::{self, Moment, NEVER, after, at};

/// What a branch assumes about holds, or else about edges and steps.
#[derive(Clone, Copy)]
pub enum Choice {
    Avoid(u32),
    Use(u32),
    /// The first stay of the one ends before the other begins, if the other is used at all.
    Before(u32, u32),
    Close(u32),
    /// The route passes this step, and leaves it by this edge.
    Take(u32, u32),
    /// The step starts no sooner than this.
    Floor(u32, i64),
    /// The second step starts at least this long after the first.
    Follow(u32, u32, i64),
}

pub type Branch = [Option<Choice>; 3];

#[derive(Default)]
pub struct Times {
    /// `NEVER` for a step on no remaining route.
    pub moments: Vec<Moment>,
    pub is_open: Vec<bool>,
    /// For each hold, those that wait for it.
    pub waiting: Vec<Vec<usize>>,
    is_allowed: Vec<bool>,
    is_freed: Vec<bool>,
    /// For each step: when the train could be there, and when all that it waits for is free.
    reached: Vec<Moment>,
    cleared: Vec<Moment>,
    blockers: Vec<u32>,
    /// For each step, the awaited holds that have an exit from it or to it.
    watched: Vec<Vec<usize>>,
    followers: Vec<Vec<(usize, i64)>>,
    /// Steps, and after them holds.
    heap: BinaryHeap<Reverse<(Moment, usize)>>,
}

pub fn reset<T: Clone>(values: &mut Vec<T>, count: usize, value: T) {
    values.clear();
    values.resize(count, value);
}

fn empty<T: Clone>(lists: &mut Vec<Vec<T>>, count: usize) {
    lists.resize(count, vec![]);
    lists.iter_mut().for_each(Vec::clear);
}

impl Times {
    /// `false` if some train has no way left.
    pub fn settle(&mut self, group: &Group, choices: &[Choice]) -> bool {
        self.impose(group, choices);
        self.sweep(group);
        for (step, it) in group.steps.iter().enumerate().rev() {
            for edge in it.edges.clone() {
                self.is_open[edge] &= self.moments[group.targets[edge]] != NEVER;
            }
            if !it.edges.is_empty() && !self.is_open[it.edges.clone()].contains(&true) {
                self.moments[step] = NEVER;
            }
        }
        group.members.iter().all(|it| self.moments[it.steps.start] != NEVER)
    }

    /// The earliest moment at which another train can follow on a hold's resource.
    pub fn freed(&self, group: &Group, hold: usize) -> Moment {
        let exits = group.holds[hold].exits.iter().filter(|it| self.is_open[it.1]);
        let times = exits.filter_map(|&(from, edge, release)| {
            let (start, next) = (self.moments[from], self.moments[group.targets[edge]]);
            (start != NEVER && next != NEVER)
                .then(|| after(after(start, group.steps[from].duration).max(next), release))
        });
        times.min().unwrap_or(NEVER)
    }

    fn impose(&mut self, group: &Group, choices: &[Choice]) {
        let count = group.steps.len();
        reset(&mut self.is_open, group.targets.len(), true);
        reset(&mut self.is_allowed, count, true);
        reset(&mut self.blockers, count, 0);
        empty(&mut self.waiting, group.holds.len());
        reset(&mut self.cleared, count, 0);
        empty(&mut self.watched, count);
        empty(&mut self.followers, count);
        for &choice in choices {
            match choice {
                Choice::Avoid(hold) => {
                    let steps = &group.holds[hold as usize].steps;
                    steps.iter().for_each(|&it| self.is_allowed[it] = false);
                }
                Choice::Use(hold) => self.close_bypasses(group, hold as usize),
                Choice::Before(first, then) => self.order(group, first as usize, then as usize),
                Choice::Close(edge) => self.is_open[edge as usize] = false,
                Choice::Take(from, edge) => {
                    let rivals = group.rivals(from as usize, edge as usize);
                    rivals.for_each(|(_, it)| self.is_open[it] = false);
                }
                Choice::Floor(step, time) => {
                    self.cleared[step as usize] = self.cleared[step as usize].max(at(time));
                }
                Choice::Follow(first, then, gap) => {
                    self.followers[first as usize].push((then as usize, gap));
                    self.blockers[then as usize] += 1;
                }
            }
        }
        for (step, it) in group.steps.iter().enumerate().rev() {
            for edge in it.edges.clone() {
                self.is_open[edge] &= self.is_allowed[group.targets[edge]];
            }
            self.is_allowed[step] &=
                it.edges.is_empty() || self.is_open[it.edges.clone()].contains(&true);
        }
    }

    fn order(&mut self, group: &Group, first: usize, then: usize) {
        if self.waiting[first].is_empty() {
            for &(from, edge, _) in &group.holds[first].exits {
                self.watched[from].push(first);
                self.watched[group.targets[edge]].push(first);
            }
        }
        self.waiting[first].push(then);
        group.holds[then].entries.iter().for_each(|&it| self.blockers[it] += 1);
    }

    /// Closes the edges that come neither after a step of this hold nor before one.
    fn close_bypasses(&mut self, group: &Group, hold: usize) {
        let (own, steps) = (&group.holds[hold], &group.members[group.holds[hold].train].steps);
        let mut is_before = vec![false; steps.len()];
        own.steps.iter().for_each(|&it| is_before[it - steps.start] = true);
        let mut is_after = is_before.clone();
        for step in steps.clone().rev() {
            let mut onward = group.targets[group.steps[step].edges.clone()].iter();
            is_before[step - steps.start] |= onward.any(|to| is_before[to - steps.start]);
        }
        for step in steps.clone() {
            for edge in group.steps[step].edges.clone() {
                let to = group.targets[edge] - steps.start;
                is_after[to] |= is_after[step - steps.start];
                self.is_open[edge] &= is_after[step - steps.start] || is_before[to];
            }
        }
    }

    fn sweep(&mut self, group: &Group) {
        let count = group.steps.len();
        reset(&mut self.moments, count, NEVER);
        reset(&mut self.reached, count, NEVER);
        reset(&mut self.is_freed, group.holds.len(), false);
        for member in &group.members {
            self.reach(group, member.steps.start, 0);
        }
        while let Some(Reverse((moment, number))) = self.heap.pop() {
            match number.checked_sub(count) {
                None if self.moments[number] == NEVER => self.start(group, number, moment),
                Some(hold) if !self.is_freed[hold] => self.free(group, hold, moment),
                _ => {}
            }
        }
    }

    fn reach(&mut self, group: &Group, step: usize, moment: Moment) {
        if moment < self.reached[step] {
            self.reached[step] = moment;
            self.offer(group, step);
        }
    }

    fn offer(&mut self, group: &Group, step: usize) {
        let it = &group.steps[step];
        let moment = self.reached[step].max(self.cleared[step]).max(at(it.earliest));
        if self.blockers[step] == 0 && self.is_allowed[step] && moment::time(moment) <= it.latest {
            self.heap.push(Reverse((moment, step)));
        }
    }

    fn start(&mut self, group: &Group, step: usize, moment: Moment) {
        self.moments[step] = moment;
        for edge in group.steps[step].edges.clone() {
            if self.is_open[edge] {
                self.reach(group, group.targets[edge], after(moment, group.steps[step].duration));
            }
        }
        for index in 0..self.followers[step].len() {
            let (then, gap) = self.followers[step][index];
            self.clear(group, then, after(moment, gap));
        }
        for &hold in &self.watched[step] {
            let freed = self.freed(group, hold);
            if freed != NEVER && !self.is_freed[hold] {
                self.heap.push(Reverse((freed, group.steps.len() + hold)));
            }
        }
    }

    fn free(&mut self, group: &Group, hold: usize, moment: Moment) {
        self.is_freed[hold] = true;
        for index in 0..self.waiting[hold].len() {
            for &step in &group.holds[self.waiting[hold][index]].entries {
                self.clear(group, step, moment);
            }
        }
    }

    fn clear(&mut self, group: &Group, step: usize, moment: Moment) {
        self.blockers[step] -= 1;
        self.cleared[step] = self.cleared[step].max(moment);
        self.offer(group, step);
    }
}
