//! The textbook figure: a signal-flow graph laid out, labelled and explained.

use std::collections::BTreeSet;

use fftsmith_graph::{Config, Network, Op, modular};
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::figure::{Coordinates, Figure, Heading, Label, MARGIN, Mark, MarkShape, TOP, Tag, text_width};
use super::flow::{self, Column, Flow, Gain, PointKind};
use super::ports::Sample;

const ROW_HEIGHT: f64 = 36.0;
const FIRST_ROW: i64 = TOP + 48;

pub fn figure(network: &Network) -> Figure {
    let (config, flow) = (&network.config, flow::expand(network));
    let name_width = |column: usize| {
        let width = |kind| match kind {
            PointKind::Input(sample) | PointKind::Output(sample) => name(sample).width(),
            _ => 0,
        };
        let points = flow.graph.node_weights().filter(|point| point.column == column);
        points.map(|point| width(point.kind)).fold(56, i64::max)
    };
    let last = flow.columns.len() - 1;
    let mut x = MARGIN + name_width(0);
    let edges: Vec<_> = column_widths(config, &flow)
        .into_iter()
        .map(|width| {
            x += width;
            x
        })
        .collect();
    let place = |id: NodeIndex| Coordinates {
        x: edges[flow.graph[id].column],
        y: FIRST_ROW + (flow.graph[id].row * ROW_HEIGHT) as i64,
    };

    let mark = |id, point: &flow::FlowPoint| {
        let meets = |direction| flow.graph.edges_directed(id, direction).count() > 1;
        let shape = match point.kind {
            PointKind::Input(sample) => MarkShape::Input(name(sample)),
            PointKind::Output(sample) => MarkShape::Output(name(sample)),
            PointKind::Product => MarkShape::Product,
            PointKind::Sum if meets(petgraph::Incoming) || meets(petgraph::Outgoing) => MarkShape::Junction,
            PointKind::Sum => MarkShape::Bend,
        };
        Mark { at: place(id), shape }
    };
    let tag = |id, &gain: &Gain| {
        let (source, target) = flow.graph.edge_endpoints(id)?;
        let (from, to) = (place(source), place(target));
        let (x, y) = ((from.x + to.x) / 2, (from.y + to.y) / 2);
        let radix = flow.columns[flow.graph[target].column].radix;
        // The fewest wings pass just below the end of a line.
        let at = match radix {
            Some(2) => Coordinates { x: to.x - 8, y: y + 14 },
            _ if from.y > to.y => Coordinates { x, y: y + 15 },
            _ => Coordinates { x, y: y - 6 },
        };
        Some(Tag { at, label: label(config, gain)?, crowded: radix > Some(2) })
    };
    let graph = flow.graph.map(mark, tag);

    let heading = |(index, column): (usize, &Column)| {
        let x = match index {
            0 => edges[0] - 28,
            _ if index == last => edges[last] + 28,
            _ => (edges[index - 1] + edges[index]) / 2,
        };
        Heading { at: Coordinates { x, y: TOP + 4 }, name: column.heading.clone(), detail: word(column) }
    };
    let headings = flow.columns.iter().enumerate().map(heading).filter(|heading| !heading.name.is_empty());
    let bottom = graph.node_weights().map(|mark| mark.at.y).fold(0, i64::max);
    Figure {
        headings: headings.collect(),
        extent: Coordinates { x: edges[last] + name_width(last), y: bottom + 28 },
        notes: notes(network, &flow),
        graph,
        ..Figure::default()
    }
}

/// Each column is as wide as its heading and its labels need, and wider where its lines are steep.
fn column_widths(config: &Config, flow: &Flow) -> Vec<i64> {
    let heading = |column: &Column| text_width(&column.heading).max(text_width(&word(column)) * 7 / 8);
    let mut widths: Vec<_> = flow.columns.iter().map(|column| heading(column) + 16).collect();
    // The ports' headings stand over their names.
    widths[0] = 0;
    widths[flow.columns.len() - 1] = 24;
    for edge in flow.graph.edge_references() {
        let (from, to) = (&flow.graph[edge.source()], &flow.graph[edge.target()]);
        let rise = (from.row - to.row).abs() * ROW_HEIGHT;
        let slope = if rise == 0.0 { 0 } else { 24 + (7.0 * rise.sqrt()) as i64 };
        let text = label(config, *edge.weight()).filter(|_| flow.columns[to.column].radix.is_none());
        widths[to.column] = widths[to.column].max(slope).max(text.map_or(0, |text| text.width() + 24));
    }
    widths
}

