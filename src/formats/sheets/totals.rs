//! Telling a row of totals from a job.

use anyhow::{Result, bail};

use super::header::is_number;
use super::job_columns::Places;
use super::sheet::{BodyCells, Sheet};
use crate::model::{Amount, Job};

/// The words that spreadsheets and their users write beside a total or an average.
const WORDS: [&str; 35] = [
    "total",
    "totals",
    "subtotal",
    "subtotals",
    "sum",
    "average",
    "avg",
    "mean",
    "summe",
    "gesamt",
    "gesamtsumme",
    "gesamtergebnis",
    "zwischensumme",
    "ergebnis",
    "mittelwert",
    "durchschnitt",
    "totaal",
    "totale",
    "totalt",
    "totaux",
    "somme",
    "moyenne",
    "promedio",
    "suma",
    "summa",
    "razem",
    "celkem",
    "toplam",
    "yhteensä",
    "итого",
    "итог",
    "всего",
    "σ",
    "計",
    "平均",
];
/// These languages have no spaces between words.
const ENDINGS: [&str; 8] = ["合计", "总计", "小计", "汇总", "合計", "總計", "小計", "합계"];
/// A row is refused if it is a sum of other rows and has this many more signs of a total.
const ENOUGH_SIGNS: usize = 3;

/// What a row's own cells tell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    /// It is called `Total` or `Monday Total`, or its formula adds up its own column.
    Total,
    /// It has such a word among others, as `Total (3 jobs)` and `Sum pump` have.
    LikeATotal,
    /// Its id has only words.
    Words,
    /// Its id has a digit, or is a single letter. Codes that differ only in their digits have the same number.
    Code(u32),
    None,
}

impl Label {
    pub(super) fn of(sheet: &Sheet, row: &BodyCells, places: Places) -> Self {
        let formula = sheet.concealed().and_then(|concealed| concealed.formulas.get(&(row.number, places.time)));
        if formula == Some(&true) {
            return Self::Total;
        }
        // Without ids, or beside an id that only counts the rows, the word stands in the first cell that has text.
        let id = places.id.map(|place| row.cell(place));
        let before_the_time = row.cells.iter().copied().take(places.time);
        let first_text =
            || before_the_time.clone().find(|cell| !cell.is_empty() && Some(*cell) != id && !is_number(cell));
        let beside_the_id = || {
            let label = Self::of_text(first_text()?)?;
            // Beside a real id, the word may be the name of a customer.
            Some(if id.is_none_or(|id| id.is_empty() || is_number(id)) { label } else { Self::LikeATotal })
        };
        id.and_then(Self::of_text).or_else(beside_the_id).unwrap_or_else(|| id.map_or(Self::None, Self::of_id))
    }

    fn of_id(id: &str) -> Self {
        const HASH_FACTOR: u32 = 31;
        let add = |hash: u32, byte: u8| hash.wrapping_mul(HASH_FACTOR).wrapping_add(byte.into());
        if id.len() == 1 {
            Self::Code(0)
        } else if id.contains(|c: char| c.is_ascii_digit()) {
            Self::Code(id.bytes().filter(|byte| !byte.is_ascii_digit()).fold(0, add))
        } else {
            Self::Words
        }
    }

    fn of_text(cell: &str) -> Option<Self> {
        let is_known = |word: &str| {
            if word.is_ascii() {
                WORDS.iter().any(|known| word.eq_ignore_ascii_case(known))
            } else {
                WORDS.contains(&word.to_lowercase().as_str()) || ENDINGS.iter().any(|ending| word.ends_with(ending))
            }
        };
        let mut words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let last = words.next_back()?;
        // Excel ends the label of a subtotal with the word.
        if is_known(last) { Some(Self::Total) } else { words.any(is_known).then_some(Self::LikeATotal) }
    }
}

/// Refuses the rows that seem to be totals. All are named at once, so that one setting settles them.
#[derive(Default)]
pub(super) struct Refusal {
    first_row: Option<usize>,
    names: Vec<String>,
}

impl Refusal {
    /// Adds the row, unless the user has said that it is a job. Tells whether the row was added.
    pub(super) fn add(&mut self, sheet: &Sheet, row: &BodyCells) -> bool {
        const MAX_NAMES: usize = 100;
        let hints = sheet.header.hints;
        if hints.is_settled || hints.kept().any(|name| row.is_named(name)) {
            return false;
        }
        self.first_row.get_or_insert(row.number);
        let name = row.name();
        if self.names.len() < MAX_NAMES && !self.names.contains(&name) {
            self.names.push(name);
        }
        true
    }

    pub(super) fn finish(self, sheet: &Sheet) -> Result<()> {
        let Some(row) = self.first_row else { return Ok(()) };
        let [ignore, keep] =
            ["ignore", "keep"].map(|key| sheet.header.hints.spelling.setting(key, &self.names.join(",")));
        bail!(
            "row {row} looks like a total of other rows; give {ignore} to leave out such rows, or {keep} if they are jobs"
        )
    }
}

