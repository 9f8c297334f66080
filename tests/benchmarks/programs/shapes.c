#include <stdio.h>
#include <stdlib.h>
typedef struct Shape Shape;
typedef struct { int (*area)(Shape *); } Class;
struct Shape { const Class *class; int size; };
static int square(Shape *shape) { return shape->size * shape->size; }
static int triangle(Shape *shape) { return shape->size * shape->size / 2; }
static const Class classes[] = {{square}, {triangle}};
int main(void) {
    Shape **shapes = malloc(1000 * sizeof *shapes);
    for (int index = 0; index < 1000; index++) {
        shapes[index] = malloc(sizeof(Shape));
        *shapes[index] = (Shape){&classes[index % 3 != 0], index};
    }
    long total = 0;
    for (int round = 0; round < 80000; round++)
        for (int index = 0; index < 1000; index++) total += shapes[index]->class->area(shapes[index]);
    printf("%ld\n", total);
}
