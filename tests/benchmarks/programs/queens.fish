(fun safe([int] board, int row, int column, int earlier)(bool) {
    Tree((|earlier == row| { return true }))
    dec int other = getAtIndexInt(board, earlier)
    dec int gap = row - earlier
    Tree((|other == column or other == column - gap or other == column + gap| { return false }))
    return safe(board, row, column, earlier + 1)
})

(fun place([int] board, int row, int column, int found)(int) {
    Tree(
        (|row == 11| { return found + 1 })
        (|column == 11| { return found })
        (|safe(board, row, column, 0)| {
            setAtIndexInt(board, row, column)
            found = place(board, row + 1, 0, found)
        })
    )
    return place(board, row, column + 1, found)
})

(fun repeat(int times, int found)(int) {
    Tree((|times == 0| { return found }))
    return repeat(times - 1, place([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], 0, 0, found))
})

start { printInt(repeat(8, 0)) }
