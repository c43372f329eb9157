//! A network too large for single butterflies: a box for each step, and the format of what passes between them.

use fftsmith_graph::{Edge, Network, Op, Step};

use super::MOST_POINTS;
use super::figure::{Coordinates, Figure, Label, MARGIN, Mark, MarkShape, TOP, Tag, text_width};

const BOX_HEIGHT: i64 = 26;
const PITCH: i64 = 54;

pub fn figure(network: &Network) -> Figure {
    let width = network.steps().map(|step| text_width(&describe(step))).fold(0, i64::max) + 16;
    let operands = network.operand_paths();
    let mut places = vec![Coordinates::default(); network.graph.node_count()];
    // Formats stand to the right of the lines, which run down the middle of the boxes.
    let widest_format = network.graph.edge_weights().map(|&edge| word(edge).width()).fold(0, i64::max);
    let lane = width / 2 + (widest_format + 8).max(width / 2);
    let paths = operands.iter().enumerate().map(|(operand, path)| (operand, 0, path.clone()));
    for (operand, first_row, path) in
        paths.chain(network.product_path().map(|path| (0, operands[0].len() + 1, path)))
    {
        for (row, step) in (first_row as i64..).zip(path) {
            let x = MARGIN + width / 2 + operand as i64 * (lane + MARGIN);
            places[step.id.index()] = Coordinates { x, y: TOP + BOX_HEIGHT / 2 + row * PITCH };
        }
    }

    let graph = network.graph.map(
        |id, _| Mark {
            at: places[id.index()],
            shape: MarkShape::Step { text: describe(network.step(id)), width, height: BOX_HEIGHT },
        },
        |id, &edge| {
            let from = places[network.graph.edge_endpoints(id)?.0.index()];
            let label = word(edge);
            let at = Coordinates { x: from.x + 8 + label.width() / 2, y: from.y + PITCH / 2 + 5 };
            Some(Tag { at, label, crowded: false })
        },
    );
    let bottom = places.iter().map(|place| place.y).fold(0, i64::max);
    let mut notes = vec![
        "Each box is one step over a whole frame, from the top down.".into(),
        match network.config.spectrometer.is_present() {
            true => {
                format!("Single butterflies are drawn for a bare transform of up to {MOST_POINTS} points.")
            }
            false => format!("Single butterflies are drawn for up to {MOST_POINTS} points."),
        },
    ];
    if network.config.field.is_none() {
        notes.push("A word holds re or im. Its lowest bit is given in units of the input's.".into());
    }
    let extent = Coordinates { x: operands.len() as i64 * (lane + MARGIN), y: bottom + BOX_HEIGHT };
    Figure { graph, extent, notes, ..Figure::default() }
}

fn describe(step: Step) -> String {
    match step.op {
        Op::Butterfly { digit, .. } => format!("stage {}: {}, stride {}", step.stage, step.op, digit.stride),
        op if let Some(window) = op.window() => {
            format!("{window}, {}-bit coefficients", op.fraction_bits() + 2)
        }
        op if op.fraction_bits() > 0 => format!("{op}, {}-bit twiddles", op.fraction_bits() + 2),
        op => op.to_string(),
    }
}

fn word(Edge { frame, format }: Edge) -> Label {
    if let Some(float) = frame.float {
        return Label::plain(format!("floats of {} bits", float.bits()));
    }
    match format.exponent {
        0 => Label::plain(format!("{} bits", format.bits())),
        exponent => Label {
            above: exponent.to_string().replace('-', "−"),
            ..Label::plain(format!("{} bits, lowest 2", format.bits()))
        },
    }
}
