//! The values of expressions, and their types.

use std::fmt::{self, Display};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::arithmetic::{self, MOST_BITS};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Type {
    Bool,
    Int,
    /// PRISM's `double`, which is an exact fraction here.
    Real,
}

impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Type::Bool => "a Boolean",
            Type::Int => "an integer",
            Type::Real => "a real number",
        })
    }
}

/// An exact value. It is displayed as `true`, `-3` or `21/1000`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Bool(bool),
    Int(IBig),
    Real(RBig),
}

impl Value {
    /// The value of type `ty` that evaluation holds as `number`.
    pub(crate) fn typed(ty: Type, number: RBig) -> Value {
        match ty {
            Type::Bool => Value::Bool(!number.is_zero()),
            Type::Int => Value::Int(number.into_parts().0),
            Type::Real => Value::Real(number),
        }
    }

    pub(crate) fn ty(&self) -> Type {
        match self {
            Value::Bool(_) => Type::Bool,
            Value::Int(_) => Type::Int,
            Value::Real(_) => Type::Real,
        }
    }

    /// The value as evaluation holds it: a Boolean is 0 or 1.
    pub(crate) fn number(&self) -> RBig {
        match self {
            Value::Bool(truth) => arithmetic::truth(*truth),
            Value::Int(integer) => integer.clone().into(),
            Value::Real(real) => real.clone(),
        }
    }

    /// Reads a number token: `12`, `.5` or `6.4e-05`.
    pub(super) fn from_literal(text: &str) -> Result<Value, String> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, places) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        // Enough digits for any number that arithmetic can give, so that a recorded value can be read back.
        let fits = |exponent: &i32| mantissa.len() + exponent.unsigned_abs() as usize <= MOST_BITS / 3;
        let exponent = exponent.parse().ok().filter(fits).ok_or_else(arithmetic::too_large)?;
        let digits: IBig = format!("{whole}{places}").parse().map_err(|_| format!("`{text}` is not a number"))?;
        if whole.len() == text.len() {
            return Ok(Value::Int(digits));
        }
        let ten_to = |power: i32| UBig::from(10u8).pow(power.max(0) as usize);
        let shift = exponent - places.len() as i32;
        Ok(Value::Real(RBig::from_parts(digits * ten_to(shift), ten_to(-shift))))
    }

    /// An atom that has this value and this type.
    pub(super) fn literal(&self) -> String {
        let Value::Real(real) = self else { return self.to_string() };
        let places = real.denominator().bit_len();
        let scaled = real * RBig::from(UBig::from(10u8).pow(places));
        if !scaled.is_int() || *real < RBig::ZERO {
            return format!("({}/{})", real.numerator(), real.denominator());
        }
        let digits = scaled.numerator().unsigned_abs().to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        format!("{whole}.{:0<1}", fraction.trim_end_matches('0'))
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Bool(truth) => truth.fmt(f),
            Value::Int(integer) => integer.fmt(f),
            Value::Real(real) => real.fmt(f),
        }
    }
}