fn word(column: &Column) -> String {
    match column.bits {
        Some((bits, rounded)) if bits != rounded => format!("{bits} → {rounded} bits"),
        Some((bits, _)) => format!("{bits} bits"),
        None => String::new(),
    }
}

fn name(Sample { letter, index, packed, way }: Sample) -> Label {
    let packed = packed.map(|index| format!(" + j{letter}[{index}]")).unwrap_or_default();
    match way {
        Some(way) => Label { below: way.to_string(), rest: format!("[{index}]"), ..Label::plain(letter) },
        None => Label::plain(format!("{letter}[{index}]{packed}")),
    }
}

fn label(config: &Config, gain: Gain) -> Option<Label> {
    Some(match gain {
        Gain::One => return None,
        Gain::Root { exponent, order } => root(config, exponent, order),
        Gain::Divide(divisor) => Label::plain(format!("1/{divisor}")),
        Gain::Double => Label::plain(2),
        Gain::OnePlusJ => Label::plain("1+j"),
        Gain::Conjugate => Label::plain("conj"),
    })
}

fn root(config: &Config, exponent: i64, order: i64) -> Label {
    let quarters = (4 * exponent % order == 0).then(|| (4 * exponent / order).rem_euclid(4));
    match (quarters, config.field) {
        (Some(2), _) => Label::plain("−1"),
        (_, Some(field)) => {
            let root = field.root_of_order(order as usize, exponent < 0);
            Label::plain(modular::pow(root, exponent.unsigned_abs(), field.modulus))
        }
        (Some(1), None) => Label::plain("−j"),
        (Some(3), None) => Label::plain("j"),
        _ => Label {
            below: config.size.to_string(),
            above: (exponent * config.size as i64 / order).to_string().replace('-', "−"),
            ..Label::plain("W")
        },
    }
}

fn notes(network: &Network, flow: &Flow) -> Vec<String> {
    let config = &network.config;
    let mut notes =
        vec!["Values flow to the right, are multiplied by their lines' labels, and add at a dot.".into()];
    notes.push(match config.field {
        Some(field) => {
            format!("Twiddles are powers of {}, a root of order {}.", field.root, field.root_order)
        }
        None => format!("W is exp(−2πj/{}). Rounding is not drawn.", config.size),
    });
    let radices: BTreeSet<_> = flow.columns.iter().filter_map(|column| column.radix).collect();
    for &radix in radices.range(3..) {
        let base = match config.field {
            Some(field) => field.root_of_order(radix, config.is_inverse()).to_string(),
            None => format!("exp({}2πj/{radix})", if config.is_inverse() { "" } else { "−" }),
        };
        notes.push(format!(
            "In a radix-{radix} butterfly, input n goes to output k times {base} to the power nk."
        ));
    }
    if config.field.is_some_and(|field| field.interleaved > 1) {
        notes.push("Even and odd coefficients have transforms of their own, X₀ and X₁.".into());
    }
    if network.steps().any(|step| matches!(step.op, Op::Product { is_packed: true, .. })) {
        notes.push("The first product is of two pairs of real bins: re times re, and im times im.".into());
    }
    if config.input().prefix > 0 {
        notes.push(format!("A prefix of {} samples comes first, and is dropped.", config.cyclic_prefix));
    }
    if config.scaling.has_exponent() {
        notes.push("The output is this result divided by 2 to the power of the frame's exponent.".into());
    } else if network.shift > 0 {
        notes.push(format!("The output is this result divided by {}.", 1u128 << network.shift));
    }
    notes
}
