//! A network's transform as a list of instructions, and the order in which to run them.

use std::mem::swap;
use std::sync::Mutex;

use fftsmith_graph::{Flagging, FrameType, Network, Op, Step};

use super::batch::{Batch, gather};
use super::instruction::{Domain, Flags, Instruction, Kernels, PointBlock};
use super::spectrometer::is_linear;
use super::{Frames, vector};

/// Steps that stay within a block of this many bytes are all done before the next block leaves the nearest cache.
const CACHED_BYTES: usize = 16 << 10;

#[derive(Default)]
struct State<W, const PARTS: usize, const LANES: usize> {
    batch: Batch<W, PARTS, LANES>,
    /// A convolution's first operand, and room for reordering.
    other: Batch<W, PARTS, LANES>,
    spare: Batch<W, PARTS, LANES>,
    flags: Flags,
}

/// States that earlier runs have finished with. Fresh pages would cost a short run more than its arithmetic.
type Pool<W, const PARTS: usize, const LANES: usize> = Mutex<Vec<State<W, PARTS, LANES>>>;

/// A [`StageProgram`], whatever its types.
pub(super) trait Engine: Send + Sync {
    /// Fills `words` with the results of the frames from `first` on, and returns their flags.
    fn run(&self, operands: &[&[i64]], first: usize, words: &mut [i64]) -> Frames;
    fn trace(&self, operands: &[&[i64]], visit: &mut dyn FnMut(&[i64], u32)) -> Frames;
}

/// Runs frames in the fast arithmetic, `LANES` at a time, and traces them in the plain.
pub(super) struct StageProgram<
    Plain: Kernels<PARTS>,
    Fast: Kernels<PARTS>,
    const PARTS: usize,
    const LANES: usize,
> {
    domain: Domain,
    /// The frames at the two ends, and how a saturation is told there.
    input: FrameType,
    output: FrameType,
    flagging: Flagging,
    has_exponent: bool,
    instructions: Vec<Instruction<Plain::Factor>>,
    batches: Pool<Fast::Word, PARTS, LANES>,
    singles: Pool<Fast::Word, PARTS, 1>,
}

impl<Plain, Fast, const PARTS: usize, const LANES: usize> Engine for StageProgram<Plain, Fast, PARTS, LANES>
where
    Plain: Kernels<PARTS>,
    Fast: Kernels<PARTS, Factor = Plain::Factor>,
{
    fn run(&self, operands: &[&[i64]], first: usize, words: &mut [i64]) -> Frames {
        let length = self.output.positions() * PARTS;
        let frames = words.len() / length;
        // Idle lanes cost time and memory as busy ones do.
        let singles = Some(frames % LANES).filter(|left| 2 * left < LANES).unwrap_or(0);
        let (batched, single) = words.split_at_mut((frames - singles) * length);
        let mut flags = Frames::default();
        self.run_batches(&self.batches, operands, first, batched, &mut flags);
        self.run_batches(&self.singles, operands, first + frames - singles, single, &mut flags);
        flags
    }

    fn trace(&self, operands: &[&[i64]], visit: &mut dyn FnMut(&[i64], u32)) -> Frames {
        let (mut state, mut frames) = (State::default(), Frames::default());
        for instruction in self.instructions.chunks(1) {
            self.execute::<Plain, 1>(instruction, operands, [0], &mut state);
            frames.words.resize(state.batch.points().len() * PARTS, 0);
            state.batch.store(&mut frames.words, None);
            visit(&frames.words, state.flags.exponents[0]);
        }
        self.report(&state.flags, 0, 1, &mut frames);
        frames
    }
}

