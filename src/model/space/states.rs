//! Lists and sets of packed states.

/// States of one length, end to end.
#[derive(Clone)]
pub(super) struct States {
    width: usize,
    length: usize,
    words: Vec<u64>,
}

impl States {
    pub(super) fn new(width: usize) -> States {
        States { width, length: 0, words: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.length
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
        self.length += 1;
        // For a word or two, this beats a call to memcpy.
        for &word in state {
            self.words.push(word);
        }
        &mut self.words[start..]
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
        self.words.truncate(length * self.width);
    }
}

/// Distinct states, numbered as they arrive.
///
/// Looking states up is most of the cost of building. A general hash table takes two cache misses for that and
/// cannot be asked to fetch ahead; this one takes one miss, and grows in one sweep.
pub(super) struct StateSet {
    pub list: States,
    /// Linear probing, from a place that rises with the hash. At least a third is empty.
    table: Vec<Entry>,
}

/// A state's hash in the high half, and one more than its number in the low half.
type Entry = u64;

const EMPTY: Entry = 0;

impl StateSet {
    pub(super) fn new(width: usize) -> StateSet {
        StateSet { list: States::new(width), table: vec![EMPTY; 16] }
    }

    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.list.bytes() + size_of_val(self.table.as_slice())
    }

    /// The number of `state`, which is added if it is new.
    #[inline]
    pub(super) fn insert(&mut self, state: &[u64]) -> u32 {
        let hash = hash(state);
        self.search(hash, state).unwrap_or_else(|vacant| {
            self.list.push(state);
            self.table[vacant] = u64::from(hash) << 32 | self.len() as u64;
            if 3 * self.len() > 2 * self.table.len() {
                self.grow();
            }
            self.len() as u32 - 1
        })
    }

    pub(super) fn find(&self, state: &[u64]) -> Option<u32> {
        self.search(hash(state), state).ok()
    }

    /// Reads the places where these states will be looked up, so that the cache misses overlap.
    pub(super) fn prefetch(&self, states: &States) {
        std::hint::black_box(states.iter().fold(0, |all, state| all ^ self.table[self.home(hash(state))]));
    }

    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.table.len() as u64) >> 32) as usize
    }

    /// The number of a state, or else the empty place where it belongs.
    #[inline]
    fn search(&self, hash: u32, state: &[u64]) -> Result<u32, usize> {
        let mut place = self.home(hash);
        while self.table[place] != EMPTY {
            let (found, number) = ((self.table[place] >> 32) as u32, self.table[place] as u32 - 1);
            if found == hash && same(self.list.get(number as usize), state) {
                return Ok(number);
            }
            place = (place + 1) & (self.table.len() - 1);
        }
        Err(place)
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![EMPTY; 2 * self.table.len()];
        for entry in std::mem::replace(&mut self.table, larger).into_iter().filter(|&entry| entry != EMPTY) {
            let mut place = self.home((entry >> 32) as u32);
            while self.table[place] != EMPTY {
                place = (place + 1) & (self.table.len() - 1);
            }
            self.table[place] = entry;
        }
    }
}

/// Equality of two states of one length, without a call to memcmp.
fn same(a: &[u64], b: &[u64]) -> bool {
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
