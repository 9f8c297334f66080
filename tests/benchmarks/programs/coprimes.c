#include <stdio.h>
static int gcd(int a, int b) {
    while (b) { int rest = a % b; a = b; b = rest; }
    return a;
}
int main(void) {
    int count = 0;
    for (int a = 2500; a; a--)
        for (int b = 2500; b; b--)
            if (gcd(a, b) == 1) count++;
    printf("Result #1: %d\n", count);
}
