//! From a checked spec to the network's steps and formats.

mod builder;
mod draft;
mod factor;
mod lower;
mod noise;
mod policy;
mod precision;
mod range;
mod recipe;
mod signal;
mod spurs;
mod stages;

use draft::{Draft, Outline, Rule};
pub(crate) use lower::HOPELESS_BITS;
use lower::{Choice, lower};
pub(crate) use noise::{Noise, Twiddles, root, untangling_gain};
use petgraph::graph::DiGraph;
use precision::Aim;
pub use precision::{Goal, Shortfall};
pub(crate) use range::{Range, SLACK, power_of_two};
pub(crate) use signal::{Powers, Signal, Site};
pub(crate) use spurs::TableSpurs;
pub use spurs::{Spurs, TONE_LEVEL_DB};

use crate::{
    Config, Edge, Field, Format, List, Network, Node, Numbers, Op, Precision, Scaling, Setting, SpecError,
    limits,
};

/// What to expect of one step's result, in units of the input's lowest bit. All zero for residues.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    /// The mean square of the exact re or im, for uniform white noise at half of full scale.
    pub signal: f64,
    /// The mean square of its error.
    pub noise: f64,
    /// The error of the exact value rounded once to these codes.
    pub least_noise: f64,
    /// The part of `noise` that twiddles make, and that so grows with the signal.
    pub(crate) twiddle_noise: f64,
    /// The variance, over the bins, of their gains. It is followed only in a core with a power.
    pub(crate) gain_spread: f64,
    /// The mean square of one code.
    pub lowest_bit: f64,
    /// No input gives a complex error larger than this, unless it saturates.
    pub error_bound: f64,
    /// No input gives a block-floating frame a larger exponent than this.
    pub block_exponent: u32,
    /// What becomes of a pure tone.
    pub spurs: Spurs,
}

impl Estimate {
    pub fn sqnr_db(&self) -> f64 {
        10.0 * libm::log10(self.signal / self.noise)
    }
}

/// A network's graph, and the widths that were chosen for it.
pub(crate) struct Design {
    pub graph: DiGraph<Node, Edge>,
    pub shift: u32,
    pub output_width: u32,
    pub guard_bits: Vec<i64>,
    pub guards_spectrum: bool,
    pub twiddle_widths: Vec<i64>,
}

/// The exponent that guard bits are counted from: the output's lowest bit, at the least shift that a frame can have.
/// With a power it is the lowest bit of the spectrum, which moves even the largest result by no more than its own.
fn guarded_exponent(config: &Config, shift: u32) -> u32 {
    match config.scaling {
        Scaling::Runtime => 0,
        _ if config.spectrometer.has_power => {
            shift.saturating_sub((config.full_width() + config.spectrometer.summed_bits()) / 2)
        }
        _ => shift,
    }
}

pub(crate) fn doubles_when_skipped(config: &Config, stage: usize, shift: u32) -> bool {
    config.scaling != Scaling::Runtime && stage <= (shift / config.spectrometer.degree()) as usize
}

