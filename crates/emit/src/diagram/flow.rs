//! A network as a signal-flow graph of single butterflies. It is the exact transform: rounding is left out.

use fftsmith_graph::{Digit, Exponents, Network, Op, Step};
use petgraph::graph::{DiGraph, NodeIndex};

use super::ports::{self, Sample};

pub struct Flow {
    /// Nodes are in topological order.
    pub graph: DiGraph<FlowPoint, Gain>,
    /// The inputs are in the first. Every line runs from one column to the next.
    pub columns: Vec<Column>,
}

pub struct FlowPoint {
    pub kind: PointKind,
    pub column: usize,
    pub row: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PointKind {
    Input(Sample),
    Output(Sample),
    /// The sum of the lines that end here.
    Sum,
    /// Their product.
    Product,
}

/// What a line does to the value on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gain {
    One,
    /// A power of the forward root of unity of this order.
    Root {
        exponent: i64,
        order: i64,
    },
    Divide(usize),
    Double,
    OnePlusJ,
    Conjugate,
}

impl Gain {
    const MINUS_ONE: Self = Self::Root { exponent: 1, order: 2 };

    fn root(exponent: usize, order: usize, inverse: bool) -> Self {
        match (exponent % order) as i64 {
            0 => Self::One,
            exponent => {
                Self::Root { exponent: if inverse { -exponent } else { exponent }, order: order as i64 }
            }
        }
    }

    fn twiddle(exponents: &Exponents, position: usize) -> Self {
        Self::root(exponents.at(position), exponents.order, exponents.inverse)
    }
}

#[derive(Default)]
pub struct Column {
    /// Empty for a column that needs none.
    pub heading: String,
    /// The width of its results, and what they are then rounded to.
    pub bits: Option<(u32, u32)>,
    /// The radix of its butterflies, if it has any.
    pub radix: Option<usize>,
}

pub fn expand(network: &Network) -> Flow {
    let flow = Flow { graph: DiGraph::new(), columns: Vec::new() };
    let mut expander = Expander { flow, column: 0, top: 0.0, ends: Vec::new(), other: Vec::new() };
    network.steps().for_each(|step| expander.step(network, step));
    expander.flow
}

struct Expander {
    flow: Flow,
    column: usize,
    /// The row of position 0.
    top: f64,
    /// The point that holds each position so far.
    ends: Vec<NodeIndex>,
    /// Those of a convolution's first operand, while the second is expanded.
    other: Vec<NodeIndex>,
}

impl Expander {
    fn step(&mut self, network: &Network, step: Step) {
        let (points, bits) = (network.config.points(), step.output.bits());
        match step.op {
            Op::Input(operand) => {
                (self.column, self.top) = (0, (operand * (points + 1)) as f64);
                self.head("input", Some(bits));
                let samples = ports::inputs(network, *operand).into_iter().enumerate();
                let ends =
                    samples.map(|(at, sample)| self.point(PointKind::Input(sample), at as f64)).collect();
                self.other = std::mem::replace(&mut self.ends, ends);
                self.wires();
            }
            Op::Output(_) => {
                self.wires();
                for (&end, sample) in self.ends.iter().zip(ports::outputs(network)) {
                    self.flow.graph[end].kind = PointKind::Output(sample);
                }
                self.head("output", Some(network.output_width));
            }
            Op::Permute(permutation) => {
                self.wires();
                self.sums(points + permutation.prefix, |at| vec![(permutation.source(at), Gain::One)]);
                self.head(step.op, None);
                self.wires();
            }
            Op::Butterfly { digit, inverse, .. } => {
                self.butterflies(*digit, *inverse);
                self.head(format!("stage {}", step.stage), Some(bits)).radix = Some(digit.radix);
            }
            Op::Rotate { exponents, .. } => self.scale(|at| Gain::twiddle(exponents, at)),
            Op::Divide(divisor) => self.scale(|_| Gain::Divide(*divisor)),
            Op::Product { shift, pairs, .. } => {
                self.top /= 2.0;
                self.products(pairs.as_ref());
                self.head("product", Some(bits));
                self.scale(|_| if *shift == 0 { Gain::One } else { Gain::Divide(1 << shift) });
            }
            Op::Untangle { inverse, .. } => self.untangle(*inverse, bits),
            Op::Swap => {
                self.scale(|_| Gain::Conjugate);
                self.scale(|_| Gain::root(1, 4, true));
            }
            Op::Window { .. } | Op::Power { .. } | Op::Accumulate(_) => {
                unreachable!("a spectrometer is drawn as an overview")
            }
            // They scale a whole frame alike, which changes no path through it.
            Op::ToCodes(_) | Op::ToFloats(_) => {}
            Op::Round | Op::Shift { .. } | Op::Saturate | Op::Normalize => {
                let columns = self.flow.columns[1..=self.column].iter_mut();
                if let Some((_, rounded)) = columns.rev().find_map(|column| column.bits.as_mut()) {
                    *rounded = bits.min(*rounded);
                }
            }
        }
    }

