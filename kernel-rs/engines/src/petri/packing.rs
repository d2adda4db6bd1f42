//! Markings packed into words, and the firing rule on that form.
//!
//! A place has a field of 1, 2, 4, 8, 16 or 32 bits. For each byte of narrow fields a table tells
//! which transitions its value allows, so 64 transitions are tested at once. Firing is one
//! subtraction and one addition for each word that changes.

use std::collections::BTreeMap;

use railkernel_core::petri::{Arc, Halt, Net};

const FEW_WORDS: usize = 3;

/// Where the tokens of one place lie in a packed marking.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    bits: u32,
}

impl Field {
    fn most(self) -> u64 {
        (1 << self.bits) - 1
    }
}

/// For each value of one byte, which of 64 transitions it allows.
struct Sieve {
    word: usize,
    shift: u32,
    group: usize,
    allowed: [u64; 256],
}

/// What one firing does to one word.
#[derive(Clone, Copy)]
struct Change {
    word: usize,
    minus: u64,
    plus: u64,
    /// The highest bit of each field. A carry out of one means that the field is too narrow.
    tops: u64,
}

/// A layout of places in words, with the net's firing rule for it.
pub struct Packing {
    pub words: usize,
    fields: Vec<Field>,
    sieves: Vec<Sieve>,
    wide_arcs: Vec<(usize, Arc)>,
    /// Sets of transitions, 64 to a group: all of them, and each priority above 0 downwards.
    all: Vec<u64>,
    ranks: Vec<Vec<u64>>,
    changes: Vec<Vec<Change>>,
    /// For a marking of few words: each transition's change to every one of them.
    full_changes: Vec<Change>,
    /// The net, if some transition of it depends on the marking.
    dependent: Option<Box<Net>>,
}

pub fn bits_for(tokens: u32) -> u32 {
    (u32::BITS - tokens.leading_zeros()).next_power_of_two()
}

/// The members of a set of transitions.
pub fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(group, &bits)| {
        let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |it| group * 64 + it.trailing_zeros() as usize)
    })
}

impl Packing {
    /// The narrowest fields that suffice for the initial marking, and for what any one firing adds.
    pub fn narrowest(net: &Net) -> Vec<u32> {
        let mut bits: Vec<u32> = net.initial().iter().map(|&tokens| bits_for(tokens)).collect();
        for arc in net.transitions().iter().flat_map(|it| &it.arcs) {
            bits[arc.place] = bits[arc.place].max(bits_for(arc.gives.saturating_sub(arc.takes)));
        }
        bits
    }

    /// Widens the fields ahead of need.
    ///
    /// Tokens tend to gather in every place as they do in the fullest. Where that takes no more
    /// than two words, making room for it at once saves packing everything anew, again and again.
    pub fn anticipate(bits: &mut [u32]) {
        let widest = bits.iter().copied().max().unwrap_or(1).min(8);
        if bits.iter().map(|&it| it.max(widest)).sum::<u32>() <= 128 {
            bits.iter_mut().for_each(|it| *it = widest.max(*it));
        }
    }

