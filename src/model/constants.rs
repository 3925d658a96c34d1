//! The values of a program's constants.

use std::collections::BTreeMap;

use super::program::{Constant, Program};
use super::syntax::{Expr, Span};
use super::term::{constant_value, given_value, require};
use super::value::{Type, Value};
use super::{suggest, work};
use crate::error::{Error, Result};

/// A constant that has no value is a fault only where it is used.
#[derive(Default)]
pub(super) struct Constants {
    /// Those that were given from outside.
    pub given: BTreeMap<String, Value>,
    pub values: BTreeMap<String, Result<Value>>,
}

impl Constants {
    /// Ignores a given constant that is not declared. Of two with one name, the last counts.
    pub(super) fn new(program: &Program, texts: &[(String, String)]) -> Result<Constants> {
        let texts: BTreeMap<&str, &str> = texts.iter().map(|(name, text)| (&**name, &**text)).collect();
        let is_missing = |constant: &&Constant| constant.value.is_none() && !texts.contains_key(&*constant.name.text);
        let missing = program.constants.iter().filter(is_missing).take(20);
        let flags: Vec<String> = missing.map(|constant| format!("{}=VALUE", constant.name.text)).collect();
        let mut constants = Constants::default();
        for constant in &program.constants {
            let name = &constant.name.text;
            let value = match (texts.get(&**name), &constant.value) {
                (Some(text), _) => {
                    let value = given(constant, text)?;
                    constants.given.insert(name.clone(), value.clone());
                    Ok(value)
                }
                (None, Some(definition)) => constants.typed(definition, constant.ty),
                (None, None) => Err(constant
                    .name
                    .span
                    .error(format!("the constant `{name}` has no value"))
                    .note(format!("give it with --const {}", flags.join(",")))),
            };
            // A constant keeps a copy of the error in any that it uses.
            work::spend(value.as_ref().err().map_or(0, |why| why.to_string().len()))?;
            constants.values.insert(name.clone(), value);
        }
        Ok(constants)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    /// The value of an expression that has no formulas left.
    pub(super) fn evaluate(&self, expr: &Expr) -> Result<Value> {
        let unknown = |name: &str, span: &Span| {
            Err(span.error(format!("`{name}` is not a constant")).note(suggest(name, self.names())))
        };
        constant_value(expr, &|name, span| self.values.get(name).cloned().unwrap_or_else(|| unknown(name, span)))
    }

    pub(super) fn typed(&self, expr: &Expr, ty: Type) -> Result<Value> {
        let value = self.evaluate(expr)?;
        require(value.ty(), ty, &expr.span)?;
        Ok(Value::typed(ty, value.number()))
    }
}

/// `1e6` will do for an integer.
fn given(constant: &Constant, text: &str) -> Result<Value> {
    let (name, ty) = (&constant.name.text, constant.ty);
    let value = given_value(&format!("--const {name}"), text)?;
    if (value.ty() == Type::Bool) != (ty == Type::Bool) || ty == Type::Int && !value.number().is_int() {
        return Err(Error::input(format!("the constant `{name}` is {ty}, so it cannot be {value}")));
    }
    Ok(Value::typed(ty, value.number()))
}
