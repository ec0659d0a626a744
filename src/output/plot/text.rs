//! Labels, set in the embedded DejaVu Sans so that no system font is needed.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};

use super::scene::{Point, Rect};

pub(super) static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

/// Font units to the em.
pub(super) const EM: f64 = 2048.0;

/// Which part of a text lies at its position.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text, centred across its direction on `at`.
pub(super) struct Text {
    source: String,
    pub at: Point,
    pub anchor: Anchor,
    pub size: f64,
    /// Reads from the bottom up.
    pub upright: bool,
}

/// A stretch of text in one size.
pub(super) struct Run {
    pub text: String,
    pub size: f64,
    /// How far the baseline lies below the text's position.
    pub baseline: f64,
}

impl Text {
    pub fn new(source: &str, at: Point, anchor: Anchor) -> Self {
        Self { source: source.to_owned(), at, anchor, size: 13.0, upright: false }
    }

    pub fn size(self, size: f64) -> Self {
        Self { size, ..self }
    }

    pub fn upright(self) -> Self {
        Self { upright: true, ..self }
    }

    /// Splits the text at `_{…}` and `^{…}`.
    pub fn runs(&self) -> Vec<Run> {
        let run = |text: &str, scale: f64, drop: f64| Run {
            text: text.to_owned(),
            size: scale * self.size,
            baseline: (0.35 + drop) * self.size,
        };
        let mut runs = Vec::new();
        let mut rest = self.source.as_str();
        while let Some(open) = ["_{", "^{"].iter().filter_map(|mark| rest.find(mark)).min()
            && let Some((script, after)) = rest[open + 2..].split_once('}')
        {
            let drop = if rest[open..].starts_with('_') { 0.2 } else { -0.4 };
            runs.extend([run(&rest[..open], 1.0, 0.0), run(script, 0.75, drop)]);
            rest = after;
        }
        runs.push(run(rest, 1.0, 0.0));
        runs.retain(|run| !run.text.is_empty());
        runs
    }

    pub fn width(&self) -> f64 {
        self.runs().iter().map(|run| run.size * run.text.chars().map(advance).sum::<f64>()).sum()
    }

    /// Where the first letter starts along the text's direction, from its position.
    pub fn start(&self) -> f64 {
        match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => -0.5 * self.width(),
            Anchor::End => -self.width(),
        }
    }

    pub fn bounds(&self) -> Rect {
        let ([x, y], start, width) = (self.at, self.start(), self.width());
        let half = 0.6 * self.size;
        if self.upright {
            Rect::new([x - half, y - start - width], [2.0 * half, width])
        } else {
            Rect::new([x + start, y - half], [width, 2.0 * half])
        }
    }
}

/// The width of a letter in ems.
pub(super) fn advance(letter: char) -> f64 {
    f64::from(FONT.h_advance_unscaled(FONT.glyph_id(letter))) / EM
}
