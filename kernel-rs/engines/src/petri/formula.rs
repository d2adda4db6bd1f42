//! A number or a condition over a marking, in postfix order. True is 1 and false is 0.

use railkernel_core::petri::{Net, Term, Transition, is_well_formed};

/// The expression of a question, checked against its net.
#[derive(Debug, Clone)]
pub struct Formula(Vec<Term>);

impl Formula {
    /// The formula of these terms, if they leave exactly one value and name only places of the net.
    pub fn new(terms: Vec<Term>, net: &Net) -> Option<Self> {
        is_well_formed(&terms, net.initial().len()).then_some(Self(terms))
    }

    /// For each transition, whether firing it can change the value.
    pub fn changed_by(&self, net: &Net) -> Vec<bool> {
        let mut is_read = vec![self.0.contains(&Term::Deadlock); net.initial().len()];
        for term in &self.0 {
            if let Term::Tokens(place) = term {
                is_read[*place] = true;
            }
        }
        let changes = |it: &Transition| it.changes().any(|place| is_read[place]);
        net.transitions().iter().map(changes).collect()
    }

    /// The value in a marking.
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
                Term::Floor | Term::If => {
                    top = seldom(term, top, stack);
                    continue;
                }
                _ => {
                    top = term.apply(stack.pop().unwrap_or(f64::NAN), top);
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
                Term::Floor => (pop().0.floor(), 0.0),
                Term::If => {
                    let (b, a, (to_true, _)) = (pop(), pop(), pop());
                    if to_true == 0.0 { a } else { b }
                }
                _ => {
                    let ((b, not_b), (a, not_a)) = (pop(), pop());
                    match term {
                        Term::Less => ((a - b + 1.0).max(0.0), (b - a).max(0.0)),
                        Term::AtMost => ((a - b).max(0.0), (b - a + 1.0).max(0.0)),
                        Term::Equal => ((a - b).abs(), truth(a == b)),
                        Term::And => (a + b, not_a.min(not_b)),
                        Term::Or => (a.min(b), not_a + not_b),
                        _ => (term.apply(a, b), 0.0),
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

/// The result of `Floor` or `If`, whose last operand is `top`.
#[cold]
fn seldom(term: Term, top: f64, stack: &mut Vec<f64>) -> f64 {
    if term == Term::Floor {
        return top.floor();
    }
    let (then, condition) = (stack.pop(), stack.pop());
    then.filter(|_| condition != Some(0.0)).unwrap_or(top)
}
