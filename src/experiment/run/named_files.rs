//! Finding and hashing the files that outside solvers name.

use std::collections::{BTreeMap, HashMap};
use std::env;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Result, bail};

use crate::experiment::spec::{Experiment, OutsideSolver};
use crate::experiment::store::Fingerprint;
use crate::formats::output::files;
use crate::keys::Key;
use crate::warnings::Warnings;

/// These lead to wherever the runner's own output goes.
const STREAMS: [&str; 3] = ["/dev/std", "/dev/fd/", "/proc/"];
const SCRIPTS: [&str; 6] = ["py", "sh", "r", "jl", "js", "jar"];

/// For each outside solver, by its key.
pub(super) fn fingerprints(experiment: &Experiment) -> BTreeMap<Key, Fingerprint> {
    let (time_limit, mut hashes) = (experiment.limits.seconds, HashMap::new());
    let mut fingerprint = |solver: &OutsideSolver| {
        let mut words = solver.arguments(time_limit, solver.first_seed());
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
        let manner = [
            (solver.grace > 0.0).then(|| ("grace".to_owned(), solver.grace.into())),
            solver.early_sigterm.map(|is_wanted| ("early_sigterm".to_owned(), is_wanted.into())),
            solver.persistent.then(|| ("persistent".to_owned(), true.into())),
            solver.duration_steps.map(|is_wanted| ("duration_steps".to_owned(), is_wanted.into())),
        ];
        Fingerprint {
            params: solver.params.clone(),
            manner: manner.into_iter().flatten().collect(),
            files: files.collect(),
        }
    };
    experiment.methods.iter().filter_map(|method| Some((method.key(), fingerprint(method.outside()?)))).collect()
}

/// Refuses a solver whose program is not there, and warns of a script that is not.
pub(crate) fn check_command(solver: &OutsideSolver, experiment: &Experiment, warnings: &mut Warnings) -> Result<()> {
    let (words, base) = (solver.arguments(experiment.limits.seconds, solver.first_seed()), &experiment.base);
    let is_script =
        |word: &&String| SCRIPTS.contains(&files::extension(Path::new(word)).as_str()) && !word.contains([' ', '=']);
    for script in words[1..].iter().filter(is_script).filter(|word| !base.join(word).exists()) {
        warnings.push(format!("the command of `{}` names {script}, which is not in {}", solver.name, base.display()));
    }
    let program = &words[0];
    if which::which_in(program, env::var_os("PATH"), base).is_ok() {
        return Ok(());
    }
    let cause = match (base.join(program).is_file(), program.contains(is_separator)) {
        (true, true) => "it is not executable".to_owned(),
        (true, false) => format!("it is not on the PATH; write ./{program} for the file beside the config"),
        _ if program.contains(' ') => "there is no such program; give each word of a list its own quotes".to_owned(),
        (false, true) => format!("there is no such file, starting from {}", base.display()),
        (false, false) => "it is not on the PATH".to_owned(),
    };
    bail!("cannot start `{program}`, the program of `{}`: {cause}", solver.name)
}

/// A word itself, its value if it is like `--model=FILE` or `-mFILE`, and the words of a shell line within it.
fn possible_names(word: &str) -> impl Iterator<Item = &str> {
    let ends_a_name = |c: char| c.is_whitespace() || "=,:;@<|&()'\"".contains(c);
    // What follows `>` is written, not read.
    let parts = word
        .split('>')
        .enumerate()
        .flat_map(move |(index, part)| part.split(ends_a_name).filter(|part| !part.is_empty()).skip(index.min(1)));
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
