//! Powers by bin, as the paths and ticks of a chart that stretches to any size.

use std::fmt::Write;

use crate::measure::decibels;
use crate::text::grouped;

/// More bins than this share a column, which then spans from their mean to their highest: no spur is lost.
const COLUMNS: usize = 512;
/// A chart shows no more than this, so that an empty bin does not flatten the rest.
const DEPTH_DB: f64 = 240.0;
const LEAST_SPAN_DB: f64 = 12.0;

/// Coordinates run from 0 to 100 each way, from the top left.
pub(super) struct Plot {
    pub id: &'static str,
    pub title: &'static str,
    pub caption: String,
    pub traces: Vec<PlotTrace>,
    pub levels: Vec<Tick>,
    pub bins: Vec<Tick>,
    pub bins_per_column: usize,
}

pub(super) struct PlotTrace {
    pub class: &'static str,
    pub label: &'static str,
    /// An outline, out along the columns' highs and back along their means.
    pub path: String,
}

pub(super) struct Tick {
    pub at: String,
    pub label: String,
}

/// A trace's class, its label and its powers.
pub(super) type Series<'a> = (&'static str, &'static str, &'a [f64]);

impl Plot {
    /// Labels the horizontal axis with a span of values, in place of the numbers of bins.
    pub fn spanning(mut self, [first, last]: [f64; 2]) -> Self {
        let tick = |quarter: u8| Tick {
            at: (25 * quarter).to_string(),
            label: (first + (last - first) * f64::from(quarter) / 4.0).to_string().replace('-', "−"),
        };
        self.bins = (0..=4).map(tick).collect();
        self
    }

    pub fn new(id: &'static str, title: &'static str, caption: &str, series: &[Series]) -> Self {
        let count = series[0].2.len();
        let bins_per_column = count.div_ceil(COLUMNS);
        let columns = |(.., powers): &Series| -> Vec<_> {
            let mean = |bins: &[f64]| bins.iter().sum::<f64>() / bins.len() as f64;
            let column = |bins: &[f64]| [mean(bins), extremes(bins.iter().copied())[1]].map(decibels);
            powers.chunks(bins_per_column).map(column).collect()
        };
        let columns: Vec<_> = series.iter().map(columns).collect();

        let [low, high] =
            extremes(columns.iter().flatten().flatten().copied().filter(|level| level.is_finite()));
        let [low, high] = if low <= high { [low.max(high - DEPTH_DB), high] } else { [-DEPTH_DB, 0.0] };
        let pad = ((LEAST_SPAN_DB - (high - low)) / 2.0).max((high - low) / 50.0);
        let (low, high) = (low - pad, high + pad);
        let step = [5.0, 10.0, 20.0].into_iter().find(|step| (high - low) / step <= 6.0).unwrap_or(40.0);
        let (bottom, top) = ((low / step).floor(), (high / step).ceil());
        let x = |bin: f64| 100.0 * bin / (count - 1) as f64;
        let y = |level: f64| (100.0 * (top - level / step) / (top - bottom)).min(100.0);

        let trace = |(&(class, label, _), columns): (&Series, &Vec<[f64; 2]>)| {
            let edge = |side: usize| columns.iter().map(move |column| column[side]).enumerate();
            let mut path = String::from("M");
            for (column, level) in edge(1).chain(edge(0).rev()) {
                let across = 100.0 * column as f64 / (columns.len() - 1) as f64;
                write!(path, "{across:.2},{:.1} ", y(level)).expect("text can be written to a string");
            }
            PlotTrace { class, label, path: path + "Z" }
        };
        let level = |index: i64| {
            let level = index as f64 * step;
            Tick { at: format!("{:.2}", y(level)), label: level.to_string().replace('-', "−") }
        };
        let mut bins: Vec<_> = (0..=4).map(|quarter| (quarter * count / 4).min(count - 1)).collect();
        bins.dedup();
        Self {
            id,
            title,
            caption: caption.into(),
            traces: series.iter().zip(&columns).map(trace).collect(),
            levels: (bottom as i64..=top as i64).map(level).collect(),
            bins: bins
                .into_iter()
                .map(|bin| Tick { at: format!("{:.2}", x(bin as f64)), label: grouped(bin) })
                .collect(),
            bins_per_column,
        }
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_spur_among_a_million_bins_is_drawn_in_a_short_path() {
        let mut powers = vec![1e-10; 1 << 20];
        powers[3 << 18] = 1e-5;
        let plot = Plot::new("", "", "", &[("", "", &powers)]);
        let labels: Vec<_> = plot.levels.iter().map(|tick| tick.label.as_str()).collect();
        assert_eq!([labels[0], labels[labels.len() - 1]], ["−110", "−40"]);
        // -50 dB is a seventh of the way down, in column 384 of 512.
        assert_eq!(plot.traces[0].path.matches(",14.3 ").count(), 1);
        assert!(plot.traces[0].path.contains(" 75.15,14.3 "));
        assert!(plot.traces[0].path.len() < 12_000);
    }
}
