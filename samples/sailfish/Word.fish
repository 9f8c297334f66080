# A node of a search tree that counts words.
Uat {
    str text
    int count
    Word before
    Word after
}

Ufn {
    (fun add(str text)(void) {
        Tree (
            (| text == own.text | { ++own.count })
            (| text < own.text | { own.before = own...addBelow(own.before, text) })
            (| true | { own.after = own...addBelow(own.after, text) })
        )
    })

    (fun addBelow(Word child, str text)(Word) {
        Tree ((| child == empty | {
            return new Word { text: text, count: 1, before: empty, after: empty }
        }))
        child...add(text)
        return child
    })

    # Prints, in order, the words that came up at least `least` times.
    (fun show(int least)(void) {
        Tree ((| own.before != empty | { own.before...show(least) }))
        Tree ((| own.count >= least | {
            printStr(concatStr(intToStr(own.count), concatStr(" ", own.text)))
        }))
        Tree ((| own.after != empty | { own.after...show(least) }))
    })
}
