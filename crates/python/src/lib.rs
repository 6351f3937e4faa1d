//! `foxrel._native`: it carries calls from Python to [`foxrel::hosted`], and their replies back.

#![cfg(feature = "python")]

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use foxrel::hosted::{Cells, Pending, Refusal, Reply, Table, number};
    use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
    use pyo3::prelude::*;
    use pyo3::types::{PyBool, PyDict, PyFloat, PyList, PyString};
    use serde_json::Value;

    pyo3::import_exception!(foxrel._errors, NoValueError);
    pyo3::import_exception!(foxrel._errors, UsageError);

    type Doubles<'py> = PyReadonlyArray1<'py, f64>;
    type Answer<'py> = (Bound<'py, PyAny>, Vec<Bound<'py, PyArray1<f64>>>, Vec<String>);

    /// Levels come with their order.
    #[derive(FromPyObject)]
    enum Column<'py> {
        Numbers(Doubles<'py>),
        Words(Vec<String>, Option<Vec<String>>),
    }

    /// Columns come with whether they are named for their roles.
    #[derive(FromPyObject)]
    enum Data<'py> {
        Columns(Vec<(String, Column<'py>)>, bool),
        File(Vec<u8>),
    }

    /// Lists may hold themselves, so their depth is limited.
    fn json(value: &Bound<PyAny>, depth: u32) -> PyResult<Value> {
        let inner = |own: Bound<PyAny>| match depth {
            0 => Err(UsageError::new_err("an argument is nested too deeply")),
            _ => json(&own, depth - 1),
        };
        match () {
            () if value.is_none() => Ok(Value::Null),
            () if value.is_instance_of::<PyString>() => value.extract::<String>().map(Value::from),
            () if value.is_instance_of::<PyBool>() => value.is_truthy().map(Value::from),
            () if value.is_instance_of::<PyFloat>() => value.extract().map(number),
            () if let Ok(items) = value.cast::<PyList>() => items.iter().map(inner).collect(),
            () if let Ok(fields) = value.cast::<PyDict>() => {
                fields.iter().map(|(name, own)| Ok((name.extract::<String>()?, inner(own)?))).collect()
            }
            () => value
                .extract::<i128>()
                .map(|whole| serde_json::Number::from_i128(whole).map_or(whole.to_string().into(), Value::Number)),
        }
    }

    fn cells((name, column): (String, Column)) -> PyResult<(String, Cells)> {
        let cells = match column {
            Column::Numbers(own) => Cells::Numbers(own.to_vec()?),
            Column::Words(own, Some(order)) => Cells::Levels(own, order),
            Column::Words(own, None) => Cells::Words(own),
        };
        Ok((name, cells))
    }

    fn table(data: Data) -> PyResult<Table> {
        match data {
            Data::Columns(columns, true) => columns.into_iter().map(cells).collect::<PyResult<_>>().map(Table::Arrays),
            Data::Columns(columns, false) => columns.into_iter().map(cells).collect::<PyResult<_>>().map(Table::Frame),
            Data::File(bytes) => Ok(Table::File(bytes)),
        }
    }

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }

    /// Makes a call while other threads run. A signal's exception cancels it.
    #[pyfunction]
    fn call<'py>(
        request: &Bound<'py, PyAny>,
        arrays: Vec<(String, Doubles<'py>)>,
        tables: Vec<Data<'py>>,
    ) -> PyResult<Answer<'py>> {
        let py = request.py();
        let arrays = arrays.into_iter().map(|(name, own)| Ok((name.into(), own.to_vec()?))).collect::<PyResult<_>>()?;
        let tables = tables.into_iter().map(table).collect::<PyResult<_>>()?;
        let mut pending = Pending::start(json(request, 16)?, arrays, tables);
        let outcome = loop {
            match py.detach(|| pending.wait()) {
                Some(outcome) => break outcome,
                None => py.check_signals()?,
            }
        };
        match outcome {
            Ok(Reply { document, arrays, warnings }) => {
                let arrays = arrays.into_iter().map(|own| own.into_pyarray(py)).collect();
                Ok((pythonize::pythonize(py, &document)?, arrays, warnings))
            }
            Err(Refusal { is_usage: true, message }) => Err(UsageError::new_err(message)),
            Err(Refusal { message, .. }) => Err(NoValueError::new_err(message)),
        }
    }

    /// Runs a command line, and returns its exit status.
    #[pyfunction]
    fn command_line(words: Vec<OsString>) -> u8 {
        foxrel::run(words, &mut std::io::stdout(), &mut std::io::stderr())
    }
}
