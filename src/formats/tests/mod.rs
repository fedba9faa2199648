mod doubts;
mod rounding;
mod sheets;
mod workbooks;

use proptest::prelude::*;

use super::text::escape;
use super::*;
use crate::formats::sheets::duration_table;
use crate::model::{Amount, DurationFn, Interpolation};

type Read = Result<(Vec<Draft>, Vec<String>), String>;

fn read_with(name: &str, bytes: impl Into<Vec<u8>>, hints: &Hints) -> Read {
    let mut warnings = Warnings::default();
    let drafts = parse(&bytes.into(), Path::new(name), hints, &mut warnings).and_then(|contents| {
        contents.visible(&mut warnings).into_iter().map(|place| contents.get(place, &mut warnings).cloned()).collect()
    });
    Ok((drafts.map_err(|error| format!("{error:#}"))?, Vec::from_iter(warnings)))
}

fn read_as(name: &str, bytes: impl Into<Vec<u8>>) -> Read {
    read_with(name, bytes, &Hints::default())
}

/// Reads with `flags` as `wldmt solve` takes them.
fn read_flagged(name: &str, bytes: impl Into<Vec<u8>>, flags: &str) -> Read {
    #[derive(clap::Parser)]
    #[command(no_binary_name = true)]
    struct Flags {
        #[command(flatten)]
        hints: Hints,
    }
    read_with(name, bytes, &<Flags as clap::Parser>::parse_from(shlex::split(flags).unwrap()).hints)
}

fn summary(draft: &Draft) -> String {
    let jobs =
        draft.jobs.iter().enumerate().map(|(index, job)| format!("{}:{}:{}", draft.ids.get(index), job.p, job.w));
    jobs.collect::<Vec<_>>().join(" ")
}

fn jobs_in(name: &str, bytes: impl Into<Vec<u8>>) -> String {
    read_as(name, bytes).unwrap().0.iter().map(summary).collect::<Vec<_>>().join(" / ")
}

