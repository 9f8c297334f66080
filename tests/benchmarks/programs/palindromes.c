#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(void) {
    int found = 0;
    for (int number = 1500000; number; number--) {
        char text[12], *done = calloc(1, 1);
        int length = sprintf(text, "%d", number);
        for (int index = 0; index < length; index++) {
            char *longer = malloc(index + 2);
            longer[0] = text[index];
            memcpy(longer + 1, done, index + 1);
            free(done);
            done = longer;
        }
        found += !strcmp(done, text);
        free(done);
    }
    printf("%d\n", found);
}
