/* Moves a tower of ten discs, and checks that none lands on a smaller one. Returns 1023. */
int pegs[30] = {10, 9, 8, 7, 6, 5, 4, 3, 2, 1};
int heights[3] = {10, 0, 0};

int move(int from, int to) {
    int disc = pegs[10 * from + --heights[from]];
    if (heights[to] > 0 && pegs[10 * to + heights[to] - 1] < disc) return -10000;
    pegs[10 * to + heights[to]++] = disc;
    return 1;
}

int solve(int discs, int from, int via, int to) {
    int moves;
    if (discs == 0) return 0;
    moves = solve(discs - 1, from, to, via);
    moves = moves + move(from, to);
    return moves + solve(discs - 1, via, from, to);
}

int main(void) {
    return solve(10, 0, 1, 2);
}
