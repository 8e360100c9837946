//! Compiles MIR text and runs it on the simulator.

use cabc_backend_x86_16::{Cpu, Error, Level, Options, Program, compile};
use cabc_sim::{Config, Console, CpuModel, Machine, Outcome};

pub const LEVELS: [Level; 4] = [Level::O0, Level::O1, Level::O2, Level::Os];

pub fn build(text: &str, level: Level, cpu: Cpu) -> Result<Program, Error> {
    let module = cabc_mir::parse(text).unwrap();
    cabc_mir::verify(&module).unwrap();
    let mut options = Options::default();
    (options.level, options.target.cpu, options.check) = (level, cpu, true);
    compile(&module, &options)
}

/// The exit status and the output.
pub fn run(text: &str, level: Level, cpu: Cpu) -> (u8, Vec<u8>) {
    let exe = build(text, level, cpu).unwrap().bytes().to_vec();
    let mut config = Config::default();
    config.cpu = if cpu == Cpu::I8086 { CpuModel::I8086 } else { CpuModel::I80186 };
    let mut output = Vec::new();
    let outcome =
        Machine::load(&exe, &config, Console::new(std::io::empty(), &mut output, std::io::sink())).unwrap().run();
    let Outcome::Exited(status) = outcome else { panic!("{outcome:?} at {level:?}") };
    (status, output)
}

pub fn assert_status(text: &str, status: u8) {
    for level in LEVELS {
        assert_eq!(run(text, level, Cpu::I8086).0, status, "at {level:?}");
    }
}
