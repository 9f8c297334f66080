#include <stdio.h>
typedef struct { int words; unsigned hash; } Tally;
static Tally tally(const char *text, int length, Tally so_far) {
    int inside = 0;
    for (int i = 0; i < length; i++) {
        unsigned char letter = text[i];
        if (letter == ' ' || letter == '\n') inside = 0;
        else {
            if (!inside) so_far.words++;
            inside = 1;
            so_far.hash = so_far.hash * 31 + letter;
        }
    }
    return so_far;
}
int main(void) {
    static char text[250000];
    int length = 0;
    for (int i = 0; i < 20000; i++) length += sprintf(text + length, i ? " %d" : "%d", i * i);
    Tally total = {0};
    for (int round = 0; round < 800; round++) total = tally(text, length, total);
    printf("%d\n%d\n", total.words, total.hash);
}
