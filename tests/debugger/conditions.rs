//! A condition that is compiled into the process must agree with the same one evaluated from outside.

use fastrand::Rng;
use shoal_debugger::view::Detail;
use shoal_debugger::{Breakpoint, Debugger, Motion, Reason, Target};

use crate::support::Project;

/// Each program calls `probe` with a variety of values.
struct Dialect {
    file: &'static str,
    source: &'static str,
    numbers: &'static [&'static str],
    operators: &'static [&'static str],
    /// Whole conditions.
    others: &'static [&'static str],
    connectives: &'static [&'static str],
    apply: fn(&str, String, String) -> String,
}

fn infix(operator: &str, left: String, right: String) -> String {
    format!("({left} {operator} {right})")
}

const DIALECTS: &[Dialect] = &[
    Dialect {
        file: "main.josh",
        source: "record P { int x, [int] items }
int global = 3;
void probe(int n, int big, float f, char c, string s, bool b, P p) { return; }
[string] words = [\"\", \"ab\", \"ac\", \"abc\"];
for (int i = -5; i < 7; i = i + 1) {
    probe(i, i * 715827882, int_to_float(i) / 10.0, int_to_char(97 + i * i * 4), words[i * i % 4], i % 3 == 0, P{i * i, range(0, i + 5)});
}",
        numbers: &["n", "big", "f", "c", "global", "p.x", "p.items.length", "p.items[n + 4]", "-n", "-f", "s.length", "2", "-1", "0.1", "2147483647", "'e'"],
        operators: &["+", "-", "*", "/", "%"],
        others: &["b", "(not b)", "b == false", "s == \"ab\"", "\"\" != s", "s == words[2]", "s < \"ac\"", "s[0] == 'a'", "f == 0.1"],
        connectives: &["and", "or"],
        apply: infix,
    },
    Dialect {
        file: "main.scaly",
        source: "class Box(size: short)
function probe(b: byte, s: short, u: uint, l: long, w: ulong, d: double, f: float, maybe: int?, box: Box?, pair: (int, char)) { return }
for (i in range(-5, 7)) {
    let maybe: int? = if (i > 0) i else null
    let box: Box? = if ((i % 2) == 0) Box((i * 9000) as short) else null
    probe((i * 50) as byte, (i * 7000) as short, i as uint, (i as long) << 61, i as ulong, i / 4.0, (i / 3.0) as float, maybe, box, (i, 'é'))
}",
        numbers: &["b", "s", "u", "l", "w", "d", "f", "maybe", "box.size", "pair.1", "(~b)", "(-s)", "3", "300", "(-1)", "0.25"],
        operators: &["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"],
        others: &["(maybe == null)", "(null != box)", "(maybe == 3)", "(pair.2 == 'é')", "(box.size != 0)"],
        connectives: &["&&", "||"],
        apply: infix,
    },
    Dialect { file: "main.skn",
        source: "fish probe >(n)> >(any)> <(0)<
fish go >(n)> <(fin >(> >(n)> >(4)>)> >(0)> >(swim >(probe >(n)> >(n)>)> >(probe >(/ >(n)> >(0)>)> >(\"a\")>)>
  >(probe >(1)> >(> >(n)> >(0)>)>)> >(probe >(n)> >()>)> <(go >(+ >(n)> >(1)>)>)<)>)<
<(go >(-2)>)<",
        numbers: &["n", "any", "2", "0", "-0.5", "fin >(> >(n)> >(0)>)> >(n)> >(any)>"],
        operators: &["+", "-", "*", "/", "^"],
        others: &["== >(any)> >(\"a\")>", "== >(any)> >()>", "== >(True)> >(any)>", "fin >(any)> >(True)> >(False)>"],
        connectives: &["=="],
        apply: |operator, left, right| format!("{} >({left})> >({right})>", operator.replace("!=", "/=")),
    },
];

impl Dialect {
    fn number(&self, random: &mut Rng, depth: u32) -> String {
        if depth == 0 || random.bool() {
            return random.choice(self.numbers).unwrap().to_string();
        }
        (self.apply)(
            random.choice(self.operators).unwrap(),
            self.number(random, depth - 1),
            self.number(random, depth - 1),
        )
    }

    fn condition(&self, random: &mut Rng) -> String {
        match random.u8(..6) {
            0 => random.choice(self.others).unwrap().to_string(),
            1 => (self.apply)(
                random.choice(self.connectives).unwrap(),
                self.condition(random),
                self.condition(random),
            ),
            _ => (self.apply)(
                random.choice(["==", "!=", "<", "<=", ">", ">="]).unwrap(),
                self.number(random, 2),
                self.number(random, 2),
            ),
        }
    }
}

/// Runs to the end, and looks at each stop on the way.
fn each_stop(debugger: &mut Debugger, mut look: impl FnMut(&Debugger)) {
    let mut stop = debugger.run().unwrap();
    while stop.location.is_some() {
        look(debugger);
        stop = debugger.resume(Motion::Continue).unwrap();
    }
    assert_eq!(stop.reason.to_string(), "exited with status 0");
}

#[test]
fn compiled_conditions_agree_with_the_evaluator() {
    for dialect in DIALECTS {
        let project = Project::with(dialect.file, dialect.source);
        let mut debugger = super::debugger(&project.path(dialect.file));
        let mut random = Rng::with_seed(7);
        let conditions: Vec<String> = (0..100).map(|_| dialect.condition(&mut random)).collect();
        let id = debugger.add_breakpoint(Breakpoint::at(Target::Function("probe".into()))).unwrap().id;

        // For each condition, how often it holds and how often it cannot be evaluated.
        let mut expected = vec![(0, 0); conditions.len()];
        let [no, yes] = debugger.image().language.notation.booleans;
        each_stop(&mut debugger, |debugger| {
            for (condition, (holds, fails)) in conditions.iter().zip(&mut expected) {
                match debugger.view().unwrap().evaluate(0, condition, Detail::Line) {
                    Ok(truth) if truth.text == yes => *holds += 1,
                    Ok(truth) if truth.text == no => {}
                    _ => *fails += 1,
                }
            }
        });
        assert!(expected.iter().filter(|(holds, _)| *holds > 0).count() > 40, "{expected:?}");

        for (condition, expected) in conditions.into_iter().zip(expected) {
            let change = |breakpoint: &mut Breakpoint| {
                (breakpoint.condition, breakpoint.ignore) = (Some(condition.clone()), 1000)
            };
            debugger.change_breakpoint(id, change).unwrap_or_else(|error| panic!("{condition}: {error}"));
            let mut fails = 0;
            each_stop(&mut debugger, |debugger| {
                fails += u32::from(matches!(debugger.stop().unwrap().reason, Reason::BadCondition { .. }))
            });
            assert_eq!((debugger.breakpoint(id).unwrap().hits, fails), expected, "{condition}");
        }
    }
}
