//! Telling a row of totals from a job.

use crate::model::{Amount, Job};

/// Alone in a cell, these are no job.
const SURE: [&str; 9] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"];
const VAGUE: [&str; 17] = [
    "average",
    "gesamtsumme",
    "gesamtergebnis",
    "ergebnis",
    "razem",
    "suma",
    "celkem",
    "toplam",
    "合计",
    "总计",
    "合計",
    "總計",
    "합계",
    "Итого",
    "ИТОГО",
    "итого",
    "Всего",
];

/// For each first byte of a word, a bit for each second. Nearly every row is cleared by this one look-up.
static BEGINNINGS: [u64; 256] = {
    let (mut table, mut at) = ([0; 256], 0);
    while at < SURE.len() + VAGUE.len() {
        let word = if at < SURE.len() { SURE[at] } else { VAGUE[at - SURE.len()] }.as_bytes();
        table[word[0] as usize] |= 1 << (word[1] % 64);
        at += 1;
    }
    table
};

#[derive(PartialEq)]
pub(super) enum Likelihood {
    Surely,
    Perhaps,
}

/// Whether `cell` begins with the word of a totals row, in any case, or ends as Excel's subtotals do.
#[inline]
pub(super) fn likelihood(cell: &str) -> Option<Likelihood> {
    let [first, second] = cell.as_bytes().first_chunk()?.map(|byte| byte.to_ascii_lowercase());
    let by_beginning = (BEGINNINGS[usize::from(first)] >> (second % 64) & 1 == 1).then(|| by_words(cell)).flatten();
    by_beginning.or((cell.ends_with(" Total") || cell.ends_with(" Ergebnis")).then_some(Likelihood::Perhaps))
}

fn by_words(cell: &str) -> Option<Likelihood> {
    SURE.into_iter().chain(VAGUE).find_map(|word| {
        let (head, rest) = cell.split_at_checked(word.len())?;
        (head.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphanumeric)).then(|| {
            let is_alone = rest.bytes().all(|byte| byte == b':');
            if is_alone && SURE.contains(&word) { Likelihood::Surely } else { Likelihood::Perhaps }
        })
    })
}

pub(super) fn ends_in_its_total(jobs: &[Job], value: fn(&Job) -> Amount) -> bool {
    let micros = |job: &Job| i128::from(value(job).micros());
    jobs.split_last().is_some_and(|(last, rest)| {
        // Times that were converted may each have lost a millionth.
        let slack = if value(last) >= Amount::ONE { rest.len().min(1000) as i128 } else { 0 };
        rest.len() >= 2 && (0..=slack).contains(&(micros(last) - rest.iter().map(micros).sum::<i128>()))
    })
}

/// Whether the last weight too is the sum of the others, and that is unlikely to be chance.
pub(super) fn weights_confirm_a_total(jobs: &[Job]) -> bool {
    /// In a shorter list, small numbers add up by chance.
    const LEAST_ROWS: usize = 4;
    let product = |p: Amount, w: Amount| i128::from(p.micros()) * i128::from(w.micros());
    let follow_the_times = jobs.array_windows().all(|[a, b]| product(a.p, b.w) == product(b.p, a.w));
    jobs.len() >= LEAST_ROWS && !follow_the_times && ends_in_its_total(jobs, |job| job.w)
}
