(fun reverse(str text, int index, str done)(str) {
    Tree((|index == lengthStr(text)| { return done }))
    return reverse(text, index + 1, concatStr(subStr(text, index, 1), done))
})

(fun count(int number, int found)(int) {
    Tree((|number == 0| { return found }))
    dec str text = intToStr(number)
    Tree((|reverse(text, 0, "") == text| { ++found }))
    return count(number - 1, found)
})

start { printInt(count(1500000, 0)) }
