//! Holds every record of a build: the first ones in memory and the rest in a file.

use crate::positioned::{read_at, write_at};
use mote_formats::Result;
use parking_lot::Mutex;
use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

const BLOCK_WORDS: u64 = 1 << 18;

/// One array of words that threads read and write in separate ranges.
pub(super) struct Spool {
    blocks: Vec<Mutex<Vec<u32>>>,
    memory_words: u64,
    /// It has no name, so even a killed process leaves nothing behind.
    file: Option<File>,
    folder: PathBuf,
    len: u64,
}

impl Spool {
    /// An empty spool that overflows into `folder` after `memory` bytes.
    pub fn new(folder: &Path, memory: u64) -> Self {
        let memory_words = memory / 4 / BLOCK_WORDS * BLOCK_WORDS;
        Self { blocks: Vec::new(), memory_words, file: None, folder: folder.to_owned(), len: 0 }
    }

    /// Another, empty spool that overflows into the same folder.
    pub fn beside(&self, memory: u64) -> Self {
        Self::new(&self.folder, memory)
    }

    /// A spool of `words`, all in memory.
    pub fn holding(words: &[u32]) -> Self {
        let blocks = words.chunks(BLOCK_WORDS as usize).map(|block| Mutex::new(block.to_vec()));
        let len = words.len() as u64;
        Self {
            blocks: blocks.collect(),
            memory_words: len,
            file: None,
            folder: PathBuf::new(),
            len,
        }
    }

    /// The number of words.
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn clear(&mut self) {
        (self.blocks, self.file, self.len) = (Vec::new(), None, 0);
    }

    pub fn append(&mut self, mut words: &[u32]) -> Result<()> {
        while !words.is_empty() && self.len < self.memory_words {
            if self.len.is_multiple_of(BLOCK_WORDS) {
                self.blocks.push(Mutex::new(Vec::with_capacity(BLOCK_WORDS as usize)));
            }
            let room = (BLOCK_WORDS - self.len % BLOCK_WORDS) as usize;
            let (part, rest) = words.split_at(room.min(words.len()));
            self.blocks[(self.len / BLOCK_WORDS) as usize].get_mut().extend_from_slice(part);
            (self.len, words) = (self.len + part.len() as u64, rest);
        }
        if !words.is_empty() && self.file.is_none() {
            self.file = Some(tempfile::tempfile_in(&self.folder)?);
        }
        self.write(self.len, words)?;
        self.len += words.len() as u64;
        Ok(())
    }

    /// Appends the words of `range` to `words`.
    pub fn read(&self, range: Range<u64>, words: &mut Vec<u32>) -> Result<()> {
        for (block, part) in self.in_memory(range.clone()) {
            words.extend_from_slice(&block.lock()[part]);
        }
        if let Some((file, offset, len)) = self.on_disk(range) {
            let start = words.len();
            words.resize(start + len, 0);
            read_at(file, offset, bytemuck::cast_slice_mut(&mut words[start..]))?;
        }
        Ok(())
    }

    /// Replaces the words from `start` on.
    pub fn write(&self, start: u64, mut words: &[u32]) -> Result<()> {
        let range = start..start + words.len() as u64;
        for (block, part) in self.in_memory(range.clone()) {
            let (first, rest) = words.split_at(part.len());
            block.lock()[part].copy_from_slice(first);
            words = rest;
        }
        if let Some((file, offset, _)) = self.on_disk(range) {
            write_at(file, offset, bytemuck::cast_slice(words))?;
        }
        Ok(())
    }

    /// The blocks that `range` touches, with its part of each.
    fn in_memory(
        &self,
        range: Range<u64>,
    ) -> impl Iterator<Item = (&Mutex<Vec<u32>>, Range<usize>)> {
        let (start, end) = (range.start, range.end.min(self.memory_words));
        let blocks =
            if start < end { start / BLOCK_WORDS..end.div_ceil(BLOCK_WORDS) } else { 0..0 };
        blocks.map(move |block| {
            let within = |word: u64| word.saturating_sub(block * BLOCK_WORDS).min(BLOCK_WORDS);
            (&self.blocks[block as usize], within(start) as usize..within(end) as usize)
        })
    }

    /// The file, and the byte offset and the word count of its part of `range`.
    fn on_disk(&self, range: Range<u64>) -> Option<(&File, u64, usize)> {
        let start = range.start.max(self.memory_words);
        let file = self.file.as_ref().filter(|_| start < range.end)?;
        Some((file, (start - self.memory_words) * 4, (range.end - start) as usize))
    }
}
