//! The handshake of the configuration port, and the registers that keep each word until its frame has come in.
//!
//! Each frame takes the oldest word that waits, and a word that comes with its first beat counts as waiting. A frame
//! that finds none has the setting of the frame before.

use fftsmith_graph::Config;
use fftsmith_netlist::{Builder, Signal, Word};

/// The configuration port, if the core has one.
#[derive(Clone, Copy)]
pub struct ConfigPort {
    /// High as a word becomes that of the next frame. `None` where there is no port.
    arrives: Option<Signal>,
    backlog: Option<Backlog>,
    frame_starts: Signal,
}

/// The words that wait behind the next frame's. They stand in a shift register, the newest first.
#[derive(Clone, Copy)]
struct Backlog {
    places: usize,
    taken: Signal,
    level: Signal,
}

/// One part of a setting. It is a constant where it cannot vary.
#[derive(Clone, Copy)]
pub struct Part {
    /// For a frame that starts on this clock.
    pub coming: Signal,
    /// For the frame whose beat was last taken.
    pub current: Signal,
}

impl ConfigPort {
    pub fn absent(frame_starts: Signal) -> Self {
        Self { arrives: None, backlog: None, frame_starts }
    }

    /// Adds `tvalid` and `tready`. Without back-pressure nothing can be made to wait, so the latest word counts.
    pub fn open(b: &mut Builder, config: &Config, frame_starts: Signal) -> Self {
        let valid = b.input_bit("s_axis_config_tvalid", "A setting for the next frame is offered");
        if !config.backpressure {
            return Self { arrives: Some(valid), backlog: None, frame_starts };
        }
        let arrives = b.placeholder(Word::BIT);
        let is_waiting = b.state("config_is_waiting", Word::BIT, None, Some(0), |b, is_waiting| {
            let has_setting = b.or(is_waiting, arrives);
            b.and_not(has_setting, frame_starts)
        });
        let places = config.streams.vendor.map_or(0, |vendor| vendor.config_queue - 1);
        let level = if places == 0 { b.constant(0) } else { b.placeholder(Word::index(places + 1)) };
        let (is_running, has_no_place) = (is_out_of_reset(b), b.is(level, places as i128));
        let is_full = b.and(is_waiting, has_no_place);
        let is_free = b.and_not(is_running, is_full);
        let is_free = b.name(is_free, "config_is_free");
        let purpose = match places {
            0 => "Low while a setting still waits for its frame".into(),
            _ => format!("Low while {} settings wait for their frames", places + 1),
        };
        b.output("s_axis_config_tready", &purpose, &[is_free], 1);
        let taken = b.and(valid, is_free);
        let taken = b.name(taken, "config_taken");
        let backlog = (places > 0).then_some(Backlog { places, taken, level });
        let moves_up = backlog.map_or(taken, |backlog| backlog.count(b, is_waiting));
        b.connect(arrives, moves_up);
        Self { arrives: Some(moves_up), backlog, frame_starts }
    }

    /// Keeps a value that is made from the word on the port. It is `first` after reset.
    pub fn keep(self, b: &mut Builder, asked: Signal, first: usize, name: &str) -> Part {
        let Some(arrives) = self.arrives.filter(|_| b.as_constant(asked).is_none()) else {
            return Part { coming: asked, current: asked };
        };
        let asked = b.name(asked, &format!("asked_{name}"));
        let oldest = self.backlog.map_or(asked, |backlog| backlog.oldest(b, asked, name));
        let next = b.flip_flop(oldest, Some(arrives), Some(first as i128), &format!("next_{name}"));
        let coming = b.choose(arrives, oldest, next);
        let coming = b.name(coming, &format!("coming_{name}"));
        Part { coming, current: b.flip_flop(coming, Some(self.frame_starts), Some(first as i128), name) }
    }
}

impl Backlog {
    /// Builds `level`. Returns whether the oldest word moves up, which it does as soon as the next frame has none.
    fn count(self, b: &mut Builder, is_waiting: Signal) -> Signal {
        let is_empty = b.is(self.level, 0);
        let has_words = b.not(is_empty);
        let has_word = b.or(has_words, self.taken);
        let moves_up = b.and_not(has_word, is_waiting);
        let moves_up = b.name(moves_up, "config_moves_up");
        let more = b.add_in(self.level, self.taken, self.level.word);
        let next = b.sub_in(more, moves_up, self.level.word);
        let level = b.flip_flop(next, None, Some(0), "config_backlog");
        b.connect(self.level, level);
        moves_up
    }

    /// The value of the oldest word here, or of that on the port if there is none.
    fn oldest(self, b: &mut Builder, asked: Signal, name: &str) -> Signal {
        let mut values = vec![asked];
        for place in 0..self.places {
            values.push(b.flip_flop(values[place], Some(self.taken), None, &format!("queued{place}_{name}")));
        }
        let oldest = b.select(self.level, &values);
        b.name(oldest, &format!("oldest_{name}"))
    }
}

pub fn is_out_of_reset(b: &mut Builder) -> Signal {
    let always = b.constant(1);
    b.flip_flop(always, None, Some(0), "is_out_of_reset")
}
