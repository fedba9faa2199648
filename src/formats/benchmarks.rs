//! Public benchmark sets. A knapsack item is a job with p = its weight and w = its profit, and S is the capacity.

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::instance::Draft;
use super::text::words::quoted;
use crate::model::{Amount, Job, MAX_JOBS};
use crate::warnings::Warnings;

/// The number of instances in each of the OR-Library's weighted-tardiness files.
const WEIGHTED_TARDINESS_INSTANCES: usize = 125;

/// The words of a file, each with its line. Nothing is allocated for a count until the words are there.
struct Words<'a> {
    words: std::iter::Peekable<Box<dyn Iterator<Item = (usize, &'a str)> + 'a>>,
    line: usize,
    /// How many numbers have had more than six decimals.
    rounded: usize,
}

impl<'a> Words<'a> {
    fn new(text: &'a str) -> Self {
        let of_line = |(index, line): (usize, &'a str)| {
            line.split([' ', '\t', ',']).filter(|word| !word.is_empty()).map(move |word| (index + 1, word))
        };
        Self {
            words: (Box::new(text.lines().enumerate().flat_map(of_line)) as Box<dyn Iterator<Item = _>>).peekable(),
            line: 1,
            rounded: 0,
        }
    }

    fn word(&mut self, what: &str) -> Result<&'a str> {
        let (line, word) =
            self.words.next().with_context(|| format!("line {}: the file ends where {what} is expected", self.line))?;
        self.line = line;
        Ok(word)
    }

    fn amount(&mut self, what: &str) -> Result<Amount> {
        let word = self.word(what)?;
        let fault = |cause| anyhow!("line {}: {what} is expected, but {} {cause}", self.line, quoted(word));
        let (amount, was_rounded) = Amount::parse_rounded(word).map_err(fault)?;
        self.rounded += usize::from(was_rounded);
        Ok(amount)
    }

    fn count(&mut self, what: &str) -> Result<usize> {
        let word = self.word(what)?;
        let count = word.parse().ok().filter(|count| (1..=MAX_JOBS).contains(count));
        count.with_context(|| {
            format!("line {}: {what} must be from 1 to the limit of {MAX_JOBS}, not {}", self.line, quoted(word))
        })
    }

    fn expect(&mut self, label: &str) -> Result<&mut Self> {
        let word = self.word(&quoted(label))?;
        ensure!(word == label, "line {}: `{label}` is expected, not {}", self.line, quoted(word));
        Ok(self)
    }

    /// A line of exactly `N` numbers.
    fn row<const N: usize>(&mut self, what: &str) -> Result<[Amount; N]> {
        let (mut row, line) = ([Amount::ZERO; N], self.words.peek().map(|word| word.0));
        for value in &mut row {
            *value = self.amount(what)?;
        }
        ensure!(
            Some(self.line) == line && self.words.peek().map(|word| word.0) != line,
            "line {}: {what} must have {N} numbers",
            line.unwrap_or(0)
        );
        Ok(row)
    }

    fn finish(&mut self, warnings: &mut Warnings) -> Result<()> {
        if self.rounded > 0 {
            warnings.push(format!("{} of the numbers had more than six decimals and were rounded", self.rounded));
        }
        match self.words.next() {
            Some((line, word)) => {
                bail!("line {line}: {} comes after all that the file's counts announce", quoted(word))
            }
            None => Ok(()),
        }
    }
}

/// The 40 of `wt40`.
pub(super) fn size_in_name(stem: &str) -> Option<usize> {
    stem.to_lowercase().strip_prefix("wt")?.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// No header; each instance is n times, n weights and n due dates.
pub(super) fn weighted_tardiness(
    text: &str,
    stem: &str,
    jobs_per_instance: Option<usize>,
    warnings: &mut Warnings,
) -> Result<Vec<Draft>> {
    let (mut words, mut numbers) = (Words::new(text), Vec::new());
    while words.words.peek().is_some() {
        numbers.push(words.amount("a number")?);
    }
    words.finish(warnings)?;
    let count = numbers.len();
    let usual =
        Some(count / 3 / WEIGHTED_TARDINESS_INSTANCES).filter(|n| n * 3 * WEIGHTED_TARDINESS_INSTANCES == count);
    let n = jobs_per_instance.or(size_in_name(stem)).or(usual);
    let n =
        n.context("as an OR-Library weighted-tardiness file, it does not show its size; give the jobs per instance")?;
    ensure!(
        (1..=count / 3).contains(&n) && count.is_multiple_of(3 * n),
        "its {count} numbers do not make whole instances of {n} jobs, three numbers each"
    );
    let draft = |block: &[Amount]| Draft {
        jobs: (0..n).map(|j| Job::new(block[j], block[n + j])).collect(),
        ..Draft::default()
    };
    Ok(numbers.chunks(3 * n).map(draft).collect())
}

/// The count of instances; for each, n and n rows of time, earliness weight and tardiness weight.
pub(super) fn common_due_date(text: &str, warnings: &mut Warnings) -> Result<Vec<Draft>> {
    let mut words = Words::new(text);
    let drafts = (0..words.count("the number of instances")?).map(|_| {
        let jobs = (0..words.count("the number of jobs")?).map(|_| words.row("a job").map(|[p, _, w]| Job { p, w }));
        Ok(Draft { jobs: jobs.collect::<Result<_>>()?, ..Draft::default() })
    });
    let drafts = drafts.collect::<Result<_>>()?;
    words.finish(warnings).map(|()| drafts)
}

/// n and the capacity, n rows of profit and weight, and perhaps a row with a solution.
pub(super) fn knapsack(text: &str, warnings: &mut Warnings) -> Result<Draft> {
    let mut read = || {
        let mut words = Words::new(text);
        let (n, capacity) = (words.count("the number of items")?, words.amount("the capacity")?);
        let jobs = (0..n).map(|_| words.row("an item").map(|[w, p]| Job { p, w })).collect::<Result<_>>()?;
        let last_item = words.line;
        let solution = std::iter::from_fn(|| words.words.next_if(|&(_, word)| word == "0" || word == "1")).count();
        ensure!(solution == 0 || solution == n, "line {last_item}: more follows the {n} items that the file announces");
        words.finish(warnings).map(|()| Draft { jobs, start: Some(capacity), ..Draft::default() })
    };
    read().context("read as a knapsack file (a job list needs a header row)")
}

/// Blocks of a name, `n`, `c`, `z`, `time`, rows of index, profit, weight and solution, and dashes.
pub(super) fn knapsack_blocks(text: &str, warnings: &mut Warnings) -> Result<Vec<Draft>> {
    let (mut words, mut drafts) = (Words::new(text), Vec::new());
    while words.words.peek().is_some() {
        let name = words.word("a name")?.to_owned();
        let n = words.expect("n")?.count("the number of items")?;
        let capacity = words.expect("c")?.amount("the capacity")?;
        words.expect("z")?.word("the optimum")?;
        words.expect("time")?.word("a time")?;
        let jobs = (0..n).map(|_| words.row("an item").map(|[_, w, p, _]| Job { p, w })).collect::<Result<_>>()?;
        if words.words.peek().is_some() {
            words.expect("-----")?;
        }
        drafts.push(Draft { name, jobs, start: Some(capacity), ..Draft::default() });
    }
    words.finish(warnings).map(|()| drafts)
}