    pub fn new(net: &Net, bits: &[u32]) -> Self {
        let (fields, words) = lay_out(bits);
        let mut tops = vec![0; words];
        for field in &fields {
            tops[field.word] |= 1 << (field.shift + field.bits - 1);
        }
        let groups = net.transitions().len().div_ceil(64);
        let (mut sieves, mut ranks) = (BTreeMap::new(), BTreeMap::new());
        let (mut all, mut wide_arcs, mut changes) = (vec![0; groups], Vec::new(), Vec::new());
        let mut full_changes = Vec::new();
        for (index, transition) in net.transitions().iter().enumerate() {
            let (group, bit) = (index / 64, 1_u64 << (index % 64));
            all[group] |= bit;
            if transition.priority > 0 {
                ranks.entry(transition.priority).or_insert_with(|| vec![0; groups])[group] |= bit;
            }
            let mut by_word = BTreeMap::new();
            for arc in &transition.arcs {
                let field @ Field { word, shift, .. } = fields[arc.place];
                if arc.reads() && field.bits > 8 {
                    wide_arcs.push((index, *arc));
                } else if arc.reads() {
                    let table = sieves.entry((group, word, shift & !7)).or_insert([u64::MAX; 256]);
                    for (byte, allowed) in table.iter_mut().enumerate() {
                        if !arc.allows((byte as u64 >> (shift & 7) & field.most()) as u32) {
                            *allowed &= !bit;
                        }
                    }
                }
                if arc.takes != arc.gives {
                    let blank = Change { word, minus: 0, plus: 0, tops: tops[word] };
                    let change = by_word.entry(word).or_insert(blank);
                    change.minus |= u64::from(arc.takes.saturating_sub(arc.gives)) << shift;
                    change.plus |= u64::from(arc.gives.saturating_sub(arc.takes)) << shift;
                }
            }
            if words <= FEW_WORDS {
                let blank = |word| Change { word, minus: 0, plus: 0, tops: 0 };
                full_changes.extend((0..words).map(|it| *by_word.get(&it).unwrap_or(&blank(it))));
            }
            changes.push(by_word.into_values().collect());
        }
        let sieve = |((group, word, shift), allowed)| Sieve { word, shift, group, allowed };
        let sieves = sieves.into_iter().map(sieve).collect();
        let ranks = ranks.into_values().rev().collect();
        let depends = net.transitions().iter().any(|it| it.dependence.is_some());
        let dependent = depends.then(|| Box::new(net.clone()));
        Self { words, fields, sieves, wide_arcs, all, ranks, changes, full_changes, dependent }
    }

    pub fn no_transitions(&self) -> Vec<u64> {
        vec![0; self.all.len()]
    }

    #[inline]
    pub fn tokens(&self, state: &[u64], place: usize) -> u32 {
        let field = self.fields[place];
        (state[field.word] >> field.shift & field.most()) as u32
    }

    pub fn unpack(&self, state: &[u64], marking: &mut Vec<u32>) {
        marking.clear();
        marking.extend((0..self.fields.len()).map(|place| self.tokens(state, place)));
    }

    /// Packs a marking. False if a field is too narrow.
    pub fn pack(&self, marking: &[u32], state: &mut [u64]) -> bool {
        state.fill(0);
        self.fields.iter().zip(marking).all(|(field, &tokens)| {
            state[field.word] |= u64::from(tokens) << field.shift;
            u64::from(tokens) <= field.most()
        })
    }

    /// Whether some transition depends on the marking, so that the tables do not suffice.
    pub fn is_dependent(&self) -> bool {
        self.dependent.is_some()
    }

    /// Fills in the enabled transitions, and tells whether they are immediate.
    ///
    /// A transition with a value out of range counts as the only one, so that its firing halts.
    #[inline]
    pub fn enabled(&self, state: &[u64], set: &mut [u64]) -> bool {
        match &self.dependent {
            Some(net) => self.enabled_unpacked(net, state, set),
            None => self.enabled_by_tables(state, set),
        }
    }

    #[cold]
    fn enabled_unpacked(&self, net: &Net, state: &[u64], set: &mut [u64]) -> bool {
        let mut marking = Vec::new();
        self.unpack(state, &mut marking);
        let enabled = net.enabled(&marking).unwrap_or_else(|halt| {
            let (Halt::OutOfRange(index)
            | Halt::NotEnabled(index)
            | Halt::Clocks(index)
            | Halt::Overflow(index)) = halt;
            vec![index]
        });
        set.fill(0);
        enabled.iter().for_each(|index| set[index / 64] |= 1 << (index % 64));
        enabled.first().is_some_and(|&index| net.transitions()[index].priority > 0)
    }