#[test]
fn a_job_list_reads_the_same_however_it_was_saved() {
    let clean = "id,p,w\né,1.5,2\nb,1200,0.25\n";
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{clean}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let texts = [
        clean,
        "\u{feff}id,p,w\r\né,1.5,2\r\nb,1200,0.25",
        "id,p,w\ré,1.5,2\rb,1200,0.25\r",
        "sep=;\nid;p;w\né;1,5;2\nb;1.200;0,25\n",
        "id,p,w\né,\"1,5\",2\nb,1200,\"0,25\"\n",
        "id,p,w\né,1.5,2\nb,\"1,200\",0.25\n",
        "Job\tProcessing Time (min)\tWeight\né\t1,5\t2\nb\t1\u{a0}200\t0,25\n",
        "job processing time weight\né 1.5 2\nb   1.2e3 .25\n",
        "job   processing time   weight\né     1.5               2\nb     1200              0.25\n",
        "Job time and weight,,,\n,,,\n\nWEIGHT,note,processing_time,Job\n2,\"x,\ny\",1.5,é\n,,,\n0.25,,1200,b\n",
        "id, p, w,\n \"é\" , 1.5 , 2,\nb, 1200, 0.25,\n",
    ];
    let encoded = [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
    for bytes in texts
        .map(Vec::from)
        .into_iter()
        .chain(encoded)
        .chain([include_bytes!("../../../tests/data/jobs.xlsx").to_vec()])
    {
        assert_eq!(jobs_in("jobs.csv", bytes.clone()), "é:1.5:2 b:1200:0.25", "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_place() {
    for (text, message) in [
        ("id;p;w\na;1,234;1\n", "row 2, column 2 (`p`): `1,234` is ambiguous"),
        ("id;p;w\na;1.234;1\n", "`1.234` is ambiguous"),
        ("id;p;w\na;1,5;1\nb;2.5;1\n", "row 3, column 2 (`p`): `2.5` does not use the file's decimal mark"),
        ("id,p,w\na,1,5,2\n", "row 2: it has 4 cells, but the header has 3"),
        ("id,p,w\na,1,1\n\n\nb,,1\n", "row 5, column 2 (`p`): the cell is empty"),
        ("id,p,w\na,-1,1\n", "`-1` is negative"),
        ("id,p,w\na,1,NaN\n", "column 3 (`w`): `NaN` is not a number"),
        ("id,p,w\na,1e13,1\n", "above the limit"),
        ("id,p,w\na,1,1\nb,1,1\na,2,2\n", "row 4, column 1 (`id`): the id `a` is a duplicate of row 2"),
        ("id,p,w\na,1,1\nTotal,1,1\n", "row 3 looks like a total"),
        ("p,w\n1,2\n3,4\n2,1\n6,7\n", "row 5 looks like a total"),
        ("id,p,wieght\na,1,2\n", "if `wieght` is that column, name it `weight`"),
        ("time,duration\n1,2\n", "both column 1 (`time`) and column 2 (`duration`)"),
        ("id,p,note\na,1,\"5 inch\nb,2,x\n", "row 2: a quotation mark is never closed"),
        (
            "id,p,note\na,1,\"\nb,2,\"\nc,3,x\n",
            "row 2: a quotation mark begins a cell that would include the rows below",
        ),
        ("id,p,w\na,3,2\nb,4,5\nTotal (2 jobs),7,3.5\n", "row 4 looks like a total"),
        ("job,time\na,3\n\njob,time,weight\nb,1,1\n", "row 4"),
        ("1,2\n3,4\n", "no header row"),
        ("id,p,w\n", "no job below the header"),
    ] {
        let error = read_as("jobs.csv", text).unwrap_err();
        assert!(error.contains(message), "{text:?} gave {error}");
    }
}

#[test]
fn benchmark_sets_are_known_by_their_content() {
    assert_eq!(jobs_in("wt2.txt", " 1 2 3 4 0\n 0 5 6 7 8\n 9 9\n"), "1:1:3 2:2:4 / 1:5:7 2:6:8");
    assert_eq!(jobs_in("set.txt", "2\n 1\n 5 6 8\n 2\n 1 2 3\n 4 5 6\n"), "1:5:8 / 1:1:3 2:4:6");
    let blocks = "first\nn 2\nc 9\nz 7\ntime 0.00\n1,7,3,1\n2,8,4,0\n-----\n\n";
    for (name, text) in
        [("knap", "2 9\r\n7 3\r\n8 4\r\n1 0\r\n"), ("a.kp", "\n2\n9\n\n7 3\n8 4\n"), ("many.csv", blocks)]
    {
        let (drafts, _) = read_as(name, text).unwrap();
        assert_eq!((summary(&drafts[0]).as_str(), drafts[0].parts.start), ("1:3:7 2:4:8", Some(9.into())));
    }
    assert_eq!(
        jobs_in("f5_l-d_kp_2_9", "2 9.5\n0.125126 56.358531\n8 4.1234567\n"),
        "1:56.358531:0.125126 2:4.123456:8"
    );
    assert!(read_as("knap", "40000000 9\n7 3\n").unwrap_err().contains("line 2: the file ends"));
    assert!(read_as("knap", "1 9\n7 3\n8 4\n").unwrap_err().contains("line 3"));
}

#[test]
fn json_keeps_every_digit_there_and_back() {
    let line = "{\"version\":3,\"name\":\"a\",\"ids\":[\"x\",\"7\"],\"p\":[99999999999.999999,4],\"w\":[2,0.1],\"start\":5,\
                \"duration\":{\"table\":[[0,1],[3,2]],\"interpolate\":true}}\n";
    let named = read_as("a.json", line).unwrap().0.remove(0).complete(Default::default(), &|| false).unwrap();
    assert_eq!(json::to_line(&named).unwrap(), line);
    assert_eq!(named.instance.duration().at(2.into()).unwrap().to_string(), "1.666667");
    assert!(read_as("a.json", line.replace("\"version\":3", "\"version\":5")).unwrap_err().contains("update"));
    assert!(read_as("a.json", line.replace("0.1", "-1")).unwrap_err().contains("`w`, entry 2: `-1` is negative"));
}

#[test]
fn a_duration_table_is_read_like_a_job_list() {
    let table = |text: &str| {
        duration_table::parse(text.as_bytes(), Interpolation::Step, &Hints::default(), &mut Warnings::default())
    };
    let f = table("Service\nDuration;Load\n7,5;10\n2;0\n").unwrap();
    assert_eq!([9, 10, 99].map(|load| f.at(load.into()).unwrap().to_string()), ["2", "7.5", "7.5"]);
    assert!(
        format!("{:#}", table("load,duration\n0,5\n9,4\n").unwrap_err())
            .starts_with("rows 2 and 3: the duration falls")
    );
}

#[test]
fn text_stays_text_and_names_stay_in_their_folder() {
    assert_eq!(escape::csv("=1+1"), "'=1+1");
    assert_eq!(escape::markdown("<b>|*x*\n"), "&lt;b&gt;\\|\\*x\\* ");
    assert_eq!(escape::latex("\\x{5%}_é中"), "\\textbackslash{}x\\{5\\%\\}\\_é{[U+4E2D]}");
    assert!(escape::file_name("../../x").starts_with("_._.._x-"));
    assert_ne!(escape::file_name("a/b"), escape::file_name("a:b"));
}

proptest! {
    #![proptest_config(crate::testing::cases(3000))]
    #[test]
    fn short_numbers_read_as_with_an_exponent(bytes in prop::collection::vec(prop::sample::select(b"0001599.".to_vec()), 0..21)) {
        let text = String::from_utf8(bytes).unwrap();
        prop_assert_eq!(Amount::parse_rounded(&text).ok(), Amount::parse_rounded(&format!("{text}e0")).ok());
    }

    #[test]
    fn no_bytes_panic_a_reader(bytes in crate::testing::garbled(&[
        "Title\nid,p,w\n\"a\",1.5,2\nb,3,4\n", "sep=;\nload;duration\n0;1,5\n1.000;3\n", "job processing time (h) w\na 1 2\n",
        r#"{"ids":["a",2],"p":[1,2e0],"w":[3,"4"],"start":5,"duration":{"table":[[0,1]]}}"#, "max(1e2, -l^2/sqrt(l))",
        "id;p;w\n;min;\n齿轮;1:30;２\né;0:45:10;1\n", "\"id\" \"p\"\n\"1\" \"a b\" 3\n", "Auftrag,Dauer\na,1\n",
        "2\n1\n5 6 8\n1\n1 2 3\n", "2 9\n7 3\n8 4\n1 0\n", "a\nn 1\nc 9\nz 7\ntime 0\n1,7,3,1\n-----\n",
    ])) {
        for format in <Format as clap::ValueEnum>::value_variants().iter().copied().map(Some).chain([None]) {
            let drafts = read_with("wt1", bytes.clone(), &Hints { format, ..Hints::default() });
            prop_assert!(drafts.is_err() || drafts.is_ok_and(|(drafts, _)| drafts.iter().all(|it| !it.name.is_empty())));
        }
        let _ = duration_table::parse(&bytes, Interpolation::Linear, &Hints::default(), &mut Warnings::default());
        let _ = DurationFn::formula(&String::from_utf8_lossy(&bytes)).map(|f| f.at(Amount::ONE));
    }
}
