//! One input port: its handshake, and the counting of its beats into frames.

use fftsmith_graph::{Numbers, Way};
use fftsmith_netlist::{Builder, Signal, Word};

use super::cadence::Cadence;
use super::settings::Settings;
use super::{Bus, describe, vendor, word_names};
use crate::Context;
use crate::border::LsbWeight;
use crate::carried::Carried;
use crate::layout::Layout;
use crate::stream::{Pace, Stream};

/// The signals of a port, on the clock on which a beat enters the core. Its frames are at time 0 on the next.
pub struct Inlet {
    pub stream: Stream,
    /// High for a beat that completes a beat of the stream.
    pub enters: Signal,
    pub frame_ends: Signal,
    pub misplaced: Signal,
    /// While `frame_ends` is high: how many times that frame is halved, and the beats of prefix that it is to get.
    pub halvings: Option<Signal>,
    pub inserted: Signal,
    /// Placeholders: whether the core has room for this port's next beat, and whether that may start a frame.
    pub has_room: Signal,
    pub may_start: Signal,
}

/// What becomes of the beats that are offered.
struct Framing {
    ready: Signal,
    enters: Signal,
    /// High while the beats that enter are the port's own, and not zeros in their place.
    is_genuine: Signal,
    misplaced: Signal,
}

impl Inlet {
    /// Only the `first` port has settings and a tag.
    pub fn open(b: &mut Builder, context: Context, cadence: Cadence, port: &str, first: bool) -> Self {
        let (config, bus) = (&context.network.config, Bus::input(context.network));
        let [has_room, may_start, ready, at_start, is_last] = [(); 5].map(|()| b.placeholder(Word::BIT));
        let (side, most_halvings) = (config.input(), config.most_halvings());
        let names = word_names(context.arithmetic.parts(), side, side.lanes / config.channels.side_by_side);
        let valid = b.input_bit(&format!("{port}_tvalid"), "A beat is offered");
        if config.backpressure {
            b.output(&format!("{port}_tready"), "The core takes the beat", &[ready], 1);
        }
        let field_names: Vec<_> = names.iter().map(|name| format!("in_{name}")).collect();
        let word = Word { bits: bus.width, signed: bus.is_signed };
        let words =
            b.input(&format!("{port}_tdata"), &describe(bus, &names), &field_names, word, bus.padded_width());
        let purpose = match config.streams.resync {
            true => "Ends the frame: a short one is padded with zeros, and a long one loses its excess",
            false => "The frame's last beat; checked, and otherwise unused",
        };
        let last = b.input_bit(&format!("{port}_tlast"), purpose);
        let tag = config.streams.tag_width.filter(|_| first).map(|bits| {
            let (port, purpose) = (format!("{port}_tuser"), "On a frame's first beat: its tag");
            b.input(&port, purpose, &["in_tag".into()], Word::unsigned(bits), bits)[0]
        });

        let must_wait = b.and_not(at_start, may_start);
        let room = b.and_not(has_room, must_wait);
        let Framing { ready: is_ready, enters, is_genuine, misplaced } = match config.streams.resync {
            true => Framing::by_tlast(b, [valid, last], room, is_last, config.backpressure),
            false => Framing::by_count(b, [valid, last], room, is_last),
        };
        let is_ready = b.name(is_ready, "ready");
        b.connect(ready, is_ready);
        let frame_starts = b.and(enters, at_start);
        let frame_starts = b.name(frame_starts, "frame_starts");
        if config.streams.vendor.is_some() {
            vendor::input_events(b, vendor::Input { valid, ready: is_ready, last, at_start, is_last });
        }
        let Settings { inverse, halvings, shifts, prefix } =
            Settings::new(b, context.network, first, frame_starts);
        let mut is_kept = prefix.is_past(b, enters, at_start);
        let (counts, beats) = (b.and(enters, is_kept), (side.samples() - side.prefix_samples()) / side.lanes);
        let (beat, is_reached) =
            count_beats(b, beats, counts, halvings.map(|halvings| (halvings, most_halvings)));
        let ends = if beats == 1 { is_kept } else { is_reached };
        b.connect(is_last, ends);
        let is_between = if b.as_constant(ends).is_some() {
            b.constant(1)
        } else {
            b.flip_flop(is_last, Some(enters), Some(1), "is_between_frames")
        };
        b.connect(at_start, is_between);

        let pairs_samples = side.numbers == Numbers::Real && side.lanes == 1;
        // A beat is in these registers for the one clock after it has entered, unless it waits for its step or its pair.
        let loads = (b.technology.enables_are_free || pairs_samples || config.clocks_per_sample > 1)
            .then_some(enters);
        let register = |(&word, name): (&Signal, &String)| {
            // Offset binary is two's complement with the sign turned round.
            let offset = b.constant_in(bus.offset().into(), word.word);
            let word = b.xor(word, offset);
            let word = b.mask(is_genuine, word);
            b.flip_flop(word, loads, None, name)
        };
        let mut words: Vec<_> = words.iter().zip(&names).map(register).collect();
        if pairs_samples {
            // Two real samples make one position.
            words.insert(0, b.flip_flop(words[0], Some(enters), None, "sample_before"));
            is_kept = b.bit(beat, 0);
        }
        let completes = b.and(enters, is_kept);
        let is_new = cadence.first_valid(b, [valid, enters, completes]);
        let segment = b.begin_segment(
            "",
            is_new,
            0,
            config.points() / config.points_per_beat() * config.channels.in_turn,
        );
        if halvings.is_some() {
            let is_last = b.flip_flop(is_last, Some(enters), None, "is_last");
            b.vary_frames(beats >> most_halvings, halvings, is_last);
        }

        let tag = tag.map(|tag| b.flip_flop(tag, Some(frame_starts), None, "tag"));
        let (never, shortest) = (b.constant(0), beats >> most_halvings);
        let inserted = prefix.inserted(b, never);
        // Frames that differ in size also differ in where a prefix starts.
        let has_own_prefix = b.as_constant(inserted).is_none_or(|beats| beats > 0 && halvings.is_some());
        let own_prefix = b.register(b.at(inserted, 0), "own_prefix");
        let inserted = match shortest {
            1 => b.scope("coming", |b| prefix.inserted(b, is_between)),
            _ if shortest == 2 || b.as_constant(inserted).is_some() => inserted,
            _ => b.flip_flop(inserted, None, None, "beats_to_insert"),
        };
        let shift = shifts.first().map(|&shift| match config.streams.vendor {
            Some(_) => vendor::shifts(b, context.network, &shifts, halvings),
            None => b.at(shift, 0),
        });
        let carried = |name, value| Carried::new(b, name, b.at(value, 0));
        let lanes = words
            .chunks(context.arithmetic.parts().len())
            .map(|lane| lane.iter().map(|&part| b.at(part, 0)).collect());
        let stream = Stream {
            stage: Some(b.stage()),
            exit: if !config.convolve {
                "out"
            } else if first {
                "a_out"
            } else {
                "b_out"
            },
            lsb_weight: if config.float.is_some() { LsbWeight::Floats } else { LsbWeight::Fixed(0) },
            inverse: inverse.map(|inverse| carried("inverse", inverse)),
            shift: shift.map(|shift| Carried::new(b, "shift", shift)),
            layout: Layout::of_ports(config),
            prefix: has_own_prefix.then(|| Carried::new(b, "prefix", own_prefix)),
            steers_stages: context.network.steps().any(|step| step.way != Way::Both),
            tag: tag.map(|tag| carried("tag", tag)),
            ..Stream::new(segment, lanes.collect(), Pace::unbroken(beats, most_halvings))
        };
        let (frame_ends, completes) = (b.and(enters, is_last), b.name(completes, "completes_point"));
        let (frame_ends, misplaced) = (b.name(frame_ends, "frame_ends"), b.name(misplaced, "misplaces_last"));
        Self { stream, enters: completes, frame_ends, misplaced, halvings, inserted, has_room, may_start }
    }
}

