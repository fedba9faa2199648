//! Data that other scheduling problems have and ours does not. A plan that ignores it may be of no use.

use super::columns::normalised;

/// What the data is, and the names that it goes by, as [`normalised`] writes them.
const KINDS: [(&str, &str); 3] = [
    (
        "due dates",
        "d dj di due dues duedate duedates duetime dueby dueat dueon datedue jobduedate deadline deadlines deliverydate \
         needby latestend latestfinish termin liefertermin lieferdatum endtermin fällig fälligkeit fälligkeitsdatum frist \
         échéance dateéchéance datedéchéance datelimite fechadeentrega fechalímite vencimiento prazo scadenza срок \
         交期 交货期 截止日期 納期 납기",
    ),
    (
        "release dates",
        "r rj ri release releases released releasedate releasedates releasetime releasetimes ready readydate readytime \
         arrival arrivaldate arrivaltime availablefrom earlieststart notbefore freigabe freigabedatum freigabetermin \
         frühesterstart datededisponibilité 释放时间 到达时间",
    ),
    ("setups", "setup setups setuptime setuptimes changeover changeovertime rüstzeit"),
];

/// A warning, if a column or a key with this `name` holds such data. `place` is what the warning calls it.
pub(super) fn warning(name: &str, place: &str) -> Option<String> {
    let name = normalised(name);
    let (kind, _) = KINDS.iter().find(|(_, names)| names.split_whitespace().any(|known| known == name))?;
    Some(format!("{place} seems to hold {kind}, which are not modelled; the schedule ignores them"))
}