pub(crate) fn design(config: &Config, goal: Option<Goal>) -> Result<Design, SpecError> {
    let mut outlines = vec![recipe::outline(config, None)];
    if let Some(field) = config.field {
        return Ok(exact(outlines.remove(0), field));
    }
    if config.runtime_size {
        // These are the same whatever the lanes, which therefore change no width.
        let sizes = (limits::SMALLEST_RUNTIME_SIZE.ilog2()..config.size.ilog2()).map(|bits| 1 << bits);
        let setting = |size| Setting::plain(size, config.is_inverse());
        outlines.extend(sizes.map(|size| recipe::outline(config, Some(setting(size)))));
    }
    let open = open_choice(config, &outlines[0])?;
    let goal = goal.or_else(|| config.float.and_then(|_| float_goal(config, &outlines, &open)));
    let aim = goal.map_or(Aim::Lean, Aim::Goal);
    let refine = |lean: Choice| match goal.is_none() && config.precision() == Precision::Clean {
        true => precision::refine(config, &outlines, lean),
        false => lean,
    };
    let choose = |shift, output_width| {
        precision::choose(config, &outlines, Choice { shift, output_width, ..open.clone() }, aim)
    };
    let choice = if config.scaling == Scaling::Runtime {
        // Any frame may ask for no shift at all, so the widths are those of the unscaled core.
        let unscaled = refine(choose(0, None));
        scale(config, &outlines[0], |shift, output_width| Choice { shift, output_width, ..unscaled.clone() })?
    } else {
        // Lean widths settle the shift and the output width, so that the rule of precision changes neither.
        refine(scale(config, &outlines[0], choose)?)
    };
    let design = finish(config, &outlines[0], choice).ok_or_else(|| too_wide(config, None))?;
    // Powers are simulated in wider integers.
    let linear = design.graph.edge_weights().filter(|edge| edge.frame.numbers != Numbers::Powers);
    match linear.map(|edge| edge.format.bits()).chain([design.output_width]).max() {
        Some(bits) if bits > limits::WORD_BITS => Err(too_wide(config, Some((bits, &design)))),
        _ => Ok(design),
    }
}

/// Floats have no lowest bit to measure roundings against. They may add a share of the noise that the twiddles make,
/// or a quarter of what the input's rounding to codes does.
fn float_goal(config: &Config, outlines: &[Outline], open: &Choice) -> Option<Goal> {
    const SHARE_OF_TWIDDLES: f64 = 0.4;
    let best = precision::choose(
        config,
        outlines,
        open.clone(),
        Aim::Goal(Goal { sqnr_db: Some(400.0), sfdr_db: None }),
    );
    let results = lower(config, &outlines[0], &best)?;
    let (input, output) = (results.first()?.1, results.last()?.1);
    let least = output.noise / output.signal;
    let allowed = least + (SHARE_OF_TWIDDLES * least).max(1.0 / 12.0 / input.signal / 4.0);
    Some(Goal { sqnr_db: Some(-10.0 * libm::log10(allowed)), sfdr_db: None })
}

fn exact(outline: Outline, field: Field) -> Design {
    let format = Format::residues(field.modulus);
    let graph = graph(&outline, |_, draft, _| Some((draft.op.clone(), format, Estimate::default())));
    Design {
        graph,
        shift: 0,
        output_width: field.bits(),
        guard_bits: vec![],
        guards_spectrum: false,
        twiddle_widths: vec![],
    }
}

/// The graph of an outline. `settle` is given each draft with its place and the format of its operand, and returns its op,
/// the format of its result and its estimate; or nothing, if it would leave its operand as it is.
fn graph(
    outline: &Outline,
    settle: impl Fn(usize, &Draft, Option<Format>) -> Option<(Op, Format, Estimate)>,
) -> DiGraph<Node, Edge> {
    let (mut graph, mut results) = (DiGraph::new(), Vec::<(_, Edge)>::new());
    for (place, draft) in outline.drafts.iter().enumerate() {
        let operands: Vec<_> = draft.sources.iter().map(|&source| results[source]).collect();
        let Some((op, format, estimate)) =
            settle(place, draft, operands.first().map(|operand| operand.1.format))
        else {
            results.push(operands[0]);
            continue;
        };
        let id = graph.add_node(Node { op, way: draft.way, stage: draft.stage, pass: draft.pass, estimate });
        operands.into_iter().for_each(|(source, edge)| _ = graph.add_edge(source, id, edge));
        results.push((id, Edge { frame: draft.frame, format }));
    }
    graph
}