impl<Plain, Fast, const PARTS: usize, const LANES: usize> StageProgram<Plain, Fast, PARTS, LANES>
where
    Plain: Kernels<PARTS>,
    Fast: Kernels<PARTS, Factor = Plain::Factor>,
{
    pub fn boxed(network: &Network) -> Box<dyn Engine> {
        let domain = Domain::of(network);
        let instruction =
            |step: Step| Instruction::new(domain.points, step, Plain::factors(&domain, step.op));
        let steps = network
            .steps()
            .take_while(is_linear)
            .filter(|step| step.op.window().is_none() && !step.op.converts_floats());
        Box::new(Self {
            instructions: steps.map(instruction).collect(),
            domain,
            input: network.input.frame,
            output: network.output.frame,
            flagging: network.flagging(),
            has_exponent: network.has_exponent(),
            batches: Pool::default(),
            singles: Pool::default(),
        })
    }

    fn run_batches<const L: usize>(
        &self,
        pool: &Pool<Fast::Word, PARTS, L>,
        operands: &[&[i64]],
        first: usize,
        words: &mut [i64],
        flags: &mut Frames,
    ) {
        let pool = || pool.lock().expect("nothing panics while it holds the pool");
        let mut state = pool().pop().unwrap_or_default();
        let length = self.output.positions() * PARTS;
        // A last reordering is done on the way out, which saves a pass over the batch.
        let (instructions, sources) = match &self.instructions[..] {
            [before @ .., last, output]
                if matches!((&last.op, &output.op), (Op::Permute(_), Op::Output(_))) =>
            {
                (before, Some(&last.sources[..]))
            }
            all => (all, None),
        };
        for (first, words) in (first..).step_by(L).zip(words.chunks_mut(L * length)) {
            let count = words.len() / length;
            let frames = std::array::from_fn(|lane| first + lane.min(count - 1));
            state.flags = Flags::default();
            for instructions in instructions.chunk_by(|a, b| !a.moves_frames() && !b.moves_frames()) {
                self.execute::<Fast, L>(instructions, operands, frames, &mut state);
            }
            vector::widest::<Fast::Exact>(
                #[inline(always)]
                || state.batch.store(words, sources),
            );
            sources.inspect(|sources| state.flags.reorder(sources));
            self.report(&state.flags, first, count, flags);
        }
        pool().push(state);
    }

    /// Executes one instruction that moves frames, or any number that compute.
    fn execute<A: Kernels<PARTS, Factor = Plain::Factor>, const L: usize>(
        &self,
        instructions: &[Instruction<A::Factor>],
        operands: &[&[i64]],
        frames: [usize; L],
        State { batch, other, spare, flags }: &mut State<A::Word, PARTS, L>,
    ) {
        match instructions[0].op {
            Op::Input(operand) => {
                let (length, kept) = (self.input.words(), self.domain.points * PARTS);
                let frames = frames.map(|frame| &operands[operand][(frame + 1) * length - kept..][..kept]);
                if operand > 0 {
                    swap(batch, other);
                }
                vector::widest::<A::Exact>(
                    #[inline(always)]
                    || batch.load(frames),
                );
            }
            Op::Permute(_) => {
                let sources = &instructions[0].sources;
                swap(batch, spare);
                let (from, to) = (spare.points(), batch.reset(sources.len()));
                vector::widest::<A::Exact>(
                    #[inline(always)]
                    || gather(to, from, sources),
                );
                flags.reorder(sources);
            }
            Op::Output(_) => {}
            _ => self.compute::<A, L>(
                instructions,
                PointBlock { start: 0, points: batch.points_mut(), other: other.points(), flags },
            ),
        }
    }

    /// Goes depth first: a run of instructions that keep to parts of the block finishes each part in turn.
    fn compute<A: Kernels<PARTS, Factor = Plain::Factor>, const L: usize>(
        &self,
        instructions: &[Instruction<A::Factor>],
        PointBlock { start, points, other, flags }: PointBlock<A::Word, PARTS, L>,
    ) {
        let (length, cached) = (points.len(), CACHED_BYTES / size_of_val(&points[0]));
        let divides = |instruction: &Instruction<_>| length > cached && instruction.span < length;
        for run in instructions.chunk_by(|a, b| divides(a) == divides(b)) {
            // Spans divide one another, so the longest suits them all.
            let part = run.iter().map(|instruction| instruction.span).max().unwrap_or(1);
            if divides(&run[0]) && part > 2 {
                for (start, points) in (start..).step_by(part).zip(points.chunks_mut(part)) {
                    self.compute::<A, L>(run, PointBlock { start, points, other, flags });
                }
            } else {
                for instruction in run {
                    let block = PointBlock { start, points, other, flags };
                    vector::widest::<A::Exact>(
                        #[inline(always)]
                        || A::apply(&self.domain, instruction, block),
                    );
                }
            }
        }
    }

    fn report(&self, flags: &Flags, first: usize, count: usize, frames: &mut Frames) {
        let points = self.output.positions();
        for lane in 0..count {
            let start = (first + lane) * points;
            let mut clamped = (0..flags.clamped.len()).filter(|&at| flags.clamped[at] >> lane & 1 == 1);
            match self.flagging {
                Flagging::EachPosition => frames.overflows.extend(clamped.map(|at| start + at)),
                // A whole frame's flags are spread later, once those of floats are known too.
                Flagging::LastPosition | Flagging::WholeFrame => {
                    frames.overflows.extend(clamped.next().map(|_| start + points - 1))
                }
            }
        }
        if self.has_exponent {
            frames.exponents.extend(&flags.exponents[..count]);
        }
    }
}
