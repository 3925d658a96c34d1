//! Small chains, and their fragments in a certificate.

use bisimcert::Rational;
use bisimcert::kernel::certificate::{
    Bytes, Definition, Domain, Fragment, Integer, Number, Source, Transition, Variable,
};

use super::forge::{intern, ratio};

/// A state of a [`Chain`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// Ascending indices of observed labels.
    pub labels: Vec<u32>,
    /// Ascending by target; empty if the state has no row.
    pub row: Vec<(usize, Rational)>,
}

/// A chain, or a fragment of one, whose states are named by their index.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Chain {
    /// The states.
    pub states: Vec<State>,
}

impl Chain {
    /// Reads one state a string: its labels as letters, `|`, and its row, as in `"ab | 0:1/3 2:2/3"`.
    pub fn parse(states: &[&str]) -> Chain {
        let transition = |text: &str| {
            let (target, probability) = text.split_once(':').unwrap();
            (target.parse().unwrap(), ratio(probability))
        };
        let state = |text: &&str| {
            let (labels, row) = text.split_once('|').unwrap();
            State {
                labels: labels.trim().bytes().map(|letter| u32::from(letter - b'a')).collect(),
                row: row.split_whitespace().map(transition).collect(),
            }
        };
        Chain { states: states.iter().map(state).collect() }
    }

    /// The fragment that holds all of this chain, in a certificate that observes so many labels.
    pub fn fragment(&self, observed: usize) -> Fragment {
        let mut label_sets: Vec<_> = self.states.iter().map(|state| state.labels.clone()).collect();
        label_sets.sort();
        label_sets.dedup();
        let mut probabilities = Vec::new();
        let transition = |(target, probability): &(usize, Rational)| Transition {
            target: *target as u32,
            probability: intern(&mut probabilities, Number::from(probability)),
        };
        let transitions = self.states.iter().flat_map(|state| &state.row).map(transition).collect();
        let definitions = vec![Definition { declared: true, expression: "".into() }; observed];
        Fragment {
            source: Source { definitions, ..Source::default() },
            variables: vec![counter("state", 0, 16)],
            names: Bytes((0..self.states.len() as u16).flat_map(u16::to_be_bytes).collect()),
            labels: self.states.iter().map(|state| intern(&mut label_sets, state.labels.clone())).collect(),
            label_sets,
            probabilities,
            row_lengths: self.states.iter().map(|state| state.row.len() as u32).collect(),
            transitions,
        }
    }
}

/// An integer variable.
pub fn counter(name: &str, low: i64, bits: u32) -> Variable {
    Variable { name: name.into(), domain: Domain::Integer { low: Integer(low.into()), bits } }
}
