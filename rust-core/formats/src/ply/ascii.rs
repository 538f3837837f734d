//! The vertices of an ASCII PLY file, one to a line.

use super::PlyFile;
use crate::Result;
use crate::read::block::{Block, Row};
use crate::read::delivery::{Delivery, shortfall};
use crate::read::parallel::in_order;
use crate::text::lines::{Piece, Pieces, excerpt, lines};
use crate::text::number;

/// Delivers the vertices, and says how many the file had.
pub fn read(file: &PlyFile, out: &mut Delivery) -> Result<u64> {
    let header = &file.header;
    let mut pieces = Pieces::new(&file.input)?;
    pieces.peek(header.size)?;
    pieces.consume(header.size);

    let promised = header.vertices.count;
    let mut to_skip = header.before.iter().fold(0u64, |sum, e| sum.saturating_add(e.count));
    let (mut left, mut line_count, mut surplus) = (promised, header.lines, false);
    // Cuts a piece down to its vertices, and numbers their first line.
    let mut trim = |mut piece: Piece| {
        let (mut start, mut end, mut first_line) = (0, 0, line_count + 1);
        for (line, next) in lines(&piece.text) {
            line_count += 1;
            if is_blank(line) {
                continue;
            } else if to_skip > 0 {
                to_skip -= 1;
                (start, first_line) = (next, line_count + 1);
            } else if left > 0 {
                left -= 1;
            } else {
                surplus = true;
                break;
            }
            end = next;
        }
        piece.text.truncate(end);
        piece.text.drain(..start);
        ((piece.text, first_line), surplus)
    };
    let mut finished = false;
    let jobs = std::iter::from_fn(|| {
        let piece = if finished { None } else { pieces.next() }?;
        Some(piece.map(&mut trim).map(|(job, surplus)| {
            finished = surplus;
            job
        }))
    });
    let parse = |(text, first_line): (Vec<u8>, u64)| {
        let (mut block, mut count, mut fault) =
            (Block::for_rows(&file.records.vertex.shape, 0), 0, None);
        let mut start = 0;
        for ((line, next), number) in lines(&text).zip(first_line..) {
            let rest = &text[std::mem::replace(&mut start, next)..];
            if let Some(mut row) = parse_line(file, rest, line.len()) {
                file.records.vertex.push(&mut row, &mut block);
                count += 1;
            } else if !is_blank(line) && fault.is_none() {
                fault = Some(format!("line {number}, {}, is not a vertex", excerpt(line)));
            }
        }
        Ok((block, count, fault))
    };
    let (mut found, mut first_fault) = (0, None);
    in_order(jobs, parse, |(block, count, fault)| {
        found += count;
        first_fault = first_fault.take().or(fault);
        out.push(block, count)?;
        out.advance(found, promised)
    })?;
    if let Some(fault) = first_fault {
        out.damaged(format!("{}; {fault}", shortfall(promised, found)))?;
        return Ok(promised);
    }
    if finished && header.ends_with_vertices {
        out.warn(format!("more lines follow the {promised} vertices that the header declares"));
    }
    Ok(found)
}

fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| b" \t\0\x1a".contains(byte)) || line.starts_with(b"comment")
}

/// Parses the first `len` bytes of `text`. Numbers are faster to read with more text behind them.
fn parse_line(file: &PlyFile, text: &[u8], len: usize) -> Option<Row> {
    let line = &text[..len];
    // Exporters that follow the user's locale write decimal commas.
    let mark = if memchr::memchr(b',', line).is_some() { b',' } else { b'.' };
    let mut at = 0;
    let mut next = || {
        let start = at + line[at..].iter().position(|byte| !byte.is_ascii_whitespace())?;
        let ends_field =
            |(_, end): &(f64, usize)| line.get(*end).is_none_or(u8::is_ascii_whitespace);
        let value;
        (value, at) = number::leading(text, start, mark).filter(ends_field).or_else(|| {
            let field = line[start..].split(u8::is_ascii_whitespace).next()?;
            Some((number::parse(field, mark)?, start + field.len()))
        })?;
        Some(value)
    };
    let mut row = file.records.vertex.blank_row;
    for (property, &role) in file.header.vertices.properties.iter().zip(&file.records.vertex.roles)
    {
        row[role as usize] = next()?;
        if property.list.is_some() {
            for _ in 0..row[role as usize] as u64 {
                next()?;
            }
        }
    }
    line[at..].trim_ascii().is_empty().then_some(row)
}
