//! Each kind of core, as a recipe over the network builder. This is where a spec's options become steps.

use super::builder::{NetworkBuilder, Wire};
use super::draft::{Outline, Rule};
use crate::{Config, Decimation, Direction, Flagging, Op, Order, Permutation, Scaling, Setting, Shuffle};

/// The outline of the core as it is built, or as it acts with one setting.
pub(super) fn outline(built: &Config, setting: Option<Setting>) -> Outline {
    let config = &setting.map_or(built.clone(), |setting| built.with_setting(setting));
    let mut net = NetworkBuilder::new(built, config, setting.map(|setting| built.halvings(setting)));
    // In fixed point, exchanging re and im round a forward transform makes it an inverse one.
    let swaps = built.direction == Direction::Runtime
        && config.direction != Direction::Forward
        && config.scaling != Scaling::Exact;
    let recipe = Recipe { config, swaps };
    let result = match config {
        Config { convolve: true, .. } => recipe.convolution(&mut net),
        _ if config.spectrometer.has_power => recipe.spectrometer(&mut net),
        _ => recipe.transform(&mut net),
    };
    let flagging = match config.scaling {
        _ if config.flags_whole_frames() => Flagging::WholeFrame,
        Scaling::Schedule(_) => Flagging::LastPosition,
        _ => Flagging::EachPosition,
    };
    net.output(result, flagging)
}

#[derive(Clone, Copy)]
struct Recipe<'a> {
    config: &'a Config,
    swaps: bool,
}

impl Recipe<'_> {
    fn transform(self, net: &mut NetworkBuilder) -> Wire {
        let spectrum = self.spectrum(net, 0);
        let scaled = self.scaled(net, spectrum);
        let directed = self.swapped(net, scaled);
        let results =
            self.config.float.map_or(directed, |float| net.step(directed, Op::ToFloats(float), Rule::Keep));
        self.in_output_order(net, results)
    }

    fn convolution(self, net: &mut NetworkBuilder) -> Wire {
        let spectra = net.for_both_operands(|net, operand| self.spectrum(net, operand));
        let product = net.product(spectra);
        let convolution = net.transform(product, Decimation::Time, true);
        let scaled = self.scaled(net, convolution);
        self.in_output_order(net, scaled)
    }

    fn spectrometer(self, net: &mut NetworkBuilder) -> Wire {
        let spectrum = self.spectrum(net, 0);
        let rounded = net.step(spectrum, Op::Round, Rule::Spectrum);
        let ordered = self.in_output_order(net, rounded);
        let powers = net.step(ordered, Op::Power { is_packed: self.config.real }, Rule::Keep);
        let sums = match self.config.spectrometer.summed {
            1 => powers,
            frames => net.step(powers, Op::Accumulate(frames), Rule::Keep),
        };
        net.fit_to_port(sums)
    }

    /// From an input to the end of its transform.
    fn spectrum(self, net: &mut NetworkBuilder, operand: usize) -> Wire {
        let config = self.config;
        let mut frame = net.input(operand, config.input().frame);
        if let Some(float) = config.float {
            frame = net.step(frame, Op::ToCodes(float), Rule::Keep);
        }
        if let Some(window) = &config.spectrometer.window {
            frame = net.window(frame, window.clone());
        }
        // Untangling takes its bins in natural order.
        let wants_reversed = config.decimation == Decimation::Time && !config.real;
        let order = net.reordering(shuffle(config.input_order == Order::Reversed, wants_reversed));
        frame =
            net.permute(frame, Permutation { was_centered: config.input_order == Order::Centered, ..order });
        frame = self.swapped(net, frame);
        net.transform(frame, config.decimation, config.is_inverse() && !self.swaps)
    }

    fn swapped(self, net: &mut NetworkBuilder, frame: Wire) -> Wire {
        if self.swaps { net.step(frame, Op::Swap, Rule::Keep) } else { frame }
    }

    /// In the output's format.
    fn scaled(self, net: &mut NetworkBuilder, mut frame: Wire) -> Wire {
        match self.config.scaling {
            Scaling::Exact => frame,
            Scaling::BlockFloat => {
                if self.config.floats_at_the_end() {
                    frame = net.step(frame, Op::Round, Rule::NoCoarserThanPort);
                }
                net.step(frame, Op::Normalize, Rule::Port)
            }
            Scaling::Fixed | Scaling::Runtime | Scaling::Schedule(_) => net.fit_to_port(frame),
        }
    }

    fn in_output_order(self, net: &mut NetworkBuilder, frame: Wire) -> Wire {
        let (config, output) = (self.config, self.config.output());
        let is_reversed = config.decimation == Decimation::Frequency && !config.real && !config.convolve;
        let order = net.reordering(shuffle(is_reversed, config.output_order == Order::Reversed));
        let centered = config.output_order == Order::Centered;
        let ordered = net.permute(frame, Permutation { centered, prefix: output.prefix, ..order });
        output.digit_exchange().map_or(ordered, |exchange| net.permute(ordered, exchange))
    }
}

fn shuffle(is_reversed: bool, wants_reversed: bool) -> Shuffle {
    match (is_reversed, wants_reversed) {
        (false, true) => Shuffle::Reverse,
        (true, false) => Shuffle::Unreverse,
        _ => Shuffle::Keep,
    }
}
