//! Shift calendars, against a program that walks the clock minute by minute.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const DAY: usize = 1440;
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const DAYS_WALKED: usize = 40;
/// Its optimum without any stop is 12060.
const JOBS: &str = "id,p (min),w\nA,200,5\nB,180,4\nC,240,3\nD,150,2\nE,220,2\nF,210,1\nG,230,1\nH,190,1\n";
const MONDAY: &str = "--begin '2026-12-28 06:00'";

/// A month whose first day is a Monday. In Berlin, the clocks change on its 28th day.
#[derive(Clone, Copy)]
enum Month {
    March2027,
    October2029,
}

/// Minutes on the clock count from the month's first midnight.
struct Week {
    month: Month,
    has_zone: bool,
    /// The weekdays, the start and the length of each stop that recurs.
    rules: Vec<(Vec<usize>, usize, usize)>,
    holiday: usize,
    /// The time of a daily cleaning, which takes 10 minutes and half of the load.
    cleaning: Option<usize>,
}

fn time(minute: usize) -> String {
    format!("{:02}:{:02}", minute / 60 % 24, minute % 60)
}

impl Week {
    fn random(rng: &mut ChaCha8Rng) -> Self {
        // The long stop is at night or, for a night shift, in the day.
        let rest = rng.random_range(0..DAY / 15) * 15;
        let mut rules = vec![(Vec::from_iter(0..7), rest, rng.random_range(4..=10) * 60)];
        for _ in 0..rng.random_range(0..3) {
            let first = rng.random_range(0..7);
            let days = (first..first + rng.random_range(1..=4)).map(|day| day % 7).collect();
            rules.push((days, rng.random_range(0..DAY), rng.random_range(10..200)));
        }
        rules.extend(rng.random_bool(0.5).then(|| (vec![5, 6], 0, DAY)));
        Self {
            month: if rng.random() { Month::March2027 } else { Month::October2029 },
            has_zone: rng.random_bool(0.7),
            rules,
            holiday: rng.random_range(24..31),
            cleaning: rng.random_bool(0.5).then(|| (rest + DAY - rng.random_range(1..200)) % DAY),
        }
    }

    fn date(&self, day: usize) -> String {
        format!("{}-{:02}", if matches!(self.month, Month::March2027) { "2027-03" } else { "2029-10" }, day + 1)
    }

    fn command(&self, begin: usize) -> String {
        let zone = if self.has_zone { "Europe/Berlin" } else { "UTC" };
        let begin = format!("{} {}", self.date(begin / DAY), time(begin));
        format!("wldmt solve jobs.csv --calendar stops.csv --begin '{begin}' --time-zone {zone} --json")
    }

    fn csv(&self, rng: &mut ChaCha8Rng) -> String {
        let mut rows = vec![format!("{},00:00,24:00,", self.date(self.holiday))];
        for (days, start, length) in &self.rules {
            let days = format!("{}-{}", WEEKDAYS[days[0]], WEEKDAYS[days[days.len() - 1]]);
            rows.insert(rng.random_range(0..=rows.len()), format!("{days},{},{},", time(*start), time(start + length)));
        }
        rows.extend(self.cleaning.map(|start| format!("daily,{},,10 + l/2", time(start))));
        format!("day,start,end,duration\n{}\n", rows.join("\n"))
    }

    /// For each real minute, the latest time that the clock has shown.
    fn readings(&self) -> Vec<usize> {
        let sunday = 27 * DAY;
        let reading = |minute: usize| match self.month {
            Month::March2027 if self.has_zone && minute >= sunday + 120 => minute + 60,
            Month::October2029 if self.has_zone && minute >= sunday + 180 => (minute - 60).max(sunday + 179),
            _ => minute,
        };
        (0..(31 + DAYS_WALKED) * DAY).map(reading).collect()
    }

    fn is_down(&self, reading: usize) -> bool {
        let lasts = |(days, start, length): &(Vec<usize>, usize, usize)| {
            let began = |days_ago: usize| (reading / DAY + 7 - days_ago) % 7;
            (0..2).any(|ago| {
                days.contains(&began(ago)) && (*start..start + length).contains(&(reading % DAY + ago * DAY))
            })
        };
        reading / DAY == self.holiday || self.rules.iter().any(lasts)
    }
}

/// What happens in each real minute.
struct Walk {
    is_down: Vec<bool>,
    is_cleaning_due: Vec<bool>,
    begin: usize,
}

