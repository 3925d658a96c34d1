//! From a file as written to a [`Program`]: formulas are inlined first, then modules are renamed.

use std::collections::{BTreeMap, BTreeSet};

use super::parse::{Body, File, Module};
use super::system::{self, Action, Behaviour};
use super::{Command, Constant, Domain, Group, Name, Program, Variable};
use crate::error::Result;
use crate::model::syntax::{Expr, Kind};
use crate::model::{BUILT_IN_LABELS, suggest, work};

/// Definitions in which no formula is left.
#[derive(Default)]
pub(super) struct Formulas(BTreeMap<String, Expr>);

impl Formulas {
    fn new(written: Vec<(Name, Expr)>) -> Result<Formulas> {
        let mut formulas = Formulas::default();
        for (name, definition) in in_dependency_order(written, |(name, definition)| (name, Some(definition)))? {
            let inlined = formulas.inline(&definition)?;
            formulas.0.insert(name.text, inlined);
        }
        Ok(formulas)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub(super) fn inline(&self, expr: &Expr) -> Result<Expr> {
        expr.substitute(&mut |leaf| Ok(name_of(leaf).and_then(|name| self.0.get(name)).cloned()))
    }
}

pub(super) fn resolve(mut file: File) -> Result<Program> {
    let mut names: Vec<Name> = file.constants.iter().map(|constant| constant.name.clone()).collect();
    names.extend(file.formulas.iter().map(|(name, _)| name.clone()));
    distinct(&names, "declared")?;
    distinct(file.modules.iter().map(|(name, _)| name), "declared")?;
    distinct(file.labels.iter().map(|(name, _)| name), "declared")?;
    if let Some((name, _)) = file.labels.iter().find(|(name, _)| BUILT_IN_LABELS.contains(&&*name.text)) {
        return Err(name.span.error(format!("the label \"{}\" is built in and cannot be declared", name.text)));
    }

    let formulas = Formulas::new(std::mem::take(&mut file.formulas))?;
    for expr in file.expressions() {
        *expr = formulas.inline(expr)?;
    }
    let modules = rename_modules(file.modules, &formulas)?;

    let locals = modules.iter().flat_map(|(_, module)| &module.variables);
    let variables: Vec<Variable> = file.globals.iter().chain(locals).cloned().collect();
    distinct(names.iter().chain(variables.iter().map(|variable| &variable.name)), "declared")?;
    if let (Some(_), Some(own)) = (&file.initial, variables.iter().find_map(|variable| variable.initial.as_ref())) {
        return Err(own.span.error("a model with an `init` block cannot also give a variable an initial value"));
    }
    check_assignments(&modules, &file.globals)?;

    let mut commands = Vec::new();
    let behaviours = modules.into_iter().map(|(name, module)| (name, behaviour(module, &mut commands))).collect();
    Ok(Program {
        constants: in_dependency_order(file.constants, |Constant { name, value, .. }| (name, value.as_ref()))?,
        variables,
        commands,
        synchronisations: system::compose(file.system, behaviours)?,
        labels: file.labels.into_iter().map(|(name, definition)| (name.text, definition)).collect(),
        initial: file.initial,
        formulas,
    })
}

fn name_of(expr: &Expr) -> Option<&str> {
    if let Kind::Name(name) = &expr.kind { Some(name) } else { None }
}

fn distinct<'a>(names: impl IntoIterator<Item = &'a Name>, verb: &str) -> Result<()> {
    let mut seen = BTreeSet::new();
    match names.into_iter().find(|name| !seen.insert(&name.text)) {
        Some(name) => Err(name.span.error(format!("`{}` is {verb} twice", name.text))),
        None => Ok(()),
    }
}

/// Puts each definition after those that it mentions, without recursion.
fn in_dependency_order<T>(items: Vec<T>, parts: impl Fn(&T) -> (&Name, Option<&Expr>)) -> Result<Vec<T>> {
    let index: BTreeMap<&str, usize> = items.iter().map(|item| &*parts(item).0.text).zip(0..).collect();
    let mentions = |item: &T| -> Vec<usize> {
        parts(item).1.into_iter().flat_map(Expr::parts).filter_map(|part| index.get(name_of(part)?).copied()).collect()
    };
    let mut waiting_for: Vec<Vec<usize>> = items.iter().map(mentions).collect();
    let (mut entered, mut rank) = (vec![false; items.len()], vec![None; items.len()]);
    let mut ranks = 0..;
    for first in 0..items.len() {
        let mut path = vec![first];
        while let Some(&item) = path.last() {
            entered[item] = true;
            match waiting_for[item].pop() {
                Some(next) if !entered[next] => path.push(next),
                Some(next) if rank[next].is_none() => {
                    let name = parts(&items[next]).0;
                    return Err(name.span.error(format!("`{}` is defined in terms of itself", name.text)));
                }
                Some(_) => {}
                None => {
                    rank[item] = rank[item].or_else(|| ranks.next());
                    path.pop();
                }
            }
        }
    }
    let mut ranked: Vec<(Option<usize>, T)> = rank.into_iter().zip(items).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    Ok(ranked.into_iter().map(|(_, item)| item).collect())
}

