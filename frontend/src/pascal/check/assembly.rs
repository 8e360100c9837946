//! Resolves the Pascal names in an `asm` statement. The rest of its text is the back end's to judge.

use super::place::Access;
use super::scope::Entity;
use super::{Checked, Checker};
use crate::pascal::predeclared::Predeclared;
use crate::pascal::syntax::{self, AssemblyPiece, Name};
use crate::pascal::typed::{
    Assembly, AssemblyVariable, ExprKind, Inlining, ParameterMode, Place, StmtKind, TypeId, TypeKind, VarKind,
};
use crate::source::Span;

/// In an operand these hide Pascal's names, unless `&` comes first.
const RESERVED: &str = "ah al and ax bh bl bp bx byte ch cl cs cx dh di dl ds dword dx es far high low mod near not \
    offset or ptr qword seg shl short shr si sp ss st tbyte type word xor";
/// Another mnemonic follows these.
const PREFIXES: &str = "lock rep repe repne repnz repz segcs segds seges segss";
/// Longer assembly is not worth a copy at each call, and may keep data among its instructions.
const MOST_INLINED_LINES: usize = 6;

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|other| other.eq_ignore_ascii_case(word))
}

/// One statement while it is resolved.
struct Block<'s> {
    source: &'s syntax::Assembly,
    labels: Vec<Name>,
    checked: Assembly,
    /// The type whose fields may follow a dot.
    selected: Option<TypeId>,
}

