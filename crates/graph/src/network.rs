use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::design::{self, Design};
use crate::{
    Channels, Config, Estimate, Field, Flagging, Format, FrameType, Goal, List, Numbers, Op, Rounding,
    Shortfall, Side, Spec, SpecError, Window,
};

/// The frames that a step acts on. Residues with a run-time direction have steps that only one direction takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Both,
    Forward,
    Inverse,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub way: Way,
    /// How many butterflies the data has been through, this one included.
    pub stage: usize,
    /// In an iterative core, the pass over the memory that it is part of, counted within its transform.
    pub pass: Option<usize>,
    /// The signal and the error that are to be expected of its result.
    pub estimate: Estimate,
}

/// What goes from one node to another. Where the frames are floats, the format is that of the codes that they stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub frame: FrameType,
    pub format: Format,
}

/// A transform as a dataflow graph, one node for each step over a whole frame. It alone decides every output bit.
#[derive(Clone, Debug)]
pub struct Network {
    pub config: Config,
    /// Its nodes are in topological order.
    pub graph: DiGraph<Node, Edge>,
    /// Its two ends, as they are after a reset.
    pub input: Side,
    pub output: Side,
    /// How every step drops bits, or else the field in which all are exact.
    pub rounding: Rounding,
    pub field: Option<Field>,
    /// Of the codes at its two ends. Floating point has other [widths on the ports](Self::port_widths).
    pub input_width: u32,
    pub output_width: u32,
    /// The output is the transform divided by `2^shift`.
    pub shift: u32,
    /// One for each step that multiplies by twiddles; a single one where they all share a multiplier.
    pub twiddle_widths: Vec<i64>,
    /// One for each step that rounds to a width of its own; a single one where all share a word.
    pub guard_bits: Vec<i64>,
    /// Whether the last of those is one more, for the spectrum of an integration.
    pub(crate) guards_spectrum: bool,
}

/// A node with the formats on either side of it.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    pub id: NodeIndex,
    pub op: &'a Op,
    pub way: Way,
    pub stage: usize,
    pub pass: Option<usize>,
    /// The type of its result.
    pub frame: FrameType,
    pub input: Format,
    pub output: Format,
}

impl Step<'static> {
    /// A rounding of complex words that is no node of a network.
    pub fn rounding(input: Format, output: Format) -> Self {
        let frame = FrameType {
            numbers: Numbers::Complex,
            float: None,
            points: 1,
            prefix: 0,
            channels: 1,
            period: 1,
        };
        Self {
            id: NodeIndex::default(),
            op: &Op::Round,
            way: Way::Both,
            stage: 0,
            pass: None,
            frame,
            input,
            output,
        }
    }
}

impl Step<'_> {
    /// How many low bits of the exact result are rounded away; negative where zeros are added instead.
    pub fn dropped_bits(&self) -> i32 {
        self.output.exponent - self.op.exact_exponent(self.input.exponent, self.op.fraction_bits())
    }
}

impl Network {
    pub fn new(spec: &Spec) -> Result<Self, SpecError> {
        Self::designed(spec, None)
    }

    /// Like [`Network::new`], but with the cheapest open widths that are predicted to reach a goal in every setting.
    /// The goal takes the place of the spec's rule of precision. Where no widths reach it, these come closest.
    pub fn for_goal(spec: &Spec, goal: Goal) -> Result<Self, SpecError> {
        Self::designed(spec, Some(goal))
    }

    fn designed(spec: &Spec, goal: Option<Goal>) -> Result<Self, SpecError> {
        let config = Config::new(spec)?;
        let design = design::design(&config, goal)?;
        Ok(Self::assemble(config, design))
    }

    pub(crate) fn assemble(config: Config, design: Design) -> Self {
        let Design { graph, output_width, shift, twiddle_widths, guard_bits, guards_spectrum } = design;
        Self {
            input: config.input(),
            output: config.output(),
            input_width: config.input_width,
            rounding: config.rounding,
            field: config.field,
            config,
            graph,
            output_width,
            shift,
            twiddle_widths,
            guard_bits,
            guards_spectrum,
        }
    }

    /// The network of one of its channels.
    pub(crate) fn of_one_channel(&self) -> Self {
        let (config, mut graph) =
            (Config { channels: Channels::ONE, ..self.config.clone() }, self.graph.clone());
        graph.edge_weights_mut().for_each(|edge| edge.frame.channels = 1);
        Self { input: config.input(), output: config.output(), config, graph, ..self.clone() }
    }

