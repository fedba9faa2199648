//! Telling a row of totals from a job.

use crate::model::{Amount, Job};

/// A cell that holds only one of these words surely marks a row of totals.
const SURE: [&str; 9] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"];
/// These words often mark a row of totals, but a job may have such a name too.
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

/// The first two bytes of all those words: the first byte is the index, and the second chooses a bit. This one look-up
/// shows for nearly every cell that it begins with none of the words.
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
    let may_begin_with_a_word = BEGINNINGS[usize::from(first)] & (1 << (second % 64)) != 0;
    if may_begin_with_a_word && let Some(likelihood) = by_first_word(cell) {
        return Some(likelihood);
    }
    let is_subtotal = cell.ends_with(" Total") || cell.ends_with(" Ergebnis");
    is_subtotal.then_some(Likelihood::Perhaps)
}

fn by_first_word(cell: &str) -> Option<Likelihood> {
    for word in SURE.into_iter().chain(VAGUE) {
        let Some((head, rest)) = cell.split_at_checked(word.len()) else { continue };
        if head.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphanumeric) {
            let is_alone = rest.bytes().all(|byte| byte == b':');
            return Some(if is_alone && SURE.contains(&word) { Likelihood::Surely } else { Likelihood::Perhaps });
        }
    }
    None
}

/// Whether the `value` of the last job is the sum of the values of at least two jobs above it.
pub(super) fn ends_in_its_total(jobs: &[Job], value: fn(&Job) -> Amount) -> bool {
    const MAX_SLACK_MICROS: usize = 1000;
    let Some((last, above)) = jobs.split_last() else { return false };
    let micros = |job: &Job| i128::from(value(job).micros());
    let excess = micros(last) - above.iter().map(micros).sum::<i128>();
    // Times that were converted may each have lost a millionth.
    let slack = if value(last) >= Amount::ONE { above.len().min(MAX_SLACK_MICROS) as i128 } else { 0 };
    above.len() >= 2 && (0..=slack).contains(&excess)
}

/// Whether the last weight too is the sum of the others, and that is unlikely to be chance.
pub(super) fn weights_confirm_a_total(jobs: &[Job]) -> bool {
    /// In a shorter list, small numbers add up by chance.
    const LEAST_ROWS: usize = 4;
    let product = |p: Amount, w: Amount| i128::from(p.micros()) * i128::from(w.micros());
    // Such weights add up whenever the times do, so they are no further evidence.
    let are_proportional_to_times = jobs.array_windows().all(|[a, b]| product(a.p, b.w) == product(b.p, a.w));
    jobs.len() >= LEAST_ROWS && !are_proportional_to_times && ends_in_its_total(jobs, |job| job.w)
}
