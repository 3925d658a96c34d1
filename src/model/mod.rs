//! Model files: reading them, building their chains, and binding a fragment to them.

mod arithmetic;
pub(crate) mod explicit;
pub(crate) mod export;
pub(crate) mod syntax;
mod term;
pub(crate) mod text;
mod value;

pub(crate) use term::{constant_value, given_value};
pub(crate) use value::{Type, Value};
