//! The compiler as a library, with no source language: builds MIR that prints the alphabet, optimizes it, and writes a
//! DOS program.
//!
//! `cargo run --example build_mir -- abc.com && cargo run -- run abc.com`

use std::error::Error;

use cabc::mir::{BinaryOp, Builder, Condition, Constant, FuncId, Function, Intrinsic, Module, Op, Signature, Type};
use cabc::{Level, Options};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: build_mir OUT")?;
    std::fs::write(path, compile()?)?;
    Ok(())
}

fn compile() -> Result<Vec<u8>, cabc::Error> {
    let mut module = Module::new("alphabet");
    let put = module.functions.push(put());
    module.entry = Some(module.functions.push(alphabet(put)));

    let mut options = Options::new(Level::O2).verified();
    options.backend.format = cabc::backend::Format::Com;
    cabc::opt::optimize(&mut module, &options.optimizer)?;
    print!("{module}");
    Ok(cabc::generate(&module, &options)?.bytes().to_vec())
}

/// `put(character)`, which is function 2 of DOS.
fn put() -> Function {
    let mut b = Builder::new(Function::new("put", Signature::new(&[Type::I16], &[])));
    let (function, character, unused) =
        (b.int(Type::I16, 0x0200), b.params()[0], b.constant(Constant::Undef(Type::I16)));
    let results = [Type::I16, Type::I16, Type::I16, Type::I16, Type::I16, Type::I8];
    b.inst(
        Op::Intrinsic(Intrinsic::SystemCall(0x21)),
        &[function, unused, unused, character, unused, unused],
        &results,
    );
    b.ret(&[]);
    b.finish()
}

/// `letter = 'A'; do { put(letter); letter += 1 } while letter <= 'Z'`. The builder puts `letter` into SSA form.
fn alphabet(put: FuncId) -> Function {
    let mut b = Builder::new(Function::new("alphabet", Signature::default()));
    let [first, last, one] = [b'A', b'Z', 1].map(|number| b.int(Type::I16, number.into()));
    let (body, done) = (b.create_block(), b.create_block());
    let letter = b.declare("letter", Type::I16);
    b.set(letter, first);
    b.jump(body);

    b.switch_to(body);
    let current = b.get(letter);
    b.call(put, &[current], &[]);
    let next = b.binary(BinaryOp::Add, current, one);
    b.set(letter, next);
    let more = b.compare(Condition::ULe, next, last);
    b.branch(more, body, done);

    b.switch_to(done);
    b.ret(&[]);
    b.finish()
}

#[test]
fn prints_the_alphabet() {
    use cabc::sim::{Config, Console, Machine, Outcome};

    let mut output = Vec::new();
    let console = Console::new(std::io::empty(), &mut output, std::io::sink());
    assert_eq!(Machine::load(&compile().unwrap(), &Config::default(), console).unwrap().run(), Outcome::Exited(0));
    assert_eq!(output, b"ABCDEFGHIJKLMNOPQRSTUVWXYZ");
}
