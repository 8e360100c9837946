//! Standard input, text files and typed files.

use crate::evaluate::ABSENT_FILE;
use crate::generate::Generator;
use crate::model::*;

/// A little more than the buffer of a file, past which larger components go.
const COMPONENT_SIZE_LIMIT: u32 = 700;

fn file_variable(g: &mut Generator, ty: &Type) -> Expr {
    if g.chance(50) { g.global("file", ty, Role::Plain) } else { g.local("file", ty) }
}

/// Reads a line of numbers, if one is left.
pub(super) fn read_input(g: &mut Generator) -> Option<Block> {
    let mut targets = vec![g.writable(|ty| *ty == INTEGER, 1)?];
    targets.extend(g.writable(|ty| matches!(ty, Type::Int(Int::Integer | Int::Longint) | Type::Real | Type::Char), 1));
    for _ in 0..8 {
        let line = format!("{} {}\r\n", g.number().max(-32767), g.number().max(-32767));
        g.program.input += &line;
    }
    Some(if g.chance(50) {
        vec![perform(Builtin::ReadLn.of_list(targets))]
    } else {
        vec![perform(Builtin::Read.of_list(targets)), builtin(Builtin::ReadLn, [])]
    })
}

pub(super) fn text_round_trip(g: &mut Generator) -> Option<Block> {
    let file = &file_variable(g, &Type::Text);
    let line = g.declare_string(12, &Type::Char);
    let (line, [i, x]) = (&g.local("s", &line), &g.integers(["i", "x"]));
    let number = (i * 1021 + g.integer(0)) | 1;
    Some(vec![
        builtin(Builtin::Assign, [file, &"data.tmp".into()]),
        builtin(Builtin::Rewrite, [file]),
        for_to(i, 1, g.pick(&[0, 1, 3, 50]), [builtin(Builtin::WriteLn, [file, &number, &" of ".into(), i])]),
        builtin(Builtin::Close, [file]),
        builtin(Builtin::Reset, [file]),
        while_loop(
            !Builtin::Eof.of([file.clone()]),
            [builtin(Builtin::ReadLn, [file, x, line]), g.observe(x), g.observe(line)],
        ),
        builtin(Builtin::Close, [file]),
    ])
}

/// A new typed file with a name of its own, and a place that holds one of its components.
fn typed_file(g: &mut Generator) -> Option<(Expr, Expr, Expr)> {
    let wanted = g.recent(&g.pool.clone());
    let item = g.writable(|ty| *ty == wanted && ty.size() <= COMPONENT_SIZE_LIMIT && !ty.is_huge(), 0)?;
    let ty = g.declare("stream", Shape::File(wanted));
    Some((file_variable(g, &ty), format!("{}.dat", g.name("t")).as_str().into(), item))
}

/// Fills a typed file, and then turns between reading, writing and seeking in it.
pub(super) fn random_access(g: &mut Generator) -> Option<Block> {
    let (file, name, item) = &typed_file(g)?;
    let count =
        if item.ty.size() <= 12 && g.chance(30) { 560 / i64::from(item.ty.size().max(4)) } else { g.between(1, 4) };
    let [i] = &g.integers(["i"]);
    let fill = g.loop_body(i, 1, count, |g| [g.initialize(item), vec![builtin(Builtin::Write, [file, item])]].concat());
    let mut block =
        vec![builtin(Builtin::Assign, [file, name]), builtin(Builtin::Rewrite, [file]), for_to(i, 1, count, fill)];
    let has_more = !Builtin::Eof.of([file.clone()]);
    let peek = assign(item, Expr::new(Op::Buffer, vec![file.clone()], item.ty.clone()));
    for _ in 0..g.between(3, 8) {
        block.extend(match g.below(10) {
            0 | 1 => vec![builtin(Builtin::Seek, [file, &g.within(0, count, 1)])],
            2 | 3 => vec![builtin(Builtin::Write, [file, &g.value(&item.ty, 1)])],
            4 | 5 => {
                vec![when(has_more.clone(), [vec![builtin(Builtin::Read, [file, item])], g.observe_all(item)].concat())]
            }
            6 => vec![when(has_more.clone(), [vec![peek.clone()], g.observe_all(item)].concat())],
            7 => vec![when(has_more.clone(), [builtin(Builtin::Get, [file])])],
            8 => {
                let question = g.pick(&[Builtin::FilePos, Builtin::FileSize]);
                vec![g.observe(question.of([file.clone()]))]
            }
            _ => vec![builtin(Builtin::Reset, [file])],
        });
    }
    let read_back = while_loop(has_more, [vec![builtin(Builtin::Read, [file, item])], g.observe_all(item)].concat());
    block.extend([
        builtin(Builtin::Close, [file]),
        builtin(Builtin::Reset, [file]),
        read_back,
        builtin(Builtin::Close, [file]),
    ]);
    Some(block)
}

/// Steps in a random order under `{$I-}`, so that many fail, and those after them do nothing.
pub(super) fn failures(g: &mut Generator) -> Option<Block> {
    let (file, name, item) = &if g.chance(50) {
        typed_file(g)?
    } else {
        (
            file_variable(g, &Type::Text),
            format!("{}.txt", g.name("t")).as_str().into(),
            g.writable(|ty| *ty == INTEGER, 0)?,
        )
    };
    let is_text = file.ty == Type::Text;
    let (read, write) = if is_text { (Builtin::ReadLn, Builtin::WriteLn) } else { (Builtin::Read, Builtin::Write) };
    let [open, create, close] = [Builtin::Reset, Builtin::Rewrite, Builtin::Close].map(|step| builtin(step, [file]));
    let (read, write) = (builtin(read, [file, item]), builtin(write, [file, item]));
    let exists = g.chance(80);
    let mut block = vec![builtin(Builtin::Assign, [file, &if exists { name.clone() } else { ABSENT_FILE.into() }])];
    let mut steps = vec![
        open.clone(),
        open,
        read.clone(),
        read,
        write.clone(),
        close.clone(),
        builtin(Builtin::WriteLn, [&"step".into()]),
    ];
    if exists {
        block.extend([create.clone(), write.clone(), write]);
        steps.push(create);
    }
    for _ in 0..g.between(2, 4) {
        let mut attempts: Block = (0..g.between(1, 3)).map(|_| g.pick(&steps)).collect();
        if g.chance(30) {
            attempts.push(g.observe(Builtin::Eof.of([file.clone()])));
        }
        block.extend([Stmt::new(Action::Unchecked, vec![], vec![attempts]), g.observe(Builtin::IoResult.of([]))]);
        block.extend(g.observe_all(item));
    }
    block.push(close);
    Some(block)
}
