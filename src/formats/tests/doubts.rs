//! Files that could be read in a way that changes the plan, and ordinary files that must need no flag.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sheets::assert_refused;
use super::{read_as, read_flagged, summary};

const CLEAN: &str = "A:30:1 B:60:5 C:45:2";
const UNWEIGHTED: &str = "A:30:1 B:60:1 C:45:1";

/// `text` has `/` between its lines.
#[track_caller]
fn jobs_with(text: &str, flags: &str) -> Result<String, String> {
    read_flagged("a.txt", text.replace('/', "\n"), flags).map(|(drafts, _)| summary(&drafts[0]))
}

/// The file must be refused with a message that has `flags`, and those must give `jobs`.
#[track_caller]
fn assert_settled(text: &str, flags: &str, jobs: &str) {
    let error = jobs_with(text, "").expect_err(text);
    assert!(error.contains(&format!("`{flags}`")), "{text}: {error}");
    assert_eq!(jobs_with(text, flags).as_deref(), Ok(jobs), "{text}");
}

#[test]
fn a_total_is_refused_in_any_language_and_place() {
    let jobs = "A,30,1/B,60,5/C,45,2";
    for (text, name) in [
        (format!("id,p,w/{jobs}/Samtals,135,8"), "Samtals"),
        (format!("id,p,w/{jobs}/Samtals,135,1"), "Samtals"),
        (format!("id,p,w/{jobs}/W12,135,8"), "W12"),
        (format!("id,p,w/Samtals,135,8/{jobs}"), "Samtals"),
        (format!("id,p,w/Total (3 jobs),135,8/{jobs}"), "\"Total (3 jobs)\""),
        (format!("id,p,w/{jobs}/Total (out of date),120,8"), "\"Total (out of date)\""),
        (format!("id,p,w/{jobs}/Average,45,2.7"), "Average"),
        (format!("id,p,w/{jobs}/Total,135,"), "Total"),
        ("id,p,w/A,30,1/B,60,5/Mon Total,90,6/C,45,2/Tue Total,45,2".to_owned(), "\"Mon Total,Tue Total\""),
        ("id,p,w/A,30,1/B,60,5/Montag,90,6/C,45,2".to_owned(), "Montag"),
        ("id,p,w/A,30,1/B,60,5/周一小计,90,6/C,45,2".to_owned(), "周一小计"),
        ("note,id,p,w/,A,30,1/,B,60,5/,C,45,2/Summe,,135,8".to_owned(), "\"row 5\""),
    ] {
        assert_settled(&text, &format!("--ignore {name}"), CLEAN);
    }
    for label in ["Week 12", "3 jobs", "計"] {
        let error = jobs_with(&format!("id,p/A,30/B,60/C,45/{label},135"), "").unwrap_err();
        assert!(error.contains("row 5"), "{error}");
    }
    for [first, second] in [["Mon", "Tue"], ["L1", "L2"]] {
        let text = format!("id,p,w/A,30,1/B,60,5/{first},90,6/C,45,2/D,20,1/{second},65,3");
        assert_settled(&text, &format!("--ignore {first},{second}"), &format!("{CLEAN} D:20:1"));
        assert!(jobs_with(&text, &format!("--ignore {first}")).unwrap_err().contains("row 7"));
    }
    assert_settled("p/30/60/45/135", "--ignore \"row 5\"", "1:30:1 2:60:1 3:45:1");
    assert_settled("id,p/lid,1.33/pin,2.33/rod,3.33/Samtals,7", "--ignore Samtals", "lid:1.33:1 pin:2.33:1 rod:3.33:1");
    assert_settled("id,p/A,30/Check sum,5", "--keep \"Check sum\"", "A:30:1 Check sum:5:1");
}

