//! A network as C: a call for each step, and the tables and formulas that those take.

use std::collections::BTreeMap;

use fftsmith_graph::{
    Circle, Config, Digit, Exponents, Linear, Network, Op, Permutation, Setting, Shuffle, Step, modular,
};

use crate::describe::wrap;

/// The bits of exact results that an `int64_t` holds, with room for what rounding adds.
const NARROW_BITS: u32 = 61;

#[derive(Default)]
pub struct CProgram {
    /// One for each size and direction.
    pub transforms: Vec<Transform>,
    pub tables: Vec<CTable>,
    /// Functions of the position `p`, each with its name.
    pub formulas: Vec<(String, String)>,
    /// Whether exact results need 128 bits.
    pub is_wide: bool,
    pub twiddle_type: &'static str,
    /// For each count of fraction bits, the order of a circle that has all the twiddles with that many.
    circles: BTreeMap<u32, usize>,
}

pub struct Transform {
    pub name: String,
    pub setting: Setting,
    /// 1 for each of the input and the output that has the frame's prefix, if there is one.
    pub has_prefix: [u8; 2],
    pub statements: Vec<String>,
}

pub struct CTable {
    pub name: String,
    pub purpose: String,
    pub element: &'static str,
    pub length: usize,
    pub rows: Vec<String>,
    /// The order, if it holds roots of unity.
    pub circle: Option<usize>,
}

impl CProgram {
    pub fn new(network: &Network) -> Self {
        let (config, mut program) = (&network.config, Self::default());
        for setting in network.settings() {
            let [fixed, shifted] = [0, 1].map(|shift| {
                let setting = Setting { shift: setting.shift.map(|_| shift), ..setting };
                network.with_setting(setting).expect("every core with a shift has these two")
            });
            let mut steps: Vec<_> =
                fixed.steps().map(|step| (step, step.dropped_bits().to_string())).collect();
            if setting.shift.is_some() {
                add_run_time_shift(&mut steps, &shifted);
            }
            let mut statements = Vec::new();
            for (step, dropped) in steps {
                let is_power = statements.iter().any(|call: &String| call.starts_with("square("));
                program.is_wide |= exact_bits(&step) > NARROW_BITS;
                statements.extend(match config.field {
                    _ if is_power => power_step(&step, &dropped),
                    Some(field) => program.modular_step(&step, field.modulus),
                    None => program.fixed_step(config, setting, &step, &dropped),
                });
            }
            program.transforms.push(Transform {
                name: format!("{}_{}", if setting.inverse { "inverse" } else { "forward" }, setting.size),
                has_prefix: config
                    .sides(Setting { prefix: Some(setting.size), ..setting })
                    .map(|side| (side.prefix > 0).into()),
                setting,
                statements,
            });
        }
        program.add_tables(network);
        program
    }

    /// Whether any transform calls this function.
    pub fn uses(&self, function: &str) -> bool {
        let mut statements = self.transforms.iter().flat_map(|transform| &transform.statements);
        statements.any(|statement| statement.strip_prefix(function).is_some_and(|rest| rest.starts_with('(')))
    }

    pub fn has_circles(&self) -> bool {
        !self.circles.is_empty()
    }

    /// The calls for a step that only moves words, whatever they stand for.
    fn moving_step(&mut self, step: &Step) -> Vec<String> {
        match step.op {
            Op::Input(0) => vec!["load(c, in, channel)".into()],
            Op::Input(_) => vec!["keep_first_operand(c)".into(), "load(c, in + length, channel)".into()],
            Op::Permute(permutation) => self.reorder(permutation).into_iter().collect(),
            Op::Output(_) => Vec::new(),
            op => unreachable!("{op} is no step for these numbers"),
        }
    }

