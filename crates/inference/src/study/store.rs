//! A study's folder: `study.json`, and a file for each block of finished replicates.
//!
//! Stored results must open in every later release. A change to these records, to a study's
//! description or to how replicates are grouped into blocks needs a new `FORMAT` and a migration.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dists::{Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::outcome::Replicates;

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Record<T> {
    format: u32,
    fingerprint: String,
    contents: T,
}

pub(super) struct Store {
    folder: PathBuf,
    fingerprint: String,
}

fn fault(path: &Path, what: impl std::fmt::Display) -> Error {
    Error::Input(format!("{}: {what}", path.display()))
}

impl Store {
    /// Opens or makes the folder of the study with this description.
    pub fn open(folder: &Path, description: &[String]) -> Result<Self> {
        fs::create_dir_all(folder).map_err(|error| fault(folder, format!("cannot make this folder: {error}")))?;
        let fingerprint = Sha256::digest(description.join("\n")).iter().map(|byte| format!("{byte:02x}")).collect();
        let store = Self { folder: folder.into(), fingerprint };
        // Several shards may start at once, and only the first of them writes.
        if !folder.join("study.json").exists() {
            store.write("study.json", &description, false)?;
        }
        let stored: Vec<String> = store.record("study.json")?.map(|record| record.contents).unwrap_or_default();
        let lines = 0..stored.len().max(description.len());
        let quoted = |line: Option<&String>| line.map_or("nothing".into(), |line| format!("`{line}`"));
        match lines.map(|index| [stored.get(index), description.get(index)]).find(|[was, is]| was != is) {
            Some([was, is]) => Err(fault(
                folder,
                format!(
                    "its results are of another study, with {} where this has {}; use another folder",
                    quoted(was),
                    quoted(is)
                ),
            )),
            None => Ok(store),
        }
    }

    fn record<T: DeserializeOwned>(&self, name: &str) -> Result<Option<Record<T>>> {
        let path = self.folder.join(name);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.map_err(|error| fault(&path, format!("cannot read it: {error}")))?,
        };
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let damaged = |error| fault(&path, format!("it is damaged ({error}); delete it, and it will be made again"));
        match serde_json::from_slice::<Version>(&bytes).map_err(damaged)?.format {
            FORMAT => serde_json::from_slice(&bytes).map(Some).map_err(damaged),
            other => Err(fault(&path, format!("it has format {other}, and this release reads only format {FORMAT}"))),
        }
    }

    /// A stored block, which must have the shape that `fits` accepts.
    pub fn block(&self, name: &str, fits: impl Fn(&Replicates) -> bool) -> Result<Option<Replicates>> {
        match self.record(name)? {
            Some(record) if record.fingerprint != self.fingerprint || !fits(&record.contents) => {
                Err(fault(&self.folder.join(name), "it is not of this study; delete it, and it will be made again"))
            }
            record => Ok(record.map(|record| record.contents)),
        }
    }

    /// Writes a file whole or not at all.
    pub fn write(&self, name: &str, contents: &impl Serialize, replace: bool) -> Result<()> {
        let (path, record) =
            (self.folder.join(name), Record { format: FORMAT, fingerprint: self.fingerprint.clone(), contents });
        let write = || {
            let mut file =
                tempfile::Builder::new().prefix(".partial-").make_in(&self.folder, |path| File::create_new(path))?;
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
