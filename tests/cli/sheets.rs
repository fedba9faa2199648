//! A planner's sheets, through `solve` and through configs.

use calamine::{Data, Reader, Xlsx};
use serde_json::json;

use crate::sandbox::Sandbox;

const GERMAN: &str = "wldmt solve german.csv --columns id=Auftrag,p=Dauer,w=Gewicht";
const WSPT: &str = "[[algorithms]]\nname = \"wspt\"\n";

fn with_sheets() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("cp \"$REPOSITORY\"/tests/data/sheets/* .");
    sandbox
}

#[test]
fn a_hidden_sheet_is_read_only_by_its_name() {
    let (sandbox, solve) = (with_sheets(), "wldmt solve hidden-sheet.xlsx --start 99 --duration 1 --json");
    sandbox.exits(2, solve).says("`last year` is hidden").says("--columns id=Order,p=NAME,w=NAME");
    sandbox.exits(2, &format!("{solve} --instance 1")).says("instance 1 is the hidden sheet");
    assert_eq!(sandbox.json(&format!("{solve} --columns id=Order,p=Minutes,w=Priority"))["before"], json!(["x", "y"]));
    assert_eq!(sandbox.json(&format!("{solve} --instance 'last year'"))["before"], json!(["d", "b", "a", "c"]));
    for ending in ["xlsx", "xls", "ods"] {
        let solve = format!("wldmt solve formatted.{ending} --start 9 --duration 1 --keep 'hidden,row 8' --json");
        assert_eq!(sandbox.json(&solve)["name"], "Jobs");
        assert_eq!(sandbox.json(&format!("{solve} --instance 'last year'"))["before"], json!(["old"]));
    }
}

#[test]
fn times_of_day_are_numbers_since_the_beginning_and_pass_midnight() {
    let sandbox = with_sheets();
    let clock = format!("{GERMAN} --begin 22:00 --start 2:00 --latest-start 02:30 --duration 0:45");
    let plain = sandbox.json(&format!("{GERMAN} --start 240 --latest-start 270 --duration 45 --json"));
    let timed = sandbox.json(&format!("{clock} --json --out plan.csv --plot plan.svg"));
    assert!(["objective", "before", "start", "duration"].iter().all(|field| plain[field] == timed[field]));
    assert_eq!(timed["start_time"], "02:00 +1");
    assert!(sandbox.read("plan.csv").starts_with("\u{feff}id,phase,start,end,p,w,start_time,end_time\n"));
    assert!(sandbox.read("plan.csv").contains("\nZahnrad,before,65,125,60,4,23:05,00:05 +1\n"));
    assert!(sandbox.read("plan.svg").contains("04:00 +1"));
    sandbox.exits(0, &clock).says("from 02:00 +1 to 02:45 +1");
    sandbox.exits(2, &format!("{GERMAN} --start 14:00 --duration 1")).says("--begin");
    sandbox.exits(0, &format!("{GERMAN} --begin 6:00 --start 5:30+1 --duration 1")).says("from 05:30 +1");
}

#[test]
fn a_unit_is_given_or_stated_or_is_plainly_minutes() {
    let sandbox = with_sheets();
    sandbox.write("hours.csv", "id,p (h),w\na,1,1\n");
    let start = |line: &str| sandbox.json(&format!("wldmt solve {line} --begin 6:00 --start 6:30 --duration 1 --json"));
    assert_eq!(start("hours.csv")["start"], 0.5);
    assert_eq!(start("hours.csv --unit min")["objective"], 30 + 1 + 60);
    sandbox.write("f.csv", "load,duration (min)\n0,90\n");
    assert_eq!(sandbox.json("wldmt solve hours.csv --start 1 --duration-table f.csv --json")["duration"], 1.5);
    sandbox.write("plain.csv", "id,p,w\na,40,1\n");
    sandbox.write("f.csv", "load,duration (h)\n0,0.5\n");
    let with_table = "wldmt solve plain.csv --duration-table f.csv";
    assert_eq!(sandbox.json(&format!("{with_table} --begin 6:00 --start 7:00 --json"))["duration"], 30);
    sandbox.exits(2, &format!("{with_table} --start 1")).says("--unit hours");
    let block = "[[instances]]\nfile = 'plain.csv'\nbegin = '6:00'\nstart = '6:00'\nshape = { table = 'f.csv' }";
    sandbox.write(
        "x.toml",
        &format!("{block}\n[[algorithms]]\nname = 'exact'\n[[tables]]\nname = 't'\nmetrics = ['objective']"),
    );
    sandbox.exits(0, "wldmt run x.toml --out r && cat r/tables/t.csv").says("exact,1,70,");
    assert_eq!(start("units-row.csv")["start"], 30);
    assert_eq!(start("jobs.ods --unit s")["start"], 1800);
    assert_eq!(start("plain.csv")["start"], 30);
}

