//! Outward rounding at a certificate's precision.

use dashu_base::{BitTest, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::budget::Work;
use super::certificate::Precision;
use super::rejection::Result;

/// Which end of an enclosure is being computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Low,
    High,
}

impl End {
    pub(super) fn opposite(self) -> End {
        match self {
            End::Low => End::High,
            End::High => End::Low,
        }
    }
}

/// Values are kept multiplied by `unit`, which is 2^b at b bits: rounded values are then whole.
pub(super) struct Scale {
    pub unit: RBig,
    exact: bool,
}

impl Scale {
    pub(super) fn new(precision: Precision, work: &Work) -> Result<Scale> {
        let Precision::Bits(bits) = precision else { return Ok(Scale { unit: RBig::ONE, exact: true }) };
        work.allow_bits(bits as usize)?;
        Ok(Scale { unit: (UBig::ONE << bits as usize).into(), exact: false })
    }

    /// Σ x·scaled, rounded once. Reducing each partial sum would take most of an evaluation's time.
    pub(super) fn dot<'a>(
        &self,
        terms: impl IntoIterator<Item = Result<[&'a RBig; 2]>>,
        end: End,
        work: &Work,
    ) -> Result<RBig> {
        let (mut sum, mut common) = (IBig::ZERO, UBig::ONE);
        for term in terms {
            let [x, scaled] = term?;
            work.spend_on([x, scaled])?;
            let (numerator, denominator) = (x.numerator() * scaled.numerator(), x.denominator() * scaled.denominator());
            if sum.is_zero() {
                (sum, common) = (numerator, denominator);
            } else if denominator == common {
                sum += numerator;
            } else {
                work.spend_on_reducing(sum.bit_len() + common.bit_len())?;
                let shared = (&common).gcd(&denominator);
                let factor = denominator / &shared;
                sum = sum * &factor + numerator * (&common / shared);
                common *= factor;
            }
        }
        Ok(match end {
            _ if self.exact => {
                work.spend_on_reducing(sum.bit_len() + common.bit_len())?;
                RBig::from_parts(sum, common)
            }
            End::Low => (sum / common).into(),
            End::High => ((sum + &common - 1_u8) / common).into(),
        })
    }

    pub(super) fn unscale(&self, scaled: &RBig, work: &Work) -> Result<RBig> {
        work.spend_on([scaled, &self.unit]).map(|()| scaled / &self.unit)
    }

    /// At most base^exponent, by squaring and multiplying from the top bit.
    pub(super) fn power_from_below(&self, base: &RBig, exponent: u64, work: &Work) -> Result<RBig> {
        let mut power = self.unit.clone();
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = self.dot([Ok([&self.unscale(&power, work)?, &power])], End::Low, work)?;
            if exponent >> bit & 1 == 1 {
                power = self.dot([Ok([base, &power])], End::Low, work)?;
            }
        }
        self.unscale(&power, work)
    }
}
