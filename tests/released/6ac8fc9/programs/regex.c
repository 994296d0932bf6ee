/* Matches patterns with `.` and `*`; each answer is one decimal digit. Returns 1011. */
int matches(const char pattern[], int p, const char text[], int t) {
    int fits;
    if (!pattern[p]) return !text[t];
    fits = text[t] && (pattern[p] == '.' || pattern[p] == text[t]);
    if (pattern[p + 1] == '*') {
        return matches(pattern, p + 2, text, t) || fits && matches(pattern, p, text, t + 1);
    }
    return fits && matches(pattern, p + 1, text, t + 1);
}

int main(void) {
    return 1000 * matches("c*a*b", 0, "aab", 0)
         + 100 * matches("mis*is*p*.", 0, "mississippi", 0)
         + 10 * matches(".*C", 0, "ppjC", 0)
         + matches("a*", 0, "", 0);
}
