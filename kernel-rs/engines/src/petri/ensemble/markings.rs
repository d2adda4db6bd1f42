//! What the ensemble needs to know of each marking that it meets, worked out once.

use hashbrown::HashMap;
use railkernel_core::petri::Net;

use crate::petri::Stop;
use crate::petri::guide::Guide;
use crate::petri::simulation::Measure;

const MAX_BYTES: usize = 1 << 28;

pub struct Node {
    pub marking: Vec<u32>,
    pub level: i32,
    /// Brings equal markings together, in an order that does not depend on when they were met.
    pub order: u32,
    pub value: f64,
    pub is_vanishing: bool,
    /// The enabled immediate or exponential transitions, each with its part of `total`.
    pub race: Vec<(usize, f64)>,
    pub total: f64,
    /// The degree of each transition that has clocks.
    pub degrees: Vec<(usize, u32)>,
    successors: Vec<(usize, usize)>,
}

pub struct Markings<'a> {
    net: &'a Net,
    measure: &'a Measure,
    guide: &'a Guide,
    numbers: HashMap<Vec<u32>, usize>,
    bytes: usize,
    pub nodes: Vec<Node>,
}

impl<'a> Markings<'a> {
    pub fn new(net: &'a Net, measure: &'a Measure, guide: &'a Guide) -> Self {
        Self { net, measure, guide, numbers: HashMap::new(), bytes: 0, nodes: Vec::new() }
    }

    pub fn number(&mut self, marking: &[u32]) -> usize {
        if let Some(&number) = self.numbers.get(marking) {
            return number;
        }
        let node = self.describe(marking);
        self.bytes += 200 + 8 * marking.len() + 32 * (node.race.len() + node.degrees.len());
        self.numbers.insert(marking.to_vec(), self.nodes.len());
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn after(&mut self, from: usize, transition: usize) -> Result<usize, Stop> {
        let known = &self.nodes[from].successors;
        let at = match known.binary_search_by_key(&transition, |it| it.0) {
            Ok(at) => return Ok(known[at].1),
            Err(at) => at,
        };
        let mut marking = self.nodes[from].marking.clone();
        self.net.move_tokens(transition, &mut marking)?;
        let number = self.number(&marking);
        self.nodes[from].successors.insert(at, (transition, number));
        Ok(number)
    }

    /// When memory is full, forgets all but these markings, and numbers them anew.
    pub fn tidy<'b>(&mut self, in_use: impl Iterator<Item = &'b mut usize>) {
        if self.bytes > MAX_BYTES {
            let old = std::mem::replace(self, Self::new(self.net, self.measure, self.guide));
            in_use.for_each(|number| *number = self.number(&old.nodes[*number].marking));
        }
    }

    fn describe(&self, marking: &[u32]) -> Node {
        let (all, enabled) = (self.net.transitions(), self.net.enabled(marking));
        let share = |&it: &usize| (it, all[it].share(marking));
        let shares: Vec<_> = enabled.iter().map(share).filter(|it| it.1 > 0.0).collect();
        let total: f64 = shares.iter().map(|it| it.1).sum();
        let with_clocks = all.iter().enumerate().filter(|(_, it)| it.delay.has_clock());
        let mix =
            |hash: u32, &tokens: &u32| (hash.rotate_left(5) ^ tokens).wrapping_mul(0x9e37_79b9);
        Node {
            marking: marking.to_vec(),
            level: self.guide.level(marking, self.net),
            order: marking.iter().fold(0, mix),
            value: match self.measure {
                Measure::Passage(it) | Measure::Average(it) => {
                    it.value(|place| marking[place], || enabled.is_empty(), &mut Vec::new())
                }
                Measure::Firings(_) => 0.0,
            },
            is_vanishing: enabled.first().is_some_and(|&it| all[it].priority > 0),
            race: shares.into_iter().map(|(it, share)| (it, share / total)).collect(),
            total,
            degrees: with_clocks.map(|(index, it)| (index, it.degree(marking))).collect(),
            successors: Vec::new(),
        }
    }
}
