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
    let (names, draws): (_, Box<dyn Iterator<Item = _>>) = match (model.joint(), model.law()) {
        (Some(joint), _) => {
            ((1..=joint.size()).map(|i| format!("time{i}")).collect(), Box::new(joint.draws(options.seed, 0)?))
        }
        (_, Some(law)) => {
            (vec!["time".into()], Box::new(law.draws(options.seed, 0)?.map(|draw| draw.map(|x| vec![x]))))
        }
        _ => return Err(model.mismatch("a distribution or a joint law")),
    };
    let mut table = Table::new(&mut streams.out, common.format(Format::Csv), names)?;
    let mut beyond = 0;
    for (_, draw) in (0..options.n).zip(draws) {
        let draw: Vec<f64> = draw?;
        beyond += draw.iter().filter(|x| !x.is_normal()).count();
        table.row(&draw.into_iter().map(Cell::Double).collect::<Vec<_>>())?;
    }
    table.finish()?;
    if beyond > 0 {
        streams.tell(format!(
            "note: {beyond} draws are beyond the range of doubles, and are written as 0, as inf or with few digits"
        ));
    }
    Ok(Status::Done)
}
