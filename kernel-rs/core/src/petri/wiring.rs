//! What can be worked out once for all runs of a net: what to look at again after each firing.

use super::arc::Allowed;
use super::race::Races;
use super::{Delay, MAX_TOKENS, Net, Transition};
use crate::Error;
use crate::error::require;

const MAX_DEPENDENCIES: usize = 20_000_000;

/// One arc's factor in a share: 0 if it bars the transition, and otherwise the place's tokens,
/// at least 1 and at most `most`. A share is its rate or weight times the factors of its arcs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Factor {
    pub place: usize,
    /// The cell that it multiplies, and the cell that gets the product.
    pub from: usize,
    pub to: usize,
    allowed: Allowed,
    most: u32,
}

impl Factor {
    #[inline(always)]
    pub fn at(&self, tokens: u32) -> f64 {
        let is_allowed = self.allowed.contains(tokens);
        f64::from(std::hint::select_unpredictable(is_allowed, tokens.max(1).min(self.most), 0))
    }
}

/// What follows from one firing, or from the start.
#[derive(Debug, Default)]
pub(super) struct Review {
    pub changes: Vec<(usize, i32)>,
    pub factors: Vec<Factor>,
    pub others: Vec<Task>,
    pub blocks: Vec<usize>,
}

/// A step of a review that is no product of factors.
#[derive(Debug, Clone, Copy)]
pub(super) enum Task {
    /// Works out a transition's share, and puts it in this cell.
    Share(usize, usize),
    /// Starts and stops a transition's clocks.
    Wind(usize),
    /// Does one of the two for a transition that depends on the marking.
    Resolve(usize, Option<usize>),
    /// Moves the tokens of a transition whose arcs depend on the marking.
    Move(usize),
}

/// A net with its races and reviews, ready to be run.
#[derive(Debug)]
pub struct Wiring {
    pub(super) net: Net,
    pub(super) races: Races,
    /// The race of the exponential transitions, and that of each priority downwards.
    pub(super) timed: usize,
    pub(super) immediate: Vec<usize>,
    /// The races' cells, and after them each transition's rate or weight.
    pub(super) cells: Vec<f64>,
    pub(super) start: Review,
    pub(super) after: Vec<Review>,
}

impl Wiring {
    pub fn new(net: Net) -> Result<Self, Error> {
        let all = || net.transitions().iter().enumerate();
        let mut racers: Vec<_> =
            all().filter(|it| !it.1.delay.has_clock()).map(|it| (it.1.priority, it.0)).collect();
        racers.sort_unstable();
        let (mut races, mut seats) = (Races::default(), vec![None; all().len()]);
        let (mut timed, mut immediate) = (usize::MAX, Vec::new());
        for rivals in racers.chunk_by(|a, b| a.0 == b.0).rev() {
            let members: Vec<usize> = rivals.iter().map(|it| it.1).collect();
            let (race, cells) = races.add(&members);
            match rivals.first() {
                Some((0, _)) => timed = race,
                _ => immediate.push(race),
            }
            for (member, cell) in members.into_iter().zip(cells) {
                seats.get_mut(member).into_iter().for_each(|seat| *seat = Some(cell));
            }
        }
        let (mut cells, mut products) = (vec![0.0; races.cells()], Vec::new());
        let mut readers = vec![Vec::new(); net.initial().len()];
        for ((index, it), &seat) in all().zip(&seats) {
            products.push((seat, seat.and_then(|seat| factors(it, cells.len(), seat))));
            cells.push(if let Delay::Exponential { rate } = it.delay { rate } else { it.weight });
            for place in it.reads() {
                readers.get_mut(place).into_iter().for_each(|readers| readers.push(index));
            }
        }
        let (start, mut after) =
            (review(&net, (0..all().len()).collect(), None, &products, &races), Vec::new());
        let mut count = 0_usize;
        for (index, it) in all() {
            let readers = it.changes().filter_map(|place| readers.get(place)).flatten().copied();
            let affected = readers.chain(it.delay.has_clock().then_some(index)).collect();
            let varies = it.dependence.as_ref().is_some_and(|own| !own.arcs.is_empty());
            let mut next = review(&net, affected, varies.then_some(index), &products, &races);
            let changed = it.arcs.iter().filter(|arc| arc.takes != arc.gives && !varies);
            next.changes = changed.map(|it| (it.place, it.change())).collect();
            count = count.saturating_add(next.factors.len()).saturating_add(next.others.len());
            require(count <= MAX_DEPENDENCIES, "too many transitions depend on each other")?;
            after.push(next);
        }
        Ok(Self { net, races, timed, immediate, cells, start, after })
    }

    pub fn net(&self) -> &Net {
        &self.net
    }
}

/// A transition's cell, if it races, and the factors of its share, if that is a product.
type Product = (Option<usize>, Option<Vec<Factor>>);

/// The review of the affected transitions.
///
/// Factors come before tasks, so where a task still has to move tokens, all shares are tasks.
fn review(
    net: &Net,
    mut affected: Vec<usize>,
    moving: Option<usize>,
    products: &[Product],
    races: &Races,
) -> Review {
    affected.sort_unstable();
    affected.dedup();
    let affected = || affected.iter().filter_map(|&index| Some((index, products.get(index)?)));
    let mut review = Review {
        others: moving.map(Task::Move).into_iter().collect(),
        blocks: races.blocks_over(affected().filter_map(|(_, it)| it.0)),
        ..Review::default()
    };
    for (index, (seat, factors)) in affected() {
        let depends = net.transitions().get(index).is_some_and(|it| it.dependence.is_some());
        match (*seat, factors) {
            _ if depends => review.others.push(Task::Resolve(index, *seat)),
            (_, Some(factors)) if moving.is_none() => review.factors.extend(factors),
            (Some(seat), _) => review.others.push(Task::Share(index, seat)),
            (None, _) => review.others.push(Task::Wind(index)),
        }
    }
    review
}

/// The factors of a share. With several servers it may be a minimum or a quotient, and have none.
fn factors(transition: &Transition, scale: usize, seat: usize) -> Option<Vec<Factor>> {
    let inputs = transition.arcs.iter().map(|arc| u64::from(arc.takes)).sum::<u64>();
    let most = match transition.delay {
        Delay::Immediate => 1,
        _ if transition.is_mass_action => MAX_TOKENS,
        _ if transition.servers == 1 || inputs <= 1 => transition.servers,
        _ => return None,
    };
    let mut factors = Vec::new();
    for arc in transition.arcs.iter().filter(|arc| arc.reads()) {
        factors.push(Factor {
            place: arc.place,
            from: if factors.is_empty() { scale } else { seat },
            to: seat,
            allowed: arc.allowed(),
            most: if arc.takes > 0 { most } else { 1 },
        });
    }
    (!factors.is_empty()).then_some(factors)
}
