//! Numbers and conditions over a marking. It mirrors `value` in `reference/petri/dependence.py`.

/// One step of an expression in postfix order. True is 1 and false is 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Term {
    Number(f64),
    Tokens(usize),
    Deadlock,
    Not,
    Floor,
    /// Of three values, the second unless the first is 0, and otherwise the third.
    If,
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    Less,
    AtMost,
    Equal,
    And,
    Or,
}

impl Term {
    /// The number of values that it takes from the stack.
    pub fn operands(self) -> usize {
        match self {
            Self::Number(_) | Self::Tokens(_) | Self::Deadlock => 0,
            Self::Not | Self::Floor => 1,
            Self::If => 3,
            _ => 2,
        }
    }

    /// The result of an operation on two values. NaN for any other term.
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let truth = |holds: bool| f64::from(u8::from(holds));
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => truth(a < b),
            Self::AtMost => truth(a <= b),
            Self::Equal => truth(a == b),
            Self::And => truth(a != 0.0 && b != 0.0),
            Self::Or => truth(a != 0.0 || b != 0.0),
            _ => f64::NAN,
        }
    }
}

/// Whether the terms leave exactly one value, and name only places below `places`.
pub fn is_well_formed(terms: &[Term], places: usize) -> bool {
    let depth = terms.iter().try_fold(0_usize, |depth, term| match term {
        Term::Tokens(place) if *place >= places => None,
        _ => depth.checked_sub(term.operands())?.checked_add(1),
    });
    depth == Some(1)
}

/// The value of an expression in a marking, or NaN if it needs a quotient by 0.
pub(super) fn value(terms: &[Term], marking: &[u32]) -> f64 {
    let mut stack: Vec<f64> = Vec::with_capacity(terms.len());
    for &term in terms {
        let first = stack.len().saturating_sub(term.operands());
        let result = match (term, stack.get(first..).unwrap_or_default()) {
            (Term::Number(number), _) => number,
            (Term::Tokens(place), _) => marking.get(place).map_or(f64::NAN, |&it| f64::from(it)),
            (_, &[a, ..]) if a.is_nan() => a,
            (Term::Not, &[a]) => Term::Equal.apply(a, 0.0),
            (Term::Floor, &[a]) => a.floor(),
            (Term::If, &[0.0, _, b]) => b,
            (Term::If, &[_, a, _]) => a,
            (Term::And, &[0.0, _]) => 0.0,
            (Term::Or, &[a, _]) if a != 0.0 => 1.0,
            (Term::Divide, &[_, 0.0]) => f64::NAN,
            (_, &[a, b]) if !b.is_nan() => term.apply(a, b),
            _ => f64::NAN,
        };
        stack.truncate(first);
        stack.push(result);
    }
    stack.pop().unwrap_or(f64::NAN)
}
