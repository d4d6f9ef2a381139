#include "app/output/histogram.h"

#include "app/output/table.h"
#include "base/common/decimal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_LINES = 25, BAR_WIDTH = 36, EIGHTHS = 8 };

typedef struct bar {
    short_text label;
    uint64_t count;
} bar;

static bool terminal_has_utf8(void) {
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t at = 0; isatty(STDOUT_FILENO) && at < COUNT_OF(variables); at++) {
        const char *locale = getenv(variables[at]);
        if (locale && *locale)
            return strcasestr(locale, "utf-8") || strcasestr(locale, "utf8");
    }
    return false;
}

static short_text label_of(double from, double width, bool whole) {
    short_text label = {""};
    if (!whole)
        text_append(label.text, sizeof label.text, "%g to %g", from, from + width);
    else if (width > 1)
        text_append(label.text, sizeof label.text, "%s-%s", text_decimal(from).text,
                    text_decimal(from + width - 1).text);
    else
        label = text_decimal(from);
    return label;
}

/* Merges the bins into at most MAX_LINES bars, and returns how many. Leading empty bins get no
 * bar. */
static size_t merge_bins(const rbfs_separation *found, bool whole, bar bars[MAX_LINES]) {
    size_t merged = MAX((found->bins + MAX_LINES - 1) / MAX_LINES, 1), count = 0;
    if (whole && found->bin_width < 1) /* a bar must span whole numbers */
        merged = (size_t)(ceil((double)merged * found->bin_width) / found->bin_width);
    for (size_t first = 0; first < found->bins; first += merged) {
        uint64_t sum = 0;
        for (size_t bin = first; bin < MIN(first + merged, found->bins); bin++)
            sum += found->histogram[bin] - (bin ? 0 : found->sources);
        if (sum || count)
            bars[count++] = (bar){label_of((double)first * found->bin_width,
                                           (double)merged * found->bin_width, whole),
                                  sum};
    }
    return count;
}

/* Rounds up, so that any share above 0 is visible. */
static void print_bar(double share, bool blocks) {
    static const char *const parts[] = {"▏", "▎", "▍", "▌", "▋", "▊", "▉", "█"};
    for (int left = (int)ceil(share * BAR_WIDTH * EIGHTHS); left > 0; left -= EIGHTHS)
        fputs(blocks ? parts[MIN(left, EIGHTHS) - 1] : "#", stdout);
}

void histogram_print(const rbfs_separation *found, bool whole) {
    bar bars[MAX_LINES];
    size_t count = merge_bins(found, whole, bars), label_width = strlen("distance");
    uint64_t max_count = 0;
    for (size_t at = 0; at < count; at++) {
        max_count = MAX(max_count, bars[at].count);
        label_width = MAX(label_width, strlen(bars[at].label.text));
    }
    int count_width = (int)MAX(strlen(text_count(max_count).text), strlen("pairs"));
    bool blocks = terminal_has_utf8();
    if (count)
        printf("\n%*s  %*s  %6s\n", (int)label_width, "distance", count_width, "pairs", "share");
    for (const bar *next = bars; next < bars + count; next++) {
        double share = (double)next->count / (double)(found->reached - found->sources);
        printf("%*s  %*s  %6s%s", (int)label_width, next->label.text, count_width,
               text_count(next->count).text, text_percent(100 * share).text,
               next->count ? "  " : "");
        print_bar((double)next->count / (double)max_count, blocks);
        putchar('\n');
    }
}
