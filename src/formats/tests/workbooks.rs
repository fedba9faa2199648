//! What a workbook's cells do not show, and files that only look like workbooks.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::sheets::{assert_reads, assert_refused, case};
use super::{read_as, read_flagged};

/// The jobs `a` and `b` with the weights 2 and 5. `fill` writes their times into the second column.
fn workbook(fill: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["id", "p", "w"]).unwrap();
    sheet.write_column(1, 0, ["a", "b"]).and_then(|sheet| sheet.write_column(1, 2, [2, 5])).unwrap();
    fill(sheet);
    workbook.save_to_buffer().unwrap()
}

fn zipped(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(&content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A copy of an archive with each of `changes` made in the one file that has its text.
fn edited(bytes: Vec<u8>, changes: &[(&str, &str)]) -> Vec<u8> {
    let (mut archive, mut files) = (ZipArchive::new(Cursor::new(bytes)).unwrap(), Vec::new());
    for index in 0..archive.len() {
        let (mut file, mut text) = (archive.by_index(index).unwrap(), String::new());
        if file.read_to_string(&mut text).is_ok() {
            files.push((file.name().unwrap().into_owned(), text));
        }
    }
    for (from, to) in changes {
        let (_, text) = files.iter_mut().find(|(_, text)| text.contains(from)).expect(from);
        *text = text.replace(from, to);
    }
    zipped(files.into_iter().map(|(name, text)| (name, text.into_bytes())))
}

fn times_in_format(format: &Format, times: [f64; 2]) -> Vec<u8> {
    workbook(|sheet| drop(sheet.write_column_with_format(1, 1, times, format)))
}

#[test]
fn a_number_that_is_shown_as_a_time_is_read_as_one() {
    assert_reads(read_as("a.xlsx", case("format-47.xlsx")), "a:22.5:2 b:45:5", "");
    assert_reads(read_as("a.xlsx", case("zero-section.xlsx")), "a:90:2 b:1935:5", "");
    let built_in = [18, 19, 20, 21, 22, 45, 46, 47].map(|id| Format::new().set_num_format_index(id));
    let own = [
        r#"[>=1]d"d "h:mm;h:mm"#,
        r#"[h]"h"mm;;"#,
        "h.mm",
        "mmss.0",
        "mm:ss.000",
        r"ss\.00",
        "hh:00",
        r#"h"h"mm"#,
        "[$-409]h:mm AM/PM;@",
        r#"[=0]"-";h:mm"#,
        "[<0.0417]m:ss;h:mm:ss",
        "[Red][>1]0.00;h:mm",
        "[HH]:MM",
        "[mm]",
        "[sss].00",
        r#"[m];;"none""#,
        "[<0]General;[=0]0;[h]:mm",
    ];
    for format in built_in.into_iter().chain(own.map(|code| Format::new().set_num_format(code))) {
        assert_reads(read_as("a.xlsx", times_in_format(&format, [0.0625, 0.0])), "a:90:2 b:0:5", "");
    }
}

#[test]
fn letters_beside_the_digits_of_a_number_do_not_make_it_a_time() {
    for code in [
        "0 hrs",
        "#,##0.00 CHF",
        "Rs.0.00",
        r#"0.0" h";"minus h""#,
        r"0\h\;",
        "0.00E+00",
        "[$-x-sysdate]0",
        "# ?/?",
        "General;General",
        "0_s",
        "0.0;-0.0;– h",
        "[>9]0;0.0;@ hrs",
        "[Magenta]#,##0",
        r#"0;"h:mm""#,
    ] {
        let format = Format::new().set_num_format(code);
        assert_reads(read_as("a.xlsx", times_in_format(&format, [3.0, 40.0])), "a:3:2 b:40:5", "");
    }
    for code in ["dd/mm/yyyy", "mmm-yy", r#"[=0]"";d mmmm"#] {
        assert_refused(
            read_as("a.xlsx", times_in_format(&Format::new().set_num_format(code), [3.0, 40.0])),
            "is a date",
        );
    }
}

#[test]
fn a_time_that_calamine_would_not_tell_from_a_number_is_refused() {
    assert_refused(
        read_as("a.ods", case("zero-section.ods")),
        "row 2, column 2 (`p`): its format shows another number",
    );
    assert_refused(read_as("a.ods", case("days-format.ods")), "[h]:mm");
    for name in ["zero-section.xls", "unquoted-unit.xls"] {
        assert_refused(read_as(name, case(name)), "may or may not show a time");
    }
}

#[test]
fn days_are_not_taken_for_minutes() {
    assert_refused(read_as("a.xlsx", case("pandas-deltas.xlsx")), "--unit days");
    for flags in ["--columns p=p", "--unit minutes"] {
        assert_refused(read_flagged("a.xlsx", case("pandas-deltas.xlsx"), flags), "--keep p");
    }
    let (whole, general) = (Format::new().set_num_format("0"), Format::new());
    for (format, times) in [(&whole, [0.25, 1.5]), (&general, [0.0625, 0.03125])] {
        assert_refused(read_as("a.xlsx", times_in_format(format, times)), "--unit days");
        let jobs = format!("a:{}:2 b:{}:5", times[0], times[1]);
        assert_reads(read_flagged("a.xlsx", times_in_format(format, times), "--unit days"), &jobs, "");
    }
    assert_reads(read_as("a.xlsx", times_in_format(&whole, [12.4, 45.0])), "a:12.4:2 b:45:5", "");
    assert_reads(read_as("a.xlsx", times_in_format(&general, [0.25, 0.5])), "a:0.25:2 b:0.5:5", "");
}

#[test]
fn a_column_of_formulas_that_were_never_computed_may_hold_anything() {
    let with_setups = workbook(|sheet| {
        sheet.write_column(1, 1, [3, 4]).and_then(|sheet| sheet.write(0, 3, "setup")).unwrap();
        sheet.write(1, 3, Formula::new("=2+3")).unwrap();
    });
    assert_refused(read_as("a.xlsx", with_setups), "--ignore setup");
}

#[test]
fn a_formula_that_may_never_have_been_computed_is_refused_until_it_is_kept() {
    for (name, place) in [("manual-calc.xlsx", "row 2"), ("resaved-zeros.xlsx", "row 2"), ("zero-one.xlsx", "row 3")] {
        assert_refused(
            read_as(name, case(name)),
            &format!("{place}, column 2 (`p`): its formula has the stored value 0"),
        );
    }
    assert_reads(read_flagged("a.xlsx", case("zero-one.xlsx"), "--keep formulas"), "A:30:1 B:0:5 C:45:2", "");
    let array = workbook(|sheet| drop(sheet.write_array_formula(0, 1, 2, 1, Formula::new("D1:D3").set_result("p"))));
    assert_refused(read_as("a.xlsx", array), "row 2, column 2 (`p`): its formula has the stored value 0");

    let three = r#"office:value-type="float" office:value="3""#;
    let zero = edited(case("jobs.ods"), &[(three, r#"table:formula="of:=[.D2]" office:value="0""#), (">3<", ">0<")]);
    assert_refused(read_as("a.ods", zero), "stored value 0");
    let row = r#"<table:table-row><table:table-cell/><table:table-cell table:formula="of:=1"/></table:table-row>"#;
    let blank = edited(case("jobs.ods"), &[("</table:table>", &format!("{row}</table:table>"))]);
    assert_refused(read_as("a.ods", blank), "no stored value");

    let computed =
        workbook(|sheet| drop(sheet.write_column(1, 1, ["3", "4"].map(|it| Formula::new(it).set_result(it)))));
    assert_reads(read_as("a.xlsx", computed.clone()), "a:3:2 b:4:5", "");
    let manual = edited(computed, &[(r#"fullCalcOnLoad="1""#, r#"calcMode="manual" calcOnSave="0""#)]);
    assert_refused(read_as("a.xlsx", manual.clone()), "may be out of date");
    assert_reads(read_flagged("a.xlsx", manual, "--keep formulas"), "a:3:2 b:4:5", "");
}

#[test]
fn a_formula_that_adds_up_its_own_column_is_a_total() {
    assert_refused(read_as("a.xlsx", case("sum-formula.xlsx")), "row 5 looks like a total");
    let filtered = |flags| read_flagged("a.xlsx", case("subtotal-filtered.xlsx"), flags);
    assert_refused(filtered("--keep hidden"), "row 5 looks like a total");
    assert_reads(filtered("--ignore 'hidden,row 5'"), "A:30:1 C:45:2", "");
    for (formula, is_total) in [
        ("AVERAGE($B$2:$B$3)", true),
        ("B2+B3", true),
        ("SUBTOTAL(109,Jobs[p])", true),
        ("SUM(D4:F4)", false),
        ("B3*2", false),
        ("INDEX(Times!B2:B9,2)", false),
    ] {
        let bytes = workbook(|sheet| {
            sheet.write_column(1, 1, [3, 4]).unwrap().write(3, 0, "c").unwrap().write(3, 2, 1).unwrap();
            sheet.write(3, 1, Formula::new(formula).set_result("8")).unwrap();
        });
        assert_eq!(read_as("a.xlsx", bytes).is_err(), is_total, "{formula}");
    }
}

#[test]
fn hidden_rows_are_refused_until_they_are_kept_or_ignored() {
    for name in ["formatted.xlsx", "formatted.xls", "formatted.ods"] {
        assert_refused(read_as(name, case(name)), "row 5 is hidden");
        assert_eq!(read_flagged(name, case(name), "--ignore hidden --keep 'row 8'").unwrap().0[0].ignored_rows, [5]);
    }
    let filtered = |flags| read_flagged("a.xlsx", case("filtered-row.xlsx"), flags);
    assert_reads(filtered("--keep hidden"), "a:3:2 b:4:5 c:6:1 d:2:7", "");
    assert_reads(filtered("--ignore hidden"), "a:3:2 c:6:1 d:2:7", "");
}

#[test]
fn a_value_under_a_merged_cell_is_never_read() {
    for name in ["merged-covered.xlsx", "merged-covered.ods", "merged-covered.xls"] {
        assert_refused(read_as(name, case(name)), "row 3, column 3 (`w`): the cell is merged with another");
    }
    let whole_rows = r#"<mergeCell ref="A2:A3"/><mergeCell ref="B2:B3"/><mergeCell ref="C2:C3"/>"#;
    let bytes = edited(case("merged-covered.xlsx"), &[(r#"<mergeCell ref="C2:C3"/>"#, whole_rows)]);
    assert_reads(read_as("a.xlsx", bytes), "a:3:2 c:6:7", "");
    let across = edited(case("merged-covered.xlsx"), &[("C2:C3", "B4:XFD1048576")]);
    assert_refused(read_as("a.xlsx", across), "row 4, column 3 (`w`): the cell is merged");
}

#[test]
fn a_hidden_column_of_numbers_is_refused_until_it_is_kept() {
    assert_refused(read_as("a.xlsx", case("hidden-column.xlsx")), "column 2 (`p`) is hidden");
    assert_reads(read_flagged("a.xlsx", case("hidden-column.xlsx"), "--keep p"), "a:99:2 b:99:5", "");
    assert_refused(read_as("a.xls", case("hidden-column.xls")), "column 3 (`w`) is hidden");
    assert_reads(read_flagged("a.xls", case("hidden-column.xls"), "--ignore w"), "a:3:1 b:4:1", "every weight is 1");
    let narrow = edited(case("hidden-column.xlsx"), &[(r#"hidden="1" width="13""#, r#"width="0""#)]);
    assert_refused(read_as("a.xlsx", narrow), "column 2 (`p`) is hidden");
    let unused = edited(case("hidden-column.xlsx"), &[(r#"min="2" max="2""#, r#"min="3" max="3""#)]);
    assert_reads(read_as("a.xlsx", unused), "a:99:2 b:99:5", "");
    let second = r#"<table:table-column/><table:table-column table:visibility="collapse"/><table:table-column "#;
    let in_ods = edited(case("days-format.ods"), &[("<table:table-column ", second)]);
    assert_refused(read_as("a.ods", in_ods), "column 2 (`p`) is hidden");
}

#[test]
fn text_with_a_doubtful_point_is_refused_and_a_number_is_not() {
    assert_refused(read_as("a.xlsx", case("text-thousands.xlsx")), "`1.234` is ambiguous");
    let numbers = workbook(|sheet| drop(sheet.write_column(1, 1, [1.234, 4.0])));
    assert_reads(read_as("a.xlsx", numbers), "a:1.234:2 b:4:5", "");
}

#[test]
fn a_flawed_workbook_is_read_rightly_or_refused() {
    assert_reads(read_as("a.xlsx", case("zip-time.xlsx")), "a:3:2 b:4:5 c:6:7", "");
    assert_refused(read_as("a.xlsx", case("dimension-A0.xlsx")), "save it as .xlsx");
}

#[test]
fn a_file_of_another_kind_is_refused_by_what_it_is() {
    let archive = |name: &str, content: &str| zipped([(name.to_owned(), content.into())]);
    let compound = |name: &str, content: &[u8]| {
        let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
        file.create_stream(name).unwrap().write_all(content).unwrap();
        file.into_inner().into_inner()
    };
    let in_utf16 = "\u{feff}<table><tr><td>p".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (bytes, said) in [
        (case("html-table.xls"), "a web page (HTML)"),
        (in_utf16, "a web page (HTML)"),
        (b"<?xml version=\"1.0\"?>\n<Workbook>".to_vec(), "an XML file"),
        (b"%PDF-1.7\n\0".to_vec(), "a PDF document"),
        (archive("xl/workbook.bin", ""), "a binary Excel workbook (.xlsb)"),
        (archive("jobs.csv", "p\n1\n"), "cannot be read as a workbook"),
        (compound("EncryptedPackage", b""), "protected by a password"),
        // The record that begins a workbook, and then that of a password.
        (compound("Workbook", &[0x09, 0x08, 2, 0, 0, 6, 0x2F, 0, 2, 0, 1, 0]), "password protected"),
    ] {
        assert_refused(read_as("a.xls", bytes), said);
    }
    assert_reads(read_as("a.csv", "<id>,p,w\na,3,2\n"), "a:3:2", "");
}