    fn fixed_step(&mut self, config: &Config, setting: Setting, step: &Step, dropped: &str) -> Vec<String> {
        let (fraction_bits, (low, high)) = (step.op.fraction_bits(), (step.output.low, step.output.high));
        let rounding = (dropped != "0").then(|| format!("round_words(c, {dropped})"));
        vec![match *step.op {
            Op::ToCodes(_) => "int largest = to_codes(c)".into(),
            Op::ToFloats(_) => "to_floats(c, largest)".into(),
            Op::Window { .. } => {
                format!("weigh(c, channel, window, {}, {dropped})", config.size / setting.size)
            }
            Op::Butterfly { digit: Digit { stride, radix: 2 }, .. } => {
                return [format!("butterflies(c, {stride})")].into_iter().chain(rounding).collect();
            }
            Op::Butterfly { digit: Digit { stride, radix }, inverse, .. } => {
                let roots = self.circle(fraction_bits, radix);
                format!("odd_butterflies(c, {stride}, {radix}, {}, {roots}, {dropped})", u8::from(inverse))
            }
            Op::Rotate { ref exponents, .. } => {
                format!(
                    "rotate(c, {}, {}, {dropped})",
                    self.exponents(exponents),
                    self.circle(fraction_bits, exponents.order)
                )
            }
            Op::Untangle { inverse, .. } => {
                let roots = self.circle(fraction_bits, setting.size);
                format!("untangle(c, {}, {roots}, {fraction_bits}, {dropped})", u8::from(inverse))
            }
            Op::Product { is_packed, .. } => format!("multiply(c, {}, {dropped})", u8::from(is_packed)),
            Op::Round => return rounding.into_iter().collect(),
            Op::Saturate => format!("saturate(c, {low}, {high})"),
            Op::Normalize => format!("normalize(c, {}, {high}, {dropped})", step.output.bits()),
            Op::Swap => "swap_parts(c)".into(),
            Op::Power { is_packed } => format!("square(c, {}, {dropped})", u8::from(is_packed)),
            _ => return self.moving_step(step),
        }]
    }

    fn modular_step(&mut self, step: &Step, modulus: u64) -> Vec<String> {
        vec![match *step.op {
            Op::Butterfly { digit: Digit { stride, radix: 2 }, .. } => format!("butterflies(c, {stride})"),
            Op::Butterfly { digit: Digit { stride, radix }, inverse, .. } => {
                format!("odd_butterflies(c, {stride}, {radix}, {}, powers)", u8::from(inverse))
            }
            Op::Rotate { ref exponents, .. } => format!("rotate(c, {}, powers)", self.exponents(exponents)),
            Op::Divide(divisor) => {
                format!("scale(c, UINT64_C({}))", modular::inverse(divisor as u64, modulus))
            }
            Op::Product { pairs: None, .. } => "multiply(c)".into(),
            Op::Product { pairs: Some(ref exponents), .. } => {
                format!("multiply_pairs(c, {}, powers)", self.exponents(exponents))
            }
            _ => return self.moving_step(step),
        }]
    }

    /// The arguments that say which power of which root each position gets.
    fn exponents(&mut self, Exponents { order, inverse, done, pending }: &Exponents) -> String {
        let formula = format!("({}) * ({}) % {order}", formula(done, "p"), formula(pending, "p"));
        format!("{}, {order}, {}", self.define("exponent", formula), u8::from(*inverse))
    }

    /// A prefix is left to the caller, since it may be set at run time.
    fn reorder(&mut self, permutation: &Permutation) -> Option<String> {
        let size = permutation.size();
        let shuffle = Permutation { was_centered: false, centered: false, prefix: 0, ..permutation.clone() };
        let mut digits: Vec<_> = permutation.digits.iter().rev().copied().collect();
        if permutation.shuffle == Shuffle::Unreverse {
            digits.iter_mut().for_each(|digit| digit.stride = size / digit.span());
        }
        let terms = digits.into_iter().map(|digit| (digit, shuffle.source(digit.stride))).collect();
        let position =
            if permutation.centered { format!("(p + {}) % {size}", size.div_ceil(2)) } else { "p".into() };
        let source = formula(&Linear { offset: 0, terms }, &position);
        let source =
            if permutation.was_centered { format!("({source} + {}) % {size}", size / 2) } else { source };
        let moves = permutation.shuffle != Shuffle::Keep || permutation.centered || permutation.was_centered;
        moves.then(|| format!("reorder(c, {})", self.define("source", source)))
    }

    /// The name of a function that has this formula.
    fn define(&mut self, kind: &str, formula: String) -> String {
        // A formula of constants alone would leave its parameter unused.
        let formula = if formula.contains('p') { formula } else { format!("0 * p + {formula}") };
        if let Some((name, _)) = self.formulas.iter().find(|known| known.1 == formula) {
            return name.clone();
        }
        let name =
            format!("{kind}{}", self.formulas.iter().filter(|known| known.0.starts_with(kind)).count());
        self.formulas.push((name.clone(), formula));
        name
    }

    /// The argument for a circle that has the roots of this order.
    fn circle(&mut self, fraction_bits: u32, order: usize) -> String {
        let known = self.circles.entry(fraction_bits).or_insert(order);
        *known = (1..)
            .map(|times| times * *known)
            .find(|common| common.is_multiple_of(order))
            .expect("their product is one");
        format!("&roots{fraction_bits}_circle")
    }

