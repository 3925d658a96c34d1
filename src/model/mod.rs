//! Model files: reading them, building their chains, and binding a fragment to them.

mod arithmetic;
pub(crate) mod syntax;
mod term;
mod value;

pub(crate) use term::{constant_value, given_value};
pub(crate) use value::{Type, Value};
