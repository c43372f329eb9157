//! re² + im² of each bin. None of the widths after it is open: the spectrum is designed as the output of a plain core
//! would be, and its powers lose next to nothing more.

use super::rules::{Exact, Rules, Widths};
use crate::design::{HOPELESS_BITS, Noise, Powers, SLACK, Signal, Site, power_of_two};
use crate::{Config, Format, FrameType, Numbers, Rounding, Scaling};

pub(super) struct Power;

impl Rules for Power {
    fn name(&self) -> String {
        "power".into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        FrameType { numbers: Numbers::Powers, ..operand }
    }

    fn amplify(&self, _: &mut Noise) {}

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        let (spectrum, config) = (signal.amplitudes(), site.config);
        let (format, miss) = (spectrum.range.format, spectrum.range.error_bound());
        let unscaled = 2 * (format.bits() as i32 + (format.exponent - site.port / 2).max(0));
        (unscaled + config.spectrometer.summed_bits() as i32 <= HOPELESS_BITS as i32).then_some(())?;
        let (largest, exponent) = (format.high.max(-format.low), 2 * format.exponent);
        let of_circle = ((site.modulus + miss).powi(2) * SLACK * power_of_two(-exponent)) as i128;
        let mut powers = Powers {
            format: Format { low: 0, high: of_circle.min(2 * largest * largest), exponent },
            error_bound: (2.0 * site.modulus + miss) * miss,
            noise: spectrum.noise.squared(),
            spurs: spectrum.spurs.squared(config.spectrometer.summed, site.port, site.width),
        };
        // Where the hardware drops a different number of bits for each frame, it has them all until then.
        let shift_varies =
            config.scaling == Scaling::Runtime || config.runtime_size && config.shares_datapath();
        powers.round(if shift_varies { exponent } else { exponent.max(site.port - guard_bits(config)) });
        *signal = Signal::Powers(powers);
        Some(())
    }

    fn price(&self, Widths { bits, .. }: Widths) -> f64 {
        bits * bits / 9.0
    }

    fn exact(&self, _: FrameType) -> Option<Exact> {
        None
    }

    fn exact_exponent(&self, operand: i32) -> i32 {
        2 * operand
    }
}

/// The bits that each power keeps below the output's lowest. As many as the sum gains make a steady signal's result
/// that of one rounding. A short integration needs more to keep their noise down, and truncation for its bias.
fn guard_bits(config: &Config) -> i32 {
    match config.spectrometer.summed_bits() as i32 {
        0 => 0,
        bits => bits.max(4) + if config.rounding == Rounding::Truncate { 2 } else { 0 },
    }
}
