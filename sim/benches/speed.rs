//! How many instructions a second the simulator executes: the best of five runs of each of three programs.

#[path = "../tests/sim/listing.rs"]
mod listing;

use std::time::Instant;

use cabc_sim::{Config, Console, Machine, Outcome};

const SIEVE: &str = "
        BD6400     ; mov bp,100
        BF0010     ; pass: mov di,1000h
        B90010     ; mov cx,4096
        B80101     ; mov ax,0101h
        F3AB       ; rep stosw
        BE0200     ; mov si,2
        80BC001000 ; candidate: cmp byte [si+1000h],0
        7411       ; je next
        89F3       ; mov bx,si
        EB05       ; jmp short step
        C687001000 ; strike: mov byte [bx+1000h],0
        01F3       ; step: add bx,si
        81FB0020   ; cmp bx,8192
        72F3       ; jb strike
        46         ; next: inc si
        81FE0020   ; cmp si,8192
        72E1       ; jb candidate
        4D         ; dec bp
        75D0       ; jnz pass
        C3         ; ret
    ";

const FIBONACCI: &str = "
        B81D00 ; mov ax,29
        50     ; push ax
        E80100 ; call fib
        C3     ; ret
        55     ; fib: push bp
        89E5   ; mov bp,sp
        8B4604 ; mov ax,[bp+4]
        83F802 ; cmp ax,2
        7C13   ; jl done
        48     ; dec ax
        50     ; push ax
        E8F0FF ; call fib
        50     ; push ax
        8B4604 ; mov ax,[bp+4]
        83E802 ; sub ax,2
        50     ; push ax
        E8E5FF ; call fib
        5A     ; pop dx
        01D0   ; add ax,dx
        5D     ; done: pop bp
        C20200 ; ret 2
    ";

const HARMONIC_SUM: &str = "
        C70600037F02 ; mov word [300h],27Fh
        D92E0003     ; fldcw [300h]
        BD0A00       ; mov bp,10
        9B           ; wait
        D9EE         ; fldz
        B93075       ; pass: mov cx,30000
        9B           ; term: wait
        890E0003     ; mov [300h],cx
        D9E8         ; fld1
        9B           ; wait
        DE360003     ; fidiv word [300h]
        9B           ; wait
        DEC1         ; faddp st1
        9B           ; wait
        DD160803     ; fst qword [308h]
        E2EA         ; loop term
        4D           ; dec bp
        75E4         ; jnz pass
        C3           ; ret
    ";

fn instructions_per_second(program: &[u8], profiled: bool) -> f64 {
    let mut machine = Machine::load(program, &Config::default(), Console::host()).expect("the program loads");
    if profiled {
        machine.start_profile(&[]);
    }
    let started = Instant::now();
    assert_eq!(machine.run(), Outcome::Exited(0));
    machine.stats().instructions as f64 / started.elapsed().as_secs_f64()
}

fn main() {
    for (name, code) in [("sieve", SIEVE), ("fibonacci", FIBONACCI), ("harmonic sum", HARMONIC_SUM)] {
        let program = listing::bytes(code);
        let best = |profiled| (0..5).map(|_| instructions_per_second(&program, profiled)).fold(0.0, f64::max) / 1e6;
        println!("{name:<14}{:>6.0} M instructions a second, {:>3.0} M while profiling", best(false), best(true));
    }
}
