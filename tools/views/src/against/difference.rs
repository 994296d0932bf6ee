//! The differences between a run and its source, in words.

use ppjc_driver::Message;
use ppjc_frontend::Diagnostic;
use ppjc_ir::Line;

use super::globals::WrongGlobal;
use super::history::{CallId, History};
use crate::conventions::Location;
use crate::flow::Place;
use crate::follower::{Activation, Scene, Writer};

/// The first thing that a run does differently from its source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// It points at the line of assembly that is most likely at fault.
    pub message: Message,
    /// The line of the source that says what should have happened.
    pub source_line: Option<Line>,
    /// How many instructions had run before the one to look at in the debugger.
    pub step: u64,
    /// The same for the moment at which the difference showed.
    pub(super) time: u64,
}

pub struct Describer<'a> {
    pub history: &'a History,
    pub scene: &'a Scene<'a>,
}

impl Describer<'_> {
    fn at(&self, address: u32, call: Option<&Activation>, text: String, source_line: Option<Line>) -> Difference {
        let (message, time) = (self.scene.message(address, call, Diagnostic::error(0..0, text)), self.scene.time);
        Difference { message, source_line, step: time.saturating_sub(1), time }
    }

    /// Blames the instruction that wrote a wrong value, and names the one that computed it.
    fn at_writer(&self, writer: Writer, call: Option<&Activation>, text: String, line: Option<Line>) -> Difference {
        let (map, mut difference) = (self.scene.map, self.at(writer.last, call, text, line));
        if writer.origin != writer.last {
            let diagnostic =
                difference.message.diagnostic.help(format!("the value comes from {}", map.quote(writer.origin)));
            difference.message.diagnostic = map.related(diagnostic, writer.origin, "the value comes from here");
        }
        Difference { step: writer.time, ..difference }
    }

    fn line(&self, address: u32) -> String {
        self.scene.map.line_at(address).map_or(format!("address {address:X}"), |line| format!("line {line}"))
    }

    /// The name of the routine that is running, as the subject of a sentence.
    fn running(&self, call: Option<&Activation>) -> String {
        call.map_or("The program".to_owned(), |call| self.scene.routine(call))
    }

    /// `call` has just begun. `within` is the source's call that is running, and `due` the next one that it makes.
    pub fn unexpected_call(&self, call: &Activation, within: Option<CallId>, due: Option<CallId>) -> Difference {
        let (history, caller, site) = (self.history, self.scene.calls.as_deref(), call.frame.waits_at);
        let within = within.map_or("the source".to_owned(), |id| history.describe(id));
        let instead = match due {
            Some(id) => format!("should now call {}, on line {}", history.spell(id), history.calls[id].line),
            None => "should make no further call".to_owned(),
        };
        let (routine, line) = (self.scene.routine(call), self.line(site));
        let text = format!("the call of {routine} on {line} should not happen: {within} {instead}");
        self.at(site, caller, text, due.map(|id| history.calls[id].line))
    }

    /// The routine in `call` has done `instead`, at the instruction that has just run.
    pub fn missing_call(&self, due: CallId, call: Option<&Activation>, instead: &str) -> Difference {
        let (address, line) = (self.scene.previous.unwrap_or(self.scene.pc), self.history.calls[due].line);
        let text = format!(
            "a call is missing: the source calls {} on line {line}. {} {instead} on {} without it",
            self.history.spell(due),
            self.running(call),
            self.line(address)
        );
        self.at(address, call, text, Some(line))
    }

    /// `location` is where the routine takes the argument from, if that is known.
    pub fn wrong_argument(&self, id: CallId, call: &Activation, name: &str, location: Option<Location>) -> Difference {
        let (scene, caller, line) = (self.scene, self.scene.calls.as_deref(), Some(self.history.calls[id].line));
        let start = format!("{} gets a wrong argument `{name}`. {}", self.history.describe(id), scene.routine(call));
        let Some(location) = location else {
            return self.at(
                call.frame.waits_at,
                caller,
                format!("{start} reads it from none of its registers or stack words"),
                line,
            );
        };
        let place = location.in_call(call);
        let got = format!("{start} got {} {}", scene.value(place) as i32, location.describe(scene));
        match *scene.writers.get(place) {
            Some(it) => self.at_writer(it, caller, format!("{got}, which {} wrote", self.line(it.last)), line),
            None => self.at(call.frame.waits_at, caller, format!("{got}, which nothing has written"), line),
        }
    }

    /// The caller has put the argument at `put`, and the instruction at `reader` will look for it at `read`.
    pub fn misread_argument(
        &self,
        id: CallId,
        call: &Activation,
        name: &str,
        [put, read]: [Location; 2],
        reader: u32,
    ) -> Difference {
        let (scene, routine) = (self.scene, self.scene.routine(call));
        let text = format!(
            "{} reads its argument `{name}` from the wrong place. At the call it is {}, and {routine} reads the word {} on {}",
            self.history.describe(id),
            put.describe(scene),
            read.describe(scene),
            self.line(reader)
        );
        self.at(reader, Some(call), text, Some(self.history.calls[id].line))
    }

    /// `call` has just returned, or is `None` at the end of the run. Its result is at `place`, which `spot` describes.
    pub fn wrong_result(
        &self,
        id: CallId,
        expected: i32,
        call: Option<&Activation>,
        place: Place,
        spot: &str,
    ) -> Difference {
        let (scene, returned_on) = (self.scene, self.history.calls[id].result.map(|result| result.1));
        let start = format!(
            "{} should return {expected}. {} {} {} {spot}",
            self.history.describe(id),
            self.running(call),
            if call.is_some() { "returned" } else { "ended with" },
            scene.value(place) as i32
        );
        let (writer, last) = (*scene.writers.get(place), scene.previous.unwrap_or(scene.pc));
        match writer {
            Some(it) if call.is_none_or(|call| it.time >= call.time) => {
                self.at_writer(it, call, format!("{start}, which {} wrote", self.line(it.last)), returned_on)
            }
            _ => self.at(last, call, format!("{start}, which it never wrote"), returned_on),
        }
    }

    /// `moment` says when the global was looked at, as in "when `f(1)` returns".
    pub fn wrong_global(&self, wrong: WrongGlobal, call: Option<&Activation>, moment: &str) -> Difference {
        let (WrongGlobal { name, place, expected, actual, line }, scene) = (wrong, self.scene);
        let due = match line {
            Some(line) => format!("be {expected} {moment}, as line {line} of the source has set it"),
            None => format!("still have its initial value, {expected}, {moment}"),
        };
        let start = format!("the global `{name}` should {due}. It is {actual}");
        match (*scene.writers.get(place), line) {
            (Some(it), _) => self.at_writer(it, call, format!("{start}, which {} wrote", self.line(it.last)), line),
            (None, None) => {
                let address = place.address().unwrap_or(scene.pc);
                self.at(address, None, format!("{start}, as {} gives it", self.line(address)), None)
            }
            (None, Some(_)) => {
                let text = format!("{start}, and nothing has written it");
                self.at(scene.previous.unwrap_or(scene.pc), call, text, line)
            }
        }
    }

    /// The run has come to an `ending` of its own, such as a fault, while the source's call `id` was running.
    pub fn unfinished(&self, id: CallId, ending: &str) -> Difference {
        let (call, result) = (self.scene.calls.as_deref(), self.history.calls[id].result);
        let value = result.map_or(String::new(), |(value, _)| format!(" {value}"));
        let text = format!("{} should return{value}. {} {ending}", self.history.describe(id), self.running(call));
        let address = Some(self.scene.pc).filter(|&pc| self.scene.map.line_at(pc).is_some()).or(self.scene.previous);
        self.at(address.unwrap_or(0), call, text, Some(self.history.calls[id].line))
    }
}
