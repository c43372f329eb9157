//! The architectures: ways to fold a network onto a netlist.
//!
//! Each turns a stream of frames into another, through a row of segments, and knows nothing of handshakes or of
//! the numbers that it moves. The `ports` wrap it in AXI4-Stream, and an `Arithmetic` supplies its operators.

mod arithmetic;
mod blocks;
mod border;
mod buffer;
mod carried;
mod codes;
mod complex;
mod convolve;
mod float;
mod iterative;
mod layout;
mod modular;
mod normalize;
mod ports;
mod price;
mod side_by_side;
mod spectrometer;
mod stream;
mod streaming;
mod target;
#[cfg(test)]
mod tests;

use fftsmith_graph::{Arch, Network, Setting, Side, SpecError, Step, Structure};
use fftsmith_netlist::{Builder, Invalid, Netlist, Technology};
pub use ports::{Bus, UserSlot, config_bytes, config_word, operand_lead, stream_names, user_slots};
pub use price::Weights;

use arithmetic::Arithmetic;
use stream::{Pace, Stream};

/// Feed-forward stages mostly need one more frame buffer, so they must save more than the price's own uncertainty.
const WORTH_THE_LATENCY: f64 = 0.95;

/// A network and the hardware that computes it.
#[derive(Clone, Debug)]
pub struct Core {
    pub network: Network,
    pub netlist: Netlist,
    pub input: Bus,
    pub output: Bus,
    /// Cycles from the first input beat to the first output beat of an unbroken stream.
    pub latency: usize,
    /// Cycles from one input frame's start to the next one's, at the full size.
    pub interval: usize,
    pace: Pace,
    /// From a frame's last sample to its last result, at the full size and without a prefix.
    tail: usize,
}

/// The length and the timing of a frame with one setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub input: Side,
    pub output: Side,
    /// Cycles from its first input beat to the next frame's, in an unbroken stream.
    pub interval: usize,
    /// Cycles from its last sample to its last result, unless the sink stalls. `None` where the port takes two clocks
    /// for each result, and so holds the pipeline up as a slow sink would, and where steps of several clocks
    /// wait for a source that sets its own pace.
    pub tail: Option<usize>,
}

/// Why a network gets no hardware.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Spec(#[from] SpecError),
    #[error(transparent)]
    Invalid(#[from] Invalid),
}

impl Core {
    /// Where the structure is left open, both are built, and the network of the cheaper records it.
    pub fn new(network: Network) -> Result<Self, Error> {
        if network.config.structure.is_some() || !network.config.can_feed_forward() {
            return Self::build(network);
        }
        let weights = Weights::of(network.config.target);
        let build = |structure, latency| {
            let mut network = network.clone();
            (network.config.structure, network.config.streams.latency) = (Some(structure), latency);
            Self::build(network)
        };
        let both = [Structure::Feedback, Structure::FeedForward];
        match both.map(|structure| build(structure, network.config.streams.latency)) {
            [Err(bug @ Error::Invalid(_)), _] | [_, Err(bug @ Error::Invalid(_))] => Err(bug),
            [Ok(usual), Ok(other)] if weights.price(&other) < WORTH_THE_LATENCY * weights.price(&usual) => {
                Ok(other)
            }
            [Ok(core), _] | [_, Ok(core)] => Ok(core),
            // Neither has the latency that was asked for, and the quicker knows the least that would do.
            [Err(usual), Err(other)] => {
                let [first, second] = both.map(|structure| build(structure, None).map(|core| core.latency));
                Err(if second? < first? { other } else { usual })
            }
        }
    }

    fn build(network: Network) -> Result<Self, Error> {
        let config = &network.config;
        let arithmetic = arithmetic::of(config);
        let context = Context { network: &network, arithmetic: &*arithmetic };
        let mut b =
            Builder::new(Technology { primitives: config.primitives, ..target::technology(config.target) });
        if config.streams.clock_enable {
            let enable = b.input_bit(
                "aclken",
                "While it is low, nothing moves and no beat counts as taken. A reset acts all the same",
            );
            b.set_clock_enable(enable);
        }

        let (source, operands) = ports::Source::open(&mut b, context);
        let mut streams = Vec::new();
        for ((path, stream), operand) in network.operand_paths().iter().zip(operands).zip(["a_", "b_"]) {
            streams.push(context.fold(&mut b, stream, path, if config.convolve { operand } else { "" }));
        }
        let mut stream = streams.remove(0);
        if let Some(path) = network.product_path() {
            stream = convolve::product(&mut b, context, &path[0], stream, streams.remove(0));
            stream = context.fold(&mut b, stream, &path[1..], "inverse_");
        }
        let (input, output, pace) = (Bus::input(&network), Bus::output(&network), stream.pace.clone());
        // The first results are those of an integration's last frame.
        let beats = source.lead + (config.spectrometer.summed - 1) * (input.beats + pace.gaps[0]);
        let before = beats * config.clocks_per_sample;
        let sink = ports::sink::build(&mut b, context, stream, before)?;
        let (latency, tail) = (sink.latency, sink.latency - before);
        source.close(&mut b, sink.has_room, &pace.gaps);

        let netlist = Netlist {
            has_reset: config.streams.has_reset,
            powers_up_reset: config.powers_up_reset(),
            ..b.finish()?
        };
        let core = Self { netlist, network, input, output, latency, interval: 0, pace, tail };
        Ok(Self { interval: core.frame(core.network.settings()[0]).interval, ..core })
    }

    /// The latency from the first beat of the last frame that goes into a result.
    pub fn frame_latency(&self) -> usize {
        self.latency - (self.network.config.spectrometer.summed - 1) * self.interval
    }

    pub fn frame(&self, setting: Setting) -> Frame {
        let config = &self.network.config;
        let ([input, output], halvings) = (config.sides(setting), config.halvings(setting) as usize);
        let inserted = output.prefix / config.points_per_beat() * config.channels.in_turn;
        let clocks = config.clocks_per_sample;
        let is_timed = self.output.words >= output.words_per_point() && (config.backpressure || clocks == 1);
        Frame {
            input,
            output,
            interval: (clocks * (input.beats() + self.pace.gaps[halvings] + inserted)).max(output.beats()),
            tail: is_timed.then(|| self.tail + clocks * inserted - clocks * self.pace.leads[halvings]),
        }
    }
}

/// What every part of a core is built from.
#[derive(Clone, Copy)]
struct Context<'a> {
    network: &'a Network,
    arithmetic: &'a dyn Arithmetic,
}

impl Context<'_> {
    /// Builds the steps of one transform, in modules whose names start with `prefix`.
    fn fold(self, b: &mut Builder, stream: Stream, path: &[Step], prefix: &str) -> Stream {
        b.enter(stream.segment);
        b.reopen(stream.stage.expect("it comes from a stage"), |b| match self.network.config.arch {
            // A parallel core is a streaming one whose frame is a single beat.
            Arch::Streaming | Arch::Parallel => streaming::fold(b, self, stream, path, prefix),
            Arch::Iterative => iterative::fold(b, self, stream, path, prefix),
        })
    }
}
