//! What the ensemble needs to know of each marking that it meets, worked out once.

use hashbrown::HashMap;
use railkernel_core::petri::Net;

use super::cells::mix;
use crate::petri::Stop;
use crate::petri::formula::Formula;
use crate::petri::guide::Guide;
use crate::petri::simulation::Measure;

const MAX_BYTES: usize = 1 << 28;
/// How much a firing must lower the cost to the event to count as a way into it.
const LEAST_GAIN: f64 = 0.5;

/// One marking, with all that follows from it alone.
pub struct Node {
    pub marking: Vec<u32>,
    pub level: i32,
    pub depth: i32,
    /// A hash of the marking, which does not depend on when it was met.
    pub key: u64,
    pub value: f64,
    pub is_vanishing: bool,
    /// The enabled immediate or exponential transitions, each with its part of `total`.
    pub race: Vec<(usize, f64)>,
    pub total: f64,
    /// The degree of each transition that has clocks.
    pub degrees: Vec<(usize, u32)>,
    /// The transitions with clocks whose firing here would bring the event nearer.
    pub ways: Vec<usize>,
    successors: Vec<(usize, usize)>,
}

/// The markings that have been met, by number.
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

    pub fn number(&mut self, marking: &[u32]) -> Result<usize, Stop> {
        if let Some(&number) = self.numbers.get(marking) {
            return Ok(number);
        }
        let node = self.describe(marking)?;
        self.bytes += 200 + 8 * marking.len() + 32 * (node.race.len() + node.degrees.len());
        self.numbers.insert(marking.to_vec(), self.nodes.len());
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    pub fn after(&mut self, from: usize, transition: usize) -> Result<usize, Stop> {
        let known = &self.nodes[from].successors;
        let at = match known.binary_search_by_key(&transition, |it| it.0) {
            Ok(at) => return Ok(known[at].1),
            Err(at) => at,
        };
        let mut marking = self.nodes[from].marking.clone();
        self.net.move_tokens(transition, &mut marking)?;
        let number = self.number(&marking)?;
        self.nodes[from].successors.insert(at, (transition, number));
        Ok(number)
    }

    /// Forgets all but these markings if memory is full, and numbers them anew.
    pub fn tidy<'b>(&mut self, in_use: impl Iterator<Item = &'b mut usize>) -> Result<(), Stop> {
        if self.bytes > MAX_BYTES {
            let old = std::mem::replace(self, Self::new(self.net, self.measure, self.guide));
            for number in in_use {
                *number = self.number(&old.nodes[*number].marking)?;
            }
        }
        Ok(())
    }

    fn describe(&self, marking: &[u32]) -> Result<Node, Stop> {
        let (net, enabled) = (self.net, self.net.enabled(marking)?);
        let (mut shares, mut degrees, mut ways) = (Vec::new(), Vec::new(), Vec::new());
        for &index in &enabled {
            if !net.transitions()[index].delay.has_clock() {
                shares.push((index, net.resolved(index, marking)?.share(marking)));
            } else if self.is_way(index, marking) {
                ways.push(index);
            }
        }
        for (index, _) in net.transitions().iter().enumerate().filter(|it| it.1.delay.has_clock()) {
            degrees.push((index, net.resolved(index, marking)?.degree(marking)));
        }
        let total: f64 = shares.iter().map(|it| it.1).sum();
        let value =
            |it: &Formula| it.value(|at| marking[at], || enabled.is_empty(), &mut Vec::new());
        Ok(Node {
            marking: marking.to_vec(),
            level: self.guide.level(marking, net),
            depth: self.guide.depth(marking),
            key: marking.iter().fold(0, |key, &tokens| mix(key, tokens.into())),
            value: self.measure.formula().map_or(0.0, value),
            is_vanishing: enabled.first().is_some_and(|&it| net.transitions()[it].priority > 0),
            race: shares.into_iter().map(|(it, share)| (it, share / total)).collect(),
            total,
            degrees,
            ways,
            successors: Vec::new(),
        })
    }

    /// Whether firing a transition in this marking is the event, or brings it nearer.
    fn is_way(&self, transition: usize, marking: &[u32]) -> bool {
        let (mut after, cost) = (marking.to_vec(), |it: &[u32]| self.guide.cost(it, self.net));
        self.measure.amount(transition) != 0.0
            || self.net.move_tokens(transition, &mut after).is_ok()
                && cost(&after) < cost(marking) - LEAST_GAIN
    }
}
