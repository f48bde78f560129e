//! Where values lie along an axis, and its ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

const MAX_TICKS: f64 = 8.0;

/// The label and the scale of an axis. Its range follows the data.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(crate) label: String,
    log: bool,
}

impl Axis {
    /// An axis with evenly spaced values.
    pub fn linear(label: &str) -> Self {
        let label = label.into();
        Self { label, log: false }
    }

    /// An axis with evenly spaced powers of ten.
    pub fn log(label: &str) -> Self {
        let label = label.into();
        Self { label, log: true }
    }

    /// The value's position, if the axis has one for it.
    pub(crate) fn position(&self, value: f64) -> Option<f64> {
        Some(if self.log { value.log10() } else { value }).filter(|position| position.is_finite())
    }

    /// Round ticks that enclose the positions.
    pub(crate) fn ticks(&self, positions: impl Iterator<Item = f64> + Clone) -> Option<Ticks> {
        let low = positions.clone().reduce(f64::min)?;
        let high = positions.reduce(f64::max)?;
        let least = (high - low) / MAX_TICKS;
        let step = if self.log || least == 0.0 {
            least.ceil().max(1.0)
        } else {
            let decade = 10f64.powf(least.log10().floor());
            let mut steps = [1.0, 2.0, 5.0].into_iter().map(|m| m * decade);
            steps.find(|&step| step >= least).unwrap_or(10.0 * decade)
        };
        let first = (low / step).floor() as i64;
        let last = ((high / step).ceil() as i64).max(first + 1);
        Some(Ticks {
            positions: (first..=last).map(|k| k as f64 * step).collect(),
            decimals: (-step.log10().floor()).max(0.0) as usize,
            log: self.log,
        })
    }
}

/// At least two ticks, ascending. The first and the last are the ends of the axis.
pub(crate) struct Ticks {
    positions: Vec<f64>,
    decimals: usize,
    log: bool,
}

impl Ranged for Ticks {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, (from, to): (i32, i32)) -> i32 {
        let Range { start, end } = self.range();
        from + ((position - start) / (end - start) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.positions.clone()
    }

    fn range(&self) -> Range<f64> {
        self.positions[0]..self.positions[self.positions.len() - 1]
    }
}

impl ValueFormatter<f64> for Ticks {
    fn format_ext(&self, &position: &f64) -> String {
        if !self.log {
            format!("{position:.*}", self.decimals)
        } else if (0.0..=2.0).contains(&position) {
            format!("{:.0}", 10f64.powf(position))
        } else {
            format!("1e{position}")
        }
    }
}
