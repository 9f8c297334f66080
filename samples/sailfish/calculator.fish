# Works out arithmetic by recursive descent. Step into `sum` to follow the grammar in the call stack.
import Scanner : "Scanner.fish"

(fun factor(Scanner input)(flt) {
    Tree (
        (| input...take("-") | { return -factor(input) })
        (| input...take("(") | {
            dec flt inner = sum(input, product(input, factor(input)))
            input...take(")")
            return inner
        })
        (| true | { return strToFlt(input...digits("")) })
    )
})

(fun product(Scanner input, flt left)(flt) {
    Tree (
        (| input...take("*") | { return product(input, left * factor(input)) })
        (| input...take("/") | { return product(input, left / factor(input)) })
        (| true | { return left })
    )
})

(fun sum(Scanner input, flt left)(flt) {
    Tree (
        (| input...take("+") | { return sum(input, left + product(input, factor(input))) })
        (| input...take("-") | { return sum(input, left - product(input, factor(input))) })
        (| true | { return left })
    )
})

(fun show(str line)(void) {
    dec Scanner input = new Scanner { text: line, at: 0 }
    dec flt value = sum(input, product(input, factor(input)))
    printStr(concatStr(line, concatStr(" = ", fltToStr(value))))
})

start {
    show("1 + 2 * 3")
    show("(1 + 2) * -3")
    show("10 - 4 - 1.5 / (2 + 4)")
}
