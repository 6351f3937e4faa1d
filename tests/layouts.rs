//! Files in other tools' layouts: each gives the right fit, or advice that does.

mod common;

use common::{Run, cases, commands, file, fit, foxrel, path, run_on};
use rust_xlsxwriter::{Format, Formula, Workbook};
use serde_json::Value;

const PLAIN: &str =
    "time,status\n12.5,1\n3.25,1\n40,0\n7.75,1\n19,1\n26.4,0\n0.8,1\n15.1,1\n33.3,1\n9.05,0\n21.6,1\n5.5,1\n";
const INTERVALS: &str = "left,right,count\n,10,2\n10,20,5\n20,40,3\n25,25,1\n40,,4\n";

fn weibull(data: impl AsRef<[u8]>, flags: &str) -> f64 {
    let run = run_on(data, &format!("fit FILE --model Weibull --format json {flags}"));
    assert!(run.status == 0 && !run.err.contains("warning"), "{}", run.err);
    run.json()["fits"][0]["loglik"].as_f64().unwrap()
}

#[track_caller]
fn assert_same(data: impl AsRef<[u8]>, flags: &str, clean: &str) {
    let (found, expected) = (weibull(&data, flags), weibull(clean, ""));
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}:\n{}", String::from_utf8_lossy(data.as_ref()));
}

/// The flags of the first advice in a run's errors or warnings.
fn advice(run: &Run) -> Option<Vec<String>> {
    let line = run.err.lines().find(|line| line.starts_with("error: ") || line.starts_with("warning: "))?;
    let words = shlex::split(&line[line.find("say --")? + 4..].replace('`', ""))?;
    let (mut flags, mut ended) = (Vec::new(), false);
    for pair in words.chunks(2).take_while(|pair| pair[0].starts_with("--")) {
        let value = pair[1].trim_end_matches([',', ';', '.']);
        flags.extend([pair[0].clone(), value.into()].into_iter().filter(|_| !ended));
        ended |= value != pair[1];
    }
    Some(flags)
}

/// The reference cases whose files are text, each with that text.
fn texts() -> Vec<(Value, Vec<String>, String)> {
    let with_text = |case: Value| {
        let words = commands::words(&case).filter(|words| words[1].contains("reference/files"))?;
        let text = std::fs::read_to_string(&words[1]).ok()?;
        Some((case, words, text))
    };
    cases("files").into_iter().filter_map(with_text).collect()
}

#[test]
fn advice_that_is_followed_gives_the_right_fit() {
    let mut followed = 0;
    for (case, mut words, _) in texts().into_iter().filter(|(case, ..)| case["expect"] != serde_json::json!({})) {
        let Some(flags) = advice(&foxrel(&words)) else { continue };
        words.extend(flags);
        let run = foxrel(&words);
        assert!(commands::is_right(&case, &run) && !run.err.contains("warning"), "{words:?}: {}", run.err);
        followed += 1;
    }
    assert!(followed >= 12, "{followed}");
}

