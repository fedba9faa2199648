//! Sheets as planners keep them.

use proptest::prelude::*;

use super::{Read, read_as, read_flagged, read_with, summary};
use crate::formats::Hints;
use crate::formats::calendar::GivenCalendar;
use crate::formats::clock::{Time, Unit};
use crate::formats::timing::{Scale, Timing};
use crate::model::Amount;
use crate::suggest::Spelling;

pub(super) fn case(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/sheets/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn with_columns(columns: &str) -> Hints {
    Hints { columns: Some(columns.parse().unwrap()), ..Hints::default() }
}

/// The jobs must be `jobs`, and the warnings must have the words `said`, or be none without any.
#[track_caller]
pub(super) fn assert_reads(read: Read, jobs: &str, said: &str) {
    let (drafts, warnings) = read.unwrap();
    assert_eq!(Vec::from_iter(drafts.iter().map(summary)), [jobs]);
    assert!(warnings.concat().contains(said) && warnings.is_empty() == said.is_empty(), "{jobs}: {warnings:?}");
}

#[track_caller]
pub(super) fn assert_refused(read: Read, said: &str) {
    let error = read.unwrap_err();
    assert!(error.contains(said), "{error}");
}

#[test]
fn files_from_spreadsheets_give_what_their_users_see() {
    let four = "a:3:2 b:4:5 c:6:1 d:2:7";
    let formatted = "00007:90:2 1.001:45:2 1.10:1560:1.234 2026-01-02:1.5:2 A-012:135:2 R&D  two:60:2 9:60:2 1000:60:2";
    // Only .xlsx tells what a format adds to an id.
    let unformatted = "7:90:2 1.001:45:2 1.1:1560:1.234 2026-01-02:1.5:2 12:135:2 R&D  two:60:2 9:60:2 1000:60:2";
    for (name, flags, jobs) in [
        ("jobs.ods", "", four),
        ("jobs.xls", "", four),
        ("decimal-ids.xlsx", "", "1.001:3:2 1.002:4:5 1.01:4:5"),
        ("padded-ids.xlsx", "", "00007:3:2 00008:4:5"),
        ("date-ids.xlsx", "", "2026-01-01:3:2 2026-01-02:4:2 2026-01-03:5:2"),
        ("clock-times.xlsx", "", "a:90:2 b:45:5"),
        ("formatted.xlsx", "--keep 'hidden,row 8'", formatted),
        ("formatted.xls", "--keep 'hidden,row 8'", unformatted),
        ("formatted.ods", "--keep 'hidden,row 8'", unformatted),
        ("gbk.csv", "--encoding gbk", "齿轮箱壳体:3:2 传动轴加工:4:5 法兰盘钻孔:6:1"),
        ("cp1251.csv", "--encoding windows-1251", "Корпус редуктора:3.5:2 Вал приводной:4:5 Фланец:6:1"),
        ("cp850.csv", "--encoding cp850", "Gehäuse:3:2 Tür:4:5"),
        ("r-table.txt", "", "a:3:2 b:4:5"),
        ("units-row.csv", "", "a:3:2 b:4:5"),
    ] {
        let (drafts, _) = read_flagged(name, case(name), flags).unwrap();
        assert_eq!(summary(&drafts[0]), jobs, "{name}");
    }
}

#[test]
fn a_formula_without_its_value_is_refused() {
    for (name, place) in [
        ("uncomputed-row.xlsx", "row 6, column 1"),
        ("placeholder.xlsx", "row 3, column 2"),
        ("placeholder.xls", "row 3, column 1"),
    ] {
        let error = read_as(name, case(name)).unwrap_err();
        assert!(error.contains(place) && error.contains("recalculate"), "{error}");
    }
}

#[test]
fn an_encoding_is_never_guessed() {
    for (encoding, ids) in [
        ("big5", ["齒輪箱殼體", "傳動軸加工", "軸承座"]),
        ("cp932", ["歯車箱", "シャフト加工", "表面処理"]),
        ("949", ["기어박스", "샤프트", "금형수리"]),
        ("cp1250", ["Wał", "Łożysko", "Część"]),
        ("windows-1250", ["Hřídel", "Ložisko", "Čep"]),
        ("latin-1", ["Pièce", "Boîtier", "Écrou Ø20"]),
        ("windows_1252", ["Größe", "Öl", "90°"]),
    ] {
        let encoding: crate::formats::text::Encoding = encoding.parse().unwrap();
        let name = encoding.to_string();
        let text = format!("id,p,w\r\n{}", ids.map(|id| format!("{id},1,2\r\n")).concat());
        let bytes = encoding_rs::Encoding::for_label(name.as_bytes()).unwrap().encode(&text).0;
        let jobs = ids.map(|id| format!("{id}:1:2")).join(" ");
        assert_refused(read_as("a.csv", bytes.clone()), "line 2 is not text in UTF-8");
        assert_reads(read_with("a.csv", bytes, &Hints { encoding: Some(encoding), ..Hints::default() }), &jobs, "");
    }
    assert_refused(read_as("a.csv", case("stray-byte.csv")), "line 4");
    assert_refused(read_as("a.csv", b"p\r1\r\xE9"), "line 3");
    assert_refused(read_as("a.csv", b"p\0\n\0"), "--encoding");
    assert_refused(read_flagged("a.csv", b"id,p\n\x81,1\n", "--encoding gbk"), "line 2 is not text in GBK");
    for encoding in ["gbk", "cp850"] {
        assert_reads(read_flagged("a.csv", "\u{feff}id,p,w\né,1,2\n", &format!("--encoding {encoding}")), "é:1:2", "");
    }
}

#[test]
fn an_encoding_goes_by_the_names_of_the_web_of_windows_and_of_python() {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter("id,p,w\nTür,1,2\n".encode_utf16().flat_map(bytes));
    for (names, bytes) in [
        (&["cp850", "850", "IBM850", "cp437", "cp852"][..], b"id,p,w\nT\x81r,1,2\n".to_vec()),
        (&["utf-16-le", "utf_16_le", "UTF-16LE", "cp1200"], utf16(u16::to_le_bytes)),
        (&["utf-16-be", "1201"], utf16(u16::to_be_bytes)),
        (&["cp65001", "utf_8", "utf-8-sig"], "id,p,w\nTür,1,2\n".into()),
        (&["mac_roman", "cp10000"], b"id,p,w\nT\x9Fr,1,2\n".to_vec()),
    ] {
        for name in names {
            // Hints are stored with an experiment, and must come back the same.
            let hints = Hints { encoding: Some(name.parse().unwrap()), ..Hints::default() };
            let hints = serde_json::from_str(&serde_json::to_string(&hints).unwrap()).unwrap();
            assert_reads(read_with("a.csv", bytes.clone(), &hints), "Tür:1:2", "");
        }
    }
}

#[test]
fn due_dates_get_a_warning_and_other_columns_are_named() {
    for (header, said) in [
        ("Due Date", "column 4 (`Due Date`) seems to hold due dates"),
        ("d_j", "due dates"),
        ("order_due_min", "due dates"),
        ("Fällig am", "due dates"),
        ("residue", ""),
        ("Liefertermin", "due dates"),
        ("customer", ""),
    ] {
        assert_reads(read_as("a.csv", format!("id,p,w,{header}\na,3,2,7\n")), "a:3:2", said);
    }
    let (drafts, _) = read_as("a.csv", "id,,p,,note,w\na,x,3,,,2\n").unwrap();
    assert_eq!(drafts[0].ignored_columns, ["column 2 (no header)", "`note`"]);
}

#[test]
fn columns_go_by_the_names_that_their_user_gives() {
    for (columns, text, jobs, said) in [
        ("id=订单,p=工时,w=权重", "权重,工时（分钟）,订单\n２,１．５,甲\n", "甲:1.5:2", ""),
        ("p=dauer, min,id=Nr", "Nr;Dauer, min;w\n7;3;2\n", "7:3:2", ""),
        ("p=weight", "id,weight\na,3\n", "a:3:1", "every weight is 1"),
        ("w=,p=run", "id,p,run,weight\na,9,3,2\n", "a:3:1", ""),
    ] {
        assert_reads(read_with("a.csv", text, &with_columns(columns)), jobs, said);
    }
    assert_refused(read_as("a.csv", case("german.csv")), "`--columns id=Auftrag,p=NAME,w=NAME`");
    let misnamed = read_with("a.csv", case("german.csv"), &with_columns("p=Dauer,w=Prio"));
    assert_refused(misnamed, "no column is named `Prio`; it has the columns `Auftrag`, `Dauer`, `Gewicht`");
}

#[test]
fn rows_and_columns_that_hold_no_job_are_told_from_those_that_do() {
    for (text, jobs, said) in [
        ("p,w\n[h],[-]\n3,2\n", "1:3:2", ""),
        ("\"id\" \"p\" \"w\"\n\"4\" \"Welle A\" 3 2\n", "Welle A:3:2", ""),
        ("id\tp\tw\n1\ta\t3\t2\n2\tb\t4\t5\n", "a:3:2 b:4:5", ""),
        ("\"\",\"p\",\"w\"\n\"a\",3,2\n", "a:3:2", ""),
        ("id\tp\tw\na\t1.200\t2\nb\t9.5\t5\n", "a:1.2:2 b:9.5:5", ""),
        ("id,p (mm:ss),w\na,1:30,2\nb,0,1\nc,75:45,1\n", "a:1.5:2 b:0:1 c:75.75:1", ""),
        ("id,p (Std:Min:Sek),w\na,1:30,2\n", "a:90:2", ""),
        ("Planner,Date,Time\nSmith,today,06:00\n\nid,p,w\na,5,1\n", "a:5:1", ""),
        ("p,w\n1,2\n2,1\n3,3\n", "1:1:2 2:2:1 3:3:3", ""),
        ("p,w\n1,1\n2,2\n3,3\n", "1:1:1 2:2:2 3:3:3", ""),
        ("id,p,w\r\r\na,1,2\rb,3,4\r\n\r", "a:1:2 b:3:4", ""),
    ] {
        assert_reads(read_as("a.txt", text), jobs, said);
    }
    for (text, said) in [
        ("id,p,w\na,open,high\nb,1,1\n", "row 2, column 2 (`p`): `open` is not a number"),
        ("id,p,w\na,(tbd),\nb,1,1\n", "`(tbd)` is not a number"),
        ("id,p\na,half day\nb,1\n", "`half day` is not a number"),
        ("id,p\na,0:20:20\nb,0:10:20\nc,0:10:20\nGesamtsumme,0:41:00\n", "looks like a total"),
        ("Pos;Auftrag;Dauer;Prio\n1;a;3;2\n", "`--columns id=Auftrag,p=NAME,w=NAME`"),
        ("id,p,w\n1,3,5,2\n2,4,5,1\n", "it has 4 cells"),
        ("id,p,w\na,45,1\nb,1:30,1\n", "row 2, column 2 (`p`): `45` is not a time such as 1:30"),
        ("id\tp\tw\n1\t30\t2\t7\n2\t40\t1\t9\n", "it has 4 cells"),
        ("id,p (min),w\na,1:30,1\n", "or minutes and seconds"),
        ("id,p,w\na,1:75,1\n", "`1:75` is not a number"),
        ("id,p,w\na,1,1:30\n", "its column needs plain numbers"),
        ("id,p,w\n甲,1,1\n乙,2,1\n合计,3,\n", "row 4"),
        ("id,p\na,1\nb,2\nИтого,3\n", "looks like a total"),
    ] {
        assert_refused(read_as("a.csv", text), said);
    }
}

#[test]
fn a_header_states_a_unit_only_where_that_is_plain() {
    use Unit::{Hours, Minutes, Seconds};
    let stated =
        [("Time(s)", Seconds), ("Duration (hour(s))", Hours), ("Dauer [Min.]", Minutes), ("工时（分钟）", Minutes)];
    stated.into_iter().for_each(|(header, unit)| assert_eq!(Unit::ending(header), Some(unit), "{header}"));
    ["p", "Hours per day", "m/s", "p (1/100 h)"].into_iter().for_each(|header| assert_eq!(Unit::ending(header), None));
}

#[test]
fn a_number_in_a_workbook_says_nothing_of_the_decimal_mark_in_its_text() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_column(0, 0, ["p", "1,250"]).and_then(|sheet| sheet.write(2, 0, 1.5)).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert_refused(read_as("a.xlsx", bytes.clone()), "`1,250` is ambiguous");
    let comma = Hints { decimal: Some(crate::formats::hints::decimal::DecimalMark::Comma), ..with_columns("w=") };
    assert_reads(read_with("a.xlsx", bytes, &comma), "1:1.25:1 2:1.5:1", "");
}

