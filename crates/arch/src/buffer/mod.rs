//! The frame buffer: a banked memory that gives each frame out in another order, for any number of lanes.
//!
//! It is given a read order, and optionally a size and a prefix for each frame, opposite bins in pairs on either
//! side, and a watch on each frame's peak. The [cursor](cursor) says which beat is read next, [`follow`] says when, and
//! a [`Placement`] says where each position is kept.

mod cursor;
mod exchange;
mod follow;
mod in_place;
mod pairs;
mod ring;
mod skewed;
mod tabulated;

pub use cursor::{Cursor, CursorShape};
pub use exchange::Turn;
use fftsmith_graph::{Permutation, Shuffle};
use fftsmith_netlist::{Builder, Signal};
pub use pairs::{BinPairing, meet_late, pack_ends, part_early};

use crate::Context;
use crate::blocks::memory::{Banks, MemoryPort};
use crate::carried::Carried;
use crate::layout::Layout;
use crate::stream::{Stream, field_names};

/// What a buffer is to do with a stream. If that comes in pairs, it leaves without them.
#[derive(Clone)]
pub struct Job<'a> {
    pub permutation: Permutation,
    /// Of the beats that leave.
    pub layout: Layout,
    /// Whether they leave in pairs, which meet on the earlier beat.
    pub gives_pairs: bool,
    /// Whether it is the core's last buffer, which inserts any prefix that is set at run time.
    pub is_last: bool,
    pub peak: Option<&'a dyn Watch>,
    /// Whether an overflow of any beat is to be shown on all of its frame.
    pub flags_frames: bool,
}

/// Something that has to be known of a whole frame before the frame can go on.
pub trait Watch {
    /// Its value for each frame of the present segment that goes through these ports.
    fn watch(&self, b: &mut Builder, ports: &[MemoryPort]) -> Carried;
}

/// For a [`Watch`]: what a value comes to over each frame, beside its last beat. `join` is given whether a frame starts,
/// and what the value has come to so far.
pub fn over_frame(
    b: &mut Builder,
    value: Signal,
    name: &str,
    join: impl FnOnce(&mut Builder, Signal, Signal) -> Signal,
) -> Signal {
    if b.beats() == 1 {
        return value;
    }
    let starts = b.frame_starts(value.time());
    let so_far =
        b.state(name, value.word, Some(b.step()), None, |b, earlier| join(b, starts, earlier).timeless());
    b.at(so_far, value.time() + 1)
}

/// The words of each lane, or of each bank.
type BufferWords = Vec<Vec<Signal>>;

/// Where the positions of a frame are kept, so that each beat meets each bank once.
trait Placement {
    /// The words in each bank.
    fn depth(&self) -> usize;

    /// Takes lanes whose fields have these names to the banks' write ports.
    fn scatter(&self, b: &mut Builder, lanes: BufferWords, names: &[String]) -> Vec<MemoryPort>;

    /// The lanes of the cursor's beat. `read` gives the banks' words in the rows that it is given. Where a beat
    /// needs only some banks, it is also told of each whether that is one of them.
    fn gather(&self, b: &mut Builder, cursor: &Cursor, names: &[String], read: Read) -> BufferWords;
}

type Read<'a> = &'a dyn Fn(&mut Builder, &[Signal], &[Signal]) -> BufferWords;

/// Which beat that is written each beat that is read needs.
struct Order<'a> {
    permutation: &'a Permutation,
    written: Layout,
    read: Layout,
    takes_pairs: bool,
    gives_pairs: bool,
}

impl Order<'_> {
    fn beats(&self) -> usize {
        self.permutation.size() / self.read.lanes * self.read.turns
    }

    /// With the prefix.
    fn read_beats(&self) -> usize {
        (self.permutation.size() + self.permutation.prefix) / self.read.lanes * self.read.turns
    }

    /// The beat and the lane in which a word that is read was written.
    fn source(&self, beat: usize, lane: usize) -> (usize, usize) {
        let (first, lane) = self.written.locate(self.permutation.source(self.read.position(beat, lane)));
        (first + beat % self.read.turns, lane)
    }

    /// For each word that is read, by how many beats its writing is further into the frame than its reading.
    fn leads(&self) -> impl Iterator<Item = i64> {
        let lead = |beat: usize, lane: usize| {
            let source = |beat: usize| self.source(beat, lane).0;
            let own = source(beat);
            let written = match (self.takes_pairs, self.gives_pairs) {
                (true, _) => own.max(pairs::opposite(own)),
                (_, true) => own.max(source(pairs::opposite(beat))),
                _ => own,
            };
            written as i64 - beat as i64
        };
        (0..self.read_beats()).flat_map(move |beat| (0..self.read.lanes).map(move |lane| lead(beat, lane)))
    }

    /// The most beats that are written between the writing of a word and its reading, if that starts at beat `lag`.
    fn farthest(&self, lag: usize) -> usize {
        (lag as i64 + 1 - self.leads().min().unwrap_or(0)) as usize
    }
}

impl<'a> Job<'a> {
    pub fn new(permutation: Permutation, layout: Layout) -> Self {
        Self { permutation, layout, gives_pairs: false, is_last: false, peak: None, flags_frames: false }
    }

