//! The ways in which a source and a sink can behave.

/// How the source and the sink behave. The default is an unbroken stream. None of it changes a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// The chance on each cycle that a source has nothing to offer.
    pub pause_percent: u8,
    /// The chance on each cycle that the sink is not ready.
    pub stall_percent: u8,
    /// The chance on each cycle that `aclken`, if there is one, is low.
    pub disable_percent: u8,
    /// Idle cycles after each beat, and more after each frame.
    pub beat_gap: usize,
    pub frame_gap: usize,
    /// The chance for each beat that its `tlast` is the wrong way round. Where `tlast` ends frames, any chance
    /// instead has some frames lose their closing zeros, and others run on with junk.
    pub wrong_tlast_percent: u8,
    /// The source holds this beat of each frame back until every earlier frame has come out.
    pub stops_before: Option<usize>,
    /// The source waits while this many more beats have gone in than have come out, as if it fed a FIFO beside the
    /// core too.
    pub side_fifo: Option<usize>,
    /// The source offers the settings of this many frames beyond the next, where a `tready` lets it.
    pub sets_ahead: usize,
    /// A convolution's operands take turns, each sending as much of a frame as it may lead by.
    pub in_turns: bool,
}

#[inline]
pub(super) fn chance(random: &mut fastrand::Rng, percent: u8) -> bool {
    percent > 0 && random.u8(..100) < percent
}
