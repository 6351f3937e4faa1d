//! The cells of a workbook in xlsx, xls or ods, with their formulas. Only this file knows the formats.

use std::io::{self, Cursor, Read};

use calamine::{Data, Ods, Reader as _, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsx};
use dists::{Error, Result};
use zip::ZipArchive;

use super::number::markless;
use super::{MAX_BYTES, refuse};

/// The limit on a workbook once it is unpacked. Only the sheets of an xlsx file are read piece by piece.
const MAX_UNPACKED: u64 = 400 << 20;
/// An xls file's sheets are held whole, with their empty cells.
const MAX_HELD_CELLS: usize = 10_000_000;

pub(super) struct Book<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    /// Whether the program that wrote it left its formulas to be computed. It then saves 0 for each.
    pub is_uncomputed: bool,
}

pub(super) struct Cell {
    /// Its row and column, from 0.
    pub place: (u32, u32),
    pub text: String,
    pub formula: Option<String>,
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::Input(format!("it is not a workbook that can be read ({error}); save it with no password, as xlsx or CSV"))
}

fn text(value: Data) -> String {
    match value {
        Data::Float(x) => markless(x),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let milliseconds = (time.as_f64() * 864e5).round() as i64;
            let [hours, minutes, rest] = [milliseconds / 3_600_000, milliseconds / 60_000 % 60, milliseconds % 60_000];
            format!("{hours}:{minutes:02}:{:02}.{:03}", rest / 1000, rest % 1000)
        }
        Data::DateTime(date) => {
            let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
            let whole = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}");
            whole.trim_end_matches(" 00:00:00.000").into()
        }
        Data::DurationIso(duration) => duration.trim_matches(['P', 'T', 'S']).replace(['H', 'M'], ":"),
        Data::String(text) => text,
        other => other.to_string(),
    }
}

/// Refuses an archive that unpacks to too much, or to more than it says.
fn check_size(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<()> {
    let (mut all, mut held) = (0_u64, 0_u64);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        let is_sheet = String::from_utf8_lossy(part.name_raw()).contains("worksheets/");
        (all, held) = (all.saturating_add(part.size()), held.saturating_add(if is_sheet { 0 } else { part.size() }));
    }
    if all > MAX_UNPACKED || held > MAX_BYTES as u64 {
        let [all, held] = [MAX_UNPACKED >> 20, MAX_BYTES as u64 >> 20];
        return refuse(format!(
            "unpacked, it is over the limit of {all} MiB, or of {held} MiB of text; save the sheet as CSV"
        ));
    }
    (0..archive.len()).try_for_each(|index| {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        let found = io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)?;
        if found > size { Err(damaged("a part is longer than it says")) } else { Ok(()) }
    })
}

impl<'a> Book<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let input = Cursor::new(bytes);
        if !bytes.starts_with(b"PK") {
            let mut options = XlsOptions::default();
            options.max_cells = MAX_HELD_CELLS;
            let sheets = Sheets::Xls(Xls::new_with_options(input, options).map_err(damaged)?);
            return Ok(Self { sheets, is_uncomputed: false });
        }
        let mut archive = ZipArchive::new(input.clone()).map_err(damaged)?;
        check_size(&mut archive)?;
        let settings = archive.by_name("xl/workbook.xml").ok().and_then(|part| io::read_to_string(part).ok());
        let sheets = match archive.index_for_name("content.xml") {
            Some(_) => Sheets::Ods(Ods::new(input).map_err(damaged)?),
            None => Sheets::Xlsx(Xlsx::new(input).map_err(damaged)?),
        };
        Ok(Self { sheets, is_uncomputed: settings.is_some_and(|settings| settings.contains("fullCalcOnLoad=\"1\"")) })
    }

    /// The name of each sheet of cells, and whether it is shown.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let shown =
            |sheet: &calamine::Sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet;
        self.sheets.sheets_metadata().iter().map(|sheet| (sheet.name.clone(), shown(sheet))).collect()
    }

    /// Passes on the cells of a sheet, row by row.
    pub fn cells(&mut self, name: &str, each: &mut dyn FnMut(Cell) -> Result<()>) -> Result<()> {
        let (values, formulas) = match &mut self.sheets {
            Sheets::Xlsx(book) => {
                let mut stream = match book.worksheet_cells_reader(name) {
                    Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(()),
                    stream => stream.map_err(damaged)?,
                };
                while let Some(cell) = stream.next_cell_with_formula().map_err(damaged)? {
                    each(Cell { place: cell.pos, text: text(cell.value.into()), formula: cell.formula })?;
                }
                return Ok(());
            }
            Sheets::Xls(book) => {
                (book.worksheet_range(name).map_err(damaged)?, book.worksheet_formula(name).map_err(damaged)?)
            }
            Sheets::Ods(book) => {
                (book.worksheet_range(name).map_err(damaged)?, book.worksheet_formula(name).map_err(damaged)?)
            }
            Sheets::Xlsb(_) => return Ok(()),
        };
        let (top, left) = values.start().unwrap_or_default();
        values.cells().try_for_each(|(down, across, value)| {
            let place = (top + down as u32, left + across as u32);
            let formula = formulas.get_value(place).filter(|formula| !formula.is_empty()).cloned();
            each(Cell { place, text: text(value.clone()), formula })
        })
    }
}
