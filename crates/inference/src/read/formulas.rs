//! What a workbook's formulas say of their cells.

/// What stands for a cell that has no value of a unit's. Each displays after "the time is".
pub(super) const UNSAVED: &str = "a formula with no saved value; open the workbook in a spreadsheet and save it again";
pub(super) const SUMMARY: &str = "a formula for a total or a mean of its column; remove it";

/// Whether a formula takes a range of the cell's own column, from 0, as a total or a mean does.
pub(super) fn is_summary(formula: &str, column: u32) -> bool {
    let is_own = |cell: &str| {
        let letters = cell.trim_end_matches(|c: char| c.is_ascii_digit());
        let number = letters
            .bytes()
            .take(4)
            .try_fold(0, |sum, byte| byte.is_ascii_uppercase().then(|| 26 * sum + u64::from(byte - b'@')));
        number == Some(u64::from(column) + 1)
    };
    // An ods file has `[.A2:.A9]`, and a table's row of totals names its column.
    let plain = formula.replace(['$', '.', '[', ']'], "");
    let ranges = plain.split(|c: char| !c.is_alphanumeric() && !":!'".contains(c)).filter(|range| range.len() < 22);
    ranges.filter_map(|range| range.split_once(':')).any(|(first, last)| is_own(first) && is_own(last))
        || (formula.starts_with("SUBTOTAL(") && formula.contains('['))
}
