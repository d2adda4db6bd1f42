//! A set of packed markings, numbered in the order in which they came.
//!
//! A general hash set would hide its slots. With them in reach, the lookups of a whole batch can
//! wait for memory together, and that wait is most of the cost of a large state space.

/// A set of packed markings, each with a number.
pub struct Store {
    pub words: usize,
    pub states: Vec<u64>,
    count: usize,
    /// The table: 0 where empty, else a state's number plus 1 in the low bits, below its hash.
    slots: Vec<u32>,
}

/// The hash of a packed marking.
#[inline(always)]
pub fn hash(state: &[u64]) -> u64 {
    state.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
    })
}

impl Store {
    /// A store of states that all differ.
    pub fn new(words: usize, states: Vec<u64>) -> Self {
        let mut store = Self { words, count: states.len() / words, states, slots: Vec::new() };
        store.reserve(1);
        store
    }

    pub fn len(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn state(&self, number: usize) -> &[u64] {
        &self.states[number * self.words..][..self.words]
    }

    /// The first slot to try, and the bits of the hash that a slot keeps.
    #[inline(always)]
    fn home(&self, hash: u64) -> (usize, u32) {
        let mask = self.slots.len() - 1;
        ((hash >> 32) as usize & mask, hash as u32 & !(mask as u32))
    }

    /// Brings the slots of these hashes into the cache.
    #[inline(always)]
    pub fn warm(&self, hashes: &[u64]) {
        std::hint::black_box(
            hashes.iter().fold(0, |all, &hash| all ^ self.slots[self.home(hash).0]),
        );
    }

    /// Brings the states that those slots name into the cache, where the hashes seem to match.
    #[inline(always)]
    pub fn warm_states(&self, hashes: &[u64], words: usize) {
        let first_word = |&hash: &u64| {
            let (at, tag) = self.home(hash);
            let number = ((self.slots[at] ^ tag) as usize).wrapping_sub(1);
            self.states[number.min(self.count - 1) * words]
        };
        std::hint::black_box(hashes.iter().map(first_word).fold(0, |all, word| all ^ word));
    }

    /// The state's number, or else the free slot for it.
    #[inline(always)]
    fn probe(&self, state: &[u64], hash: u64) -> Result<usize, usize> {
        let (mask, (mut at, tag)) = (self.slots.len() - 1, self.home(hash));
        while self.slots[at] != 0 {
            let number = ((self.slots[at] ^ tag) as usize).wrapping_sub(1);
            if number < mask {
                let known = &self.states[number * state.len()..][..state.len()];
                if known.iter().zip(state).fold(0, |differ, (a, b)| differ | a ^ b) == 0 {
                    return Ok(number);
                }
            }
            at = (at + 1) & mask;
        }
        Err(at)
    }

    #[inline]
    pub fn find(&self, state: &[u64]) -> Option<usize> {
        self.probe(state, hash(state)).ok()
    }

    /// The state's number, and whether it is new. Room must have been reserved.
    #[inline(always)]
    pub fn add(&mut self, state: &[u64], hash: u64) -> (usize, bool) {
        match self.probe(state, hash) {
            Ok(number) => (number, false),
            Err(at) => {
                self.states.extend_from_slice(state);
                self.count += 1;
                self.slots[at] = self.home(hash).1 | self.count as u32;
                (self.count - 1, true)
            }
        }
    }

    pub fn reserve(&mut self, more: usize) {
        let needed = (self.count + more) * 2 + 1;
        if needed <= self.slots.len() {
            return;
        }
        // The old slots go first, so that both are never held at once.
        self.slots = Vec::new();
        self.slots = vec![0; needed.next_power_of_two().max(1 << 10)];
        let (mask, mut hashes, mut number) = (self.slots.len() - 1, Vec::new(), 0);
        for batch in self.states.chunks(self.words * 256) {
            hashes.clear();
            hashes.extend(batch.chunks_exact(self.words).map(hash));
            self.warm(&hashes);
            for &hash in &hashes {
                let (mut at, tag) = self.home(hash);
                while self.slots[at] != 0 {
                    at = (at + 1) & mask;
                }
                number += 1;
                self.slots[at] = tag | number;
            }
        }
    }
}