/// The design of a run-time core as it acts with one setting.
pub(crate) fn redesign(network: &Network, setting: Setting) -> Design {
    let choice = Choice {
        shift: setting.shift.unwrap_or(network.shift),
        output_width: Some(network.output_width),
        guard_bits: network.guard_bits.clone(),
        twiddle_widths: network.twiddle_widths.clone(),
    };
    let outline = recipe::outline(&network.config, Some(setting));
    if let Some(field) = network.config.field {
        return exact(outline, field);
    }
    finish(&network.config, &outline, choice).expect("a short frame needs no wider words than the longest")
}

pub(crate) fn shortfalls(network: &Network) -> Vec<Shortfall> {
    let config = &network.config;
    if config.field.is_some() || config.float.is_some() || config.precision() == Precision::Lean {
        return Vec::new();
    }
    let each = network.settings().into_iter().filter_map(|setting| network.with_setting(setting).ok());
    let ends = each.map(|fixed| (fixed.graph.raw_nodes()[0].weight.estimate, fixed.spectrum_estimate()));
    precision::shortfalls(&network.config, &network.guard_bits, &ends.collect::<Vec<_>>())
}

/// The widths that the spec gives, with the widest twiddles where it leaves them open.
fn open_choice(config: &Config, outline: &Outline) -> Result<Choice, SpecError> {
    let widest = *limits::TWIDDLE_WIDTH.end();
    let has_one_more = |given: &List| outline.guards > 0 && given.0.len() == outline.guards + 1;
    let guards_spectrum =
        config.spectrometer.has_power && config.guard_bits.as_ref().is_some_and(has_one_more);
    Ok(Choice {
        shift: 0,
        output_width: None,
        guard_bits: entries(
            "guard-bits",
            &config.guard_bits,
            outline.guards + usize::from(guards_spectrum),
            0,
        )?,
        twiddle_widths: entries("twiddle-width", &config.twiddle_width, outline.twiddles, widest)?,
    })
}

/// Settles the shift, the output width and the precision, which depend on one another through the worst error.
/// `choose` gives the precision for a shift and an output width.
fn scale(
    config: &Config,
    outline: &Outline,
    choose: impl Fn(u32, Option<u32>) -> Choice,
) -> Result<Choice, SpecError> {
    let bits_needed = |choice: &Choice| {
        let results = lower(config, outline, choice).ok_or_else(|| too_wide(config, None))?;
        Ok(results[results.len() - 1].0.bits().max(2))
    };
    if matches!(config.scaling, Scaling::BlockFloat | Scaling::Schedule(_)) {
        let shift = config.scaling.schedule().into_iter().flatten().sum::<i64>() as u32;
        return Ok(choose(shift, config.output_width.or(Some(config.input_width))));
    }
    // A long integration outgrows any port, though few of its low bits mean anything.
    let is_too_wide = config.spectrometer.has_power && config.full_width() >= limits::WORD_BITS;
    let widest = (is_too_wide && config.shift.is_none()).then_some(limits::WORD_BITS);
    match (config.shift, config.output_width.or(widest)) {
        (Some(shift), Some(width)) => Ok(Choice { output_width: Some(width), ..choose(shift, None) }),
        (shift, None) => {
            let choice = choose(shift.unwrap_or(0), None);
            let least = if shift.is_none() { config.full_width() } else { 0 };
            Ok(Choice { output_width: Some(bits_needed(&choice)?.max(least)), ..choice })
        }
        (None, Some(width)) => {
            let least = (libm::log2(range::result_peak(config)) as u32 + 1).saturating_sub(width);
            for shift in least..=config.full_width() {
                let choice = choose(shift, None);
                if bits_needed(&choice)? <= width {
                    return Ok(Choice { output_width: Some(width), ..choice });
                }
            }
            Err(SpecError::new(
                format!("--output-width {width}"),
                "with so little inner precision, no shift keeps the worst error within it",
                "leave out --guard-bits and --twiddle-width, or give a --shift and let the output saturate",
            ))
        }
    }
}

