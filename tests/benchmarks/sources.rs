//! Large programs: ten-line functions that do the same work in each language and in C.
//!
//! In a template, `@` is the function's number, `?` that of the one before, and `%%` a constant that differs.

pub struct Template {
    pub language: &'static str,
    pub file: &'static str,
    /// Function 0.
    first: &'static str,
    function: &'static str,
    /// Calls the last function.
    last: &'static str,
}

impl Template {
    /// With `edit` above 0, the middle function has another constant and that many more lines.
    pub fn program(&self, functions: usize, edit: usize) -> String {
        let fill = |text: &str, number: usize| {
            text.replace('@', &number.to_string()).replace('?', &(number - 1).to_string())
        };
        let spell =
            |text: String| if self.file.ends_with(".skn") { without_digits_in_names(&text) } else { text };
        let function = |number: usize| {
            let edit = if number == functions / 2 { edit } else { 0 };
            let text = fill(self.function, number).replace("%%", &(number + edit + 2).to_string());
            text.replacen('\n', &"\n".repeat(edit + 1), 1)
        };
        spell(
            [self.first.into(), (1..=functions).map(function).collect(), fill(self.last, functions)].concat(),
        )
    }
}

/// Sakana's names cannot have digits.
fn without_digits_in_names(text: &str) -> String {
    let mut in_name = false;
    let spell = |character: char| {
        in_name = character == '_' || (in_name && character.is_ascii_digit());
        if in_name && character != '_' { char::from(character as u8 - b'0' + b'a') } else { character }
    };
    text.chars().map(spell).collect()
}

const C_FUNCTION: &str = "int f_@(int a, int b) {
    int x = a * %% + b;
    int y = x / 7 - a;
    if (x == y) {
        y = y + 3;
    }
    int z = f_?(y, b - 1);
    x = x - z * 2;
    return x + y;
}
";

pub const C: Template = Template {
    language: "C",
    file: "large.c",
    first: "int printf(const char *, ...); int f_0(int a, int b) { return a + b; }\n",
    function: C_FUNCTION,
    last: "int main(void) { printf(\"%d\\n\", f_@(1, 2)); return 0; }\n",
};

pub const LANGUAGES: [Template; 5] = [
    Template {
        language: "Sally",
        file: "large.sal",
        first: "stdlib int int f_0 int add $1 $2\n",
        function: "int int f_@ int
  add
    sub
      add mul $1 %% $2
      mul
        f_? sub div $1 7 $2 sub $2 1
        2
    if sub $1 $2
      $2
      add $2 3
",
        last: "void main int f_@ 1 2\n",
    },
    Template {
        language: "Scaly",
        file: "large.scaly",
        first: "function f_0(a: int, b: int): int { a + b }\n",
        function: "function f_@(a: int, b: int): int {
    var x = a * %% + b
    var y = x / 7 - a
    if x == y {
        y = y + 3
    }
    let z = f_?(y, b - 1)
    x = x - (z * 2)
    return x + y
}
",
        last: "println(f_@(1, 2))\n",
    },
    Template {
        language: "Sailfish",
        file: "large.fish",
        first: "(fun f_0(int a, int b)(int) { return a + b })\n",
        function: "(fun f_@(int a, int b)(int) {
    dec int x = a * %% + b
    dec int y = x / 7 - a
    Tree((|x == y| {
        y = y + 3
    }))
    dec int z = f_?(y, b - 1)
    x = x - z * 2
    return x + y
})
",
        last: "start { printInt(f_@(1, 2)) }\n",
    },
    Template {
        language: "Josh",
        file: "large.josh",
        first: "int f_0(int a, int b) { return a + b; }\n",
        function: C_FUNCTION,
        last: "echoi(f_@(1, 2));\n",
    },
    Template {
        language: "Sakana",
        file: "large.skn",
        first: "fish f_0 >(a)> >(b)> <(+ >(a)> >(b)>)<\n",
        function: "fish f_@ >(a)> >(b)> swim
  >(x <(+ >(* >(a)> >(%%)>)> >(b)>)<)>
  >(w <(- >(/ >(x)> >(7)>)> >(a)>)<)>
  >(y <(fin >(== >(x)> >(w)>)>
    >(+ >(w)> >(3)>)>
    >(w)>)<)>
  >(z <(f_? >(y)> >(- >(b)> >(1)>)>)<)>
  >(x <(- >(x)> >(* >(z)> >(2)>)>)<)>
  <(+ >(x)>
    >(y)>)<
",
        last: "<(f_@ >(1)> >(2)>)<\n",
    },
];

/// Its functions are the same text as those in C.
pub fn josh() -> &'static Template {
    LANGUAGES.iter().find(|template| template.function == C_FUNCTION).unwrap()
}
