import Link : "Link.fish"

(fun chain(int length, Link rest)(Link) {
    Tree((|length == 0| { return rest }))
    return chain(length - 1, new Link { value: length, next: rest })
})

(fun sum(Link link, int total)(int) {
    Tree((|link == empty| { return total }))
    return sum(link.next, total + link.value)
})

(fun repeat(int times, int total)(int) {
    Tree((|times == 0| { return total }))
    return repeat(times - 1, sum(chain(5000 + times % 7, empty), total) % 1000003)
})

start { printInt(repeat(4000, 0)) }
