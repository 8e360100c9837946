//! Parses a module's declarations. Bodies are set aside until every name is known, so the order does not matter.

use rustc_hash::FxHashMap;

use super::lexer::{Label, Line, Token};
use super::parse_body::parse_body;
use super::{FORMAT_VERSION, ParseError, Parsed};
use crate::{
    Assembly, Convention, FuncId, Function, Global, GlobalId, Inlining, Linkage, Module, Placement, Signature,
};

/// No object is larger than the address space.
const MOST_BYTES: u32 = 1 << 20;

/// What an `@name` stands for.
#[derive(Clone, Copy)]
pub(super) enum Item {
    Function(FuncId),
    Global(GlobalId),
}

/// The module so far, and its names.
pub(super) struct Declarations {
    pub module: Module,
    items: FxHashMap<String, Item>,
}

/// A body that waits to be parsed.
pub(super) struct PendingBody<'a> {
    pub function: FuncId,
    pub header_line: usize,
    pub params: Vec<Label<'a>>,
    /// Its lines and their numbers, without the closing brace.
    pub lines: Vec<(usize, &'a str)>,
}

/// Reads the text form of a module. The result need not be well formed: [`verify`](crate::verify) checks that.
///
/// ```
/// let module = cabc_mir::parse("func @twice(%n: i16) -> i16 {\n %sum = add %n, %n\n return %sum\n}")?;
/// assert!(module.to_string().contains("%sum: i16 = add %n, %n"));
/// # Ok::<(), cabc_mir::ParseError>(())
/// ```
pub fn parse(text: &str) -> Result<Module, ParseError> {
    let mut declarations = Declarations { module: Module::new(""), items: FxHashMap::default() };
    let (mut bodies, mut roles) = (Vec::new(), Vec::new());
    let mut lines = (1..).zip(text.trim_start_matches('\u{FEFF}').lines());
    while let Some((number, text)) = lines.next() {
        let mut line = Line::new(number, text)?;
        match line.spelling() {
            "" => {}
            "entry" | "trap" => roles.push(line),
            "assembly" => declarations.assembly(&mut line, &mut lines)?,
            "func" => {
                if let Some(mut body) = declarations.function(&mut line)? {
                    body.lines = until_closing_brace(&line, "function", &mut lines)?;
                    bodies.push(body);
                }
            }
            _ => declarations.simple_declaration(&mut line)?,
        }
    }
    roles.iter_mut().try_for_each(|line| declarations.role(line))?;
    for body in bodies {
        let id = body.function;
        declarations.module.functions[id] = parse_body(&declarations, body)?;
    }
    Ok(declarations.module)
}

fn until_closing_brace<'a>(
    header: &Line<'_>,
    what: &str,
    lines: impl Iterator<Item = (usize, &'a str)>,
) -> Parsed<Vec<(usize, &'a str)>> {
    let mut body = Vec::new();
    for (number, text) in lines {
        if let Some(after) = text.trim_start().strip_prefix('}') {
            return Line::new(number, after)?.expect_end().map(|()| body);
        }
        body.push((number, text));
    }
    Err(header.error(format!("this {what} has no closing `}}`")))
}

impl Declarations {
    /// Reads an `@name` and looks it up.
    pub fn item(&self, line: &mut Line<'_>) -> Parsed<Item> {
        let spelling = line.spelling();
        self.items.get(&line.symbol()?).copied().ok_or_else(|| line.error(format!("`{spelling}` is not declared")))
    }

    /// Reads the name of a function.
    pub fn function_id(&self, line: &mut Line<'_>) -> Parsed<FuncId> {
        let spelling = line.spelling();
        match self.item(line)? {
            Item::Function(id) => Ok(id),
            Item::Global(_) => Err(line.error(format!("`{spelling}` is not a function"))),
        }
    }

    fn declare(&mut self, line: &mut Line<'_>, item: Item) -> Parsed<String> {
        let spelling = line.spelling();
        let name = line.symbol()?;
        match self.items.insert(name.clone(), item) {
            None => Ok(name),
            Some(_) => Err(line.error(format!("`{spelling}` is declared twice"))),
        }
    }

    fn role(&mut self, line: &mut Line<'_>) -> Parsed<()> {
        let is_entry = line.word("a declaration")? == "entry";
        let function = Some(self.function_id(line)?);
        *(if is_entry { &mut self.module.entry } else { &mut self.module.trap_handler }) = function;
        line.expect_end()
    }