    /// `enabled`, for a net in which nothing depends on the marking.
    #[inline]
    pub fn enabled_by_tables(&self, state: &[u64], set: &mut [u64]) -> bool {
        let mut sieves = self.sieves.iter().peekable();
        for (group, (set, &all)) in set.iter_mut().zip(&self.all).enumerate() {
            let mut left = all;
            while let Some(sieve) = sieves.next_if(|sieve| sieve.group == group) {
                left &= sieve.allowed[usize::from((state[sieve.word] >> sieve.shift) as u8)];
            }
            *set = left;
        }
        for (index, arc) in &self.wide_arcs {
            let is_barred = !arc.allows(self.tokens(state, arc.place));
            set[index / 64] &= !(u64::from(is_barred) << (index % 64));
        }
        let highest =
            self.ranks.iter().find(|rank| rank.iter().zip(&*set).any(|(a, b)| a & b != 0));
        if let Some(rank) = highest {
            set.iter_mut().zip(rank).for_each(|(set, rank)| *set &= rank);
        }
        highest.is_some()
    }

    /// Fires an enabled transition in place. False if a field is too narrow for the result.
    #[inline(always)]
    pub fn fire(&self, transition: usize, state: &mut [u64]) -> bool {
        match &self.dependent {
            Some(net) => self.fire_unpacked(net, transition, state),
            None => self.fire_by_tables(transition, state),
        }
    }

    #[cold]
    fn fire_unpacked(&self, net: &Net, transition: usize, state: &mut [u64]) -> bool {
        let mut marking = Vec::new();
        self.unpack(state, &mut marking);
        net.move_tokens(transition, &mut marking).is_ok() && self.pack(&marking, state)
    }

    /// `fire`, for a net in which nothing depends on the marking.
    #[inline(always)]
    pub fn fire_by_tables(&self, transition: usize, state: &mut [u64]) -> bool {
        let mut carries = 0;
        let mut apply = |word: &mut u64, &Change { minus, plus, tops, .. }: &Change| {
            let less = *word - minus;
            *word = less.wrapping_add(plus);
            carries |= (less & plus | (less | plus) & !*word) & tops;
        };
        if state.len() <= FEW_WORDS {
            let changes = &self.full_changes[transition * state.len()..][..state.len()];
            state.iter_mut().zip(changes).for_each(|(word, change)| apply(word, change));
        } else {
            self.changes[transition].iter().for_each(|it| apply(&mut state[it.word], it));
        }
        carries == 0
    }

    /// The most tokens that each place has in any of the states.
    pub fn bounds(&self, states: &[u64]) -> Vec<u32> {
        let mut seen = vec![[false; 256]; self.words * 8];
        for state in states.chunks_exact(self.words) {
            for (word, seen) in state.iter().zip(seen.chunks_exact_mut(8)) {
                for (byte, seen) in word.to_le_bytes().into_iter().zip(seen) {
                    seen[usize::from(byte)] = true;
                }
            }
        }
        let bound = |(place, field): (usize, &Field)| {
            if field.bits > 8 {
                return states.chunks_exact(self.words).map(|it| self.tokens(it, place)).max();
            }
            let seen = &seen[field.word * 8 + field.shift as usize / 8];
            let bytes = (0..256_u64).filter(|&byte| seen[byte as usize]);
            bytes.map(|byte| (byte >> (field.shift & 7) & field.most()) as u32).max()
        };
        self.fields.iter().enumerate().map(|it| bound(it).unwrap_or(0)).collect()
    }
}

/// The fields and the number of words. With the widest first, none straddles a byte or a word.
fn lay_out(bits: &[u32]) -> (Vec<Field>, usize) {
    let mut places: Vec<usize> = (0..bits.len()).collect();
    places.sort_by_key(|&place| std::cmp::Reverse(bits[place]));
    let mut fields = vec![Field { word: 0, shift: 0, bits: 0 }; bits.len()];
    let mut used = 0;
    for place in places {
        fields[place] = Field { word: used / 64, shift: (used % 64) as u32, bits: bits[place] };
        used += bits[place] as usize;
    }
    (fields, used.div_ceil(64).max(1))
}
