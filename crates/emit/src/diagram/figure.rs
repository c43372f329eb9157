//! A graph with a place for everything, and the two templates that write it. Lengths are in pixels.

use askama::Template;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;

pub const MARGIN: i64 = 20;
/// Where a drawing starts, below the title.
pub const TOP: i64 = 56;
const NOTE_HEIGHT: i64 = 18;

#[derive(Default)]
pub struct Figure {
    pub title: String,
    pub headings: Vec<Heading>,
    pub graph: DiGraph<Mark, Option<Tag>>,
    /// The lower right corner of the drawing.
    pub extent: Coordinates,
    /// Lines of text below it.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Coordinates {
    pub x: i64,
    pub y: i64,
}

pub struct Heading {
    pub at: Coordinates,
    pub name: String,
    pub detail: String,
}

pub struct Mark {
    pub at: Coordinates,
    pub shape: MarkShape,
}

pub enum MarkShape {
    /// Only the end of one line and the start of the next.
    Bend,
    Junction,
    Product,
    /// With its name to the left.
    Input(Label),
    /// With its name to the right.
    Output(Label),
    Step {
        text: String,
        width: i64,
        height: i64,
    },
}

/// A label beside a line. Its place is the middle of its baseline.
pub struct Tag {
    pub at: Coordinates,
    pub label: Label,
    /// The picture leaves it to a note, where lines cross too densely for labels.
    pub crowded: bool,
}

/// Text such as `W`, with a subscript and a superscript, and then the rest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label {
    pub base: String,
    pub below: String,
    pub above: String,
    pub rest: String,
}

impl Label {
    pub fn plain(text: impl ToString) -> Self {
        Self { base: text.to_string(), ..Self::default() }
    }

    pub fn width(&self) -> i64 {
        text_width(&self.base) + text_width(&self.below).max(text_width(&self.above)) + text_width(&self.rest)
    }

    /// The label where there are no subscripts, such as `W8^3`.
    pub fn inline(&self) -> String {
        let Self { base, below, above, rest } = self;
        format!("{base}{below}{}{above}{rest}", if above.is_empty() { "" } else { "^" })
    }

    /// How far a superscript moves back, to stand over the subscript.
    fn overhang(&self) -> i64 {
        5 * self.below.len() as i64
    }
}

/// Enough for a line of text in any usual sans-serif font, since the viewer chooses it.
pub fn text_width(text: &str) -> i64 {
    8 * text.chars().count() as i64
}

struct Line<'a> {
    source: usize,
    target: usize,
    from: Coordinates,
    to: Coordinates,
    tag: Option<&'a Tag>,
}

impl Figure {
    fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.graph.edge_references().map(|edge| Line {
            source: edge.source().index(),
            target: edge.target().index(),
            from: self.graph[edge.source()].at,
            to: self.graph[edge.target()].at,
            tag: edge.weight().as_ref(),
        })
    }

    fn placed_notes(&self) -> impl Iterator<Item = (Coordinates, &String)> {
        let place = |line| Coordinates { x: MARGIN, y: self.extent.y + NOTE_HEIGHT * line };
        (1..).map(place).zip(&self.notes)
    }

    fn size(&self) -> Coordinates {
        // Prose is narrower than digits, and the title is larger.
        let notes = self.notes.iter().map(|note| text_width(note) * 7 / 8);
        let text = notes.fold(text_width(&self.title) * 9 / 8, i64::max);
        Coordinates {
            x: self.extent.x.max(MARGIN + text) + MARGIN,
            y: self.extent.y + NOTE_HEIGHT * self.notes.len() as i64 + MARGIN,
        }
    }
}

#[derive(Template)]
#[template(path = "diagram/figure.svg", escape = "html")]
pub struct Svg<'a> {
    pub figure: &'a Figure,
}

/// All of its text is in Graphviz's HTML-like labels, and escaped as such.
#[derive(Template)]
#[template(path = "diagram/figure.dot", escape = "html")]
pub struct Dot<'a> {
    pub figure: &'a Figure,
}