    /// Takes the stream through the buffer. Returns what was watched for, if anything.
    pub fn build(mut self, b: &mut Builder, context: Context, stream: &mut Stream) -> Option<Carried> {
        let prefix = if self.is_last { stream.insert_prefix() } else { None };
        if prefix.is_some() {
            self.permutation.prefix = 0;
        }
        if b.beats() == 1 {
            self.rewire(b, context, stream);
            if self.permutation.prefix == 0 && prefix.is_none() {
                let (row, enable) = (b.constant(0), b.constant(1));
                return self
                    .peak
                    .map(|peak| peak.watch(b, &[MemoryPort { row, enable, data: stream.lanes.concat() }]));
            }
        }
        let (takes_pairs, gives_pairs) = (stream.pairs.take().is_some(), self.gives_pairs);
        let (permutation, written, read) = (&self.permutation, stream.layout, self.layout);
        let order = Order { permutation, written, read, takes_pairs, gives_pairs };
        let (beats, sizes) = (b.beats(), stream.pace.gaps.len());
        let overflow = self.flags_frames.then(|| stream.take_overflows(b));
        // Reading can start as this beat is written, and never overtake the writing.
        let mut lag = match self.peak.is_some() || prefix.is_some() || overflow.is_some() {
            true => beats - 1,
            false => order.leads().max().unwrap_or(0).max(0) as usize,
        };

        // Addresses are made from a count that is some steps ahead of the data.
        let mut earliest = match prefix {
            Some(prefix) => prefix.not_before(b, b.origin(), stream.pace.spacing) + 2,
            None => b.origin() + 1 + i64::from(takes_pairs),
        };
        let placement: Box<dyn Placement> = if sizes > 1 {
            lag = lag.max(follow::least_lag_for_short_frames(beats));
            Box::new(ring::Ring::new(&order, lag, sizes))
        } else if (beats / read.turns).is_power_of_two() && written != read {
            Box::new(skewed::Skewed::new(&order))
        } else if (beats / read.turns).is_power_of_two() {
            Box::new(in_place::InPlace::new(&order))
        } else {
            earliest = if prefix.is_some() { earliest } else { 0 }.max(tabulated::ADDRESS_STEPS);
            Box::new(tabulated::Tabulated::new(&order, lag, prefix.is_some()))
        };
        stream.align(b, earliest);
        let fields = stream.fields(context);
        let parts: Vec<_> = fields[0].iter().map(|field| field.0).collect();
        let lanes: BufferWords =
            fields.iter().map(|lane| lane.iter().map(|field| field.1).collect()).collect();
        let lanes_in_a_bank = exchange::lanes_in_a_bank(&order);
        let names = field_names(lanes_in_a_bank, &parts);

        let ports = placement.scatter(b, lanes, &names);
        let shift = self.peak.map(|peak| peak.watch(b, &ports));
        let cursor =
            follow::follow(b, stream, ports[0].data[0].time(), lag, order.read_beats() - beats, prefix);
        let reads_while_writing = placement.depth() <= beats && lag + 1 + usize::from(gives_pairs) >= beats;
        let banks = Banks { name: "bank", depth: placement.depth(), names: &names, reads_while_writing };
        stream.set_fields(placement.gather(b, &cursor, &names, &|b, rows, is_needed| {
            let is_wanted = b.valid(rows.iter().map(|row| row.time()).max().unwrap_or(0).max(b.origin()));
            let wanted =
                |bank| is_needed.get(bank).map_or(is_wanted, |&is_needed| b.and(is_wanted, is_needed));
            let wanted: Vec<_> = (0..rows.len()).map(wanted).collect();
            banks.build(b, &ports, rows, &wanted)
        }));
        stream.layout = self.layout;
        if gives_pairs {
            pairs::complete_early(b, stream);
        }
        if let Some(overflow) = overflow {
            stream.overflows = vec![stream.meet(b, overflow); stream.lanes.len()];
        }
        shift
    }

    /// A frame of one beat is reordered by wires, which leaves only its prefix to do.
    fn rewire(&mut self, b: &mut Builder, context: Context, stream: &mut Stream) {
        pairs::part_in_one_beat(stream);
        let (fields, size) = (stream.fields(context), self.permutation.size());
        let moved =
            (0..size).map(|lane| fields[self.permutation.source(lane)].iter().map(|field| field.1).collect());
        stream.set_fields(moved.collect());
        self.permutation = Permutation { prefix: self.permutation.prefix, ..Permutation::keep(size) };
        if self.gives_pairs {
            pairs::meet_in_one_beat(b, stream, BinPairing::Early);
        }
    }

    /// What the module is for.
    pub fn purpose(&self, stream: &Stream) -> String {
        let Permutation { was_centered, shuffle, centered, prefix, .. } = self.permutation;
        let has_own_prefix = self.is_last && stream.prefix.is_some();
        let jobs = [
            (stream.pairs.is_some(), "opposite bins apart".into()),
            (was_centered, "bin 0 from the middle".into()),
            (shuffle != Shuffle::Keep, fftsmith_graph::Op::Permute(self.permutation.clone()).to_string()),
            (centered, "bin 0 to the middle".into()),
            (stream.layout != self.layout, "other positions side by side in the lanes".into()),
            (has_own_prefix, "the cyclic prefix of its setting".into()),
            (prefix > 0 && !has_own_prefix, format!("a cyclic prefix of {prefix}")),
            (self.peak.is_some(), "a wait until its largest value is known".into()),
            (self.flags_frames, "a wait until it is known whether any of it overflows".into()),
        ];
        let jobs: Vec<String> = jobs.into_iter().filter(|job| job.0).map(|job| job.1).collect();
        format!("Buffers each frame: {}.", jobs.join(", "))
    }
}
