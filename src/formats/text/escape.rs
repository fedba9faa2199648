//! Keeping users' text plain text, wherever it is written.

use sha2::{Digest, Sha256};

/// Without the control characters that would steer a terminal or break XML.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// With an apostrophe before what a spreadsheet would run as a formula.
pub(crate) fn csv(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

pub(crate) fn markdown(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

/// For pdflatex without extra packages. What its default fonts lack is shown by its code point.
pub(crate) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // That of text is a bitmap in a small installation.
        '$' => r"$\mathdollar$".to_owned(),
        // After a line break these would be read as its options.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '<' | '>' | '|' => format!("${c}$"),
        '–' => "--".to_owned(),
        '—' => "---".to_owned(),
        '’' => "'".to_owned(),
        // The default encoding has no such accent or letter.
        _ if "ĄąĘęĮįŲųĐđÐðÞþŊŋ«»\"".contains(c) => format!(r"{{\fontencoding{{T1}}\selectfont {c}}}"),
        _ if let Some(symbol) = math_symbol(c) => format!("${symbol}$"),
        ' '..='~' | 'À'..='ž' | 'Ș'..='ț' | '°' if !"ĦħĸĿŀŉŦŧ".contains(c) => c.to_string(),
        _ => format!("{{[U+{:04X}]}}", u32::from(c)),
    };
    let mut escaped = String::new();
    for piece in printable(text).chars().map(escape) {
        // TeX would join each of these pairs into one sign, as it makes a dash of two hyphens.
        let is_ligature = |pair: &&str| escaped.ends_with(&pair[..1]) && piece.starts_with(&pair[1..]);
        if ["--", "``", "''", ",,", "!`", "?`"].iter().any(is_ligature) {
            escaped += "{}";
        }
        escaped += &piece;
    }
    escaped
}

fn math_symbol(c: char) -> Option<String> {
    const SYMBOLS: &str = r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa
        λ\lambda μ\mu µ\mu ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi
        ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
        ∞\infty −- †\dagger ≤\le ≥\ge ≈\approx ±\pm ×\times ÷\div ·\cdot →\to ²^2 ³^3";
    let paired = |from: &str, to: &str| from.chars().zip(to.chars()).find(|pair| pair.0 == c).map(|pair| pair.1);
    let listed = SYMBOLS.split_whitespace().find_map(|entry| entry.strip_prefix(c)).map(str::to_owned);
    listed
        .or_else(|| Some(format!(r"\mathrm{{{}}}", paired("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX")?)))
        .or_else(|| Some(format!(r"\acute{{{}}}", math_symbol(paired("άέήίόύώΆΈΉΊΌΎΏ", "αεηιουωΑΕΗΙΟΥΩ")?)?)))
}

/// A single, visible file name. Names that had to change get a hash, so that they stay distinct.
pub(crate) fn file_name(name: &str) -> String {
    let keep =
        |(at, c): (usize, char)| if c.is_ascii_alphanumeric() || (at > 0 && "-_.".contains(c)) { c } else { '_' };
    let safe: String = name.chars().take(150).enumerate().map(keep).collect();
    let [a, b, c, d, ..] = <[u8; 32]>::from(Sha256::digest(name));
    if safe == name && !name.is_empty() { safe } else { format!("{safe}-{:08x}", u32::from_be_bytes([a, b, c, d])) }
}

pub(crate) fn shell(word: &str) -> String {
    shlex::try_quote(&word.replace('\0', "")).map(String::from).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn latex_joins_no_signs_into_another() {
        assert_eq!(super::latex("a--b---c-d –- ``x'' !`"), "a-{}-b-{}-{}-c-d --{}- `{}`x'{}' !{}`");
    }
}
