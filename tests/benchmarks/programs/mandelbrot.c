#include <stdio.h>
static double inside(double cx, double cy) {
    for (double x = 0, y = 0, left = 300;; left--) {
        double xx = x * x, yy = y * y;
        if (xx + yy > 4) return 0;
        if (left == 0) return 1;
        y = 2 * x * y + cy;
        x = xx - yy + cx;
    }
}
int main(void) {
    double count = 0;
    for (double i = 0; i != 800; i++)
        for (double j = 0; j != 800; j++) count += inside(j / 400 - 1.5, i / 400 - 1);
    printf("%.1f\n", count);
}
