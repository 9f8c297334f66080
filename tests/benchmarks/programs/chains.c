#include <stdio.h>
#include <stdlib.h>
typedef struct Link { int value; struct Link *next; } Link;
int main(void) {
    int total = 0;
    for (int times = 4000; times; times--) {
        Link *first = NULL;
        for (int length = 5000 + times % 7; length; length--) {
            Link *link = malloc(sizeof *link);
            *link = (Link){length, first};
            first = link;
        }
        for (Link *link = first; link; link = link->next) total += link->value;
        total %= 1000003;
        while (first) { Link *next = first->next; free(first); first = next; }
    }
    printf("%d\n", total);
}
