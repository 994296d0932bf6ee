/* How many months from 1901 to 2000 began on a Sunday. Returns 171. */
int days_in(int month, int year) {
    const int days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    int is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return days[month] + (month == 1 && is_leap);
}

int main(void) {
    int weekday = 2; /* 1 January 1901 was a Tuesday */
    int year, month, sundays = 0;
    for (year = 1901; year <= 2000; year++) {
        for (month = 0; month < 12; month++) {
            sundays = sundays + !weekday;
            weekday = (weekday + days_in(month, year)) % 7;
        }
    }
    return sundays;
}
