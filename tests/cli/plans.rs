//! The plan for the shop floor: its workbook, its late jobs, its chart, and reading it back.

use calamine::{Data, DataType, Reader, Xlsx, open_workbook};

use crate::breaks::SHIFTS;
use crate::sandbox::Sandbox;

/// The best plan runs the jobs in this order. The last one pauses over the night, and ends at 07:15.
const ORDERS: &str = "id,customer,p (h),w,due date,start,secret\n007,=A1,4,9,2027-05-03 09:59,0012,x\nb,Nord,2,4,2027-05-03 12:00,7,y\n=c,,6,1,,2027-01-02,z\nd,Süd,4.25,0.5,2027-05-03,,\n";
const WEEK: &str =
    "orders.csv --begin '2027-05-03 06:00' --breaks shifts.csv --start 0 --latest-start 6 --duration 0:15 --repeat";

fn workshop() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shifts.csv", SHIFTS);
    sandbox.write("orders.csv", ORDERS);
    sandbox
}

/// Each row as text. A date cell is in brackets, and a text cell in quotes.
fn sheet(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let mut workbook: Xlsx<_> = open_workbook(sandbox.path(name)).unwrap();
    let cell = |cell: &Data| match cell {
        Data::DateTime(_) => format!("[{}]", cell.as_datetime().unwrap()),
        Data::String(text) => format!("'{text}'"),
        other => other.to_string(),
    };
    workbook
        .worksheet_range("schedule")
        .unwrap()
        .rows()
        .map(|row| Vec::from_iter(row.iter().map(cell)).join("|"))
        .collect()
}

#[test]
fn the_workbook_has_dates_stops_late_jobs_and_the_users_columns() {
    let sandbox = workshop();
    let line = format!("wldmt solve {WEEK} --ignore secret --out plan.xlsx");
    sandbox.exits(0, &line).says("2 of 4 jobs, by the column `due date`; the due dates were not optimised");
    let expected = [
        "'id'|'phase'|'start'|'end'|'p'|'w'|'start_time'|'end_time'|'period'|'late'|'customer'|'due date'|'start in the job list'",
        "'007'|'job'|0|4|4|9|[2027-05-03 06:00:00]|[2027-05-03 10:00:00]|1|'late'|'=A1'|[2027-05-03 09:59:00]|'0012'",
        "'b'|'job'|4|6|2|4|[2027-05-03 10:00:00]|[2027-05-03 12:00:00]|1||'Nord'|[2027-05-03 12:00:00]|7",
        "'lunch'|'break'|6|6.5|0.5||[2027-05-03 12:00:00]|[2027-05-03 12:30:00]|1||||",
        "'maintenance'|'maintenance'|6.5|6.75|0.25||[2027-05-03 12:30:00]|[2027-05-03 12:45:00]|1||||",
        "'=c'|'job'|6.75|12.75|6|1|[2027-05-03 12:45:00]|[2027-05-03 18:45:00]|2||||[2027-01-02 00:00:00]",
        "'maintenance'|'maintenance'|12.75|13|0.25||[2027-05-03 18:45:00]|[2027-05-03 19:00:00]|2||||",
        "'d'|'job'|13|25.25|4.25|0.5|[2027-05-03 19:00:00]|[2027-05-04 07:15:00]|3|'late'|'Süd'|[2027-05-03 00:00:00]|",
        "'night'|'break'|16|24|8||[2027-05-03 22:00:00]|[2027-05-04 06:00:00]|3||||",
    ];
    assert_eq!(sheet(&sandbox, "plan.xlsx"), expected);
    sandbox.run(&line);
}

#[test]
fn a_hidden_column_stays_out_of_the_plan() {
    let sandbox = Sandbox::new();
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let list = workbook.add_worksheet();
    list.write_row(0, 0, ["p", "w", "price", "note"])
        .unwrap()
        .write_row(1, 0, [3, 2, 99, 5])
        .unwrap()
        .set_column_hidden(2)
        .unwrap();
    workbook.save(sandbox.path("jobs.xlsx")).unwrap();
    sandbox.run("wldmt solve jobs.xlsx --start 5 --duration 1 --out plan.xlsx");
    assert_eq!(
        sheet(&sandbox, "plan.xlsx")[..2],
        ["'id'|'phase'|'start'|'end'|'p'|'w'|'note'", "'1'|'before'|0|3|3|2|5"]
    );
}

#[test]
fn due_dates_are_counted_only_if_they_have_one_meaning() {
    let sandbox = Sandbox::new();
    let dated = "--begin '2027-05-03 06:00' --start 14:00";
    // The two jobs end after 120 and 420 minutes, at 08:00 and at 13:00.
    for (heading, cells, flags, words) in [
        ("due", ["119", "420"], "--start 480", "1 of 2 jobs"),
        ("due (h)", ["2", "6.9"], "--start 480", "1 of 2 jobs"),
        ("due", ["08:00", "12:59"], "--begin 06:00 --start 14:00", "1 of 2 jobs"),
        ("due", ["2027-05-03 00:00:00", "2027-05-03 00:00:00"], dated, "0 of 2 jobs"),
        ("due", ["02.05.2027", "-"], dated, "1 of 2 jobs"),
        (
            "due",
            ["03/05/2027", "13/05/2027"],
            dated,
            "not counted: the column `due`: job `a`: `03/05/2027` is ambiguous",
        ),
        ("due", ["46510", "46511"], dated, "not counted"),
        ("due", ["20270503", "20270220"], dated, "may be a time, a week or a date"),
        ("due", ["20270503", "20270220"], "--start 480", "may be a time, a week or a date"),
        ("due week", ["35", "36"], "--start 480", "may be a time, a week or a date"),
        ("due", ["Mon", "Tue"], dated, "which day is meant"),
        ("due", ["2027-05-03", "2027-05-03"], "--start 480", "has no clock"),
    ] {
        sandbox.write("jobs.csv", &format!("id,p (min),w,{heading}\na,120,9,{}\nb,300,1,{}\n", cells[0], cells[1]));
        sandbox.exits(0, &format!("wldmt solve jobs.csv {flags} --duration 30")).says(words);
    }
}

