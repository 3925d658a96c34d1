//! Families of models: proving them equivalent, and what the other jobs do with such a certificate.

mod check;

use std::collections::BTreeSet;
use std::path::Path;

use dashu_ratio::RBig;

pub(crate) use self::check::instance;
pub(super) use self::check::{check, implies};
use super::options::{Options, Side};
use super::{Certified, blame_prover, derive, observe, prove};
use crate::error::{Error, ErrorKind, Result};
use crate::event::Event;
use crate::kernel::certificate::{Certificate, Evidence};
use crate::kernel::family::certificate::Families;
use crate::kernel::{FamilyClaim, Level};
use crate::model::program::Domain;
use crate::model::symbolic::Parameter;
use crate::model::{self, Model};
use crate::property::Query;
use crate::prover::family as prover;
use crate::report::Binding;

/// Infinite chains that do not depend on the parameter are compared for so many steps, in turn.
const DEPTHS: [u64; 4] = [16, 256, 8192, 131_072];

/// How many states such a chain may have at one of those depths.
const MOST_STATES: u64 = 2_000_000;

/// Proves that two families of models are bisimilar at every size, with an error that falls as the size grows.
///
/// [`Options::param`] says which constant is the size. If neither model depends on it, the certificate may be
/// one about two chains: a refutation, which shows that the families are not equivalent, or a proof at δ = 0.
///
/// # Errors
///
/// [`Input`](crate::ErrorKind::Input) for a bad model, property or option, and
/// [`Undecided`](crate::ErrorKind::Undecided) with the construct or the inequality that stood in the way.
pub fn family(left: impl AsRef<Path>, right: impl AsRef<Path>, options: &Options) -> Result<Certified> {
    options.validate()?;
    let (paths, deadline) = ([left.as_ref(), right.as_ref()], options.deadline());
    options.tell(Event::Phase("read"));
    let models = observe::open(paths, options)?;
    let parameter = parameter(&models, options)?;
    let name = parameter.as_ref().map(|parameter| &*parameter.name);
    let sides = sides(&models, name, options);
    let queries = observe::family_queries(&models, name, options)?;
    let labels = observe::labels(&models, &queries, options)?;
    let varies = prover::varies(&sides, &labels)?;
    if let Some(name) = name.filter(|_| !varies) {
        options.tell(Event::Warning(&format!("neither model depends on {name}")));
    }
    let growth = parameter.as_ref().filter(|_| varies).map_or_else(Parameter::usual_growth, Parameter::growth);

    options.tell(Event::Phase("search"));
    let stop = || deadline.enforce("a proof was found");
    let with_cover = !queries.is_empty() && !options.assume;
    let found = match Side::BOTH.into_iter().find(|&side| options.side(side).state.is_some()) {
        Some(side) => {
            Err(Error::undecided(format!("a family starts from its initial state, not from --{}-state", side.name())))
        }
        None => prover::prove(&sides, &labels, growth, with_cover, &stop),
    };
    match found {
        Ok(families) => with_bounds(families, &queries, Binding::Bound { notes: Vec::new() }, options),
        Err(why) if why.kind() == ErrorKind::Undecided && !varies => {
            stop()?;
            let options = Options { timeout: deadline.left(), ..options.clone() };
            compare_chains(paths, models.iter().all(is_finite), &labels, options)?.ok_or(why)
        }
        Err(why) => Err(why),
    }
}

/// Each model, with the parameter if that is open in it.
pub(super) fn sides<'a>(models: &'a [Model; 2], name: Option<&'a str>, options: &Options) -> [prover::Side<'a>; 2] {
    Side::BOTH.map(|side| {
        let (model, given) = (&models[side as usize], options.constants_for(side));
        let is_open = |name: &&str| model.constants().contains(name) && given.iter().all(|(other, _)| other != name);
        prover::Side { model, parameter: name.filter(is_open) }
    })
}

