//! Data that other scheduling problems have and ours does not. A plan that ignores it may be of no use.

use crate::formats::hints::columns::normalised;
use crate::formats::text::words::narrowed;

/// A kind of such data, and the names that suggest it. Each list is separated by spaces.
struct Kind {
    title: &'static str,
    /// Whole names, as [`normalised`] writes them.
    names: &'static str,
    /// Any name with one of these words in it.
    words: &'static str,
    /// Any name with one of these in it, also inside a word.
    stems: &'static str,
}

const KINDS: [Kind; 3] = [
    Kind {
        title: "due dates",
        names: "d dj di needby needdate requireddate requiredby latestend latestfinish datelimite fechalímite",
        words: "due dues promised delivery termin frist livraison entrega prazo consegna срок",
        stems: "duedate duetime deadline deliverydate liefertermin lieferdatum endtermin fällig échéance vencimiento \
            scadenza 交期 交货 截止 納期 납기",
    },
    Kind {
        title: "release dates",
        names: "r rj ri ready readydate readytime readyat availablefrom notbefore",
        words: "earliest arrival disponibilité",
        stems: "release earlieststart arrivaldate arrivaltime freigabe früheste 释放时间 到达时间",
    },
    Kind { title: "setups", names: "", words: "", stems: "setup changeover rüstzeit" },
];

/// A warning, if a column or a key with this `name` seems to hold such data. The warning begins with `place`.
pub(crate) fn warning(name: &str, place: &str) -> Option<String> {
    let (whole, lower) = (normalised(name), narrowed(name).to_lowercase());
    let has_word = |wanted: &str| lower.split(|c: char| !c.is_alphabetic()).any(|word| word == wanted);
    let kind = KINDS.iter().find(|kind| {
        kind.names.split_whitespace().any(|name| name == whole)
            || kind.words.split_whitespace().any(has_word)
            || kind.stems.split_whitespace().any(|stem| whole.contains(stem))
    })?;
    Some(format!("{place} seems to hold {}, which are not modelled; the schedule ignores them", kind.title))
}
