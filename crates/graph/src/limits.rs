//! The largest and smallest of everything that a spec may ask for.

use std::ops::{Range, RangeInclusive};

pub const SIZE: usize = 1 << 20;
/// Twiddles and reorderings of other sizes are tabulated per sample, so their ROMs grow with the size.
pub const MIXED_RADIX_SIZE: usize = 1 << 16;
pub const PARALLEL_SIZE: usize = 1024;
pub const LANES: usize = 256;
pub const CLOCKS_PER_SAMPLE: RangeInclusive<i64> = 1..=256;
pub const CHANNELS: RangeInclusive<i64> = 1..=64;
pub const XFFT_SIZE: RangeInclusive<i64> = 8..=1 << 16;
pub const XFFT_CHANNELS: usize = 12;
pub const CONFIG_QUEUE: RangeInclusive<i64> = 1..=32;
pub const SMALLEST_RUNTIME_SIZE: usize = 8;
pub const SMALLEST_REAL_SIZE: usize = 8;
/// The widest word anywhere in a fixed-point network. The sum of two still fits 64 bits, and their product 128.
pub const WORD_BITS: u32 = 62;
pub const INPUT_WIDTH: RangeInclusive<i64> = 4..=34;
pub const OUTPUT_WIDTH: RangeInclusive<i64> = 2..=WORD_BITS as i64;
pub const TWIDDLE_WIDTH: RangeInclusive<i64> = 4..=42;
pub const GUARD_BITS: RangeInclusive<i64> = -64..=64;
pub const STAGE_SHIFT: RangeInclusive<i64> = 0..=3;
pub const NAME_LENGTH: usize = 64;
pub const TAG_WIDTH: RangeInclusive<i64> = 1..=64;
/// It includes a whole integration.
pub const LATENCY: RangeInclusive<i64> = 0..=1 << 50;
/// The most samples that the padding of a latency may hold: its cycles times the lanes.
pub const PADDING: usize = 1 << 21;
pub const TAPS: RangeInclusive<i64> = 2..=16;
/// The samples that a filter bank spans: its taps times the size and the channels.
pub const HISTORY: usize = 1 << 21;
pub const ACCUMULATE: RangeInclusive<i64> = 1..=1 << 24;
pub const KAISER_BETA: RangeInclusive<f64> = 0.0..=40.0;
/// A spec holds every coefficient of a window that has no name.
pub const LISTED_WINDOW: usize = 1 << 17;
/// Coefficients have the format of twiddles, with two bits before the point. Much smaller ones would waste the rest.
pub const WINDOW_PEAK: Range<f64> = 0.001..2.0;
