//! The builder that recipes are written over. It adds steps to an outline, and gives each edge its type.

use super::draft::{Draft, Factors, Outline, Rule};
use crate::op::TableSite;
use crate::{Config, Exponents, Flagging, FrameType, Linear, Op, Permutation, Shuffle, Way, Window};

/// The result of a step.
#[derive(Clone, Copy)]
pub(super) struct Wire(usize);

pub(super) struct NetworkBuilder<'a> {
    /// The core, and the fixed one that it acts as. They differ only for a frame with a setting.
    pub built: &'a Config,
    pub config: &'a Config,
    pub outline: Outline,
    /// What the next step that is pushed takes, and where in its transform that is.
    pub head: Wire,
    pub stage: usize,
    pub pass: Option<usize>,
    /// The entry of the twiddle widths that all passes share.
    shared_table: Option<usize>,
    /// While a second operand takes the steps of the first: how many drafts further back those are.
    twins: Option<usize>,
}

impl<'a> NetworkBuilder<'a> {
    pub fn new(built: &'a Config, config: &'a Config, halvings: Option<u32>) -> Self {
        let outline =
            Outline { drafts: Vec::new(), points: config.points(), halvings, guards: 0, twiddles: 0 };
        Self { built, config, outline, head: Wire(0), stage: 0, pass: None, shared_table: None, twins: None }
    }

    pub fn input(&mut self, operand: usize, frame: FrameType) -> Wire {
        self.stage = 0;
        self.add(Op::Input(operand), Rule::Keep, Vec::new(), frame);
        self.head
    }

    pub fn output(mut self, results: Wire, flagging: Flagging) -> Outline {
        self.step(results, Op::Output(flagging), Rule::Keep);
        assert_eq!(
            self.outline.drafts[self.head.0].frame,
            self.config.output().frame,
            "the recipe misses the port's type"
        );
        self.outline
    }

    /// A step that needs no twiddles.
    pub fn step(&mut self, operand: Wire, op: Op, rule: Rule) -> Wire {
        self.head = operand;
        self.push(op, rule);
        self.head
    }

    pub fn permute(&mut self, operand: Wire, permutation: Permutation) -> Wire {
        if permutation.moves_nothing() {
            operand
        } else {
            self.step(operand, Op::Permute(permutation), Rule::Keep)
        }
    }

    /// The transform that follows says what it is rounded to.
    pub fn window(&mut self, operand: Wire, window: Window) -> Wire {
        self.head = operand;
        self.push_inexact(Op::Window { window, fraction_bits: 0 }, Some(Rule::Keep));
        self.head
    }

    pub fn fit_to_port(&mut self, operand: Wire) -> Wire {
        let rounded = self.step(operand, Op::Round, Rule::Port);
        self.step(rounded, Op::Saturate, Rule::Port)
    }

    /// The same steps for operands 0 and 1, with the same entries of the guard bits and the twiddle widths.
    pub fn for_both_operands(&mut self, steps: impl Fn(&mut Self, usize) -> Wire) -> [Wire; 2] {
        let (start, entries) =
            (self.outline.drafts.len(), (self.outline.guards, self.outline.twiddles, self.shared_table));
        let first = steps(self, 0);
        (self.outline.guards, self.outline.twiddles, self.shared_table) = entries;
        self.twins = Some(self.outline.drafts.len() - start);
        let second = steps(self, 1);
        self.twins = None;
        [first, second]
    }

    pub fn product(&mut self, spectra: [Wire; 2]) -> Wire {
        let config = self.config;
        let (op, rule) = match config.field {
            None => (
                Op::Product { shift: config.size.ilog2(), pairs: None, is_packed: config.real },
                // An inverse whose stages share a word shares it with the product too, and takes the next entry.
                if config.shares_datapath() {
                    Rule::SharedGuard(self.outline.guards, 0)
                } else {
                    Rule::Guard(self.new_guard())
                },
            ),
            Some(field) => {
                let pairs = (field.interleaved > 1).then(|| Exponents {
                    order: field.root_order,
                    inverse: false,
                    done: Linear::number(config.digits()).odd(),
                    pending: Linear { offset: 1, terms: Vec::new() },
                });
                (Op::Product { shift: 0, pairs, is_packed: false }, Rule::Keep)
            }
        };
        self.add(op, rule, spectra.map(|wire| wire.0).into(), self.outline.drafts[spectra[0].0].frame);
        self.head
    }

    fn add(&mut self, op: Op, rule: Rule, sources: Vec<usize>, operand: FrameType) -> &mut Draft {
        let (stage, pass, place) = (self.stage, self.pass, self.outline.drafts.len());
        let (frame, twin) = (op.rules(|rules| rules.frame(operand)), self.twins.map(|back| place - back));
        self.outline.drafts.push(Draft {
            op,
            way: Way::Both,
            stage,
            pass,
            sources,
            frame,
            twin,
            rule,
            twiddles: None,
        });
        self.head = Wire(place);
        &mut self.outline.drafts[place]
    }

    /// Adds a step after the head.
    pub fn push(&mut self, op: Op, rule: Rule) -> &mut Draft {
        self.add(op, rule, vec![self.head.0], self.outline.drafts[self.head.0].frame)
    }

    /// The same for one that multiplies by inexact twiddles. Without a rule, its result gets guard bits of its own.
    pub fn push_inexact(&mut self, op: Op, rule: Option<Rule>) {
        let rule = rule.unwrap_or_else(|| Rule::Guard(self.new_guard()));
        let unused = self.outline.twiddles;
        let entry = if self.pass.is_some() { *self.shared_table.get_or_insert(unused) } else { unused };
        self.outline.twiddles = unused.max(entry + 1);
        let site = TableSite {
            config: self.config,
            points: self.outline.points,
            stage: self.stage,
            spreads: self.is_after_product(),
        };
        let table = match self.twins {
            Some(back) => self.outline.drafts[self.outline.drafts.len() - back].twiddles.clone(),
            None => op.rules(|rules| rules.table(site)).map(|(noise, spurs)| Factors { entry, noise, spurs }),
        };
        self.push(op, rule).twiddles = table;
    }

    pub fn is_after_product(&self) -> bool {
        self.outline.drafts.iter().any(|draft| matches!(draft.op, Op::Product { .. }))
    }

    pub fn new_guard(&mut self) -> usize {
        self.outline.guards += 1;
        self.outline.guards - 1
    }

    pub fn reordering(&self, shuffle: Shuffle) -> Permutation {
        let keep = Permutation::keep(self.outline.points);
        Permutation { shuffle: if keep.digits.len() == 1 { Shuffle::Keep } else { shuffle }, ..keep }
    }
}
