//! Writes programs that are well typed, but take no care at all over ages and owners.

use fastrand::Rng;

/// `touch` reads everything that can be reached from an object.
const PRELUDE: &str = "class Node(id: int, text: string) { mutable kid: Node? var shared: Node? mutable seen: Node&? \
mutable kids: Node[] mutable views: Node&[] mutable table: Node[string] mutable call: (function(): int)? let up: Node@ \
mutable method watch(other: Node&0) { seen = other } method part(): Node&0 { if (kid == null) this else kid! } }
class Twig extends Node { constructor(other: Node&0) { seen = other; text = other.text } \
constructor(n: int, m: int, mutable keeper: Node&0) { keeper.seen = this } method part(): Node&0 { Node@this(id, text) } }
class Pair(owned: Node, viewed: Node&) class Fault(about: Node&, text: string) class Plain(text: string)
thread turn = 0 thread global = Node(0, \"global\") let constant = Node(1, \"constant\")
function flip(): bool { turn = turn * 5 + 3 % 64 turn > 27 }
function touch(node: Node?, depth: int): int { if ((node == null) || (depth == 0)) return 0 let n = node!; \
var sum = n.id + n.text.length for (c in n.text) { sum += c as int } if (n.call != null) { sum += n.call!() } \
for (next: Node&? in [n.kid, n.shared, n.seen]) { sum += touch(next, depth - 1) } sum += touch(n.up, depth - 1) \
for (k in n.kids) { sum += touch(k, depth - 1) } for (k in n.views) { sum += touch(k, depth - 1) } \
for (key in n.table) { sum += key.length + touch(n.table[key], depth - 1) } sum }
";
const FRESH: &str = "Node(0, \"\")";

pub struct Line {
    pub text: String,
    /// What to put in its place if the checker refuses it. None for a line that must always do.
    pub fallback: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Node,
    Optional,
    Array,
    Pair,
    Tuple,
    Function,
    Text,
    Plain,
}

/// With its type, and a value that always does.
const KINDS: [(Kind, &str, &str); 11] = [
    (Kind::Node, "Node", FRESH),
    (Kind::Node, "Node", FRESH),
    (Kind::Node, "Node&", FRESH),
    (Kind::Optional, "Node?", FRESH),
    (Kind::Optional, "Node?", FRESH),
    (Kind::Array, "Node[]", "[Node(0, \"\")]"),
    (Kind::Pair, "Pair", "Pair(Node(0, \"\"), constant)"),
    (Kind::Tuple, "(Node, string, Node&)", "(Node(0, \"\"), \"\", constant)"),
    (Kind::Function, "(function(): int)", "function (): int { 0 }"),
    (Kind::Text, "string", "\"\""),
    (Kind::Plain, "Plain", "Plain(\"\")"),
];

#[derive(Clone)]
struct Item {
    name: String,
    kind: Kind,
    is_mutable: bool,
}

struct Generator {
    random: Rng,
    lines: Vec<Line>,
    items: Vec<Item>,
    /// Each function's name, and which of its parameters are `mutable`.
    functions: Vec<(String, Vec<bool>)>,
    names: usize,
    in_function: bool,
}

pub fn generate(seed: u64) -> Vec<Line> {
    let item = |name: &str, is_mutable| Item { name: name.into(), kind: Kind::Node, is_mutable };
    let items = vec![item("global", true), item("constant", false)];
    let mut generator = Generator {
        random: Rng::with_seed(seed),
        lines: Vec::new(),
        items,
        functions: Vec::new(),
        names: 0,
        in_function: true,
    };
    PRELUDE.lines().for_each(|line| generator.fixed(line));
    (0..5).for_each(|_| generator.function());
    generator.in_function = false;
    generator.statements(24, 3);
    generator.lines
}

impl Generator {
    fn fixed(&mut self, text: impl Into<String>) {
        self.lines.push(Line { text: text.into(), fallback: None });
    }

    fn risky(&mut self, text: String, fallback: impl Into<String>) {
        self.lines.push(Line { text: text + ";", fallback: Some(fallback.into() + ";") });
    }

    fn pick<'o>(&mut self, options: &[&'o str]) -> &'o str {
        options[self.random.usize(..options.len())]
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn item(&mut self, wanted: impl Fn(&Item) -> bool) -> Option<String> {
        let items: Vec<&Item> = self.items.iter().filter(|item| wanted(item)).collect();
        self.random.choice(items).map(|item| item.name.clone())
    }

    fn node_item(&mut self, must_be_mutable: bool) -> String {
        self.item(|item| item.kind == Kind::Node && (item.is_mutable || !must_be_mutable))
            .expect("`global` is always there")
    }

    fn lifetime(&mut self) -> String {
        if self.random.u8(..5) == 0 { "$".into() } else { format!("@{}", self.node_item(false)) }
    }

    /// Fills in a pattern, where a letter after `%` stands for an expression or a name.
    fn fill(&mut self, pattern: &str, depth: u32) -> String {
        let (same, local) = (self.node_item(false), self.name());
        let mut pieces = pattern.split('%');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            text += &match &piece[..1] {
                "N" => self.value(Kind::Node, depth),
                "S" => self.value(Kind::Text, depth),
                "F" => self.value(Kind::Function, depth),
                "M" => self.node_item(true),
                "O" => self.optional_place(),
                "L" => self.lifetime(),
                "v" => same.clone(),
                "t" => local.clone(),
                _ => self.random.u8(..).to_string(),
            };
            text += &piece[1..];
        }
        text
    }

    fn optional_place(&mut self) -> String {
        let item = self.item(|item| item.kind == Kind::Optional).filter(|_| self.random.bool());
        item.unwrap_or_else(|| self.node_item(true) + ".kid")
    }

    fn value(&mut self, kind: Kind, depth: u32) -> String {
        let existing = self.item(|item| item.kind == kind);
        if let Some(name) = existing.filter(|_| self.random.u8(..10) < if depth == 0 { 6 } else { 3 }) {
            return name;
        }
        let Some(depth) = depth.checked_sub(1) else {
            let simplest = KINDS.iter().find(|entry| entry.0 == kind).map_or(FRESH, |entry| entry.2);
            return if kind == Kind::Text { self.fill("(\"t\" + %# as string)", 0) } else { simplest.into() };
        };
        if kind == Kind::Node && self.random.u8(..5) < 2 {
            return self.reached(depth);
        }
        let pattern = self.pick(match kind {
            Kind::Node => &[
                "Node(%#, %S)",
                "Node(%#, %S)",
                "Node%L(%#, %S)",
                "copy(%N)",
                "(&%N)",
                "%N.part()",
                "(Twig(%N) as Node)",
                "(Twig(1, 2, %M) as Node)",
                "(if (flip()) %N else %N)",
                "({ let %t = %N; %t })",
                "({ let %t = %N; Node(%t.id, %t.text) })",
                "(for (%t in [%N, %N]) { break %t })!",
                "Pair(%N, %N).viewed",
                "(if (%v.kid != null) %v.kid! else %v)",
                "(if (%v.seen != null) %v.seen! else %v)",
                "(if (%v.up != null) %v.up! else %v)",
                "(if (%v.kids.length > 0) %v.kids.pop() else %v)",
                "({ if (flip()) throw Fault(%N, %S); %N } catch Fault(%t) { %t.about })",
                "(function (%t) { if (flip()) %t else %v })(%N)",
                "(function (): Node { Node(%#, %v.text) })()",
            ],
            Kind::Optional => &["%N", "%N", "null"],
            Kind::Array => &["[%N]", "[%N, %N]", "array(2, %N)"],
            Kind::Pair => &["Pair(%N, %N)"],
            Kind::Tuple => &["(%N, %S, %N)"],
            Kind::Function => &[
                "function (): int { %v.text.length + %v.id }",
                "copy(%F)",
                "({ let %t = %S; function (): int { %t.length } })",
            ],
            Kind::Text => &["%N.text", "(%S + \"+\")", "({ let %t = %S + \"b\"; %t })", "max(%S, %S)"],
            Kind::Plain => &[
                "Plain(%S)",
                "({ let %t = Plain(%S); copy(%t) })",
                "({ throw Plain(%S) } catch (%t) copy(%t))",
            ],
        });
        self.fill(pattern, depth)
    }

    /// A node that is part of an item, or comes from a call.
    fn reached(&mut self, depth: u32) -> String {
        let parts = [
            (Kind::Array, "[0]"),
            (Kind::Pair, ".owned"),
            (Kind::Pair, ".viewed"),
            (Kind::Tuple, ".1"),
            (Kind::Tuple, ".3"),
        ];
        let (kind, step) = parts[self.random.usize(..parts.len())];
        let part = self.item(|item| item.kind == kind).map(|name| name + step);
        match self.random.choice(self.functions.clone()).filter(|_| part.is_none() || self.random.u8(..4) > 0)
        {
            Some((name, parameters)) => {
                let arguments: Vec<&str> =
                    parameters.iter().map(|&is_mutable| if is_mutable { "%M" } else { "%N" }).collect();
                self.fill(&format!("{name}({})", arguments.join(", ")), depth.saturating_sub(1))
            }
            None => part.unwrap_or_else(|| self.node_item(false)),
        }
    }

    fn function(&mut self) {
        let (name, outer) = (self.name(), self.items.len());
        let (mut parameters, mut results) =
            (Vec::new(), vec![String::new(), String::new(), ": Node".into(), ": Node$".into()]);
        for _ in 0..self.random.usize(2..4) {
            let (name, is_mutable, annotation) = (
                self.name(),
                self.random.u8(..3) == 0,
                self.pick(&["", "", ": Node", ": Node&1", ": Node&1", ": Node&2"]),
            );
            results.extend(
                [format!(": Node@{name}")]
                    .into_iter()
                    .chain(annotation.contains('&').then(|| annotation.into())),
            );
            parameters.push(format!("{}{name}{annotation}", if is_mutable { "mutable " } else { "" }));
            self.items.push(Item { name, kind: Kind::Node, is_mutable });
        }
        let result = self.random.choice(results).unwrap_or_default();
        let head = format!("function {name}({})", parameters.join(", "));
        self.risky(format!("{head}{result} {{"), format!("{head}: Node {{"));
        self.statements(5, 1);
        let value = self.fill("return %N", 1);
        self.risky(value, format!("return {FRESH}"));
        self.fixed("}");
        self.functions.push((
            name,
            self.items.drain(outer..).take(parameters.len()).map(|item| item.is_mutable).collect(),
        ));
    }

    fn declaration(&mut self) {
        let (kind, written, simplest) = KINDS[self.random.usize(..KINDS.len())];
        let (name, keyword) = (self.name(), self.pick(&["let", "var", "mutable", "mutable"]));
        let lifetime = if self.random.u8(..4) == 0 { self.lifetime() } else { String::new() };
        let head = format!("{keyword} {name}: {written}{lifetime} = ");
        let value = self.value(kind, 2);
        self.risky(format!("{head}{value}"), head + simplest);
        self.items.push(Item { name, kind, is_mutable: keyword == "mutable" && written != "Node&" });
    }

    fn change(&mut self) {
        let text = match self.random.choice(self.items.clone()).filter(|_| self.random.u8(..3) == 0) {
            Some(item) => format!("{} = {}", item.name, self.value(item.kind, 2)),
            None => {
                let pattern = self.pick(&[
                    "%M.kid = %N",
                    "%M.shared = %N",
                    "%M.seen = %N",
                    "%M.seen = %N",
                    "%M.kids.push(%N)",
                    "%M.views.push(%N)",
                    "%M.table[%S] = %N",
                    "%M.call = %F",
                    "%M.text = %S",
                    "%M.watch(%N)",
                    "%O =! %O",
                    "%O <=> %O",
                    "%M.kids <=> %M.kids",
                    "%M.seen <=> %M.seen",
                    "%M.text <=> %M.text",
                    "print(touch(%N, 2))",
                ]);
                self.fill(pattern, 2)
            }
        };
        self.risky(text, "");
    }

    fn statements(&mut self, count: usize, depth: u32) {
        for _ in 0..count {
            match self.random.u8(..10) {
                0..3 => self.declaration(),
                3..5 if depth > 0 => self.block(depth - 1),
                _ => self.change(),
            }
        }
        self.touch_all();
    }

    fn block(&mut self, depth: u32) {
        let (outer, name) = (self.items.len(), self.name());
        if self.random.u8(..3) == 0 {
            let head = format!("for ({name}: Node in [{}, {FRESH}]) {{", self.node_item(false));
            self.fixed(head);
            self.items.push(Item { name, kind: Kind::Node, is_mutable: false });
        } else {
            self.fixed("{");
        }
        self.statements(6, depth);
        if self.in_function {
            let early = self.fill("if (flip()) return %N", 1);
            self.risky(early, "");
        }
        for item in self.items.split_off(outer) {
            self.smuggle(item);
        }
        self.fixed("}");
        self.touch_all();
    }

    /// Tries to keep something of a block that is about to end.
    fn smuggle(&mut self, Item { name, kind, .. }: Item) {
        let routes = match kind {
            Kind::Function => &["%M.call = ?", "%M.call = copy(?)", "%M.call = function (): int { ?() }"][..],
            Kind::Text => {
                &["%M.text = ?", "%M.table[?] = Node(1, ?)", "%M.call = function (): int { ?.length }"]
            }
            Kind::Plain => &[
                "%M.text = ?.text",
                "%M.text = copy(?).text",
                "%M.call = function (): int { ?.text.length }",
            ],
            Kind::Optional => &["%M.seen = ?", "%M.kid =! ?", "%M.kid <=> ?", "%M.kid = copy(?)"],
            _ => &[
                "%M.seen = ?",
                "%M.shared = ?",
                "%M.views.push(?.part())",
                "%M.watch(?)",
                "%M.kids.push(copy(?))",
                "%M.kid = Twig(?)",
                "%M.text = ?.text",
                "%M.call = function (): int { ?.id }",
            ],
        };
        let step = match kind {
            Kind::Array => "[0]",
            Kind::Pair => self.pick(&[".owned", ".viewed"]),
            Kind::Tuple => self.pick(&[".1", ".3"]),
            _ => "",
        };
        let pattern = self.pick(routes).replace('?', &(name + step));
        let text = self.fill(&pattern, 0);
        self.risky(text, "");
    }

    fn touch_all(&mut self) {
        let read = |Item { name, kind, .. }: &Item| match kind {
            Kind::Node | Kind::Optional => format!("touch({name}, 3)"),
            Kind::Array => format!("touch({name}[0], 3)"),
            Kind::Pair => format!("touch({name}.owned, 3), touch({name}.viewed, 3)"),
            Kind::Tuple => format!("touch({name}.1, 3), {name}.2, touch({name}.3, 3)"),
            Kind::Function => format!("{name}()"),
            Kind::Text | Kind::Plain => name.clone(),
        };
        let reads: Vec<String> = self.items.iter().map(read).collect();
        self.fixed(format!("println({});", reads.join(", ")));
    }
}
