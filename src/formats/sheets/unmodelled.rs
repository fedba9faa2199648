//! Data that other scheduling problems have and ours does not.

use crate::formats::hints::columns::normalised;
use crate::formats::text::words::narrowed;

/// The names that suggest a kind of column. Each list is separated by spaces.
pub(super) struct Names {
    /// Whole names, as [`normalised`] writes them.
    pub(super) whole: &'static str,
    /// Any name with one of these words in it.
    pub(super) words: &'static str,
    /// Any name with one of these in it, also inside a word.
    pub(super) stems: &'static str,
}

impl Names {
    pub(super) fn include(&self, name: &str) -> bool {
        let (whole, lower) = (normalised(name), narrowed(name).to_lowercase());
        let has_word = |wanted: &str| lower.split(|c: char| !c.is_alphabetic()).any(|word| word == wanted);
        self.whole.split_whitespace().any(|name| name == whole)
            || self.words.split_whitespace().any(has_word)
            || self.stems.split_whitespace().any(|stem| whole.contains(stem))
    }
}

/// When such data makes our plan impossible to carry out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Matters {
    /// A plan with late jobs can still be carried out, and has the same cost.
    Never,
    IfNotZero,
    IfFilled,
    IfItVaries,
}

pub(super) struct Kind {
    pub(super) title: &'static str,
    pub(super) matters: Matters,
    names: Names,
}

const KINDS: [Kind; 5] = [
    Kind {
        title: "release dates",
        matters: Matters::IfNotZero,
        names: Names {
            whole: "r rj ri ready readydate readytime readyat readyfrom readyon available availablefrom availableat \
                availableon notbefore startafter",
            words: "earliest arrival disponibilité",
            stems: "release earlieststart arrivaldate arrivaltime freigabe früheste 释放时间 到达时间",
        },
    },
    Kind {
        title: "setup times",
        matters: Matters::IfNotZero,
        names: Names { whole: "sj", words: "", stems: "setup changeover rüstzeit rüsten réglage 换模 段取" },
    },
    Kind {
        title: "due dates",
        matters: Matters::Never,
        names: Names {
            whole: "d dj di needby needdate requireddate requiredby latestend latestfinish datelimite fechalímite",
            words: "due dues promised delivery termin frist livraison entrega prazo consegna срок",
            stems: "duedate duetime deadline deliverydate liefertermin lieferdatum endtermin fällig échéance \
                vencimiento scadenza 交期 交货 截止 納期 납기",
        },
    },
    Kind {
        title: "jobs that must come first",
        matters: Matters::IfFilled,
        names: Names {
            whole: "after pred preds",
            words: "",
            stems: "predecessor successor preceden prerequisit depend vorgänger",
        },
    },
    Kind {
        title: "several machines",
        matters: Matters::IfItVaries,
        names: Names {
            whole: "machine machineid machineno machinenumber machinename maschine máquina workcenter workcentre 机器",
            words: "",
            stems: "",
        },
    },
];

/// The kind of data that a column with this `name` seems to hold.
pub(super) fn kind_of(name: &str) -> Option<&'static Kind> {
    // `Delivery priority` and `Late delivery cost` are no dates.
    let may_be_weights = Names { whole: "", words: "", stems: "prio weight cost penalt" }.include(name);
    KINDS.iter().find(|kind| kind.names.include(name) && !(may_be_weights && kind.matters == Matters::Never))
}
