//! Where frames come into a network, and where they leave it.

use super::rules::Lossless;
use crate::FrameType;

/// Which positions of a frame are flagged when something in it has saturated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flagging {
    /// Those that did.
    EachPosition,
    /// The last, since a stage that saturates spoils positions that are not known.
    LastPosition,
    /// All of them, as AMD's core has it.
    WholeFrame,
}

pub(super) struct Inlet {
    pub operand: usize,
}

impl Lossless for Inlet {
    fn name(&self) -> String {
        if self.operand == 0 { "input" } else { "input b" }.into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        FrameType { prefix: 0, ..operand }
    }
}

pub(super) struct Exit;

impl Lossless for Exit {
    fn name(&self) -> String {
        "output".into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }
}
