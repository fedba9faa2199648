//! Keeping the names of a user's folders and computers out of the files that are meant to be shared.
//!
//! A short hash stands for each such name, so that different names stay different. The result depends only on the text,
//! and so `verify` gets the same result on another computer.

use std::ops::Range;

use crate::formats::text::words::replace_word;
use crate::keys::Key;

const HASH_DIGITS: usize = 8;
const SEPARATORS: [char; 2] = ['/', '\\'];
/// A path ends at any of these, and may begin after any of them.
const DELIMITERS: &str = "\"'`=,;:()[]{}<>|@&";
/// These delimiters are also usual in the names of folders, as in `Program Files (x86)`.
const IN_FOLDER_NAMES: [char; 5] = ['(', ')', ',', '&', '\''];
/// So many words after a space are searched for the rest of a path, as in `/data/my new folder/a.py`.
const WORDS_IN_A_NAME: usize = 8;
const LONGEST_FILE_ENDING: usize = 7;
/// The folders that hold the home folders.
const HOMES: [&str; 2] = ["home", "Users"];

pub(crate) fn hash(name: &str) -> String {
    Key::of(name).to_string()[..HASH_DIGITS].to_owned()
}

/// Turns each absolute path, such as `/home/ann/solve.py`, into one like `[5f3a09c1]/solve.py`.
pub(crate) fn without_paths(text: &str) -> String {
    let (mut shown, mut done) = (String::new(), 0);
    for place in paths(text) {
        shown += &text[done..place.start];
        done = place.end;
        let path = &text[place];
        shown += &match path.rsplit_once(SEPARATORS) {
            Some((folder, name)) if is_file_name(name, folder) => format!("[{}]/{name}", hash(folder)),
            _ => format!("[{}]", hash(path)),
        };
    }
    shown + &text[done..]
}

/// Hides the absolute paths, and the name of the computer `host` with or without its domain.
pub(crate) fn without_paths_or_host(text: &str, host: &str) -> String {
    without_host(&without_paths(text), host)
}

pub(crate) fn without_host(text: &str, host: &str) -> String {
    let stand_in = format!("[{}]", hash(host));
    let without_domain = host.split('.').next().unwrap_or(host);
    replace_word(&replace_word(text, host, &stand_in), without_domain, &stand_in)
}

/// The first absolute path in `text`.
pub(crate) fn first_path(text: &str) -> Option<&str> {
    paths(text).next().map(|place| &text[place])
}

/// The first absolute path in `text` that leads into a folder of home folders.
pub(crate) fn first_home(text: &str) -> Option<&str> {
    paths(text).map(|place| &text[place]).find(|path| path.split(SEPARATORS).any(|part| HOMES.contains(&part)))
}

/// Whether `name` is surely that of a file or a program. The name of a folder may be that of a user.
fn is_file_name(name: &str, folder: &str) -> bool {
    let parent = folder.rsplit(SEPARATORS).next().unwrap_or_default();
    parent == "bin" || (has_ending(name) && !HOMES.contains(&parent))
}

fn has_ending(path: &str) -> bool {
    let name = path.rsplit(SEPARATORS).next().unwrap_or_default();
    name.rsplit_once('.').is_some_and(|(stem, ending)| !stem.is_empty() && ending.len() <= LONGEST_FILE_ENDING)
}

/// The places of the absolute paths in `text`.
fn paths(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut done = 0;
    text.char_indices().filter_map(move |(start, _)| {
        let (before, rest) = text.split_at(start);
        let root = root_length(rest).filter(|_| start >= done && may_precede_a_path(before))?;
        let end = start + root + length_after_root(&rest[root..]);
        let path = &text[start..end];
        // A single name after a slash is more often a division or a switch. Devices are the same on every computer.
        let is_private = path == "/root" || (path[1..].contains(SEPARATORS) && !path.starts_with("/dev/"));
        done = end;
        (is_private || path.starts_with("/dev/shm/")).then_some(start..end)
    })
}

/// The length of the `/`, `~/`, `C:\` or `\\` with which an absolute path begins.
fn root_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'/', next, ..] if !next.is_ascii() || next.is_ascii_alphanumeric() || b"._".contains(next) => Some(1),
        [b'~', b'/', ..] => Some(2),
        [b'\\', b'\\', next, ..] if next.is_ascii_alphanumeric() => Some(2),
        [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic() => Some(3),
        _ => None,
    }
}

