//! The paper's up-to-n,δ bisimilarity as it is defined: for all sets Q, in both directions.

use bisimcert::Rational;
use bisimcert::kernel::Level;

use super::chain::Chain;

/// A set of states, one bit each.
type Set = usize;

/// A chain of a dozen states at most, with its probabilities as whole multiples of 1/`scale`.
pub struct Bisimilarity<'a> {
    chain: &'a Chain,
    scale: Rational,
    /// Pr(p, Q), for every state and every set.
    mass: Vec<Vec<i64>>,
}

fn whole(value: Rational) -> i64 {
    value.floor().try_into().unwrap()
}

/// For every set, what its members' values add up to under `plus`.
fn for_all_sets<T: Copy + Default>(values: impl Iterator<Item = T>, plus: fn(T, T) -> T) -> Vec<T> {
    let mut table = vec![T::default()];
    for value in values {
        (0..table.len()).for_each(|set| table.push(plus(table[set], value)));
    }
    table
}

impl<'a> Bisimilarity<'a> {
    /// Every state must have a row.
    pub fn of(chain: &'a Chain) -> Self {
        let probabilities = chain.states.iter().flat_map(|state| &state.row).map(|entry| &entry.1);
        let scale = probabilities.fold(Rational::ONE, |scale, p| (&scale * p).denominator() * scale);
        let masses = |p: usize| {
            let units = (0..chain.states.len()).map(|target| whole(chain.states[p].probability(target) * &scale));
            for_all_sets(units, |a, b| a + b)
        };
        Bisimilarity { chain, mass: (0..chain.states.len()).map(masses).collect(), scale }
    }

    /// Whether each of the pairs is up-to-n,δ bisimilar.
    pub fn holds(&self, pairs: &[(usize, usize)], n: Level, delta: &Rational) -> bool {
        // Both sides of each inequality are whole, so δ may be rounded down.
        self.holds_in_units(pairs, n, whole(delta.min(&Rational::ONE) * &self.scale))
    }

    /// The least δ for which that is so, if there is one.
    pub fn least_delta(&self, pairs: &[(usize, usize)], n: Level) -> Option<Rational> {
        let candidates: Vec<_> = (0..=whole(self.scale.clone())).collect();
        let least = candidates.partition_point(|&delta| !self.holds_in_units(pairs, n, delta));
        candidates.get(least).map(|&delta| Rational::from(delta) / &self.scale)
    }

    fn holds_in_units(&self, pairs: &[(usize, usize)], n: Level, delta: i64) -> bool {
        let states = self.chain.states.len();
        let mut related = vec![(1 << states) - 1; states];
        for _ in (0..).take_while(|&level| Level::Finite(level) < n) {
            let next = self.one_step_more(&related, delta);
            if next == related {
                break;
            }
            related = next;
        }
        pairs.iter().all(|&(p, q)| related[p] >> q & 1 == 1)
    }

    /// The relation at n + 1, from that at n.
    fn one_step_more(&self, related: &[Set], delta: i64) -> Vec<Set> {
        let image = for_all_sets(related.iter().copied(), |a, b| a | b);
        let answers =
            |p: usize, q: usize| self.mass[p].iter().zip(&image).all(|(&own, &set)| own <= self.mass[q][set] + delta);
        let states = &self.chain.states;
        let partners = |p: usize| {
            let alike = |&q: &usize| states[p].labels == states[q].labels && answers(p, q) && answers(q, p);
            (0..states.len()).filter(alike).map(|q| 1 << q).sum()
        };
        (0..states.len()).map(partners).collect()
    }
}
