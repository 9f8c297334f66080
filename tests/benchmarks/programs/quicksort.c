#include <stdio.h>
#include <stdlib.h>
static void quicksort(int *items, int low, int high) {
    if (low >= high) return;
    int pivot = items[(low + high) / 2], i = low, j = high;
    while (i <= j) {
        while (items[i] < pivot) i++;
        while (items[j] > pivot) j--;
        if (i <= j) { int held = items[i]; items[i++] = items[j]; items[j--] = held; }
    }
    quicksort(items, low, j);
    quicksort(items, i, high);
}
int main(void) {
    int *items = malloc(2000000 * sizeof *items), seed = 1;
    for (int i = 0; i < 2000000; i++) {
        seed = (unsigned)seed * 1103515245 + 12345;
        items[i] = seed / 256;
    }
    quicksort(items, 0, 1999999);
    printf("%d\n", items[1000000]);
}
