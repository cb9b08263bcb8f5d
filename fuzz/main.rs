//! The fuzz targets, in one program so that it is built once. `fuzz/run` builds and starts it.
#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("STACKGATE_FUZZ_TARGET").unwrap_or_default());

libfuzzer_sys::fuzz_target!(|input: &[u8]| stackgate::fuzzing::run(&TARGET, input));
