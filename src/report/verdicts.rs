//! Which algorithm is better than which, where, by how much and how surely.

use serde::Serialize;

use super::contest::{
    Contender, Contest, Difference, Score, Test, cost_difference, time_difference, time_to_cost_difference,
};
use super::numbers::{p_clause, percent, three_digits};
use super::significance::{count_signs, sign_test, wilcoxon};
use super::stats::{mean, median};
use super::summary::{levels, listed};
use super::test_notes;
use crate::experiment::audit::Results;
use crate::experiment::spec::Dimension;
use crate::formats::text::words::counted;

const SIGNIFICANT: f64 = 0.05;
const MAX_VERDICTS: usize = 12;
/// With more levels than this, each has too few job sets to show anything.
const MAX_LEVELS: usize = 30;
/// A smaller factor between two times would be printed as 1.00.
const LEAST_FACTOR: f64 = 1.005;

#[derive(Serialize)]
pub(super) struct Verdict {
    headline: String,
    details: Vec<String>,
}

/// Two algorithms with their tests, in which the evidence for the first comes first.
#[derive(Clone, Copy)]
struct Pair<'a> {
    contenders: [&'a Contender; 2],
    signs: Test,
    wilcoxon: Test,
    times: Test,
}

/// A verdict on each algorithm against the baseline, or else against the next best, and a note on the method.
pub(super) fn verdicts(results: &Results, contest: &Contest) -> (Vec<Verdict>, String) {
    let Contest { all, pairs, baseline } = contest;
    let (signs, times) = (contest.tests(cost_difference, sign_test), contest.tests(time_difference, sign_test));
    let wilcoxons = contest.tests(cost_difference, wilcoxon);
    let tested = |(a, b): (usize, usize)| {
        let place = pairs.iter().position(|&pair| pair == (a, b) || pair == (b, a))?;
        let contenders = [&all[pairs[place].0], &all[pairs[place].1]];
        let pair = Pair { contenders, signs: signs[place], wilcoxon: wilcoxons[place], times: times[place] };
        (pair.times.job_sets > 0).then(|| if pairs[place] == (a, b) { pair } else { pair.reversed() })
    };
    let chosen = if baseline.is_some() { pairs.clone() } else { neighbours(all) };
    let shown = Vec::from_iter(chosen.into_iter().filter_map(tested).take(MAX_VERDICTS));

    let mut notes = vec![format!(
        "Each p is from a two-sided test over job sets, with Holm's correction, and is that of the sign test unless it \
         is called Wilcoxon's. A difference is clear if p is below {SIGNIFICANT}."
    )];
    notes.extend(test_notes::pairs(results, contest));
    if shown.len() < pairs.len() {
        notes.push(format!("{} of the {} pairs are shown here.", shown.len(), pairs.len()));
    }
    notes.push("For families, shapes and sizes, the correction is over their levels.".to_owned());
    notes.extend(test_notes::costs(contest));
    notes.push("An average is the mean of those differences.".to_owned());
    notes.extend(test_notes::times(results, contest));
    (shown.into_iter().map(|pair| pair.verdict(results)).collect(), notes.join(" "))
}

/// The heuristics from the best down, then the best of them with the fastest exact method, and then the exact ones.
fn neighbours(all: &[Contender]) -> Vec<(usize, usize)> {
    let ranked = |is_exact: bool, difference: Difference| {
        let kind = Vec::from_iter((0..all.len()).filter(|&place| all[place].is_exact == is_exact));
        let loses = |a: usize, b: usize| {
            let differences = all[a].differences(&all[b], difference);
            let [wins, losses] = count_signs(&differences);
            // An algorithm with nothing to compare must not pass for unbeaten.
            wins < losses || (differences.is_empty() && all[a].failures_beside(&all[b]) > 0)
        };
        let mut ranked = kind.clone();
        ranked.sort_by_cached_key(|&a| kind.iter().filter(|&&b| loses(a, b)).count());
        ranked
    };
    let (heuristics, exact) = (ranked(false, cost_difference), ranked(true, time_difference));
    let chain = |ranked: &[usize]| Vec::from_iter(ranked.array_windows().map(|&[a, b]| (a, b)));
    let across = Vec::from_iter(exact.first().copied().zip(heuristics.first().copied()));
    [chain(&heuristics), across, chain(&exact)].concat()
}

/// The side that a test clearly favours, if any.
fn winner(test: &Test) -> Option<usize> {
    test.corrected_p.filter(|&p| p < SIGNIFICANT).map(|_| usize::from(test.evidence[1] > test.evidence[0]))
}

fn p_of(test: Test) -> String {
    test.corrected_p.map(p_clause).unwrap_or_default()
}

