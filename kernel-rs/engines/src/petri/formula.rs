//! A number or a condition over a marking, in postfix order. True is 1 and false is 0.

use railkernel_core::petri::{Net, Transition};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Term {
    Number(f64),
    Tokens(usize),
    Deadlock,
    Not,
    Add,
    Subtract,
    Multiply,
    Divide,
    Less,
    AtMost,
    Equal,
    And,
    Or,
}

#[derive(Debug, Clone)]
pub struct Formula(Vec<Term>);

impl Formula {
    /// `None` unless the terms leave exactly one value and name only places of the net.
    pub fn new(terms: Vec<Term>, net: &Net) -> Option<Self> {
        let depth = terms.iter().try_fold(0_usize, |depth, term| match term {
            Term::Tokens(place) if *place >= net.initial().len() => None,
            Term::Number(_) | Term::Tokens(_) | Term::Deadlock => Some(depth + 1),
            Term::Not => (depth > 0).then_some(depth),
            _ => (depth > 1).then(|| depth - 1),
        });
        (depth == Some(1)).then_some(Self(terms))
    }

    /// For each transition, whether firing it can change the value.
    pub fn changed_by(&self, net: &Net) -> Vec<bool> {
        let mut is_read = vec![self.0.contains(&Term::Deadlock); net.initial().len()];
        for term in &self.0 {
            if let Term::Tokens(place) = term {
                is_read[*place] = true;
            }
        }
        let changes = |it: &Transition| {
            it.arcs.iter().any(|arc| arc.takes != arc.gives && is_read[arc.place])
        };
        net.transitions().iter().map(changes).collect()
    }

    #[inline]
    pub fn value(
        &self,
        tokens: impl Fn(usize) -> u32,
        is_dead: impl Fn() -> bool,
        stack: &mut Vec<f64>,
    ) -> f64 {
        stack.clear();
        let mut top = 0.0;
        for &term in &self.0 {
            let leaf = match term {
                Term::Number(number) => number,
                Term::Tokens(place) => f64::from(tokens(place)),
                Term::Deadlock => truth(is_dead()),
                Term::Not => {
                    top = truth(top == 0.0);
                    continue;
                }
                _ => {
                    top = apply(term, stack.pop().unwrap_or(f64::NAN), top);
                    continue;
                }
            };
            stack.push(std::mem::replace(&mut top, leaf));
        }
        top
    }

    /// Roughly how many tokens have to move for a condition to hold. For a number, its value.
    pub fn distance(&self, marking: &[u32], net: &Net) -> f64 {
        // A condition is the pair of its distances from true and from false.
        let mut stack: Vec<(f64, f64)> = Vec::new();
        for &term in &self.0 {
            let mut pop = || stack.pop().unwrap_or_default();
            let next = match term {
                Term::Number(number) => (number, 0.0),
                Term::Tokens(place) => (f64::from(marking[place]), 0.0),
                Term::Deadlock => {
                    let busy = net.transitions().iter().filter(|it| it.degree(marking) > 0).count();
                    (busy as f64, truth(busy == 0))
                }
                Term::Not => {
                    let (to_true, to_false) = pop();
                    (to_false, to_true)
                }
                _ => {
                    let ((b, not_b), (a, not_a)) = (pop(), pop());
                    match term {
                        Term::Less => ((a - b + 1.0).max(0.0), (b - a).max(0.0)),
                        Term::AtMost => ((a - b).max(0.0), (b - a + 1.0).max(0.0)),
                        Term::Equal => ((a - b).abs(), truth(a == b)),
                        Term::And => (a + b, not_a.min(not_b)),
                        Term::Or => (a.min(b), not_a + not_b),
                        _ => (apply(term, a, b), 0.0),
                    }
                }
            };
            stack.push(next);
        }
        stack.pop().unwrap_or_default().0
    }
}

fn truth(holds: bool) -> f64 {
    f64::from(u8::from(holds))
}

#[inline]
fn apply(term: Term, a: f64, b: f64) -> f64 {
    match term {
        Term::Add => a + b,
        Term::Subtract => a - b,
        Term::Multiply => a * b,
        Term::Divide => a / b,
        Term::Less => truth(a < b),
        Term::AtMost => truth(a <= b),
        Term::Equal => truth(a == b),
        Term::And => truth(a != 0.0 && b != 0.0),
        Term::Or => truth(a != 0.0 || b != 0.0),
        Term::Number(_) | Term::Tokens(_) | Term::Deadlock | Term::Not => f64::NAN,
    }
}