    pub fn step(&self, id: NodeIndex) -> Step<'_> {
        let edge = |direction| self.graph.edges_directed(id, direction).next().map(|edge| *edge.weight());
        let (input, output) = (edge(petgraph::Incoming), edge(petgraph::Outgoing));
        let input = input.or(output).expect("no node stands alone");
        let (Node { op, way, stage, pass, .. }, output) = (&self.graph[id], output.unwrap_or(input));
        Step {
            id,
            op,
            way: *way,
            stage: *stage,
            pass: *pass,
            frame: output.frame,
            input: input.format,
            output: output.format,
        }
    }

    /// One, or the two of a convolution.
    pub fn operands(&self) -> usize {
        self.graph.externals(petgraph::Incoming).count()
    }

    /// Whether it is a convolution: whether two operands meet in it.
    pub fn convolves(&self) -> bool {
        self.operands() > 1
    }

    /// The coefficients that it weighs its frames by, if it has any.
    pub fn window(&self) -> Option<&Window> {
        self.graph.node_weights().find_map(|node| node.op.window())
    }

    /// The frames that go into each spectrum.
    pub fn taps(&self) -> usize {
        self.window().map_or(1, Window::taps)
    }

    /// Whether each frame of results has an exponent of its own.
    pub fn has_exponent(&self) -> bool {
        self.graph.node_weights().any(|node| node.op == Op::Normalize)
    }

    pub fn flagging(&self) -> Flagging {
        let of = |node: &Node| if let Op::Output(flagging) = node.op { Some(flagging) } else { None };
        self.graph.raw_nodes().last().and_then(|node| of(&node.weight)).expect("the output comes last")
    }

    /// Every step, each after those that feed it.
    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        self.graph.node_indices().map(|id| self.step(id))
    }

    /// The steps from each input up to the product or, if there is none, through to the output.
    pub fn operand_paths(&self) -> Vec<Vec<Step<'_>>> {
        self.steps()
            .filter(|step| matches!(step.op, Op::Input(_)))
            .map(|input| self.path_from(input.id))
            .collect()
    }

    /// The steps from a convolution's product through to the output.
    pub fn product_path(&self) -> Option<Vec<Step<'_>>> {
        self.steps()
            .find(|step| matches!(step.op, Op::Product { .. }))
            .map(|product| self.path_from(product.id))
    }

    fn path_from(&self, first: NodeIndex) -> Vec<Step<'_>> {
        let next = |&id: &NodeIndex| {
            let next = self.graph.edges(id).next()?.target();
            (!matches!(self.graph[next].op, Op::Product { .. })).then_some(next)
        };
        std::iter::successors(Some(first), next).map(|id| self.step(id)).collect()
    }

    /// The bits of a word on the input port, and on the output port.
    pub fn port_widths(&self) -> [u32; 2] {
        self.input.float.map_or([self.input_width, self.output_width], |float| [float.bits(); 2])
    }

    /// The codes that the output can hold.
    pub fn output_range(&self) -> Format {
        let word = if self.output.numbers == Numbers::Powers { Format::unsigned } else { Format::signed };
        word(self.output_width, self.shift as i32)
    }

    /// What is to be expected at the output.
    pub fn estimate(&self) -> Estimate {
        self.graph.node_weights().last().expect("there is an output").estimate
    }

    /// The same for what the rules of precision judge: the output, or the spectrum that a power is taken of.
    pub(crate) fn spectrum_estimate(&self) -> Estimate {
        let nodes = self.graph.raw_nodes().iter().rev().map(|node| &node.weight);
        let mut nodes = nodes.skip_while(|node| !matches!(node.op, Op::Power { .. }));
        nodes.find(|node| node.op == Op::Round).map_or(self.estimate(), |node| node.estimate)
    }

    /// Whether the noise that the estimates are for, white and at half of full scale, saturates often enough to void them.
    pub fn saturates_on_noise(&self) -> bool {
        self.steps().filter(|step| *step.op == Op::Saturate).any(|step| {
            let deviation =
                self.graph[step.id].estimate.signal.sqrt() * libm::ldexp(1.0, -step.output.exponent);
            // Half of full scale reaches half of the proven range at most, and a sum of many terms five deviations.
            (step.input.high as f64 / 2.0).min(5.0 * deviation) > step.output.high as f64 + 1.0
        })
    }

    /// How many of the output's lowest bits are always zero, because they lie below the chosen precision.
    pub fn zero_bits(&self) -> u32 {
        let last_rounding = self
            .steps()
            .filter(|step| *step.op == Op::Round)
            .last()
            .filter(|step| step.output.exponent == self.shift as i32 && step.stage > 0);
        last_rounding.map_or(0, |step| (-step.dropped_bits()).max(0) as u32)
    }

    /// The conditions of clean precision that the core misses, unless it is meant to be lean.
    pub fn shortfalls(&self) -> Vec<Shortfall> {
        design::shortfalls(self)
    }

    /// Whether it is proven that no input saturates.
    pub fn overflow_free(&self) -> bool {
        self.config.float.is_none()
            && self.steps().all(|step| *step.op != Op::Saturate || step.output.contains(&step.input))
    }

    /// The spec with every choice made, which builds this network again.
    pub fn resolved_spec(&self) -> Spec {
        let mut spec = self.config.spec();
        if self.config.field.is_none() {
            let list = |values: &[i64]| match values {
                [] => None,
                [first, rest @ ..] if rest.iter().all(|value| value == first) => Some(List(vec![*first])),
                _ => Some(List(values.to_vec())),
            };
            spec.twiddle_width = list(&self.twiddle_widths);
            // One number for all would not say that there is one more.
            spec.guard_bits = if self.guards_spectrum {
                Some(List(self.guard_bits.clone()))
            } else {
                list(&self.guard_bits)
            };
            if self.config.float.is_some() {
                return spec;
            }
            spec.output_width = Some(self.output_width.into());
            spec.shift = (!self.config.scaling.has_exponent()).then_some(self.shift.into());
            // Where every width was given, no rule had a say.
            let (config, has_guards) =
                (&self.config, self.config.scaling.schedule().is_none() && !self.guard_bits.is_empty());
            let has_chosen = config.guard_bits.is_none() && has_guards
                || config.twiddle_width.is_none() && !self.twiddle_widths.is_empty();
            spec.precision = if has_chosen { Some(config.precision()) } else { config.precision };
        }
        spec
    }
}
