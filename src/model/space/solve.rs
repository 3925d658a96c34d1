//! Finds the valuations that pass a test, without trying them all.
//!
//! A box of valuations is halved until interval arithmetic shows that the test holds throughout it, or nowhere.

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::layout::Layout;
use super::states::States;
use crate::error::{Error, Result};
use crate::model::arithmetic::{self, truth};
use crate::model::syntax::{Function, Operator};
use crate::model::term::{Node, Term};
use crate::model::value::Type;

/// How many terms and variables a search may look at.
const MOST_WORK: usize = 100_000_000;

/// An unbounded variable is halved this often before its values are taken to go on for ever.
const MOST_HALVINGS: usize = 2_000;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Bound {
    Below,
    At(RBig),
    Above,
}

/// Where a value lies throughout a box.
#[derive(Clone)]
struct Interval {
    low: Bound,
    high: Bound,
    /// A variable whose range is worth halving, after how often that has been done.
    blame: Option<(usize, usize)>,
}

/// The valuations that pass `test`, or `None` if there are more than `most`.
pub(super) fn solutions(test: &Term, layout: &mut Layout, most: usize) -> Result<Option<States>> {
    let whole = layout.fields.iter().enumerate().map(|(slot, field)| match field.range.clone() {
        Some((low, high)) => Interval::new(Bound::At(low.into()), Bound::At(high.into()), Some((0, slot))),
        None => Interval::new(Bound::Below, Bound::Above, Some((0, slot))),
    });
    let mut boxes: Vec<Vec<Interval>> = vec![whole.collect()];
    let (mut found, mut work, slots) = (States::new(layout.words), 0, Term::slots([test]));
    while let Some(mut ranges) = boxes.pop() {
        work += ranges.len();
        let estimate = estimate(test, &ranges, &mut work);
        // Without blame, evaluation fails somewhere in the box. A single valuation will show how.
        let blame = estimate.blame.or_else(|| slots.iter().filter_map(|&slot| ranges[slot].blame).min());
        let holds = match (estimate.point(), blame) {
            (Some(truth), _) => truth.is_one(),
            (None, None) => test.evaluate(&|slot| ranges[slot].point().map_or(IBig::ZERO, RBig::floor))?.is_one(),
            (None, Some((halvings, slot))) => {
                if work > MOST_WORK || halvings > MOST_HALVINGS && ranges[slot].ends().is_none() {
                    return Err(Error::undecided(
                        test.span.error("the states that satisfy this are too hard to list").to_string(),
                    ));
                }
                let [near, far] = ranges[slot].halves((halvings + 1, slot));
                ranges[slot] = far;
                boxes.push(ranges.clone());
                ranges[slot] = near;
                boxes.push(ranges);
                continue;
            }
        };
        if holds && list(&ranges, layout, most, &mut found).is_none() {
            return Ok(None);
        }
    }
    Ok(Some(found))
}

/// Adds every valuation of a box, unless that would make more than `most`.
fn list(ranges: &[Interval], layout: &mut Layout, most: usize, found: &mut States) -> Option<()> {
    let mut total: usize = 1;
    let mut axes = Vec::with_capacity(ranges.len());
    for range in ranges {
        let (low, high) = range.ends()?;
        let size = usize::try_from(high.floor() - low.floor() + 1).ok()?;
        total = total.checked_mul(size)?;
        axes.push((low.floor(), size));
    }
    found.len().checked_add(total).filter(|&all| all <= most)?;
    let blank = vec![0; layout.words];
    for mut rest in 0..total {
        let state = found.push(&blank);
        for (slot, (low, size)) in axes.iter().enumerate().rev() {
            let code = layout.integers.encode(low + rest % size);
            assert!(layout.store(state, slot, code), "a box lies within the variables' ranges");
            rest /= size;
        }
    }
    Some(())
}

fn estimate(term: &Term, ranges: &[Interval], work: &mut usize) -> Interval {
    *work += 1;
    match &term.node {
        Node::Constant(number) => Interval::exactly(number.clone()),
        Node::Slot(slot) => ranges[*slot].clone(),
        Node::Chain(first, rest) => {
            let mut left = estimate(first, ranges, work);
            for (operator, next) in rest {
                match (operator, left.point().map(RBig::is_one)) {
                    (Operator::And, Some(false)) | (Operator::Or, Some(true)) => break,
                    _ => left = operate(*operator, left, estimate(next, ranges, work), term.ty),
                }
            }
            left
        }
        Node::Cases(cases, otherwise) => {
            let (mut possible, mut blame, mut last) = (Vec::new(), None, &**otherwise);
            for (test, value) in cases {
                let test = estimate(test, ranges, work);
                match test.point().map(RBig::is_one) {
                    Some(false) => continue,
                    Some(true) => {
                        last = value;
                        break;
                    }
                    None => possible.push(estimate(value, ranges, work)),
                }
                blame = either(blame, test.blame);
            }
            possible.into_iter().fold(estimate(last, ranges, work), |a, b| {
                Interval::new(a.low.min(b.low), a.high.max(b.high), either(blame, either(a.blame, b.blame)))
            })
        }
        Node::Call(function, arguments) => {
            call(*function, &arguments.iter().map(|argument| estimate(argument, ranges, work)).collect::<Vec<_>>())
        }
    }
}

