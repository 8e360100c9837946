//! Type declarations and typed constants.

use super::expr::ordinal_constant;
use crate::model::*;

pub(super) fn declaration(ty: &Type) -> Option<String> {
    let definition = match ty.shape()? {
        Shape::Enumeration(count) => {
            let members: Vec<String> = (0..*count).map(|member| ordinal_constant(member, ty)).collect();
            format!("({})", members.chunks(16).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n    "))
        }
        Shape::Subrange(low, high) => range(*low, *high, &INTEGER),
        Shape::Array(Array { index, low, high, element, huge }) => {
            let is_whole = index.bounds() == Some((*low, *high));
            let index = if is_whole { index.name().to_owned() } else { range(*low, *high, index) };
            format!("{}array[{index}] of {}", if *huge { "huge " } else { "" }, element.name())
        }
        Shape::Record(record) => record_definition(record),
        Shape::String { capacity, element: Type::Char } => format!("string[{capacity}]"),
        Shape::String { capacity, element } => format!("string[{capacity}] of {}", element.name()),
        Shape::Set(member, low, high) => format!("set of {}", range(*low, *high, member)),
        Shape::File(component) => format!("file of {}", component.name()),
        Shape::Routine(_) => return None,
        Shape::Pointer(_) | Shape::Link(_) => format!("^{}", ty.target()?.name()),
    };
    Some(format!("{} = {definition}", ty.name()))
}

pub(super) fn range(low: i64, high: i64, ty: &Type) -> String {
    format!("{}..{}", ordinal_constant(low, ty), ordinal_constant(high, ty))
}

fn record_definition(record: &Record) -> String {
    let fields_of = |variant| {
        let fields = record.fields.iter().filter(|field| field.variant == variant);
        fields.map(|field| format!("{}: {}", field.name, field.ty.name())).collect::<Vec<_>>()
    };
    let mut parts = fields_of(None);
    if let Some(last) = record.fields.last().and_then(|field| field.variant) {
        let tag = if record.tagged { parts.pop() } else { None };
        let variants = (0..=last).map(|variant| format!("{variant}: ({})", fields_of(Some(variant)).join("; ")));
        let variants = variants.collect::<Vec<_>>().join("; ");
        parts.push(format!("case {} of {variants}", tag.as_deref().unwrap_or("integer")));
    }
    format!("record {} end", parts.join("; "))
}

/// Its entry in a `var` section, if it has one.
pub(super) fn variable(variable: &Variable) -> Option<String> {
    let entry = format!("{}: {}", variable.name, variable.ty.name());
    match &variable.role {
        Role::Plain => Some(entry),
        Role::Absolute(original) => Some(format!("{entry} absolute {}", original.name)),
        _ => None,
    }
}

pub(super) fn typed_constant(variable: &Variable) -> Option<String> {
    let Role::Initialized(values) = &variable.role else { return None };
    let element = variable.ty.array().map_or(&variable.ty, |array| &array.element);
    let values = values.iter().map(|&value| ordinal_constant(value, element)).collect::<Vec<_>>().join(", ");
    let values = if variable.ty.array().is_some() { format!("({values})") } else { values };
    Some(format!("{}: {} = {values}", variable.name, variable.ty.name()))
}
