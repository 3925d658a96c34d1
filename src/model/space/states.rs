//! Lists and sets of packed states.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// States of one length, end to end.
#[derive(Clone)]
pub(super) struct States {
    width: usize,
    words: Vec<u64>,
}

impl States {
    pub(super) fn new(width: usize) -> States {
        States { width, words: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.words.len() / self.width
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.words.as_slice())
    }

    pub(super) fn get(&self, index: usize) -> &[u64] {
        &self.words[index * self.width..][..self.width]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[u64]> {
        self.words.chunks_exact(self.width)
    }

    /// Appends a copy of `state`, which the caller may go on to change.
    #[inline]
    pub(super) fn push(&mut self, state: &[u64]) -> &mut [u64] {
        let start = self.words.len();
        // For a word or two, this beats a call to memcpy.
        for &word in state {
            self.words.push(word);
        }
        &mut self.words[start..]
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.words.truncate(length * self.width);
    }
}

/// Distinct states, numbered as they arrive.
pub(super) struct StateSet {
    pub list: States,
    /// Each state's hash and number. With the hash at hand, growing reads no state.
    table: HashTable<(u32, u32)>,
}

impl StateSet {
    pub(super) fn new(width: usize) -> StateSet {
        StateSet { list: States::new(width), table: HashTable::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.table.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.list.bytes() + self.table.allocation_size()
    }

    /// The number of `state`, which is added if it is new.
    #[inline]
    pub(super) fn insert(&mut self, state: &[u64]) -> u32 {
        let (hash, next) = (hash(state), self.len() as u32);
        let is_state = |entry: &(u32, u32)| entry.0 == hash && same(self.list.get(entry.1 as usize), state);
        match self.table.entry(widen(hash), is_state, |entry| widen(entry.0)) {
            Entry::Occupied(entry) => entry.get().1,
            Entry::Vacant(entry) => {
                entry.insert((hash, next));
                self.list.push(state);
                next
            }
        }
    }

    pub(super) fn find(&self, state: &[u64]) -> Option<u32> {
        let hash = hash(state);
        self.table.find(widen(hash), |entry| same(self.list.get(entry.1 as usize), state)).map(|entry| entry.1)
    }
}

/// Equality of two states of one length, without a call to memcmp.
pub(super) fn same(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

const ODD_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

fn hash(state: &[u64]) -> u32 {
    let mix = |hash: u64, word: &u64| {
        let product = u128::from(hash ^ word) * u128::from(ODD_MULTIPLIER);
        (product >> 64) as u64 ^ product as u64
    };
    (state.iter().fold(ODD_MULTIPLIER, mix).wrapping_mul(ODD_MULTIPLIER) >> 32) as u32
}

/// The table looks at both the highest and the lowest bits.
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(ODD_MULTIPLIER)
}
