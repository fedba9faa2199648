//! What kind of value a number format shows: a plain number, a padded id, a time or a date.
//!
//! A format has up to four sections, for different values. Whichever one shows a cell, the unit of its number is the
//! same. So a number is a time if any section for positive numbers shows hours, minutes or seconds.

#[derive(Debug, PartialEq)]
pub(super) enum NumberFormat {
    Plain,
    /// Zeros among other text, as in `"A-"0000`.
    Digits(Vec<Symbol>),
    /// With hours or seconds, and perhaps a date too.
    Time,
    /// As `[h]:mm`.
    Elapsed,
    Date,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Symbol {
    Code(char),
    Literal(char),
}

#[derive(Default)]
struct Section {
    symbols: Vec<Symbol>,
    /// Whether the section has `[h]`, `[m]` or `[s]`.
    counts_elapsed_time: bool,
    /// Whether the section has a condition such as `[<1]`.
    has_condition: bool,
}

impl NumberFormat {
    /// calamine gives no `code` for the built-in formats of Asian countries, which ECMA-376 lists in section 18.8.30.
    pub(super) fn new(id: Option<u32>, code: &str) -> Self {
        match id {
            _ if !code.eq_ignore_ascii_case("general") => Self::parse(code),
            Some(27..=31 | 36 | 50..=54 | 57 | 58 | 71..=74 | 81) => Self::Date,
            Some(32..=35 | 55 | 56 | 75..=78 | 80) => Self::Time,
            Some(79) => Self::Elapsed,
            _ => Self::Plain,
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        matches!(self, Self::Digits(pattern) if *pattern == [Symbol::Code('0')])
    }

    fn parse(code: &str) -> Self {
        let code = code.replace("General", "#");
        // A single `#` shows all digits of a number, as a single `0` does.
        let code = if code.matches(['#', '0']).count() == 1 { code.replace('#', "0") } else { code };
        let mut sections = sections(&code);
        // Without conditions, the later sections are for negative numbers and 0. The one with `@` is for text.
        let has_conditions = sections.iter().any(|section| section.has_condition);
        sections.truncate(if has_conditions { 3 } else { 1 });
        if sections.iter().any(|section| section.counts_elapsed_time) {
            Self::Elapsed
        } else if sections.iter().any(|section| section.shows_any_of("hs")) {
            Self::Time
        } else if sections.iter().any(|section| section.shows_any_of("dmy")) {
            Self::Date
        } else if sections[0].only_pads_digits() {
            Self::Digits(sections.swap_remove(0).symbols)
        } else {
            Self::Plain
        }
    }
}

/// calamine takes a format for a date or a time just if its first section has such a letter. That is wrong for `0 hrs`,
/// and for `[=0]"-";h:mm`.
pub(super) fn needs_more_than_its_letters(code: &str) -> bool {
    let first = &sections(code)[0];
    let has_letter = first.counts_elapsed_time || "dmyhs".chars().any(|c| first.symbols.contains(&Symbol::Code(c)));
    has_letter == matches!(NumberFormat::parse(code), NumberFormat::Plain | NumberFormat::Digits(_))
}

/// The sections of a format's code. There is always at least one.
fn sections(code: &str) -> Vec<Section> {
    let (mut sections, mut section, mut rest) = (Vec::new(), Section::default(), code.chars());
    while let Some(c) = rest.next() {
        match c {
            ';' => sections.push(std::mem::take(&mut section)),
            '"' => section.symbols.extend(rest.by_ref().take_while(|&c| c != '"').map(Symbol::Literal)),
            '\\' => section.symbols.extend(rest.next().map(Symbol::Literal)),
            '-' | ' ' | '/' => section.symbols.push(Symbol::Literal(c)),
            // These only add padding. The next character says what kind, and is skipped too.
            '_' | '*' => drop(rest.next()),
            // Other brackets hold a colour, a condition or a language.
            '[' => {
                let inside = String::from_iter(rest.by_ref().take_while(|&c| c != ']')).to_lowercase();
                let is_unit = |unit: char| !inside.is_empty() && inside.chars().all(|c| c == unit);
                section.has_condition |= inside.starts_with(['<', '>', '=']);
                section.counts_elapsed_time |= ['h', 'm', 's'].into_iter().any(is_unit);
            }
            _ => section.symbols.push(Symbol::Code(c.to_ascii_lowercase())),
        }
    }
    sections.push(section);
    sections
}

impl Section {
    /// Whether the section shows a part of a date or a time that has one of these `letters`.
    fn shows_any_of(&self, letters: &str) -> bool {
        // Beside the digits of a number, letters are a unit that someone has not put in quotes, as in `0 hrs`.
        let has = |code: char| self.symbols.contains(&Symbol::Code(code));
        letters.chars().any(has) && !self.shows_a_number() && !has('@')
    }

    /// Whether the section has a place for digits. The zeros in `ss.00` and `hh:00` belong to a time.
    fn shows_a_number(&self) -> bool {
        let text = String::from_iter(self.symbols.iter().map(|&symbol| match symbol {
            Symbol::Code(c) | Symbol::Literal(c @ ('.' | ',' | ':')) => c,
            Symbol::Literal(_) => ' ',
        }));
        text.match_indices(['0', '#', '?']).any(|(place, _)| {
            let before = text[..place].trim_end_matches('0');
            !["s.", "s,", ":"].iter().any(|end| before.ends_with(end))
        })
    }

    fn only_pads_digits(&self) -> bool {
        let is_simple = |symbol: &Symbol| matches!(symbol, Symbol::Code('0' | '.') | Symbol::Literal(_));
        self.symbols.contains(&Symbol::Code('0')) && self.symbols.iter().all(is_simple)
    }
}

/// Puts `digits` in the places of the pattern's zeros: `"A-"0000` and `12` give `A-0012`. Returns `None` if that would
/// lose a digit, or would only add decimals that are zero.
pub(super) fn filled(pattern: &[Symbol], digits: &str) -> Option<String> {
    const ZERO: Symbol = Symbol::Code('0');
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let point = pattern.iter().position(|&symbol| symbol == Symbol::Code('.')).unwrap_or(pattern.len());
    let zeros_in = |part: &[Symbol]| part.iter().filter(|&&symbol| symbol == ZERO).count();
    let (whole_places, decimal_places) = (zeros_in(&pattern[..point]), zeros_in(&pattern[point..]));

    let loses_digits = decimals.len() > decimal_places || whole_places == 0;
    let only_adds_decimals = decimals.is_empty() && decimal_places > 0 && point == 1;
    if loses_digits || only_adds_decimals || whole.starts_with('-') {
        return None;
    }

    let padded = format!("{whole:0>whole_places$}{decimals:0<decimal_places$}");
    // Each zero of the pattern takes one digit, and the first zero also takes all digits that are left over.
    let later_places = whole_places + decimal_places - 1;
    let (first, later) = padded.split_at(padded.len() - later_places);
    let mut parts = [first].into_iter().chain((0..later.len()).map(|at| &later[at..=at]));
    let shown = pattern.iter().map(|&symbol| match symbol {
        ZERO => parts.next().unwrap_or_default().to_owned(),
        Symbol::Code(c) | Symbol::Literal(c) => c.to_string(),
    });
    Some(String::from_iter(shown).trim().to_owned())
}
