//! A net in time: what fires next, and when.

use super::race::Race;
use super::{Chance, Clocks, Halt, Net};
use crate::Error;
use crate::error::require;

const MOST_DEPENDENCIES: usize = 50_000_000;

/// What can be worked out once for all runs of a net.
#[derive(Debug)]
pub struct Wiring {
    net: Net,
    /// The members of each race: the exponential transitions, then each priority upwards.
    races: Vec<Vec<usize>>,
    /// Each transition's race, and its number in that race.
    seats: Vec<Option<(usize, usize)>>,
    /// For each transition, those that have to be looked at again when it has fired.
    affected: Vec<Vec<usize>>,
}

impl Wiring {
    pub fn new(net: Net) -> Result<Self, Error> {
        let transitions = net.transitions();
        let mut priorities: Vec<u32> =
            transitions.iter().map(|it| it.priority).chain([0]).collect();
        priorities.sort_unstable();
        priorities.dedup();
        let mut races = vec![Vec::new(); priorities.len()];
        let mut readers = vec![Vec::new(); net.initial().len()];
        let mut seats = Vec::new();
        for (index, it) in transitions.iter().enumerate() {
            let race = priorities.partition_point(|&lower| lower < it.priority);
            let members = races.get_mut(race).filter(|_| !it.delay.has_clock());
            seats.push(members.map(|members| {
                let seat = members.len();
                members.push(index);
                (race, seat)
            }));
            for arc in it.arcs.iter().filter(|arc| arc.reads()) {
                readers.get_mut(arc.place).into_iter().for_each(|readers| readers.push(index));
            }
        }
        let (mut affected, mut count) = (Vec::new(), 0_usize);
        for (index, it) in transitions.iter().enumerate() {
            let changed = it.arcs.iter().filter(|arc| arc.takes != arc.gives);
            let mut others: Vec<usize> =
                changed.filter_map(|arc| readers.get(arc.place)).flatten().copied().collect();
            others.extend(it.delay.has_clock().then_some(index));
            others.sort_unstable();
            others.dedup();
            count = count.saturating_add(others.len());
            require(count <= MOST_DEPENDENCIES, "too many transitions depend on each other")?;
            affected.push(others);
        }
        Ok(Self { net, races, seats, affected })
    }

    pub fn net(&self) -> &Net {
        &self.net
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub waited: f64,
    pub fired: Option<usize>,
}

#[derive(Debug)]
pub struct Run<'a> {
    wiring: &'a Wiring,
    marking: Vec<u32>,
    races: Vec<Race>,
    clocks: Clocks,
}

impl<'a> Run<'a> {
    pub fn new(wiring: &'a Wiring, chance: &mut impl Chance) -> Result<Self, Halt> {
        let races = wiring.races.iter().map(|members| Race::new(members.len())).collect();
        let mut run = Self { wiring, marking: Vec::new(), races, clocks: Clocks::default() };
        run.restart(chance)?;
        Ok(run)
    }

    pub fn restart(&mut self, chance: &mut impl Chance) -> Result<(), Halt> {
        self.wiring.net.initial().clone_into(&mut self.marking);
        self.clocks.0.clear();
        (0..self.wiring.seats.len()).try_for_each(|index| self.review(index, chance))
    }

    pub fn marking(&self) -> &[u32] {
        &self.marking
    }

    pub fn is_dead(&self) -> bool {
        self.races.iter().all(|race| race.total() == 0.0)
            && !self.clocks.0.iter().any(|clock| clock.is_running)
    }

    /// Fires the next transition, unless that takes longer than `within`.
    #[inline]
    pub fn step(&mut self, within: f64, chance: &mut impl Chance) -> Result<Step, Halt> {
        let highest = self.races.iter().rposition(|race| race.total() > 0.0);
        let race_ends = match (highest, self.races.first()) {
            (Some(0), Some(race)) => chance.exponential() / race.total(),
            (Some(_), _) => 0.0,
            (None, _) => f64::INFINITY,
        };
        let clock_ends = self.clocks.soonest();
        let waited = if race_ends <= clock_ends { race_ends } else { clock_ends };
        if waited > within || waited == f64::INFINITY {
            self.clocks.pass(within);
            return Ok(Step { waited: within, fired: None });
        }
        let fired = if race_ends <= clock_ends {
            highest.and_then(|race| self.winner(race, chance))
        } else {
            self.expire(waited, chance)
        };
        self.clocks.pass(waited);
        if let Some(index) = fired {
            self.wiring.net.move_tokens(index, &mut self.marking)?;
            for &other in self.wiring.affected.get(index).into_iter().flatten() {
                self.review(other, chance)?;
            }
        }
        Ok(Step { waited, fired })
    }

    #[inline]
    fn winner(&self, race: usize, chance: &mut impl Chance) -> Option<usize> {
        let seat = self.races.get(race)?.winner(chance.uniform());
        self.wiring.races.get(race)?.get(seat).copied()
    }

    /// Of clocks that run out together, one is drawn by the weights of their transitions.
    fn expire(&mut self, waited: f64, chance: &mut impl Chance) -> Option<usize> {
        let due = || self.clocks.0.iter().enumerate().filter(|(_, clock)| clock.is_due(waited));
        let mut seat = 0;
        if due().nth(1).is_some() {
            let mut race = Race::new(due().count());
            for (seat, (_, clock)) in due().enumerate() {
                race.set(seat, self.wiring.net.transitions().get(clock.transition)?.weight);
            }
            seat = race.winner(chance.uniform());
        }
        let (position, _) = due().nth(seat)?;
        self.clocks.expire(position)
    }

    #[inline]
    fn review(&mut self, index: usize, chance: &mut impl Chance) -> Result<(), Halt> {
        let transition = self.wiring.net.transitions().get(index).ok_or(Halt::NotEnabled(index))?;
        let degree = transition.degree(&self.marking);
        match self.wiring.seats.get(index) {
            Some(&Some((race, seat))) => {
                if let Some(race) = self.races.get_mut(race) {
                    race.set(seat, transition.share(&self.marking));
                }
                Ok(())
            }
            _ => self.clocks.wind(index, transition, degree, || transition.delay.draw(chance)),
        }
    }
}