#[test]
fn a_doubtful_column_is_refused_until_a_flag_settles_it() {
    for (text, flags, jobs) in [
        ("id,p,priority/A,30,1/B,60,5/C,45,2", "--columns w=priority", CLEAN),
        ("id,p,priority/A,30,1/B,60,5/C,45,2", "--columns w=", UNWEIGHTED),
        ("id,p,Priorität/A,30,hoch/B,60,tief/C,45,hoch", "--columns w=", UNWEIGHTED),
        ("id,p,value/A,30,/B,60,/C,45,$5", "--columns w=", UNWEIGHTED),
        ("id,p,Delivery priority/A,30,1/B,60,5/C,45,2", "--columns \"w=Delivery priority\"", CLEAN),
        ("id,p,rate/A,30,10 EUR/B,60,50 EUR/C,45,20 EUR", "--columns w=", UNWEIGHTED),
        ("id,p,w,unit/A,30,1,min/B,60,5,h/C,45,2,min", "--ignore unit", CLEAN),
        ("id,p,Weight (t)/A,30,1/B,60,5/C,45,2", "--keep \"Weight (t)\"", CLEAN),
        ("id,time,w/A,22:00,1/B,23:30,5/C,01:00,2", "--columns p=time", "A:1320:1 B:1410:5 C:60:2"),
        ("id,time,w/A,0800,1/B,1400,5", "--columns p=time", "A:800:1 B:1400:5"),
        ("id,p,,note/A,30,1,x/B,60,5,x/C,45,2,x", "--columns \"w=column 3\"", CLEAN),
        ("id,p,w,setup,release/A,30,1,10,0/B,60,5,20,200/C,45,2,5,0", "--ignore setup,release", CLEAN),
        ("id,p,w,Earliest start/A,30,1,/B,60,5,2027-01-04/C,45,2,", "--ignore \"Earliest start\"", CLEAN),
        ("id,p,w,machine/A,30,1,M1/B,60,5,M2/C,45,2,M1", "--ignore machine", CLEAN),
        ("id,p,w,predecessors/A,30,1,/B,60,5,A/C,45,2,", "--ignore predecessors", CLEAN),
        ("id,time,minutes,w/A,8:00,30,1/B,9:00,60,5/C,9:30,45,2", "--columns p=minutes", CLEAN),
        ("id,duration,Run time,w/A,1,30,1/B,2,60,5/C,4,45,2", "--columns \"p=Run time\"", CLEAN),
        ("id,time,w/A,8:00,1/B,9:30,5", "--columns p=time", "A:480:1 B:570:5"),
        ("id,Length (m),w/A,30,1/B,60,5/C,45,2", "--keep \"Length (m)\"", CLEAN),
        ("id,p,Weight (kg)/A,30,1/B,60,5/C,45,2", "--keep \"Weight (kg)\"", CLEAN),
        ("id\tp\tw/A\t1.200\t1", "--decimal comma", "A:1200:1"),
        ("id|p|w/A|1.200|1", "--decimal comma", "A:1200:1"),
        ("2 5/4 5/6 1", "--format knapsack", "1:5:4 2:1:6"),
    ] {
        assert_settled(text, flags, jobs);
    }
    assert_refused(read_as("a.csv", "id,Length (mm),Run time (min),Weight (kg)\nA,800,30,1\n"), "column 2");
}