impl Walk {
    fn new(week: &Week, begin_reading: usize) -> Self {
        let readings = week.readings();
        let mut is_down = Vec::from_iter(readings.iter().map(|&reading| week.is_down(reading)));
        let passes = |minute: usize, start: usize| {
            minute > 0 && (readings[minute - 1] + 1..=readings[minute]).any(|reading| reading % DAY == start)
        };
        let is_due = |minute: usize| !is_down[minute] && week.cleaning.is_some_and(|start| passes(minute, start));
        let is_cleaning_due = Vec::from_iter((0..readings.len()).map(is_due));
        let begin = readings.iter().position(|&reading| reading >= begin_reading).unwrap();
        if let Some(began) = (begin - 9..begin).find(|&minute| is_cleaning_due[minute]) {
            is_down[began..began + 10].fill(true);
        }
        Self { is_down, is_cleaning_due, begin }
    }

    /// Tries every order, and every choice to wait for the next stop.
    fn search(&self, now: usize, load: usize, jobs: &[(usize, usize)], cost: usize, best: &mut usize) {
        if cost + jobs.iter().map(|(p, w)| w * (now + p - self.begin)).sum::<usize>() >= *best {
            return;
        }
        if jobs.is_empty() {
            *best = cost;
            return;
        }
        let stop = (now..).find(|&minute| self.is_down[minute] || self.is_cleaning_due[minute]).unwrap();
        for (index, &(p, w)) in jobs.iter().enumerate().filter(|(_, job)| now + job.0 <= stop) {
            let rest = [&jobs[..index], &jobs[index + 1..]].concat();
            self.search(now + p, load + p, &rest, cost + w * (now + p - self.begin), best);
        }
        let cleaned = if self.is_cleaning_due[stop] { stop + 10 + load / 2 } else { stop };
        self.search((cleaned..).find(|&minute| !self.is_down[minute]).unwrap(), 0, jobs, cost, best);
    }
}

/// Writes the files of a week, and gives the jobs' times and weights.
fn write_files(sandbox: &Sandbox, week: &Week, job_count: usize, rng: &mut ChaCha8Rng) -> Vec<(usize, usize)> {
    let jobs = Vec::from_iter((0..job_count).map(|_| (2 * rng.random_range(10..100), rng.random_range(1..10))));
    let rows = String::from_iter(jobs.iter().map(|(p, w)| format!("{p},{w}\n")));
    sandbox.write("jobs.csv", &format!("p (min),w\n{rows}"));
    sandbox.write("stops.csv", &week.csv(rng));
    jobs
}

#[test]
fn seeded_weeks_have_the_optimum_of_a_walk() {
    let sandbox = Sandbox::new();
    for seed in 0..200 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let week = Week::random(rng);
        let jobs = write_files(&sandbox, &week, 6, rng);
        let begin = rng.random_range(25 * DAY..28 * DAY);

        let result = sandbox.json(&week.command(begin));
        let (walk, mut best) = (Walk::new(&week, begin), usize::MAX);
        walk.search(walk.begin, 0, &jobs, 0, &mut best);
        assert_eq!([&result["status"], &result["objective"]], [&json!("optimal"), &json!(best)], "seed {seed}");
    }
}

#[test]
fn a_later_begin_never_moves_a_stop() {
    let sandbox = Sandbox::new();
    for seed in 0..60 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        // The end of a cleaning depends on the jobs before it.
        let week = Week { cleaning: None, ..Week::random(rng) };
        write_files(&sandbox, &week, 100, rng);
        let first_begin = rng.random_range(20 * DAY..27 * DAY);

        let [early, late] = [first_begin, first_begin + rng.random_range(1..2 * DAY)].map(|begin| {
            let result = sandbox.json(&format!("{} --algorithm wspt", week.command(begin)));
            // A stop that is under way is shown from the beginning of work.
            let stops = result["maintenances"].as_array().unwrap().iter().filter(|stop| stop["start"] != 0);
            Vec::from_iter(stops.map(|stop| [stop["start_time"].clone(), stop["end_time"].clone()]))
        });
        let shared = &early[early.iter().position(|stop| *stop == late[0]).unwrap()..];
        let count = shared.len().min(late.len());
        assert!(count >= 3, "seed {seed}");
        assert_eq!(shared[..count], late[..count], "seed {seed}");
    }
}

fn with_calendar(rows: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("jobs.csv", JOBS);
    sandbox.write("stops.csv", &rows.replace('|', "\n"));
    sandbox
}

fn solved(rows: &str, flags: &str) -> Value {
    with_calendar(rows).json(&format!("wldmt solve jobs.csv --calendar stops.csv {flags} --json"))
}

