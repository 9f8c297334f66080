# Counts words in a search tree. Break in Word.fish and unfold `own` to watch the tree grow.
import Word : "Word.fish"

(fun endOfWord(str text, int at)(int) {
    Tree ((| at == lengthStr(text) or subStr(text, at, 1) == " " | { return at }))
    return endOfWord(text, at + 1)
})

(fun addWords(Word root, str text, int from)(void) {
    Tree ((| from < lengthStr(text) | {
        dec int to = endOfWord(text, from)
        root...add(subStr(text, from, to - from))
        addWords(root, text, to + 1)
    }))
})

start {
    dec Word root = new Word { text: "net", count: 0, before: empty, after: empty }
    addWords(root, "the boat goes out and the net goes down", 0)
    addWords(root, "the net comes up and the boat comes home", 0)
    root...show(2)
}
