//! The fields of a LAS record that Mote carries without using.

use super::Layout;
use super::header::text;
use crate::read::columns::Role;
use crate::scalar::{Scalar, at};

pub const DESCRIPTOR_BYTES: usize = 192;
/// The types of extra bytes, from type 1 on. Types 11 to 30 are pairs and triples of these.
const TYPES: [Scalar; 10] = {
    use Scalar::*;
    [U8, I8, U16, I16, U32, I32, U64, I64, F32, F64]
};

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub scalar: Scalar,
    /// Where in the record it is.
    pub start: usize,
    /// The bits that it takes of each of its bytes.
    pub mask: u8,
    pub scale: f64,
    pub offset: f64,
}

impl Field {
    fn new(name: impl Into<String>, scalar: Scalar, start: usize, mask: u8) -> Self {
        Self { name: name.into(), scalar, start, mask, scale: 1.0, offset: 0.0 }
    }

    pub fn value(&self, record: &[u8]) -> f64 {
        match self.mask {
            0xff => self.scalar.read(record, self.start) * self.scale + self.offset,
            mask => ((record[self.start] & mask) >> mask.trailing_zeros()).into(),
        }
    }

    /// Whether the field says anything, given the bitwise or of all records.
    pub fn is_used(&self, union: &[u8]) -> bool {
        if self.start == super::point_format::RETURNS && self.mask.count_ones() > 1 {
            // Return one of one is what writers put when they know nothing.
            return self.value(union) > 1.0;
        }
        union[self.start..][..self.scalar.size()].iter().any(|byte| byte & self.mask != 0)
    }
}

impl Layout {
    /// Every field but position, colour, intensity and class.
    pub fn other_fields(&self) -> Vec<Field> {
        use Scalar::*;
        let format = self.format;
        let pick = |legacy, extended| if format.is_extended() { extended } else { legacy };
        let bits = |name, (start, mask): (usize, u8)| Field::new(name, U8, start, mask);
        let whole = |name, scalar, start| Field::new(name, scalar, start, 0xff);
        let mut fields = vec![
            bits("return_number", pick((14, 0x07), (14, 0x0f))),
            bits("number_of_returns", pick((14, 0x38), (14, 0xf0))),
            bits("scan_direction_flag", pick((14, 0x40), (15, 0x40))),
            bits("edge_of_flight_line", pick((14, 0x80), (15, 0x80))),
            bits("synthetic", pick((15, 0x20), (15, 0x01))),
            bits("key_point", pick((15, 0x40), (15, 0x02))),
            bits("withheld", pick((15, 0x80), (15, 0x04))),
            whole("user_data", U8, 17),
        ];
        if format.is_extended() {
            fields.extend([bits("overlap", (15, 0x08)), bits("scanner_channel", (15, 0x30))]);
            fields.extend([whole("scan_angle", I16, 18), whole("point_source_id", U16, 20)]);
        } else {
            fields.extend([whole("scan_angle_rank", I8, 16), whole("point_source_id", U16, 18)]);
        }
        fields.extend(format.time().map(|start| whole("gps_time", F64, start)));
        fields.extend(format.infrared().map(|start| whole("nir", U16, start)));
        if let Some(start) = format.wave() {
            fields.extend([
                whole("wavepacket_index", U8, start),
                whole("wavepacket_offset", U64, start + 1),
                whole("wavepacket_size", U32, start + 9),
                whole("return_point_wave_location", F32, start + 13),
                whole("x_t", F32, start + 17),
                whole("y_t", F32, start + 21),
                whole("z_t", F32, start + 25),
            ]);
        }
        let placed = |field: Field| Field { start: field.start + format.size(), ..field };
        fields.extend(self.extra_fields().into_iter().map(placed));
        fields
    }

    /// The descriptors that fit the extra bytes, and how many bytes each takes.
    pub fn described(&self) -> impl Iterator<Item = (&[u8], usize)> {
        let mut left = self.extra_bytes();
        self.descriptors().chunks_exact(DESCRIPTOR_BYTES).map_while(move |descriptor| {
            let size = match usize::from(descriptor[2]) {
                0 => descriptor[3].into(),
                kind @ 1..=30 => TYPES[(kind - 1) % 10].size() * kind.div_ceil(10),
                _ => return None,
            };
            left = left.checked_sub(size)?;
            Some((descriptor, size))
        })
    }

    /// The fields of the extra bytes, placed from the first of those.
    pub fn extra_fields(&self) -> Vec<Field> {
        let (mut fields, mut start) = (Vec::new(), 0);
        for (descriptor, size) in self.described() {
            let (kind, options) = (usize::from(descriptor[2]), descriptor[3]);
            let scalar = if kind == 0 { Scalar::U8 } else { TYPES[(kind - 1) % 10] };
            let (name, count) = (text(&descriptor[4..36]), size / scalar.size());
            for index in 0..count {
                let name = if count == 1 { name.clone() } else { format!("{name}_{index}") };
                let mut field = Field::new(name, scalar, start, 0xff);
                if kind != 0 && options & 8 != 0 {
                    field.scale = at(descriptor, 112 + 8 * index);
                }
                if kind != 0 && options & 16 != 0 {
                    field.offset = at(descriptor, 136 + 8 * index);
                }
                fields.push(field);
                start += scalar.size();
            }
        }
        let unnamed = |start| Field::new(format!("extra_byte_{start}"), Scalar::U8, start, 0xff);
        fields.extend((start..self.extra_bytes()).map(unnamed));
        fields
    }

    /// The extra bytes that hold a normal, as CloudCompare and PDAL write them.
    pub fn normal_fields(&self) -> Option<[Field; 3]> {
        if self.descriptors().is_empty() {
            return None;
        }
        let fields = self.other_fields();
        let named = |role| fields.iter().find(|field| Role::named(&field.name) == role).cloned();
        Some([named(Role::NormalX)?, named(Role::NormalY)?, named(Role::NormalZ)?])
    }
}
