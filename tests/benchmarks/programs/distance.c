#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int least(int a, int b) { return a < b ? a : b; }
static int distance(const char *first, const char *second) {
    int rows = strlen(first), columns = strlen(second), *row = malloc((columns + 1) * sizeof *row);
    for (int j = 0; j <= columns; j++) row[j] = j;
    for (int i = 0; i < rows; i++) {
        int diagonal = row[0];
        row[0] = i + 1;
        for (int j = 0; j < columns; j++) {
            int change = first[i] == second[j] ? diagonal : diagonal + 1;
            diagonal = row[j + 1];
            row[j + 1] = least(change, least(diagonal, row[j]) + 1);
        }
    }
    return row[columns];
}
int main(void) {
    static char first[20000], second[20000];
    for (int number = 0; number < 2500; number++) {
        sprintf(first + strlen(first), "%d", number * 7);
        sprintf(second + strlen(second), "%d", number * 11);
    }
    printf("%d\n", distance(first, second));
}
