#include "app/output/table.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_COLUMNS = 16 };

void table_add(text_table *table, const char *format, ...) {
    char cell[512];
    va_list values;
    va_start(values, format);
    vsnprintf(cell, sizeof cell, format, values);
    va_end(values);
    table->failed |= !buffer_append(&table->cells, cell, strlen(cell) + 1);
}

rbfs_status table_print(text_table *table, rbfs_error *error) {
    size_t columns = strlen(table->alignments), count = 0;
    size_t length = table->failed ? 0 : table->cells.length;
    const char *cells = table->cells.bytes;
    int widths[MAX_COLUMNS] = {0}, pending_spaces = 0;
    for (size_t at = 0; at < length; at += strlen(cells + at) + 1, count++)
        widths[count % columns] = MAX(widths[count % columns], (int)strlen(cells + at));
    for (size_t at = 0, column = 0; at < length; at += strlen(cells + at) + 1) {
        int slack = widths[column] - (int)strlen(cells + at);
        bool right = table->alignments[column] == 'r';
        pending_spaces += right ? slack : 0;
        if (cells[at]) { /* padding waits for text, so no line ends in spaces */
            printf("%*s%s", pending_spaces, "", cells + at);
            pending_spaces = 0;
        }
        pending_spaces += 2 + (right ? 0 : slack);
        if (++column == columns) {
            putchar('\n');
            column = 0;
            pending_spaces = 0;
        }
    }
    free(table->cells.bytes);
    return table->failed ? FAIL_MEMORY(error) : RBFS_OK;
}

static short_text three_digits(double value, const char *unit) {
    short_text result;
    int decimals = value < 9.995 ? 2 : value < 99.95;
    snprintf(result.text, sizeof result.text, "%.*f%s", decimals, value, unit);
    return result;
}

short_text text_seconds(double seconds) {
    return seconds >= 0.9995      ? three_digits(seconds, " s")
           : seconds >= 0.9995e-3 ? three_digits(seconds * 1e3, " ms")
                                  : three_digits(seconds * 1e6, " us");
}

short_text text_figure(double value) {
    return value < 999.5 ? three_digits(value, "") : text_count((uint64_t)(value + 0.5));
}

short_text text_rate(double per_second) {
    return per_second >= 0.9995e9   ? three_digits(per_second / 1e9, " billion")
           : per_second >= 0.9995e6 ? three_digits(per_second / 1e6, " million")
                                    : text_count((uint64_t)per_second);
}

short_text text_percent(double percent) {
    if (percent == 0)
        return (short_text){"0%"};
    return percent < 0.005 ? (short_text){"<0.01%"} : three_digits(percent, "%");
}
