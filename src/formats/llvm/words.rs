//! What the words in a function's body mean for its control flow and its numbering.

/// Whether an instruction gives a value, and so takes a number if it has no name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gives {
    Nothing,
    Value,
    /// A value, unless it is `void`.
    CallResult,
}

/// `None` for a word that is no opcode.
pub fn gives(word: &str) -> Option<Gives> {
    Some(match word {
        "ret" | "br" | "switch" | "indirectbr" | "resume" | "unreachable" | "cleanupret"
        | "catchret" | "store" | "fence" => Gives::Nothing,
        "call" | "invoke" | "callbr" => Gives::CallResult,
        "alloca" | "load" | "cmpxchg" | "atomicrmw" | "phi" | "freeze" | "va_arg"
        | "landingpad" | "catchpad" | "cleanuppad" | "catchswitch" => Gives::Value,
        _ if has_constant_form(word) => Gives::Value,
        _ => return None,
    })
}

/// Whether this opcode can also start a constant expression, in some version of LLVM.
#[rustfmt::skip]
pub fn has_constant_form(word: &str) -> bool {
    matches!(
        word,
        "add" | "sub" | "mul" | "udiv" | "sdiv" | "urem" | "srem"
            | "fneg" | "fadd" | "fsub" | "fmul" | "fdiv" | "frem"
            | "shl" | "lshr" | "ashr" | "and" | "or" | "xor"
            | "trunc" | "zext" | "sext" | "fptrunc" | "fpext"
            | "fptoui" | "fptosi" | "uitofp" | "sitofp"
            | "ptrtoint" | "ptrtoaddr" | "inttoptr" | "bitcast" | "addrspacecast"
            | "extractelement" | "insertelement" | "shufflevector"
            | "extractvalue" | "insertvalue"
            | "getelementptr" | "icmp" | "fcmp" | "select"
    )
}

/// For a terminator, the fewest successors that it may have.
pub fn fewest_successors(opcode: &str) -> Option<usize> {
    match opcode {
        "ret" | "resume" | "unreachable" | "indirectbr" | "cleanupret" => Some(0),
        "br" | "switch" | "callbr" | "catchswitch" | "catchret" => Some(1),
        "invoke" => Some(2),
        _ => None,
    }
}

pub fn is_call_prefix(word: &str) -> bool {
    matches!(word, "tail" | "musttail" | "notail")
}

/// Whether LLVM itself starts a line with this word in the middle of an instruction.
pub fn continues_instruction(word: &str) -> bool {
    matches!(word, "to" | "unwind" | "cleanup" | "catch" | "filter") || starts_type(word)
}

#[rustfmt::skip]
pub fn starts_type(token: &str) -> bool {
    let width = token.strip_prefix(['i', 'b']);
    token.starts_with('%')
        || width.is_some_and(|width| width.parse::<u32>().is_ok())
        || matches!(
            token,
            "{" | "[" | "<" | "void" | "ptr" | "label" | "token" | "metadata" | "target"
                | "half" | "bfloat" | "float" | "double" | "fp128" | "x86_fp80" | "ppc_fp128"
                | "x86_mmx" | "x86_amx"
        )
}
