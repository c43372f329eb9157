//! The memory and the butterflies round it.

use fftsmith_netlist::{Builder, Segment, Signal, Word};

use super::floating::Floating;
use super::pass::{PassControl, Passes};
use super::timetable::Timetable;
use super::walk::{Geometry, PassAccess, WordAccess, insert_bit};
use crate::Context;
use crate::arithmetic::{Sample, at, choose, delay_to, select, time_of};
use crate::blocks::memory::{Banks, MemoryPort, crossbar};
use crate::buffer::{Cursor, CursorShape};
use crate::normalize::Normalizer;
use crate::stream::{Stream, field_names};

/// Where a frame's setting steers the passes, their first address is this many steps behind its last beat.
const ADDRESS_STEPS: usize = 3;

const SEQUENCER: &str = "Counts through the three phases of each frame, and addresses the banks.
  load       each beat that comes is written, at the source's pace
  computing  pass after pass, a butterfly's operands are read, and its results are written in their place
  unloading  the results are read, in the output's order
A word's address is split into a side, which picks one of two rows of banks, and a row within its bank.";

pub struct Engine<'a> {
    pub context: Context<'a>,
    pub passes: &'a Passes<'a>,
    pub geometry: Geometry,
    pub timetable: Timetable,
    /// In block floating point, the step before each pass, and any that brings the results to the output's width.
    pub normalizers: Option<(Normalizer<'a>, Option<Normalizer<'a>>)>,
    /// The beats of a prefix that every frame gets.
    pub fixed_prefix: usize,
    /// Starts the names of its modules.
    pub prefix: &'a str,
}

/// Loading or unloading.
struct Transfer {
    /// Timeless.
    is_active: Signal,
    words: Vec<WordAccess>,
}

/// The control of the three phases.
struct Sequence {
    timetable: Timetable,
    inverse: Option<Signal>,
    load: Transfer,
    compute: PassAccess,
    unload: Transfer,
    unloading: Segment,
    /// Each of these is the time of a phase's first address in the banks' address registers.
    load_time: i64,
    read_time: i64,
    write_time: i64,
    unload_time: i64,
}

