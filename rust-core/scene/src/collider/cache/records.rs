//! A file of keyed, checksummed records, which only ever grows at its end.
//!
//! Several processes may add to one file, and any of them may be killed. That can lose records,
//! but never gives a wrong one.

use rustc_hash::FxHashMap;
use std::fs::File;
use std::io::{BufReader, Read, Result, Seek, SeekFrom, Write};
use std::path::Path;

/// A kind of record, and three numbers that tell those of a kind apart.
pub(super) type Key = [i64; 4];

const KEY_BYTES: usize = size_of::<Key>();
/// The key, the contents' length, their checksum, and a checksum of these three.
const HEADER_BYTES: usize = KEY_BYTES + 12;

struct Place {
    offset: u64,
    length: u32,
    checksum: u32,
}

pub(super) struct Records {
    file: File,
    /// Starts each header's checksum, so that another scan's file is refused under any name.
    seed: u32,
    places: FxHashMap<Key, Place>,
}

impl Records {
    pub fn open_to_read(path: &Path, seed: u32) -> Result<Self> {
        let mut records = Self { file: File::open(path)?, seed, places: FxHashMap::default() };
        records.index()?;
        Ok(records)
    }

    /// Makes the file if need be, and cuts off what follows any damage, so that it can grow again.
    pub fn open_to_write(path: &Path, seed: u32) -> Result<Self> {
        let file = File::options().read(true).append(true).create(true).open(path)?;
        let mut records = Self { file, seed, places: FxHashMap::default() };
        if let Some(sound_length) = records.index()? {
            // Windows cannot shorten a file through a handle that appends.
            File::options().write(true).open(path)?.set_len(sound_length)?;
        }
        Ok(records)
    }

    /// Finds the records. Returns where they end, if the file goes on.
    fn index(&mut self) -> Result<Option<u64>> {
        let file_length = self.file.metadata()?.len();
        let mut reader = BufReader::new(&self.file);
        let mut end = 0;
        let mut header = [0; HEADER_BYTES];
        while end + HEADER_BYTES as u64 <= file_length {
            reader.read_exact(&mut header)?;
            let (key, words) = header.split_at(KEY_BYTES);
            let key: Key = std::array::from_fn(|i| i64::from_le_bytes(key.as_chunks().0[i]));
            let [length, checksum] = [0, 1].map(|i| u32::from_le_bytes(words.as_chunks().0[i]));
            let place = Place { offset: end + HEADER_BYTES as u64, length, checksum };
            let next = place.offset + u64::from(length);
            if self.header(key, length, checksum) != header || next > file_length {
                break;
            }
            self.places.insert(key, place);
            reader.seek_relative(length.into())?;
            end = next;
        }
        Ok((end < file_length).then_some(end))
    }

    fn header(&self, key: Key, length: u32, checksum: u32) -> Vec<u8> {
        let mut header = Vec::with_capacity(HEADER_BYTES);
        header.extend(key.map(i64::to_le_bytes).as_flattened());
        header.extend(length.to_le_bytes());
        header.extend(checksum.to_le_bytes());
        let mut hasher = crc32fast::Hasher::new_with_initial(self.seed);
        hasher.update(&header);
        header.extend(hasher.finalize().to_le_bytes());
        header
    }

    /// The latest contents under `key`, unless they are damaged.
    pub fn get(&mut self, key: Key) -> Option<Vec<u8>> {
        let place = self.places.get(&key)?;
        let mut contents = vec![0; place.length as usize];
        self.file.seek(SeekFrom::Start(place.offset)).ok()?;
        self.file.read_exact(&mut contents).ok()?;
        (crc32fast::hash(&contents) == place.checksum).then_some(contents)
    }

    pub fn put(&mut self, key: Key, contents: &[u8]) -> Result<()> {
        let length = contents.len() as u32;
        let checksum = crc32fast::hash(contents);
        // One write, so that another process's record cannot come between the two.
        let mut record = self.header(key, length, checksum);
        record.extend(contents);
        self.file.write_all(&record)?;
        let offset = self.file.stream_position()?.saturating_sub(length.into());
        self.places.insert(key, Place { offset, length, checksum });
        Ok(())
    }
}