/// The start and the duration of each stop in the plan.
fn stops(rows: &str, flags: &str) -> Value {
    let result = solved(rows, flags);
    result["maintenances"].as_array().unwrap().iter().map(|stop| json!([stop["start"], stop["duration"]])).collect()
}

#[test]
fn stops_overlap_recur_backwards_and_may_be_over() {
    let nights =
        "start,duration|2026-12-31 22:00,8:00|2027-01-01 00:00,24:00|2027-01-01 22:00,8:00|2027-01-02 22:00,8:00";
    for (rows, flags, cost) in [
        (nights, "--begin '2026-12-31 06:00'", 19900),
        ("start,duration|10:00,4:00|12:00,1:00", "--begin 06:00", 15980),
        ("start,duration|05:45,0:15", "--begin 06:00 --every 8:00", 13590),
        ("start,end|12:00,12:30", "--begin 06:00", 12780),
        ("start,end|2026-12-01 12:00,12:30", "--begin '2026-12-28 06:00' --open-end", 12060),
    ] {
        assert_eq!(solved(rows, flags)["objective"], cost, "{rows}");
    }
    let daily = "start,latest_start,duration|13:30,14:30,20|22:00,,8:00";
    assert_eq!(stops(daily, "--begin 05:00 --every 24:00")[0], json!([0, 60]));
    assert_eq!(stops(daily, "--begin 13:45 --every 24:00")[0], json!([0, 20]));
    let past = "start,duration|2026-12-27 22:00,10:00|2026-12-28 22:00,10:00";
    assert_eq!(stops(past, MONDAY), json!([[0, 120], [960, 600]]));
}

#[test]
fn the_forms_that_spreadsheets_save_give_the_same_stop() {
    for rows in [
        "start,end|2026-12-29 14:00,2026-12-29T16:00:00",
        "start;end|29.12.2026 14:00;29.12.2026 16:00",
        "start,duration|2026/12/29 2:00 PM,2:00",
        "start,duration|29 Dec 2026 14:00,120",
        "start,end|\"Tuesday, December 29, 2026 2 pm\",4 pm",
        "start,end|12/29/2026 14:00,29/12/2026 16:00",
        "Start,Time,Hours|2026-12-29,14:00,2",
        "Date,Start time,Duration (min)|2026-12-29 00:00:00,14:00,120",
        "Start date,Start time,End date,End time,Reason|2026-12-29,14:00,2026-12-29,16:00,service",
        "day,date,from,to,duration|Tue,2026-12-29,14:00,16:00,2:00",
        "day,start,end|tuesday,14:00,16:00",
        "start,end|Tue 14:00,Tue 16:00",
        "start,end|14:00+1,16:00",
    ] {
        assert_eq!(stops(rows, "--begin '2026-12-28 22:00'")[0], json!([960, 120]), "{rows}");
    }
}

#[test]
fn whole_days_are_read_in_each_form_that_says_where_they_end() {
    for (rows, flags) in [
        ("day,name|2026-12-29,fair|2026-12-30,fair", ""),
        ("date,name|2026-12-29,Christmas Day|2026-12-30,Boxing Day", ""),
        ("day,start,end,name|2026-12-11,,,party|2026-12-18,,,fair|2026-12-25,,,Christmas|Tue-Wed,,,", ""),
        ("Date|2026-12-30 00:00:00|2026-12-29 00:00:00", ""),
        ("name,First day,Last day|fair,29.12.2026,30.12.2026", ""),
        ("day,last_day|Tue,Wed", "--every 168:00"),
        ("from,to|2026-12-29,2026-12-30", "--columns last_day=to"),
        ("from,to|2026-12-29 00:00:00,2026-12-31 00:00:00", "--keep to"),
        ("from,to|2026-12-29 00:00,2026-12-31 00:00", ""),
        ("day,start,end,name|Tue-Wed,,,no late shift", ""),
    ] {
        assert_eq!(stops(rows, &format!("{MONDAY} {flags}"))[0], json!([18 * 60, 2 * DAY]), "{rows}");
    }
}

