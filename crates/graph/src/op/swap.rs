//! Exchanging re and im.

use super::rules::Lossless;
use crate::FrameType;

pub(super) struct Swap;

impl Lossless for Swap {
    fn name(&self) -> String {
        "swap".into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }
}
