//! Call graphs that an inliner could take too long on.

/// So many functions in CLIF, from `%f0` on. Each has a slot that escapes, and calls the next so many times.
pub fn ladder(count: usize, calls: usize, slot_size: usize) -> String {
    let mut text = String::new();
    for index in 0..count {
        text += &format!(
            "function %f{index}(i64) {{\nss0 = explicit_slot {slot_size}\nfn0 = %f{}(i64)
            block0(v0: i64):\nv1 = stack_addr.i64 ss0\nstore v1, v0\n{}return\n}}\n",
            index + 1,
            "call fn0(v0)\n".repeat(calls),
        );
    }
    text
}
