#include <stdio.h>
static int safe(int *board, int row, int column) {
    for (int earlier = 0; earlier != row; earlier++) {
        int other = board[earlier], gap = row - earlier;
        if (other == column || other == column - gap || other == column + gap) return 0;
    }
    return 1;
}
static int place(int *board, int row, int found) {
    if (row == 11) return found + 1;
    for (int column = 0; column != 11; column++)
        if (safe(board, row, column)) {
            board[row] = column;
            found = place(board, row + 1, found);
        }
    return found;
}
int main(void) {
    int found = 0;
    for (int times = 8; times; times--) found = place((int[11]){0}, 0, found);
    printf("%d\n", found);
}