impl Pair<'_> {
    fn reversed(self) -> Self {
        let reversed = |test: Test| Test { evidence: [test.evidence[1], test.evidence[0]], ..test };
        let [a, b] = self.contenders;
        Self {
            contenders: [b, a],
            signs: reversed(self.signs),
            wilcoxon: reversed(self.wilcoxon),
            times: reversed(self.times),
        }
    }

    /// With the one first that `test` favours.
    fn led_by(self, test: Test) -> Self {
        if test.evidence[1] > test.evidence[0] { self.reversed() } else { self }
    }

    fn verdict(self, results: &Results) -> Verdict {
        let (by_cost, by_time) = (self.led_by(self.signs), self.led_by(self.times));
        let details = [
            by_cost.about_costs(),
            by_cost.about_wilcoxon(),
            by_cost.about_instances(
                |score| score.cost.is_none(),
                "lacks a schedule",
                "The comparison of costs leaves those out.",
            ),
            by_cost.about_instances(
                |score| !score.is_finished,
                "met a limit or failed",
                "Such a run counts with the schedule that it had, if any, and as its whole time limit.",
            ),
            by_levels(results, by_cost.contenders, cost_difference, "better"),
            Some(by_time.about_times()),
            by_levels(results, by_time.contenders, time_difference, "faster").filter(|_| self.compares_speed()),
            by_time.about_times_to_cost(),
        ];
        Verdict { headline: by_cost.headline(), details: details.into_iter().flatten().collect() }
    }

    /// The mean over the job sets of how much more the first costs.
    fn average(&self) -> Option<f64> {
        let [a, b] = self.contenders;
        mean(a.differences(b, cost_difference)).filter(|average| !average.is_nan())
    }

    fn headline(&self) -> String {
        let ([a, b], Test { job_sets, evidence: [wins, losses], .. }) = (self.contenders, self.signs);
        let (first, second, all) = (&a.title, &b.title, counted(job_sets, "job set"));
        if job_sets == 0 {
            return format!("{first} and {second} have no instance on which both have a schedule.");
        }
        let differences = Vec::from_iter(a.beside(b).filter_map(|(a, b)| cost_difference(a, b)));
        let finding = match (winner(&self.signs), winner(&self.wilcoxon)) {
            _ if differences.iter().all(|&difference| difference == 0.0) => {
                format!("{first} and {second} tie in cost on each of {}", counted(differences.len(), "instance"))
            }
            _ if a.is_exact && wins > 0.0 && losses == 0.0 => {
                format!("{second} misses the cost of {first} on {wins} of {all}")
            }
            (by_signs, by_ranks) if by_signs != by_ranks => {
                format!("The sign test and Wilcoxon's test disagree on {first} and {second}")
            }
            (Some(_), _) if self.average() > Some(0.0) => {
                format!("{first} is better than {second} more often, but worse on average")
            }
            (Some(_), _) => format!("{first} is better than {second}"),
            (None, _) => format!("Neither {first} nor {second} is clearly better overall"),
        };
        let has_failures = a.failures_beside(b) + b.failures_beside(a) > 0;
        format!("{finding}{}.", if has_failures { ", where both have schedules" } else { "" })
    }

    fn about_costs(&self) -> Option<String> {
        let ([a, b], [wins, losses]) = (self.contenders, self.signs.evidence);
        if wins + losses == 0.0 {
            return None;
        }
        let (all, p) = (counted(self.signs.job_sets, "job set"), p_of(self.signs));
        let average = match self.average() {
            Some(0.0) => " On average they cost the same.".to_owned(),
            Some(average) if average.is_finite() => {
                format!(
                    " On average {} costs {} more.",
                    if average < 0.0 { b } else { a }.title,
                    percent(average.abs())
                )
            }
            _ => " There is no average, since a positive cost stands against a cost of 0.".to_owned(),
        };
        Some(format!("{} costs less on {wins} of {all} and more on {losses} ({p}).{average}", a.title))
    }

    fn about_wilcoxon(&self) -> Option<String> {
        let finding = match winner(&self.wilcoxon) {
            side if side == winner(&self.signs) => return None,
            Some(side) => format!("finds {} clearly better", self.contenders[side].title),
            None => "finds no clear difference".to_owned(),
        };
        let test = "Wilcoxon's test also weighs how large the differences are. It disagrees with the sign test, and";
        Some(format!("{test} {finding} ({}).", p_of(self.wilcoxon)))
    }

    /// A sentence on each of the two whose score `holds` somewhere, with a `remark` after it.
    fn about_instances(&self, holds: fn(&Score) -> bool, what: &str, remark: &str) -> Option<String> {
        let [a, b] = self.contenders;
        let all = counted(a.beside(b).count(), "instance");
        let counts = [(a, b), (b, a)].map(|(it, other)| (it, it.beside(other).filter(|(own, _)| holds(own)).count()));
        let affected = counts.into_iter().filter(|&(_, count)| count > 0);
        let parts = Vec::from_iter(affected.map(|(it, count)| format!("{} {what} on {count} of {all}", it.title)));
        (!parts.is_empty()).then(|| format!("{}. {remark}", parts.join(", and ")))
    }

    fn about_times(&self) -> String {
        let ([a, b], [wins, losses]) = (self.contenders, self.times.evidence);
        let (shared, tied) = (a.beside(b).count(), a.beside(b).filter(|(a, b)| a.shares_a_budget_with(b)).count());
        if tied == shared {
            return "Both used up the same time limit on every instance, so their times are not compared.".to_owned();
        }
        let (all, p) = (counted(self.times.job_sets, "job set"), p_of(self.times));
        let are_measured = a.beside(b).all(|(a, b)| a.is_finished && b.is_finished);
        let (sooner, later) = match (are_measured, self.compares_speed()) {
            (true, true) => ("is faster", "slower"),
            (true, false) => ("ends sooner", "later"),
            (false, _) => ("counts as ending sooner", "later"),
        };
        let mut text = format!("{} {sooner} on {wins} of {all} and {later} on {losses} ({p}).", a.title);
        let factor = median(a.differences(b, time_difference)).map(|difference| (-difference).exp());
        if let Some(factor) = factor.filter(|&factor| factor >= LEAST_FACTOR) {
            let verb = if are_measured { "takes" } else { "counts as taking" };
            text += &format!(" At the median, {} {verb} {} times as long.", b.title, three_digits(factor));
        }
        if tied > 0 {
            text += &format!(" Both used up the same time limit on {tied} of {shared} instances, which count as ties.");
        }
        text
    }

    /// Two outside heuristics may each stop at a budget of which the config says nothing. The one that ends sooner is
    /// then not the faster one.
    fn compares_speed(&self) -> bool {
        self.contenders.iter().any(|contender| !contender.is_outside || contender.is_exact)
    }

    /// An outside solver may have its answer long before it ends.
    fn about_times_to_cost(&self) -> Option<String> {
        let [a, b] = Some(self.contenders).filter(|pair| pair.iter().any(|contender| contender.is_outside))?;
        let differences = Some(a.differences(b, time_to_cost_difference)).filter(|it| !it.is_empty())?;
        let [wins, losses] = count_signs(&differences);
        let (leader, count) = if wins >= losses { (a, wins) } else { (b, losses) };
        let all = counted(differences.len(), "job set");
        Some(format!(
            "Where both end with the same cost, {} reports that cost sooner on {count} of {all}.",
            leader.title
        ))
    }
}

