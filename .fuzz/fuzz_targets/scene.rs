#![no_main]

use tillroll::fuzzing;

libfuzzer_sys::fuzz_target!(
    init: fuzzing::write_scene_seeds(".fuzz/corpus/scene".as_ref()),
    |data: &[u8]| fuzzing::scene(data)
);
