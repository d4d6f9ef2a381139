/* What the values in a sample show, whatever their columns are called. */
#ifndef LOADERS_FORMATS_TABLES_COLUMN_STATS_H
#define LOADERS_FORMATS_TABLES_COLUMN_STATS_H

#include "loaders/formats/tables/sample.h"

typedef enum cell_kind {
    CELL_EMPTY,
    CELL_WHOLE,   /* as an id can be */
    CELL_NUMBER,  /* with a sign or a fraction */
    CELL_MISSING, /* what programs write in place of one, such as NaN */
    CELL_TIME,    /* a date, or a time of day */
    CELL_TEXT,
    CELL_KINDS
} cell_kind;

cell_kind cell_kind_of(span cell);

static inline bool cell_is_numeric(span cell) {
    cell_kind kind = cell_kind_of(cell);
    return kind == CELL_WHOLE || kind == CELL_NUMBER;
}

/* Some of a sample's rows. */
typedef struct row_range {
    const sample_row *rows;
    size_t count;
} row_range;

static inline row_range rows_after(row_range range, size_t count) {
    return (row_range){range.rows + MIN(count, range.count), range.count - MIN(count, range.count)};
}

/* Of up to SAMPLE_ROWS cells. */
typedef struct cell_facts {
    size_t filled, kinds[CELL_KINDS];
    uint64_t largest;             /* of the whole numbers */
    size_t steps;                 /* cells that are one more than the cell before */
    size_t distinct;              /* values, of those that are filled */
    uint64_t hashes[SAMPLE_ROWS]; /* of those, in order */
} cell_facts;

cell_facts column_facts(row_range range, size_t column);
cell_facts row_stats(const sample_row *row, size_t first_column); /* `row` may be NULL */

/* Of the cells from a column on, in all rows. */
cell_facts tail_stats(row_range range, size_t first_column);

static inline bool facts_all(const cell_facts *stats, cell_kind kind) {
    return stats->filled && stats->kinds[kind] == stats->filled;
}

static inline bool cells_mostly_numeric(const cell_facts *stats) {
    return 4 * (stats->kinds[CELL_WHOLE] + stats->kinds[CELL_NUMBER]) >
           3 * (stats->filled - stats->kinds[CELL_MISSING]);
}

static inline bool cells_constant(const cell_facts *stats) {
    return stats->distinct == 1 && stats->filled > 1;
}

static inline bool cells_unique(const cell_facts *stats) {
    return stats->distinct == stats->filled;
}

/* Each is one more than the last. */
static inline bool cells_consecutive(const cell_facts *stats) {
    return stats->filled && stats->steps + 1 == stats->filled;
}

bool cells_contain(const cell_facts *stats, span cell);

/* How many values both have. */
size_t cells_shared(const cell_facts *left, const cell_facts *right);

/* Whether so much of each is in the other that both seem drawn from one set. */
bool cells_overlap(const cell_facts *left, const cell_facts *right);

/* Whether both are many whole numbers of one size, as ids are when too few are seen to overlap. */
bool cells_resemble(const cell_facts *left, const cell_facts *right);

#endif
