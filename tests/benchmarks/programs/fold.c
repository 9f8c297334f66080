#include <stdio.h>
static int fold(int total, int count, int (*step)(int, int)) {
    for (; count; count--) total = step(total, count);
    return total;
}
static int mix(int total, int next) { return (unsigned)total * 31 + next / 3; }
static int spread(int total, int next) { return (unsigned)next * next - total / 2; }
int main(void) { printf("Result #1: %d\nResult #2: %d\n", fold(1, 80000000, mix), fold(1, 80000000, spread)); }
