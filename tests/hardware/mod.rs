//! The hardware, across the space of specs: reference ≈ stage simulator = cycle simulator = Verilog.

mod area;
mod c_model;
mod combinations;
mod conform;
mod designs;
mod drawn;
mod gates;
mod grid;
mod harness;
mod job;
mod memories;
mod mixtures;
mod options;
mod pins;
mod review;
pub mod rtl;
mod snapshots;
mod soak;
mod streams;
