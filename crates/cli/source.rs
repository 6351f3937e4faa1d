//! The texts that a command reads, and places in them.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::failure::{Failure, Result};

const MAX_FILE_BYTES: u64 = 256 << 20;

/// A file or a command-line argument.
pub struct Source {
    index: usize,
    pub path: Option<String>,
    pub text: String,
}

impl Source {
    pub fn span(&self, range: Range<usize>) -> Span {
        Span { source: self.index, start: range.start, end: range.end }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Span {
    source: usize,
    start: usize,
    end: usize,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// From the start of this span to the end of another.
    pub fn to(self, other: Self) -> Self {
        Self { end: other.end, ..self }
    }
}

#[derive(Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    pub fn add(&mut self, path: Option<String>, text: String) -> Arc<Source> {
        let source = Arc::new(Source { index: self.0.len(), path, text });
        self.0.push(source.clone());
        source
    }

    /// Reads a file, or standard input for `-`.
    pub fn load(&mut self, path: &Path) -> Result<Arc<Source>> {
        let (mut bytes, standard) = (Vec::new(), path == Path::new("-"));
        let name = if standard { "standard input".into() } else { path.display().to_string() };
        let mut read = |input: &mut dyn Read| input.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
        let outcome =
            if standard { read(&mut std::io::stdin()) } else { File::open(path).and_then(|mut file| read(&mut file)) };
        if outcome.map_err(|error| Failure::usage(format!("cannot read {name}: {error}")))? as u64 > MAX_FILE_BYTES {
            return Err(Failure::usage(format!("{name} is over the limit of {} MiB", MAX_FILE_BYTES >> 20)));
        }
        let text = decode(bytes);
        if text.contains('\0') {
            return Err(Failure::usage(format!("{name} is not a text file")));
        }
        Ok(self.add(Some(name), text))
    }

    pub fn get(&self, span: Span) -> &Source {
        &self.0[span.source]
    }
}

/// Text in UTF-8, UTF-16 or Windows-1252, with every line ended by a line feed.
fn decode(bytes: Vec<u8>) -> String {
    let encoding = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or(match bytes[..] {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    });
    let text = match (encoding, String::from_utf8(bytes)) {
        (None, Ok(text)) => text,
        (encoding, Ok(text)) => encoding.unwrap_or(UTF_8).decode(text.as_bytes()).0.into_owned(),
        (encoding, Err(error)) => encoding.unwrap_or(WINDOWS_1252).decode(error.as_bytes()).0.into_owned(),
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
