//! Char strings. An operand is read where it lies, and a result is built in its target, unless the two may overlap.

use cabc_mir::{Address, BinaryOp, Block, Condition, Op, Type, Value};

use super::analysis::aliasing::{Region, may_overlap, same_place};
use super::library::Library;
use super::routine::Lowering;
use super::shape::string_capacity;
use crate::pascal::typed::walk::has_effects;
use crate::pascal::typed::{
    Argument, BuiltinFunction, Conversion, Expr, ExprKind, MAX_STRING_LENGTH, Place, STRING_HEADER_SIZE, TypeId,
};
use crate::source::Span;

/// The capacity of the results of `copy` and `paramstr`.
const RESULT_CAPACITY: u32 = 255;
/// The length of `-32768`.
const LONGEST_INTEGER: u32 = 6;
/// The length of `-2147483648`.
const LONGEST_LONGINT: u32 = 11;

/// A string that has been evaluated.
#[derive(Clone, Copy)]
pub(super) enum Text<'p> {
    Literal(&'p [u8]),
    /// One character that is not a constant.
    Char(Value),

    /// A length and its characters, in memory.
    Whole {
        address: Address,
        capacity: u32,
    },
    /// At most `longest` characters within another string.
    Slice {
        chars: Chars,
        longest: u32,
    },
}

/// A run of characters in memory.
#[derive(Clone, Copy)]
pub(super) struct Chars {
    pub first: Address,
    pub count: Value,
}

impl Chars {
    /// The arguments for the library's `var chars; count: word`.
    pub fn arguments(self) -> [Value; 3] {
        [self.first.segment, self.first.offset, self.count]
    }
}

impl Text<'_> {
    fn longest(self) -> u32 {
        match self {
            Text::Literal(bytes) => bytes.len() as u32,
            Text::Char(_) => 1,
            Text::Whole { capacity: longest, .. } | Text::Slice { longest, .. } => longest,
        }
    }
}

