//! From a checked spec to the network's steps and formats.

mod draft;
mod factor;
mod lower;
mod noise;
mod precision;
mod range;
mod spurs;

use draft::{Outline, Rule};
use lower::{Choice, lower};
use precision::Aim;
pub use precision::{Goal, Shortfall};
pub use spurs::{Spurs, TONE_LEVEL_DB};

use crate::{Config, Format, List, Network, Node, Op, Precision, Setting, SpecError, limits};

/// What to expect of one step's result, in units of the input's lowest bit. All zero for residues.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    /// The mean square of the exact re or im, for uniform white noise at half of full scale.
    pub signal: f64,
    /// The mean square of its error.
    pub noise: f64,
    /// The error of the exact value rounded once to these codes.
    pub least_noise: f64,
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

/// One chain of nodes, each with the format of its result.
pub(crate) struct Design {
    pub nodes: Vec<(Node, Format)>,
    pub shift: u32,
    pub output_width: u32,
    pub guard_bits: Vec<i64>,
    pub twiddle_widths: Vec<i64>,
}

pub(crate) fn doubles_when_skipped(stage: usize, shift: u32) -> bool {
    stage <= shift as usize
}

pub(crate) fn design(config: &Config, goal: Option<Goal>) -> Result<Design, SpecError> {
    let mut outlines = vec![draft::outline(config, None)];
    if let Some(field) = config.field {
        let node = |draft: draft::Draft| Node {
            op: draft.op,
            stage: draft.stage,
            pass: draft.pass,
            estimate: Estimate::default(),
        };
        let drafts = outlines.remove(0).drafts.into_iter();
        let nodes = drafts.map(|draft| (node(draft), Format::residues(field.modulus))).collect();
        return Ok(Design {
            nodes,
            shift: 0,
            output_width: field.bits(),
            guard_bits: vec![],
            twiddle_widths: vec![],
        });
    }
    if config.runtime_size {
        let sizes = (limits::SMALLEST_RUNTIME_SIZE.ilog2()..config.size.ilog2()).map(|bits| 1 << bits);
        outlines.extend(sizes.map(|size| draft::outline(config, Some(Setting { size, inverse: false }))));
    }
    // Lean widths settle the shift and the output width, so that the rule of precision changes neither.
    let mut choice = scale(config, &outlines, goal.map_or(Aim::Lean, Aim::Goal))?;
    if goal.is_none() && config.precision() == Precision::Clean {
        choice = precision::refine(config, &outlines, choice);
    }
    let design = finish(config, &outlines[0], choice).ok_or_else(|| too_wide(config, None))?;
    match design.nodes.iter().map(|(_, format)| format.bits()).chain([design.output_width]).max() {
        Some(bits) if bits > limits::WORD_BITS => Err(too_wide(config, Some((bits, &design)))),
        _ => Ok(design),
    }
}

/// The design of a run-time core as it acts with one setting.
pub(crate) fn redesign(network: &Network, setting: Setting) -> Design {
    let choice = Choice {
        shift: network.shift,
        output_width: Some(network.output_width),
        guard_bits: network.guard_bits.clone(),
        twiddle_widths: network.twiddle_widths.clone(),
    };
    let outline = draft::outline(&network.config, Some(setting));
    finish(&network.config, &outline, choice).expect("a short frame needs no wider words than the longest")
}

pub(crate) fn shortfalls(network: &Network) -> Vec<Shortfall> {
    if network.config.field.is_some() || network.config.precision() == Precision::Lean {
        return Vec::new();
    }
    let each = network.settings().into_iter().filter_map(|setting| network.with_setting(setting).ok());
    let ends = each.map(|fixed| (fixed.graph.raw_nodes()[0].weight.estimate, fixed.estimate()));
    precision::shortfalls(&network.config, &network.guard_bits, &ends.collect::<Vec<_>>())
}

/// Settles the shift, the output width and the precision, which depend on one another through the worst error.
fn scale(config: &Config, outlines: &[Outline], aim: Aim) -> Result<Choice, SpecError> {
    let guard_bits = entries("guard-bits", &config.guard_bits, outlines[0].guards, 0)?;
    let widest = *limits::TWIDDLE_WIDTH.end();
    let twiddle_widths = entries("twiddle-width", &config.twiddle_width, outlines[0].twiddles, widest)?;
    let choose = |shift: u32, output_width: Option<u32>| {
        let open = Choice {
            shift,
            output_width,
            guard_bits: guard_bits.clone(),
            twiddle_widths: twiddle_widths.clone(),
        };
        precision::choose(config, outlines, open, aim)
    };
    let bits_needed = |choice: &Choice| {
        let results = lower(config, &outlines[0], choice).ok_or_else(|| too_wide(config, None))?;
        Ok(results[results.len() - 1].0.bits().max(2))
    };
    if config.block_float || config.schedule.is_some() {
        let shift = config.schedule.iter().flatten().sum::<i64>() as u32;
        return Ok(choose(shift, config.output_width.or(Some(config.input_width))));
    }
    match (config.shift, config.output_width) {
        (Some(shift), Some(width)) => Ok(Choice { output_width: Some(width), ..choose(shift, None) }),
        (shift, None) => {
            let choice = choose(shift.unwrap_or(0), None);
            let least = if shift.is_none() { config.full_width() } else { 0 };
            Ok(Choice { output_width: Some(bits_needed(&choice)?.max(least)), ..choice })
        }
        (None, Some(width)) => {
            let least = (libm::log2(range::exact_peak(config)) as u32 + 1).saturating_sub(width);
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

fn finish(config: &Config, outline: &Outline, choice: Choice) -> Option<Design> {
    let results = lower(config, outline, &choice)?;
    let mut nodes: Vec<(Node, Format)> = Vec::new();
    for (draft, (mut format, estimate)) in outline.drafts.iter().zip(results) {
        let before = nodes.last().map_or(format, |node| node.1);
        let is_idle = match draft.op {
            Op::Round => draft.rule == Rule::Port && format == before,
            Op::Saturate => draft.rule == Rule::Port && format.contains(&before),
            _ => false,
        };
        if matches!(draft.op, Op::Swap | Op::Permute(_) | Op::Output) {
            format = before;
        }
        if !is_idle {
            let mut op = draft.op.clone();
            if let Op::Butterfly { fraction_bits, .. }
            | Op::Rotate { fraction_bits, .. }
            | Op::Untangle { fraction_bits, .. } = &mut op
            {
                *fraction_bits = choice.fraction_bits(draft);
            }
            nodes.push((Node { op, stage: draft.stage, pass: draft.pass, estimate }, format));
        }
    }
    let Choice { output_width, guard_bits, twiddle_widths, .. } = choice;
    let shift = nodes.last()?.1.exponent as u32;
    Some(Design { nodes, shift, output_width: output_width?, guard_bits, twiddle_widths })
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
