//! Text to cells: the encoding, comments and quoted cells.

use dists::Result;
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::delimiter::{delimiter, is_header, words};
use super::grid::Grid;
use super::headers::role;
use super::number::{is_missing, is_number, is_whole};
use super::{Account, Reader, counted, refuse};

/// Text in UTF-8, UTF-16 or Windows-1252, with every line ended by a line feed.
///
/// # Errors
/// Where the bytes are not text.
pub fn decode(bytes: &[u8]) -> Result<String> {
    // A byte-order mark overrides this.
    let unmarked = match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => std::str::from_utf8(bytes).map_or(WINDOWS_1252, |_| UTF_8),
    };
    let text = unmarked.decode(bytes).0;
    // DOS ends a file with this character.
    let text = text.trim_end_matches('\u{1a}');
    if text.contains('\0') {
        return refuse("it is not a text file");
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() })
}

fn first_cell(line: &str) -> &str {
    line.split([',', ';', '\t', ' ']).next().unwrap_or_default()
}

fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start().trim_start_matches('"');
    ["#", "//", "%", "```"].iter().find_map(|sign| line.strip_prefix(sign)).filter(|_| !is_missing(first_cell(line)))
}

/// A line without what a program or a typesetter put round its numbers.
fn bare(line: &str) -> &str {
    let ends_in_number = |text: &str| text.trim_end().ends_with(|c: char| c.is_ascii_digit() || c == '+');
    let remark = line.split_once(" #").filter(|(before, after)| {
        ends_in_number(before) && !after.starts_with(|c: char| c.is_ascii_digit()) && !after.contains('"')
    });
    let mut line = remark.filter(|(_, after)| !is_missing(&format!("#{after}"))).map_or(line, |(before, _)| before);
    if !line.contains(['\\', '(', '[', '{', ')', ']', '}']) {
        return line;
    }
    line = line.trim_end().trim_end_matches("\\hline").trim_end().trim_end_matches("\\\\");
    if ["\\begin{", "\\end{", "\\toprule", "\\midrule", "\\bottomrule"]
        .iter()
        .any(|command| line.trim_start().starts_with(command))
    {
        return "";
    }
    // R prints an index such as `[13]` before each line.
    let indexed = line.trim_start().strip_prefix('[').and_then(|rest| rest.split_once("] "));
    line = indexed.filter(|(index, _)| is_whole(index)).map_or(line, |(_, rest)| rest);
    let is_call = |name: &str| {
        name.trim().is_empty()
            || name.trim_end().ends_with(['=', '('])
            || name.ends_with('c')
            || name.ends_with("array")
    };
    let opened =
        line.match_indices(['(', '[', '{']).map(|(at, _)| (&line[..at], &line[at + 1..])).find(|(name, rest)| {
            is_call(name)
                && !name.contains([',', ';', '\t', '"'])
                && (rest.trim().is_empty() || rest.trim_start().starts_with(|c: char| c.is_ascii_digit()))
        });
    line = opened.map_or(line, |(_, rest)| rest);
    let closed = line.trim_end_matches([')', ']', '}', ';', ' ']);
    if line.contains(['(', '[', '{']) || !(closed.is_empty() || ends_in_number(closed)) { line } else { closed }
}

/// Whether a quoted cell goes on after this line. A quotation mark opens one only at its start.
fn stays_open(line: &str, open: bool) -> bool {
    let opens = |at: usize| at == 0 || line[..at].trim_end_matches(' ').ends_with([',', ';', '\t', '"']);
    line.match_indices('"').fold(open, |open, (at, _)| !open && opens(at))
}

/// Whether a quoted cell of several lines has taken in rows, as a stray quotation mark or a ditto does.
fn swallows_rows(record: &csv::StringRecord, written: &str, mark: char) -> bool {
    let is_closed = |cell: &str| {
        let after = written.split_once(&format!("\"{}\"", cell.replace('"', "\"\"")));
        after.is_some_and(|(_, after)| after.trim_start_matches(' ').starts_with([mark, '\n']))
    };
    let is_row = |line: &str| {
        let alike = |(inner, own): (&str, &str)| is_number(inner.trim()) == is_number(own.trim());
        line.split(mark).count() == record.len() && line.split(mark).zip(record).all(alike)
    };
    let has_number = |line: &str| line.split(mark).any(|cell| is_number(cell.trim()));
    let suspect = |cell: &str| cell.lines().skip(1).any(|line| has_number(line) && (is_row(line) || !is_closed(cell)));
    let is_between_dittos =
        |cell: &str| cell.starts_with([mark, '\n']) && cell.ends_with([mark, '\n']) && cell.lines().any(has_number);
    record.iter().any(|cell| suspect(cell) || (cell.contains('\n') && is_between_dittos(cell)))
}

