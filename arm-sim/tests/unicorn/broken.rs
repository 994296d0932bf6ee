//! Programs as a student's generator writes them, each with one of the mistakes that such generators make.

use super::cases::Case;
use super::random::Random;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mistake {
    ExtraPush,
    ExtraPop,
    LinkNotSaved,
    JumpForCall,
    EndlessRecursion,
    NoReturn,
    NoSwi,
    ValueForAddress,
}

/// The first and the last lines of a function. The last ones end with its return.
#[derive(Clone, Copy)]
struct Frame {
    enter: &'static str,
    leave: &'static str,
}

const FRAMES: [Frame; 4] = [
    Frame { enter: "push {lr}", leave: "pop {pc}" },
    Frame { enter: "push {r4, r5, lr}", leave: "pop {r4, r5, lr}\nbx lr" },
    Frame { enter: "push {fp, lr}\nmov fp, sp\nsub sp, sp, #8", leave: "add sp, sp, #8\npop {fp, pc}" },
    Frame { enter: "push {lr}\npush {r5}\nmov r5, sp", leave: "pop {r5}\npop {lr}\nmov pc, lr" },
];

struct Writer<'a> {
    random: &'a mut Random,
    lines: Vec<String>,
    frame: Frame,
    functions: u32,
}

impl Writer<'_> {
    fn line(&mut self, text: impl Into<String>) {
        self.lines.push(text.into());
    }

    /// Leaves a value on the stack, as a stack machine does. It calls only functions after `function`.
    fn expression(&mut self, function: u32, depth: u32) {
        let (small, global) = (self.random.below(100), self.random.below(3));
        match self.random.below(if depth == 0 { 4 } else { 8 }) {
            0 | 1 => self.line(format!("mov r0, #{small}")),
            2 => self.line(format!("ldr r0, ={}", small * small * small)),
            3 => self.line(format!("ldr r1, =g{global}\nldr r0, [r1]")),
            4 if function + 1 < self.functions => self.call(function, function + 1, depth - 1),
            _ => {
                self.expression(function, depth - 1);
                self.expression(function, depth - 1);
                let op = self.random.pick(&["add", "sub", "and", "orr", "eor", "mul"]);
                self.line(format!("pop {{r1}}\npop {{r2}}\n{op} r0, r2, r1"));
            }
        }
        self.line("push {r0}");
    }

    fn call(&mut self, caller: u32, callee: u32, depth: u32) {
        self.expression(caller, depth);
        self.line(format!("bl f{callee}\nadd sp, sp, #4\nmov r0, r6"));
    }

    fn statement(&mut self, function: u32) {
        let (label, global) = (self.lines.len(), self.random.below(3));
        self.expression(function, 1);
        if self.random.one_in(2) {
            let cond = self.random.pick(&["eq", "lt", "gt"]);
            self.line(format!("pop {{r0}}\ncmp r0, #50\nb{cond} over{label}\nadd r6, r6, #1\nover{label}:"));
        } else {
            self.line(format!("pop {{r0}}\nldr r1, =g{global}\nstr r0, [r1]"));
        }
    }

    fn function(&mut self, function: u32, mistake: Option<Mistake>) {
        let Frame { enter, leave } = match mistake {
            Some(Mistake::LinkNotSaved) => Frame { enter: "", leave: "bx lr" },
            _ => self.frame,
        };
        self.line(format!("f{function}:\n{enter}"));
        for _ in 0..self.random.below(3) {
            self.statement(function);
        }
        match mistake {
            Some(Mistake::ExtraPush) => self.expression(function, 1),
            Some(Mistake::ExtraPop) => self.line("pop {r0}"),
            Some(Mistake::EndlessRecursion) => self.call(function, function, 1),
            Some(Mistake::ValueForAddress) => {
                self.expression(function, 1);
                self.line("pop {r1}\nldr r0, [r1]\nstr r0, [r1, #4]");
            }
            _ => {}
        }
        self.expression(function, 2);
        self.line("pop {r6}");
        if mistake != Some(Mistake::NoReturn) {
            self.line(leave);
        }
    }
}

pub fn program(random: &mut Random) -> Case {
    use Mistake::*;
    let mistake = random.pick(&[
        ExtraPush,
        ExtraPush,
        ExtraPush,
        ExtraPop,
        LinkNotSaved,
        JumpForCall,
        EndlessRecursion,
        EndlessRecursion,
        NoReturn,
        NoSwi,
        ValueForAddress,
    ]);
    let (frame, functions) = (random.pick(&FRAMES), 1 + random.below(4));
    let culprit = random.below(functions);
    let mut writer = Writer { random, lines: Vec::new(), frame, functions };
    writer.line(if mistake == JumpForCall { "b f0" } else { "bl f0" });
    if mistake != NoSwi {
        writer.line("swi 0");
    }
    for function in 0..functions {
        writer.function(function, (function == culprit || mistake == ExtraPush).then_some(mistake));
    }
    let section = writer.random.pick(&[".data", ".ltorg", ""]);
    writer.line(section);
    for global in 0..3 {
        let value = writer.random.below(300) as i32 - 40;
        writer.line(format!("g{global}: .word {value}"));
    }
    if writer.random.one_in(3) {
        writer.line(".string \"Pozdrav, svijete\"");
    }
    let text = writer.lines.join("\n") + "\n";
    Case::at_reset(arm_sim::assemble(&text).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}")))
}
