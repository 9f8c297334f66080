#include <stdio.h>
static int fib(int n) { return n / 2 ? fib(n - 1) + fib(n - 2) : n; }
int main(void) { printf("Result #1: %d\n", fib(40)); }