#[test]
fn every_form_of_a_plan_is_read_back_with_its_cost() {
    let sandbox = workshop();
    let instances = [
        WEEK,
        "orders.csv --start 7 --duration l",
        "orders.csv --start 50 --duration 1",
        "orders.csv --start 6 --duration 1 --repeat --resumable",
    ];
    for instance in instances {
        for plan in ["plan.csv", "plan.xlsx", "plan.json"] {
            let cost = &sandbox.json(&format!("wldmt solve {instance} --out {plan} --json"))["objective"];
            let checked = sandbox.exits(0, &format!("wldmt check {instance} --plan {plan}"));
            checked.says(&format!("objective    {cost}\n")).says("optimal; the plan costs the same");
        }
    }
}

#[test]
fn a_stop_that_the_list_has_in_parts_is_one_row_of_the_plan() {
    let sandbox = Sandbox::new();
    sandbox.write("jobs.csv", "id,p (h),w\na,5,3\nb,2,1\nc,6,1\n");
    sandbox.write("stops.csv", "day,start,end,duration\ndaily,11:00,,0.5*l\ndaily,12:00,15:00,\n");
    let instance = "jobs.csv --begin '2027-05-03 06:00' --calendar stops.csv";
    sandbox.run(&format!("wldmt solve {instance} --out plan.csv"));
    sandbox.exits(0, &format!("wldmt check {instance} --plan plan.csv")).says("the plan costs the same");
}

#[test]
fn moved_rows_are_costed_as_they_are_written() {
    let sandbox = workshop();
    let check = |code: i32, rows: &str, more: &str| {
        sandbox.write("mine.csv", rows);
        sandbox.exits(code, &format!("wldmt check {WEEK} --plan mine.csv {more}"))
    };
    // The best plan costs 9·4 + 4·6 + 12.75 + 0.5·25.25. With b first, the first two terms are 4·2 + 9·6.
    let swapped = "id,phase\nb,job\n007,job\n,maintenance\nlunch,break\n=c,\n,maintenance\nd,job\n";
    check(0, swapped, "--out new.csv")
        .says("objective    87.375\n")
        .says("85.375, optimal; the plan costs 2 (2.34%) more");
    assert!(sandbox.read("new.csv").contains("b,job,0,2,"));
    check(2, swapped, "--out mine.csv").says("is an input");
    check(0, "id\nb\n007\n=c\nd\n", "").says("objective    87.375\n").says("as late as it can be");

    let overrun = "id,phase\n007,job\nb,job\n=c,job\n,maintenance\nd,job\n";
    check(1, overrun, "")
        .says("row 4: job `=c` ends at 2027-05-03 18:30, but the maintenance must start by 2027-05-03 12:00");
    let wrong = check(1, "id,phase\n7,job\nb,job\nb,job\nd,job\n", "");
    wrong
        .says("row 2: the job list has no job `7`")
        .says("row 4: job `b` is also in row 3")
        .says("missing: `007`, `=c`");
    assert!(!wrong.stdout.contains("objective"));
    check(2, "id,phase\nb,lunch\n", "").says("row 2: the phase is `lunch`");
    sandbox.write("mine.csv", swapped);
    sandbox
        .exits(1, "wldmt check orders.csv --start 6 --duration 1 --plan mine.csv")
        .says("row 7: there is no maintenance left");
}

#[test]
fn the_chart_has_a_row_for_each_day_and_labels_each_part_of_a_job() {
    let sandbox = workshop();
    sandbox.run(&format!("wldmt solve {WEEK} --plot plan.svg"));
    let svg = sandbox.read("plan.svg");
    let count = |text: &str| svg.lines().filter(|line| *line == text).count();
    assert_eq!(
        ["Mon 3 May", "Tue 4 May", "Wed 5 May", "14:00", "007", "d", "lunch", "break"].map(count),
        [1, 1, 0, 1, 1, 2, 1, 1]
    );
}

#[test]
fn a_solve_that_stops_at_its_limit_says_how_good_its_plan_is() {
    let sandbox = workshop();
    let text = sandbox.run(&format!("wldmt solve {WEEK} --time-limit 0"));
    let result = sandbox.json(&format!("wldmt solve {WEEK} --time-limit 0 --json"));
    let gap = 100.0 * (result["objective"].as_f64().unwrap() / result["lower_bound"].as_f64().unwrap() - 1.0);
    let (_, rest) = text.split_once("status       within ").unwrap();
    let shown: f64 =
        rest.split_once("% of the best possible (exact, stopped at the time limit").unwrap().0.parse().unwrap();
    assert!(gap <= shown && shown < 1.1 * gap && result["status"] == "timeout", "{gap} {text}");
}