#[test]
fn what_is_ignored_in_the_job_list_stays_in_the_calendar() {
    let sandbox = with_calendar("start,latest_start,duration|12:00,12:00,30|15:00,16:00,30");
    sandbox.write("jobs.csv", "id,p (min),w,latest_start\nnote,,,\nA,360,2,1\nB,200,1,2\n");
    let line = "wldmt solve jobs.csv --calendar stops.csv --begin 06:00 --json --ignore 'row 2,latest_start'";
    sandbox.exits(2, line).says("`--keep latest_start`");
    assert_eq!(sandbox.json(&format!("{line} --keep latest_start"))["objective"], 2 * 360 + 590);

    let line = "wldmt solve jobs.csv --calendar stops.csv --begin 06:00 --ignore 'row 2,column 4,name'";
    sandbox.write("stops.csv", "start,end,name\n06:00,14:00,early shift\n");
    sandbox.exits(2, line).says("`--keep name`");
    sandbox.write("stops.csv", "start,end,name,machine\n12:00,14:00,service,2\n");
    sandbox.exits(2, line).says("`--ignore machine`");
}

#[test]
fn a_window_keeps_only_its_part_outside_fixed_stops() {
    let header = "day,start,latest_start,duration|daily,22:00,,8:00";
    assert_eq!(stops(&format!("{header}|daily,23:00,01:00,30 + l"), MONDAY), json!([[960, 480]]));
    assert_eq!(stops(&format!("{header}|daily,05:00,07:00,30"), MONDAY)[0], json!([0, 30]));
    // The cleaning costs nothing, since it lies in the night however late it begins.
    assert_eq!(
        solved(&format!("{header}|daily,21:00,23:00,2:00"), MONDAY)["objective"],
        solved(header, MONDAY)["objective"]
    );
    // t begins anew on each day.
    let growing = stops("start,duration|07:00,t/6", "--begin 06:00 --every 24:00");
    assert_eq!(growing, json!([[60, 10], [1500, 10]]));
}

#[test]
fn what_is_in_doubt_is_refused_with_its_remedy() {
    let two_days =
        "start,duration|2026-12-28 12:00,0:30|2026-12-28 18:00,12:00|2026-12-29 12:00,0:30|2026-12-29 18:00,12:00";
    for (rows, flags, said) in [
        ("start,duration|18:00,0:15|09:00,0:30", "--begin 06:00", "row 3: 09:00 does not come after 18:00"),
        ("start,duration|12:00,0:30|22:00,56:00", "--begin '2027-01-01 06:00' --every 168:00", "add a column `day`"),
        ("start,duration|0930,0:15|1200,0:30", "--begin 06:00", "930 may be a time of day"),
        ("start,duration|14.00,0:15", "--begin 06:00", "14 may be a time of day"),
        ("start,duration|46384.5,0:15", MONDAY, "a date that has lost its format"),
        ("start,duration|12:00,0.0208", MONDAY, "may be in days or hours"),
        ("start,duration|12:00:00+01,0:30", MONDAY, "offset from UTC"),
        ("start,duration|03/04/2027 12:00,0:30", MONDAY, "write 2027-04-03 or 2027-03-04"),
        ("start,duration|Mon 2026-12-29 12:00,0:30", MONDAY, "2026-12-29 is a Tuesday"),
        ("start,end|2026-12-29,2026-12-31", MONDAY, "`--columns last_day=end`"),
        ("start,end|2026-12-29 00:00:00,2026-12-31 00:00:00", MONDAY, "`--columns last_day=end`"),
        ("start,duration|12:00,29/12/2026", MONDAY, "is a date"),
        ("day,start,end|28.12.26,12:00,13:00", MONDAY, "column 1 (`day`): `28.12.26` needs a year of four digits"),
        ("day,start,end|Mon,2:00 PM,4:00", MONDAY, "add AM or PM to `4:00`"),
        ("start (UTC),end (UTC)|12:00,13:00", MONDAY, "if that clock shows UTC"),
        ("day,start,end,name|Mon-Fri,06:00,14:00,Early shift", MONDAY, "not the shifts in which it works"),
        ("shift,day,start,end|early,Mon-Fri,06:00,14:00", MONDAY, "not the shifts in which it works"),
        ("Holidays|2026-12-29,fair||day,start,end|daily,22:00,06:00", MONDAY, "row 2 begins with `2026-12-29`"),
        ("day,start,duration|daily,12:00,30|2026-12-28,12:00,240 + l", MONDAY, "let it start at 2026-12-28 12:30"),
        ("day,start,duration|daily,22:00,8:00|Tue,05:00,240 + l", MONDAY, "let it start at 2026-12-29 06:00"),
        ("day,start,duration|daily,22:00,8:00|daily,05:50,20 + l", MONDAY, "let it start at 2026-12-29 06:00"),
        ("date,type|2026-12-29,working day", MONDAY, "not the shifts in which it works"),
        ("date,holiday|2026-12-28,|2026-12-29,x", MONDAY, "`--ignore holiday`"),
        ("start,end,name|12:00,12:30,lunch|14:00,08:00,night", "--begin 06:00", "would run past 14:00 +1"),
        ("day,start,end|daily,22:00,06:00", &format!("{MONDAY} --every 48:00"), "`every` does not apply"),
        ("start,end,duration|12:00,12:30,1:00", MONDAY, "its duration differs"),
        ("day,start,end|Mon,12:00,12:30|,22:00,06:00", MONDAY, "row 3, column 1 (`day`): the cell is empty"),
        ("day,start,end|Mon,12:00,12:30", "--begin 06:00", "on which date work begins"),
        (
            "day,start,end|daily,09:00,06:00",
            MONDAY,
            "job `A` takes 200 minutes, but the longest shift has only 180 minutes",
        ),
        ("day,start,end|daily,00:00,24:00", MONDAY, "no time for jobs"),
        (
            "start,latest_start,duration|11:00,14:00,20|12:00,,0:30",
            MONDAY,
            "before or after the stop at 2026-12-28 12:00",
        ),
        ("start,end|2026-12-01 12:00,12:30", MONDAY, "all stops are over"),
        (two_days, "--begin '2026-12-29 06:00'", "would run past 2026-12-30 12:00"),
        ("start,end|12:00,12:30", "--begin 06:00 --time-zone UTC", "needs the date"),
        ("start,end|12:00,12:30", "--begin 06:00 --time-zone Berlin", "is not a time zone"),
    ] {
        with_calendar(rows).exits(2, &format!("wldmt solve jobs.csv --calendar stops.csv {flags}")).says(said);
    }
    assert_eq!(solved(two_days, "--begin '2026-12-29 06:00' --open-end")["status"], "optimal");
}