/// The warning for a comment that is like a row whose label starts with `#`.
pub(super) fn may_be_unit(line: u32) -> String {
    format!("line {line} starts with #, and is left out as a comment; if it is a unit, remove the # from its label")
}

/// The text with its comments made empty lines, but for one that is the header.
fn uncommented(text: &str, account: &mut Account) -> String {
    let (mut kept, mut comments, mut begun) = (String::with_capacity(text.len() + 1), 0, false);
    // Under a header that starts with a column of labels, `#1` is a label.
    let (mut lines, mut labelled, mut open, mut doubtful) = (text.lines().zip(1..).peekable(), false, false, None);
    let is_named = |line: &str| {
        !line.bytes().any(|byte| byte.is_ascii_digit()) && line.split([',', ';', '\t']).any(|name| role(name).is_some())
    };
    while let Some((line, number)) = lines.next() {
        let is_data =
            |(next, _): &(&str, u32)| comment(next).is_none() && next.bytes().any(|byte| byte.is_ascii_digit());
        let is_plain = line.bytes().all(|byte| byte.is_ascii_digit() || b".,;\t".contains(&byte));
        if open || (begun && is_plain) {
            open = open && stays_open(line, open);
            kept.extend([line, "\n"]);
            continue;
        }
        match comment(line) {
            Some(names) if !begun && lines.peek().is_some_and(is_data) && is_header(names) => {
                kept.push_str(if line.trim_start_matches('#').starts_with([',', ';', '\t']) { line } else { names })
            }
            Some(rest) if !(labelled && is_whole(first_cell(rest))) => {
                let is_row = labelled && line.starts_with('#') && rest.split([',', ';', '\t']).skip(1).any(is_number);
                (comments, doubtful) = (comments + 1, doubtful.or(is_row.then_some(number)));
            }
            _ => {
                open = stays_open(line, false);
                kept.push_str(if open { line } else { bare(line) });
                labelled |= is_named(line) && role(first_cell(line)).is_none();
                begun |= !line.trim().is_empty();
            }
        }
        kept.push('\n');
    }
    account.warnings.extend(doubtful.map(may_be_unit));
    account.remarks.extend((comments > 0).then(|| format!("{} skipped", counted(comments, "comment"))));
    kept
}

pub(super) fn grid(reader: &Reader, text: &str, account: &mut Account) -> Result<Grid> {
    // Excel's way to state the delimiter.
    let (stated, text) = match text.trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', mark @ ..128, ..] => {
            (Some(*mark), &text[text.find('\n').unwrap_or(text.len())..])
        }
        _ => (None, text),
    };
    let (text, mut grid) = (uncommented(text, account), Grid::default());
    grid.has_quoted_labels =
        text.lines().filter(|line| !line.is_empty()).take(200).skip(1).all(|line| line.starts_with('"'));
    let mark = reader.delimiter.or(stated).map_or_else(|| delimiter(reader, &text), Ok)?;
    if mark == b' ' {
        text.lines().zip(1..).for_each(|(line, number)| grid.push(number, words(line)));
        grid.delimiter = Some(mark);
        return Ok(grid);
    }
    let mut records =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(mark).from_reader(text.as_bytes());
    let (mut record, mut line, mut seen, mut blanks) = (csv::StringRecord::new(), 1, 0, Vec::new());
    while records.read_record(&mut record).or_else(|error| refuse(error.to_string()))? {
        let from = record.position().map_or(0, |position| position.byte() as usize);
        let start = from + text.as_bytes()[from..].iter().take_while(|&&byte| byte == b'\n').count();
        (line, seen) =
            (line + text.as_bytes()[seen..start].iter().filter(|&&byte| byte == b'\n').count() as u32, start);
        let written = &text[start..records.position().byte() as usize];
        if written.starts_with("\"\"\n") && grid.len() > 0 && grid.row(grid.len() - 1).width == 1 {
            blanks.push(line);
        }
        if written.contains('"') && swallows_rows(&record, written, char::from(mark)) {
            return refuse(format!("line {line}: a quotation mark is not closed, and would swallow the rows after it"));
        }
        grid.push(line, record.iter().map(|cell| cell.trim().trim_matches('"')));
    }
    if let Some(first) = blanks.first().filter(|_| grid.rows(0).all(|row| row.width == 1)) {
        let all = counted(blanks.len() as u64, "such row");
        account
            .warnings
            .push(format!("line {first} is `\"\"`, which is how a missing time is saved; the fit leaves out {all}"));
    }
    grid.delimiter = (text.contains(char::from(mark)) && grid.rows(0).any(|row| row.width > 1)).then_some(mark);
    Ok(grid)
}
