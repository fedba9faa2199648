//! What an outside solver's results depend on that its runs' keys do not cover.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::env;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Experiment;
use super::key::Key;
use super::method::Method;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    /// A key holds these as text, in which `"false"` and `false` are the same.
    params: BTreeMap<String, serde_json::Value>,
    /// A hash of each file that the command names, in the config's folder or on the PATH.
    files: BTreeMap<String, Key>,
}

impl Fingerprint {
    /// For each outside solver, by its key.
    pub(super) fn of_all(experiment: &Experiment) -> BTreeMap<Key, Self> {
        let mut hashes = HashMap::new();
        let mut of = |method: &Method| {
            let params =
                method.params.keys().map(|name| method.filled_in(&format!("{{{name}}}"), experiment.limits.seconds));
            let words: Vec<String> = method.arguments(experiment.limits.seconds).into_iter().chain(params).collect();
            // Only a shell's own rules tell where a quoted name with spaces ends.
            let unquoted: Vec<String> = words
                .iter()
                .filter_map(|word| shlex::split(word))
                .flatten()
                .filter(|word| word.contains(' '))
                .collect();
            let names = words
                .iter()
                .flat_map(|word| possible_names(word))
                .chain(unquoted.iter().flat_map(|word| possible_names(word)));
            let names = names.filter(|name| !is_output(name, method, experiment.limits.seconds));
            let files = names.filter_map(|name| {
                let hash = hashes.entry(name.to_owned()).or_insert_with(|| hash(name, &experiment.base));
                Some((name.to_owned(), (*hash)?))
            });
            Self { params: method.params.clone(), files: files.collect() }
        };
        let outside = experiment.methods.iter().filter(|method| !method.command.is_empty());
        outside.map(|method| (method.key(), of(method))).collect()
    }

    /// The name of a parameter with its value here and in `other`, if one differs.
    pub(super) fn changed_parameter(&self, other: &Self) -> Option<String> {
        self.params.iter().find_map(|(name, own)| {
            other.params.get(name).filter(|&value| value != own).map(|value| format!("{name} = {own}, not {value}"))
        })
    }

    /// The files that differ or that only one of the two has, other than those that `method` now says it writes.
    pub(super) fn changed_files(&self, other: &Self, method: &Method, time_limit: f64) -> BTreeSet<String> {
        let names = self.files.keys().chain(other.files.keys());
        let has_changed = |name: &&String| self.files.get(*name) != other.files.get(*name);
        names.filter(has_changed).filter(|name| !is_output(name, method, time_limit)).cloned().collect()
    }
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

fn is_output(name: &str, method: &Method, time_limit: f64) -> bool {
    let from_folder = |name: &str| Path::new(".").join(name);
    // These lead to wherever the runner's own output goes.
    let is_stream = ["/dev/std", "/dev/fd/", "/proc/"].iter().any(|start| name.starts_with(start));
    is_stream
        || method.outputs.iter().any(|output| from_folder(&method.filled_in(output, time_limit)) == from_folder(name))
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
