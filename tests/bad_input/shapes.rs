//! Programs that grow without end in one direction, and what becomes of each at some sizes.
//!
//! What stands in `«»` is repeated. `ᵢ` spells the number of the repeat and `ⱼ` the next one; `₀` is the first and
//! `ₙ` the last. A program that runs prints 7.

use Trial::*;

pub enum Trial {
    /// With so many repeats, an error has these words.
    Refused(usize, &'static str),
    /// Only checked, since an unoptimised shoal would take minutes to build it.
    Checks(usize),
    /// In both profiles.
    Runs(usize),
}

pub type Shape = (&'static [Trial], &'static str);

const NESTING: &str = "nesting limit of 10000";
/// Leaves a few levels for what surrounds the repeats.
const DEEPEST: usize = shoal_engine::limits::NESTING - 10;

pub fn expand(shape: &str, count: usize) -> String {
    // In letters, since not every language has digits in names.
    let spell = |number: usize| -> String {
        number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'A')).collect()
    };
    let mut text = String::new();
    for (place, part) in
        shape.replace('₀', &spell(0)).replace('ₙ', &spell(count)).split(['«', '»']).enumerate()
    {
        if place % 2 == 0 {
            text += part;
        } else if part.contains(['ᵢ', 'ⱼ']) {
            text.extend(
                (0..count).map(|index| part.replace('ᵢ', &spell(index)).replace('ⱼ', &spell(index + 1))),
            );
        } else {
            text += &part.repeat(count);
        }
    }
    text
}

#[rustfmt::skip]
pub const SALLY: &[Shape] = &[
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "stdlib void main int «add 0 »7"),
    (&[Refused(200_000, NESTING)], "stdlib void main int «add »7« 0»"),
    (&[Refused(200_000, NESTING)], "stdlib int f int «if $1 0 »7 void main int f 0"),
    (&[Refused(200_000, NESTING)], "stdlib void main int «if »7« 7 0»"),
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "void main int «as int »7"),
    (&[Refused(20_000, NESTING)], "void main int «do the void -> int »7"),
    (&[Refused(20_000, NESTING)], "«like the »int« -> int proto» f int 7 void main int 7"),
    (&[Runs(3_000)], "int t₀ type «tᵢ tⱼ type » void main int 7"),
    (&[Refused(100_000, "4096 words"), Runs(4_096)], "«int »f int 7 void main int f« 7»"),
    (&[Checks(100_000), Runs(3_000)], "stdlib void main int «pop 1 »7"),
    (&[Runs(1_000)], "void f₀ int 7 «void fⱼ int fᵢ »void main int fₙ"),
    (&[Runs(1_000_000)], "void «n» int 7 void main int «n»"),
    (&[Refused(100_000, "limit of 100 shown")], "«void fⱼ int nope »"),
    (&[Refused(100, "4096 words"), Runs(12)], "int t₀ type «tᵢ tᵢ tⱼ type » tₙ f int 7 void main int 7"),
    (&[Refused(1_000_000, "largest int")], "void main int «9»"),
];