impl Checker<'_> {
    pub(super) fn assembly(&mut self, source: &syntax::Assembly, span: Span) -> Checked<StmtKind> {
        let defined = source.lines.iter().flat_map(|line| line[..self.labels_end(line)].iter());
        let labels: Vec<Name> = defined.filter_map(AssemblyPiece::name).collect();
        labels.iter().for_each(|&label| self.lend_label(label));
        let mut block = Block { source, labels, checked: Assembly::default(), selected: None };
        let lines: Vec<_> = source.lines.iter().map(|line| self.assembly_line(&mut block, line)).collect();
        block.checked.lines = lines.into_iter().collect::<Checked<_>>()?;

        let routine = self.block();
        if source.lines.len() > MOST_INLINED_LINES || source.lines.iter().any(|line| self.labels_end(line) > 0) {
            self.program.routines[routine].inlining = Inlining::Never;
        }
        if let Some(result) = self.program.routines[routine].result.filter(|_| source.is_body) {
            let place = self.variable_place(result, span)?;
            let in_registers = self.types().bounds(place.ty).is_some() || self.types().is_pointer(place.ty);
            let is_named = block.checked.variables.iter().any(|named| self.root(&named.place) == Some(result));
            block.checked.result = (in_registers && !is_named).then_some(place);
        }
        Ok(StmtKind::Assembly(Box::new(block.checked)))
    }

    /// How many pieces at the start of `line` are labels and their colons.
    fn labels_end(&self, line: &[AssemblyPiece]) -> usize {
        2 * line.chunks_exact(2).take_while(|pair| self.sources.text(pair[1].span) == ":").count()
    }

    fn assembly_line(&mut self, block: &mut Block, line: &[AssemblyPiece]) -> Checked<(String, Span)> {
        let text = |piece: &AssemblyPiece| self.sources.text(piece.span);
        let labels_end = self.labels_end(line);
        let mnemonic =
            labels_end + line[labels_end..].iter().take_while(|piece| is_among(PREFIXES, text(piece))).count();
        let mut words = Vec::new();
        let mut pieces = line.iter().enumerate();
        while let Some((index, piece)) = pieces.next() {
            let spelling = self.sources.text(piece.span);
            let follows_dot = index > 0 && self.sources.text(line[index - 1].span) == ".";
            let field = piece.symbol.zip(block.selected).and_then(|(name, record)| self.fields.get(&(record, name)));
            words.push(match (piece.name(), field) {
                _ if index <= mnemonic => spelling.to_owned(),
                (_, Some(&(ty, offset))) if follows_dot => self.sized(block, offset.to_string(), ty),
                (Some(name), _)
                    if follows_dot && let Some(record) = block.selected.filter(|_| self.find(name).is_none()) =>
                {
                    self.field_of(record, name).map(|_| String::new())?
                }
                _ if spelling.eq_ignore_ascii_case("type") => {
                    self.size_in_assembly(pieces.next().and_then(|(_, piece)| piece.name()), piece.span)?.to_string()
                }
                _ if spelling.eq_ignore_ascii_case("@result") => match self.program.routines[self.block()].result {
                    Some(result) => {
                        self.variable_place(result, piece.span).and_then(|place| self.operand(block, place))?
                    }
                    None => return self.fail(piece.span, "only a function has a `@result`"),
                },
                (Some(name), _) if !is_among(RESERVED, spelling) => self.name_in_assembly(block, name)?,
                _ => spelling.to_owned(),
            });
        }
        Ok((words.join(" "), line[mnemonic.min(line.len() - 1)].span))
    }

    fn size_in_assembly(&mut self, name: Option<Name>, span: Span) -> Checked<u32> {
        let Some(name) = name else { return self.fail(span, "`type` needs the name of a type or a variable") };
        let ty = match self.lookup(name)? {
            Entity::Type(ty) => ty,
            entity => self.named_place(name, entity, Access::Use)?.ty,
        };
        Ok(self.types()[ty].size)
    }

    fn name_in_assembly(&mut self, block: &mut Block, name: Name) -> Checked<String> {
        if block.labels.iter().any(|label| label.symbol == name.symbol) {
            return Ok(self.spelling(name).to_owned());
        }
        match self.lookup(name)? {
            Entity::Constant(index) if let ExprKind::Ordinal(value) = self.constants[index].kind => {
                Ok(format!("({value})"))
            }
            Entity::Predeclared(Predeclared::Constant(_, value)) => Ok(format!("({value})")),
            Entity::Type(ty) => Ok(self.sized(block, "0".into(), ty)),
            entity @ (Entity::Variable(_) | Entity::Absolute(..)) => {
                self.named_place(name, entity, Access::Use).and_then(|place| self.operand(block, place))
            }
            Entity::Label(label) if self.program.labels[label].owner == self.block() => {
                self.goto(name)?;
                block.checked.exits.push(label);
                Ok(format!("%exit{}", block.checked.exits.len()))
            }
            entity => {
                let help = match entity {
                    Entity::Routine(_) => {
                        "routines have no fixed convention; call it from Pascal, between two `asm` statements"
                    }
                    Entity::Label(_) => "jump to a label of this routine, and `goto` from there",
                    Entity::Constant(_) => "only an ordinal constant can be named; a typed constant is a variable",
                    _ => "take its address into a variable, and name that",
                };
                self.fail_with_help(name.span, format!("assembly cannot name `{}`", self.spelling(name)), help)
            }
        }
    }

    /// The text for a variable, which from now on lives in memory.
    fn operand(&mut self, block: &mut Block, place: Place) -> Checked<String> {
        let variable = self.variable(self.root(&place).expect("a named variable is its own root"));
        if variable.owner.is_some() && variable.owner != self.routine {
            let message = format!("assembly cannot name `{}`, which belongs to an outer routine", variable.name);
            return self.fail_with_help(place.span, message, "copy it to a local variable");
        }
        let is_structure = self.is_structure(place.ty);
        let by_address = match variable.kind {
            VarKind::Parameter(ParameterMode::Value) => {
                block.source.is_body && is_structure && !matches!(self.types()[place.ty].size, 1 | 2 | 4)
            }
            VarKind::Parameter(_) => true,
            VarKind::Result => is_structure,
            VarKind::Global { .. } | VarKind::Local => false,
        };
        self.mark_addressed(&place);
        let (ty, variables) = (if by_address { TypeId::POINTER } else { place.ty }, &mut block.checked.variables);
        let number = variables.iter().position(|known| self.root(&known.place) == self.root(&place));
        let number = number.unwrap_or_else(|| {
            variables.push(AssemblyVariable { place, by_address });
            variables.len() - 1
        });
        Ok(self.sized(block, format!("%{number}"), ty))
    }

    fn is_structure(&self, ty: TypeId) -> bool {
        let types = self.types();
        types.is_file(ty)
            || matches!(types[ty].kind, TypeKind::Array(_) | TypeKind::Record(_) | TypeKind::String { .. })
    }

    /// `term` as something of type `ty`. A structure has no size, so that any part of it can be taken.
    fn sized(&self, block: &mut Block, term: String, ty: TypeId) -> String {
        block.selected = Some(ty);
        format!("({term}+%size{})", if self.is_structure(ty) { 0 } else { self.types()[ty].size })
    }
}
