(fun grow(int i, [str] names, flt scale)(int) {
    Tree ((| i == 0 | { return 0 }))
    dec int total = grow(i - 1, names, scale)
    return total + i
})
start {
    dec [str] p = ["a", "é"]
    printInt(grow(3, p, 0.5))
    printInt(1 / grow(0, p, 1.5))
}
