//! A residue's exact division.

use super::rules::Lossless;
use crate::FrameType;

pub(super) struct Divide(pub usize);

impl Lossless for Divide {
    fn name(&self) -> String {
        format!("divide by {}", self.0)
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }
}
