#include <stdio.h>
#include <stdlib.h>
typedef struct Node { struct Node *left, *right; } Node;
static Node *grow(int depth) {
    Node *node = malloc(sizeof *node);
    node->left = depth ? grow(depth - 1) : NULL;
    node->right = depth ? grow(depth - 1) : NULL;
    return node;
}
static int count(Node *node) { return node->left ? 1 + count(node->left) + count(node->right) : 1; }
static void release(Node *node) {
    if (node->left) { release(node->left); release(node->right); }
    free(node);
}
int main(void) {
    int total = 0;
    for (int round = 0; round < 400; round++) {
        Node *tree = grow(14);
        total += count(tree);
        release(tree);
    }
    printf("%d\n", total);
}