impl File {
    /// All but those of formulas and labels.
    fn expressions(&mut self) -> Vec<&mut Expr> {
        let mut all: Vec<&mut Expr> = self.initial.iter_mut().collect();
        all.extend(self.constants.iter_mut().filter_map(|constant| constant.value.as_mut()));
        all.extend(self.globals.iter_mut().flat_map(Variable::expressions));
        for (_, body) in &mut self.modules {
            if let Body::Written(module) = body {
                all.extend(module.expressions());
            }
        }
        all
    }
}

impl Variable {
    fn expressions(&mut self) -> impl Iterator<Item = &mut Expr> {
        let bounds = if let Domain::Range(low, high) = &mut self.domain { vec![low, high] } else { Vec::new() };
        bounds.into_iter().chain(&mut self.initial)
    }
}

impl Module {
    fn expressions(&mut self) -> Vec<&mut Expr> {
        let mut all: Vec<&mut Expr> = self.variables.iter_mut().flat_map(Variable::expressions).collect();
        for command in &mut self.commands {
            all.push(&mut command.guard);
            for branch in &mut command.branches {
                all.push(&mut branch.probability);
                all.extend(branch.assignments.iter_mut().map(|(_, value)| value));
            }
        }
        all
    }

    /// All names change at once, so two may be swapped.
    fn renamed(mut self, copy: &Name, renaming: &[(Name, Name)]) -> Result<Module> {
        distinct(renaming.iter().map(|(old, _)| old), "renamed")?;
        let new: BTreeMap<&str, &Name> = renaming.iter().map(|(old, new)| (&*old.text, new)).collect();
        for Variable { name, .. } in &mut self.variables {
            let message = format!("the module `{}` must rename the variable `{}`", copy.text, name.text);
            *name = (*new.get(&*name.text).ok_or_else(|| copy.span.error(message))?).clone();
        }
        for command in &mut self.commands {
            work::spend(4 * work::PER_PART)?;
            let assigned = command.branches.iter_mut().flat_map(|branch| &mut branch.assignments);
            for name in assigned.map(|(name, _)| name).chain(&mut command.action) {
                if let Some(new) = new.get(&*name.text) {
                    name.text.clone_from(&new.text);
                }
                work::spend(name.text.len())?;
            }
        }
        for expr in self.expressions() {
            *expr = expr.substitute(&mut |leaf| {
                let new = name_of(leaf).and_then(|name| new.get(name));
                new.map(|new| Expr::new(Kind::Name(new.text.clone()), leaf.span.clone())).transpose()
            })?;
        }
        Ok(self)
    }
}

fn rename_modules(bodies: Vec<(Name, Body)>, formulas: &Formulas) -> Result<Vec<(Name, Module)>> {
    let mut written = BTreeMap::new();
    for (name, body) in &bodies {
        if let Body::Written(module) = body {
            written.insert(&*name.text, module);
        }
    }
    let module = |name: &Name, body: &Body| match body {
        Body::Written(module) => Ok(module.clone()),
        Body::Renamed { base, renaming } => {
            let mut names = renaming.iter().flat_map(|(old, new)| [old, new]);
            if let Some(Name { text, span }) = names.find(|name| formulas.0.contains_key(&name.text)) {
                let error = span.error(format!("the formula `{text}` cannot take part in a renaming"));
                return Err(error.note("formulas are expanded first, so rename the variables in it instead"));
            }
            let original = written.get(&*base.text).ok_or_else(|| {
                let error = base.span.error(format!("`{}` is not a module that is written out in full", base.text));
                error.note(suggest(&base.text, written.keys().copied()))
            })?;
            (*original).clone().renamed(name, renaming)
        }
    };
    bodies.iter().map(|(name, body)| Ok((name.clone(), module(name, body)?))).collect()
}

/// These rules make the commands of one choice write different variables.
fn check_assignments(modules: &[(Name, Module)], globals: &[Variable]) -> Result<()> {
    let mut owners: BTreeMap<&str, Option<&str>> = globals.iter().map(|global| (&*global.name.text, None)).collect();
    for (name, module) in modules {
        owners.extend(module.variables.iter().map(|variable| (&*variable.name.text, Some(&*name.text))));
    }
    let check = |module: &str, command: &Command, Name { text, span }: &Name| match owners.get(&**text) {
        None => Err(span.error(format!("`{text}` is not a variable")).note(suggest(text, owners.keys().copied()))),
        Some(None) if command.action.is_some() => {
            Err(span.error(format!("a command with an action cannot write the global variable `{text}`")))
        }
        Some(Some(owner)) if *owner != module => {
            Err(span.error(format!("the module `{module}` cannot write `{text}`, which belongs to `{owner}`")))
        }
        Some(_) => Ok(()),
    };
    for (name, module) in modules {
        for command in &module.commands {
            for branch in &command.branches {
                let assigned = || branch.assignments.iter().map(|(variable, _)| variable);
                assigned().try_for_each(|variable| check(&name.text, command, variable))?;
                distinct(assigned(), "assigned")?;
            }
        }
    }
    Ok(())
}

/// Moves a module's commands to the end of `commands`, and groups them by action.
fn behaviour(module: Module, commands: &mut Vec<Command>) -> Behaviour {
    let mut groups: BTreeMap<Action, Group> = BTreeMap::new();
    for command in module.commands {
        groups.entry(command.action.as_ref().map(|action| action.text.clone())).or_default().push(commands.len());
        commands.push(command);
    }
    groups.into_iter().map(|(action, group)| (action, vec![vec![group]])).collect()
}
