//! Control that is ready before its beat comes.
//!
//! A twiddle takes several steps to look up, and nobody knows when the next beat will come. But it is known which beat
//! that will be. So such logic runs ahead by as many beats as it has registers, and moves on once for each beat that
//! uses its result. After a reset it moves by itself until its first result is there.

use super::timeline::{End, Segment, Sizes};
use super::{Builder, Signal};
use crate::Word;

/// Logic that serves the beats of one segment at one time, from so many beats ahead.
pub(super) type AheadPlace = (Segment, i64, i64);

impl Builder {
    /// Builds logic that depends on nothing but a beat's place in the stream. `build` describes it from counts at the
    /// [origin](Self::origin), and its results are there beside that beat at `time`. They come later if `time` is so
    /// early that they could not be ready for the first beat after a reset, or if the segment cannot look ahead.
    pub fn just_in_time(&mut self, time: i64, build: impl FnOnce(&mut Self) -> Vec<Signal>) -> Vec<Signal> {
        if !self.track().is_foreseeable {
            let results = build(self);
            let results = self.align(&results);
            return results.into_iter().map(|result| self.not_before(result, time)).collect();
        }
        let (outer, step, first_request) = (self.segment, self.step, self.requests.len());
        let (always, advance) = (self.constant(1), self.placeholder(Word::BIT));
        self.step = advance;
        let own = self.begin_segment("ahead", always, 0, self.beats());
        let results = build(self);
        let results = self.align(&results);
        (self.segment, self.step) = (outer, step);

        let lead = results.iter().map(|result| result.time()).max().unwrap_or(0);
        let time = time.max(lead);
        let place = (outer, time, lead);
        let name = results.iter().find(|&&result| self.as_constant(result).is_none());
        let name = match name {
            Some(result) if self.module == self.stage() => self.nearest_name(result.node),
            _ => self.modules[self.module.0].name.clone(),
        };
        // Where the beat is known early enough, the logic can move with the pipeline, and needs no enable of its own.
        let is_known = time - lead >= self.origin() && self.shortest_frame().is_none();
        let (shared, later) = match self.ahead.get(&place) {
            _ if is_known && !self.technology.enables_are_free => (outer, time - lead),
            Some(&shared) => (shared, 0),
            None => (self.in_stage(|b| b.drive(own, place, &name)), 0),
        };
        self.connect(advance, self.tracks[shared.0].step);
        let requests = self.requests[first_request..].iter_mut();
        for request in requests.filter(|request| request.segment == own) {
            (request.segment, request.time) = (shared, request.time + later);
        }
        let timed =
            |result: Signal| if self.as_constant(result).is_some() { result } else { self.at(result, time) };
        results.into_iter().map(timed).collect()
    }

    /// Has [`just_in_time`](Self::just_in_time) start from each beat itself in this segment, and so lets it use what
    /// only comes with the beat, such as its frame's direction.
    pub fn stop_looking_ahead(&mut self) {
        self.tracks[self.segment.0].is_foreseeable = false;
    }

    /// Gives a segment that runs ahead its enable, and makes it the one that serves this place.
    fn drive(&mut self, segment: Segment, place @ (_, time, lead): AheadPlace, name: &str) -> Segment {
        let (valid, is_ready) = (self.valid(time).timeless(), self.has_stepped(lead as usize));
        let is_early = self.not(is_ready);
        let moves = self.or(valid, is_early);
        let advance = self.on(moves);
        // Most stages look ahead once. Any further place is named for the signals that it serves.
        let is_first = self.ahead.values().all(|other| self.tracks[other.0].stage != self.module);
        let stem = if is_first { String::new() } else { format!("{name}_") };
        self.port(is_ready, &format!("{stem}is_primed"));
        let (start, reader) = (self.nodes[is_ready.node].cell.module, &self.modules[self.module.0].name);
        self.name_port(start, is_ready.node, format!("{stem}primed_for_{reader}"));
        self.tracks[segment.0].name = format!("{stem}ahead");
        self.tracks[segment.0].step = self.name(advance, &format!("{stem}advance"));
        if let Some(Sizes { shortest, halvings: Some(halvings), .. }) = self.track().sizes {
            // The count is to wrap while a beat of its own frame is there to tell the frame's size.
            if lead >= shortest as i64 {
                self.slip(advance, "runs further ahead than the shortest frame is long");
            }
            let halvings = self.delay_to(halvings, time).timeless();
            let last = self.scope(stem.trim_end_matches('_'), |b| b.last_beat(b.beats(), shortest, halvings));
            let end = End::Counted { last, known: valid };
            self.tracks[segment.0].sizes = Some(Sizes { shortest, halvings: Some(halvings), end });
        }
        self.ahead.insert(place, segment);
        segment
    }

    /// High once the pipeline has taken this many steps since its reset.
    fn has_stepped(&mut self, steps: usize) -> Signal {
        if self.ages.is_empty() {
            let module = self.module;
            self.begin_module("start", "Counts the first steps after a reset, in which the twiddles and addresses for the first beats are looked up.");
            let from_the_start = self.constant(1);
            self.ages.push(from_the_start);
            self.module = module;
        }
        let home = self.nodes[self.ages[0].node].cell.module;
        let module = std::mem::replace(&mut self.module, home);
        for age in self.ages.len()..=steps {
            let older =
                self.flip_flop(self.ages[age - 1], Some(self.step), Some(0), &format!("after_step{age}"));
            self.ages.push(older);
        }
        self.module = module;
        self.ages[steps]
    }
}