impl Engine<'_> {
    /// Returns the steps from reading a butterfly's operands to writing its results.
    pub fn build(&self, b: &mut Builder, stream: &mut Stream) -> usize {
        let (arithmetic, geometry) = (self.context.arithmetic, &self.geometry);
        stream.leave(b, self.context);
        self.begin_module(b, "sequencer", SEQUENCER);
        let sequence = self.sequence(b, stream);
        sequence.compute.name_ports(b);
        let Sequence { ref timetable, inverse, ref compute, unloading, read_time, unload_time, .. } =
            sequence;
        let (read_rows, read_side, reads) = self.read_addresses(b, &sequence);

        self.begin_module(
            b,
            "memory",
            "Holds one frame in two rows of banks. A butterfly's operands never share a bank.",
        );
        let word = arithmetic.word(self.passes.stored());
        let mut port = |_| {
            let data = arithmetic.parts().iter().map(|_| b.placeholder(word)).collect();
            MemoryPort { row: b.placeholder(read_rows[0].word), enable: b.placeholder(Word::BIT), data }
        };
        let ports: Vec<_> = (0..2 * geometry.units).map(&mut port).collect();
        for (bank, port) in ports.iter().enumerate() {
            b.port(port.enable, &format!("write_enable{bank}"));
            b.port(port.row, &format!("write_row{bank}"));
            arithmetic.give(b, &port.data, &format!("write_data{bank}"));
            b.port(read_rows[bank], &format!("read_row{bank}"));
            b.port(reads[bank], &format!("read_enable{bank}"));
        }
        b.port(read_side, "read_side");
        let names = field_names(1, arithmetic.parts());
        let banks = Banks { name: "bank", depth: geometry.rows(), names: &names, reads_while_writing: false };
        let stored = banks.build(b, &ports, &read_rows, &reads);
        let is_pass = b.not(sequence.unload.is_active);
        let stored = self.unkey(b, &compute.rows, b.at(is_pass, read_time - 1), stored, "from_bank");
        let fetched = self.exchange_sides(b, read_side, &stored);
        let register =
            |(slot, sample): (usize, &Sample)| arithmetic.register(b, sample, &format!("fetched{slot}"));
        let fetched: Vec<_> = fetched.iter().enumerate().map(register).collect();

        self.begin_module(b, "butterflies", &self.passes.purpose());
        compute.name_ports(b);
        self.name_ports(b, &fetched, "fetched");
        let floating = self
            .normalizers
            .map(|steps| Floating::new(b, steps, timetable, read_time, (unloading, unload_time)));
        let control = PassControl { geometry, timetable, floating: floating.as_ref(), inverse };
        let (results, overflow) = self.compute(b, control, &fetched, compute.low_stage);
        self.name_ports(b, &results, "result");

        self.begin_module(
            b,
            "write_back",
            "Writes either the frame that is coming in or the butterflies' results.",
        );
        stream.enter(b, self.context, "in");
        compute.name_ports(b);
        self.name_ports(b, &results, "result");
        let written = self.write_back(b, &sequence, &stream.lanes, results, &ports);
        if let Some(overflow) = overflow {
            let has_butterflies = b.scope("overflow", |b| timetable.has_butterflies(b, overflow.time()));
            let event = b.mask(has_butterflies, overflow);
            stream.note_overflow(b, event);
        }
        let frame_overflow = stream.hold_frame_overflow(b, overflow.map_or(written, Signal::time));

        self.begin_module(b, "unload", "Picks each result from its bank.");
        b.enter(unloading);
        stream.stage = Some(b.stage());
        self.passes.steps().for_each(|step| stream.has_taken(step));
        (stream.segment, stream.frame_overflow) =
            (unloading, frame_overflow.map(|flag| b.at(flag, unload_time)));
        let arrival = unload_time + time_of(&fetched) - read_time;
        let fetched: Vec<_> = fetched.iter().map(|sample| at(b, sample, arrival)).collect();
        stream.map(b, |b, lane, _| self.pick(b, &sequence.unload.words[lane], &fetched));
        if let Some(floating) = floating {
            floating.finish(b, self.context, &ports, stream);
        }
        self.set_pace(&sequence, stream);
        (written - read_time) as usize
    }

    fn begin_module(&self, b: &mut Builder, name: &str, purpose: &str) {
        b.begin_module(format!("{}{name}", self.prefix), purpose);
    }

    fn name_ports(&self, b: &mut Builder, samples: &[Sample], name: &str) {
        for (slot, sample) in samples.iter().enumerate() {
            self.context.arithmetic.give(b, sample, &format!("{name}{slot}"));
        }
    }

    /// Begins the three segments, and stays in that of the passes.
    fn sequence(&self, b: &mut Builder, stream: &mut Stream) -> Sequence {
        let (geometry, mut timetable, beats) = (&self.geometry, self.timetable, self.geometry.beats());
        let (sizes, busy_steps, spacing) = (timetable.sizes, timetable.busy_steps(0), stream.pace.spacing);
        let is_steered = sizes > 1 || std::mem::take(&mut stream.steers_stages);
        let earliest = stream.prefix.map_or(0, |prefix| prefix.not_before(b, 0, spacing));
        let time = stream.align(b, earliest);
        let load_time = time + 1;
        let read_time =
            load_time + (beats + timetable.settling() + if is_steered { ADDRESS_STEPS } else { 0 }) as i64;
        let write_time = read_time + timetable.round_trip as i64;
        let unload_time = write_time + (busy_steps + timetable.settling()) as i64;

        let beat = b.count(time, 1, beats);
        let words = geometry.port_access(b, (beat, time), sizes, geometry.loading, "load");
        let load = Transfer { is_active: b.valid(time).timeless(), words };
        let is_loaded = match stream.loaded.take() {
            Some(loaded) => b.within(loaded, |b| b.valid(time)),
            None => b.frame_ends(time),
        };
        stream.frame_overflow = stream.hold_frame_overflow(b, time);
        // What the passes and the unloading need of a frame's setting stays until the next frame is all in.
        let hold = |b: &mut Builder, value: Signal, name: &str| {
            let enable = b.on(is_loaded);
            b.flip_flop(value, Some(enable), Some(0), name)
        };
        let halvings = b.halvings(time).map(|halvings| (halvings, hold(b, halvings, "halvings")));
        let inverse = (self.passes.bits().len() > 1).then(|| stream.is_inverse(b, time));
        let inverse = inverse.map(|inverse| hold(b, inverse, "is_inverse"));
        let prefix = stream.insert_prefix().map(|prefix| prefix.at(b, time, spacing));
        let prefix = prefix.map(|prefix| hold(b, prefix, "prefix"));
        let shape = CursorShape::new(b, beats, sizes, halvings.map(|(_, held)| held), prefix);

        b.burst("computing", is_loaded, [beats, busy_steps], |b| {
            if is_steered {
                b.stop_looking_ahead();
            }
            halvings.inspect(|&(halvings, held)| timetable.vary(b, is_loaded, halvings, held));
        });
        let computing = b.segment();
        let is_computed = b.frame_ends(unload_time - 1 - busy_steps as i64);
        let most_beats = beats + if prefix.is_some() { beats } else { self.fixed_prefix };
        let cursor = b.burst("unloading", is_computed, [busy_steps, most_beats], |b| match shape.varies() {
            true => Cursor::varying(b, beats, sizes, is_computed, shape),
            false => Cursor::fixed(beats, self.fixed_prefix),
        });
        let (unloading, beat) = (b.segment(), cursor.beat(b, 1));
        let words = geometry.port_access(b, (beat, unload_time - 1), sizes, geometry.unloading, "unload");
        let unload = Transfer { is_active: b.valid(unload_time - 1).timeless(), words };
        b.enter(computing);
        let compute = geometry.pass_access(b, &timetable, read_time - 1, &self.passes.bits(), inverse);
        Sequence {
            timetable,
            inverse,
            load,
            compute,
            unload,
            unloading,
            load_time,
            read_time,
            write_time,
            unload_time,
        }
    }

    /// Which of a transfer's lanes is in a bank, if any is. It is timeless.
    fn lane_in(&self, b: &mut Builder, transfer: &Transfer, bank: usize) -> Signal {
        let lane = |(lane, word): (usize, &WordAccess)| {
            let (is_in, lane) = (word.is_in(b, bank, self.geometry.units), b.constant(lane as i128));
            b.mask(is_in, lane).timeless()
        };
        let lanes: Vec<_> = transfer.words.iter().enumerate().map(lane).collect();
        let lane = b.any(&lanes);
        b.name(lane, &format!("lane_in_bank{bank}"))
    }

    /// The row of each bank: a transfer's while that is going on, and otherwise that of its side in a pass. The banks
    /// of a side share a register unless there are lanes to tell apart.
    fn rows(&self, b: &mut Builder, transfer: &Transfer, in_pass: [Signal; 2], name: &str) -> Vec<Signal> {
        let units = self.geometry.units;
        let sharing = if self.geometry.lanes == 1 { units } else { 1 };
        let row = |bank: usize| {
            let (lane, rows) = (b.scope(name, |b| self.lane_in(b, transfer, bank)), transfer.words.iter());
            let own = b.select(lane, &rows.map(|word| word.row.timeless()).collect::<Vec<_>>());
            let row = b.choose(transfer.is_active, own, in_pass[bank / units].timeless());
            vec![b.register(row, &format!("{name}_row{}", bank / sharing)); sharing]
        };
        (0..2 * units).step_by(sharing).flat_map(row).collect()
    }

    /// Whether a bank is used on the next step: by a pass, which uses them all, or by a transfer that has a word in it.
    fn enable(
        &self,
        b: &mut Builder,
        transfer: &Transfer,
        in_pass: Signal,
        bank: usize,
        name: &str,
    ) -> Signal {
        let hits: Vec<_> =
            transfer.words.iter().map(|word| word.is_in(b, bank, self.geometry.units).timeless()).collect();
        let is_hit = b.any(&hits);
        let transfers = b.and(transfer.is_active, is_hit);
        let enable = b.or(transfers, in_pass);
        b.flip_flop(enable, Some(b.step()), Some(0), &format!("{name}_enable{bank}"))
    }

    /// The row that each bank reads, the side whose words go to the first slots, and whether each bank reads.
    fn read_addresses(&self, b: &mut Builder, sequence: &Sequence) -> (Vec<Signal>, Signal, Vec<Signal>) {
        let Sequence { compute, unload, read_time, .. } = sequence;
        let in_pass = compute.rows.map(|row| b.delay_to(row, read_time - 1));
        let rows = self.rows(b, unload, in_pass, "read");
        let unloaded_side = if self.geometry.lanes == 1 { unload.words[0].side } else { b.constant(0) };
        let side = b.choose(unload.is_active, unloaded_side.timeless(), compute.side.timeless());
        let side = b.register(side, "read_side");
        let computes = b.scope("read", |b| sequence.timetable.has_butterflies(b, read_time - 1));
        let reads = |bank| self.enable(b, unload, computes.timeless(), bank, "read");
        let reads = (0..rows.len()).map(reads).collect();
        (at(b, &rows, *read_time), b.at(side, *read_time), reads)
    }

    /// One lane of the output, from the words that were fetched for unloading.
    fn pick(&self, b: &mut Builder, word: &WordAccess, fetched: &[Sample]) -> Sample {
        let (arithmetic, Geometry { lanes, units, .. }) = (self.context.arithmetic, self.geometry);
        let (slot, slots) = match (lanes, units) {
            (1, _) => (word.unit, units),
            (_, 1) => (word.side, 2),
            _ => (b.concat(&[word.unit, word.side]), 2 * units),
        };
        let mut output = select(b, slot, &fetched[..slots].iter().collect::<Vec<_>>());
        if slots > 1 {
            output = arithmetic.register(b, &output, "result");
        }
        arithmetic.resize(b, &output, self.passes.result())
    }

    /// Connects the banks' write ports, and returns the time of a pass's results in them.
    fn write_back(
        &self,
        b: &mut Builder,
        sequence: &Sequence,
        lanes: &[Sample],
        results: Vec<Sample>,
        ports: &[MemoryPort],
    ) -> i64 {
        let (arithmetic, Sequence { load, compute, .. }) = (self.context.arithmetic, sequence);
        let (results, always) = (self.exchange_sides(b, compute.side, &results), b.constant(1));
        let results = self.unkey(b, &compute.rows, always, results, "into_bank");
        let done = time_of(&results);
        // The timetable was made for the time that a trial build took.
        if done + 1 != sequence.write_time {
            b.slip(results[0][0], "is not there when the timetable writes it");
        }
        let is_writing = sequence.timetable.has_butterflies(b, done).timeless();
        let is_writing = b.name(is_writing, "has_results");
        let in_pass = compute.rows.map(|row| b.delay_to(row, done));
        let rows = self.rows(b, load, in_pass, "write");
        let lanes: Vec<Sample> =
            lanes.iter().map(|lane| lane.iter().map(|part| part.timeless()).collect()).collect();
        for (bank, (result, port)) in results.iter().zip(ports).enumerate() {
            b.connect(port.row, rows[bank]);
            let enable = self.enable(b, load, is_writing, bank, "write");
            b.connect(port.enable, enable);
            let lane = b.scope("load", |b| self.lane_in(b, load, bank));
            let input = select(b, lane, &lanes.iter().collect::<Vec<_>>());
            let result = result.iter().map(|&part| b.delay_to(part, done).timeless()).collect();
            let data = choose(b, load.is_active, &input, &result);
            let data =
                data.iter().zip(&port.data).map(|(&part, stored)| b.resize(part, stored.word)).collect();
            let data = arithmetic.register(b, &data, &format!("write_data{bank}"));
            port.data.iter().zip(data).for_each(|(&port, part)| b.connect(port, part));
        }
        done + 1
    }

    fn set_pace(&self, sequence: &Sequence, stream: &mut Stream) {
        let (timetable, beats, pace) = (&self.timetable, self.geometry.beats(), &mut stream.pace);
        // The next frame's first write may follow this one's first read at once.
        let interval = (sequence.unload_time + 1 - sequence.load_time) as usize;
        for halvings in 0..timetable.sizes {
            let spared = timetable.busy_steps(0) - timetable.busy_steps(halvings);
            let gap = interval - beats - spared + self.geometry.head_start(halvings);
            pace.gaps[halvings] = pace.gaps[halvings].max(gap);
            pace.leads[halvings] += spared + beats - (beats >> halvings);
        }
        // The engine holds one frame however short that is, but short frames gather in a buffer beside it.
        let config = &self.context.network.config;
        let has_buffer =
            config.float.is_some() || config.flags_whole_frames() || config.output().reverses_pairs;
        let shortest = timetable.sizes - 1;
        let least = if has_buffer { (beats >> shortest) + pace.gaps[shortest] } else { interval };
        pace.spacing = pace.spacing.max(least);
    }

    /// The samples with their two halves exchanged, if `side` is 1.
    fn exchange_sides(&self, b: &mut Builder, side: Signal, samples: &[Sample]) -> Vec<Sample> {
        let units = self.geometry.units;
        (0..2 * units).map(|slot| choose(b, side, &samples[slot ^ units], &samples[slot])).collect()
    }

    /// Between the banks of each side and the low bits of their addresses, either way, while `is_pass` is high.
    fn unkey(
        &self,
        b: &mut Builder,
        rows: &[Signal; 2],
        is_pass: Signal,
        samples: Vec<Sample>,
        name: &str,
    ) -> Vec<Sample> {
        if !self.geometry.has_keys() {
            return samples;
        }
        let names = field_names(1, self.context.arithmetic.parts());
        let side = |(side, samples): (usize, &[Sample])| {
            let key = self.geometry.key(b, rows[side]);
            let key = b.mask(is_pass, key);
            let key = b.name(key, &format!("{name}_key{side}"));
            b.scope(&format!("side{side}"), |b| crossbar(b, key, samples.to_vec(), &names, name))
        };
        samples.chunks(self.geometry.units).enumerate().flat_map(side).collect()
    }

    /// One pass's worth of work on the fetched samples, each result in its operand's slot.
    fn compute(
        &self,
        b: &mut Builder,
        control: PassControl,
        fetched: &[Sample],
        low_stage: Signal,
    ) -> (Vec<Sample>, Option<Signal>) {
        let (arithmetic, units) = (self.context.arithmetic, self.geometry.units);
        // A stage on one of the bits that number the units pairs slots within a side; any other pairs the two sides.
        let slot_of = |operand: usize, stage: u32| insert_bit(operand / 2, stage, operand % 2);
        let route = |b: &mut Builder,
                     samples: &[Sample],
                     source: &dyn Fn(usize, u32) -> usize,
                     name: &str|
         -> Vec<Sample> {
            let routed = |place: usize| {
                let options: Vec<_> =
                    (0..=units.ilog2()).map(|stage| &samples[source(place, stage)]).collect();
                let chosen = select(b, low_stage, &options);
                if units == 1 { chosen } else { arithmetic.register(b, &chosen, &format!("{name}{place}")) }
            };
            (0..2 * units).map(routed).collect()
        };
        let operands = route(b, fetched, &slot_of, "operand");
        let (mut results, mut overflows) = (Vec::new(), Vec::new());
        for (unit, pair) in operands.chunks(2).enumerate() {
            let name = if units == 1 { String::new() } else { format!("unit{unit}") };
            results.extend(b.scope(&name, |b| self.passes.unit(b, control, unit, pair, &mut overflows)));
        }
        let done = time_of(&results) + self.context.network.config.butterfly_padding as i64;
        let results: Vec<_> = results.iter().map(|result| delay_to(b, result, done)).collect();
        let operand_in = |slot: usize, stage: u32| {
            (0..2 * units).position(|operand| slot_of(operand, stage) == slot).expect("a permutation")
        };
        let overflow = (!overflows.is_empty()).then(|| b.any(&overflows));
        (route(b, &results, &operand_in, "routed"), overflow.map(|overflow| b.name(overflow, "overflow")))
    }
}
