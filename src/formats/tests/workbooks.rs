//! What a workbook's cells do not show, and files that only look like workbooks.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::read_as;
use super::sheets::{assert_reads, assert_refused, case};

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

#[test]
fn a_number_that_is_shown_as_a_time_is_read_as_one() {
    for (name, jobs) in [
        ("format-47.xlsx", "a:22.5:2 b:45:5"),
        ("zero-section.xlsx", "a:90:2 b:1935:5"),
        ("zero-section.ods", "a:90:2 b:1935:5"),
        ("days-format.ods", "a:90:2 b:1935:5"),
    ] {
        assert_reads(read_as(name, case(name)), jobs, "all other times are in minutes");
    }
    let built_in = [18, 19, 20, 21, 22, 45, 46, 47].map(|id| Format::new().set_num_format_index(id));
    let own = [r#"[>=1]d"d "h:mm;h:mm"#, r#"[h]"h"mm;;"#, "h.mm"].map(|code| Format::new().set_num_format(code));
    for format in built_in.into_iter().chain(own) {
        let bytes = workbook(|sheet| drop(sheet.write_column_with_format(1, 1, [0.0625, 0.0], &format)));
        assert_reads(read_as("a.xlsx", bytes), "a:90:2 b:0:5", "90 minutes");
    }
    let second_column =
        r#"<table:table-column/><table:table-column table:default-cell-style-name="ce1"/><table:table-column "#;
    let changes = [(r#"cell table:style-name="ce1""#, "cell"), ("<table:table-column ", second_column)];
    assert_reads(read_as("a.ods", edited(case("zero-section.ods"), &changes)), "a:90:2 b:1935:5", "90 minutes");
}

#[test]
fn a_formula_that_may_never_have_been_computed_gets_a_warning() {
    let zeros = "row 2, column 2 (`p`) (and 1 more): its formula has the stored value 0";
    for name in ["manual-calc.xlsx", "resaved-zeros.xlsx"] {
        assert_reads(read_as(name, case(name)), "a:0:1 b:0:2", zeros);
    }
    let array = workbook(|sheet| drop(sheet.write_array_formula(0, 1, 2, 1, Formula::new("D1:D3").set_result("p"))));
    assert_refused(read_as("a.xlsx", array), "row 2, column 2 (`p`) (and 1 more): its formula has no stored value");
    let in_ods = [(r#"office:value="0.0625""#, r#"table:formula="of:=[.D2]" office:value="0""#)];
    assert_reads(read_as("a.ods", edited(case("zero-section.ods"), &in_ods)), "a:0:2 b:1935:5", "stored value 0");
    let computed =
        workbook(|sheet| drop(sheet.write_column(1, 1, ["3", "4"].map(|it| Formula::new(it).set_result(it)))));
    assert_reads(read_as("a.xlsx", computed.clone()), "a:3:2 b:4:5", "");
    let manual = edited(computed, &[(r#"fullCalcOnLoad="1""#, r#"calcMode="manual" calcOnSave="0""#)]);
    assert_reads(read_as("a.xlsx", manual), "a:3:2 b:4:5", "may be out of date");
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
fn a_hidden_column_that_is_read_is_named() {
    assert_reads(read_as("a.xlsx", case("hidden-column.xlsx")), "a:99:2 b:99:5", "column 2 (`p`) is hidden");
    assert_reads(read_as("a.xls", case("hidden-column.xls")), "a:3:2 b:4:5", "column 3 (`w`) is hidden");
    let narrow = edited(case("hidden-column.xlsx"), &[(r#"hidden="1" width="13""#, r#"width="0""#)]);
    assert_reads(read_as("a.xlsx", narrow), "a:99:2 b:99:5", "column 2 (`p`) is hidden");
    let unused = edited(case("hidden-column.xlsx"), &[(r#"min="2" max="2""#, r#"min="3" max="3""#)]);
    assert_reads(read_as("a.xlsx", unused), "a:99:2 b:99:5", "");
    let first = r#"<table:table-column table:visibility="collapse"/><table:table-column "#;
    let in_ods = edited(case("days-format.ods"), &[("<table:table-column ", first)]);
    assert_reads(read_as("a.ods", in_ods), "a:90:2 b:1935:5", "column 1 (`id`) is hidden");
}

#[test]
fn text_with_a_doubtful_point_gets_a_warning() {
    assert_reads(
        read_as("a.xlsx", case("text-thousands.xlsx")),
        "a:1.234:2 b:4:5",
        "`1.234` is read with a decimal point",
    );
    let numbers = workbook(|sheet| drop(sheet.write_column(1, 1, [1.234, 4.0])));
    assert_reads(read_as("a.xlsx", numbers), "a:1.234:2 b:4:5", "");
}

#[test]
fn flaws_that_spreadsheet_programs_overlook_are_overlooked() {
    for name in ["zip-time.xlsx", "dimension-A0.xlsx"] {
        assert_reads(read_as(name, case(name)), "a:3:2 b:4:5 c:6:7", "");
    }
    for flawed in [r#"<dimension ref="1:9"></dimension>"#, "<dimension/>"] {
        let bytes = edited(case("dimension-A0.xlsx"), &[(r#"<dimension ref="A0:C2"/>"#, flawed)]);
        assert_reads(read_as("a.xlsx", bytes), "a:3:2 b:4:5 c:6:7", "");
    }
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
        (archive("jobs.csv", "p\n1\n"), "a zip archive of other files"),
        (archive("META-INF/manifest.xml", "<m:manifest><m:encryption-data/></m:manifest>"), "a password"),
        (compound("EncryptedPackage", b""), "a password"),
        // The record that begins a workbook, and then that of a password.
        (compound("Workbook", &[0x09, 0x08, 2, 0, 0, 6, 0x2F, 0, 2, 0, 1, 0]), "a password"),
    ] {
        assert_refused(read_as("a.xls", bytes), said);
    }
    assert_reads(read_as("a.csv", "<id>,p,w\na,3,2\n"), "a:3:2", "");
}
