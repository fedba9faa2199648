//! Finding and hashing the files that outside solvers name.

use std::collections::{BTreeMap, HashMap};
use std::env;
use std::path::{Path, PathBuf};

use crate::experiment::spec::{Experiment, OutsideSolver};
use crate::experiment::store::Fingerprint;
use crate::keys::Key;

/// These lead to wherever the runner's own output goes.
const STREAMS: [&str; 3] = ["/dev/std", "/dev/fd/", "/proc/"];

/// For each outside solver, by its key.
pub(super) fn fingerprints(experiment: &Experiment) -> BTreeMap<Key, Fingerprint> {
    let (time_limit, mut hashes) = (experiment.limits.seconds, HashMap::new());
    let mut fingerprint = |solver: &OutsideSolver| {
        let mut words = solver.arguments(time_limit);
        words.extend(solver.params_as_text().map(|(_, value)| value));
        // Only a shell's own rules tell where a quoted name with spaces ends.
        let unquoted = words.iter().filter_map(|word| shlex::split(word)).flatten().filter(|word| word.contains(' '));
        words.extend(Vec::from_iter(unquoted));
        let is_read =
            |name: &&str| !solver.writes(name, time_limit) && !STREAMS.iter().any(|start| name.starts_with(start));
        let files = words.iter().flat_map(|word| possible_names(word)).filter(is_read).filter_map(|name| {
            let hash = hashes.entry(name.to_owned()).or_insert_with(|| hash(name, &experiment.base));
            Some((name.to_owned(), (*hash)?))
        });
        Fingerprint { params: solver.params.clone(), files: files.collect() }
    };
    experiment.methods.iter().filter_map(|method| Some((method.key(), fingerprint(method.outside()?)))).collect()
}

/// A word itself, its value if it is like `--model=FILE` or `-mFILE`, and the words of a shell line within it.
fn possible_names(word: &str) -> impl Iterator<Item = &str> {
    let is_separator = |c: char| c.is_whitespace() || "=,:;@<|&()'\"".contains(c);
    // What follows `>` is written, not read.
    let parts = word
        .split('>')
        .enumerate()
        .flat_map(move |(index, part)| part.split(is_separator).filter(|part| !part.is_empty()).skip(index.min(1)));
    let value = word.split_once('=').map(|(_, value)| value).or(word.strip_prefix('-').and_then(|rest| rest.get(1..)));
    [word].into_iter().chain(value.filter(|value| !value.is_empty())).chain(parts)
}

/// Of the file `name` in the folder `base` and of the program `name` on the PATH, since either may be meant.
fn hash(name: &str, base: &Path) -> Option<Key> {
    let program = (!name.contains('/')).then(|| which::which_in(name, env::var_os("PATH"), base).ok()).flatten();
    let paths = [base.join(name)].into_iter().chain(program).filter(|path: &PathBuf| path.is_file());
    paths.filter_map(|path| Key::of_file(&path).ok()).reduce(Key::and)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_found_wherever_a_word_may_hold_one_to_read() {
        for (word, name, is_found) in [
            ("my solver.py", "my solver.py", true),
            ("--model=a b=c.bin", "a b=c.bin", true),
            ("-mweights.bin", "weights.bin", true),
            ("lib/a.jar:lib/b.jar", "lib/b.jar", true),
            ("cd .; solver <in.txt 2>> run.log | tail", "in.txt", true),
            ("cd .; solver <in.txt 2>> run.log | tail", "run.log", false),
            ("cd .; solver <in.txt 2>> run.log | tail", "tail", true),
        ] {
            assert_eq!(possible_names(word).any(|found| found == name), is_found, "{name} in {word}");
        }
    }
}
