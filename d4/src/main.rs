//! `pasp-d4 INPUT.cnf OUTPUT.nnf`: compiles a DIMACS file to a decision-DNNF with d4.
//!
//! d4 runs in a process of its own because it is LGPL and cannot be interrupted.

// d4 calls this crate's partitioner from C++, so it must be linked though Rust never names it.
extern crate mt_kahypar;

use std::os::unix::fs::FileTypeExt;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Ok([input, output]) = <[String; 2]>::try_from(arguments) else {
        eprintln!("usage: pasp-d4 INPUT.cnf OUTPUT.nnf");
        return ExitCode::from(2);
    };
    if let Err(error) = std::fs::File::open(&input) {
        eprintln!("error: cannot read {input}: {error}");
        return ExitCode::from(2);
    }

    end_with_the_parent();
    d4_oxide::compile_ddnnf(input, output);
    ExitCode::SUCCESS
}

/// pasp holds a pipe open as standard input, so that d4 can end even if pasp is killed.
fn end_with_the_parent() {
    let is_piped = std::fs::metadata("/dev/stdin").is_ok_and(|input| input.file_type().is_fifo());
    if is_piped {
        std::thread::spawn(|| {
            _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
            std::process::exit(3);
        });
    }
}
