//! A program that applies one operation to each pair of reals in its input.

use cabc_backend_x86_16::{Fpu, Level, Options, compile};
use cabc_sim::{Config, Console, Machine, Outcome};

const PROGRAM: &str = "
entry @main
global @operands: 16
global @result: 8

func @main() {
    jump next
next:
    %got, %b, %c, %d, %extra, %failed = syscall 0x21(0x3F00, 0, 16, @operands, ds, undef)
    branch %got, compute, done
compute:
    store [@result], i32 0
    store [@result+4], i32 0
    %x: f64 = load [@operands]
    %y: f64 = load [@operands+8]
    %word: i16 = load [@operands]
    %long: i32 = load [@operands]
    OPERATION
    syscall 0x21(0x4000, 1, 8, @result, ds, undef)
    jump next
done:
    return
}";

pub struct Calculator(Vec<u8>);

impl Calculator {
    /// `operation` defines `%r` from `%x` and `%y`, or from `%word` or `%long`, which are the low bits of `%x`.
    /// An empty one leaves just the loop.
    pub fn new(operation: &str, fpu: Fpu) -> Self {
        let store = if operation.is_empty() { "" } else { "\nstore [@result], %r" };
        let text = PROGRAM.replace("OPERATION", &format!("{operation}{store}"));
        let module = cabc_mir::parse(&text).unwrap();
        cabc_mir::verify(&module).unwrap();
        let mut options = Options::default();
        (options.level, options.fpu) = (Level::O1, fpu);
        Calculator(compile(&module, &options).unwrap().bytes().to_vec())
    }

    /// The bits of each result, and the clocks of the whole run.
    pub fn run(&self, pairs: &[(u64, u64)], has_8087: bool) -> (Vec<u64>, u64) {
        let input: Vec<u8> = pairs.iter().flat_map(|&(x, y)| [x, y]).flat_map(u64::to_le_bytes).collect();
        let mut config = Config::default();
        (config.fpu, config.clock_limit) = (has_8087, Some(200_000 * (pairs.len() as u64 + 1)));
        let mut output = Vec::new();
        let console = Console::new(&input[..], &mut output, std::io::sink());
        let mut machine = Machine::load(&self.0, &config, console).unwrap();
        assert_eq!(machine.run(), Outcome::Exited(0));
        let clocks = machine.stats().clocks;
        drop(machine);
        assert_eq!(output.len(), 8 * pairs.len());
        (output.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect(), clocks)
    }
}
