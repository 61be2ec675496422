//! Clingo's answer sets of a text, straight through its C interface.
//!
//! Every pointer that is passed is to a local or a string that outlives the call, and every handle
//! is used only between the calls that open and close it. One thread uses clingo at a time.
#![allow(unsafe_code)]

use std::collections::BTreeSet;
use std::ffi::{CStr, CString};
use std::ptr::{null, null_mut};

use clingo_sys::*;

/// The true atoms, as clingo spells them.
pub type AnswerSet = BTreeSet<String>;

pub fn answer_sets(text: &str) -> Vec<AnswerSet> {
    let source = CString::new(text).unwrap();
    // Clasp's equivalence preprocessing can lose or repeat the answer sets of a disjunctive program.
    let options = [c"--models=0", c"--eq=0", c"--warn=none"].map(CStr::as_ptr);
    let base = clingo_part_t {
        name: c"base".as_ptr(),
        params: null(),
        size: 0,
    };
    let yielding = clingo_solve_mode_e_clingo_solve_mode_yield;

    let mut found = Vec::new();
    let mut control = null_mut();
    let mut search = null_mut();
    unsafe {
        let is_started = clingo_control_new(
            options.as_ptr(),
            options.len(),
            None,
            null_mut(),
            5,
            &mut control,
        ) && clingo_control_add(control, base.name, null(), 0, source.as_ptr())
            && clingo_control_ground(control, &base, 1, None, null_mut())
            && clingo_control_solve(control, yielding, null(), 0, None, null_mut(), &mut search);
        assert!(is_started, "clingo refuses\n{text}");

        loop {
            let mut model = null();
            assert!(
                clingo_solve_handle_resume(search) && clingo_solve_handle_model(search, &mut model)
            );
            if model.is_null() {
                break;
            }
            found.push(true_atoms(model));
        }
        assert!(clingo_solve_handle_close(search));
        clingo_control_free(control);
    }

    found.sort();
    found.dedup();
    found
}

/// # Safety
/// The search rests on `model`.
unsafe fn true_atoms(model: *const clingo_model_t) -> AnswerSet {
    let atoms = clingo_show_type_e_clingo_show_type_atoms;
    let mut count = 0;
    assert!(unsafe { clingo_model_symbols_size(model, atoms, &mut count) });
    let mut symbols = vec![0; count];
    assert!(unsafe { clingo_model_symbols(model, atoms, symbols.as_mut_ptr(), count) });

    let spell = |symbol: clingo_symbol_t| {
        let mut buffer = [0u8; 64];
        assert!(unsafe {
            clingo_symbol_to_string(symbol, buffer.as_mut_ptr().cast(), buffer.len())
        });
        CStr::from_bytes_until_nul(&buffer)
            .unwrap()
            .to_str()
            .unwrap()
            .to_owned()
    };
    symbols.into_iter().map(spell).collect()
}
