//! Linear and logarithmic axes: their range, and the labels of their ticks.

use plotters::coord::ranged1d::ValueFormatter;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged};
use plotters::coord::types::{RangedCoordf64, RangedCoordi32};

use super::label;
use crate::digits::rounded;

/// An axis as it is asked for. Without a range it fits the data.
#[derive(Clone)]
pub(crate) struct Axis {
    pub(super) label: String,
    log: bool,
    range: Option<[f64; 2]>,
    ticks: Option<Vec<(f64, String)>>,
}

/// The least and the greatest finite value, if there is one.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| [value; 2]).reduce(|[low, high], [v, _]| [low.min(v), high.max(v)])
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, range: None, ticks: None }
    }

    /// Values that are not positive are left out.
    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// Labelled ticks at these values in place of the round ones.
    pub fn ticks(self, ticks: Vec<(f64, String)>) -> Self {
        Self { ticks: Some(ticks), ..self }
    }

    /// The coordinate in which the axis is uniform.
    pub(super) fn warp(&self, value: f64) -> f64 {
        // The hint stops the compiler from taking a logarithm at every pixel of a linear scale too.
        if self.log { std::hint::black_box(value).log10() } else { value }
    }

    /// Fixes the range: the one asked for, or else `fitted`, which is in the warped coordinate.
    pub(super) fn fit(&self, fitted: Option<[f64; 2]>) -> Ruler<'_> {
        let asked = self.range.and_then(|range| extent(range.map(|end| self.warp(end))));
        let [low, high] = asked.or(fitted).unwrap_or([0.0, 1.0]).map(|v| v.clamp(-1e300, 1e300));
        if high - low > 1e-9 * high.abs().max(low.abs()).max(1e-280) {
            return Ruler { axis: self, low, high };
        }
        let half = if self.log || low.abs() < 1e-280 { 1.0 } else { 0.1 * low.abs() };
        Ruler { axis: self, low: low - half, high: high + half }
    }
}

/// An axis with its range fixed, in the warped coordinate.
#[derive(Clone, Copy)]
pub(super) struct Ruler<'a> {
    pub axis: &'a Axis,
    pub low: f64,
    pub high: f64,
}

impl Ruler<'_> {
    pub fn span(&self) -> f64 {
        self.high - self.low
    }

    /// 0 at the low end and 1 at the high end.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.axis.warp(value) - self.low) / self.span()
    }

    /// The ticks for a vertical axis of this length.
    pub fn vertical(&self, length: f64) -> Ticks {
        self.ticks(length / 26.0)
    }

    /// The ticks for a horizontal axis of this length, with room for their labels.
    pub fn horizontal(&self, length: f64) -> Ticks {
        self.ticks(length / (self.ticks(length / 42.0).widest().max(26.0) + 16.0))
    }

    /// Ticks with no more than about `room` intervals between them.
    fn ticks(&self, room: f64) -> Ticks {
        let most = 1 + room.clamp(2.0, 8.0) as usize;
        let unwarped = [self.low, self.high].map(|power| 10f64.powf(power));
        let decades = self.low.floor() as i32..self.high.ceil() as i32;
        let marks = match &self.axis.ticks {
            Some(given) => given.clone(),
            None if !self.axis.log => round_ticks([self.low, self.high], most),
            None if self.span() < 1.0 => round_ticks(unwarped, most.min(7)),
            None if self.span() < 1.8f64.max(most as f64 / 3.0) => {
                let tick =
                    |digit: f64, power| (digit * 10f64.powi(power), number(digit, power, power));
                (decades.start..=decades.end)
                    .flat_map(|p| [1.0, 2.0, 5.0].map(|d| tick(d, p)))
                    .collect()
            }
            None => {
                let whole = RangedCoordi32::from(self.low.ceil() as i32..self.high.floor() as i32);
                let powers = whole.key_points(most).into_iter();
                powers.map(|power| (10f64.powi(power), format!("10^{{{power}}}"))).collect()
            }
        };
        let placed =
            marks.into_iter().map(|(value, text)| (self.fraction(value), label::plain(&text)));
        Ticks(placed.filter(|(fraction, _)| (-1e-9..=1.0 + 1e-9).contains(fraction)).collect())
    }
}

/// The round values that plotters picks, labelled with equally many digits.
fn round_ticks([low, high]: [f64; 2], most: usize) -> Vec<(f64, String)> {
    let exponent = |value: f64| (value * (1.0 + 1e-6)).log10().floor() as i32;
    // Plotters compares with the machine epsilon, so it gets a range of about one.
    let unit = 10f64.powi(exponent(high - low));
    if !unit.is_normal() {
        return Vec::new();
    }
    let values = RangedCoordf64::from(low / unit..high / unit).key_points(most);
    let step = values.windows(2).next().map_or(0.1, |pair| pair[1] - pair[0]);
    let (power, last_digit) = (exponent(low.abs().max(high.abs())), exponent(step * unit));
    let label = |value: f64| match value.abs() < 1e-3 * step {
        true => "0".to_owned(),
        false => number(rounded(value * unit / 10f64.powi(power), 15), power, last_digit),
    };
    values.into_iter().map(|value| (value * unit, label(value))).collect()
}

/// `mantissa` × 10^`power`, down to the digit of 10^`last_digit`.
fn number(mantissa: f64, power: i32, last_digit: i32) -> String {
    let fixed = |value: f64, last: i32| format!("{value:.*}", (-last).max(0) as usize);
    let text = match power {
        -3..=4 => fixed(mantissa * 10f64.powi(power), last_digit),
        _ => format!("{}×10^{{{power}}}", fixed(mantissa, last_digit - power)),
    };
    text.replace('-', "−")
}

/// An axis as plotters sees it: fractions from 0 to 1, some of which have a label.
#[derive(Clone, Default)]
pub(super) struct Ticks(pub Vec<(f64, String)>);

impl Ticks {
    pub fn widest(&self) -> f64 {
        self.0.iter().map(|(_, text)| label::width(text, label::SMALL)).fold(0.0, f64::max)
    }
}

impl Ranged for Ticks {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, fraction: &f64, (start, end): (i32, i32)) -> i32 {
        start + (fraction * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let fractions = self.0.iter().map(|(fraction, _)| *fraction);
        if hint.weight().allow_light_points() { Vec::new() } else { fractions.collect() }
    }

    fn range(&self) -> std::ops::Range<f64> {
        0.0..1.0
    }
}

impl ValueFormatter<f64> for Ticks {
    fn format_ext(&self, fraction: &f64) -> String {
        let tick = self.0.iter().find(|(at, _)| at == fraction);
        tick.map(|(_, text)| text.clone()).unwrap_or_default()
    }
}

/// The area inside a panel's axes.
pub(super) struct Frame<'a> {
    pub x: Ruler<'a>,
    pub y: Ruler<'a>,
    pub size: [f64; 2],
}

impl Frame<'_> {
    /// A data point as fractions of the two axes, unless it has no place on them.
    pub fn place(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        let fractions = [self.x.fraction(x), self.y.fraction(y)];
        fractions.iter().all(|fraction| fraction.abs() < 1e100).then_some(fractions)
    }
}
