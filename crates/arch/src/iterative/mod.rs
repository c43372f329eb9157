//! The iterative architecture: a few butterflies make pass after pass over one frame of memory.
//!
//! A frame is loaded, transformed in place, and unloaded while the next is loaded into the words just read. Where the
//! output order differs from the input's, frames therefore lie bit-reversed by turns. There are three segments.
//! Loading goes at the source's pace. The passes and the unloading each run at full speed, once the one before has ended.

mod address;
mod block_float;
mod pass;

use fftsmith_graph::{Op, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::Context;
use crate::arithmetic::{Sample, at, choose, select, time_of};
use crate::blocks::memory::{self, Write};
use crate::stream::Stream;
use address::Geometry;
use block_float::BlockFloat;
use pass::Passes;

pub fn fold(b: &mut Builder, context: Context, mut stream: Stream, path: &[Step], prefix: &str) -> Stream {
    let (before, passes, after) = Passes::split(context, path);
    let reverses = |steps: &[Step]| steps.iter().any(|step| matches!(step.op, Op::Permute(_)));
    let apply = |b: &mut Builder, stream: &mut Stream, steps: &[Step]| {
        let pointwise =
            |step: &&Step| !matches!(step.op, Op::Input(_) | Op::Output | Op::Permute(_) | Op::Normalize);
        steps.iter().filter(pointwise).for_each(|step| stream.apply(b, context, step));
    };
    let mut geometry = Geometry::new(context, &passes, reverses(before), reverses(after));
    let last_normalize = after.iter().find(|step| *step.op == Op::Normalize);

    apply(b, &mut stream, before);
    // The timetable needs to know how long a butterfly takes, which a trial build tells.
    let mut trial = Builder::new(b.technology);
    let (never, time) = (trial.constant(0), stream.time());
    let segment = trial.begin_segment("", never, time, geometry.points);
    let words = stream.lanes[0].iter().map(|part| trial.placeholder(part.word)).collect();
    let mut trial_stream = Stream::new(segment, vec![at(&trial, &words, time)], 0);
    let round_trip = Engine { context, passes: &passes, geometry, last_normalize }.build(
        &mut trial,
        &mut trial_stream,
        prefix,
    );
    geometry.allow_for(round_trip, last_normalize.is_some());
    Engine { context, passes: &passes, geometry, last_normalize }.build(b, &mut stream, prefix);

    b.begin_module(format!("{prefix}scale"), "Brings the results to the output's format.");
    apply(b, &mut stream, after);
    stream
}

struct Engine<'a> {
    context: Context<'a>,
    passes: &'a Passes<'a>,
    geometry: Geometry,
    /// In block floating point, the step that brings the results to the output's width.
    last_normalize: Option<&'a Step<'a>>,
}