    fn simple_declaration(&mut self, line: &mut Line<'_>) -> Parsed<()> {
        match line.word("a declaration such as `func` or `global`")? {
            "mir" => {
                let version: u32 = line.int()?;
                if version != FORMAT_VERSION {
                    return Err(line.error(format!("this is MIR version {version}; only {FORMAT_VERSION} is known")));
                }
            }
            "module" if matches!(line.peek(), Some(Token::String(_))) => self.module.name = line.string()?,
            "module" => self.module.name = line.word("the module's name")?.to_owned(),
            "stack" => self.module.stack_bytes = line.int()?,
            "file" => {
                if line.int::<usize>()? != self.module.files.len() {
                    return Err(
                        line.error(format!("files are numbered in order: expected {}", self.module.files.len()))
                    );
                }
                self.module.files.push(line.string()?);
            }
            keyword @ ("global" | "const") => self.global(line, keyword == "const")?,
            other => return Err(line.error(format!("expected a declaration such as `func`, found `{other}`"))),
        }
        line.expect_end()
    }

    fn assembly<'a>(&mut self, header: &mut Line<'_>, lines: impl Iterator<Item = (usize, &'a str)>) -> Parsed<()> {
        header.expect("assembly")?;
        let expected = self.module.assembly.len();
        if header.int::<usize>()? != expected {
            return Err(header.error(format!("assembly is numbered in order: expected {expected}")));
        }
        header.expect("{")?;
        header.expect_end()?;
        let mut code = Assembly::default();
        for (number, text) in until_closing_brace(header, "assembly", lines)? {
            let mut line = Line::new(number, text)?;
            if line.peek().is_some() {
                code.lines.push((line.string()?, line.position()?));
                line.expect_end()?;
            }
        }
        self.module.assembly.push(code);
        Ok(())
    }

    fn global(&mut self, line: &mut Line<'_>, constant: bool) -> Parsed<()> {
        let name = self.declare(line, Item::Global(self.module.globals.next_key()))?;
        line.expect(":")?;
        let mut global = Global { constant, ..Global::variable(name, line.int()?) };
        if global.size > MOST_BYTES {
            return Err(line.error("this global is larger than the address space of 1 MB"));
        }
        if line.eat("far") {
            global.placement = Placement::Far;
        } else if line.eat("any") {
            global.placement = Placement::Any;
        }
        global.linkage = linkage(line)?;
        if line.eat("=") {
            let mut contents = line.bytes()?;
            if contents.len() > global.size as usize {
                return Err(line.error(format!("{} bytes do not fit a global of {}", contents.len(), global.size)));
            }
            contents.resize(global.size as usize, 0);
            global.contents = Some(contents);
        }
        self.module.globals.push(global);
        Ok(())
    }

    fn function<'a>(&mut self, line: &mut Line<'a>) -> Parsed<Option<PendingBody<'a>>> {
        line.expect("func")?;
        let name = self.declare(line, Item::Function(self.module.functions.next_key()))?;
        let has_body = line.ends_with("{");
        let mut signature = Signature::default();
        let mut params = Vec::new();
        signature.params = line.parenthesized(|line| {
            if has_body || matches!(line.peek(), Some(Token::Value(_))) {
                params.push(line.value()?);
                line.expect(":")?;
            }
            line.ty()
        })?;
        if line.eat("->") {
            signature.results = line.list(Line::ty)?;
        }
        if line.eat("stack") {
            signature.convention = stack_convention(line)?;
        } else if line.eat("interrupt") {
            signature.convention = Convention::Interrupt;
        }
        let mut function = Function::new(name, signature);
        if line.eat("inline") {
            function.inlining = Inlining::Always;
        } else if line.eat("noinline") {
            function.inlining = Inlining::Never;
        }
        function.linkage = linkage(line)?;
        function.position = line.position()?;
        if !matches!(function.linkage, Linkage::Import(_)) {
            line.expect("{")?;
        }
        line.expect_end()?;
        let function = self.module.functions.push(function);
        Ok(has_body.then(|| PendingBody { function, header_line: line.number, params, lines: Vec::new() }))
    }
}

fn linkage(line: &mut Line<'_>) -> Parsed<Linkage> {
    if line.eat("export") {
        line.string().map(Linkage::Export)
    } else if line.eat("import") {
        line.string().map(Linkage::Import)
    } else {
        Ok(Linkage::Local)
    }
}

/// `(far, kept arguments, "segment")`.
fn stack_convention(line: &mut Line<'_>) -> Parsed<Convention> {
    line.expect("(")?;
    let far = line.eat("far");
    if !far && !line.eat("near") {
        return Err(line.expected("`near` or `far`"));
    }
    line.expect(",")?;
    let kept_args = line.int()?;
    line.expect(",")?;
    let segment = line.string()?;
    line.expect(")")?;
    Ok(Convention::Stack { far, kept_args, segment })
}
