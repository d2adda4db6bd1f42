//! What an attribute's value is, given its source and the facts. Mirrors `reference/railway/values.py`.

use crate::{Attribute, Fact, Reading, UNKNOWN, Val};

/// A value for each attribute; `None` where nothing is said, which `*` may fill.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row(pub Vec<Option<Val>>);

impl Row {
    pub fn silent(attributes: usize) -> Self {
        Self(vec![None; attributes])
    }

    pub fn get(&self, attribute: Attribute) -> Val {
        self.0[attribute].unwrap_or(UNKNOWN)
    }

    pub fn state(&mut self, readings: &[Reading]) {
        for reading in readings {
            self.0[reading.attribute] = Some(reading.value);
        }
    }

    /// Applies facts to what a source says, and returns the attributes with a contradiction.
    pub fn apply(&mut self, facts: &[&Fact]) -> Vec<Attribute> {
        for value in &mut self.0 {
            *value = value.filter(|&it| it != UNKNOWN);
        }
        let mut attributes: Vec<Attribute> = facts.iter().map(|fact| fact.attribute).collect();
        attributes.sort_unstable();
        attributes.dedup();
        attributes.retain(|&attribute| {
            let own: Vec<&Fact> =
                facts.iter().copied().filter(|it| it.attribute == attribute).collect();
            let (value, is_contested) = settled(self.0[attribute], &own);
            self.0[attribute] = value;
            is_contested
        });
        attributes
    }

    /// States these attributes as unknown, so that `*` skips them, unless a fact gives a value.
    pub fn withhold<'a>(
        &mut self,
        doubted: impl IntoIterator<Item = &'a Attribute>,
        facts: &[&Fact],
    ) {
        for &attribute in doubted {
            if !facts.iter().any(|fact| fact.attribute == attribute && fact.value != UNKNOWN) {
                self.0[attribute] = Some(UNKNOWN);
            }
        }
    }

    pub fn fill_in(&mut self, defaults: &[(Attribute, Val)]) {
        for &(attribute, value) in defaults {
            self.0[attribute].get_or_insert(value);
        }
    }
}

/// One attribute's value after the facts on it, and whether two statements contradict each other.
fn settled(stated: Option<Val>, facts: &[&Fact]) -> (Option<Val>, bool) {
    let has_dated = facts.iter().any(|fact| fact.is_dated);
    let counting = facts.iter().filter(|fact| fact.is_dated == has_dated);
    let (known, unknown): (Vec<&Fact>, Vec<&Fact>) = counting.partition(|it| it.value != UNKNOWN);
    let (mut plain, mut overriding, mut is_contested) = (stated, None, false);
    for fact in known.iter().chain(&unknown) {
        let so_far = if fact.overrides { &mut overriding } else { &mut plain };
        let differs = *so_far.get_or_insert(fact.value) != fact.value;
        is_contested |= differs && (fact.overrides || fact.value != UNKNOWN);
    }
    // "Unknown" on these days does not bring back the value that was overridden.
    let was_overridden = has_dated && facts.iter().any(|fact| fact.overrides && !fact.is_dated);
    let discredited = (was_overridden && !unknown.is_empty()).then_some(UNKNOWN);
    (overriding.or(discredited).or(plain), is_contested)
}
