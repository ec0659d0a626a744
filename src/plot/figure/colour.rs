//! Colours for lines, and scales that turn a value into a colour.

use plotters::style::RGBColor;

use super::Axis;
use super::axis::Ruler;

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub u8, pub u8, pub u8);

impl From<Colour> for RGBColor {
    fn from(Colour(r, g, b): Colour) -> Self {
        Self(r, g, b)
    }
}

pub(crate) const BLACK: Colour = Colour(0, 0, 0);
pub(crate) const GREY: Colour = Colour(130, 130, 130);

/// Okabe and Ito's colours, which stay distinct to colour-blind readers: blue, vermilion, green,
/// orange, purple, sky blue and black.
pub(crate) const PALETTE: [Colour; 7] = [
    Colour(0, 114, 178),
    Colour(213, 94, 0),
    Colour(0, 158, 115),
    Colour(230, 159, 0),
    Colour(204, 121, 167),
    Colour(86, 180, 233),
    BLACK,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColourMap {
    Viridis,
    Plasma,
    /// White to dark blue.
    Blues,
    /// Blue through white to red, for values of both signs.
    Diverging,
}

impl ColourMap {
    /// The colour at a fraction of the scale; the end colours continue beyond it.
    pub fn at(self, fraction: f64) -> Colour {
        let fraction = fraction.clamp(0.0, 1.0);
        let colorous::Color { r, g, b } = match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(fraction),
            Self::Plasma => colorous::PLASMA.eval_continuous(fraction),
            Self::Blues => colorous::BLUES.eval_continuous(fraction),
            Self::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - fraction),
        };
        Colour(r, g, b)
    }
}

/// A colour map over a range of values, shown as a colour bar.
#[derive(Clone)]
pub(crate) struct ColourScale {
    axis: Axis,
    range: [f64; 2],
    pub(super) map: ColourMap,
}

impl ColourScale {
    pub fn new(label: impl Into<String>, map: ColourMap, range: [f64; 2]) -> Self {
        Self { axis: Axis::linear(label).range(range[0], range[1]), range, map }
    }

    pub fn log(self) -> Self {
        Self { axis: Axis::log(self.axis.label).range(self.range[0], self.range[1]), ..self }
    }

    pub(super) fn ruler(&self) -> Ruler<'_> {
        self.axis.fit(None)
    }

    /// A quick function from a value to its colour. NaN has none.
    pub(super) fn painter(&self) -> impl Fn(f64) -> Option<Colour> {
        const LAST: usize = 255;
        let table: Vec<_> = (0..=LAST).map(|k| self.map.at(k as f64 / LAST as f64)).collect();
        let ruler = self.ruler();
        move |value| {
            let index = (ruler.fraction(value) * LAST as f64 + 0.5) as usize;
            (!value.is_nan()).then(|| table[index.min(LAST)])
        }
    }
}
