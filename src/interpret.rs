//! Runs MIR in the interpreter, on the simulator's DOS.

use crate::Error;
use crate::mir::Module;
use crate::mir::interpret::{Host, Interpreter, SystemCall};
use crate::sim::{Config, Console, Dos, DosReply, FaultKind, Registers};

const DOS_INTERRUPT: u8 = 0x21;

/// Interprets a verified module, with the arguments and directory of `config`, and gives its exit status.
///
/// # Errors
/// If the program cannot start, faults, or takes more than `step_limit` steps.
pub fn interpret(module: &Module, config: &Config, console: Console<'_>, step_limit: Option<u64>) -> Result<u8, Error> {
    let mut interpreter = Interpreter::new(module)?;
    interpreter.set_step_limit(step_limit.unwrap_or(u64::MAX));
    let paragraphs = interpreter.paragraphs();
    let mut host = DosHost { dos: Dos::new(config, console, interpreter.memory_mut(), paragraphs)?, refusal: None };
    let status = interpreter.run(&mut host);
    match host.refusal.or(host.dos.flush().err()) {
        Some(FaultKind::Stream(kind)) => Err(Error::Stream(kind)),
        _ => Ok(status?),
    }
}

struct DosHost<'a> {
    dos: Dos<'a>,
    /// Why DOS stopped the program.
    refusal: Option<FaultKind>,
}

impl Host for DosHost<'_> {
    fn system_call(&mut self, number: u8, call: &mut SystemCall, memory: &mut [u8]) -> Result<Option<u8>, String> {
        if number != DOS_INTERRUPT {
            return Err(format!("the interpreter has no INT {number:02X}h; run the program without it"));
        }
        let [ax, bx, cx, dx] = call.general;
        let mut r = Registers { ax, bx, cx, dx, ds: call.segment, es: call.extra_segment, ..Registers::default() };
        let reply = self.dos.call(&mut r, memory).map_err(|kind| self.refusal.insert(kind).to_string())?;
        (call.general, call.extra_segment, call.failed) = ([r.ax, r.bx, r.cx, r.dx], r.es, r.carry);
        Ok(if let DosReply::Exited(status) = reply { Some(status) } else { None })
    }
}
