# Sailfish has no loops: a function that calls itself last runs in constant space.
(fun countdown(int n)(void) {
    Tree (
        (| n == 0 | { printStr("Hello from Sailfish!") })
        (| true | {
            printInt(n)
            countdown(n - 1)
        })
    )
})

start {
    countdown(3)
}