#[test]
fn a_schedule_as_a_workbook_keeps_its_ids() {
    let sandbox = with_sheets();
    let solve = "wldmt solve padded-ids.xlsx --start 9 --duration 1";
    sandbox.exits(0, &format!("{solve} --out plan.csv")).says("for Excel, write .xlsx");
    sandbox.run(&format!("{solve} --out plan.xlsx"));
    let mut workbook: Xlsx<_> = calamine::open_workbook(sandbox.path("plan.xlsx")).unwrap();
    let sheet = workbook.worksheet_range("schedule").unwrap();
    let rows = Vec::from_iter(sheet.rows().map(|row| Vec::from_iter(row.iter().map(Data::to_string)).join(",")));
    assert_eq!(rows[1..], ["00008,before,0,4,4,5", "00007,before,4,7,3,2", "maintenance,maintenance,9,10,1,"]);
    assert_eq!(sheet[(1, 3)], Data::Float(4.0));
}

#[test]
fn the_text_gives_the_gap_and_the_saving_in_percent() {
    let sandbox = Sandbox::new();
    sandbox.write("jobs.csv", "id,p,w\na,3,2\nb,4,5\n");
    let solve = "wldmt solve jobs.csv --start 5 --duration '4 + 0.5*l'";
    sandbox.exits(0, solve).says("30.5 (38.9%)").says("78.5");
    let bound = sandbox.json(&format!("{solve} --algorithm wspt --json"))["lower_bound"].as_f64().unwrap();
    let gap = format!("is {:.1}% above the lower bound", 100.0 * (48.0 / bound - 1.0));
    sandbox.exits(0, &format!("{solve} --algorithm wspt")).says(&gap);
}

#[test]
fn a_chart_shows_single_jobs_and_warns_of_glyphs_that_no_font_has() {
    let sandbox = Sandbox::new();
    let jobs = String::from_iter((1..=90).map(|j| format!("job{j},{j},1\n")));
    sandbox.write("jobs.csv", &format!("id,p,w\n\u{10FFF0},1,1\n{jobs}"));
    let solve = "wldmt solve jobs.csv --start 500 --duration 9 --plot";
    assert_eq!(sandbox.exits(0, &format!("{solve} plan.svg")).stderr, "");
    assert_eq!(
        sandbox.read("plan.svg").lines().filter(|line| (1..=90).any(|j| *line == format!("job{j}"))).count(),
        90
    );
    sandbox.exits(0, &format!("{solve} plan.pdf")).says("no font on this machine has `\u{10FFF0}`");
}

#[test]
fn configs_take_folders_and_patterns_and_tell_equal_names_apart() {
    let block = |keys: &str| format!("[[instances]]\n{keys}\nstart = 5\nshape = \"1\"\n");
    let blocks = [block("file = \"*/jobs.csv\""), block("file = \"days\"\nname = \"plant\"")].concat();
    let sandbox = Sandbox::with_config(&(blocks + WSPT));
    let files =
        ["a/jobs.csv", "b/jobs.csv", "days/10.csv", "days/2.csv", "days/.old.csv", "days/~$2.xlsx", "days/a.md"];
    files.iter().zip(1..).for_each(|(file, p)| sandbox.write(file, &format!("id,p,w\na,{p},1\n")));
    sandbox.exits(0, "wldmt run x.toml && wldmt verify results/x").says("not read: days/a.md");
    let mut rows = sandbox.rows("results/x", &["instance", "family", "objective"]);
    rows.dedup();
    let names = Vec::from_iter(rows.iter().map(|row| format!("{} of {}", row[0], row[1])));
    let expected = ["a/jobs.csv-start5-1 of a/jobs.csv", "b/jobs.csv-start5-1 of b/jobs.csv"];
    assert_eq!(names, [&expected[..], &["10-start5-1 of plant", "2-start5-1 of plant"]].concat());
    sandbox.write("x.toml", &(block("file = \"none/*.csv\"") + WSPT));
    sandbox.exits(2, "wldmt run x.toml").says("line 2: `none/*.csv` matches no file");
}

#[test]
fn configs_take_the_flags_of_solve() {
    let sandbox = with_sheets();
    let german = "file = \"german.csv\"\ncolumns = { id = \"Auftrag\", p = \"Dauer\", w = \"Gewicht\" }";
    let times = "begin = \"22:00\"\nstart = 02:00:00\nlatest_start = \"02:30\"\nshape = \"45\"";
    let chinese = "file = \"gbk.csv\"\nencoding = \"gbk\"\nunit = \"h\"";
    sandbox.write("x.toml", &format!("[[instances]]\n{german}\n{times}\n[[instances]]\n{chinese}\n{times}\n{WSPT}"));
    sandbox.run("wldmt run x.toml && wldmt verify results/x && wldmt generate x.toml --out made");
    assert_eq!(sandbox.json("cat made/german-start240-latest270-45.json")["p"][0], 90);
    assert_eq!(sandbox.json("cat made/gbk-start4-latest4.5-45.json")["ids"][0], "齿轮箱壳体");
}
