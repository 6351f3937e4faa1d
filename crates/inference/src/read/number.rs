//! Numbers with either decimal mark, thousands marks, and signs of censoring.

use dists::Result;

use super::{quoted, refuse};

/// What a sign beside a time says of the lifetime.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    None,
    Longer,
    Shorter,
}

pub(super) fn unmarked(cell: &str) -> (&str, Mark) {
    match (cell.strip_suffix('+').or_else(|| cell.strip_prefix(['>', '≥'])), cell.strip_prefix(['<', '≤'])) {
        (Some(time), _) => (time.trim(), Mark::Longer),
        (_, Some(time)) => (time.trim(), Mark::Shorter),
        _ => (cell, Mark::None),
    }
}

/// Whether `mark` parts a whole number into thousands.
pub(super) fn is_grouped(whole: &str, mark: impl Fn(char) -> bool) -> bool {
    let (mut groups, digits) = (whole.split(mark), |group: &str| group.bytes().all(|byte| byte.is_ascii_digit()));
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && digits(group))
}

/// A duration such as `17:54` or `17:54:30.5`, in the unit of its first part.
pub(super) fn duration(text: &str) -> Option<f64> {
    let (first, rest) =
        text.split_once(':').filter(|(first, rest)| is_whole(first) && rest.matches(':').count() < 2)?;
    let sixtieths = |part: &str| {
        let whole = part.split(['.', ',']).next().filter(|whole| whole.len() == 2 && is_whole(whole));
        whole.and_then(|_| part.replace(',', ".").parse::<f64>().ok()).filter(|part| *part < 60.0)
    };
    let start = (first.parse::<f64>().ok()?, 1.0);
    let (total, unit) =
        rest.split(':').try_fold(start, |(total, unit), part| Some((60.0 * total + sixtieths(part)?, 60.0 * unit)))?;
    Some(total / unit)
}

/// A number as text with no decimal mark, which is the same number whatever mark the text beside it has.
pub(super) fn markless(x: f64) -> String {
    let text = x.to_string();
    text.split_once('.').map(|(whole, fraction)| format!("{whole}{fraction}e-{}", fraction.len())).unwrap_or(text)
}

/// A finite number or a duration, where the decimal mark is a comma or else a point.
pub(super) fn parse(text: &str, comma: bool) -> Option<f64> {
    let (mark, other) = if comma { (',', '.') } else { ('.', ',') };
    let plain = (!comma || !text.contains('.')).then(|| text.parse::<f64>().ok()).flatten();
    let rewritten = || {
        let text = text.replace(['−', '–'], "-").replace('·', &mark.to_string());
        let (sign, size) = text.strip_prefix('-').map_or(("", &*text), |size| ("-", size));
        let (whole, fraction) = size.split_once(mark).map_or((size, None), |(whole, rest)| (whole, Some(rest)));
        let thousands = |c: char| c == other || c.is_whitespace() || c == '\'' || c == '’';
        let whole = if is_grouped(whole, thousands) { whole.replace(thousands, "") } else { whole.into() };
        (!whole.contains(other))
            .then(|| fraction.map_or(format!("{sign}{whole}"), |rest| format!("{sign}{whole}.{rest}")))?
            .parse()
            .ok()
    };
    plain.or_else(|| duration(text)).or_else(rewritten).filter(|x: &f64| x.is_finite())
}

/// Whether a cell is a number with either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    let text = unmarked(cell).0;
    text.bytes().any(|byte| byte.is_ascii_digit()) && (parse(text, false).is_some() || parse(text, true).is_some())
}

pub(super) fn is_whole(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a cell says that it has no value.
pub(super) fn is_missing(cell: &str) -> bool {
    let words = [
        "na", "n/a", "nan", "null", "none", "missing", "inf", "+inf", "-inf", "infinity", "∞", "-", "--", "–", "—",
        "?", ".", "*",
    ];
    let errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#NV", "#WERT!"];
    words.iter().chain(&errors).any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether the decimal mark of some cells, each with its line, is a comma.
///
/// `1,200` and `1.200` can be read both ways. Other cells decide, and then `semicolons` between the cells.
pub(super) fn has_decimal_comma<'a>(cells: impl Iterator<Item = (u32, &'a str)>, semicolons: bool) -> Result<bool> {
    let (mut only, mut either, mut hundreds, mut thousands) = ([None; 2], [None; 2], false, false);
    for (line, cell) in cells {
        let text = unmarked(cell).0;
        if is_whole(text) {
            (hundreds, thousands) = (hundreds || text.len() == 3, thousands || text.len() > 3);
        } else if text.bytes().any(|byte| byte == b',' || (byte == b'.' && only[0].is_none())) && !text.contains(':') {
            let slot = match [false, true].map(|comma| parse(text, comma).is_some()) {
                [true, true] => &mut either[usize::from(text.contains(','))],
                [point, comma] if point || comma => &mut only[usize::from(comma)],
                _ => continue,
            };
            slot.get_or_insert((line, cell));
        }
    }
    let ambiguous = |(line, cell): (u32, &str)| {
        refuse(format!(
            "line {line}: the mark in {} may be a decimal or a thousands mark; give the decimal mark with --decimal comma or --decimal point",
            quoted(cell)
        ))
    };
    match (only, either) {
        ([Some((line, point)), Some((other, comma))], _) => refuse(format!(
            "line {line} has a decimal point, in {}, but line {other} has a decimal comma, in {}",
            quoted(point),
            quoted(comma)
        )),
        ([Some(_), None], _) => Ok(false),
        ([None, Some(_)], _) => Ok(true),
        (_, [None, Some(_)]) if semicolons => Ok(true),
        (_, [_, Some(place)]) => ambiguous(place),
        // Beside 950, a 1.200 is likely to be twelve hundred.
        (_, [Some(place), None]) if hundreds && !thousands => ambiguous(place),
        _ => Ok(false),
    }
}
