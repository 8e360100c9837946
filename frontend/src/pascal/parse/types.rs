//! Type denoters.

use super::declaration::starts_section;
use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax::{ExprKind, FieldList, Name, Type, TypeKind, VariantPart};
use crate::pascal::token::{Keyword, Punct, TokenKind};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        let start = self.token().span;
        let packed = self.eat(Keyword::Packed);
        let kind = self.nested(|parser| parser.type_kind(packed))?;
        if packed
            && matches!(
                kind,
                TypeKind::Named(_) | TypeKind::Enumeration(_) | TypeKind::Subrange(..) | TypeKind::Pointer(_)
            )
        {
            self.extension(start, "`packed` before this type");
        }
        Ok(Type { kind, packed, span: self.span_from(start) })
    }

    fn type_kind(&mut self, packed: bool) -> Parsed<TypeKind> {
        match self.peek() {
            TokenKind::Punct(Punct::Caret | Punct::At) => {
                self.advance();
                self.name().map(TypeKind::Pointer)
            }
            TokenKind::Punct(Punct::LeftParen) if self.is_at_enumeration() => {
                self.advance();
                let members = self.names()?;
                self.expect(Punct::RightParen)?;
                Ok(TypeKind::Enumeration(members))
            }
            TokenKind::Keyword(Keyword::String) => self.string_type(),
            TokenKind::Keyword(Keyword::Huge | Keyword::Array) => {
                let huge = self.eat(Keyword::Huge);
                self.expect(Keyword::Array)?;
                self.expect(Punct::LeftBracket)?;
                self.array_dimensions(huge, packed)
            }
            TokenKind::Keyword(Keyword::Record) => {
                self.advance();
                let fields = self.field_list().and_then(|fields| self.expect(Keyword::End).map(|_| fields));
                if fields.is_err() {
                    self.skip_until(|kind| kind == Keyword::End.into() || starts_section(kind));
                    self.eat(Keyword::End);
                }
                fields.map(TypeKind::Record)
            }
            TokenKind::Keyword(Keyword::Set) => {
                self.advance();
                self.expect(Keyword::Of)?;
                Ok(TypeKind::Set(Box::new(self.ty()?)))
            }
            TokenKind::Keyword(Keyword::File) => {
                let keyword = self.advance();
                if self.eat(Keyword::Of) {
                    return Ok(TypeKind::File(Some(Box::new(self.ty()?))));
                }
                self.extension(keyword, "`file` without `of`");
                Ok(TypeKind::File(None))
            }
            _ if self.is_at_expression() => self.name_or_subrange(),
            _ => Err(self.expected("a type")),
        }
    }

    /// Tells `(a, b)` from `(a + b) * 2..c`.
    fn is_at_enumeration(&self) -> bool {
        matches!(self.peek_at(2), TokenKind::Punct(Punct::Comma | Punct::RightParen))
    }

    fn name_or_subrange(&mut self) -> Parsed<TypeKind> {
        // Not a whole expression: in a typed constant, `=` follows.
        let low = self.sum()?;
        if let (ExprKind::Name(name), false) = (&low.kind, self.is_at(Punct::DotDot)) {
            return Ok(TypeKind::Named(*name));
        }
        self.expect(Punct::DotDot)?;
        Ok(TypeKind::Subrange(Box::new(low), Box::new(self.sum()?)))
    }

    fn string_type(&mut self) -> Parsed<TypeKind> {
        let keyword = self.advance();
        if !self.eat(Punct::LeftBracket) {
            let error = Diagnostic::error(keyword, "a string type needs a capacity");
            return Err(self.report(error.with_help("write `string[80]`, say, or `str255`")));
        }
        let capacity = Box::new(self.expression()?);
        self.expect(Punct::RightBracket)?;
        let element = if self.eat(Keyword::Of) { Some(Box::new(self.ty()?)) } else { None };
        Ok(TypeKind::String { capacity, element })
    }

    /// From after `[` or `,`.
    fn array_dimensions(&mut self, huge: bool, packed: bool) -> Parsed<TypeKind> {
        let index = Box::new(self.ty()?);
        let element = if self.eat(Punct::Comma) {
            let start = self.token().span;
            let kind = self.nested(|parser| parser.array_dimensions(false, packed))?;
            Type { kind, packed, span: self.span_from(start) }
        } else {
            self.expect(Punct::RightBracket)?;
            self.expect(Keyword::Of)?;
            self.ty()?
        };
        Ok(TypeKind::Array { huge, index, element: Box::new(element) })
    }

    fn is_at_end_of_fields(&self) -> bool {
        self.is_at(Keyword::End) || self.is_at(Punct::RightParen)
    }

    fn field_list(&mut self) -> Parsed<FieldList> {
        let mut fixed = Vec::new();
        while !self.is_at_end_of_fields() && !self.is_at(Keyword::Case) {
            let names = self.names()?;
            self.expect(Punct::Colon)?;
            fixed.push((names, self.ty()?));
            if !self.is_at_end_of_fields() && (self.rules.strict || !self.is_at(Keyword::Case)) {
                self.semicolon()?;
            }
        }
        let variant_part = if self.eat(Keyword::Case) { Some(self.nested(Self::variant_part)?) } else { None };
        Ok(FieldList { fixed, variant_part })
    }

    fn variant_part(&mut self) -> Parsed<VariantPart> {
        let first = self.name()?;
        let (tag, tag_type): (Option<Name>, Name) =
            if self.eat(Punct::Colon) { (Some(first), self.name()?) } else { (None, first) };
        self.expect(Keyword::Of)?;
        let mut variants = Vec::new();
        while variants.is_empty() || !self.is_at_end_of_fields() {
            let labels = self.case_labels()?;
            self.expect(Punct::LeftParen)?;
            variants.push((labels, self.field_list()?));
            self.expect(Punct::RightParen)?;
            if !self.is_at_end_of_fields() {
                self.semicolon()?;
            }
        }
        Ok(VariantPart { tag, tag_type, variants })
    }
}
