//! The text that starts a PCD file.

use crate::ply::header::Property;
use crate::read::input::Input;
use crate::scalar::Scalar;
use crate::text::lines::{Pieces, excerpt, lines};
use crate::text::number::decode;
use crate::{Error, Result, limits};

/// The name of a field that only fills space.
pub const PADDING: &str = "_";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Data {
    Ascii,
    Binary,
    Compressed,
}

pub struct Field {
    pub name: String,
    scalar: Scalar,
    /// How many values a point has.
    count: usize,
}

impl Field {
    /// The bytes of one point's values.
    pub fn size(&self) -> usize {
        self.scalar.size() * self.count
    }
}

pub struct Header {
    pub fields: Vec<Field>,
    pub points: u64,
    /// Whether the points are the pixels of a depth camera. A laser's have an intensity.
    pub is_depth_image: bool,
    pub data: Data,
    /// Where the data starts, in the file's decoded text.
    pub size: usize,
    pub lines: u64,
}

/// Whether a file that starts with `text` is a PCD file.
pub fn is_pcd(text: &[u8]) -> bool {
    let has_line = |start: &[u8]| lines(text).any(|(line, _)| line.trim_ascii().starts_with(start));
    let has_fields = has_line(b"FIELDS") || has_line(b"COLUMNS");
    let has_count = has_line(b"POINTS") || has_line(b"WIDTH");
    let has_title = has_line(b"# .PCD") || has_line(b"VERSION .7") || has_line(b"VERSION 0.7");
    has_title || has_fields && has_count
}

/// The header's lines, as they come. Older files leave most of them out.
#[derive(Default)]
struct Declared {
    names: Vec<String>,
    sizes: Option<Vec<u64>>,
    types: Option<Vec<String>>,
    counts: Option<Vec<u64>>,
    width: Option<u64>,
    height: Option<u64>,
    points: Option<u64>,
}

impl Header {
    pub fn read(input: &Input) -> Result<Self> {
        let mut pieces = Pieces::new(input)?;
        let text = pieces.peek(limits::HEADER_BYTES as usize + 1)?;
        let mut declared = Declared::default();
        for ((line, next), number) in lines(text).zip(1..) {
            limits::check(next as u64, limits::HEADER_BYTES, "bytes in a PCD header")?;
            let wrong = || {
                let line = excerpt(line);
                Error::corrupt(format!("line {number} of the PCD header, {line}, makes no sense"))
            };
            let whole = |word: &&str| word.parse::<u64>().map_err(|_| wrong());
            let wholes = |words: &[&str]| words.iter().map(whole).collect::<Result<Vec<_>>>();
            let owned = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect();
            let lower = decode(line).to_lowercase();
            match &lower.split_whitespace().collect::<Vec<_>>()[..] {
                ["fields" | "columns", names @ ..] => declared.names = owned(names),
                ["size", sizes @ ..] => declared.sizes = Some(wholes(sizes)?),
                ["type", types @ ..] => declared.types = Some(owned(types)),
                ["count", counts @ ..] => declared.counts = Some(wholes(counts)?),
                ["width", width] => declared.width = Some(whole(width)?),
                ["height", height] => declared.height = Some(whole(height)?),
                ["points", points] => declared.points = Some(whole(points)?),
                ["data", name] => {
                    let data = match *name {
                        "ascii" => Data::Ascii,
                        "binary" => Data::Binary,
                        "binary_compressed" => Data::Compressed,
                        _ => return Err(wrong()),
                    };
                    let fields = declared.fields()?;
                    let points = declared.points()?;
                    let is_laser = declared.names.iter().any(|name| name == "intensity");
                    let is_depth_image = declared.height > Some(1) && !is_laser;
                    return Ok(Self {
                        fields,
                        points,
                        is_depth_image,
                        data,
                        size: next,
                        lines: number,
                    });
                }
                // The viewpoint says where the sensor was, and does not move the points.
                [] | ["version" | "viewpoint", ..] => {}
                [comment, ..] if comment.starts_with('#') => {}
                _ => return Err(wrong()),
            }
        }
        Err(Error::corrupt("the file ends inside its PCD header"))
    }

    /// The bytes of one point.
    pub fn record_size(&self) -> usize {
        self.fields.iter().map(Field::size).sum()
    }

    /// One for each value of a point. Padding has no name.
    pub fn properties(&self) -> Vec<Property> {
        let mut properties = Vec::new();
        for field in &self.fields {
            let name = match field.count {
                _ if field.name == PADDING => String::new(),
                1 => field.name.clone(),
                count => format!("{count} values of {}", field.name),
            };
            let property = || Property { name: name.clone(), scalar: field.scalar, list: None };
            properties.extend(std::iter::repeat_with(property).take(field.count));
        }
        properties
    }
}

impl Declared {
    fn fields(&self) -> Result<Vec<Field>> {
        let len = self.names.len();
        let sizes = self.sizes.clone().unwrap_or(vec![4; len]);
        let types = self.types.clone().unwrap_or(vec!["f".into(); len]);
        let counts = self.counts.clone().unwrap_or(vec![1; len]);
        if [sizes.len(), types.len(), counts.len()] != [len; 3] {
            let cause = "FIELDS, SIZE, TYPE and COUNT of the PCD header differ in length";
            return Err(Error::corrupt(cause));
        }
        let values = counts.iter().copied().fold(0, u64::saturating_add);
        limits::check(values, limits::COLUMNS, "values in a point")?;
        let field = |index: usize| {
            let name = self.names[index].clone();
            let scalar = scalar(&types[index], sizes[index]).ok_or_else(|| {
                Error::corrupt(format!("the PCD field {name} has no known TYPE and SIZE"))
            })?;
            Ok(Field { name, scalar, count: counts[index] as usize })
        };
        (0..len).map(field).collect()
    }

    fn points(&self) -> Result<u64> {
        let rows = self.height.unwrap_or(1).max(1);
        let cells = self.width.map(|width| width.saturating_mul(rows));
        // Programs that filter a cloud may leave its width and height as they were.
        self.points.or(cells).ok_or_else(|| Error::corrupt("the PCD header counts no POINTS"))
    }
}

fn scalar(kind: &str, size: u64) -> Option<Scalar> {
    let family = match kind {
        "i" => "int",
        "u" => "uint",
        "f" => "float",
        _ => return None,
    };
    Scalar::named(&format!("{family}{}", size.checked_mul(8)?))
}
