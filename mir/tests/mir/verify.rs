//! Each rule of the verifier refuses something.

use cabc_mir::{Block, Module, TerminatorKind, parse, verify};

fn fault(module: &Module) -> String {
    verify(module).unwrap_err().to_string()
}

fn function(body: &str) -> Module {
    let text = format!("global @far: 2 far\nfunc @f(%n: i16, %c: i8, %p: ptr) {{\n{}\n}}", body.replace(" / ", "\n"));
    parse(&text).unwrap()
}

#[test]
fn ill_formed_bodies_are_refused() {
    let cases = [
        ("%x = add %n, %c / return", "b0, instruction 1 (add): it cannot take (i16, i8) and give (i16)"),
        ("%x = mul %p, 2 / return", "b0, instruction 1 (mul): it cannot take (ptr, i16) and give (ptr)"),
        ("%x = shl %n, %n / return", "b0, instruction 1 (shl): it cannot take (i16, i16) and give (i16)"),
        ("%x = flt %n, %n / return", "b0, instruction 1 (flt): it cannot take (i16, i16) and give (i8)"),
        ("%x: i8 = zext %n / return", "b0, instruction 1 (zext): it cannot take (i16) and give (i8)"),
        ("store [%n], 1 / return", "b0, instruction 1 (store): it cannot take (i16, i16, i16) and give ()"),
        ("store [@far], 1 / return", "b0, instruction 1 (store): @far is not near, so it needs its segment"),
        ("call @f(1) / return", "b0, instruction 1 (call): @f takes (i16, i8, ptr), not (i16)"),
        ("%x: i16 = neg %x / return", "b0, instruction 1 (neg): %x is not defined on every path to here"),
        (
            "branch %c, a, b / a: / %x = not %c / jump b / b: / exit %x",
            "b2, exit: %x is not defined on every path to here",
        ),
        ("asm 0() / return", "b0, instruction 1 (asm): the module has no assembly 0"),
        (
            "handler_address @f / return",
            "b0, instruction 1 (handler_address): its argument must be a function with the interrupt convention",
        ),
        ("return %n", "b0, return: the function gives (), not (i16)"),
        ("branch %p, a, a / a: / return", "b0, branch: it cannot take (ptr)"),
        ("branch %c, a / a: / return", "b0, branch: it cannot have 1 edges"),
        ("jump a(%c) / a(%x: i16): / return", "b0, jump: b1 takes (i16), not (i8)"),
        ("top: / jump top", "b0: an edge leads to the entry block"),
        ("table %n, a / a: / return", "b0, table: the table is empty"),
        ("jump a / a: / checkpoint %p, a, a", "b1, checkpoint: it is only allowed in the entry block"),
        ("return !3:1", "b0, return: a position is in file 0, which is not declared"),
    ];
    for (body, message) in cases {
        assert_eq!(fault(&function(body)), format!("in @f: {message}"));
    }
}

#[test]
fn ill_formed_declarations_are_refused() {
    let cases = [
        ("entry @f\nfunc @f() import \"F\"", "the entry, @f, has no body"),
        ("trap @f\nfunc @f() {\nreturn\n}", "the trap handler, @f, must take (i16, i16)"),
        ("func @f() -> i32, i32, i8 import \"F\"", "in @f: the results (i32, i32, i8) are more than four words"),
        ("func @f() stack(near, 1, \"C\") import \"F\"", "in @f: it keeps more arguments on the stack than it has"),
        ("global @a: 1 export \"X\"\nglobal @b: 1 export \"X\"", "the symbol X is exported twice"),
    ];
    for (text, message) in cases {
        let fault = fault(&parse(text).unwrap());
        assert!(fault.starts_with(message), "{fault}");
    }
}

#[test]
fn the_mistakes_of_a_pass_are_refused() {
    let broken = |edit: fn(&mut cabc_mir::Function, [Block; 2])| {
        let mut module = function("%x = neg %n / switch %x, [1, 2] a / a: / return");
        let function = module.functions.values_mut().next().unwrap();
        edit(function, [function.layout[0], function.layout[1]]);
        // A broken module must still print, for whoever is looking for the mistake.
        assert!(module.to_string().contains("func @f"));
        fault(&module)
    };
    assert_eq!(broken(|f, [entry, _]| f[entry].insts.clear()), "in @f: b0, switch: %x is not defined in any block");
    assert_eq!(broken(|f, [entry, next]| f[next].insts = f[entry].insts.clone()), "in @f: b1: %x is defined twice");
    assert_eq!(broken(|f, _| f.layout.truncate(1)), "in @f: b0: an edge leads to a block that is not in the layout");
    assert_eq!(broken(|f, [_, next]| f.layout.push(next)), "in @f: the layout lists a block twice");
    assert_eq!(
        broken(|f, [entry, _]| f[entry].terminator.kind = TerminatorKind::Switch(vec![(2, 0), (1, 0)])),
        "in @f: b0, switch: the cases do not ascend strictly"
    );
}
