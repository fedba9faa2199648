//! Notes on which instances lie behind a figure: what is pooled in it, and what its neighbours do not share.

use std::collections::{BTreeSet, HashMap};

use super::summary::{Group, levels, listed};
use super::table::title;
use crate::experiment::audit::Results;
use crate::experiment::spec::Dimension::{self, Family, LatestStart, N, PMax, Shape, Start, StartFraction, Window};
use crate::experiment::spec::Recipe;

pub(super) const WINDOWS: [Dimension; 2] = [Window, LatestStart];
const ALL_BUT_INSTANCE: [Dimension; 8] = [Family, N, PMax, Shape, StartFraction, Start, Window, LatestStart];

/// The settings of the maintenance, with their dimensions. They share their jobs, so a reader compares them as pairs.
const MAINTENANCE_SETTINGS: [(&str, &[Dimension]); 3] =
    [("shapes", &[Shape]), ("starts", &[StartFraction, Start]), ("windows", &WINDOWS)];

/// The dimensions in which instances differ although they agree in all that is `shown`.
pub(super) fn pooled_dimensions(results: &Results, shown: &[Dimension]) -> Vec<Dimension> {
    if shown.contains(&Dimension::Instance) {
        return Vec::new();
    }
    let (mut first_in_group, mut is_pooled) = (HashMap::new(), [false; ALL_BUT_INSTANCE.len()]);
    for recipe in settings(results) {
        let group = Vec::from_iter(shown.iter().map(|&dimension| recipe.level(dimension)));
        let levels = ALL_BUT_INSTANCE.map(|dimension| recipe.level(dimension));
        let first = first_in_group.entry(group).or_insert_with(|| levels.clone());
        for (place, is_pooled) in is_pooled.iter_mut().enumerate() {
            *is_pooled |= first[place] != levels[place];
        }
    }
    ALL_BUT_INSTANCE.into_iter().zip(is_pooled).filter(|it| it.1).map(|it| it.0).collect()
}

/// One recipe for all its repetitions.
fn settings(results: &Results) -> impl Iterator<Item = &Recipe> {
    results.plan.recipes.chunk_by(Recipe::has_the_settings_of).map(|repetitions| &repetitions[0])
}

/// Names the `pooled` dimensions, with the starts and windows themselves.
pub(super) fn pooling_note(results: &Results, pooled: &[Dimension]) -> Option<String> {
    let mut names = Vec::from_iter(pooled.iter().map(|&dimension| match dimension {
        StartFraction | Start | Window | LatestStart => {
            let mut values = levels(results, dimension).0;
            values.retain(|value| value.parse::<f64>().is_ok());
            format!("{} ({})", title(dimension), listed(&values))
        }
        _ => title(dimension).to_owned(),
    }));
    let last = names.pop()?;
    let others = if names.is_empty() { String::new() } else { format!("{} and ", names.join(", ")) };
    Some(format!("The results are pooled over {others}{last}."))
}

/// A note if `groups` that differ only in one setting of the maintenance have their means over different instances.
pub(super) fn uneven_note<'a>(
    results: &Results,
    grouping: &[Dimension],
    groups: impl IntoIterator<Item = &'a Group<'a>> + Clone,
) -> Option<String> {
    let is_uneven = |compared: &[Dimension]| {
        let others = MAINTENANCE_SETTINGS.iter().flat_map(|it| it.1).filter(|other| !compared.contains(other));
        let other_levels = Vec::from_iter(others.map(|&other| levels(results, other).1));
        // An instance, apart from the setting that is compared.
        let identity = |&instance: &usize| {
            (results.first_row(instance, 0).job_set, Vec::from_iter(other_levels.iter().map(|ranks| ranks[instance])))
        };
        let mut first_instances = HashMap::new();
        groups.clone().into_iter().any(|group| {
            let rest = grouping.iter().zip(&group.levels).filter(|(dimension, _)| !compared.contains(dimension));
            let rest = Vec::from_iter(rest.map(|(_, (rank, _))| *rank));
            group.summaries.iter().filter(|summary| !summary.compared.is_empty()).any(|summary| {
                let instances = BTreeSet::from_iter(summary.compared.iter().map(identity));
                *first_instances.entry((rest.clone(), summary.method)).or_insert_with(|| instances.clone()) != instances
            })
        })
    };
    let grouped =
        MAINTENANCE_SETTINGS.iter().filter(|(_, dimensions)| dimensions.iter().any(|it| grouping.contains(it)));
    let uneven = Vec::from_iter(grouped.filter(|(_, dimensions)| is_uneven(dimensions)).map(|(name, _)| *name));
    (!uneven.is_empty()).then(|| {
        format!(
            "The results for different {} do not cover the same job sets under the same settings, so they cannot be \
             compared directly.",
            uneven.join(" and ")
        )
    })
}
