//! Facts, typed and filed by what they are about.

use foldhash::HashMap;

use crate::{Attribute, Val};

#[derive(Debug, Clone, PartialEq)]
pub struct Fact {
    pub attribute: Attribute,
    pub value: Val,
    pub overrides: bool,
    /// Whether it is for certain days.
    pub is_dated: bool,
    /// Whether it says something that is not understood.
    pub is_obscure: bool,
    /// Whether it was given as a restriction, and is not just in force for part of a run.
    pub is_restriction: bool,
    pub is_speed: bool,
    pub from_mm: i64,
    pub to_mm: Option<i64>,
    pub direction: i64,
}

/// What is said about one track, route, train or rolling stock.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct About {
    pub facts: Vec<Fact>,
    pub restrictions: Vec<Fact>,
    /// Whether a fact about it cannot be read.
    pub is_blocked: bool,
}

/// The facts about one kind of object.
#[derive(Debug, Default)]
pub struct Facts {
    /// Those with the id `*`.
    pub defaults: Vec<(Attribute, Val)>,
    pub named: HashMap<String, About>,
}

impl Facts {
    pub fn about(&self, id: &str) -> &About {
        static NOTHING: About = About { facts: vec![], restrictions: vec![], is_blocked: false };
        self.named.get(id).unwrap_or(&NOTHING)
    }

    /// The ids about which the two say different things; `None` if that may be any.
    pub(crate) fn differences<'a>(&'a self, other: &'a Self) -> Option<Vec<&'a str>> {
        let ids = self.named.keys().chain(other.named.keys()).map(String::as_str);
        let differing = ids.filter(|id| self.about(id) != other.about(id));
        (self.defaults == other.defaults).then(|| differing.collect())
    }
}