#[rustfmt::skip]
pub const SCALY: &[Shape] = &[
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "println(«(»7«)»)"),
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "«{»println(7)«}»"),
    (&[Refused(200_000, NESTING), Runs(1_000)], "let a = «[»7«]»; println(7)"),
    (&[Refused(200_000, NESTING), Runs(1_000)], "let a = «(1, »7«)»; println(7)"),
    (&[Refused(200_000, NESTING)], "function f(n: int): int { n } println(«f(»7«)»)"),
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "var z = 0; println(7« + z»)"),
    (&[Refused(200_000, NESTING)], "var z = true; if (z« && z») { println(7) }"),
    (&[Refused(200_000, NESTING)], "println(«- - »7)"),
    (&[Checks(20_000), Runs(1_500)], "var z = 1; «if (z == 0) { println(0) } else »{ println(7) }"),
    (&[Refused(20_000, NESTING)], "var z = 1; «if (z == 1) { »println(7)« }»"),
    (&[Refused(20_000, NESTING), Runs(2_000)], "var z = 1; «while (z == 1) { »z = 0« }» println(7)"),
    (&[Refused(200_000, NESTING), Runs(DEEPEST / 2)],
        "class N(next: N?) let n = N(null); if (n.next != null) { println(n«.next!») } println(7)"),
    (&[Refused(200_000, NESTING)], "var a: int«[]»; println(7)"),
    (&[Refused(20_000, NESTING)], "var a: («function(int): »int)?; println(7)"),
    (&[Refused(20_000, NESTING)], "let f = «function (n: int) { »7« }»; println(7)"),
    (&[Refused(20_000, NESTING)], "«scope S { »let x = 1« }» println(7)"),
    (&[Runs(200_000)], "«/* »«*/ »println(7)"),
    (&[Checks(100_000), Runs(3_000)], "function f(v₀: int): int { «let vⱼ = vᵢ; »vₙ } println(f(7))"),
    (&[Runs(1_000)], "«let vⱼ = [7]; »println(vₙ[0])"),
    (&[Checks(100_000), Refused(8_192, "8192 words"), Runs(3_000)], "function f(«vᵢ: int, »vₙ: int): int { vₙ } println(f(«0, »7))"),
    (&[Checks(100_000), Runs(1_000)], "class C { «let vⱼ: int = 7; »} println(C().vₙ)"),
    (&[Refused(30_000, NESTING), Runs(1_000)], "class C₀ «class Cⱼ extends Cᵢ » let c: C₀ = Cₙ(); println(7)"),
    (&[Runs(1_000)], "var z = 0; switch (z) { «case 1 { println(1) } »default { println(7) } }"),
    (&[Refused(30_000, NESTING), Runs(500)], "println(f₀()) «function fᵢ() { fⱼ() } »function fₙ() { 7 }"),
    (&[Runs(20_000)], "let a = [«1, »7]; println(a[a.length - 1])"),
    (&[Runs(1_000_000)], "let «n» = 7; println(«n»)"),
    (&[Runs(1_000_000)], r#"let s = "«é»"; println(7)"#),
    (&[Refused(100_000, "limit of 100 shown")], "«println(nopeⱼ); »"),
    (&[Refused(100, "4096 words"), Runs(10)], "let v₀ = 1; «let vⱼ = (vᵢ, vᵢ); »println(7)"),
    (&[Refused(100, "20000 copies"), Runs(5)],
        "function f₀(x) { 7 } «function fⱼ(x) { fᵢ([x]); fᵢ((x, 1)) } »println(fₙ(1))"),
    (&[Refused(1_000_000, "does not fit")], "println(«9»)"),
    (&[Runs(1_000)], "«{ let v = [7]; »println(v[0])«}»"),
];

