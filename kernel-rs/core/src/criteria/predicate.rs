//! The elementary tests on attribute values. Mirrors `reference/criteria/evaluation.py`.

use std::collections::BTreeSet;

use super::Truth;

/// The value of an attribute. A flag is the number 0 or 1, and a single code is a set of one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    Unknown,
    NotApplicable,
    Number(i64),
    Codes(BTreeSet<String>),
    Words(Vec<String>),
}

impl Value {
    pub(super) fn is_present(&self) -> bool {
        !matches!(self, Self::Unknown | Self::NotApplicable)
    }
}

/// What a partial order settles about one code.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OrderRow {
    pub code: String,
    pub fits: BTreeSet<String>,
    pub exceeds: BTreeSet<String>,
}

/// A test of two values. Those that need only one are given it twice.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Test {
    Applies,
    HasWords,
    Less,
    AtMost,
    Equal,
    Intersects,
    Subset,
    Fits(Vec<OrderRow>),
    Contains,
    HasSuffix,
}

impl Test {
    pub fn on(&self, left: &Value, right: &Value) -> Truth {
        tested(left, right, || match (left, right) {
            (&Value::Number(a), &Value::Number(b)) => self.on_numbers(a, b),
            _ => self.on_others(left, right),
        })
    }

    fn on_numbers(&self, a: i64, b: i64) -> Truth {
        match self {
            Self::Applies => Truth::True,
            Self::Less => (a < b).into(),
            Self::AtMost => (a <= b).into(),
            Self::Equal => (a == b).into(),
            _ => Truth::Unknown,
        }
    }

    fn on_others(&self, left: &Value, right: &Value) -> Truth {
        use Value::{Codes, Words};
        match (self, left, right) {
            (Self::Applies, _, _) => Truth::True,
            (Self::Intersects, Codes(a), Codes(b)) => (!a.is_disjoint(b)).into(),
            (Self::Subset, Codes(a), Codes(b)) => a.is_subset(b).into(),
            (Self::Fits(order), Codes(a), Codes(b)) => fits(order, a, b),
            (Self::HasWords, Words(text), _) => (!text.is_empty()).into(),
            (Self::Contains, Words(text), Words(phrase)) => {
                rests_after(text, phrase, 0).next().is_some().into()
            }
            (Self::HasSuffix, Words(text), Words(phrase)) => {
                rests_after(text, phrase, 1).any(<[String]>::is_empty).into()
            }
            // The type checker never pairs a test with such values.
            _ => Truth::Unknown,
        }
    }
}

/// A test is false on a value that does not apply, and otherwise unknown on an unknown one.
fn tested(left: &Value, right: &Value, outcome: impl FnOnce() -> Truth) -> Truth {
    match (left, right) {
        (Value::NotApplicable, _) | (_, Value::NotApplicable) => Truth::False,
        (Value::Unknown, _) | (_, Value::Unknown) => Truth::Unknown,
        _ => outcome(),
    }
}

fn fits(order: &[OrderRow], code: &BTreeSet<String>, offered: &BTreeSet<String>) -> Truth {
    let rows = || order.iter().filter(|row| code.contains(&row.code));
    Truth::of(
        rows().any(|row| !offered.is_disjoint(&row.fits)),
        rows().any(|row| offered.is_subset(&row.exceeds)),
    )
}

/// What follows each occurrence of `phrase` that starts at word `first` or later.
fn rests_after<'a>(
    text: &'a [String],
    phrase: &'a [String],
    first: usize,
) -> impl Iterator<Item = &'a [String]> {
    (first..text.len()).filter_map(move |start| rest_after(text.get(start..)?, phrase))
}

/// The text may run words of the phrase together, but neither split nor extend one.
fn rest_after<'a>(text: &'a [String], phrase: &[String]) -> Option<&'a [String]> {
    let mut words = text.iter();
    let mut unread = "";
    for wanted in phrase {
        if unread.is_empty() {
            unread = words.next()?;
        }
        unread = unread.strip_prefix(wanted.as_str())?;
    }
    unread.is_empty().then_some(words.as_slice())
}
