//! `foxrel sample`.

use crate::Streams;
use crate::args::{Common, Sample};
use crate::failure::{Failure, Result, Status};
use crate::language::{self, Interpreter};
use crate::output::{Cell, Format, Table};
use crate::source::Sources;

pub fn run(options: &Sample, common: &Common, sources: &mut Sources, streams: &mut Streams) -> Result<Status> {
    let statements = language::load(&common.file, std::slice::from_ref(&options.model), sources)?;
    let model = Interpreter::new(false)
        .run(&statements, &[])?
        .pop()
        .unwrap_or_else(|| Err(Failure::usage("there is no distribution to draw from")))?;
    let draws = model.law().ok_or_else(|| model.mismatch("a distribution"))?.draws(options.seed, 0)?;
    let mut table = Table::new(&mut streams.out, common.format(Format::Csv), vec!["time".into()])?;
    for (_, draw) in (0..options.n).zip(draws) {
        table.row(&[Cell::Double(draw?)])?;
    }
    table.finish()?;
    Ok(Status::Done)
}
