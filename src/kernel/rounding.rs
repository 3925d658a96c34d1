//! Outward rounding at a certificate's precision.

use dashu_int::UBig;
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

    pub(super) fn round(&self, scaled: RBig, end: End) -> RBig {
        match end {
            _ if self.exact => scaled,
            End::Low => scaled.floor().into(),
            End::High => scaled.ceil().into(),
        }
    }

    pub(super) fn unscale(&self, scaled: &RBig, work: &Work) -> Result<RBig> {
        work.spend_on([scaled, &self.unit]).map(|()| scaled / &self.unit)
    }

    /// At most base^exponent, by squaring and multiplying from the top bit.
    pub(super) fn power_from_below(&self, base: &RBig, exponent: u64, work: &Work) -> Result<RBig> {
        let mut power = self.unit.clone();
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = self.round(self.unscale(&work.mul(&power, &power)?, work)?, End::Low);
            if exponent >> bit & 1 == 1 {
                power = self.round(work.mul(&power, base)?, End::Low);
            }
        }
        self.unscale(&power, work)
    }
}
