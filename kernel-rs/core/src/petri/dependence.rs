//! Guards, and rates and weights that depend on the marking. It mirrors `dependence.py`.
//!
//! In any one marking such a transition is a plain one, to which the firing rule applies as it is.

use super::expression::{is_well_formed, value};
use super::{Arc, Delay, MAX_TOKENS, Role, Term, Transition};

const SHARES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;
/// An arc that allows nothing, since no place holds fewer than no tokens.
const BAR: Arc = Arc { place: 0, takes: 0, gives: 0, tests: 0, below: 0 };

/// An arc whose weight depends on the marking. The transition's `arcs` must list its place too.
#[derive(Debug, Clone)]
pub struct VaryingArc {
    pub place: usize,
    pub role: Role,
    pub weight: Vec<Term>,
}

/// All of a transition that depends on the marking. An empty expression is one that is not given.
#[derive(Debug, Clone)]
pub struct Dependence {
    pub guard: Vec<Term>,
    /// The rate of an exponential transition, or the weight of an immediate one.
    pub share: Vec<Term>,
    pub arcs: Vec<VaryingArc>,
}

impl Dependence {
    fn expressions(&self) -> impl Iterator<Item = &Vec<Term>> {
        let given = [&self.guard, &self.share].into_iter().filter(|terms| !terms.is_empty());
        given.chain(self.arcs.iter().map(|arc| &arc.weight))
    }

    pub(super) fn is_sound(&self, owner: &Transition, places: usize) -> bool {
        let is_listed =
            |varying: &VaryingArc| owner.arcs.iter().any(|it| it.place == varying.place);
        self.expressions().all(|it| is_well_formed(it, places) && !it.contains(&Term::Deadlock))
            && self.arcs.iter().all(is_listed)
            && (self.share.is_empty() || !owner.delay.has_clock())
    }

    /// The places whose tokens have a say in it.
    pub fn reads(&self) -> impl Iterator<Item = usize> {
        let named = self.expressions().flatten().filter_map(|term| match term {
            Term::Tokens(place) => Some(*place),
            _ => None,
        });
        named.chain(self.arcs.iter().filter(|arc| arc.role != Role::Gives).map(|arc| arc.place))
    }

    /// The plain transition that its owner is in this marking. `None` if a value is out of range.
    ///
    /// Each value is asked for only if all before it allow the transition to fire.
    pub(super) fn resolve(&self, owner: &Transition, marking: &[u32]) -> Option<Transition> {
        let barred = || Some(Transition { arcs: vec![BAR], dependence: None, ..*owner });
        if owner.degree(marking) == 0 {
            return barred();
        }
        let guard = if self.guard.is_empty() { 1.0 } else { value(&self.guard, marking) };
        if guard.is_nan() {
            return None;
        } else if guard == 0.0 {
            return barred();
        }
        let mut plain = Transition { arcs: owner.arcs.clone(), dependence: None, ..*owner };
        for varying in &self.arcs {
            let arc = plain.arcs.iter_mut().find(|arc| arc.place == varying.place)?;
            *arc = arc.joined(varying.role, whole(value(&varying.weight, marking))?)?;
        }
        if self.share.is_empty() || plain.degree(marking) == 0 {
            return Some(plain);
        }
        let share = value(&self.share, marking);
        if share == 0.0 {
            return barred();
        }
        match &mut plain.delay {
            Delay::Exponential { rate } => *rate = share,
            _ => plain.weight = share,
        }
        SHARES.contains(&share).then_some(plain)
    }
}

/// A number of tokens, if the value is one.
#[expect(clippy::cast_possible_truncation, reason = "the value is whole and in range")]
pub(super) fn whole(value: f64) -> Option<u32> {
    ((0.0..=f64::from(MAX_TOKENS)).contains(&value) && value.fract() == 0.0).then_some(value as u32)
}