fn operate(operator: Operator, a: Interval, b: Interval, ty: Type) -> Interval {
    let blame = either(a.blame, b.blame);
    let unknown = || Interval::new(Bound::Below, Bound::Above, blame);
    let exact = |a: &RBig, b: &RBig| arithmetic::operate(operator, a, b, ty == Type::Int).ok();
    let test = |always: bool, never: bool| Interval::new(Bound::At(truth(always)), Bound::At(truth(!never)), blame);
    let apart = a.high < b.low || b.high < a.low;
    match (operator, a.point(), b.point()) {
        (_, Some(a), Some(b)) => exact(a, b).map_or_else(unknown, Interval::exactly),
        (Operator::And, ..) => Interval::new(a.low.min(b.low), a.high.min(b.high), blame),
        (Operator::Or, ..) => Interval::new(a.low.max(b.low), a.high.max(b.high), blame),
        (Operator::Iff | Operator::Equal, ..) => test(false, apart),
        (Operator::Unequal, ..) => test(apart, false),
        (Operator::Less, ..) => test(a.high < b.low, a.low >= b.high),
        (Operator::AtMost | Operator::Implies, ..) => test(a.high <= b.low, a.low > b.high),
        (Operator::Greater, ..) => test(a.low > b.high, a.high <= b.low),
        (Operator::AtLeast, ..) => test(a.low >= b.high, a.high < b.low),
        (Operator::Add | Operator::Subtract, ..) => {
            let end = |a: &Bound, b: &Bound| Some(Bound::At(exact(a.finite()?, b.finite()?)?));
            let (to_low, to_high) = if operator == Operator::Add { (&b.low, &b.high) } else { (&b.high, &b.low) };
            let (low, high) = (end(&a.low, to_low), end(&a.high, to_high));
            Interval::new(low.unwrap_or(Bound::Below), high.unwrap_or(Bound::Above), blame)
        }
        (Operator::Divide, ..) if b.low <= Bound::At(RBig::ZERO) && Bound::At(RBig::ZERO) <= b.high => unknown(),
        (Operator::Power, ..) if a.low < Bound::At(RBig::ZERO) || b.low < Bound::At(RBig::ZERO) => unknown(),
        // These are monotone in each operand, so the corners hold the extremes.
        (Operator::Multiply | Operator::Divide | Operator::Power, ..) => {
            let corners = a.ends().zip(b.ends()).and_then(|((a, b), (c, d))| {
                let mut corners = [exact(a, c)?, exact(a, d)?, exact(b, c)?, exact(b, d)?];
                corners.sort();
                Some(corners)
            });
            corners.map_or_else(unknown, |[low, _, _, high]| Interval::new(Bound::At(low), Bound::At(high), blame))
        }
    }
}

fn call(function: Function, arguments: &[Interval]) -> Interval {
    let blame = arguments.iter().filter_map(|argument| argument.blame).min();
    let is_monotone = !matches!(function, Function::Mod | Function::Log);
    let end = |pick: fn(&Interval) -> &Bound| {
        let usable =
            |argument: &Interval| if is_monotone { pick(argument).finite() } else { argument.point() }.cloned();
        arithmetic::call(function, &arguments.iter().map(usable).collect::<Option<Vec<_>>>()?).ok().map(Bound::At)
    };
    let (low, high) = (end(|argument| &argument.low), end(|argument| &argument.high));
    Interval::new(low.unwrap_or(Bound::Below), high.unwrap_or(Bound::Above), blame)
}

/// The variable that has been halved less, so that all get their turn.
fn either(a: Option<(usize, usize)>, b: Option<(usize, usize)>) -> Option<(usize, usize)> {
    a.into_iter().chain(b).min()
}

impl Bound {
    fn finite(&self) -> Option<&RBig> {
        if let Bound::At(number) = self { Some(number) } else { None }
    }
}

impl Interval {
    fn new(low: Bound, high: Bound, blame: Option<(usize, usize)>) -> Interval {
        Interval { blame: blame.filter(|_| low != high), low, high }
    }

    fn exactly(number: RBig) -> Interval {
        Interval { low: Bound::At(number.clone()), high: Bound::At(number), blame: None }
    }

    fn ends(&self) -> Option<(&RBig, &RBig)> {
        self.low.finite().zip(self.high.finite())
    }

    fn point(&self) -> Option<&RBig> {
        self.low.finite().filter(|_| self.low == self.high)
    }

    /// Two ranges of integers. If just one of them is finite, it is the first.
    fn halves(&self, blame: (usize, usize)) -> [Interval; 2] {
        let middle = match (self.low.finite(), self.high.finite()) {
            (Some(low), Some(high)) => ((low + high) / RBig::from(2)).floor(),
            (Some(low), None) => low.floor() + low.floor().abs(),
            (None, Some(high)) => high.floor() - high.floor().abs() - 1,
            (None, None) => IBig::NEG_ONE,
        };
        let lower = Interval::new(self.low.clone(), Bound::At(middle.clone().into()), Some(blame));
        let upper = Interval::new(Bound::At((middle + IBig::ONE).into()), self.high.clone(), Some(blame));
        if self.low == Bound::Below { [upper, lower] } else { [lower, upper] }
    }
}
