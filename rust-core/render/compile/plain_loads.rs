//! Turns SPIR-V's atomic loads into plain ones.
//!
//! WGSL can read an atomic word only atomically. Godot's Direct3D 12 makes that an atomic add of
//! zero, so every hidden point would contend for its pixel. A stale key only costs one `atomicMin`.

const HEADER_WORDS: usize = 5;
const OP_LOAD: u32 = 61;
const OP_ATOMIC_LOAD: u32 = 227;

/// The module `words` with each `OpAtomicLoad` as an `OpLoad`.
pub fn rewrite(words: &[u32]) -> Vec<u32> {
    let (header, mut rest) = words.split_at(HEADER_WORDS);
    let mut rewritten = header.to_vec();
    while let Some(first) = rest.first() {
        let (instruction, later) = rest.split_at((first >> 16) as usize);
        match *instruction {
            [_, kind, result, pointer, _scope, _semantics] if first & 0xffff == OP_ATOMIC_LOAD => {
                rewritten.extend([4 << 16 | OP_LOAD, kind, result, pointer]);
            }
            _ => rewritten.extend(instruction),
        }
        rest = later;
    }
    rewritten
}
