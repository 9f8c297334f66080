# Places eight queens so that none attacks another, draws the first way found, and counts them all.

(fun isSafe([int] columns, int row, int above)(bool) {
    Tree ((| above == row | { return true }))
    dec int apart = getAtIndexInt(columns, row) - getAtIndexInt(columns, above)
    Tree ((| apart == 0 or apart == row - above or apart == above - row | { return false }))
    return isSafe(columns, row, above + 1)
})

(fun drawRow(int queen, int column, int size)(str) {
    Tree (
        (| column == size | { return "" })
        (| column == queen | { return concatStr(" Q", drawRow(queen, column + 1, size)) })
        (| true | { return concatStr(" .", drawRow(queen, column + 1, size)) })
    )
})

(fun draw([int] columns, int row)(void) {
    Tree ((| row < lengthListInt(columns) | {
        printStr(drawRow(getAtIndexInt(columns, row), 0, lengthListInt(columns)))
        draw(columns, row + 1)
    }))
})

# Tries each column from this one on, and gives the number of solutions found so far.
(fun search([int] columns, int row, int column, int found)(int) {
    dec int size = lengthListInt(columns)
    Tree (
        (| row == size | {
            Tree ((| found == 0 | { draw(columns, 0) }))
            return found + 1
        })
        (| column == size | { return found })
    )
    setAtIndexInt(columns, row, column)
    Tree ((| isSafe(columns, row, 0) | { found = search(columns, row + 1, 0, found) }))
    return search(columns, row, column + 1, found)
})

start {
    dec int solutions = search([0, 0, 0, 0, 0, 0, 0, 0], 0, 0, 0)
    printStr(concatStr(intToStr(solutions), " solutions"))
}
