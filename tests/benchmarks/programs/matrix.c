#include <stdio.h>
#include <stdlib.h>
int size = 400;
static float **matrix(void) {
    float **rows = malloc(size * sizeof *rows);
    for (int i = 0; i < size; i++) rows[i] = calloc(size, sizeof(float));
    return rows;
}
static void multiply(float **a, float **b, float **c) {
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++) {
            float sum = 0;
            for (int k = 0; k < size; k++) sum += a[i][k] * b[k][j];
            c[i][j] = sum;
        }
}
int main(void) {
    float **left = matrix(), **right = matrix(), **product = matrix();
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++) {
            left[i][j] = (i + j) % 5;
            right[i][j] = i * j % 3;
        }
    multiply(left, right, product);
    multiply(product, right, left);
    multiply(right, right, product);
    printf("%f\n", left[17][31] + product[5][7]);
}
