//! Splitting a command that is given as one string.

use anyhow::{Context, Result, bail, ensure};

const OPERATORS: [&str; 5] = ["|", "||", "&&", ";", "<"];

/// The words of `line`, by the rules of a shell. It is an error if those rules would drop a part of the line.
pub(crate) fn words_of_line(line: &str) -> Result<Vec<String>> {
    let words = shlex::split(line);
    // A backslash before a double quote can only be meant to escape that quote.
    let rest = line.replace("\\\"", "");
    let kept = shlex::split(&rest).unwrap_or_default().concat();
    for (sign, effect) in [('\\', "a backslash would be dropped"), ('#', "`#` would begin a comment")] {
        ensure!(
            kept.matches(sign).count() == rest.matches(sign).count(),
            "{effect} in this command; put the word in single quotes, and check that every quote is closed"
        );
    }
    let words = words.filter(|words| !words.is_empty()).context("`command` is empty or has an open quote")?;

    // Between TOML's double quotes, the `\t` of "solvers\tabu.py" has already become a tab.
    for [before, sign, after] in Vec::from_iter(line.chars()).array_windows() {
        let place = String::from_iter([before, sign, after]);
        let is_within_a_word = sign.is_control() && !before.is_whitespace() && after.is_alphanumeric();
        ensure!(
            !is_within_a_word || words.iter().any(|word| word.contains(&place)),
            "the {} in this command would split a word; write / in a path, and a space between words",
            sign.escape_default()
        );
    }

    let is_operator =
        |word: &&String| OPERATORS.contains(&word.as_str()) || word.trim_start_matches('2').starts_with('>');
    if let Some(operator) = words.iter().find(is_operator) {
        bail!("no shell runs this command, so `{operator}` would be an argument; write sh -c '...'");
    }
    Ok(words)
}

#[cfg(test)]
mod tests {
    use super::words_of_line;

    #[test]
    fn no_sign_vanishes() {
        for line in [r"python3 solvers\a.py", r"a my\ file", r#"a "x\\y""#, "a --colour #1", "# a", "a b\tabu.py"] {
            assert!(words_of_line(line).is_err(), "{line}");
        }
        for (line, word) in [
            (r"a 'solvers\a.py'", r"solvers\a.py"),
            (r#"a "solvers\a.py""#, r"solvers\a.py"),
            (r#"a "say \"no\"""#, r#"say "no""#),
            ("a '#1'", "#1"),
            ("a --tag=#1", "--tag=#1"),
            ("a\n  b", "b"),
            ("a 'b\nc'", "b\nc"),
        ] {
            assert_eq!(words_of_line(line).unwrap(), ["a", word]);
        }
    }
}
