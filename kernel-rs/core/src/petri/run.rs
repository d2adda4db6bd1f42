//! A net in time: what fires next, and when.

use super::arc::changed;
use super::race::Races;
use super::wiring::{Review, Task};
use super::{Chance, Clocks, Halt, Net, Wiring};

/// One step of a run: the wait, and the transition that ended it unless the time was up first.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub waited: f64,
    pub fired: Option<usize>,
}

/// One run of a net, with its marking and its clocks. After a `Halt` it must be restarted.
#[derive(Debug)]
pub struct Run<'a> {
    wiring: &'a Wiring,
    marking: Vec<u32>,
    cells: Vec<f64>,
    clocks: Clocks,
}

impl<'a> Run<'a> {
    pub fn new(wiring: &'a Wiring, chance: &mut impl Chance) -> Result<Self, Halt> {
        let (marking, cells, clocks) = (Vec::new(), wiring.cells.clone(), Clocks::default());
        let mut run = Self { wiring, marking, cells, clocks };
        run.restart(chance)?;
        Ok(run)
    }

    pub fn restart(&mut self, chance: &mut impl Chance) -> Result<(), Halt> {
        self.wiring.net.initial().clone_into(&mut self.marking);
        self.clocks.0.clear();
        self.follow(&self.wiring.start, chance)
    }

    pub fn marking(&self) -> &[u32] {
        &self.marking
    }

    pub fn is_dead(&self) -> bool {
        self.immediate_race().is_none()
            && Races::total(self.wiring.timed, &self.cells) == 0.0
            && !self.clocks.0.iter().any(|clock| clock.is_running)
    }

    /// The race of the highest priority at which a transition is allowed.
    #[inline(always)]
    fn immediate_race(&self) -> Option<usize> {
        self.wiring.immediate.iter().copied().find(|&it| Races::total(it, &self.cells) > 0.0)
    }

    /// Fires the next transition, unless that takes longer than `within`.
    #[inline(always)]
    pub fn step(&mut self, within: f64, chance: &mut impl Chance) -> Result<Step, Halt> {
        let (wiring, total) = (self.wiring, Races::total(self.wiring.timed, &self.cells));
        let (race, race_ends) = match self.immediate_race() {
            Some(race) => (race, 0.0),
            None if total > 0.0 => (wiring.timed, chance.exponential() / total),
            None => (wiring.timed, f64::INFINITY),
        };
        let clock_ends = self.clocks.soonest();
        let waited = if race_ends <= clock_ends { race_ends } else { clock_ends };
        if waited > within || waited == f64::INFINITY {
            self.clocks.pass(within);
            return Ok(Step { waited: within, fired: None });
        }
        let fired = if race_ends <= clock_ends {
            wiring.races.winner(race, &self.cells, chance.uniform())
        } else {
            self.expire(waited, chance)
        };
        self.clocks.pass(waited);
        if let Some(index) = fired {
            self.follow(wiring.after.get(index).ok_or(Halt::NotEnabled(index))?, chance)?;
        }
        Ok(Step { waited, fired })
    }

    /// Ends the clock that is due. Of several, one is drawn by the weights of their transitions.
    fn expire(&mut self, waited: f64, chance: &mut impl Chance) -> Option<usize> {
        let due = || self.clocks.0.iter().enumerate().filter(|(_, clock)| clock.is_due(waited));
        let mut seat = 0;
        if due().nth(1).is_some() {
            let owners = due().filter_map(|it| self.wiring.net.transitions().get(it.1.transition));
            seat = Races::once(&owners.map(|it| it.weight).collect::<Vec<_>>(), chance.uniform())?;
        }
        let (position, _) = due().nth(seat)?;
        self.clocks.expire(position)
    }

    #[inline(always)]
    fn follow(&mut self, review: &Review, chance: &mut impl Chance) -> Result<(), Halt> {
        let (marking, cells) = (self.marking.as_mut_slice(), self.cells.as_mut_slice());
        for &(place, change) in &review.changes {
            let tokens = marking.get_mut(place).ok_or(Halt::Overflow(place))?;
            *tokens = changed(*tokens, change).ok_or(Halt::Overflow(place))?;
        }
        for it in &review.factors {
            if let (Some(&tokens), Some(&so_far)) = (marking.get(it.place), cells.get(it.from))
                && let Some(share) = cells.get_mut(it.to)
            {
                *share = so_far * it.at(tokens);
            }
        }
        let net = &self.wiring.net;
        let plain = |index: usize| net.transitions().get(index).ok_or(Halt::NotEnabled(index));
        for task in &review.others {
            match *task {
                Task::Share(index, seat) => {
                    *cells.get_mut(seat).ok_or(Halt::NotEnabled(index))? =
                        plain(index)?.share(marking);
                }
                Task::Wind(index) => {
                    let it = plain(index)?;
                    self.clocks.wind(index, it, it.degree(marking), || it.delay.draw(chance))?;
                }
                Task::Resolve(index, seat) => {
                    let share = seat.and_then(|seat| cells.get_mut(seat));
                    resolve(net, index, marking, share, &mut self.clocks, chance)?;
                }
                Task::Move(index) => net.move_tokens(index, marking)?,
            }
        }
        for &block in &review.blocks {
            self.wiring.races.add_up(block, cells);
        }
        Ok(())
    }
}

/// Brings the share, or else the clocks, of a transition that depends on the marking up to date.
#[cold]
fn resolve(
    net: &Net,
    index: usize,
    marking: &[u32],
    share: Option<&mut f64>,
    clocks: &mut Clocks,
    chance: &mut impl Chance,
) -> Result<(), Halt> {
    let plain = net.resolved(index, marking)?;
    match share {
        Some(share) => *share = plain.share(marking),
        None => clocks.wind(index, &plain, plain.degree(marking), || plain.delay.draw(chance))?,
    }
    Ok(())
}
