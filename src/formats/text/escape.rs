//! Keeping users' text plain text, wherever it is written.

use std::collections::HashSet;

use sha2::{Digest, Sha256};

/// Longer names may make a path too long for Windows.
const MAX_NAME_CHARS: usize = 150;

/// Puts spaces in place of the control characters that would steer a terminal or break XML.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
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

/// Escapes text for pdflatex without extra packages. A character that the default fonts lack is shown by its code
/// point.
pub(crate) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // In a small TeX installation, the dollar sign of text mode is a bitmap.
        '$' => r"$\mathdollar$".to_owned(),
        // After a line break, TeX would read these as options of the break.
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
        ∞\infty −- †\dagger ‡\ddagger ≤\le ≥\ge ≈\approx ±\pm ×\times ÷\div ·\cdot →\to ²^2 ³^3";
    if let Some(symbol) = SYMBOLS.split_whitespace().find_map(|entry| entry.strip_prefix(c)) {
        return Some(symbol.to_owned());
    }
    // TeX has no commands for the Greek capitals that look like Latin ones.
    if let Some(latin) = counterpart(c, "ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX") {
        return Some(format!(r"\mathrm{{{latin}}}"));
    }
    let without_accent = counterpart(c, "άέήίόύώΆΈΉΊΌΎΏ", "αεηιουωΑΕΗΙΟΥΩ")?;
    Some(format!(r"\acute{{{}}}", math_symbol(without_accent)?))
}

/// The character of `to` at the position that `c` has in `from`.
fn counterpart(c: char, from: &str, to: &str) -> Option<char> {
    let position = from.chars().position(|other| other == c)?;
    to.chars().nth(position)
}

/// A single, visible file name. Names that had to change get a hash, so that they stay distinct.
pub(crate) fn file_name(name: &str) -> String {
    let mut safe = String::new();
    for (index, c) in name.chars().take(MAX_NAME_CHARS).enumerate() {
        let is_safe = c.is_ascii_alphanumeric() || (index > 0 && "-_.".contains(c));
        safe.push(if is_safe { c } else { '_' });
    }
    if safe == name && !name.is_empty() {
        return safe;
    }
    let [a, b, c, d, ..] = <[u8; 32]>::from(Sha256::digest(name));
    format!("{safe}-{:08x}", u32::from_be_bytes([a, b, c, d]))
}

/// Paths within one folder that are legal and distinct on Windows and macOS too. Those systems ignore case.
#[derive(Default)]
pub(crate) struct FileNames {
    /// In lower case.
    taken: HashSet<String>,
}

impl FileNames {
    /// A new path for `name` with `ending`. `folder` is empty, or ends in a slash.
    pub(crate) fn add(&mut self, folder: &str, name: &str, ending: &str) -> String {
        let mut stem = file_name(name);
        if is_device(&stem) {
            stem.insert(0, '_');
        }
        let ending = if ending.is_empty() { String::new() } else { format!(".{}", file_name(ending)) };
        let stem = if ending.is_empty() { stem.trim_end_matches('.') } else { &stem };
        let mut path = format!("{folder}{stem}{ending}");
        let mut number = 1;
        while !self.taken.insert(path.to_lowercase()) {
            number += 1;
            path = format!("{folder}{stem}-{number}{ending}");
        }
        path
    }

    /// Takes `path` as it is, and tells whether it was legal and free.
    pub(crate) fn reserve(&mut self, path: &str) -> bool {
        // macOS may change how a letter with an accent is stored, so only ASCII is safe.
        let is_legal = |c: char| (' '..='~').contains(&c) && !r#"<>:"\|?*"#.contains(c);
        let is_legal_name = |name: &str| name.chars().all(is_legal) && !name.ends_with(['.', ' ']) && !is_device(name);
        path.len() <= MAX_NAME_CHARS && path.split('/').all(is_legal_name) && self.taken.insert(path.to_lowercase())
    }
}

/// Windows keeps these names for devices, whatever their ending is.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_lowercase();
    let without_number = stem.strip_suffix(|c: char| c.is_ascii_digit());
    ["con", "prn", "aux", "nul"].contains(&stem.as_str()) || matches!(without_number, Some("com" | "lpt"))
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
