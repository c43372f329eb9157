//! Where a core with AMD's ports does not do what AMD's core does.

use fftsmith_arch::Core;
use fftsmith_graph::{Arch, Order, Scaling, UserField};

/// A sentence or two for each difference; none for a core with its own ports.
pub fn differences(core: &Core) -> Vec<String> {
    let (network, config) = (&core.network, &core.network.config);
    let Some(vendor) = config.streams.vendor else { return Vec::new() };
    let latency = format!(
        "The latency is {} cycles, and a frame can start every {}. AMD's timing is different, so follow tvalid and tready.",
        core.latency, core.interval
    );
    let queue = format!(
        "A configuration word must come by its frame's first sample, where AMD's version 8.0 allows a clock more. Up to {} can wait.",
        vendor.config_queue
    );
    let is_scaled = config.scaling == Scaling::Runtime;
    let all = [
        (true, "The low bits differ: this core is not bit-exact with AMD's, or with its C model."),
        (
            is_scaled,
            "A schedule acts by its sum, in one rounding at the end. No stage can overflow on the way.",
        ),
        (
            !network.overflow_free() && config.float.is_none(),
            "A result that does not fit saturates, where AMD's wraps. Only such a result counts as an overflow.",
        ),
        (
            config.scaling.has_exponent(),
            "BLK_EXP may differ from AMD's for the same frame. Each result times 2^BLK_EXP is the transform.",
        ),
        (config.float.is_some(), "Subnormal numbers are kept, where AMD's core makes them zero."),
        (true, &latency),
        (true, "The input has no queue of its own: tready is low whenever the core cannot take a sample."),
        (
            vendor.realtime,
            "A source that pauses in mid-frame does no harm, where AMD's real-time core corrupts the frame.",
        ),
        (
            config.runtime_size && config.arch == Arch::Streaming,
            "The size can change from one frame to the next without a gap. One that the core does not have counts as the nearest.",
        ),
        (
            config.streams.tuser.contains(&UserField::Overflow),
            "event_fft_overflow is high while an overflowed frame's results are on offer, whether or not they are taken.",
        ),
        (
            config.flags_whole_frames() && config.output_order == Order::Reversed,
            "OVFLO is known from a frame's first result on, which costs a frame of memory and of latency in reversed order.",
        ),
        (true, "The input's events come one clock after their sample, where AMD's come about six after."),
        (true, &queue),
        (true, "The ports are declared in another order, so connect them by name."),
        (true, "Not confirmed for AMD's core: here the padding bits of the input are ignored."),
        (
            is_scaled && vendor.stages_per_entry() == 2,
            "Not confirmed for AMD's core: where log2 of the size is odd, the last entry should be 0 or 1. Here a larger one counts in full.",
        ),
    ];
    all.into_iter().filter(|difference| difference.0).map(|difference| difference.1.to_owned()).collect()
}
