//! libafx's own guard around a body that panics on request.

#![allow(non_camel_case_types)]

#[path = "../../crates/af-ffi/src/status.rs"]
pub mod status;

use std::mem::MaybeUninit;

use status::{afx_error, afx_status, guard};

#[unsafe(no_mangle)]
pub extern "C" fn probe(how: i32, error: Option<&mut MaybeUninit<afx_error>>) -> afx_status {
    guard(error, || {
        let held = vec![0_u8; 1000];
        match how {
            1 => panic!("forced"),
            2 => assert_eq!(held[how as usize * 1000], 0),
            3 => std::panic::panic_any(held),
            _ => {}
        }
        Ok(())
    })
}