    fn add_tables(&mut self, network: &Network) {
        let widest = network.steps().map(|step| step.op.fraction_bits()).max().unwrap_or(0);
        let element = if widest + 2 < i32::BITS { "int32_t" } else { "int64_t" };
        self.twiddle_type = element;
        for (&fraction_bits, &order) in &self.circles {
            let last = order / (2 << order.trailing_zeros().min(2));
            let roots = (0..=last).map(|turn| Circle { order, fraction_bits }.at(turn));
            let purpose =
                format!("cos and sin of 2 pi k / {order}, times 2^{fraction_bits}, for k from 0 to {last}.");
            let table = CTable::new(
                &format!("roots{fraction_bits}"),
                purpose,
                element,
                roots.flat_map(|root| [root.re, root.im]),
            );
            self.tables.push(CTable { circle: Some(order), ..table });
        }
        for step in network.steps() {
            if let Op::Window { window, fraction_bits } = step.op {
                let purpose = format!("The window, times 2^{fraction_bits}.");
                self.tables.push(CTable::new("window", purpose, element, window.codes(*fraction_bits)));
            }
        }
        let takes_powers = ["rotate", "odd_butterflies", "multiply_pairs"].iter().any(|step| self.uses(step));
        if let Some(field) = network.config.field.filter(|_| takes_powers) {
            let powers = field.powers(field.root_order, false).into_iter().map(|power| format!("{power}u"));
            self.tables.push(CTable::new("powers", format!("The powers of {}.", field.root), "word", powers));
        }
    }
}

impl CTable {
    fn new(
        name: &str,
        purpose: String,
        element: &'static str,
        values: impl IntoIterator<Item = impl std::fmt::Display>,
    ) -> Self {
        let values: Vec<_> = values.into_iter().map(|value| format!("{value},")).collect();
        let rows = wrap(values.iter().map(String::as_str), 110);
        Self { name: name.into(), purpose, element, length: values.len(), rows, circle: None }
    }
}

/// The calls for a step that comes after the power.
fn power_step(step: &Step, dropped: &str) -> Vec<String> {
    let call = match step.op {
        Op::Accumulate(_) => Some("if (!accumulate(c, channel)) return 0".into()),
        Op::Saturate => Some(format!("saturate_powers(c, {})", step.output.high)),
        Op::Output(_) => Some("give_powers(c)".into()),
        _ => None,
    };
    call.into_iter().chain((dropped != "0").then(|| format!("round_powers(c, {dropped})"))).collect()
}

/// The most bits that a step's results have before they are rounded. No step has a gain of eight but a filter bank and
/// a sum of powers, and their ranges show it.
fn exact_bits(step: &Step) -> u32 {
    let factor_bits = match step.op {
        Op::Product { .. } | Op::Power { .. } => step.input.bits(),
        op => op.fraction_bits() + 2,
    };
    let raised = step.output.bits() as i32 + step.dropped_bits().max(0);
    (step.input.bits() + factor_bits + 2).max(raised as u32 + 1).max(step.dropped_bits().unsigned_abs())
}

/// In C, of the position that the expression `p` gives.
fn formula(linear: &Linear, p: &str) -> String {
    let term = |(Digit { stride, radix }, weight): (Digit, usize)| {
        let scaled =
            |operator: &str, by: usize| if by == 1 { String::new() } else { format!(" {operator} {by}") };
        format!("{p}{} % {radix}{}", scaled("/", stride), scaled("*", weight))
    };
    let offset = (linear.offset != 0 || linear.terms.is_empty()).then(|| linear.offset.to_string());
    offset.into_iter().chain(linear.joined_terms().map(term)).collect::<Vec<_>>().join(" + ")
}

/// A shift that is set at run time adds to what the last rounding drops. `steps` are those for a shift of 0, which lack that
/// rounding if it drops nothing, and `shifted` is the network for a shift of 1.
fn add_run_time_shift<'a>(steps: &mut Vec<(Step<'a>, String)>, shifted: &'a Network) {
    let is_rounding = |step: &Step| *step.op == Op::Round;
    let roundings: Vec<_> = shifted.steps().enumerate().filter(|(_, step)| is_rounding(step)).collect();
    match roundings.last() {
        Some(&(place, step))
            if roundings.len() > steps.iter().filter(|(step, _)| is_rounding(step)).count() =>
        {
            steps.insert(place, (step, "shift".into()));
        }
        _ => {
            steps.iter_mut().rfind(|(step, _)| is_rounding(step)).expect("one of the two rounds").1 +=
                " + shift"
        }
    }
}