impl<'p> Lowering<'_, 'p> {
    pub fn text(&mut self, expr: &'p Expr) -> Text<'p> {
        match &expr.kind {
            ExprKind::String(bytes) => Text::Literal(bytes),
            ExprKind::Concat(parts) => {
                let parts = self.texts(parts);
                self.joined(&parts, MAX_STRING_LENGTH)
            }
            ExprKind::Convert(Conversion::CharToString, character) => Text::Char(self.value(character)),
            ExprKind::Convert(Conversion::CharsToString, array) => {
                let longest = self.types[array.ty].size;
                Text::Slice { chars: Chars { first: self.structure(array), count: self.word(longest) }, longest }
            }
            ExprKind::Builtin(BuiltinFunction::Copy, arguments) => self.slice(arguments),
            ExprKind::Builtin(function, arguments) => {
                let (routine, capacity) = match function {
                    BuiltinFunction::IntToStr if self.types.base(arguments[0].value().ty) == TypeId::LONGINT => {
                        (Library::LongintToString, LONGEST_LONGINT)
                    }
                    BuiltinFunction::IntToStr => (Library::IntegerToString, LONGEST_INTEGER),
                    BuiltinFunction::ParamStr => (Library::GetArgument, RESULT_CAPACITY),
                    _ => unreachable!("{function:?} gives no string"),
                };
                let arguments = [self.word(capacity), self.value(arguments[0].value())];
                let address = self.temporary(STRING_HEADER_SIZE + capacity);
                self.library_on(routine, address, &arguments);
                Text::Whole { address, capacity }
            }
            _ => Text::Whole { address: self.structure(expr), capacity: self.capacity_of(expr) },
        }
    }

    fn capacity_of(&self, expr: &Expr) -> u32 {
        string_capacity(self.types, expr.ty).expect("the checker admits only strings here")
    }

    /// Evaluates the parts of a concatenation; those with calls first, as they may change the others.
    fn texts(&mut self, parts: &'p [Expr]) -> Vec<Text<'p>> {
        let early: Vec<_> = parts.iter().map(|part| has_effects(self.program, part).then(|| self.text(part))).collect();
        parts.iter().zip(early).map(|(part, text)| text.unwrap_or_else(|| self.text(part))).collect()
    }

    /// `copy(s, index, count)`, which copies nothing.
    fn slice(&mut self, arguments: &'p [Argument]) -> Text<'p> {
        let source = self.text(arguments[0].value());
        let [index, wanted] = [1, 2].map(|number| self.value(arguments[number].value()));
        let chars = self.chars(source);
        let skipped = self.binary_with(BinaryOp::Sub, index, 1);
        let mut count = self.library(Library::SliceLength, &[chars.count, skipped, wanted])[0];
        if source.longest() > RESULT_CAPACITY {
            let fits = self.compare_with(Condition::ULe, count, RESULT_CAPACITY.into());
            count = self.choose(fits, count, |this| this.word(RESULT_CAPACITY));
        }
        let longest = source.longest().min(self.as_int(wanted).unwrap_or(u32::MAX)).min(RESULT_CAPACITY);
        Text::Slice { chars: Chars { first: self.advanced(chars.first, skipped), count }, longest }
    }

    pub fn length(&mut self, text: Text) -> Value {
        match text {
            Text::Literal(bytes) => self.word(bytes.len() as i64),
            Text::Char(_) => self.word(1),
            Text::Whole { address, .. } => self.builder.load(Type::I16, address),
            Text::Slice { chars, .. } => chars.count,
        }
    }

    pub fn chars(&mut self, text: Text) -> Chars {
        match self.whole(text) {
            Ok(string) => Chars { first: self.displaced(string, STRING_HEADER_SIZE), count: self.length(text) },
            Err(chars) => chars,
        }
    }

    /// The address of the length and characters of `text`, or just its characters if no length precedes them.
    pub fn whole(&mut self, text: Text) -> Result<Address, Chars> {
        match text {
            Text::Literal(bytes) => Ok(self.builder.global_address(self.symbols.literal(bytes))),
            Text::Char(_) => {
                let joined = self.joined(&[text], 1);
                self.whole(joined)
            }
            Text::Whole { address, .. } => Ok(address),
            Text::Slice { chars, .. } => Err(chars),
        }
    }

    /// The address of a string with the value of `expr`. What has to be built is cut to `capacity`.
    pub fn string_in_memory(&mut self, expr: &'p Expr, capacity: u32) -> Address {
        let is_given = matches!(expr.kind, ExprKind::Load(_) | ExprKind::Call(_));
        let text = match self.texts(parts_of(expr))[..] {
            [Text::Literal(bytes)] => Text::Literal(cut(bytes, capacity)),
            [text @ Text::Whole { .. }] if is_given || text.longest() <= capacity => text,
            ref parts => self.joined(parts, capacity),
        };
        self.whole(text).ok().expect("a slice has been copied")
    }

    /// A temporary that holds `parts`, cut to `limit`.
    fn joined(&mut self, parts: &[Text], limit: u32) -> Text<'p> {
        let capacity = parts.iter().fold(0, |sum, part| (sum + part.longest()).min(limit));
        let address = self.temporary(STRING_HEADER_SIZE + capacity);
        self.build(address, capacity, parts);
        Text::Whole { address, capacity }
    }

    pub fn string_assignment(&mut self, target: &'p Place, value: &'p Expr, span: Span) {
        let capacity = string_capacity(self.types, target.ty).expect("the target is a string");
        let parts = parts_of(value);
        let extends_target = matches!(&parts[0].kind, ExprKind::Load(first) if same_place(first, target));
        let parts = &parts[usize::from(extends_target)..];
        let mut texts = self.texts(parts);
        let address = self.address(target);
        self.at(span);

        // The first part is safe anywhere: it is read before anything is written, and only ever moves down.
        let (program, usage) = (self.program, &self.context.usage);
        let overlaps = |&index: &usize| {
            self.source_region(&parts[index])
                .is_some_and(|part| may_overlap(program, usage, part, usage.region(target)))
        };
        let overlapping: Vec<_> = (1..parts.len()).filter(overlaps).collect();
        if extends_target {
            // Appending leaves the old characters in place, so only the old lengths need keeping.
            for index in overlapping {
                texts[index] = Text::Slice { chars: self.chars(texts[index]), longest: texts[index].longest() };
            }
            texts.into_iter().for_each(|text| self.append(address, capacity, text));
        } else if overlapping.is_empty() {
            self.build(address, capacity, &texts);
        } else {
            let text = self.joined(&texts, capacity);
            self.assign(address, capacity, text);
        }
    }

    /// Where the characters of `expr` lie, unless that is a constant or a temporary.
    fn source_region(&self, expr: &Expr) -> Option<Region> {
        match &expr.kind {
            ExprKind::Load(place) => Some(self.context.usage.region(place)),
            ExprKind::Convert(Conversion::CharsToString, array) => self.source_region(array),
            ExprKind::Builtin(BuiltinFunction::Copy, arguments) => self.source_region(arguments[0].value()),
            _ => None,
        }
    }

    fn build(&mut self, target: Address, capacity: u32, parts: &[Text]) {
        self.assign(target, capacity, parts[0]);
        parts[1..].iter().for_each(|&part| self.append(target, capacity, part));
    }

    fn assign(&mut self, target: Address, capacity: u32, text: Text) {
        match text {
            Text::Literal(bytes) => self.assign_literal(target, cut(bytes, capacity)),
            Text::Char(_) if capacity == 0 => self.assign_short(target, 0, None),
            Text::Char(character) => self.assign_short(target, 1, Some(character)),
            Text::Whole { address, .. } => self.copy_string(target, capacity, address),
            Text::Slice { chars, .. } => {
                let ([segment, offset, count], capacity) = (chars.arguments(), self.word(capacity));
                self.library_on(Library::AssignChars, target, &[capacity, segment, offset, count]);
            }
        }
    }

    fn assign_literal(&mut self, target: Address, bytes: &[u8]) {
        let characters = match *bytes {
            [] => None,
            [only] => Some(self.builder.int(Type::I8, only.into())),
            [first, second] => Some(self.word(u16::from_le_bytes([first, second]))),
            _ => {
                let source = self.builder.global_address(self.symbols.literal(bytes));
                self.library_on(Library::CopyString, target, &[source.segment, source.offset]);
                return;
            }
        };
        self.assign_short(target, bytes.len() as u32, characters);
    }

    /// Stores a string whose `characters` fit in one value.
    fn assign_short(&mut self, target: Address, length: u32, characters: Option<Value>) {
        let length = self.word(length);
        self.builder.store(target, length);
        if let Some(characters) = characters {
            let first = self.displaced(target, STRING_HEADER_SIZE);
            self.builder.store(first, characters);
        }
    }

    /// Copies a string of bytes. Even a source of the same capacity is cut, as its length may never have been set.
    pub fn copy_string(&mut self, target: Address, capacity: u32, source: Address) {
        let capacity = self.word(capacity);
        self.library_on(Library::AssignString, target, &[capacity, source.segment, source.offset]);
    }

    fn append(&mut self, target: Address, capacity: u32, text: Text) {
        let capacity = self.word(capacity);
        match text {
            Text::Literal([]) => return,
            Text::Literal(&[only]) => {
                let character = self.builder.int(Type::I8, only.into());
                self.library_on(Library::AppendChar, target, &[capacity, character])
            }
            Text::Char(character) => self.library_on(Library::AppendChar, target, &[capacity, character]),
            _ => match self.whole(text) {
                Ok(source) => {
                    self.library_on(Library::AppendString, target, &[capacity, source.segment, source.offset])
                }
                Err(Chars { first, count }) => {
                    self.library_on(Library::AppendChars, target, &[capacity, first.segment, first.offset, count])
                }
            },
        };
    }

    pub fn string_equality(&mut self, left: &'p Expr, right: &'p Expr, equal: Block, different: Block) {
        let same = match self.operands(left, right, Self::text) {
            (Text::Literal([]), other) | (other, Text::Literal([])) => {
                let length = self.length(other);
                self.compare_with(Condition::Eq, length, 0)
            }
            (Text::Literal(&[only]), other) | (other, Text::Literal(&[only])) => {
                let chars = self.chars(other);
                let same_length = self.compare_with(Condition::Eq, chars.count, 1);
                self.continue_if(same_length, different);
                let character = self.builder.load(Type::I8, chars.first);
                self.compare_with(Condition::Eq, character, only.into())
            }
            (left, right) => match (self.whole(left), self.whole(right)) {
                (Ok(x), Ok(y)) => self.library_on(Library::SameStrings, x, &[y.segment, y.offset])[0],
                _ => {
                    let (x, y) = (self.chars(left), self.chars(right));
                    let same_length = self.compare(Condition::Eq, x.count, y.count);
                    self.continue_if(same_length, different);
                    self.library_on(Library::SameChars, x.first, &y.arguments())[0]
                }
            },
        };
        self.branch(same, equal, different);
    }

    /// An integer that is below, at or above zero as `left` is below, equal to or above `right`.
    pub fn string_order(&mut self, left: &'p Expr, right: &'p Expr) -> Value {
        let (left, right) = self.operands(left, right, Self::text);
        let arguments = [left, right].map(|text| self.chars(text).arguments());
        self.library(Library::CompareChars, arguments.as_flattened())[0]
    }

    /// `pos(part, whole)`.
    pub fn string_position(&mut self, part: &'p Expr, whole: &'p Expr) -> Value {
        match (self.text(part), self.text(whole)) {
            (Text::Literal(&[only]), whole) => {
                let character = self.builder.int(Type::I8, only.into());
                self.char_position(character, whole)
            }
            (Text::Char(character), whole) => self.char_position(character, whole),
            (part, whole) => {
                let arguments = [part, whole].map(|text| self.chars(text).arguments());
                self.library(Library::FindChars, arguments.as_flattened())[0]
            }
        }
    }

    /// `cpos(character, whole)`.
    pub fn char_position(&mut self, character: Value, whole: Text) -> Value {
        let Chars { first, count } = self.chars(whole);
        let scan = Op::Scan { until_equal: true };
        let before = self.builder.inst(scan, &[first.segment, first.offset, character, count], &[Type::I16])[0];
        let (is_absent, zero) = (self.compare(Condition::Eq, before, count), self.word(0));
        self.choose(is_absent, zero, |this| this.binary_with(BinaryOp::Add, before, 1))
    }
}

/// The operands of `expr` if it is a concatenation, otherwise itself.
pub(super) fn parts_of(expr: &Expr) -> &[Expr] {
    match &expr.kind {
        ExprKind::Concat(parts) => parts,
        _ => std::slice::from_ref(expr),
    }
}

fn cut(bytes: &[u8], capacity: u32) -> &[u8] {
    &bytes[..bytes.len().min(capacity as usize)]
}