/// One value for each entry, from a list that has one for each or one for all.
fn entries(flag: &str, given: &Option<List>, count: usize, default: i64) -> Result<Vec<i64>, SpecError> {
    match given.as_ref().map(|list| &list.0[..]) {
        None => Ok(vec![default; count]),
        Some([all]) => Ok(vec![*all; count]),
        Some(each) if each.len() == count => Ok(each.to_vec()),
        Some(each) => {
            let mut nearest = each.to_vec();
            nearest.resize(count.max(1), each.last().copied().unwrap_or(default));
            let rule = match count {
                0 | 1 => "this core takes a single number".into(),
                _ => format!(
                    "give one number for all, or one for each of the {count} places that this core has"
                ),
            };
            Err(SpecError::value(flag, List(each.to_vec()), rule, &[List(nearest)]))
        }
    }
}

/// Where frames of the core as it is built drop different numbers of bits: the fields of its [`Op::Shift`].
fn shifts(config: &Config, outline: &Outline, shift: u32) -> Option<(u32, u32)> {
    let halvings = config.most_halvings();
    let left_out = config.undropped_bits(halvings);
    let range = match config.scaling {
        Scaling::Runtime => (0, config.full_width() + left_out),
        _ => (shift, (left_out + config.short_shift(shift, halvings)).saturating_sub(shift)),
    };
    Some(range).filter(|&(_, most)| most > 0 && outline.halvings.is_none())
}

fn finish(config: &Config, outline: &Outline, choice: Choice) -> Option<Design> {
    let results = lower(config, outline, &choice)?;
    let graph = graph(outline, |place, draft, before| {
        let (mut format, estimate) = results[place];
        let before = before.unwrap_or(format);
        let mut op = draft.op.clone();
        if let (Op::Round, Rule::Port, Some((least, most))) =
            (&op, draft.rule, shifts(config, outline, choice.shift))
        {
            let ends = [before.low, before.high]
                .map(|end| config.rounding.apply(end, least as i32 - before.exponent));
            (op, format) = (
                Op::Shift { least, most },
                Format { low: ends[0].min(before.low.signum()), high: ends[1], ..format },
            );
        }
        let is_idle = match op {
            Op::Round => matches!(draft.rule, Rule::Port | Rule::NoCoarserThanPort) && format == before,
            Op::Saturate => draft.rule == Rule::Port && format.contains(&before),
            _ => false,
        };
        if matches!(draft.op, Op::Swap | Op::Permute(_) | Op::ToFloats(_) | Op::Output(_)) {
            format = before;
        }
        op.set_fraction_bits(choice.fraction_bits(draft));
        (!is_idle).then_some((op, format, estimate))
    });
    let Choice { output_width, guard_bits, twiddle_widths, .. } = choice;
    let shift = graph.edge_weights().last()?.format.exponent as u32;
    let guards_spectrum = guard_bits.len() > outline.guards;
    Some(Design { graph, shift, output_width: output_width?, guard_bits, guards_spectrum, twiddle_widths })
}

fn too_wide(config: &Config, found: Option<(u32, &Design)>) -> SpecError {
    let limit = limits::WORD_BITS;
    let needs = found.map_or("more".into(), |(bits, _)| bits.to_string());
    let rule = format!("a word would need {needs} bits, and the limit is {limit}");
    match (&config.guard_bits, found) {
        (_, Some((_, design))) if design.output_width > limit => SpecError::new(
            config.shift.map_or("an unscaled output".into(), |shift| format!("--shift {shift}")),
            rule,
            format!("try --output-width {limit}, and leave the --shift to be chosen"),
        ),
        (Some(guard_bits), _) => SpecError::new(
            format!("--guard-bits {guard_bits}"),
            rule,
            "give fewer, or leave them to be chosen",
        ),
        _ => SpecError::new(
            format!("--input-width {} with --size {}", config.input_width, config.size),
            rule,
            "try a narrower --input-width or --output-width",
        ),
    }
}
