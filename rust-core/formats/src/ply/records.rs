//! Decodes binary vertices of one size.

use super::header::{Body, Header};
use super::vertex::Vertex;
use crate::Result;
use crate::read::block::{Block, Row};
use crate::read::columns::Role;
use crate::read::delivery::Delivery;
use crate::scalar::Scalar;

pub struct Records {
    pub(super) vertex: Vertex,
    /// The bytes of a record, less its lists.
    pub(super) size: usize,
    big_endian: bool,
    /// The index in a [`Row`], the type and the offset of each property that is read.
    wanted: Vec<(usize, Scalar, usize)>,
}

impl Records {
    pub fn new(header: &Header) -> Result<Self> {
        let vertex = Vertex::new(header)?;
        let mut size = 0;
        let mut wanted = Vec::new();
        for (property, &role) in header.vertices.properties.iter().zip(&vertex.roles) {
            if role != Role::Skip {
                wanted.push((role as usize, vertex.binary_type(role, property.scalar), size));
            }
            size += if property.list.is_none() { property.scalar.size() } else { 0 };
        }
        Ok(Self { vertex, size, big_endian: header.body == Body::BigEndian, wanted })
    }

    /// Tells `out` of the properties that are not read.
    pub fn describe(&self, out: &mut Delivery) {
        out.leave_out(self.vertex.unread.iter().cloned(), false);
    }

    /// The points of records that have no lists, and how many records there were.
    pub fn decode(&self, mut bytes: Vec<u8>) -> (Block, u64) {
        let count = bytes.len() / self.size;
        let mut block = Block::for_rows(&self.vertex.shape, count);
        let mut row = Row::default();
        for record in bytes.chunks_exact_mut(self.size) {
            for &(role, scalar, offset) in &self.wanted {
                if self.big_endian {
                    record[offset..offset + scalar.size()].reverse();
                }
                row[role] = scalar.read(record, offset);
            }
            self.vertex.push(row, &mut block);
        }
        (block, count as u64)
    }
}