fn may_precede_a_path(before: &str) -> bool {
    // After a closing bracket, a slash is a division or follows one of our hashes.
    let opens = |c: char| c.is_whitespace() || c == '!' || (DELIMITERS.contains(c) && !")]}".contains(c));
    let word = before.rsplit(opens).next().unwrap_or_default();
    // As in `-I/usr/include`.
    let is_option = word.len() == 2 && word.starts_with('-');
    // The colours of a terminal begin with ESC and `[`, and end in `m`.
    let is_colour = word.ends_with('m') && before[..before.len() - word.len()].contains("\x1b[");
    // An instance may be named `family//data/jobs.csv`, but `https://` begins no path.
    let is_joined = (word.ends_with('/') && !before.ends_with(":/")) || before.ends_with("file://");
    word.is_empty() || is_option || is_colour || is_joined
}

fn length_after_root(text: &str) -> usize {
    let end = text
        .find(|c: char| c.is_control() || (DELIMITERS.contains(c) && !IN_FOLDER_NAMES.contains(&c)))
        .unwrap_or(text.len());
    let mut words = text[..end].split(' ');
    let mut length = words.next().unwrap_or_default().len();
    let (mut reach, mut skipped) = (length, 0);
    for word in words {
        let begins_anew = word != "-" && word.starts_with(['/', '-', '.']);
        if has_ending(&text[..length]) || begins_anew || skipped == WORDS_IN_A_NAME {
            break;
        }
        reach += 1 + word.len();
        skipped += 1;
        if word.contains(SEPARATORS) {
            (length, skipped) = (reach, 0);
        }
    }
    let last_name = text[..length].rfind(SEPARATORS).unwrap_or(0);
    let length = text[last_name..length].find(IN_FOLDER_NAMES).map_or(length, |end| last_name + end);
    text[..length].trim_end_matches('.').len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn absolute_paths_are_hidden_and_other_text_is_kept() {
        for (text, folder, expected) in [
            (r#"File "/home/ann/a.py", line 3"#, "/home/ann", r#"File "[#]/a.py", line 3"#),
            ("cannot open /home/Ann B Lee/a.py in a/b", "/home/Ann B Lee", "cannot open [#]/a.py in a/b"),
            ("it is in /data/users/ann.", "/data/users/ann", "it is in [#]."),
            ("HOME=/home/ann.lee", "/home/ann.lee", "HOME=[#]"),
            ("(/a/OneDrive - Lee & Co, Inc/b.csv)", "/a/OneDrive - Lee & Co, Inc", "([#]/b.csv)"),
            ("run '/a/Ann O'Lee (HR)/b.py', a/b", "/a/Ann O'Lee (HR)", "run '[#]/b.py', a/b"),
            ("in /root now", "/root", "in [#] now"),
            ("/opt/ann/bin/python3 -u", "/opt/ann/bin", "[#]/python3 -u"),
            ("-I/home/ann/a.h", "/home/ann", "-I[#]/a.h"),
            ("\x1b[1;35m/home/ann/a.py\x1b[0m", "/home/ann", "\x1b[1;35m[#]/a.py\x1b[0m"),
            ("at file:///home/ann/a.js:3", "/home/ann", "at file://[#]/a.js:3"),
            (r"open C:\Users\ann\a.py", r"C:\Users\ann", "open [#]/a.py"),
            (r"\\server\ann\a.py", r"\\server\ann", "[#]/a.py"),
            ("~/secret/a.py", "~/secret", "[#]/a.py"),
            ("mine//data/jobs.csv/Monday", "/data/jobs.csv/Monday", "mine/[#]"),
        ] {
            let hidden = without_paths(text);
            assert_eq!(hidden, expected.replace('#', &hash(folder)));
            assert_eq!(without_paths(&hidden), hidden);
        }
        for text in ["a/b/c.csv", "./a/b", "../a/b", "(l + 1)/2/3", "S /2", "https://a.org/b/c", "2>/dev/null", "ä/ö"]
        {
            assert_eq!(without_paths(text), text);
        }
    }

    #[test]
    fn a_host_is_hidden_only_as_a_whole_name() {
        let hidden = without_host("ann@pc7, pc7.uni.edu, pc70", "pc7.uni.edu");
        assert_eq!(hidden, "ann@[#], [#], pc70".replace('#', &hash("pc7.uni.edu")));
        assert_eq!(without_host("a, b", ""), "a, b");
    }
}
