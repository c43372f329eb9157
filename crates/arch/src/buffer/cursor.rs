//! Which beat of its frame is read next.

use fftsmith_netlist::{Builder, Signal, Word};

/// What can differ between the frames that are read.
#[derive(Clone, Copy, Default)]
pub struct CursorShape {
    pub halvings: Option<Signal>,
    /// Where a prefix is set at run time: the beat that reading starts at, and whether the frame has one.
    pub prefix: Option<[Signal; 2]>,
}

impl CursorShape {
    /// For frames of `beats` at the full size, and `sizes` sizes. A prefix is in beats, and takes a step to work out.
    pub fn new(
        b: &mut Builder,
        beats: usize,
        sizes: usize,
        halvings: Option<Signal>,
        prefix: Option<Signal>,
    ) -> Self {
        let prefix = prefix.map(|prefix| {
            let which = halvings.unwrap_or_else(|| b.constant(0));
            let (length, is_none) =
                (b.select_constant(which, (0..sizes).map(|halvings| beats >> halvings)), b.is(prefix, 0));
            let (start, has_prefix) = (b.sub_in(length, prefix, Word::index(beats)), b.not(is_none));
            let start = b.mask(has_prefix, start);
            [b.register(start, "first_beat_read"), b.register(has_prefix, "has_prefix")]
        });
        Self { halvings, prefix }
    }

    pub fn varies(self) -> bool {
        self.halvings.is_some() || self.prefix.is_some()
    }

    pub fn fields(self) -> Vec<(&'static str, Signal)> {
        let prefix = self
            .prefix
            .into_iter()
            .flat_map(|[start, has_prefix]| [("start", start), ("has_prefix", has_prefix)]);
        self.halvings.map(|halvings| ("halvings", halvings)).into_iter().chain(prefix).collect()
    }

    /// The same shape with other signals for its [`fields`](Self::fields).
    pub fn with_fields(self, fields: impl IntoIterator<Item = Signal>) -> Self {
        let mut fields = fields.into_iter();
        let mut next = |_| fields.next().expect("there is one for each field");
        Self { halvings: self.halvings.map(&mut next), prefix: self.prefix.map(|prefix| prefix.map(next)) }
    }
}

/// It belongs to the segment that reads, and its signals are at that segment's origin.
pub struct Cursor {
    beats: usize,
    /// The beats of a prefix that every frame has.
    prefix: usize,
    /// Where frames vary: the beat, and how many times its frame is halved.
    pub varying: Option<Signal>,
    pub halvings: Option<Signal>,
}

impl Cursor {
    pub fn fixed(beats: usize, prefix: usize) -> Self {
        Self { beats, prefix, varying: None, halvings: None }
    }

    /// Tells the present segment where its frames end. `begins` is high on the step before a frame's first beat, with
    /// its shape. A frame of the full size without a prefix need not be announced.
    pub fn varying(b: &mut Builder, beats: usize, sizes: usize, begins: Signal, shape: CursorShape) -> Self {
        let (origin, is_last, begins) = (b.origin(), b.placeholder(Word::BIT), begins.timeless());
        let shape = shape.with_fields(shape.fields().into_iter().map(|field| field.1.timeless()));
        let leaves = b.valid(origin).timeless();
        let finishes = b.and(leaves, is_last);
        let halvings = shape.halvings.map(|coming| {
            let (changes, next) = (b.or(begins, finishes), b.mask(begins, coming));
            let enable = b.on(changes);
            b.flip_flop(next, Some(enable), Some(0), "read_halvings")
        });
        let last = match halvings {
            Some(halvings) => b.last_beat(beats, beats >> (sizes - 1), halvings),
            None => b.parameter("last_beat", beats as i128 - 1),
        };
        let moves = if shape.prefix.is_some() { b.or(leaves, begins) } else { leaves };
        let (enable, mut wraps) = (b.on(moves), is_last);
        let beat = b.state("read_beat", Word::index(beats), Some(enable), Some(0), |b, beat| {
            let is_reached = b.equal(beat, last);
            wraps = b.name(is_reached, "reads_last_beat");
            let (goes_on, following) = (b.not(wraps), b.offset(beat, 1));
            let next = b.mask(goes_on, following);
            shape.prefix.map_or(next, |[start, _]| b.choose(begins, start, next))
        });
        let ends = shape.prefix.map_or(wraps, |[_, has_prefix]| {
            b.note("A prefix is the end of its frame, read once more before the whole.");
            let is_in_prefix =
                b.state("is_in_prefix", Word::BIT, Some(enable), Some(0), |b, is_in_prefix| {
                    let stays = b.and_not(is_in_prefix, wraps);
                    b.choose(begins, has_prefix, stays)
                });
            b.stop_looking_ahead();
            let ends = b.and_not(wraps, is_in_prefix);
            b.name(ends, "ends_frame")
        });
        b.connect(is_last, ends);
        b.vary_frames(if shape.prefix.is_some() { 1 } else { beats >> (sizes - 1) }, halvings, ends);
        let halvings = halvings.map(|halvings| b.at(halvings, origin));
        Self { beats, prefix: 0, varying: Some(b.at(beat, origin)), halvings }
    }

    /// The beat of one channel's reordered frame, whose beats must be a power of two. `turns` channels alternate.
    pub fn beat(&self, b: &mut Builder, turns: usize) -> Signal {
        self.varying.unwrap_or_else(|| {
            let count = b.count(b.origin(), turns, self.beats / turns);
            b.offset(count, -((self.prefix % self.beats / turns) as i128))
        })
    }
}
