#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static double count(const char *prefix, size_t length, double left) {
    if (left == 0) return strcmp(prefix, "abbabaabbaababbabaabab") < 0;
    double total = 0;
    for (char letter = 'a'; letter <= 'b'; letter++) {
        char *longer = malloc(length + 2);
        memcpy(longer, prefix, length);
        longer[length] = letter;
        longer[length + 1] = 0;
        total += count(longer, length + 1, left - 1);
        free(longer);
    }
    return total;
}
int main(void) { printf("%.1f\n", count("", 0, 22)); }
