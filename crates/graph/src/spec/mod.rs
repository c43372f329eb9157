//! What a user asks for. The same names serve as flags, as keys of a spec file and as Python arguments.

mod choices;
mod values;
mod window;

pub use choices::{
    Arch, Coding, Decimation, Direction, Order, Precision, Preset, Rounding, Structure, Target, UserField,
    Xfft,
};
use serde::{Deserialize, Serialize};
pub use values::{List, Prefix, Residue, UserFields};
pub use window::WindowChoice;

/// Declares the fields once, for the flags and the file format.
macro_rules! spec {
    (
        values { $($(#[$value_meta:meta])* $value:ident: $type:ty,)* }
        switches { $($(#[$switch_meta:meta])* $switch:ident,)* }
    ) => {
        /// An unchecked description of a core. What is left out is chosen.
        #[derive(Clone, Debug, Default, PartialEq, clap::Args, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct Spec {
            $(
                $(#[$value_meta])*
                #[arg(long)]
                #[serde(skip_serializing_if = "Option::is_none")]
                pub $value: Option<$type>,
            )*
            $(
                $(#[$switch_meta])*
                #[arg(long)]
                #[serde(skip_serializing_if = "std::ops::Not::not")]
                pub $switch: bool,
            )*
        }
    };
}

spec! {
    values {
        /// Points per frame: a product of twos, threes and fives
        #[arg(value_name = "N", allow_negative_numbers = true, help_heading = "Transform")]
        size: i64,
        /// Forward is NumPy's fft; inverse has the plus sign and no 1/N [default: forward]
        #[arg(help_heading = "Transform")]
        direction: Direction,
        /// Order of the samples within an input frame [default: natural]
        #[arg(value_name = "ORDER", help_heading = "Transform")]
        input_order: Order,
        /// Order of the results within an output frame [default: natural]
        #[arg(value_name = "ORDER", help_heading = "Transform")]
        output_order: Order,
        /// Samples of cyclic prefix, inserted by an inverse core and dropped by a forward one; or runtime, to set them for each frame
        #[arg(value_name = "L", allow_negative_numbers = true, help_heading = "Transform")]
        cyclic_prefix: Prefix,
        /// Independent signals, up to 64, whose samples take turns; with as many --lanes they stand side by side [default: 1]
        #[arg(value_name = "C", allow_negative_numbers = true, help_heading = "Transform")]
        channels: i64,

        /// Weigh each frame: hann, hamming, blackman, blackman-harris, flat-top, kaiser:BETA, or @FILE of coefficients
        #[arg(value_name = "NAME", allow_hyphen_values = true, help_heading = "Spectrometer")]
        window: WindowChoice,
        /// A polyphase filter bank over 2 to 16 frames, whose prototype is a sinc times the window
        #[arg(value_name = "T", allow_negative_numbers = true, help_heading = "Spectrometer")]
        taps: i64,
        /// A filter bank with the coefficients of @FILE as they are. Their number gives --taps
        #[arg(value_name = "@FILE", allow_hyphen_values = true, help_heading = "Spectrometer")]
        prototype: WindowChoice,
        /// With --power, put out the sum of every M frames [default: 1]
        #[arg(value_name = "M", allow_negative_numbers = true, help_heading = "Spectrometer")]
        accumulate: i64,

        /// How the network is folded into hardware [default: streaming]
        #[arg(help_heading = "Hardware")]
        arch: Arch,
        /// Samples per clock [default: 1; parallel: N]
        #[arg(value_name = "P", allow_negative_numbers = true, help_heading = "Hardware")]
        lanes: i64,
        /// The source gives at most one beat in K clocks, and products share their multipliers [default: 1]
        #[arg(value_name = "K", allow_negative_numbers = true, help_heading = "Hardware")]
        clocks_per_sample: i64,
        /// The stages of a streaming core with several lanes: feedback is quicker, and feed-forward can be smaller [default: the cheaper]
        #[arg(help_heading = "Hardware")]
        structure: Structure,
        /// Butterfly units of an iterative core: 1, 2, 4 or 8 [default: 1]
        #[arg(value_name = "B", allow_negative_numbers = true, help_heading = "Hardware")]
        butterflies: i64,
        /// Points between general rotators: 2, 4, 8, 16 or 32 [default: 4; iterative or modular: 2]
        #[arg(value_name = "R", allow_negative_numbers = true, help_heading = "Hardware")]
        radix: i64,
        /// Bit reversal first (time) or last (frequency) [default: time for reversed input]
        #[arg(help_heading = "Hardware")]
        decimation: Decimation,
        /// The device family that multipliers and memories are shaped for [default: generic]
        #[arg(help_heading = "Hardware")]
        target: Target,
        /// The top module, and the prefix of every other [default: from the spec, such as fft1024]
        #[arg(help_heading = "Hardware")]
        name: String,

        /// Two's complement on s_axis_tdata, or a converter's offset binary [default: signed]
        #[arg(value_name = "CODING", help_heading = "Ports")]
        input_coding: Coding,
        /// Add m_axis_tuser with these fields, from bit 0 up, each in whole bytes: index, overflow, exponent, tag
        #[arg(value_name = "FIELD,…", help_heading = "Ports")]
        tuser: UserFields,
        /// Add s_axis_tuser, whose value on a frame's first beat comes out as that frame's tag
        #[arg(value_name = "W", allow_negative_numbers = true, help_heading = "Ports")]
        tag_width: i64,
        /// Pad the core to exactly this many cycles of latency [default: the least]
        #[arg(value_name = "L", allow_negative_numbers = true, help_heading = "Ports")]
        latency: i64,
        /// IEEE 754 numbers of 16 or 32 bits on both ports, round a fixed-point core that normalises each frame
        #[arg(value_name = "BITS", allow_negative_numbers = true, help_heading = "Ports")]
        float: i64,
        /// The ports of AMD's FFT core of this architecture, as `fftsmith import` sets them
        #[arg(value_name = "ARCH", help_heading = "Ports")]
        xfft: Xfft,
        /// With --xfft, how many configuration words can wait for their frames [default: 2]
        #[arg(value_name = "WORDS", allow_negative_numbers = true, help_heading = "Ports")]
        config_queue: i64,

        /// Bits of each of re and im [default: 16]
        #[arg(value_name = "W", allow_negative_numbers = true, help_heading = "Fixed point")]
        input_width: i64,
        /// Bits of each of re and im [default: enough for every input]
        #[arg(value_name = "W", allow_negative_numbers = true, help_heading = "Fixed point")]
        output_width: i64,
        /// The output is the transform divided by 2^K [default: the least that fits the output width]
        #[arg(value_name = "K", allow_negative_numbers = true, help_heading = "Fixed point")]
        shift: i64,
        /// The rule for widths left open: clean keeps tones free of spurs; lean is smaller, for noise-like signals [default: clean]
        #[arg(help_heading = "Fixed point")]
        precision: Precision,
        /// Bits of a twiddle factor: one number, or one for each rotator [default: chosen]
        #[arg(value_name = "W,…", allow_hyphen_values = true, help_heading = "Fixed point")]
        twiddle_width: List,
        /// Bits kept below the output's lowest: one number, or one for each rounding [default: chosen]
        #[arg(value_name = "G,…", allow_hyphen_values = true, help_heading = "Fixed point")]
        guard_bits: List,
        /// How bits are dropped [default: even]
        #[arg(help_heading = "Fixed point")]
        rounding: Rounding,
        /// A shift for each stage, at a fixed width that saturates
        #[arg(value_name = "S,…", allow_hyphen_values = true, help_heading = "Fixed point")]
        schedule: List,

        /// Transform exactly, modulo this prime below 2^64
        #[arg(value_name = "Q", allow_negative_numbers = true, help_heading = "Modular")]
        modulus: Residue,
        /// A root of unity of order N (negacyclic: 2N) [default: found]
        #[arg(value_name = "Z", allow_negative_numbers = true, help_heading = "Modular")]
        root: Residue,
        /// The modulus, root, size and order of a known scheme
        #[arg(value_name = "NAME", help_heading = "Modular")]
        preset: Preset,
    }
    switches {
        /// Real samples in and bins 0 to N/2 out, or the inverse of that
        #[arg(help_heading = "Transform")]
        real,
        /// Take each frame's size, from 8 up to --size, from a configuration port
        #[arg(help_heading = "Transform")]
        runtime_size,
        /// Convolve two streams: forward transforms, pointwise product and inverse in one core
        #[arg(help_heading = "Transform")]
        convolve,
        /// Put out re² + im² of each bin, as one unsigned word
        #[arg(help_heading = "Spectrometer")]
        power,
        /// With --target ecp5, instantiate multipliers and block RAMs, to use the registers inside them
        #[arg(help_heading = "Hardware")]
        primitives,
        /// Leave out the tready ports
        #[arg(help_heading = "Ports")]
        no_backpressure,
        /// Let s_axis_tlast end a frame: a short one is padded with zeros, and a long one loses its excess
        #[arg(help_heading = "Ports")]
        resync,
        /// Add aclken, without which nothing moves
        #[arg(help_heading = "Ports")]
        clock_enable,
        /// Leave out aresetn, for devices whose registers have a value at power-up
        #[arg(help_heading = "Ports")]
        no_reset,
        /// Let either operand of a streaming convolution lead by a whole frame, for one more frame of memory
        #[arg(help_heading = "Ports")]
        operand_buffer,
        /// With --xfft, leave out the outputs' tready, as AMD's real-time mode does
        #[arg(help_heading = "Ports")]
        realtime,
        /// Take each frame's shift from a configuration port
        #[arg(help_heading = "Fixed point")]
        runtime_shift,
        /// Shift only as far as each frame needs, and put out its exponent
        #[arg(help_heading = "Fixed point")]
        block_float,
        /// Work modulo x^N + 1 instead of x^N - 1
        #[arg(help_heading = "Modular")]
        negacyclic,
    }
}

/// From flags as they follow a command, such as `--size 64 --real`.
impl std::str::FromStr for Spec {
    type Err = clap::Error;

    fn from_str(flags: &str) -> Result<Self, clap::Error> {
        let command = <Self as clap::Args>::augment_args(clap::Command::new("spec").no_binary_name(true));
        clap::FromArgMatches::from_arg_matches(&command.try_get_matches_from(flags.split_whitespace())?)
    }
}
