//! Strings. An expression gives a view of characters that lie in a constant, a variable or a temporary string.

use cabc_mir::{Address, BinaryOp, Type, Value};

use super::routine::Lowering;
use crate::basic::flow::{Index, Place, Text, TextTarget, Walk};
use crate::basic::library::Library;

/// Where a string variable has the offset and segment of its memory. That, like a constant, starts with a word.
const STORE_OFFSET: i32 = 4;
const STORE_SEGMENT: i32 = 6;
const HEADER_SIZE: i32 = 2;

#[derive(Clone, Copy)]
pub(super) struct View {
    first: Address,
    pub count: Value,
}

impl View {
    pub fn values(self) -> [Value; 3] {
        [self.first.segment, self.first.offset, self.count]
    }
}

/// Whether evaluating it does nothing and cannot fail.
fn is_plain(text: &Text) -> bool {
    matches!(text, Text::Literal(_) | Text::Load(Place { index: Index::Whole, .. }))
}

fn lies_in_variable(text: &Text) -> bool {
    match text {
        Text::Load(_) => true,
        Text::Substring(whole, _) => lies_in_variable(whole),
        Text::Join(parts) => matches!(&parts[..], [only] if lies_in_variable(only)),
        _ => false,
    }
}

impl Lowering<'_, '_, '_> {
    pub fn text(&mut self, text: &Text) -> View {
        match text {
            Text::Literal(bytes) => {
                let constant = self.builder.global_address(self.symbols.host.literal(bytes));
                View { first: self.builder.displaced(constant, HEADER_SIZE), count: self.word(bytes.len() as i64) }
            }
            Text::Load(place) => {
                let variable = self.place(place).address();
                self.view(variable)
            }
            Text::Substring(whole, bounds) => {
                let whole = self.lasting_text(whole, bounds.has_call());
                let (first, last) = (self.rounded(&bounds[0]), self.rounded(&bounds[1]));
                let skipped = self.library(Library::SubstringStart, &[first])[0];
                let count = self.library(Library::SubstringLength, &[whole.count, skipped, last])[0];
                let offset = self.builder.binary(BinaryOp::Add, whole.first.offset, skipped);
                View { first: Address { offset, ..whole.first }, count }
            }
            Text::Join(parts) => self.join(parts),
            Text::Call(call) => {
                let result = self.temporary_text();
                self.call(call, vec![result.segment, result.offset]);
                self.view(result)
            }
            Text::Library(call) => {
                let result = self.temporary_text();
                self.library_call(call, vec![result.segment, result.offset]);
                self.view(result)
            }
        }
    }

    /// With `may_change`, the view stays good although variables change.
    pub fn lasting_text(&mut self, text: &Text, may_change: bool) -> View {
        if may_change && lies_in_variable(text) {
            let copy = self.copy_text(text);
            return self.view(copy);
        }
        self.text(text)
    }

    pub fn copy_text(&mut self, text: &Text) -> Address {
        let (view, copy) = (self.text(text), self.temporary_text());
        self.library(Library::SetText, &with_target(copy, &view.values()));
        copy
    }

    fn view(&mut self, variable: Address) -> View {
        let [count, offset, segment] =
            [(0, Type::I16), (STORE_OFFSET, Type::Ptr), (STORE_SEGMENT, Type::I16)].map(|(at, ty)| {
                let field = self.builder.displaced(variable, at);
                self.builder.load(ty, field)
            });
        View { first: self.builder.displaced(Address { segment, offset }, HEADER_SIZE), count }
    }

    fn join(&mut self, parts: &[Text]) -> View {
        if let [only] = parts {
            return self.text(only);
        }
        let result = self.temporary_text();
        for (index, part) in parts.iter().enumerate() {
            let view = self.text(part);
            self.unchecked_library(
                if index == 0 { Library::SetText } else { Library::AppendText },
                &with_target(result, &view.values()),
            );
            if !parts.get(index + 1).is_some_and(is_plain) {
                self.check_fault();
            }
        }
        self.view(result)
    }

    pub fn assign_text(&mut self, targets: &[TextTarget], value: &Text) {
        if let ([TextTarget { place: target @ Place { index: Index::Whole, .. }, part: None }], Text::Join(parts)) =
            (targets, value)
            && let [Text::Load(first), rest @ ..] = &parts[..]
            && first.variable == target.variable
            && !rest.is_empty()
            && !rest.has_call()
        {
            let (target, addition) = (self.place(target).address(), self.join(rest));
            self.library(Library::AppendText, &with_target(target, &addition.values()));
            return;
        }
        let find = |target: &TextTarget| {
            let address = self.place(&target.place).address();
            let bounds: Vec<_> = target.part.iter().flatten().map(|bound| self.rounded(bound)).collect();
            with_target(address, &bounds)
        };
        let found: Vec<_> = targets.iter().map(find).collect();
        let view = self.lasting_text(value, targets.len() > 1);
        for (target, arguments) in targets.iter().zip(found) {
            let routine = if target.part.is_some() { Library::SpliceText } else { Library::SetText };
            self.library(routine, &[&arguments[..], &view.values()].concat());
        }
    }
}

fn with_target(target: Address, others: &[Value]) -> Vec<Value> {
    [&[target.segment, target.offset], others].concat()
}