proptest! {
    #![proptest_config(crate::testing::cases(1000))]
    #[test]
    fn jobs_fit_before_a_time_of_day_just_if_their_seconds_do(
        begin in 0..86_400, seconds in prop::collection::vec(1..9000, 1..9), slack in -1..=1,
        unit in prop::sample::select(vec![Unit::Seconds, Unit::Minutes, Unit::Hours]),
    ) {
        let written = |seconds: i32| format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        let text = format!("p\n{}", String::from_iter(seconds.iter().map(|&it| written(it) + "\n")));
        let (drafts, _) = read_with("a.csv", text, &Hints { unit: Some(unit), is_settled: true, ..Hints::default() }).unwrap();
        let load = Amount(drafts[0].jobs.iter().map(|job| job.p.0).sum());
        let start = written((begin + seconds.iter().sum::<i32>() + slack) % 86_400);
        let (begin, unit) = (written(begin).parse().ok(), Some(unit));
        let mut timing = Timing::new(begin, None, Scale::of_unit(unit), Spelling::Flags);
        let time: Time = start.parse().unwrap();
        let calendar = GivenCalendar::of_one(time, Some(time), "1".parse().unwrap());
        let shifts = calendar.shifts("24:00".parse().ok(), false, &mut timing).unwrap();
        let (elapsed, latest, _) = shifts.outline().unwrap();
        prop_assert_eq!(load <= elapsed, slack >= 0);
        prop_assert!(timing.clock().unwrap().unwrap().show(elapsed).starts_with(start.strip_suffix(":00").unwrap_or(&start)));
        prop_assert_eq!(latest, elapsed);
    }
}
