//! How a valuation is packed into machine words.

use dashu_base::BitTest;
use dashu_int::IBig;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// An integer as evaluation holds it: itself if it is below [`FIRST_LARGE`], else a place in [`Integers`].
pub(super) type Code = i64;

pub(super) const FIRST_LARGE: Code = 1 << 62;

/// The integers that are too large to be their own code.
#[derive(Default)]
pub(super) struct Integers {
    large: IndexSet<IBig, FxBuildHasher>,
    pub bytes: usize,
}

impl Integers {
    pub(super) fn encode(&mut self, integer: IBig) -> Code {
        small(&integer).unwrap_or_else(|| {
            let bytes = 48 + integer.bit_len() / 8;
            let (index, is_new) = self.large.insert_full(integer);
            self.bytes += if is_new { bytes } else { 0 };
            FIRST_LARGE + index as Code
        })
    }

    pub(super) fn decode(&self, code: Code) -> IBig {
        if code < FIRST_LARGE { code.into() } else { self.large[(code - FIRST_LARGE) as usize].clone() }
    }
}

/// The code of an integer that is its own code.
pub(super) fn small(integer: &IBig) -> Option<Code> {
    Code::try_from(integer).ok().filter(|&code| code < FIRST_LARGE)
}

/// A variable and the values that it may take.
#[derive(Clone)]
pub(super) struct Field {
    pub name: String,
    pub boolean: bool,
    /// Not empty. An unbounded integer has none.
    pub range: Option<(IBig, IBig)>,
}

/// Where a variable lies in a state.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub word: usize,
    pub shift: u32,
    /// The variable's bits, before the shift.
    pub mask: u64,
    pub low: Code,
    pub high: Code,
}

impl Place {
    /// A variable with a huge range, or none, takes a whole word for its code.
    const WIDE: Place = Place { word: 0, shift: 0, mask: u64::MAX, low: 0, high: 0 };

    fn new(field: &Field) -> Place {
        let narrow = field.range.as_ref().and_then(|(low, high)| {
            let mask = (small(&(high - low))? as u64 + 1).next_power_of_two() - 1;
            Some(Place { word: 0, shift: 0, mask, low: small(low)?, high: small(high)? })
        });
        narrow.unwrap_or(Place::WIDE)
    }

    pub(super) fn is_wide(&self) -> bool {
        self.mask == u64::MAX
    }

    pub(super) fn bits(&self) -> u32 {
        self.mask.count_ones()
    }

    pub(super) fn read(&self, state: &[u64]) -> Code {
        (state[self.word] >> self.shift & self.mask) as Code + self.low
    }
}

/// Within a word, earlier variables take the higher bits, as they do in a state's name.
pub(super) struct Layout {
    pub fields: Vec<Field>,
    pub places: Vec<Place>,
    /// The length of a state, which is at least 1.
    pub words: usize,
    pub integers: Integers,
}

impl Layout {
    pub(super) fn new(fields: Vec<Field>) -> Layout {
        let mut places: Vec<Place> = fields.iter().map(Place::new).collect();
        let mut used = vec![0];
        for place in &mut places {
            let taken = used[used.len() - 1];
            if taken == u64::BITS || taken + place.bits() > u64::BITS {
                used.push(0);
            }
            place.word = used.len() - 1;
            used[place.word] += place.bits();
        }
        for place in &mut places {
            used[place.word] -= place.bits();
            place.shift = used[place.word] % u64::BITS;
        }
        Layout { fields, places, words: used.len(), integers: Integers::default() }
    }

    pub(super) fn unpack(&self, state: &[u64], values: &mut [Code]) {
        for (value, place) in values.iter_mut().zip(&self.places) {
            *value = place.read(state);
        }
    }

    /// Sets a variable, unless the value is outside its range.
    #[must_use]
    #[inline]
    pub(super) fn store(&self, state: &mut [u64], slot: usize, code: Code) -> bool {
        let place = &self.places[slot];
        let fits = if place.is_wide() { self.admits(slot, code) } else { place.low <= code && code <= place.high };
        if fits {
            let word = &mut state[place.word];
            *word = *word & !(place.mask << place.shift) | ((code - place.low) as u64) << place.shift;
        }
        fits
    }

    #[cold]
    fn admits(&self, slot: usize, code: Code) -> bool {
        let range = self.fields[slot].range.as_ref();
        range.is_none_or(|(low, high)| (low..=high).contains(&&self.integers.decode(code)))
    }

    /// Why `store` refused: `len to 4, outside its range 0..3`.
    pub(super) fn out_of_range(&self, slot: usize, code: Code) -> String {
        let Field { name, range, .. } = &self.fields[slot];
        let range = range.as_ref().map(|(low, high)| format!(" {low}..{high}")).unwrap_or_default();
        format!("`{name}` to {}, outside its range{range}", self.integers.decode(code))
    }

    /// A state as people read it: `(tried=3, open=false)`.
    pub(super) fn describe(&self, state: &[u64]) -> String {
        let part = |(field, place): (&Field, &Place)| match place.read(state) {
            code if field.boolean => format!("{}={}", field.name, code == 1),
            code => format!("{}={}", field.name, self.integers.decode(code)),
        };
        format!("({})", self.fields.iter().zip(&self.places).map(part).collect::<Vec<_>>().join(", "))
    }
}