    /// Names the current column.
    fn head(&mut self, heading: impl ToString, bits: Option<u32>) -> &mut Column {
        let column = self.current();
        (column.heading, column.bits) = (heading.to_string(), bits.map(|bits| (bits, bits)));
        column
    }

    fn current(&mut self) -> &mut Column {
        if self.column == self.flow.columns.len() {
            self.flow.columns.push(Column::default());
        }
        &mut self.flow.columns[self.column]
    }

    fn point(&mut self, kind: PointKind, position: f64) -> NodeIndex {
        self.current();
        self.flow.graph.add_node(FlowPoint { kind, column: self.column, row: self.top + position })
    }

    fn join(&mut self, kind: PointKind, position: f64, lines: &[(NodeIndex, Gain)]) -> NodeIndex {
        let point = self.point(kind, position);
        for &(source, gain) in lines {
            self.flow.graph.add_edge(source, point, gain);
        }
        point
    }

    /// Adds a column in which each position is a sum of terms, each a position of the last column and its gain.
    fn sums(&mut self, points: usize, terms: impl Fn(usize) -> Vec<(usize, Gain)>) {
        self.column += 1;
        let sources = std::mem::take(&mut self.ends);
        for at in 0..points {
            let lines: Vec<_> = terms(at).into_iter().map(|(source, gain)| (sources[source], gain)).collect();
            let point = self.join(PointKind::Sum, at as f64, &lines);
            self.ends.push(point);
        }
    }

    /// Adds a column of plain lines, to set its neighbours apart.
    fn wires(&mut self) {
        self.sums(self.ends.len(), |at| vec![(at, Gain::One)]);
    }

    /// Adds a column of straight lines, unless all their gains are one.
    fn scale(&mut self, gain: impl Fn(usize) -> Gain) {
        if (0..self.ends.len()).any(|at| gain(at) != Gain::One) {
            self.sums(self.ends.len(), |at| vec![(at, gain(at))]);
        }
    }

    fn butterflies(&mut self, digit: Digit, inverse: bool) {
        self.sums(self.ends.len(), |at| {
            let k = digit.of(at);
            let term =
                |n| (at + n * digit.stride - k * digit.stride, Gain::root(k * n, digit.radix, inverse));
            (0..digit.radix).map(term).collect()
        });
    }

    fn products(&mut self, pairs: Option<&Exponents>) {
        self.column += 1;
        let (a, b) = (std::mem::take(&mut self.other), std::mem::take(&mut self.ends));
        let mut product = |of_a: usize, of_b: usize, position: f64| {
            self.join(PointKind::Product, position, &[(a[of_a], Gain::One), (b[of_b], Gain::One)])
        };
        let Some(exponents) = pairs else {
            self.ends = (0..a.len()).map(|at| product(at, at, at as f64)).collect();
            return;
        };
        // (a0 + a1 X)(b0 + b1 X) is a0 b0 + γ a1 b1 + (a0 b1 + a1 b0) X, where X² is γ.
        let terms = (0..a.len()).flat_map(|at| {
            [(at & !1, at, -0.25), (at | 1, at ^ 1, 0.25)].map(|(a, b, offset)| (a, b, at as f64 + offset))
        });
        self.ends = terms.map(|(of_a, of_b, position)| product(of_a, of_b, position)).collect();
        let gamma = |at| if at % 2 == 0 { Gain::twiddle(exponents, at) } else { Gain::One };
        self.sums(a.len(), |at| vec![(2 * at, Gain::One), (2 * at + 1, gamma(at))]);
    }

    /// Position k gets `A + B* + w (A - B*)` and its mirror the conjugate of `A + B* - w (A - B*)`: two butterflies.
    /// Positions 0 and N/4 are their own mirrors, and come to `(1 + j) A*` and `2 A*`, of which only the second is halved.
    fn untangle(&mut self, inverse: bool, bits: u32) {
        let points = self.ends.len();
        let is_alone = |at: usize| at == 0 || 2 * at == points;
        let is_lower = |at: usize| 2 * at > points;
        let mirrored = |at: usize| match at {
            _ if is_alone(at) => vec![(at, Gain::One)],
            _ => vec![(points - at, Gain::One), (at, if is_lower(at) { Gain::MINUS_ONE } else { Gain::One })],
        };
        self.scale(|at| if is_alone(at) || is_lower(at) { Gain::Conjugate } else { Gain::One });
        self.sums(points, mirrored);
        self.head("untangle", None).radix = Some(2);
        self.scale(|at| match at {
            0 => Gain::OnePlusJ,
            _ if is_lower(at) => Gain::root(points - at + points / 2, 2 * points, inverse),
            _ if is_alone(at) && inverse => Gain::Double,
            _ => Gain::One,
        });
        self.sums(points, mirrored);
        self.head("untangle", Some(bits)).radix = Some(2);
        self.scale(|at| if is_lower(at) { Gain::Conjugate } else { Gain::One });
        self.scale(|at| if inverse || is_alone(at) { Gain::One } else { Gain::Divide(2) });
    }
}
