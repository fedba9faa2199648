//! Telling the scripts that a command runs from the other files that it names, such as a licence.

use std::fs;
use std::path::Path;

use crate::experiment::run::{has_script_ending, module_files};
use crate::formats::output::files;

/// The programs whose next argument is a script or another program. Their versions are left out, as in `python3.12`.
const LAUNCHERS: &str = "sh bash dash zsh ksh python pypy py perl ruby node deno bun Rscript julia java lua php awk gawk \
    env exec nice nohup time timeout taskset stdbuf mpirun uv poetry pixi run";
/// After these options, an interpreter runs a module or a piece of code, and not a script.
const RUNS_CODE: [&str; 3] = ["-m", "-c", "-e"];
/// These end a command in a line for a shell.
const OPERATORS: [char; 6] = [';', '|', '&', '(', ')', '\n'];

/// The words of `command` that name a script which it runs, starting from the folder `base`.
pub(super) fn run_by(command: &[String], base: &Path) -> Vec<String> {
    let mut scripts = Vec::from_iter(module_files(command).into_iter().filter(|file| base.join(file).is_file()));
    let mut awaits_a_program = true;
    for (place, word) in command.iter().enumerate() {
        let precedes_a_script = command.get(place + 1).is_some_and(|next| has_script_ending(Path::new(next)));
        // As in `python3 -W ignore solve.py`.
        let follows_an_option =
            command[..place].last().is_some_and(|last| last.starts_with('-') && !RUNS_CODE.contains(&last.as_str()));
        let is_setting = word.starts_with('-')
            || word.contains('=')
            || word.parse::<f64>().is_ok()
            || (follows_an_option && precedes_a_script);
        if is_launcher(word) && (awaits_a_program || precedes_a_script) {
            awaits_a_program = true;
        } else if awaits_a_program && is_script(&base.join(word)) {
            scripts.push(word.clone());
            awaits_a_program = false;
        } else if awaits_a_program && word.contains(char::is_whitespace) {
            for words in word.split(OPERATORS).filter_map(shlex::split).filter(|words| words[..] != [word.as_str()]) {
                scripts.extend(run_by(&words, base));
            }
            awaits_a_program = false;
        } else if !is_setting {
            awaits_a_program = false;
        }
    }
    scripts
}

fn is_launcher(word: &str) -> bool {
    let name = word.rsplit(['/', '\\']).next().unwrap_or(word).trim_end_matches(".exe");
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    LAUNCHERS.split_whitespace().any(|launcher| launcher == name)
}

/// A compiled program is not a script. It may be licensed, and it holds the paths of the computer that built it.
fn is_script(path: &Path) -> bool {
    let is_text_to_run = |text: String| text.starts_with("#!") || files::extension(path).is_empty();
    path.is_file() && (has_script_ending(path) || fs::read_to_string(path).is_ok_and(is_text_to_run))
}
