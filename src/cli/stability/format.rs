//! Numbers as the stability commands print them.

/// An amplification factor for people.
pub(super) fn complex(value: num_complex::Complex64) -> String {
    format!("{:.8} {} {:.8}i", value.re, if value.im < 0.0 { '-' } else { '+' }, value.im.abs())
}
