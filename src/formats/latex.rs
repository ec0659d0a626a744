//! LaTeX tables.

/// The Greek letters from α and from Α, in mathematics. Some capitals are the Latin ones.
const SMALL: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";
const CAPITAL: &str = r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega";

fn symbol(c: char) -> Option<&'static str> {
    let letter = |list: &'static str, first: char| list.split(' ').nth(c as usize - first as usize);
    match c {
        'α'..='ω' => letter(SMALL, 'α'),
        'Α'..='Ω' => letter(CAPITAL, 'Α'),
        'µ' => Some(r"\mu"),
        '°' => Some(r"^\circ"),
        '×' => Some(r"\times"),
        '−' | '–' | '—' => Some("-"),
        _ => None,
    }
}

/// Text that LaTeX prints as it stands, with no package. A character that it lacks shows as its code.
pub(crate) fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '\\' => r"\textbackslash{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '<' => r"\textless{}".to_owned(),
        '>' => r"\textgreater{}".to_owned(),
        '|' => r"\textbar{}".to_owned(),
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        c if c.is_control() => " ".to_owned(),
        // Every engine has these letters in its default fonts.
        c if c.is_ascii()
            || c.is_alphabetic() && ('À'..='ÿ').contains(&c) && !"ÐÞðþ".contains(c) =>
        {
            c.to_string()
        }
        c => symbol(c)
            .map_or_else(|| format!("[U+{:04X}]", u32::from(c)), |name| format!("${name}$")),
    };
    text.chars().map(escaped).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn commands_and_comments_become_text() {
        assert_eq!(super::escape("\\input{a_b}\n5%"), r"\textbackslash{}input\{a\_b\} 5\%");
        assert_eq!(super::escape("δΩ é 流"), r"$\delta$$\Omega$ é [U+6D41]");
    }
}