#[rustfmt::skip]
pub const SAILFISH: &[Shape] = &[
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "start { printInt(«(»7«)») }"),
    (&[Refused(200_000, NESTING)], "start { dec [int] a = «[»7«]» }"),
    (&[Refused(200_000, NESTING)], "(fun f(int n)(int) { return n }) start { printInt(«f(»7«)») }"),
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "start { dec int z = 0 printInt(7« + z») }"),
    (&[Refused(200_000, NESTING)], "start { dec bool z = true Tree ((| z« and z» | { printInt(7) })) }"),
    (&[Refused(200_000, NESTING)], "start { printInt(7« ** 1») }"),
    (&[Refused(200_000, NESTING)], "start { printInt(«- - »7) }"),
    (&[Refused(200_000, NESTING)], "start { dec int z = 0 printInt(«z = »7) }"),
    (&[Checks(20_000), Runs(1_500)],
        "start { dec int z = 1 Tree («(| z == 0 | { printInt(0) }) »(| true | { printInt(7) })) }"),
    (&[Refused(20_000, NESTING)], "start { dec int z = 1 «Tree ((| z == 1 | { »printInt(7)« }))» }"),
    (&[Refused(200_000, NESTING), Runs(DEEPEST)],
        r#"import Ring : "Ring.fish" start { dec Ring r = new Ring { value: 7, next: r } printInt(r«.next».value) }"#),
    (&[Checks(100_000), Runs(3_000)], "start { dec int v₀ = 7 «dec int vⱼ = vᵢ »printInt(vₙ) }"),
    (&[Checks(100_000), Refused(8_192, "8192 words"), Runs(3_000)],
        "(fun f(«int vᵢ, »int vₙ)(int) { return vₙ }) start { printInt(f(«0, »7)) }"),
    (&[Runs(20_000)], "start { dec [int] a = [7«, 1»] printInt(getAtIndexInt(a, 0)) }"),
    (&[Runs(1_000_000)], "start { dec int «n» = 7 printInt(«n») }"),
    (&[Runs(1_000_000)], r#"start { dec str s = "«é»" printInt(7) }"#),
    (&[Refused(100_000, "limit of 100 shown")], "start { «printInt(nopeⱼ) »}"),
    (&[Refused(1_000_000, "too large")], "start { printInt(«9») }"),
];

#[rustfmt::skip]
pub const JOSH: &[Shape] = &[
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "echoi(«(»7«)»);"),
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "«{»echoi(7);«}»"),
    (&[Refused(200_000, NESTING)], "echoi(«[»7«]».length + 6);"),
    (&[Refused(200_000, NESTING)], "int f(int n) { return n; } echoi(«f(»7«)»);"),
    (&[Refused(200_000, NESTING)], "[int] a = [0]; echoi(7 + «a[»0«]»);"),
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], "int z = 0; echoi(7« + z»);"),
    (&[Refused(200_000, NESTING)], "bool z = true; if (z« and z») echoi(7);"),
    (&[Refused(200_000, NESTING)], "echoi(«- - »7);"),
    (&[Refused(200_000, NESTING)], "int z; echoi(«z = »7);"),
    (&[Checks(20_000), Runs(1_500)], "int z = 1; «if (z == 0) echoi(0); else »echoi(7);"),
    (&[Refused(20_000, NESTING)], "int z = 1; «if (z == 1) »echoi(7);"),
    (&[Refused(20_000, NESTING), Runs(DEEPEST)], "int z = 1; «while (z == 1) »z = 0; echoi(7);"),
    (&[Refused(200_000, NESTING)], "record N { [N] next } N n; if (n.next.length > 0) n = n«.next[0]»; echoi(7);"),
    (&[Refused(200_000, NESTING)], "«[»int«]» a; if (a == a) echoi(7);"),
    (&[Refused(200_000, NESTING), Runs(1_000)], "int«[1]» a; echoi(7);"),
    (&[Refused(200_000, NESTING)], "«int(»int«)» f; echoi(7);"),
    (&[Runs(1_000)], "record R₀ { int x } «record Rⱼ { Rᵢ x } »Rₙ r; if (r == r) echoi(7);"),
    (&[Checks(100_000), Runs(3_000)], "int f(int v₀) { «int vⱼ = vᵢ; »return vₙ; } echoi(f(7));"),
    (&[Runs(3_000)], "int v₀ = 7; «int vⱼ = vᵢ; »echoi(vₙ);"),
    (&[Refused(8_192, "8192 words"), Runs(8_191)], "int f(«int vᵢ, »int vₙ) { return vₙ; } echoi(f(«0, »7));"),
    (&[Refused(100_000, "4096 words"), Runs(4_095)], "record R { «int vᵢ, »int vₙ } R r; R s = r; if (r == s) echoi(7);"),
    (&[Runs(3_000)], "int f₀() { return 7; } «int fⱼ() { return fᵢ(); } »echoi(fₙ());"),
    (&[Refused(70_000, "1000000 operations"), Runs(1_500)], "int z = 7; «if (z == 0) echoi(z); »echoi(z);"),
    (&[Runs(20_000)], "echoi([7«, 1»][0]);"),
    (&[Runs(1_000_000)], "int «n» = 7; echoi(«n»);"),
    (&[Runs(1_000_000)], r#"string s = "«é»"; echoi(7);"#),
    (&[Refused(100_000, "limit of 100 shown")], "«echoi(nopeⱼ); »"),
    (&[Refused(100, "4096 words"), Runs(12)], "record R₀ { int x } «record Rⱼ { Rᵢ a, Rᵢ b } »echoi(7);"),
    (&[Refused(1_000_000, "too large")], "echoi(«9»);"),
    (&[Runs(1_000)], "«int fⱼ() { return 7; } »«fⱼ(); »echoi(7);"),
    (&[Runs(DEEPEST)], "«{ int v = 7; »echoi(v);«}»"),
];

#[rustfmt::skip]
pub const SAKANA: &[Shape] = &[
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], r#"«swim <(»"7"«)<»"#),
    (&[Refused(200_000, NESTING)], r#"fish f >(n)> <(n)< <(«f >(»"7"«)>»)<"#),
    (&[Refused(200_000, NESTING), Runs(DEEPEST)], r#"fish f >(z)> <(«+ >(z)> >(»"7"«)>»)< <(f >("")>)<"#),
    (&[Refused(20_000, NESTING)], r#"fish f >(z)> <(«fin >(z)> >(0)> >(»"7"«)>»)< <(f >(== >(_args)> >("a")>)>)<"#),
    (&[Refused(20_000, NESTING)], r#"fish f «>(fish f »<("7")<«)> <(f)<» <(f)<"#),
    (&[Refused(20_000, NESTING)], r#"fish f «<(fish f »<("7")<«)<» <(f)<"#),
    (&[Checks(100_000), Runs(3_000)], r#"swim >(v₀ <("7")<)> «>(vⱼ <(vᵢ)<)> »<(vₙ)<"#),
    (&[Refused(100_000, "4096 parameters"), Runs(4_095)], r#"fish f «>(vᵢ)> »>(vₙ)> <(vₙ)< <(f «>(0)> »>("7")>)<"#),
    (&[Runs(1_000)], r#"swim «>(fin >(_args)> >(trout >(1)>)> >()>)> »<("7")<"#),
    (&[Runs(1_000_000)], r#"fish «n» <("7")< <(«n»)<"#),
    (&[Runs(1_000_000)], r#"swim >("«é»")> <("7")<"#),
    (&[Refused(100_000, "limit of 100 shown")], "swim «>(nopeⱼ)> »<(1)<"),
    (&[Runs(1_000_000)], r#"swim >(0.«9»)> <("7")<"#),
];
