//! A run of the cycle simulator, recorded at the ports, and the bench that repeats it on the Verilog.

use std::fmt::Write;

use askama::Template;
use fftsmith_arch::{Core, stream_names};
use fftsmith_sim::cycle::{Error, PortHandle, Simulator};
use fftsmith_sim::harness::Observer;

use super::field;
use crate::ports::{DescribedPort, instance};

/// Verilator reads no number of more than 8,192 bits.
const MOST_CHUNK_DIGITS: usize = 256;

/// A port's place in a row, whose bit 0 is `aresetn`.
struct Slot {
    port: DescribedPort,
    offset: usize,
    handle: PortHandle,
    valid: Option<PortHandle>,
}

/// Every port's value on every cycle.
pub struct Recording {
    slots: Vec<Slot>,
    /// Hex digits in each number of a line, and how many numbers hold a row.
    chunk_digits: usize,
    chunks: usize,
    text: String,
    /// The row that is not yet in the text, lowest word first, and for how many cycles it has stood.
    row: Vec<u64>,
    repeats: u32,
    next_row: Vec<u64>,
    cycles: u64,
    frames: usize,
    /// The sink's valid and last, and those of its ready and the clock enable that exist.
    frame_end: Vec<PortHandle>,
}

#[derive(Template)]
#[template(path = "bench/replay.v")]
struct Replay<'a> {
    top: &'a str,
    module: &'a str,
    recording: &'a str,
    chunk_bits: usize,
    chunks: usize,
    slots: &'a [Slot],
    instance: String,
    /// What the output's ports start with, and whether it has a `tready`.
    sink: &'a str,
    backpressure: bool,
    clock_enable: bool,
    idles_undefined: bool,
}

/// What the bench found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Agrees,
    Differs(Difference),
    /// The simulation ended before the recording did.
    CutShort,
}

/// The first field of an output that is wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub cycle: u64,
    /// How many frames had come out, and how many beats of the next.
    pub frame: usize,
    pub beat: usize,
    pub port: String,
    pub field: usize,
    /// In binary, with any `x` and `z`.
    pub expected: String,
    pub got: String,
}

impl Recording {
    /// The name under which the bench opens the [`text`](Self::text).
    pub const FILE: &str = "cycles.txt";

    pub fn new(core: &Core, simulator: &Simulator) -> Self {
        let handle = |name: &String| simulator.port(name).expect("it simulates this core");
        let mut bits = 1;
        let slot = |port: DescribedPort| {
            bits += port.bits();
            Slot {
                offset: bits - port.bits(),
                handle: handle(&port.name),
                valid: port.valid.as_ref().map(handle),
                port,
            }
        };
        let slots = DescribedPort::all(core).into_iter().map(slot).collect();
        let chunks = bits.div_ceil(4 * MOST_CHUNK_DIGITS);
        let chunk_digits = bits.div_ceil(4 * chunks);
        // One word to spare, for the part of a field that spills into the next.
        let row = vec![0; (chunks * chunk_digits).div_ceil(16) + 1];
        let [_, sink] = stream_names(&core.network.config);
        let sink = ["tvalid", "tlast", "tready"].map(|signal| format!("{sink}_{signal}"));
        Self {
            slots,
            chunk_digits,
            chunks,
            text: String::new(),
            next_row: row.clone(),
            row,
            repeats: 0,
            cycles: 0,
            frames: 0,
            frame_end: sink
                .iter()
                .map(String::as_str)
                .chain(["aclken"])
                .filter_map(|name| simulator.port(name))
                .collect(),
        }
    }

    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// How many frames have come out whole.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Writes the last row down. Call it before [`text`](Self::text).
    pub fn flush(&mut self) {
        if self.repeats == 0 {
            return;
        }
        write!(self.text, "{}", std::mem::take(&mut self.repeats)).expect("a string takes any text");
        for chunk in 0..self.chunks {
            self.text.push(' ');
            let places = (chunk * self.chunk_digits..(chunk + 1) * self.chunk_digits).rev();
            let digits = places.map(|place| self.row[place / 16] >> (place % 16 * 4) & 15);
            self.text.extend(digits.map(|digit| char::from(b"0123456789abcdef"[digit as usize])));
        }
        self.text.push('\n');
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bench, as a module of that name. An idle source drives `x`, or else random bits.
    pub fn bench(&self, core: &Core, module: &str, idles_undefined: bool) -> String {
        let config = &core.network.config;
        let [_, sink] = stream_names(config);
        let replay = Replay {
            top: &config.name,
            module,
            recording: Self::FILE,
            chunk_bits: 4 * self.chunk_digits,
            chunks: self.chunks,
            slots: &self.slots,
            instance: instance(core, "core"),
            sink,
            backpressure: core.netlist.port(&format!("{sink}_tready")).is_some(),
            clock_enable: config.streams.clock_enable,
            idles_undefined,
        };
        replay.to_string()
    }

    /// Reads what the bench printed, among whatever the design did.
    pub fn verdict(&self, printed: &str) -> Verdict {
        let lines = || printed.lines().filter_map(|line| line.strip_prefix("fftsmith "));
        let difference = |line: &str| {
            let ["differs", cycle, frame, beat, port, field, expected, got] =
                line.split(' ').collect::<Vec<_>>()[..]
            else {
                return None;
            };
            Some(Difference {
                cycle: cycle.parse().ok()?,
                frame: frame.parse().ok()?,
                beat: beat.parse().ok()?,
                port: port.into(),
                field: field.parse().ok()?,
                expected: expected.into(),
                got: got.into(),
            })
        };
        match lines().find_map(difference) {
            Some(difference) => Verdict::Differs(difference),
            None if lines().any(|line| line == format!("agrees {}", self.cycles)) => Verdict::Agrees,
            None => Verdict::CutShort,
        }
    }
}

impl Observer for Recording {
    fn observe(&mut self, simulator: &mut Simulator, in_reset: bool) -> Result<(), Error> {
        let is_high = |&port: &PortHandle| simulator.get(port, 0) != 0;
        self.next_row.fill(0);
        self.next_row[0] = u64::from(!in_reset);
        // What goes with no beat is left as zero, so that the cycles of a long wait are alike.
        for Slot { port, offset, handle, .. } in
            self.slots.iter().filter(|slot| slot.valid.iter().all(is_high))
        {
            for index in 0..port.fields {
                let place = offset + index * port.field_bits;
                let value = u128::from(field(simulator.get(*handle, index), port.field_bits)) << (place % 64);
                self.next_row[place / 64] |= value as u64;
                self.next_row[place / 64 + 1] |= (value >> 64) as u64;
            }
        }
        if self.next_row != self.row || self.repeats == i32::MAX as u32 {
            self.flush();
            std::mem::swap(&mut self.row, &mut self.next_row);
        }
        self.repeats += 1;
        self.cycles += 1;
        self.frames += usize::from(!in_reset && self.frame_end.iter().all(is_high));
        Ok(())
    }
}