#[test]
fn ordinary_lists_need_no_flag() {
    for (text, jobs) in [
        ("id,p/A,30/B,60/C,45", UNWEIGHTED),
        ("id,customer,p/A,Total Energies,30/B,3M,60/C,Nord,45", UNWEIGHTED),
        ("id,p,due date/A,30,100/B,60,200/C,45,90", UNWEIGHTED),
        ("customer,id,p,w/Total,A,30,1/Shell,B,60,5/BP,C,45,2", CLEAN),
        ("No.,job,p/1,A,30/2,B,60/3,C,45", UNWEIGHTED),
        (",id,p/0,A,30/1,B,60/2,C,45", UNWEIGHTED),
        ("id,duration,w,quantity,priority/A,30,1,5,1/B,60,5,9,2/C,45,2,7,3", CLEAN),
        ("id,p,w,setup,machine,released by/A,30,1,0,M1,Ann/B,60,5,,M1,Bo/C,45,2,0,M1,Bo", CLEAN),
        ("id,p,w/A,1,4/B,2,5/C,3,1", "A:1:4 B:2:5 C:3:1"),
        ("id,p,w/A,1,1/B,2,2/C,3,3", "A:1:1 B:2:2 C:3:3"),
        ("id,p/lid,10/pin,20/rod,30", "lid:10:1 pin:20:1 rod:30:1"),
        ("id,p/J1,10/J2,20/J3,30/J4,60", "J1:10:1 J2:20:1 J3:30:1 J4:60:1"),
        ("id,p/A,30/Total rebuild,20/C,45", "A:30:1 Total rebuild:20:1 C:45:1"),
    ] {
        assert_eq!(jobs_with(text, "").as_deref(), Ok(jobs), "{text}");
    }
}

#[test]
fn random_lists_are_seldom_taken_to_have_a_total_and_an_added_total_is_found() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut refused = 0;
    for _ in 0..1000 {
        let jobs =
            Vec::from_iter((0..rng.random_range(3..30)).map(|_| [rng.random_range(1..=100), rng.random_range(1..=10)]));
        let rows = String::from_iter(jobs.iter().map(|[p, w]| format!("/{p},{w}")));
        refused += usize::from(jobs_with(&format!("p,w{rows}"), "").is_err());
        let [p, w] = [0, 1].map(|column| jobs.iter().map(|job| job[column]).sum::<u32>());
        assert!(jobs_with(&format!("p,w{rows}/{p},{w}"), "").is_err(), "{rows}");
        assert!(jobs_with(&format!("p,w/{p},{w}{rows}"), "").is_err(), "{rows}");
    }
    assert!(refused <= 5, "{refused}");
}

#[test]
fn a_name_leaves_out_only_what_it_names() {
    let text = "id,p,w/A,30,1/w,7,7/B,60,5/C,45,2";
    assert_eq!(jobs_with(text, "--ignore 'row 3'").as_deref(), Ok(CLEAN));
    assert!(jobs_with(text, "--ignore w").unwrap_err().contains("`row 3` or `column 3`"));
    let (drafts, _) = read_flagged("a.csv", text.replace('/', "\n"), "--ignore A,Z").unwrap();
    assert_eq!((&drafts[0].ignored_rows[..], &drafts[0].unknown_names[..]), (&[2][..], &["Z".to_owned()][..]));
}

#[test]
fn a_suggested_flag_runs_nothing_from_the_file() {
    let error = jobs_with("id,p,w,setup $(ls)/A,1,1,1", "").unwrap_err();
    assert!(error.contains("--ignore 'setup $(ls)'"), "{error}");
}

#[test]
fn json_has_only_known_keys_and_notes() {
    let with = |keys: &str| format!(r#"{{"p": [3], "w": [2], "start": 5, "duration": 1, {keys}}}"#);
    for (keys, said) in [
        (r#""Repeat": true"#, "did you mean `repeat`?"),
        (r#""machines": 2"#, "`--ignore machines`"),
        (r#""window": 5"#, "unknown key `window`"),
        (r#""start": 6"#, "comes twice"),
        (r#""design": {"famly": "a"}"#, "`famly`"),
        (r#""best": 6"#, "`best`"),
    ] {
        assert_refused(read_as("a.json", with(keys)), said);
    }
    let for_a_solver = r#""duration_steps": [[0, 1]], "duration_steps_exact": true, "epsilon": null, "params": {},
        "time_limit": 60.0, "seed": null"#;
    for (keys, flags) in [(r#""notes": {"by": ["me"]}"#, ""), (for_a_solver, ""), (r#""best": 6"#, "--ignore best")] {
        assert_eq!(summary(&read_flagged("a.json", with(keys), flags).unwrap().0[0]), "1:3:2");
    }
}