impl Framing {
    /// Every beat counts, and `tlast` is only checked.
    fn by_count(b: &mut Builder, [valid, last]: [Signal; 2], room: Signal, is_last: Signal) -> Self {
        let taken = b.and(valid, room);
        let enters = b.name(taken, "taken");
        let differs = b.xor(last, is_last);
        Self { ready: room, enters, is_genuine: b.constant(1), misplaced: b.and(enters, differs) }
    }

    fn by_tlast(
        b: &mut Builder,
        [valid, last]: [Signal; 2],
        room: Signal,
        is_last: Signal,
        can_refuse: bool,
    ) -> Self {
        b.note("After an early tlast, zeros fill the frame. After a missing one, beats are dropped up to the next tlast.");
        let [is_padding, is_dropping] = [(); 2].map(|()| b.placeholder(Word::BIT));
        let is_mending = b.or(is_padding, is_dropping);
        let wants_beat = b.and_not(room, is_mending);
        let counted = Self::by_count(b, [valid, last], wants_beat, is_last);
        let pads = b.and(is_padding, room);
        let enters = b.or(counted.enters, pads);
        let enters = b.name(enters, "enters");
        // A source that cannot be held up loses the frame that it starts while the one before is being filled.
        let refuses = if can_refuse { is_dropping } else { is_mending };
        let drops = b.and(valid, refuses);
        let drops = b.name(drops, "drops");

        let falls_short = b.and(counted.enters, last);
        let is_short = b.or(is_padding, falls_short);
        let completes = b.and(enters, is_last);
        let still_short = b.and_not(is_short, completes);
        let padding = b.flip_flop(still_short, None, Some(0), "is_padding");
        b.connect(is_padding, padding);
        let is_full = b.and(counted.enters, is_last);
        let (could_end, goes_on) = (b.or(is_full, drops), b.not(last));
        let dropping = b.flip_flop(goes_on, Some(could_end), Some(0), "is_dropping");
        b.connect(is_dropping, dropping);

        let loses_a_frame = if can_refuse { b.constant(0) } else { b.and_not(drops, is_dropping) };
        let misplaced = b.or(counted.misplaced, loses_a_frame);
        Self { ready: b.or(wants_beat, is_dropping), enters, is_genuine: b.not(is_padding), misplaced }
    }
}

/// The number of the beat that comes next, without those of a prefix, and whether that is its frame's last. `halvings`
/// comes with the most that it can be.
fn count_beats(
    b: &mut Builder,
    beats: usize,
    counts: Signal,
    halvings: Option<(Signal, u32)>,
) -> (Signal, Signal) {
    let mut is_last = b.constant(1);
    if beats == 1 {
        return (b.constant(0), is_last);
    }
    let beat = b.state("beat", Word::index(beats), Some(counts), Some(0), |b, beat| {
        let last = match halvings {
            Some((halvings, most)) => b.last_beat(beats, beats >> most, halvings),
            None => b.parameter_in("last_beat", beats as i128 - 1, beat.word),
        };
        let is_reached = b.equal(beat, last);
        is_last = b.name(is_reached, "is_last_beat");
        let following = b.offset(beat, 1);
        if halvings.is_none() && beats.is_power_of_two() {
            return following;
        }
        let goes_on = b.not(is_last);
        b.mask(goes_on, following)
    });
    (beat, is_last)
}
