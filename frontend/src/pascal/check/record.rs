//! The layout of records and their variants.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Checked, Checker, all};
use crate::pascal::syntax::{self, Name};
use crate::pascal::token::Symbol;
use crate::pascal::typed::{Field, FieldList, Type, TypeId, TypeKind, Variant, VariantPart};
use crate::source::Span;

/// The record being laid out.
struct Layout {
    ty: TypeId,
    align: u32,
    names: FxHashMap<Symbol, Span>,
}

impl Checker<'_> {
    pub(super) fn record_type(&mut self, fields: &syntax::FieldList, span: Span) -> Checked<TypeId> {
        let ty = self.program.types.add(Type { kind: TypeKind::Error, name: None, size: 0, align: 1 });
        let mut layout = Layout { ty, align: 1, names: FxHashMap::default() };
        let fields = self.field_list(fields, 0, &mut layout)?;
        let size = u64::from(fields.end).next_multiple_of(layout.align.into());
        let size = self.limit_size(size, span, "keep its large fields behind pointers")?;
        self.program.types[ty] = Type { kind: TypeKind::Record(fields), name: None, size, align: layout.align };
        Ok(ty)
    }

    fn field_list(&mut self, source: &syntax::FieldList, start: u32, layout: &mut Layout) -> Checked<FieldList> {
        let mut list = FieldList { end: start, ..FieldList::default() };
        for (names, ty) in &source.fixed {
            let ty = self.component(ty).unwrap_or(TypeId::ERROR);
            for &name in names {
                self.add_field(&mut list, name, ty, layout);
            }
        }
        let Some(part) = &source.variant_part else { return Ok(list) };
        let tag_type = self.lookup_type(part.tag_type)?;
        self.ordinal_bounds(tag_type, part.tag_type.span)?;
        if let Some(tag) = part.tag {
            self.add_field(&mut list, tag, tag_type, layout);
            self.note_tag(layout.ty, tag);
        }
        let labels = self.case_labels(part.variants.iter().map(|(labels, _)| labels.as_slice()), tag_type);
        self.restrict_variant_labels(&labels, tag_type, part.tag_type.span);
        let fields = all(part.variants.iter().map(|(_, fields)| self.field_list(fields, list.end, layout)))?;
        list.end = fields.iter().map(|fields| fields.end).fold(list.end, u32::max);
        let variants = labels.into_iter().zip(fields).map(|(labels, fields)| Variant { labels, fields }).collect();
        list.variant_part = Some(VariantPart { tag_type, variants });
        Ok(list)
    }

    fn add_field(&mut self, list: &mut FieldList, name: Name, ty: TypeId, layout: &mut Layout) {
        match layout.names.entry(name.symbol) {
            Entry::Occupied(earlier) => self.report_duplicate(name, *earlier.get()),
            Entry::Vacant(entry) => drop(entry.insert(name.span)),
        }
        let Type { size, align, .. } = self.types()[ty];
        // A record that saturates is refused as too large.
        let offset = list.end.checked_next_multiple_of(align).unwrap_or(u32::MAX);
        list.end = offset.saturating_add(size);
        layout.align = layout.align.max(align);
        list.fields.push(Field { name: self.spelling(name).to_owned(), ty });
        self.fields.insert((layout.ty, name.symbol), (ty, offset));
    }

    /// The size of a `ty` that holds only the variants that `tags` select, outermost first.
    pub(super) fn size_with_tags(&mut self, ty: TypeId, tags: &[syntax::Expr]) -> Checked<u32> {
        let values = all(tags.iter().map(|tag| self.ordinal_constant(tag)))?;
        let types = self.types();
        let mut list = match &types[ty].kind {
            TypeKind::Record(fields) => Some(fields),
            _ => None,
        };
        let mut end = types[ty].size;
        for ((value, value_type), tag) in values.into_iter().zip(tags) {
            let Some(part) = list.and_then(|list| list.variant_part.as_ref()) else {
                return self.fail(tag.span, "there is no variant part for this tag to select from");
            };
            let selects = |variant: &&Variant| variant.labels.iter().any(|label| label.contains(value));
            let Some(variant) =
                part.variants.iter().find(selects).filter(|_| self.ordinals_mix(value_type, part.tag_type))
            else {
                return self.fail(tag.span, "no variant has this tag");
            };
            (list, end) = (Some(&variant.fields), variant.fields.end.next_multiple_of(types[ty].align));
        }
        Ok(end)
    }
}