/// A sentence on the families, shapes and sizes in which either is clearly `better`.
fn by_levels(results: &Results, [a, b]: [&Contender; 2], difference: Difference, better: &str) -> Option<String> {
    let mut places = [Vec::new(), Vec::new()];
    for (dimension, plural) in [(Dimension::Family, "families"), (Dimension::Shape, "shapes"), (Dimension::N, "sizes")]
    {
        let (names, of_instances) = levels(results, dimension);
        if names.len() > MAX_LEVELS {
            continue;
        }
        let sample = |level: usize| {
            a.differences_on((0..of_instances.len()).filter(|&it| of_instances[it] == level), b, difference)
        };
        let tests = Test::family((0..names.len()).map(sample), sign_test);
        let tested = tests.iter().filter(|test| test.p.is_some()).count();
        for (side, places) in places.iter_mut().enumerate().filter(|_| tested > 1) {
            let clear = names.iter().zip(&tests).filter(|(_, test)| winner(test) == Some(side));
            let clear = Vec::from_iter(clear.map(|(name, _)| name.clone()));
            places.extend(match clear.len() {
                0 => None,
                2 if names.len() == 2 => Some(format!("both {plural}")),
                count if count == names.len() => Some(format!("all {count} {plural}")),
                count if tested < names.len() => {
                    Some(format!("{count} of the {tested} {plural} tested ({})", listed(&clear)))
                }
                count => Some(format!("{count} of {tested} {plural} ({})", listed(&clear))),
            });
        }
    }
    let sentences = [a, b].into_iter().zip(places).filter(|(_, places)| !places.is_empty());
    let sentences = sentences.map(|(it, places)| format!("{} is clearly {better} in {}.", it.title, places.join(", ")));
    Some(Vec::from_iter(sentences).join(" ")).filter(|text| !text.is_empty())
}
