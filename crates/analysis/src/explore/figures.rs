//! The two figures that a search can be after, and the question that it puts to the models.

use fftsmith_graph::{Network, SpecError};

use crate::text::ratio;

/// More than any network reaches, unless it is exact.
pub(super) const UTMOST_DB: f64 = 400.0;
/// A core this far above the goal is close enough to trade bits from.
const CLOSE_DB: f64 = 1.0;

/// What to reach. At least one of the two ratios is given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Goal {
    pub sqnr_db: Option<f64>,
    pub sfdr_db: Option<f64>,
    pub max_multipliers: Option<usize>,
}

impl Goal {
    pub(super) fn aim(&self) -> Figures {
        Figures([self.sqnr_db, self.sfdr_db].map(|goal| goal.unwrap_or(f64::NEG_INFINITY)))
    }

    fn flags(&self) -> impl Iterator<Item = (&'static str, f64)> {
        [("--sqnr", self.sqnr_db), ("--sfdr", self.sfdr_db)]
            .into_iter()
            .filter_map(|(flag, goal)| Some((flag, goal?)))
    }

    /// The ratios as the user wrote them.
    pub fn given(&self) -> String {
        self.flags().map(|(flag, goal)| format!("{flag} {goal}")).collect::<Vec<_>>().join(" with ")
    }

    /// Refuses what no search could answer.
    pub fn check(&self, network: &Network) -> Result<(), SpecError> {
        if network.field.is_some() {
            let rule = "a modular core is exact, and has no widths to choose";
            return Err(SpecError::new(self.given(), rule, "use generate with the same spec"));
        }
        match self.flags().find(|&(_, goal)| !(goal > 0.0 && goal < UTMOST_DB)) {
            None => Ok(()),
            Some((flag, goal)) => Err(SpecError::new(
                format!("{flag} {goal}"),
                format!("it must be above 0 and below {UTMOST_DB} decibels"),
                format!("try {flag} 70, which is about 12 good bits"),
            )),
        }
    }
}

/// The SQNR and the SFDR, in decibels. As an aim, a figure that does not matter is minus infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Figures(pub [f64; 2]);

impl Figures {
    pub fn sqnr_db(self) -> f64 {
        self.0[0]
    }

    pub fn sfdr_db(self) -> f64 {
        self.0[1]
    }

    pub fn with(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self([0, 1].map(|figure| join(self.0[figure], other.0[figure])))
    }

    pub fn plus(self, decibels: f64) -> Self {
        Self(self.0.map(|figure| figure + decibels))
    }

    /// Which of the figures matter to this aim.
    pub fn wanted(self) -> impl Iterator<Item = usize> {
        (0..2).filter(move |&figure| self.0[figure].is_finite())
    }

    /// The lowest figure of this aim.
    pub fn lowest(self) -> f64 {
        self.wanted().map(|figure| self.0[figure]).fold(f64::INFINITY, f64::min)
    }

    /// By how much these figures beat an aim, in the one that does so least.
    pub fn over(self, aim: Self) -> f64 {
        aim.wanted().map(|figure| self.0[figure] - aim.0[figure]).fold(f64::INFINITY, f64::min)
    }

    /// This aim, as the search for widths takes it.
    pub fn goal(self) -> fftsmith_graph::Goal {
        let [sqnr_db, sfdr_db] = self.0.map(|figure| figure.is_finite().then_some(figure));
        fftsmith_graph::Goal { sqnr_db, sfdr_db }
    }

    /// Those of the figures that matter to an aim, as a phrase.
    pub fn phrase(self, aim: Self) -> String {
        let one = |figure: usize| format!("{} dB of {}", ratio(self.0[figure]), ["SQNR", "SFDR"][figure]);
        aim.wanted().map(one).collect::<Vec<_>>().join(" and ")
    }
}

/// What to ask of a model, so that the core that it offers measures just above an aim.
#[derive(Clone, Copy)]
pub(super) struct Question {
    pub asked: f64,
    /// What the model has for `short` measures too little. For `beyond` it has nothing, or only more than enough.
    short: f64,
    beyond: f64,
}

impl Question {
    pub fn new(aim: f64) -> Self {
        Self { asked: aim, short: 0.0, beyond: UTMOST_DB }
    }

    /// Takes in that the model has no more than `most`. Returns whether that is still worth a look.
    pub fn cap(&mut self, most: f64) -> bool {
        if most < self.asked {
            self.beyond = self.asked;
        }
        self.asked = self.asked.min(most) - 0.05;
        self.asked > self.short
    }

    /// Takes in a core that measured `excess` above the aim. Returns whether asking again could find a better one.
    pub fn learn(&mut self, predicted: f64, excess: f64) -> bool {
        let next = predicted - excess.min(60.0) + 0.1;
        // Where the model agrees and the core is still better than asked, there is no coarser one to be had.
        if excess >= 0.0 && (excess < CLOSE_DB || next > self.asked - CLOSE_DB / 2.0) {
            return false;
        }
        *(if excess < 0.0 { &mut self.short } else { &mut self.beyond }) = self.asked;
        self.asked =
            if self.short < next && next < self.beyond { next } else { (self.short + self.beyond) / 2.0 };
        self.beyond - self.short >= 0.1
    }
}
