//! Another order, and perhaps a cyclic prefix.

use super::rules::Lossless;
use crate::{FrameType, Permutation, Shuffle};

pub(super) struct Permute<'a>(pub &'a Permutation);

impl Lossless for Permute<'_> {
    fn name(&self) -> String {
        match self.0.shuffle {
            Shuffle::Keep => "reorder",
            Shuffle::Pairs => "exchange of neighbouring bits",
            Shuffle::Reverse | Shuffle::Unreverse if self.0.size().is_power_of_two() => "bit reversal",
            Shuffle::Reverse | Shuffle::Unreverse => "digit reversal",
        }
        .into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        FrameType { prefix: operand.prefix + self.0.prefix, ..operand }
    }
}
