//! Numbers as decimal text.

/// The shortest text that reads back as exactly this number.
pub(crate) fn shortest(value: f64) -> String {
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// Rounds to this many significant digits, and −0 to 0.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0
}

/// A place for a message, with four digits of its largest coordinate.
pub(crate) fn point(x: &[f64]) -> String {
    let size = x.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    let decimals =
        if size.is_normal() { (3 - size.log10().floor() as i64).clamp(0, 15) as usize } else { 0 };
    format!("({})", x.iter().map(|x| format!("{x:.decimals$}")).collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_back_exactly() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let value = (random.f64() - 0.5) * 10f64.powi(random.i32(-300..300));
            assert_eq!(shortest(value).parse(), Ok(value));
        }
    }

    #[test]
    fn rounding_counts_significant_digits() {
        let texts = [123456.0, -1.2351e-9, -0.0].map(|value| shortest(rounded(value, 3)));
        assert_eq!(texts, ["123000", "-1.24e-9", "0"]);
    }
}
