#include <stdio.h>
#include <stdlib.h>
static int primes(int limit) {
    char *composite = calloc(limit, 1);
    int found = 0;
    for (int number = 2; number < limit; number++)
        if (!composite[number]) {
            found++;
            for (int multiple = number + number; multiple < limit; multiple += number) composite[multiple] = 1;
        }
    free(composite);
    return found;
}
int main(void) {
    int total = 0;
    for (int round = 0; round < 120; round++) total += primes(500000 + round);
    printf("%d\n", total);
}
