//! The evaluator against facts of the language, and against programs that it must refuse.

use std::rc::Rc;

use super::Flaw;
use crate::model::*;

/// A program in the making, whose globals are numbered as they are declared.
struct Sketch(Program);

impl Sketch {
    fn new() -> Sketch {
        Sketch(Program { routines: vec![Routine::default()], fuel: 10_000, ..Program::default() })
    }

    fn global(&mut self, ty: &Type) -> Expr {
        let variable =
            Rc::new(Variable { id: self.0.globals.len(), name: String::new(), ty: ty.clone(), role: Role::Plain });
        self.0.globals.push(variable.clone());
        Expr::variable(&variable)
    }

    /// A call of a function that runs `body` and returns 1.
    fn function(&mut self, body: Stmt) -> Expr {
        let result = Variable { id: 100 + self.0.routines.len(), name: String::new(), ty: INTEGER, role: Role::Plain };
        self.0.routines.push(Routine {
            result: Some(Rc::new(result)),
            body: vec![body, return_value(1)],
            ..Routine::default()
        });
        Expr::new(Op::Call(self.0.routines.len() - 1), vec![], INTEGER)
    }

    fn run(&mut self, body: impl Into<Block>) -> Result<(String, u8), Flaw> {
        self.0.routines[MAIN].body = body.into();
        self.0.evaluate().map(|outcome| (String::from_utf8(outcome.output).unwrap(), outcome.status))
    }
}

fn declared(shape: Shape) -> Type {
    Type::Declared(Rc::new(Declared { name: String::new(), shape }))
}

fn write(item: impl Into<Expr>) -> Stmt {
    builtin(Builtin::Write, [&item.into()])
}

fn printed(output: &str) -> Result<(String, u8), Flaw> {
    Ok((output.to_owned(), 0))
}

#[test]
fn expressions_print_what_the_language_says() {
    let int = |value: i64| Expr::from(value);
    let format = |parts: &[Expr]| Expr::new(Op::Format, parts.to_vec(), Type::Nothing);
    let facts = [
        (int(32767) + 1, "-32768"),
        (int(-7) / 2, "-3"),
        (int(-7) % 2, "-1"),
        (!Expr::ordinal(5, &BYTE), "250"),
        (int(-2).bitshift(-1), "32767"),
        (Expr::ordinal(65535, &Type::Int(Int::Word)) / 2, "32767"),
        (Builtin::Round.of([(-2.5).into()]), "-3"),
        (Builtin::Random.of([int(1000)]), "371"),
        (Builtin::Pos.of(["".into(), "".into()]), "1"),
        (Builtin::Copy.of(["abc".into(), int(2), int(32767)]), "bc"),
        (Expr::from("ab").less("abc"), "TRUE"),
        (format(&[int(-42), int(-5)]), "-0042"),
        (1.5.into(), " 1.500000000000000E+000"),
        (format(&[(-0.256).into(), int(7), int(2)]), "  -0.26"),
    ];
    for (expr, text) in facts {
        assert_eq!(Sketch::new().run([write(expr)]), printed(text));
    }
}

#[test]
fn variants_overlay_with_the_low_byte_first() {
    let fields = [(BYTE, None), (INTEGER, Some(0)), (BYTE, Some(1)), (BYTE, Some(1))];
    let record = Record::new(fields.map(|(ty, variant)| (String::new(), ty, variant)).into(), true);
    let mut sketch = Sketch::new();
    let r = sketch.global(&declared(Shape::Record(record)));
    assert_eq!(sketch.run([assign(r.field(1), 0x1234), write(r.field(3))]), printed("52"));
    assert_eq!(sketch.run([assign(r.field(1), 0x1234), write(r.field(2))]), Err(Flaw::Unset));
}

#[test]
fn errors_keep_the_output_before_them() {
    let mut sketch = Sketch::new();
    let x = &sketch.global(&INTEGER);
    assert_eq!(sketch.run([assign(x, 0), write("a"), assign(x, x / x), write("b")]), Ok(("a".to_owned(), 200)));
}

#[test]
fn a_loop_variable_is_known_only_after_an_early_exit() {
    let mut sketch = Sketch::new();
    let i = &sketch.global(&INTEGER);
    assert_eq!(sketch.run([for_to(i, 32766, 32767, [write(i)])]), printed("3276632767"));
    assert_eq!(sketch.run([for_to(i, 4, 5, [Action::Leave.into()]), write(i)]), printed("4"));
    assert_eq!(sketch.run([for_to(i, 4, 5, []), write(i)]), Err(Flaw::Unset));
}

#[test]
fn dependence_on_the_order_of_operands_is_refused() {
    let mut sketch = Sketch::new();
    let (x, y) = (&sketch.global(&INTEGER), &sketch.global(&INTEGER));
    let changes_x = &sketch.function(advance(x, 1));
    let prints = &sketch.function(write("a"));
    let mut value_of = |expr| sketch.run([assign(x, 0), assign(y, 0), write(expr)]);
    assert_eq!(value_of(y + changes_x), printed("1"));
    assert_eq!(value_of(changes_x.equals(1) & x.equals(1)), printed("TRUE"));
    for clash in [x + changes_x, changes_x + x, prints + prints, y / y + prints] {
        assert_eq!(value_of(clash), Err(Flaw::Order));
    }
}

#[test]
fn a_move_may_overlap_but_not_leave_its_array() {
    let mut sketch = Sketch::new();
    let a =
        sketch.global(&declared(Shape::Array(Array { index: INTEGER, low: 1, high: 3, element: BYTE, huge: false })));
    let mut moved = |count: i64| {
        let slide = builtin(Builtin::Move, [&a.at(1), &a.at(2), &count.into()]);
        sketch.run([assign(a.at(1), 1), assign(a.at(2), 2), slide, write(a.at(2)), write(a.at(3))])
    };
    assert_eq!([moved(2), moved(3)], [printed("12"), Err(Flaw::BadAddress)]);
}

#[test]
fn an_error_stops_all_output_until_it_is_taken() {
    let mut sketch = Sketch::new();
    let file = &sketch.global(&declared(Shape::File(INTEGER)));
    let name = builtin(Builtin::Assign, [file, &super::ABSENT_FILE.into()]);
    let attempts = vec![builtin(Builtin::Reset, [file]), write("lost")];
    let unchecked = Stmt::new(Action::Unchecked, vec![], vec![attempts.clone()]);
    assert_eq!(sketch.run([name.clone(), unchecked, write(Builtin::IoResult.of([]))]), printed("2"));
    assert_eq!(sketch.run([vec![name], attempts].concat()), Err(Flaw::Domain));
}

#[test]
fn undefined_programs_are_refused() {
    let mut sketch = Sketch::new();
    let a = sketch.global(&declared(Shape::Array(Array {
        index: INTEGER,
        low: 1,
        high: 2,
        element: INTEGER,
        huge: false,
    })));
    let p = &sketch.global(&declared(Shape::Pointer(INTEGER)));
    assert_eq!(sketch.run([assign(a.at(3), 0)]), Err(Flaw::BadAddress));
    assert_eq!(
        sketch.run([builtin(Builtin::New, [p]), builtin(Builtin::Dispose, [p]), assign(p.deref(), 0)]),
        Err(Flaw::BadAddress)
    );
    assert_eq!(sketch.run([write(Expr::from(1e90) * 1e90)]), Err(Flaw::Domain));
    assert_eq!(sketch.run([write(Expr::ordinal(65535, &Type::Int(Int::Word)) + 2)]), Err(Flaw::Domain));
    assert_eq!(sketch.run([while_loop(true.into(), [])]), Err(Flaw::TooLong));
}
