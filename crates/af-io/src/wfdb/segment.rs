//! A record of one segment: its signal files, checked against its header.

use std::ops::Range;
use std::path::{Path, PathBuf};

use af_linalg::kernels::vectorized;

use super::header::{Header, Signal};
use super::signal_file::{Cursor, SignalFile};
use crate::{Error, ErrorKind, Result, limits};

/// Samples decoded at a time, few enough to stay in the cache.
const BLOCK: usize = 8192;
const MAX_FRAME: usize = 1 << 20;

pub(super) struct Segment {
    pub frames: usize,
    pub signals: Vec<Signal>,
    pub files: Vec<SignalFile>,
    /// For each stored signal, its file and its place in that file's frame.
    places: Vec<Option<(usize, usize)>>,
}

/// Where one signal's samples go, and the factor to the channel's unit.
pub(super) struct Target<'a> {
    pub signal: usize,
    pub factor: f64,
    pub out: &'a mut [f64],
}

impl Segment {
    pub(super) fn new(header: Header, header_path: &Path) -> Result<Self> {
        let mut files: Vec<SignalFile> = Vec::new();
        let mut places = Vec::new();
        for signal in &header.signals {
            let Some(packing) = signal.packing else {
                places.push(None);
                continue;
            };
            let known = files.iter().position(|file| file.signals[0].file == signal.file);
            let index = known.unwrap_or(files.len());
            if known.is_none() {
                let (path, size) = locate(header_path, &signal.file)?;
                files.push(SignalFile { path, size, packing, signals: Vec::new() });
            }
            let file = &mut files[index];
            if file.packing != packing {
                return Err(Error::damaged("the header gives one signal file two formats"));
            }
            places.push(Some((index, file.width())));
            file.signals.push(signal.clone());
            if file.width() > MAX_FRAME {
                return Err(Error::limit(format!(
                    "a frame exceeds the limit of {MAX_FRAME} samples"
                )));
            }
        }

        let mut shortest: Option<u64> = None;
        for file in &files {
            let Some(held) = file.frames().map_err(|error| error.in_file(&file.path))? else {
                continue;
            };
            if let Some(claimed) = header.frames.filter(|&claimed| claimed as u64 > held) {
                let cause = format!(
                    "the signal file is truncated: it holds {held} of the {claimed} samples per lead that its header claims"
                );
                return Err(Error::damaged(cause).in_file(&file.path));
            }
            shortest = Some(shortest.map_or(held, |shortest| shortest.min(held)));
        }
        let frames =
            header.frames.map_or_else(|| limits::check_samples(shortest.unwrap_or(0)), Ok)?;
        Ok(Self { frames, signals: header.signals, files, places })
    }

    /// Reads `range` of signals that have `per_frame` samples in a frame.
    pub(super) fn read(
        &self,
        cursors: &mut [Option<Cursor>],
        per_frame: usize,
        range: Range<usize>,
        targets: &mut [Target<'_>],
    ) -> Result<()> {
        // Signals of one file and skew are served by one pass over that file.
        let pass = |target: &Target<'_>| {
            self.places[target.signal].map(|(file, _)| (file, self.signals[target.signal].skew))
        };
        targets.sort_by_key(pass);
        for targets in targets.chunk_by_mut(|a, b| pass(a) == pass(b)) {
            let mut done = 0;
            if let Some((index, skew)) = pass(&targets[0]) {
                let file = &self.files[index];
                let cursor = match &mut cursors[index] {
                    Some(cursor) => cursor,
                    closed => closed.insert(Cursor::open(file)?),
                };
                let width = file.width();
                let first = range.start / per_frame;
                let end = range.end.div_ceil(per_frame).min(self.frames.saturating_sub(skew));
                let step = BLOCK.div_ceil(width);
                for start in (first..end).step_by(step) {
                    let stop = (start + step).min(end);
                    let values = (cursor.frames(
                        file,
                        start + skew..stop + skew,
                        first.saturating_sub(step),
                    ))
                    .map_err(|error| error.in_file(&file.path))?;
                    let skipped = range.start + done - start * per_frame;
                    let count = (stop * per_frame).min(range.end) - range.start - done;
                    for target in targets.iter_mut() {
                        self.convert(file, values, skipped, done..done + count, target);
                    }
                    done += count;
                }
            }
            targets.iter_mut().for_each(|target| target.out[done..].fill(f64::NAN));
        }
        Ok(())
    }

    fn convert(
        &self,
        file: &SignalFile,
        values: &[i32],
        skipped: usize,
        part: Range<usize>,
        target: &mut Target<'_>,
    ) {
        let signal = &self.signals[target.signal];
        let place = self.places[target.signal].map_or(0, |(_, place)| place);
        let (frames, out) = (values.chunks_exact(file.width()), &mut target.out[part]);
        if signal.per_frame == 1 {
            out.iter_mut().zip(frames).for_each(|(out, frame)| *out = frame[place].into());
        } else {
            let own = frames.flat_map(|frame| &frame[place..][..signal.per_frame]).skip(skipped);
            out.iter_mut().zip(own).for_each(|(out, &value)| *out = value.into());
        }
        let (missing, gain) = (f64::from(file.packing.missing()), signal.gain / target.factor);
        let baseline = signal.baseline;
        vectorized(
            #[inline(always)]
            move || {
                for value in out {
                    *value = if *value == missing { f64::NAN } else { (*value - baseline) / gain };
                }
            },
        );
    }
}

/// The file `name` in the header's own folder, whatever folders the name holds.
pub(super) fn beside(header: &Path, name: &str) -> PathBuf {
    header.with_file_name(name.rsplit(['/', '\\', ':']).next().unwrap_or(name))
}

/// The path and size of a file that a header names.
pub(super) fn locate(header: &Path, name: &str) -> Result<(PathBuf, u64)> {
    // Records that have been through another file system may have changed case.
    for spelling in [name.to_owned(), name.to_lowercase(), name.to_uppercase()] {
        let path = beside(header, &spelling);
        let Ok(mut metadata) = path.symlink_metadata() else { continue };
        if metadata.is_symlink() {
            // Where the header is a link too, the whole record is kept elsewhere, as by git-annex.
            let folder = header.canonicalize()?.with_file_name("");
            if !header.is_symlink() && !path.canonicalize()?.starts_with(folder) {
                let reason =
                    "this link leads out of its header's folder; put the file itself there";
                return Err(Error::new(ErrorKind::Unsupported, reason).in_file(&path));
            }
            metadata = path.metadata()?;
        }
        if metadata.is_file() {
            return Ok((path, metadata.len()));
        }
    }
    let reason = format!(
        "{name}, which the header names, is not in the header's own folder; put it there, as no other is searched"
    );
    Err(Error::new(ErrorKind::NotFound, reason).in_file(header))
}
