//! The P/Invoke layer. Every type is blittable, so no call marshals or allocates.

use crate::NOTICE;
use anyhow::{Result, bail};
use cbindgen::Bindings;
use cbindgen::ir::{IntKind, ItemContainer, Literal, PrimitiveType, Struct, Type};
use std::fmt::Write;

/// The enums that the package's own API shows.
const PUBLIC_ENUMS: &[&str] = &[
    "MoteAccess",
    "MoteAction",
    "MoteClipKind",
    "MoteColorBy",
    "MoteDrawPath",
    "MoteGenerateKind",
    "MoteLayout",
    "MoteLodMode",
    "MoteOrigin",
    "MotePreset",
    "MoteResult",
    "MoteSplatShape",
    "MoteTechnique",
    "MoteUpAxis",
];

/// The structs whose names the package's own types have.
const NAMESAKES: [&str; 3] = ["MoteClip", "MoteImportOptions", "MoteRegion"];

pub fn structs(abi: &Bindings) -> impl Iterator<Item = &Struct> {
    abi.items.iter().filter_map(|item| match item {
        ItemContainer::Struct(item) => Some(item),
        _ => None,
    })
}

/// The name in C#, and the size.
pub fn primitive(kind: &PrimitiveType) -> Result<(&'static str, usize)> {
    use PrimitiveType::{Char, Double, Float, Integer, Void};
    Ok(match kind {
        Void => ("void", 0),
        Char | Integer { signed: false, kind: IntKind::B8, .. } => ("byte", 1),
        Integer { signed: false, kind: IntKind::B16, .. } => ("ushort", 2),
        Integer { signed: false, kind: IntKind::B32, .. } => ("uint", 4),
        Integer { signed: true, kind: IntKind::B32, .. } => ("int", 4),
        Integer { signed: false, kind: IntKind::B64, .. } => ("ulong", 8),
        Float => ("float", 4),
        Double => ("double", 8),
        other => bail!("{other:?} is not a type of the ABI. Use one of fixed size"),
    })
}

/// Handles and namesakes get a suffix, which leaves their names for the package's types.
fn struct_name(item: &Struct) -> String {
    let suffix = match item.fields.as_slice() {
        [only] if only.name == "id" => "Handle",
        _ if NAMESAKES.contains(&item.export_name.as_str()) => "Struct",
        _ => "",
    };
    format!("{}{suffix}", item.export_name)
}

fn type_name(abi: &Bindings, kind: &Type) -> Result<String> {
    Ok(match kind {
        Type::Ptr { ty, .. } => type_name(abi, ty)? + "*",
        Type::Primitive(kind) => primitive(kind)?.0.into(),
        Type::Path(path) if path.name() == "MoteBool" => "uint".into(),
        Type::Path(path) if path.name() == "MoteKey" => "ulong".into(),
        Type::Path(path) => structs(abi)
            .find(|item| item.export_name == path.name())
            .map_or(path.name().into(), struct_name),
        other => bail!("{other:?} cannot be passed to C#"),
    })
}

/// `event` is a keyword.
fn identifier(name: &str) -> &str {
    if name == "event" { "@event" } else { name }
}

/// From the header's `MOTE_AXES_Y_UP` back to `YUp`.
fn variant_name(of_enum: &str, in_header: &str) -> String {
    let words = in_header.split('_').skip(of_enum.matches(char::is_uppercase).count());
    words.map(|word| word[..1].to_owned() + &word[1..].to_lowercase()).collect()
}

fn number(literal: Option<&Literal>) -> Result<&str> {
    match literal {
        Some(Literal::Expr(number)) => Ok(number),
        _ => bail!("every constant of the ABI must be a plain number"),
    }
}

fn enums(abi: &Bindings, public: bool) -> Result<String> {
    let mut text = String::new();
    for item in &abi.items {
        let ItemContainer::Enum(item) = item else { continue };
        if PUBLIC_ENUMS.contains(&item.export_name.as_str()) != public {
            continue;
        }
        let summary = |indent: &str, lines: &[String]| match lines.concat().trim() {
            words if words.is_empty() || !public => String::new(),
            words => format!("{indent}/// <summary>{words}</summary>\n"),
        };
        text += &summary("    ", &item.documentation.doc_comment);
        let access = if public { "public" } else { "internal" };
        writeln!(text, "    {access} enum {}\n    {{", item.export_name)?;
        for variant in &item.variants {
            text += &summary("        ", &variant.documentation.doc_comment);
            let name = variant_name(&item.export_name, &variant.export_name);
            writeln!(text, "        {name} = {},", number(variant.discriminant.as_ref())?)?;
        }
        text += "    }\n\n";
    }
    Ok(text)
}

pub fn api(abi: &Bindings) -> Result<String> {
    let mut text = format!("{NOTICE}// mote.h describes every struct and function.\n");
    text += "#pragma warning disable 649 // The library sets the fields.\n";
    text += "using System.Runtime.InteropServices;\n\n";
    writeln!(text, "namespace Mote\n{{\n{}\n}}\n", enums(abi, true)?.trim_end())?;
    write!(text, "namespace Mote.Native\n{{\n{}", enums(abi, false)?)?;
    for item in structs(abi) {
        text += "    [StructLayout(LayoutKind.Sequential)]\n";
        writeln!(text, "    internal unsafe struct {}\n    {{", struct_name(item))?;
        for field in &item.fields {
            let name = identifier(&field.name);
            let declaration = match &field.ty {
                Type::Array(item, length) => {
                    format!("fixed {} {name}[{}]", type_name(abi, item)?, length.as_str())
                }
                other => format!("{} {name}", type_name(abi, other)?),
            };
            writeln!(text, "        public {declaration};")?;
        }
        text += "    }\n\n";
    }
    text += "    internal static unsafe class Api\n    {\n";
    text += "        const string Name = \"mote_ffi\";\n";
    for constant in &abi.constants {
        let (kind, value) = (type_name(abi, &constant.ty)?, number(Some(&constant.value))?);
        writeln!(text, "        public const {kind} {} = {value};", constant.export_name)?;
    }
    for function in &abi.functions {
        let arguments = function.args.iter().map(|argument| {
            let name = identifier(argument.name.as_deref().unwrap_or("_"));
            Ok(format!("{} {name}", type_name(abi, &argument.ty)?))
        });
        let arguments = arguments.collect::<Result<Vec<_>>>()?.join(", ");
        let (result, name) = (type_name(abi, &function.ret)?, function.path.name());
        text += "\n        [DllImport(Name, CallingConvention = CallingConvention.Cdecl)]\n";
        writeln!(text, "        public static extern {result} {name}({arguments});")?;
    }
    Ok(text + "    }\n}\n")
}
