#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| texkit_fuzz::source(bytes));
