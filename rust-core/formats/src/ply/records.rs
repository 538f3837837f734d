//! Decodes binary vertices of one size.

use super::header::{Body, Header};
use super::vertex::Vertex;
use crate::read::block::Block;
use crate::read::columns::Role;
use crate::read::delivery::Delivery;
use crate::scalar::Scalar;
use crate::{Result, colmap};

pub struct Records {
    pub(super) vertex: Vertex,
    /// The bytes of a record, less its lists.
    pub(super) size: usize,
    big_endian: bool,
    customary_up: Option<&'static str>,
    /// The index in a row, the type and the offset of each property that is read.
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
        // Splats are trained in the axes of COLMAP.
        let customary_up = if vertex.is_splat { colmap::CUSTOMARY_UP } else { header.customary_up };
        Ok(Self { vertex, size, customary_up, big_endian: header.body == Body::BigEndian, wanted })
    }

    /// Tells `out` what is not read, and which way is likely to be up.
    pub fn describe(&self, out: &mut Delivery) {
        out.leave_out(self.vertex.unread.iter().cloned(), false);
        out.report.customary_up = self.customary_up;
    }

    /// The points of records that have no lists, and how many records there were.
    pub fn decode(&self, mut bytes: Vec<u8>) -> (Block, u64) {
        let count = bytes.len() / self.size;
        let mut block = Block::for_rows(&self.vertex.shape, count);
        let mut row = self.vertex.blank_row;
        for record in bytes.chunks_exact_mut(self.size) {
            for &(role, scalar, offset) in &self.wanted {
                if self.big_endian {
                    record[offset..offset + scalar.size()].reverse();
                }
                row[role] = scalar.read(record, offset);
            }
            self.vertex.push(&mut row, &mut block);
        }
        (block, count as u64)
    }
}
