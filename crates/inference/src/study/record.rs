//! One file of a study's folder, written whole or not at all.
//!
//! Stored results must open in every later release. A change to these records, to a study's description or to a random
//! stream needs a new `FORMAT`, a migration and a folder in `tests/stored`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use dists::{Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use sha2::{Digest, Sha256};

pub(super) const FORMAT: u32 = 2;
pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The only release that wrote format 1, whose records have no version and no checksum.
const FIRST_VERSION: &str = "0.1.0";

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    pub format: u32,
    version: Option<String>,
    pub fingerprint: String,
    name: Option<String>,
    checksum: Option<String>,
    contents: Box<RawValue>,
}

/// The SHA-256 of some lines.
pub(super) fn digest(lines: &[impl AsRef<str>]) -> String {
    let text = lines.iter().map(AsRef::as_ref).collect::<Vec<_>>().join("\n");
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn fault(path: &Path, what: impl std::fmt::Display) -> Error {
    Error::Input(format!("{}: {what}", path.display()))
}

pub(super) fn damaged(path: &Path, how: impl std::fmt::Display) -> Error {
    fault(path, format!("it is damaged ({how}); delete it, and it will be made again"))
}

impl Record {
    /// The release that wrote it.
    pub fn version(&self) -> &str {
        self.version.as_deref().unwrap_or(FIRST_VERSION)
    }

    pub fn text(&self) -> &str {
        self.contents.get()
    }

    fn sum(&self) -> String {
        digest(&[self.version(), &self.fingerprint, self.name.as_deref().unwrap_or_default(), self.text()])
    }

    /// A record and its contents, unless there is no such file.
    pub fn read<T: DeserializeOwned>(folder: &Path, name: &str) -> Result<Option<(Self, T)>> {
        let path = &folder.join(name);
        let bytes = match fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.map_err(|error| fault(path, format!("cannot read it: {error}")))?,
        };
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let unreadable = |error| damaged(path, error);
        let record: Self = match serde_json::from_slice::<Version>(&bytes).map_err(unreadable)?.format {
            1..=FORMAT => serde_json::from_slice(&bytes).map_err(unreadable)?,
            other => return Err(fault(path, format!("it has format {other}, and this release reads 1 to {FORMAT}"))),
        };
        if (record.format > 1 || record.checksum.is_some()) && record.checksum != Some(record.sum()) {
            return Err(damaged(path, "it has changed since it was written, as its checksum shows"));
        }
        if record.name.as_ref().is_some_and(|own| own != name) {
            return Err(damaged(path, "it is a copy of another file"));
        }
        let contents = serde_json::from_str(record.text()).map_err(unreadable)?;
        Ok(Some((record, contents)))
    }

    /// Writes a record. One that is there already stays, unless `replace`.
    pub fn write(folder: &Path, name: &str, fingerprint: &str, contents: &impl Serialize, replace: bool) -> Result<()> {
        let path = folder.join(name);
        let write = || {
            let mut record = Self {
                format: FORMAT,
                version: Some(VERSION.into()),
                fingerprint: fingerprint.into(),
                name: Some(name.into()),
                checksum: None,
                contents: to_raw_value(contents)?,
            };
            record.checksum = Some(record.sum());
            let mut file =
                tempfile::Builder::new().prefix(".partial-").make_in(folder, |path| File::create_new(path))?;
            file.write_all(&serde_json::to_vec(&record)?)?;
            file.as_file().sync_data()?;
            match if replace { file.persist(&path) } else { file.persist_noclobber(&path) } {
                Err(failure) if replace || !path.exists() => Err(failure.error),
                _ => Ok(()),
            }
        };
        write().map_err(|error: io::Error| fault(&path, format!("cannot write it: {error}")))
    }
}