impl Engine<'_> {
    /// Returns the steps from reading a butterfly's operands to writing its results.
    fn build(&self, b: &mut Builder, stream: &mut Stream, prefix: &str) -> usize {
        let (arithmetic, geometry) = (self.context.arithmetic, &self.geometry);
        let word = arithmetic.word(self.passes.stored());
        let name = |module: &str| format!("{prefix}{module}");
        // Each of these is the time of a phase's first address in the banks' address registers.
        let load_time = stream.align(b, 0) + 1;
        let read_time = load_time + (geometry.points + geometry.settling) as i64;
        let write_time = read_time + geometry.round_trip as i64;
        let unload_time = write_time + (geometry.busy_steps() + geometry.settling) as i64;

        b.begin_module(
            name("sequencer"),
            "Counts through loading, the passes and unloading, and addresses the banks.",
        );
        let load = geometry.stream_access(b, load_time - 1, geometry.loads_reversed, "load");
        let is_loaded = match stream.loaded.take() {
            Some(loaded) => b.within(loaded, |b| b.valid(load_time - 1)),
            None => b.frame_ends(load_time - 1),
        };
        let computing = b.burst("computing", is_loaded, geometry.points, geometry.busy_steps());
        b.enter(computing);
        let is_computed = b.frame_ends(unload_time - 1 - geometry.busy_steps() as i64);
        let unloading = b.burst("unloading", is_computed, geometry.busy_steps(), geometry.points);
        let unload = b.within(unloading, |b| {
            geometry.stream_access(b, unload_time - 1, geometry.unloads_reversed, "unload")
        });
        let compute = geometry.pass_access(b, read_time - 1);
        let read_rows = [0, 1].map(|side| {
            let row =
                b.choose(unload.is_active.timeless(), unload.row.timeless(), compute.rows[side].timeless());
            let row = b.register(row, &format!("read_row{side}"));
            b.at(row, read_time)
        });
        let read_side =
            b.choose(unload.is_active.timeless(), unload.side.timeless(), compute.side.timeless());
        let read_side = b.register(read_side, "read_side");
        let read_side = b.at(read_side, read_time);

        b.begin_module(
            name("memory"),
            "Holds one frame in two rows of banks. A butterfly's operands never share a bank.",
        );
        let mut write_port = |word: Word| b.placeholder(word);
        let write_rows = [0, 1].map(|_| write_port(read_rows[0].word));
        let writes: Vec<(Signal, Sample)> = (0..2 * geometry.units)
            .map(|_| (write_port(Word::BIT), arithmetic.parts().iter().map(|_| write_port(word)).collect()))
            .collect();
        let bank = |(bank, (enable, data)): (usize, &(Signal, Sample))| {
            let (side, data) = (
                bank / geometry.units,
                arithmetic.parts().iter().copied().zip(data.iter().copied()).collect::<Vec<_>>(),
            );
            let write = Write { address: write_rows[side], enable: *enable, data: &data };
            memory::ram(b, &format!("bank{bank}"), geometry.rows(), write, read_rows[side], false)
        };
        let banks: Vec<Sample> = writes.iter().enumerate().map(bank).collect();
        let fetched = self.exchange_sides(b, read_side, &banks);
        let fetched: Vec<_> = fetched
            .iter()
            .enumerate()
            .map(|(slot, sample)| arithmetic.register(b, sample, &format!("fetched{slot}")))
            .collect();

        b.begin_module(name("butterflies"), "Takes each pass's butterflies from the memory, and back to it.");
        let block_float = self
            .last_normalize
            .map(|last| BlockFloat::new(b, self.passes, last, geometry, read_time, (unloading, unload_time)));
        let (results, overflow) = self.compute(b, &fetched, compute.low_stage, block_float.as_ref());
        let done = time_of(&results);

        b.begin_module(
            name("write_back"),
            "Writes either the frame that is coming in or the butterflies' results.",
        );
        let late = |b: &mut Builder, signal: Signal| b.delay_to(signal, done).timeless();
        // The timetable was made for the time that a trial build took.
        if done + 1 != write_time {
            b.slip(results[0][0], "is not there when the timetable writes it");
        }
        let side = late(b, compute.side);
        let is_writing = geometry.has_butterflies(b, done).timeless();
        let is_writing = b.name(is_writing, "has_results");
        let is_loading = load.is_active.timeless();
        let results: Vec<Sample> =
            results.iter().map(|result| result.iter().map(|&part| late(b, part)).collect()).collect();
        let input: Sample = stream.lanes[0].iter().map(|part| part.timeless()).collect();
        for (side, port) in write_rows.into_iter().enumerate() {
            let row = late(b, compute.rows[side]);
            let row = b.choose(is_loading, load.row.timeless(), row);
            let row = b.register(row, &format!("write_row{side}"));
            b.connect(port, row);
        }
        for (bank, (result, (enable_port, data_port))) in
            self.exchange_sides(b, side, &results).iter().zip(&writes).enumerate()
        {
            let takes_input = load.selects(b, bank, geometry.units);
            let enable = b.or(takes_input.timeless(), is_writing);
            let enable = b.flip_flop(enable, Some(b.step()), Some(0), &format!("write_enable{bank}"));
            b.connect(*enable_port, enable);
            let data = choose(b, is_loading, &input, result);
            let data = data.iter().map(|&part| b.resize(part, word)).collect();
            let data = arithmetic.register(b, &data, &format!("write_data{bank}"));
            data_port.iter().zip(data).for_each(|(&port, part)| b.connect(port, part));
        }
        if let Some(overflow) = overflow {
            let is_real = geometry.has_butterflies(b, overflow.time());
            let event = b.mask(is_real, overflow);
            stream.note_overflow(b, event);
        }
        let frame_overflow = overflow.and_then(|overflow| stream.hold_frame_overflow(b, overflow.time()));

        b.begin_module(name("unload"), "Picks each result from its bank.");
        b.enter(unloading);
        (stream.segment, stream.frame_overflow) =
            (unloading, frame_overflow.map(|flag| b.at(flag, unload_time)));
        let arrival = unload_time + time_of(&fetched) - read_time;
        let candidates: Vec<_> =
            fetched[..geometry.units].iter().map(|sample| at(b, sample, arrival)).collect();
        let mut output = select(b, unload.unit, &candidates.iter().collect::<Vec<_>>());
        if geometry.units > 1 {
            output = arithmetic.register(b, &output, "result");
        }
        stream.lanes[0] = arithmetic.resize(b, &output, self.passes.result());
        // The next frame's first write may follow this one's first read at once.
        stream.interval = stream.interval.max((unload_time + 1 - load_time) as usize);
        if let Some(block_float) = block_float {
            block_float.finish(b, self.context, &writes, stream);
        }
        (done + 1 - read_time) as usize
    }

    /// The samples with their two halves exchanged, if `side` is 1.
    fn exchange_sides(&self, b: &mut Builder, side: Signal, samples: &[Sample]) -> Vec<Sample> {
        let units = self.geometry.units;
        (0..2 * units).map(|slot| choose(b, side, &samples[slot ^ units], &samples[slot])).collect()
    }

    /// One pass's worth of work on the fetched samples, each result in its operand's slot.
    fn compute(
        &self,
        b: &mut Builder,
        fetched: &[Sample],
        low_stage: Signal,
        block_float: Option<&BlockFloat>,
    ) -> (Vec<Sample>, Option<Signal>) {
        let (arithmetic, units) = (self.context.arithmetic, self.geometry.units);
        // A stage on one of the bits that number the units pairs slots within a side; any other pairs the two sides.
        let slot_of = |operand: usize, stage: u32| address::insert_bit(operand / 2, stage, operand % 2);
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
            results.extend(b.scope(&name, |b| {
                self.passes.unit(b, &self.geometry, unit, pair, block_float, &mut overflows)
            }));
        }
        let operand_in = |slot: usize, stage: u32| {
            (0..2 * units).position(|operand| slot_of(operand, stage) == slot).expect("a permutation")
        };
        (route(b, &results, &operand_in, "result"), (!overflows.is_empty()).then(|| b.any(&overflows)))
    }
}
