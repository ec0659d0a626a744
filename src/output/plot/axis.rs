//! Linear and logarithmic axes: their range, and ticks at round numbers.

use super::scene::Point;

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

/// A mark at a fraction of an axis. Minor ones have no label.
pub(super) struct Tick {
    pub fraction: f64,
    pub label: String,
}

impl Ruler<'_> {
    pub fn span(&self) -> f64 {
        self.high - self.low
    }

    /// 0 at the low end and 1 at the high end.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.axis.warp(value) - self.low) / self.span()
    }

    /// Ticks with no more than about `room` intervals between the labels.
    pub fn ticks(&self, room: f64) -> Vec<Tick> {
        let room = room.clamp(1.5, 8.0);
        let marks = match &self.axis.ticks {
            Some(given) => given.clone(),
            None if !self.axis.log => round_ticks(self.low, self.high, room),
            None if self.span() < 0.7 => {
                round_ticks(10f64.powf(self.low), 10f64.powf(self.high), room.min(4.0))
            }
            None => self.decade_ticks(room),
        };
        let ticks = marks.into_iter().map(|(v, label)| Tick { fraction: self.fraction(v), label });
        ticks.filter(|tick| (-1e-9..=1.0 + 1e-9).contains(&tick.fraction)).collect()
    }

    fn decade_ticks(&self, room: f64) -> Vec<(f64, String)> {
        let stride = (self.span() / room).ceil() as i32;
        let few = self.span() < 1.8;
        let mut ticks = Vec::new();
        for power in self.low.floor() as i32..=self.high.ceil() as i32 {
            for digit in 1..=if self.span() <= 8.0 { 9 } else { 1 } {
                let value = f64::from(digit) * 10f64.powi(power);
                let label = match digit {
                    1 | 2 | 5 if few && power.abs() <= 3 => fixed(value, power),
                    2 | 5 if few => format!("{digit}×10^{{{power}}}"),
                    1 if power % stride == 0 => format!("10^{{{power}}}"),
                    _ => String::new(),
                };
                ticks.push((value, label.replace('-', "−")));
            }
        }
        ticks
    }
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn round_ticks(low: f64, high: f64, room: f64) -> Vec<(f64, String)> {
    let least = (high - low) / room;
    let base = least.log10().floor() as i32;
    let (step, last_digit) = [(1.0, base), (2.0, base), (5.0, base), (1.0, base + 1)]
        .map(|(digit, power)| (digit * 10f64.powi(power), power))
        .into_iter()
        .find(|(step, _)| *step >= 0.999 * least)
        .unwrap_or((least, base));
    let power = (low.abs().max(high.abs()) * (1.0 + 1e-9)).log10().floor() as i32;
    let label = |value: f64| match power {
        _ if value == 0.0 => "0".to_owned(),
        -3..=4 => fixed(value, last_digit),
        _ => format!("{}×10^{{{power}}}", fixed(value / 10f64.powi(power), last_digit - power)),
    };
    let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    multiples.map(|k| k as f64 * step).map(|v| (v, label(v).replace('-', "−"))).collect()
}

/// `value` down to the digit of 10^`last_digit`.
fn fixed(value: f64, last_digit: i32) -> String {
    format!("{value:.*}", (-last_digit).max(0) as usize)
}

/// The area inside a panel's axes, with its top left corner at the origin.
pub(super) struct Frame<'a> {
    pub x: Ruler<'a>,
    pub y: Ruler<'a>,
    pub size: [f64; 2],
}

impl Frame<'_> {
    /// Where a data point lies, unless it has no place on these axes.
    pub fn place(&self, [x, y]: [f64; 2]) -> Option<Point> {
        // Far enough to be invisible, near enough for single precision.
        const FAR: f64 = 1e3;
        let fractions = [self.x.fraction(x), 1.0 - self.y.fraction(y)];
        let place = [0, 1].map(|axis| fractions[axis].clamp(-FAR, FAR) * self.size[axis]);
        fractions.iter().all(|fraction| fraction.is_finite()).then_some(place)
    }
}
