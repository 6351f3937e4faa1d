//! What parts the cells of a text file.

use std::borrow::Cow;

use dists::Result;

use super::headers::role;
use super::number::{is_grouped, is_missing, is_number};
use super::{Reader, quoted, refuse, status_words};

/// The delimiter is found from this many lines.
const SURVEYED: usize = 2000;

pub(super) fn is_header(line: &str) -> bool {
    let names: Vec<&str> =
        line.split([',', ';', '\t', ' ']).filter(|name| !name.is_empty() && !name.starts_with(['(', '['])).collect();
    2 * names.iter().filter(|name| role(name).is_some()).count() > names.len()
}

/// The words of a line. A quoted name, a name with its unit in brackets, and `12 +` are each one.
pub(super) fn words(line: &str) -> Vec<Cow<'_, str>> {
    let (mut words, mut open): (Vec<Cow<str>>, _) = (Vec::new(), false);
    let spaced = line.trim().contains("  ")
        && !line.bytes().any(|byte| byte.is_ascii_digit())
        && line.split("  ").filter(|name| !name.trim().is_empty()).all(|name| role(name).is_some());
    for word in line
        .split(if spaced { &['\n'][..] } else { &[' ', '\t'] })
        .flat_map(|part| part.split("  "))
        .filter(|word| !word.is_empty())
    {
        match words.last_mut() {
            Some(last) if open || word == "+" || (word.starts_with(['(', '[']) && !is_number(last)) => {
                *last = format!("{last} {word}").into()
            }
            _ => words.push(word.into()),
        }
        open ^= word.matches('"').count() % 2 == 1;
    }
    let trimmed = |word: &str| word.trim_end_matches([',', ';']).trim_matches('"').to_owned().into();
    words.into_iter().map(|word| if word.contains(['"', ',', ';']) { trimmed(&word) } else { word }).collect()
}

/// Whether commas part the cells of some lines, or are in their numbers.
fn parted_by_commas(reader: &Reader, header: Option<&str>, body: &[&str]) -> Result<bool> {
    let tight = |line: &&str| {
        line.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit())
    };
    let is_value = |word: &Cow<str>| is_number(word.trim_end_matches('.')) || word == "and" || !word.contains(',');
    let named = header.is_some_and(|header| header.contains(',') && (!header.contains(", ") || is_header(header)));
    if named || !body.iter().any(tight) || !body.iter().all(|line| words(line).iter().all(is_value)) {
        return Ok(
            named && body.iter().all(|line| words(line).len() == 1) || body.iter().any(|line| line.contains(','))
        );
    }
    if body.iter().any(|line| words(line).len() > 1 || line.contains('"')) || reader.decimal_comma == Some(true) {
        return Ok(false);
    }
    // Each line is like `12,1`: one number, or two.
    let tails: Vec<Option<&str>> = body.iter().map(|line| line.trim().split_once(',').map(|(_, tail)| tail)).collect();
    let one_name = header.is_some_and(|header| role(header).is_some());
    let grouped = body.iter().all(|line| is_grouped(line.trim().split('.').next().unwrap_or_default(), |c| c == ','));
    let statuses = tails.iter().flatten().all(|tail| matches!(*tail, "0" | "1"));
    let padded = tails.iter().flatten().any(|tail| tail.len() > 1 && tail.starts_with('0'));
    if one_name || grouped || (!statuses && (padded || tails.contains(&None))) {
        return Ok(false);
    }
    if (statuses && body.len() > 4)
        || reader.decimal_comma == Some(false)
        || reader.named.len() > 1
        || body.iter().any(|line| line.contains('.'))
    {
        return Ok(true);
    }
    let example = body.iter().copied().find(tight).unwrap_or_default();
    refuse(format!(
        "{} may be one number or two; say --decimal comma for one, or --decimal point for two",
        quoted(example)
    ))
}

pub(super) fn delimiter(reader: &Reader, text: &str) -> Result<u8> {
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).take(SURVEYED).collect();
    let is_data = |line: &&str| {
        let mut cells = line.split([',', ';', '\t', ' ', '|', '&', '"']).filter(|cell| !cell.is_empty()).peekable();
        let is_value = |cell: &str| {
            is_number(cell.trim_end_matches('.')) || status_words::word(cell).is_some() || is_missing(cell)
        };
        cells.clone().any(is_number) && cells.peek().is_some() && cells.all(is_value)
    };
    let has_digit = |line: &&str| line.bytes().any(|byte| byte.is_ascii_digit());
    // Titles come first. Where no line is all values, as with a column of names, the later lines stand for the data.
    let start = lines.iter().position(is_data).unwrap_or(lines.len() / 3);
    // A row with a label in it may stand between the header and that line.
    let has_number = |line: &str| line.split([',', ';', '\t']).skip(1).any(|cell| is_number(cell.trim()));
    let header = lines[..start].iter().copied().rfind(|line| !has_number(line));
    let body: Vec<&str> = lines[start..].iter().copied().filter(has_digit).collect();
    let unquoted =
        |line: &str, mark: u8| line.trim_matches(' ').split('"').step_by(2).any(|part| part.contains(char::from(mark)));
    let common = |mark: &u8| {
        2 * body.iter().filter(|line| unquoted(line, *mark)).count() > body.len()
            || header.is_some_and(|header| is_header(header) && unquoted(header, *mark))
    };
    if let Some(mark) = b"\t;|&".iter().copied().find(common) {
        let padded = |line: &&str| {
            line.split('\t').any(|cell| {
                cell.trim().contains(' ') && cell.split_whitespace().all(is_number) && !is_number(cell.trim())
            })
        };
        return Ok(if mark == b'\t' && body.iter().any(padded) { b' ' } else { mark });
    }
    if parted_by_commas(reader, header.filter(|header| !has_digit(header) || role(header).is_some()), &body)? {
        return Ok(b',');
    }
    let may_be_one = |line: &&str| is_number(line.trim()) && words(line).len() <= 3;
    match body.iter().find(|line| words(line).len() > 1) {
        Some(_)
            if body.iter().all(may_be_one)
                && header.is_some_and(|header| role(header).is_some() && words(header).len() == 1) =>
        {
            Ok(b';')
        }
        Some(line)
            if body.iter().all(may_be_one)
                && !reader.block
                && reader.named.is_empty()
                && !header.is_some_and(is_header) =>
        {
            refuse(format!(
                "{} may be several numbers, or one with spaces between its thousands; say --block or --delimiter ';'",
                quoted(line)
            ))
        }
        Some(_) => Ok(b' '),
        // One column, whose header may have spaces.
        None => Ok(if text.lines().skip(SURVEYED).any(|line| words(line).len() > 1) { b' ' } else { b';' }),
    }
}
