//! Any bytes are a sample or an error, whatever the flags, which the first byte chooses.

#![no_main]

use inference::{Column, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((flags, contents)) = bytes.split_first() else { return };
    let reader = match flags % 10 {
        0 => Reader::new().block(),
        1 => Reader::new().column(Column::Time, "2").column(Column::Status, "1").failed("2,x"),
        2 => Reader::new().column(Column::Left, "1").column(Column::Right, "b").column(Column::Count, "none"),
        3 => Reader::new().decimal_comma(flags % 20 < 10),
        4 => Reader::new().delimiter(b" ;,\t"[usize::from(flags / 64)]),
        _ => Reader::new(),
    };
    if let Ok(reading) = reader.bytes(contents) {
        let sample = reading.sample();
        assert!(sample.failures() <= sample.n());
        let _ = (reading.to_string(), sample.empirical(), sample.histogram());
    }
});
