/* The shortest way through a maze of 7 by 7, by breadth-first search. Returns 16. */
char maze[50] = "########S#   ## # # ## # # ## # # ##   #E########";
const int steps[4] = {1, -1, 7, -7};

int main(void) {
    int queue[49], distance[49];
    int head = 0, tail = 1, i;
    queue[0] = 8;
    distance[8] = 0;
    while (head < tail) {
        int here = queue[head++];
        for (i = 0; i < 4; i++) {
            int next = here + steps[i];
            if (maze[next] == 'E') return distance[here] + 1;
            if (maze[next] != ' ') continue;
            maze[next] = '.';
            distance[next] = distance[here] + 1;
            queue[tail++] = next;
        }
    }
    return -1;
}
