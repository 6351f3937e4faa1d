//! A study's folder: `study.json`, and a file for each block of finished replicates.
//!
//! A block is known by its first replicate and may have any length, so a study can gain replicates.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use dists::Result;

use super::outcome::Replicates;
use super::record::{FORMAT, Record, VERSION, damaged, digest, fault};

pub(super) struct Store {
    folder: PathBuf,
    fingerprint: String,
    /// The design and the first replicate of each block that was there at the start, from 0.
    stored: BTreeSet<(usize, u32)>,
    /// For a folder of format 1, its number of replicates.
    first_count: Option<u32>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    versions: BTreeSet<String>,
    /// The names of the blocks of format 1, by the digests of their contents.
    unchecked: BTreeMap<String, String>,
}

/// The length of the blocks of a study with so many replicates, in both formats.
pub(super) fn block_length(replicates: u32) -> u32 {
    (replicates / 200).clamp(10, 10_000)
}

fn name(design: usize, first: u32) -> String {
    format!("design-{}-from-{}.json", design + 1, first + 1)
}

fn place(file: &str) -> Option<(usize, u32)> {
    let (design, first) = file.strip_prefix("design-")?.strip_suffix(".json")?.split_once("-from-")?;
    let place = (design.parse::<usize>().ok()?.checked_sub(1)?, first.parse::<u32>().ok()?.checked_sub(1)?);
    (name(place.0, place.1) == file).then_some(place)
}

/// Format 1 has the time at which a test stops as a computed double, whose last digits depend on the CPU.
fn is_same_stop(was: &str, is: &str) -> bool {
    let parts = |line| str::split_once(line, ", type I at ").and_then(|(law, time)| Some((law, time.parse().ok()?)));
    let is_near = |was: f64, is: f64| (was - is).abs() <= 4e-12 * is.abs();
    parts(was).zip(parts(is)).is_some_and(|(was, is)| was.0 == is.0 && is_near(was.1, is.1))
}

impl Store {
    /// Opens or makes the folder of a study, which has a description in each format.
    pub fn open(folder: &Path, description: &dyn Fn(u32) -> Vec<String>) -> Result<Self> {
        fs::create_dir_all(folder).map_err(|error| fault(folder, format!("cannot make this folder: {error}")))?;
        // Several shards may start at once, and only the first of them writes.
        if !folder.join("study.json").exists() {
            Record::write(folder, "study.json", &digest(&description(FORMAT)), &description(FORMAT), false)?;
        }
        let (record, mut lines): (_, Vec<String>) =
            Record::read(folder, "study.json")?.ok_or_else(|| fault(folder, "its study.json cannot be read"))?;
        let first_count = lines.get(1).and_then(|line| line.strip_suffix(" replicates")?.parse().ok());
        if first_count.is_some() {
            lines.remove(1);
        }
        let (own, quoted) = (description(record.format), |line: Option<&String>| {
            line.map_or("nothing".into(), |line| format!("`{line}`"))
        });
        let differs = |[was, is]: &[Option<&String>; 2]| {
            was != is && !(record.format == 1 && was.zip(*is).is_some_and(|(was, is)| is_same_stop(was, is)))
        };
        let mut pairs = (0..lines.len().max(own.len())).map(|index| [lines.get(index), own.get(index)]);
        if let Some([was, is]) = pairs.find(differs).map(|pair| pair.map(quoted)) {
            let words = format!("its results are of another study, with {was} where this has {is}; use another folder");
            return Err(fault(folder, words));
        }
        let files = fs::read_dir(folder).map_err(|error| fault(folder, format!("cannot read it: {error}")))?;
        let stored = files.filter_map(|file| place(file.ok()?.file_name().to_str()?)).collect();
        Ok(Self { folder: folder.into(), fingerprint: record.fingerprint, stored, first_count, seen: Mutex::default() })
    }

    pub fn is_of_format_1(&self) -> bool {
        self.first_count.is_some()
    }

    /// A stored block, in which each replicate has an outcome for so many methods.
    fn block(&self, design: usize, first: u32, methods: usize) -> Result<Replicates> {
        let name = name(design, first);
        let Some((record, all)) = Record::read::<Replicates>(&self.folder, &name)? else { return Ok(Vec::new()) };
        let path = &self.folder.join(&name);
        let length = self.first_count.map(|count| block_length(count).min(count.saturating_sub(first)) as usize);
        if record.fingerprint != self.fingerprint
            || all.iter().any(|own| own.len() != methods)
            || (record.format == 1 && Some(all.len()) != length)
        {
            return Err(fault(path, "it is not of this study; delete it, and it will be made again"));
        }
        let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        seen.versions.insert(record.version().into());
        // Format 1 has no checksum, but two blocks of varied estimates cannot be the same.
        let estimates = all.iter().filter_map(|own| Some(own.first()?.estimates.first()?.first()?.0.to_bits()));
        if record.format == 1 && estimates.collect::<BTreeSet<_>>().len() > 2 {
            let other = seen.unchecked.entry(digest(&[record.text()])).or_insert(name.clone());
            if *other != name {
                return Err(damaged(path, format!("it and {other} are the same, so delete that too")));
            }
        }
        Ok(all)
    }

    /// Some replicates of a design, and how many of them were stored. The others are simulated and saved.
    pub fn obtain(
        &self,
        design: usize,
        wanted: Range<u32>,
        methods: usize,
        simulate: &dyn Fn(Range<u32>) -> Result<Replicates>,
    ) -> Result<(Replicates, usize)> {
        let before = self.stored.range((design, 0)..=(design, wanted.start)).next_back();
        let starts = before.into_iter().chain(self.stored.range((design, wanted.start + 1)..(design, wanted.end)));
        let (mut all, mut found) = (Replicates::new(), 0);
        for first in starts.map(|place| place.1).chain([wanted.end]) {
            let next = wanted.start + all.len() as u32;
            if next < first {
                let new = simulate(next..first)?;
                Record::write(&self.folder, &name(design, next), &self.fingerprint, &new, true)?;
                self.seen.lock().unwrap_or_else(PoisonError::into_inner).versions.insert(VERSION.into());
                all.extend(new);
            }
            if first < wanted.end {
                let (had, passed) = (all.len(), next.saturating_sub(first) as usize);
                all.extend(self.block(design, first, methods)?.into_iter().skip(passed).take(wanted.len() - had));
                found += all.len() - had;
            }
        }
        Ok((all, found))
    }

    /// The releases that computed the replicates so far.
    pub fn versions(self) -> Vec<String> {
        self.seen.into_inner().unwrap_or_else(PoisonError::into_inner).versions.into_iter().collect()
    }
}
