//! The sheets that a host has or is about to get. One lives for as long as something holds it.

use super::packer::Packer;
use super::texels::{NodeContent, Order, Palette, Texels};
use crate::Result;
use mote_scene::{Cloud, LoadedNode};
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Weak};

/// Names a sheet. It is never zero, and never given twice.
pub type SheetId = u64;

/// What a host must do to its textures. Make the new ones before freeing any.
#[derive(Default)]
pub struct SheetChanges {
    /// The sheets to make. They never change.
    pub made: Vec<(SheetId, Texels)>,
    /// The sheets that no frame draws any more.
    pub freed: Vec<SheetId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Node(NodeContent),
    Palette(Box<Palette>),
}

pub(super) struct Sheet {
    pub id: SheetId,
    pub content: Content,
    pub bytes: u64,
    is_made: AtomicBool,
}

impl Sheet {
    /// Whether the host has it, or has it among the changes that it is yet to take.
    pub fn is_made(&self) -> bool {
        self.is_made.load(Relaxed)
    }
}

/// A sheet that is being packed, and its bytes.
type Ticket = (Weak<Sheet>, u64);

#[derive(Default)]
pub(super) struct Sheets {
    all: FxHashMap<Content, Arc<Sheet>>,
    last_id: SheetId,
    bytes: u64,
    packer: Option<Packer<Ticket>>,
    /// The bytes that are being packed, and their cap. A frame can upload no more than those.
    bytes_ordered: u64,
    most_bytes_ordered: u64,
    changes: SheetChanges,
}

impl Sheets {
    /// The bytes of all sheets.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The bytes of the sheets that the host is yet to make.
    pub fn bytes_to_upload(&self) -> u64 {
        self.changes.made.iter().map(|(_, texels)| size_of_val(&*texels.values) as u64).sum()
    }

    /// Takes in what has been packed since the last frame.
    pub fn adopt_packed(&mut self, upload_bytes_per_frame: u64) -> Result<()> {
        self.most_bytes_ordered = upload_bytes_per_frame;
        let packer = match &self.packer {
            Some(packer) => packer,
            None => self.packer.insert(Packer::start()?),
        };
        while let Some(((sheet, bytes), texels)) = packer.take_packed() {
            self.bytes_ordered -= bytes;
            if let Some(sheet) = sheet.upgrade() {
                self.changes.made.push((sheet.id, texels?));
                sheet.is_made.store(true, Relaxed);
            }
        }
        Ok(())
    }

    pub fn find(&self, content: &Content) -> Option<Arc<Sheet>> {
        self.all.get(content).cloned()
    }

    /// Starts to pack a node, unless this frame has ordered enough. The sheet is not yet made.
    pub fn order(&mut self, node: &LoadedNode, cloud: &Cloud) -> Option<Arc<Sheet>> {
        let bytes = Texels::bytes_for(node.block.len());
        if self.bytes_ordered > 0 && self.bytes_ordered + bytes > self.most_bytes_ordered {
            return None;
        }
        let sheet = self.add(Content::Node(NodeContent::of(node, cloud)), bytes);
        self.packer.as_ref()?.order((Arc::downgrade(&sheet), bytes), Order::new(node, cloud));
        self.bytes_ordered += bytes;
        Some(sheet)
    }

    /// A palette is so small that it is made at once.
    pub fn palette(&mut self, palette: &Palette) -> Arc<Sheet> {
        let content = Content::Palette(Box::new(*palette));
        self.find(&content).unwrap_or_else(|| {
            let sheet = self.add(content, Texels::bytes_for(palette.len()));
            self.changes.made.push((sheet.id, Texels::of_palette(palette)));
            sheet.is_made.store(true, Relaxed);
            sheet
        })
    }

    fn add(&mut self, content: Content, bytes: u64) -> Arc<Sheet> {
        self.last_id += 1;
        self.bytes += bytes;
        let sheet = Arc::new(Sheet { id: self.last_id, content, bytes, is_made: false.into() });
        self.all.insert(sheet.content.clone(), sheet.clone());
        sheet
    }

    pub fn free_unheld(&mut self) {
        for (_, sheet) in self.all.extract_if(|_, sheet| Arc::strong_count(sheet) == 1) {
            self.bytes -= sheet.bytes;
            if sheet.is_made() {
                self.changes.freed.push(sheet.id);
            }
        }
    }

    pub fn take_changes(&mut self) -> SheetChanges {
        std::mem::take(&mut self.changes)
    }
}