/// What `--param` says or, without it, the one constant that has no value.
pub(super) fn parameter(models: &[Model; 2], options: &Options) -> Result<Option<Parameter>> {
    let undefined = Side::BOTH.into_iter().flat_map(|side| {
        let (constants, given) =
            (models[side as usize].program().map(|program| &program.constants), options.constants_for(side));
        let names = constants.into_iter().flatten().filter(|it| it.value.is_none()).map(|it| &*it.name.text);
        names.filter(move |name| given.iter().all(|(other, _)| other != name))
    });
    let undefined = Vec::from_iter(undefined.collect::<BTreeSet<_>>());
    let parameter = match (&options.param, &undefined[..]) {
        (Some(text), _) => Parameter::parse(text)?,
        (None, []) => return Ok(None),
        (None, [name]) => Parameter { name: (*name).to_owned(), growth: None },
        (None, [first, ..]) => {
            return Err(Error::input(format!(
                "the constants {} have no value, and only one can be the size",
                undefined.join(", ")
            ))
            .note(format!("name that one, as in --param '{first}=2^eta', and give the others with --const")));
        }
    };
    let name = &*parameter.name;
    if options.constants.iter().any(|(other, _)| other == name) {
        return Err(Error::input(format!("{name} is the parameter, so --const cannot give it a value")));
    }
    if !undefined.is_empty() && models.iter().all(|model| !model.constants().contains(&name)) {
        return Err(
            Error::input(format!("--param: neither model has a constant {name}")).note(model::suggest(name, undefined))
        );
    }
    Ok(Some(parameter))
}

fn is_finite(model: &Model) -> bool {
    let mut variables = model.program().into_iter().flat_map(|program| &program.variables);
    variables.all(|variable| !matches!(variable.domain, Domain::Unbounded))
}

/// Two chains are equivalent as families exactly if no number of steps needs a positive δ.
fn compare_chains(
    paths: [&Path; 2],
    finite: bool,
    labels: &[model::Observed],
    mut options: Options,
) -> Result<Option<Certified>> {
    // A refutation bounds no property, but it is about the labels that they name.
    options.labels = labels.iter().filter_map(|label| Some((label.name.clone(), label.expression.clone()?))).collect();
    options.observe =
        labels.iter().filter(|label| label.expression.is_none()).map(|label| label.name.clone()).collect();
    let plain = Options { properties: Vec::new(), horizon: None, assume: false, delta: None, ..options.clone() };
    let (depths, max_states) = match finite {
        true => (vec![Level::Infinite], options.max_states),
        false => (DEPTHS.map(Level::Finite).to_vec(), options.max_states.min(MOST_STATES)),
    };
    for steps in depths {
        let least = match prove(paths[0], paths[1], &Options { steps: Some(steps), max_states, ..plain.clone() }) {
            Err(why) if !finite && why.kind() == ErrorKind::Undecided => break,
            least => least?,
        };
        let Some(claim) = least.chains().filter(|claim| claim.bisimilar) else { return Ok(Some(least)) };
        if let Evidence::Bisimilar { least: Some(cuts), .. } = &claim.certificate.hops[0].evidence
            && !claim.delta.is_zero()
        {
            let steps = cuts.iter().map(|cut| Level::Finite(cut.level)).max();
            return prove(paths[0], paths[1], &Options { steps, delta: Some(&claim.delta / RBig::from(2)), ..plain })
                .map(Some);
        }
        if finite && claim.delta.is_zero() {
            let exact = Options { steps: Some(steps), delta: Some(RBig::ZERO), ..options };
            return if exact.properties.is_empty() { Ok(least) } else { prove(paths[0], paths[1], &exact) }.map(Some);
        }
    }
    Ok(None)
}

fn with_bounds(mut families: Families, queries: &[Query], binding: Binding, options: &Options) -> Result<Certified> {
    for query in queries {
        let property = query.resolve(&families.labels)?;
        prover::add_bound(&mut families, &query.name, &property, options.assume);
    }
    Certified::seal(Certificate::Families(families.into()), binding, options).map_err(blame_prover)
}

pub(super) fn bound(claim: &FamilyClaim, binding: &Binding, options: &Options) -> Result<Certified> {
    let queries = derive::boundable(&claim.certificate.labels, claim.ends().map(|family| &family.source), options)?;
    with_bounds((*claim.certificate).clone(), &queries, binding.clone(), options)
}

pub(super) fn compose(first: &FamilyClaim, rest: &[Certified], options: &Options) -> Result<Certified> {
    let mixed = || Error::input("a certificate about families composes only with others about families");
    let rest = rest.iter().map(|part| Ok((*part.families().ok_or_else(mixed)?.certificate).clone()));
    let whole = prover::compose::compose((*first.certificate).clone(), rest.collect::<Result<Vec<_>>>()?)?;
    Certified::seal(Certificate::Families(whole.into()), Binding::Unbound, options)
}
