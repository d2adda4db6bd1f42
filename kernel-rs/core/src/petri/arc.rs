//! The firing rule on one place. Mirrors `reference/petri/firing.py`.
//!
//! `specs/rust_petri.py` proves it equal to the reference, in both the forms that are here.

pub const MAX_TOKENS: u32 = (1 << 31) - 1;

/// All arcs between one transition and one place.
#[derive(Debug, Clone, Copy)]
pub struct Arc {
    pub place: usize,
    pub takes: u32,
    pub gives: u32,
    pub tests: u32,
    /// The inhibitor's weight; above `MAX_TOKENS` where there is none.
    pub below: u32,
}

/// What an arc does with its weight.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Takes,
    Gives,
    Tests,
    Unless,
}

impl Arc {
    pub(super) fn is_sound(&self) -> bool {
        self.takes.max(self.gives).max(self.tests) <= MAX_TOKENS
    }

    #[inline]
    pub fn allows(&self, tokens: u32) -> bool {
        (tokens >= self.takes) & (tokens >= self.tests) & (tokens < self.below)
    }

    /// Whether the place's tokens have a say in enabling.
    pub fn reads(&self) -> bool {
        self.takes > 0 || self.tests > 0 || self.below <= MAX_TOKENS
    }

    /// The tokens after a firing; `None` if they are too few or too many.
    #[inline]
    pub(super) fn after(&self, tokens: u32) -> Option<u32> {
        tokens.checked_sub(self.takes)?.checked_add(self.gives).filter(|&it| it <= MAX_TOKENS)
    }

    /// With another arc beside it. `None` if a weight is then out of range.
    pub(super) fn joined(self, role: Role, weight: u32) -> Option<Self> {
        let more = |tokens: u32| tokens.checked_add(weight).filter(|&it| it <= MAX_TOKENS);
        Some(match role {
            Role::Takes => Self { takes: more(self.takes)?, ..self },
            Role::Gives => Self { gives: more(self.gives)?, ..self },
            Role::Tests => Self { tests: self.tests.max(weight), ..self },
            Role::Unless if weight == 0 => return None,
            Role::Unless => Self { below: self.below.min(weight), ..self },
        })
    }

    /// What `allows` asks, worked out for a run.
    pub(super) fn allowed(&self) -> Allowed {
        let least = self.takes.max(self.tests);
        Allowed { least, span: self.below.saturating_sub(least) }
    }

    /// What `after` adds, worked out for a run.
    pub(super) fn change(&self) -> i32 {
        self.gives.wrapping_sub(self.takes).cast_signed()
    }
}

/// The numbers of tokens that an arc allows.
#[derive(Debug, Clone, Copy)]
pub(super) struct Allowed {
    least: u32,
    span: u32,
}

impl Allowed {
    #[inline(always)]
    pub fn contains(self, tokens: u32) -> bool {
        tokens.wrapping_sub(self.least) < self.span
    }
}

/// The tokens after an arc's change; `None` if they are too few or too many.
#[inline(always)]
pub(super) fn changed(tokens: u32, change: i32) -> Option<u32> {
    // Below 0 it would wrap to above the limit, so one test guards both ends.
    let next = tokens.wrapping_add_signed(change);
    (next <= MAX_TOKENS).then_some(next)
}

/// Whether a transition that is allowed keeps another from firing.
pub(super) fn overrules(priority: u32, other: u32) -> bool {
    priority > other
}
