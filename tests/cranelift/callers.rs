//! Random CLIF programs whose functions call each other in every way, and always end.
//!
//! Each function takes some fuel, a number and a pointer. It passes less fuel on, and returns at once
//! if it has none.

use super::generator::{Engine, random_program};
use super::text::Text;
use fastrand::Rng;

const SIGNATURE: &str = "(i64, i64, i64) -> i64 tail";

struct Generator<'a> {
    rng: &'a mut Rng,
    text: Text,
    index: usize,
    count: usize,
    block_count: usize,
    /// The running result.
    sum: String,
}

/// `%start(i64)` comes first. `%f` and `%poke` are those of the other generator.
pub fn random_callers(rng: &mut Rng) -> String {
    let mut text = format!(
        "function %start(i64) -> i64, i64, i64 system_v {{
            ss0 = explicit_slot 32
            fn0 = %g0{SIGNATURE}
        block0(v0: i64):
            v1 = stack_addr.i64 ss0
            v2 = iconst.i64 4
            store v0, v1
            store v0, v1+8
            store v2, v1+16
            store v2, v1+24
            v3 = call fn0(v2, v0, v1)
            v4 = load.i64 v1
            v5 = load.i64 v1+8
            return v3, v4, v5
        }}\n"
    );
    let count = rng.usize(2..8);
    for index in 0..count {
        let mut generator = Generator {
            rng,
            text: Text {
                lines: text,
                value_count: 4,
            },
            index,
            count,
            block_count: 1,
            sum: "v1".into(),
        };
        generator.function();
        text = generator.text.lines;
    }
    text + &random_program(rng, Engine::Native)
}

impl Generator<'_> {
    fn new_block(&mut self) -> String {
        self.block_count += 1;
        format!("block{}", self.block_count - 1)
    }

    fn add(&mut self, value: &str) {
        let doubled = self.text.value(format!("iadd {0}, {0}", self.sum));
        self.sum = self.text.value(format!("bxor {doubled}, {value}"));
    }

    fn function(&mut self) {
        self.text
            .line(format!("function %g{}{SIGNATURE} {{", self.index));
        self.text
            .line(format!("ss0 = explicit_slot 32\nsig0 = {SIGNATURE}"));
        for callee in 0..self.count {
            self.text.line(format!("fn{callee} = %g{callee} sig0"));
        }
        self.text
            .line(format!("fn{} = %f(i64, i64) -> i64 system_v", self.count));
        self.text
            .line("block0(v0: i64, v1: i64, v2: i64):\nv3 = stack_addr.i64 ss0");
        for offset in [0, 8, 16, 24] {
            self.text.line(format!("store v1, v3+{offset}"));
        }
        self.return_unless("v0");
        for _ in 0..self.rng.usize(..5) {
            self.statement();
        }
        let own = self.text.value("load.i64 v3+8");
        self.add(&own);
        match self.rng.u8(..6) {
            0 => {
                let (callee, args) = self.callee_and_args("v2");
                self.text.line(format!("return_call {callee}({args})"));
            }
            1 => {
                let (callee, args) = self.callee_and_args("v2");
                let address = self.text.value(format!("func_addr.i64 {callee}"));
                self.text
                    .line(format!("return_call_indirect sig0, {address}({args})"));
            }
            _ => self.text.line(format!("return {}", self.sum)),
        }
        self.text.line("}");
    }

    fn return_unless(&mut self, condition: &str) {
        let [early, next] = [(); 2].map(|()| self.new_block());
        let cold = if self.rng.bool() { " cold" } else { "" };
        self.text.line(format!(
            "brif {condition}, {next}, {early}\n{early}{cold}:\nreturn {}\n{next}:",
            self.sum
        ));
    }

    /// Most calls lead to later functions, so that not all of them are in a cycle.
    fn callee_and_args(&mut self, pointer: &str) -> (String, String) {
        let first = if self.rng.u8(..8) == 0 {
            0
        } else {
            (self.index + 1).min(self.count - 1)
        };
        let callee = self.rng.usize(first..self.count);
        let one = self.text.value("iconst.i64 1");
        let fuel = self.text.value(format!("isub v0, {one}"));
        let number = if self.rng.bool() { &one } else { &self.sum };
        (
            format!("fn{callee}"),
            format!("{fuel}, {number}, {pointer}"),
        )
    }

    fn statement(&mut self) {
        let pointer = self.rng.choice(["v2", "v3"]).unwrap();
        let offset = 8 * self.rng.usize(..2);
        match self.rng.u8(..9) {
            0 => self
                .text
                .line(format!("store {}, {pointer}+{offset}", self.sum)),
            1 => {
                let loaded = self.text.value(format!("load.i64 {pointer}+{offset}"));
                self.add(&loaded);
            }
            2 => {
                let mask = self.text.value("iconst.i64 6");
                let condition = self.text.value(format!("band {}, {mask}", self.sum));
                self.return_unless(&condition);
            }
            3 => self.call_twice_in_a_loop(pointer),
            4 if self.rng.u8(..4) == 0 => {
                let result = self
                    .text
                    .value(format!("call fn{}({}, {pointer})", self.count, self.sum));
                self.add(&result);
            }
            _ => self.call(pointer),
        }
    }

    fn call_twice_in_a_loop(&mut self, pointer: &str) {
        let [body, exit] = [(); 2].map(|()| self.new_block());
        let [sum, is_first] = [(); 2].map(|()| self.text.new_value());
        let yes = self.text.value("iconst.i8 1");
        self.text.line(format!(
            "jump {body}({}, {yes})\n{body}({sum}: i64, {is_first}: i8):",
            self.sum
        ));
        self.sum = sum;
        self.call(pointer);
        let no = self.text.value("iconst.i8 0");
        self.text.line(format!(
            "brif {is_first}, {body}({}, {no}), {exit}\n{exit}:",
            self.sum
        ));
    }

    fn call(&mut self, pointer: &str) {
        let (callee, args) = self.callee_and_args(pointer);
        let result = match self.rng.u8(..8) {
            0 => {
                let address = self.text.value(format!("func_addr.i64 {callee}"));
                self.text
                    .value(format!("call_indirect sig0, {address}({args})"))
            }
            1 | 2 => {
                let [normal, handler] = [(); 2].map(|()| self.new_block());
                let [result, passed, thrown] = [(); 3].map(|()| self.text.new_value());
                let edges = format!("{normal}({}, ret0), [tag0: {handler}(exn0)]", self.sum);
                self.text
                    .line(format!("try_call {callee}({args}), sig0, {edges}"));
                self.text
                    .line(format!("{handler}({thrown}: i64):\nreturn {thrown}"));
                self.text
                    .line(format!("{normal}({passed}: i64, {result}: i64):"));
                self.sum = passed;
                result
            }
            _ => self.text.value(format!("call {callee}({args})")),
        };
        self.add(&result);
    }
}