/// Refuses a row whose numbers show that it is a total, in whatever language its label is.
pub(super) fn check(
    sheet: &Sheet,
    jobs: &[Job],
    labels: &[Label],
    row_numbers: &[usize],
    places: Places,
) -> Result<()> {
    // A row that the user has left out may be one total of several, and so a group of rows may begin after it.
    let breaks = sheet.ignored_rows.iter().map(|ignored| row_numbers.partition_point(|number| number < ignored));
    let mut bounds = Vec::from_iter([0].into_iter().chain(breaks).chain([jobs.len()]));
    bounds.dedup();
    let groups = bounds.windows(2).map(|pair| pair[0]..pair[1]).filter(|group| group.len() < jobs.len());

    let mut suspects = Vec::new();
    for group in groups.chain(std::iter::once(0..jobs.len())) {
        let (jobs, labels) = (&jobs[group.clone()], &labels[group.clone()]);
        // A total stands below its rows or above them.
        for is_reversed in [false, true] {
            let list = List { jobs, labels, has_weights: places.weight.is_some(), is_reversed };
            suspects.extend(list.suspects().into_iter().map(|index| row_numbers[group.start + index]));
        }
    }
    if suspects.is_empty() {
        return Ok(());
    }
    suspects.sort_unstable();
    let mut refusal = Refusal::default();
    sheet.each(|row| {
        if suspects.binary_search(&row.number).is_ok() {
            refusal.add(sheet, row);
        }
        Ok(())
    })?;
    refusal.finish(sheet)
}

/// The rows from the top down, or from the bottom up. A *position* counts in that direction.
#[derive(Clone, Copy)]
struct List<'a> {
    jobs: &'a [Job],
    labels: &'a [Label],
    has_weights: bool,
    is_reversed: bool,
}

impl List<'_> {
    fn index(self, position: usize) -> usize {
        if self.is_reversed { self.jobs.len() - 1 - position } else { position }
    }

    fn time(self, position: usize) -> Amount {
        self.jobs[self.index(position)].p
    }

    /// The indices of the rows that seem to be totals of the rows before them.
    fn suspects(self) -> Vec<usize> {
        let labelled = (0..self.jobs.len()).filter(|&position| self.labels[self.index(position)] == Label::LikeATotal);
        let mut positions = Vec::from_iter(labelled.filter(|&position| self.may_be_a_total(position)));
        for first in self.sums_from(0).filter(|&position| self.signs(position) >= ENOUGH_SIGNS) {
            // After one subtotal, the next group begins.
            positions.extend(std::iter::successors(Some(first), |&last| self.sums_from(last + 1).next()));
        }
        positions.into_iter().map(|position| self.index(position)).collect()
    }

    /// Whether it is the sum of some rows just before it. The longest time at the end may be a sum that is out of date.
    fn may_be_a_total(self, position: usize) -> bool {
        let time = self.time(position);
        let mut sums = (0..position).rev().scan(0, |sum, earlier| {
            *sum += i128::from(self.time(earlier).0);
            (*sum <= 2 * i128::from(time.0)).then_some(*sum)
        });
        let is_last_and_longest =
            position > 0 && position + 1 == self.jobs.len() && self.jobs.iter().all(|job| job.p <= time);
        is_last_and_longest || sums.any(|sum| adds_up(sum, time))
    }

    /// The positions whose time is the sum of all rows from `first` up to them, if those are at least two.
    fn sums_from(self, first: usize) -> impl Iterator<Item = usize> {
        let mut sum = 0;
        (first..self.jobs.len()).filter(move |&position| {
            let is_sum = position >= first + 2 && sum > 0 && adds_up(sum, self.time(position));
            sum += i128::from(self.time(position).0);
            is_sum
        })
    }

    /// The signs that a sum of all rows before `position` has not come about by chance.
    fn signs(self, position: usize) -> usize {
        /// Two smaller numbers add up to a third too often, as in the list 1, 2, 3.
        const LEAST_TELLING_SUM: u32 = 10;
        let (row, before) = (self.jobs[self.index(position)], (0..position).map(|earlier| self.index(earlier)));
        let has_many_rows = position > 2;
        let ends_the_list_or_recurs = position + 1 == self.jobs.len() || self.sums_from(position + 1).next().is_some();

        // Weights that are proportional to the times add up whenever the times do.
        let product = |p: Amount, w: Amount| i128::from(p.0) * i128::from(w.0);
        let are_proportional =
            before.clone().all(|index| product(self.jobs[index].p, row.w) == product(row.p, self.jobs[index].w));
        let weight_sum = before.clone().map(|index| i128::from(self.jobs[index].w.0)).sum();
        let weights_add_up = !are_proportional && adds_up(weight_sum, row.w);

        let mut earlier_labels = before.map(|index| self.labels[index]);
        let (first_label, label) = (self.labels[self.index(0)], self.labels[self.index(position)]);
        let label_signs = match label {
            Label::Words if earlier_labels.all(|earlier| matches!(earlier, Label::Code(_))) => 2,
            _ if !has_many_rows && row.p < LEAST_TELLING_SUM.into() => 0,
            Label::Code(_) => usize::from(label != first_label && earlier_labels.all(|earlier| earlier == first_label)),
            Label::None if self.has_weights && !weights_add_up => 0,
            _ => 1,
        };
        label_signs + usize::from(has_many_rows) + usize::from(ends_the_list_or_recurs) + usize::from(weights_add_up)
    }
}

/// A sheet may show its numbers rounded. So unless they are whole, they only have to add up to within 0.5%.
fn adds_up(sum: i128, total: Amount) -> bool {
    let (total, one) = (i128::from(total.0), i128::from(Amount::ONE.0));
    let tolerance = if sum % one == 0 && total % one == 0 { 0 } else { total / 200 };
    (sum - total).abs() <= tolerance
}
