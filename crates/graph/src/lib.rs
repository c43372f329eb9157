//! The network: what a core computes, to the last bit.
//!
//! A [`Spec`] is checked into a [`Config`], factored into stages, given the cheapest precision that is good enough,
//! and becomes a [`Network`] whose every edge carries a proven range.

mod config;
mod design;
mod error;
mod float;
mod format;
mod frame;
mod index;
pub mod limits;
pub mod modular;
mod network;
mod op;
mod setting;
mod spec;
mod twiddle;
mod window;

pub use config::{Channels, Config, Field, KEYWORDS, Scaling, Side, Spectrometer, Streams, Vendor};
pub use design::{Estimate, Goal, Shortfall, Spurs, TONE_LEVEL_DB};
pub use error::SpecError;
pub use float::Float;
pub use format::Format;
pub use frame::{FrameType, Numbers};
pub use index::{Digit, Exponents, Linear, Permutation, Shuffle};
pub use network::{Edge, Network, Node, Step, Way};
pub use op::{Exact, Flagging, Op};
pub use setting::{Departures, Setting};
pub use spec::{
    Arch, Coding, Decimation, Direction, List, Order, Precision, Prefix, Preset, Residue, Rounding, Spec,
    Structure, Target, UserField, UserFields, WindowChoice, Xfft,
};
pub use twiddle::Circle;
pub use window::{Gains, Window};
