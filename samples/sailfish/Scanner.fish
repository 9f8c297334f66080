# A place in a line of text.
Uat {
    str text
    int at
}

Ufn {
    # The next character that is not a space, or `empty` at the end.
    (fun peek(void)(str) {
        Tree (
            (| own.at == lengthStr(own.text) | { return empty })
            (| subStr(own.text, own.at, 1) != " " | { return subStr(own.text, own.at, 1) })
        )
        ++own.at
        return own...peek()
    })

    (fun take(str wanted)(bool) {
        Tree ((| own...peek() != wanted | { return false }))
        ++own.at
        return true
    })

    (fun digits(str sofar)(str) {
        dec str next = own...peek()
        Tree ((| next == empty or (next != "." and (next < "0" or next > "9")) | { return sofar }))
        ++own.at
        return own...digits(concatStr(sofar, next))
    })
}
