//! The size of every struct and the offset of every field. Rust asserts them as it compiles, and
//! the C# tests compare their own with the same table.

use crate::NOTICE;
use crate::csharp::{primitive, structs};
use anyhow::{Result, bail};
use cbindgen::Bindings;
use cbindgen::ir::Type;
use std::fmt::Write;

/// No struct has hidden padding, so a size is a sum. If one had, the assertions would fail.
fn size(abi: &Bindings, kind: &Type) -> Result<usize> {
    Ok(match kind {
        Type::Ptr { .. } => 8,
        Type::Primitive(kind) => primitive(kind)?.1,
        Type::Array(item, length) => size(abi, item)? * length.as_str().parse::<usize>()?,
        Type::Path(path) if path.name() == "MoteKey" => 8,
        Type::Path(path) => match structs(abi).find(|item| item.export_name == path.name()) {
            Some(item) => {
                item.fields.iter().map(|field| size(abi, &field.ty)).sum::<Result<_>>()?
            }
            // An enum, or `MoteBool`.
            None => 4,
        },
        Type::FuncPtr { .. } => bail!("the ABI has no callbacks"),
    })
}

pub fn table(abi: &Bindings) -> Result<String> {
    let mut text = format!("{NOTICE}layouts! {{\n");
    for item in structs(abi) {
        let (mut fields, mut offset) = (String::new(), 0);
        for field in &item.fields {
            write!(fields, " {} {offset}", field.name)?;
            offset += size(abi, &field.ty)?;
        }
        writeln!(text, "    {} {offset}:{fields};", item.export_name)?;
    }
    Ok(text + "}\n")
}