#[test]
fn however_it_is_saved_no_file_is_silently_misread() {
    let (mut tried, mut refused) = (0, 0);
    for (case, mut words, text) in texts() {
        let was_read = foxrel(&words).status == 0;
        let parted = |mark: &str| text.replace(", ", "\u{1}").replace(',', mark).replace('\u{1}', ", ");
        let commas = ",".repeat(text.lines().next().unwrap().matches(',').count());
        let wide: Vec<u8> = format!("\u{feff}{}", parted("\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
        let forms = [
            parted(";"),
            parted(";").replace('.', ","),
            parted("\t"),
            parted("|"),
            text.to_uppercase(),
            text.to_lowercase(),
            format!("\u{feff}{}", text.replace('\n', "\r\n")),
            format!("Life test of pumps\n\n{text}"),
            format!("Pumps{commas}\n{commas}\n{text}{commas}\n\n"),
            text.replace('\n', "\n\n"),
        ];
        for bytes in forms.into_iter().map(String::into_bytes).chain([wide]) {
            let saved = file(&bytes);
            words[1] = saved.display().to_string();
            let run = foxrel(&words);
            let is_told = run.status == 2 || run.err.contains("warning: ");
            assert!(is_told || commands::is_right(&case, &run), "{}{}", String::from_utf8_lossy(&bytes), run.err);
            (tried, refused) = (tried + u32::from(was_read), refused + u32::from(was_read && run.status != 0));
        }
    }
    assert!(tried > 150 && refused <= tried / 50, "{refused} of {tried} are refused");
}

#[test]
fn intervals_with_a_status_or_a_sign_for_an_open_end() {
    for text in [
        "start,end,count\n*,10,2\n10,20,5\n20,40,3\n25,25,1\n40,*,4\n",
        "left,right,count\n-1,10,2\n10,20,5\n20,40,3\n25,25,1\n40,-1,4\n",
        "left,right,status,count\n0,10,F,2\n10,20,F,5\n20,40,F,3\n25,25,F,1\n40,40,S,4\n",
        "left,right,status,count\n10,10,2,2\n10,20,3,5\n20,40,3,3\n25,25,1,1\n40,40,0,4\n",
    ] {
        assert_same(text, "", INTERVALS);
    }
    let unnamed = "left,right,kind,count\n0,10,F,2\n10,20,F,5\n20,40,F,3\n25,25,F,1\n40,40,S,4\n";
    assert_same(unnamed, &advice(&run_on(unnamed, "fit FILE")).unwrap().join(" "), INTERVALS);
}

#[test]
fn two_columns_dates_durations_and_row_names() {
    let clean = "time,status\n10,1\n45,1\n31,1\n60,0\n22,0\n";
    for (text, flags) in [
        ("failures,suspensions\n10,60\n45,22\n31,\n", ""),
        ("\"time\",\"status\"\n\"a\",10,1\n\"b\",45,1\n\"c\",31,1\n\"d\",60,0\n\"e\",22,0\n", ""),
        ("time,status\n10:00,1\n45:00,1\n31:00,1\n60:00,0\n22:00,0\n", ""),
        (
            "installed,removed on,status\n2020-02-25,2020-03-06,1\n2021-01-01,2021-02-15,1\n2021-01-01,2021-02-01,1\n\
             2021-01-01,2021-03-02,0\n2021-12-20,2022-01-11,0\n",
            "",
        ),
        (
            "start,end,status\n01/01/2021,11/01/2021,1\n25/02/2021,11/04/2021,1\n01/01/2021,01/02/2021,1\n\
             01/01/2021,02/03/2021,0\n10/01/2021,01/02/2021,0\n",
            "",
        ),
    ] {
        assert_same(text, flags, clean);
    }
    assert_same("time\n17:54\n3:30\n8:15\n", "", "17.9\n3.5\n8.25\n");
    let doubtful = "start,end\n01/01/2021,11/01/2021\n01/01/2021,01/02/2021\n01/01/2021,02/03/2021\n";
    assert!(run_on(doubtful, "fit FILE").err.contains("--dates day-first"));
    assert_same(doubtful, "--dates day-first", "10\n31\n60\n");
    assert_same(doubtful, "--dates month-first", "304\n1\n33\n");
}

#[test]
fn a_stray_status_is_warned_of_and_a_covariate_is_not() {
    let words = PLAIN.replace(",1", ",Failed").replace(",0", ",Running").replacen("Failed", "Faild", 1);
    let run = run_on(&words, "fit FILE --model Weibull --failed Failed --format json");
    assert!(run.json()["warnings"][0].as_str().unwrap().contains("line 2: `Faild`"), "{}", run.err);
    let extra = |(index, line): (usize, &str)| match index {
        0 => format!("{line},temperature,sex,weight,batch\n"),
        _ => format!("{line},{},{},{},B{}\n", 80 + 20 * (index % 3), index % 2, 60 + index * 7 % 25, index % 4),
    };
    assert_same(PLAIN.lines().enumerate().map(extra).collect::<String>(), "", PLAIN);
}

#[test]
fn workbooks_keep_their_numbers_and_lose_their_totals() {
    for name in ["censored.xls", "censored.ods"] {
        assert_same(std::fs::read(path("tests/reference/files").join(name)).unwrap(), "", PLAIN);
    }
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write(0, 0, "hours").unwrap().write_column(1, 0, [1.125, 2.5, 950.0]).unwrap();
    sheet.write(4, 0, Formula::new("=SUM(A2:A4)").set_result("953.625")).unwrap();
    book.add_worksheet().set_hidden(true).write_column(0, 0, [1, 2, 4]).unwrap();
    assert_same(book.save_to_buffer().unwrap(), "--decimal comma", "1.125\n2.5\n950\n");
    let (mut book, clock) = (Workbook::new(), Format::new().set_num_format("[h]:mm"));
    book.add_worksheet().write_column_with_format(0, 0, [0.5, 1.25, 3.0], &clock).unwrap();
    assert_eq!(
        fit(book.save_to_buffer().unwrap(), "--model Exponential")["parameters"]["rate"]["estimate"]
            .as_f64()
            .map(|rate| (114.0 * rate).round()),
        Some(3.0)
    );
}

/// Each is read as `PLAIN` is, at once or with the first advice that it gets.
#[test]
fn odd_headers_marks_and_labels_lead_to_the_right_fit() {
    let rows = |header: &str, row: &dyn Fn(&str, usize) -> String| {
        let own = |line: &str| line.split_once(',').map(|(time, failed)| row(time, failed.parse().unwrap())).unwrap();
        [header.into()].into_iter().chain(PLAIN.lines().skip(1).map(own)).collect::<Vec<_>>().join("\n")
    };
    let coded = |header: &str, marks: [&str; 2]| rows(header, &|time, failed| format!("{time},{}", marks[failed]));
    for text in [
        coded("time,Censored", ["yes", ""]),
        coded("time,Runout", ["x", ""]),
        coded("time,status", ["0", "1"]).replacen(",0", ",", 1),
        coded("time,Non-censored", ["0", "1"]),
        coded("time,Pass/Fail", ["P", "F"]),
        coded("time,Note", ["*", ""]),
        rows("TTF,TTS", &|time, failed| [format!(",{time}"), format!("{time},")][failed].clone()),
        rows("start,end,status", &|time, failed| format!("43000,{},{failed}", 43000.0 + time.parse::<f64>().unwrap())),
    ] {
        assert_same(&text, &advice(&run_on(&text, "fit FILE --model Weibull")).unwrap_or_default().join(" "), PLAIN);
    }
    let sas = "new,gone\n26Oct2019:00:00:00,28Oct2019:12:00:00\n01Jan2020:06:00:00,08Jan2020:06:00:00\n";
    assert_same(sas, "", "2.5\n7\n");
    for (text, words) in [
        (coded("time,Running status", ["1", "0"]), "--failed 0"),
        (rows("part,time,status", &|time, failed| format!("\",{time},{failed}")), "quotation mark"),
        (
            rows("unit,time,status", &|time, failed| format!("{},{time},{failed}", ["# 3", "A"][failed])),
            "line 4 starts",
        ),
        ("Stress,N\n310,153\n320,87\n300,120\n".into(), "say --time 2"),
        ("Start,End,Censor\n140,160,F\n80,80,C\n120,120,C\n60,80,F\n".into(), "say --left 1 --right 2"),
    ] {
        let run = run_on(&text, "fit FILE --model Weibull");
        assert!(run.err.contains(words), "{text}{}", run.err);
    }
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().write_row(0, 0, ["Unit", "time"]).unwrap();
    sheet.write_column(1, 0, ["#1", "A2", "# 3"]).unwrap().write_column(1, 1, [4, 9, 7]).unwrap();
    assert_same(book.save_to_buffer().unwrap(), "", "4\n9\n7\n");
}
