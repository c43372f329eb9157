//! Between floats on the ports and codes inside. The models of error count from those codes to those codes.

use super::rules::Lossless;
use crate::{Float, FrameType};

pub(super) struct ToCodes;

impl Lossless for ToCodes {
    fn name(&self) -> String {
        "to codes".into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        FrameType { float: None, ..operand }
    }
}

pub(super) struct ToFloats(pub Float);

impl Lossless for ToFloats {
    fn name(&self) -> String {
        "to floats".into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        FrameType { float: Some(self.0), ..operand }
    }
}
