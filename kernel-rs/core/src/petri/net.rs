//! Which transitions may fire in a marking, and what firing does.

use std::borrow::Cow;

use super::arc::overrules;
use super::{Arc, Delay, Dependence, MAX_TOKENS, Role};
use crate::Error;
use crate::error::require;

/// Why a net cannot go on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    #[error("place {0} would hold too many tokens")]
    Overflow(usize),
    #[error("transition {0} may not fire")]
    NotEnabled(usize),
    #[error("transition {0} would run too many clocks")]
    Clocks(usize),
    #[error("a value of transition {0} is out of range in this marking")]
    OutOfRange(usize),
}

/// A transition: its arcs, its delay, and how it is served.
#[derive(Debug, Clone)]
pub struct Transition {
    /// Its arcs in the order of their places, each place at most once.
    pub arcs: Vec<Arc>,
    pub delay: Delay,
    /// Its priority: 0 for a timed transition, and at least 1 for an immediate one.
    pub priority: u32,
    pub weight: f64,
    pub servers: u32,
    /// Whether its rate counts once for each way to choose one token from every input.
    pub is_mass_action: bool,
    pub keeps_age: bool,
    /// What depends on the marking. `degree` and `share` need it settled by `Net::resolved`.
    pub dependence: Option<Box<Dependence>>,
}

impl Transition {
    /// The places whose tokens have a say in its enabling, its share or its weights.
    pub fn reads(&self) -> impl Iterator<Item = usize> {
        let fixed = self.arcs.iter().filter(|arc| arc.reads()).map(|arc| arc.place);
        fixed.chain(self.dependence.iter().flat_map(|it| it.reads()))
    }

    /// The places whose tokens its firing can change.
    pub fn changes(&self) -> impl Iterator<Item = usize> {
        let varying = self.dependence.iter().flat_map(|it| &it.arcs);
        let moving = varying.filter(|arc| matches!(arc.role, Role::Takes | Role::Gives));
        let fixed = self.arcs.iter().filter(|arc| arc.takes != arc.gives);
        fixed.map(|arc| arc.place).chain(moving.map(|arc| arc.place))
    }

    /// How many firings the arcs allow at once, up to the number of servers. Priority plays no part.
    #[inline]
    pub fn degree(&self, marking: &[u32]) -> u32 {
        let (mut degree, mut has_input) = (self.servers, false);
        for arc in &self.arcs {
            match marking.get(arc.place) {
                Some(&tokens) if arc.allows(tokens) => {
                    if let Some(times) = tokens.checked_div(arc.takes) {
                        (degree, has_input) = (degree.min(times), true);
                    }
                }
                _ => return 0,
            }
        }
        if has_input { degree } else { 1 }
    }

    /// Its share in a race: a weight or a rate. One that runs clocks has none.
    pub fn share(&self, marking: &[u32]) -> f64 {
        let degree = self.degree(marking);
        let inputs = self.arcs.iter().filter(|arc| arc.takes > 0);
        let tokens = inputs.filter_map(|arc| marking.get(arc.place)).map(|&it| f64::from(it));
        match self.delay {
            Delay::Exponential { rate } if self.is_mass_action && degree > 0 => {
                tokens.fold(rate, |share, tokens| share * tokens)
            }
            Delay::Immediate => self.weight * f64::from(degree.min(1)),
            Delay::Exponential { rate } => rate * f64::from(degree),
            _ => 0.0,
        }
    }
}

/// A net that has been checked: its initial marking and its transitions.
#[derive(Debug, Clone)]
pub struct Net {
    initial: Vec<u32>,
    transitions: Vec<Transition>,
}

impl Net {
    pub fn new(initial: Vec<u32>, transitions: Vec<Transition>) -> Result<Self, Error> {
        require(initial.iter().all(|&it| it <= MAX_TOKENS), "a place has too many tokens")?;
        for it in &transitions {
            require(it.arcs.is_sorted_by(|a, b| a.place < b.place), "arcs are out of order")?;
            require(it.arcs.iter().all(|arc| arc.place < initial.len()), "an arc has no place")?;
            require(it.arcs.iter().all(Arc::is_sound), "an arc is too heavy")?;
            require(it.delay.is_sound(), "a delay is out of range")?;
            require(it.weight > 0.0 && it.weight.is_finite(), "a weight is out of range")?;
            require(it.servers > 0, "a transition has no server")?;
            let is_immediate = it.delay == Delay::Immediate;
            require(is_immediate == (it.priority > 0), "only immediate transitions have priority")?;
            let is_sound = it.dependence.as_ref().is_none_or(|own| own.is_sound(it, initial.len()));
            require(is_sound, "an expression is malformed")?;
        }
        Ok(Self { initial, transitions })
    }

    pub fn initial(&self) -> &[u32] {
        &self.initial
    }

    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// The plain transition that this one is in a marking.
    pub fn resolved(&self, index: usize, marking: &[u32]) -> Result<Cow<'_, Transition>, Halt> {
        let transition = self.transitions.get(index).ok_or(Halt::NotEnabled(index))?;
        match &transition.dependence {
            None => Ok(Cow::Borrowed(transition)),
            Some(own) => {
                own.resolve(transition, marking).map(Cow::Owned).ok_or(Halt::OutOfRange(index))
            }
        }
    }

    /// The transitions that may fire: they are allowed, and none of higher priority is.
    pub fn enabled(&self, marking: &[u32]) -> Result<Vec<usize>, Halt> {
        let mut allowed = Vec::new();
        for (index, transition) in self.transitions.iter().enumerate() {
            if self.resolved(index, marking)?.degree(marking) > 0 {
                allowed.push((transition.priority, index));
            }
        }
        let highest = allowed.iter().map(|it| it.0).max().unwrap_or(0);
        Ok(allowed.into_iter().filter(|it| !overrules(highest, it.0)).map(|it| it.1).collect())
    }

    /// Fires a transition, which must be enabled.
    pub fn fire(&self, index: usize, marking: &mut [u32]) -> Result<(), Halt> {
        if !self.enabled(marking)?.contains(&index) {
            return Err(Halt::NotEnabled(index));
        }
        self.move_tokens(index, marking)
    }

    /// Fires a transition for a caller that has already settled priority. A `Halt` changes nothing.
    pub fn move_tokens(&self, index: usize, marking: &mut [u32]) -> Result<(), Halt> {
        let arcs = &self.resolved(index, marking)?.arcs;
        for arc in arcs {
            let tokens = marking.get(arc.place).filter(|&&tokens| arc.allows(tokens));
            arc.after(*tokens.ok_or(Halt::NotEnabled(index))?).ok_or(Halt::Overflow(arc.place))?;
        }
        for arc in arcs {
            if let Some(tokens) = marking.get_mut(arc.place) {
                *tokens = arc.after(*tokens).unwrap_or(*tokens);
            }
        }
        Ok(())
    }
}