#[test]
fn the_zone_of_the_computer_never_changes_a_plan() {
    let sandbox = with_calendar("day,start,end|daily,22:00,06:00");
    let line = |zone: &str, day: u32| {
        format!("TZ={zone} wldmt solve jobs.csv --calendar stops.csv --begin '2027-03-{day} 06:00' --json")
    };
    sandbox.exits(2, &line("Europe/Berlin", 27)).says("`--time-zone Europe/Berlin`");
    let cost = |line: &str| sandbox.json(line)["objective"].clone();
    assert_eq!(cost(&line("Europe/Berlin", 20)), cost(&line("Asia/Tokyo", 27)));
    assert_eq!(cost(&format!("{} --time-zone UTC", line("Europe/Berlin", 27))), cost(&line("UTC", 27)));
}

#[test]
fn a_config_gives_the_plans_of_solve_and_a_list_that_does_not_grow_with_the_calendar() {
    let nights = |years: std::ops::Range<u32>| {
        let days = years.flat_map(|year| (1..=12).flat_map(move |month| (1..=28).map(move |day| (year, month, day))));
        String::from_iter(days.map(|(year, month, day)| format!("{year}-{month}-{day} 22:00,06:00\n")))
    };
    let sandbox = with_calendar("day,start,end,name|daily,22:00,06:00,night");
    sandbox.write("one.csv", &format!("start,end\n{}", nights(2027..2028)));
    sandbox.write("ten.csv", &format!("start,end\n{}", nights(2027..2037)));
    let block = "[[instances]]\nfile = 'jobs.csv'\nbegin = '2027-03-07 05:00'\ntime_zone = 'America/Chicago'\n";
    let calendars = "calendar = ['stops.csv', 'one.csv', 'ten.csv']\n";
    let flags = "start = '22:00'\nevery = '24:00'\nshape = 480\n";
    sandbox.write("x.toml", &format!("{block}{calendars}{block}{flags}[[algorithms]]\nname = 'exact'\n"));
    sandbox.run("wldmt run x.toml && wldmt generate x.toml --out made");

    let alone = sandbox.json("wldmt solve jobs.csv --calendar stops.csv --begin '2027-03-07 05:00' --json");
    assert_eq!(alone["maintenances"][0]["name"], "night");
    assert_eq!(sandbox.numbers("results/x/runs.parquet", "objective"), [alone["objective"].as_f64(); 4]);
    let list = |name: &str| sandbox.json(&format!("cat made/jobs-{name}.json"))["maintenances"].clone();
    assert_eq!(list("one"), list("ten"));
    sandbox.exits(1, "grep -F \"$PWD\" results/x/experiment.json");
    sandbox.run("wldmt publish results/x --out library && rm stops.csv && wldmt verify results/x");
    sandbox.run("wldmt run library/experiment.toml --out again && wldmt verify again --prove");
}
