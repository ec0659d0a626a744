//! Text, set in the embedded DejaVu Sans so that no system font is needed.

use std::sync::Once;

use plotters::style::{FontDesc, FontStyle, IntoFont, register_font};

/// Line heights, in the units of a figure.
pub(super) const SMALL: f64 = 13.5;
pub(super) const NORMAL: f64 = 15.0;
pub(super) const LARGE: f64 = 17.5;

/// An SVG viewer that lacks the first font takes the next, whose letters are as wide.
const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

pub(super) fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        let valid = register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular()).is_ok();
        assert!(valid, "the embedded font is valid");
    });
    (FAMILY, size).into_font()
}

pub(super) fn width(text: &str, size: f64) -> f64 {
    font(size).box_size(&plain(text)).map_or(0.0, |(width, _)| width.into())
}

/// Writes `10^{-3}` as 10⁻³ and `z_{f}` as z_f, since plotters sets a label in one size.
pub(super) fn plain(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some(open) = ["_{", "^{"].iter().filter_map(|mark| text.find(mark)).min()
        && let Some((script, after)) = text[open + 2..].split_once('}')
    {
        let raised: Option<String> = script.chars().map(superscript).collect();
        match raised.filter(|_| text[open..].starts_with('^')) {
            Some(raised) => plain.extend([&text[..open], &raised]),
            None => plain.extend([&text[..=open], script]),
        }
        text = after;
    }
    (plain + text).replace(char::is_control, " ")
}

fn superscript(letter: char) -> Option<char> {
    let mut pairs = "0123456789-−+".chars().zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺".chars());
    pairs.find(|(plain, _)| *plain == letter).map(|(_, raised)| raised)
}
