/* Tests how ids are interpreted, and that any number of workers gives the same vertex numbering. */
#include "base/common/random.h"
#include "loaders/ids/collector.h"
#include "loaders/ids/team_sort.h"
#include "tests/loaders/readings.h"
#include "tests/support/heap.h"
#include "tests/support/oracle.h"

#include <stdio.h>

#define COMPOSED "K\xc3\xb6ln"
#define DECOMPOSED "Ko\xcc\x88ln"

// clang-format off
static const reading meanings[] = {
    {"a.csv", "from,to\n1,2\n3,NA\n9,NULL\n", "!a.csv:3: 'NA' among numbers marks a missing id"},
    {"a.csv", "from,to\n1.0,2.0\n3.0,nan\n", "!a.csv:3: 'nan' among numbers marks a missing"},
    {"a.el", "1 2\n2 3\n5000000000 \\N\n", "!a.el:3: '\\N' among", NULL, {.ids = "numbers"}},
    {"a.csv", "from,to\n1,2\n2,?\n", "!a.csv:3: '?' among numbers"},
    {"a.csv", "from,to\n1,2\n3,NA\n", "1-2 3-NA", "", {.ids = "text"}},
    {"a.csv", "from,to\nZA,NA\nNA,BW\n", "ZA-NA NA-BW", "a.csv:2: 'NA' may stand for a missing"},
    {"a.csv", "from,to\n1,2\n2,x\n3,NA\n", "1-2 2-x 3-NA", "a.csv:4: 'NA' may stand"},
    {"a.csv", "from,to\nwho,?\nwho,missing\n", "who-? who-missing", ""},

    {"a.csv", "from,to\nUlm,Kiel\xa0\nHof,\xa0 Kiel\nKiel,K\xf6ln\n",
     "Ulm-Kiel Kiel-Hof Kiel-" COMPOSED, "a.csv:2: the labels are not UTF-8"},
    {"a.csv", "from,to\n1,2\n2\xa0,10\n10.0\xa0,3\n", "1-2 2-10 3-10", "Windows-1252"},
    {"a.csv", "from,to\n5,6\n6\xa0,7\xa0\n", "5-6 6-7", "Windows-1252"},
    {"a.csv", "from,to\na\xa0z,b\n", "a\xc2\xa0z-b", "Windows-1252"},
    {"a.csv", "from,to\na,b\nb,\xa0\n", "!a.csv:3: a vertex's id is empty"},
    {"a.csv", "from,to\nvoil\xc3\xa0,b\n", "voil\xc3\xa0-b", ""},
    {"a.csv", "from,to\nvoil\xc3\xa0,b\xa0\n", "!a.csv:2: the label 'b\\xa0' is not UTF-8"},
    {"a.csv", "from,to\n\x80,b\nb,c\x81\n", "!a.csv:3: the label 'c\\x81' is neither"},

    {"a.csv", "from,to\n7," DECOMPOSED "\nx,y\n" COMPOSED ",x\n", "7-" DECOMPOSED " x-y x-" COMPOSED,
     "a.csv:4: '" COMPOSED "' differs from the label on line 2 only in Unicode normalisation"},
    {"a.csv", "from,to\nq\xcc\x87\xcc\xa3,q\xcc\xa3\xcc\x87\n", "q\xcc\x87\xcc\xa3-q\xcc\xa3\xcc\x87", "normalisation"},
    {"a.csv", "from,to\nK,\xe2\x84\xaa\n", "K-\xe2\x84\xaa", "normalisation"},
    {"a.csv", "from,to\n" DECOMPOSED ",Koln\nfi,\xef\xac\x81\n", DECOMPOSED "-Koln fi-\xef\xac\x81", ""},

    {"a.csv", "from,to\n7,311\nABBA,311\nQueen,Yes\n", "7-311 311-ABBA Queen-Yes", ""},
    {"a.csv", "from,to\n1,2\n2,3\n3,4o\n", "1-2 2-3 3-4o", "a.csv:4: '4o' is not a whole number"},
    {"a.csv", "from,to\nl,2\n2,3\n", "2-3 2-l", "a.csv:2: 'l' is not a whole number"},
    {"a.csv", "from,to\n1,a\n2,b\n3,c\n4,d\n5,e\n6,e\n", "1-a 2-b 3-c 4-d 5-e 6-e", ""},
};
// clang-format on

TEST(missing_padded_and_mixed_ids_are_read_or_reported) {
    check_all(meanings, COUNT_OF(meanings));
}

/* Each pair of ids is an edge on a line of its own. Workers claim 300 lines at a time. */
typedef struct parallel_input {
    const span *ids;
    size_t count;
    edge_collector edges;
    _Atomic size_t next;
    _Atomic rbfs_status status;
    rbfs_error errors[8];
} parallel_input;

static void add_lines(void *context, unsigned worker, unsigned workers) {
    (void)workers;
    parallel_input *self = context;
    for (size_t line, end; claim_range(&self->next, self->count / 2, 300, &line, &end);)
        for (; line < end; line++) {
            rbfs_status status =
                collector_add_edge(&self->edges, &self->edges.workers[worker], self->ids + 2 * line,
                                   0, line + 1, &self->errors[worker]);
            if (status != RBFS_OK) {
                self->status = status;
                return;
            }
        }
}

static rbfs_status collect(const span *ids, size_t count, id_mode mode, unsigned threads,
                           rbfs_graph **graph, rbfs_error *error) {
    loader load = {.task.note = keep_note, .name = "ids"};
    *notes = '\0';
    *graph = NULL;
    TRY(team_create(threads, &load.task.team, error));
    parallel_input self = {ids, count};
    rbfs_status status = collector_init(&self.edges, &load, (edge_kind){0}, error);
    if (status == RBFS_OK) {
        team_run(load.task.team, add_lines, &self);
        status = self.status;
        *error = self.errors[0];
    }
    if (status == RBFS_OK)
        status = collector_build(&self.edges, mode, 1, graph, error);
    collector_free(&self.edges);
    team_destroy(load.task.team);
    return status;
}

/* Loads `words` with IDS_EXACT, and checks that each is a vertex of its own. If `note` is NULL,
 * there must be no warning, and word i must be vertex i. Otherwise a warning must contain
 * `note`. */
static void check_exact(const char *const *words, size_t count, const char *note) {
    span ids[16];
    for (size_t at = 0; at < count; at++)
        ids[at] = span_of(words[at]);
    rbfs_graph *graph;
    assert_ok(collect(ids, count, IDS_EXACT, 1, &graph, &error));
    assert_int_equal(graph->vertices, count);
    for (size_t at = 0; !note && at < count; at++)
        assert_int_equal(rbfs_graph_find(graph, words[at]), at);
    assert_true(note ? strstr(notes, note) != NULL : !*notes);
    rbfs_graph_destroy(graph);
}

TEST(exact_ids_are_never_merged_trimmed_or_warned_about) {
    check_exact((const char *[]){"7", "8", "007", "7.0", "+7", "1.23457E+11"}, 6, NULL);
    check_exact((const char *[]){"1", "2", "3", "NA"}, 4, NULL);
    check_exact((const char *[]){COMPOSED, DECOMPOSED, " a", "a"}, 4, NULL);
    check_exact((const char *[]){"a\xa0", "a", "\xa0", "b"}, 4, "Windows-1252");
}

typedef enum id_style { MIXED, NUMBERS, SKEWED_NUMBERS } id_style;

enum { ID_BYTES = 128 };

/* Returns a different id for each index. The labels' lengths cover the boundaries between the
 * key encodings of text_key.h. */
static span make_id(id_style style, uint32_t index, char *text) {
    uint64_t bits = random_mix(index + 1);
    int width = (int)(bits >> 8 & 15) + 1, length;
    if (bits % 8 == 0)
        length = sprintf(text, "%" PRIu32, 31 * index);
    else if (style == SKEWED_NUMBERS && index > 3)
        length = sprintf(text, "%" PRIu64, (uint64_t)DIRECT_IDS + index);
    else if (style != MIXED || bits % 8 == 1)
        length =
            sprintf(text, "%" PRIu64, ((bits >> 2 * width | 1 << 30) & ~UINT64_C(0xfffff)) | index);
    else if (bits % 8 == 2)
        length = sprintf(text, "0%0*" PRIu32, width + 6, index);
    else if (bits % 8 == 3)
        length = sprintf(text, "%0*" PRIx32 "\xc3\xa9", width, index);
    else if (bits % 8 == 4)
        length = sprintf(text, "http://example.org/%0*" PRIu32, 5 * width, index);
    else
        length = sprintf(text, "u%0*" PRIx32, width, index);
    return (span){text, (size_t)length};
}

typedef struct expected_order {
    bool label;
    uint64_t sort_key;
    uint32_t index;
} expected_order;

static int by_expected_order(const void *left, const void *right) {
    const expected_order *a = left, *b = right;
    return a->label != b->label ? a->label - b->label
                                : (a->sort_key > b->sort_key) - (a->sort_key < b->sort_key);
}

/* Compares the collector's numbering with one that is computed by sorting. The test knows the
 * index of every id that it makes, so it needs no hash table. */
static void check_against_oracle(id_style style, uint32_t vertices, unsigned threads) {
    edge_array edges = oracle_edges(SHAPE_RANDOM, vertices, threads);
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        edges.ends[6 * vertex] = vertex;
    char(*texts)[ID_BYTES] = must_allocate(vertices, ID_BYTES);
    span *pool = must_allocate(vertices, sizeof *pool);
    span *ids = must_allocate(2 * edges.count, sizeof *ids);
    expected_order *orders = must_allocate(vertices, sizeof *orders);
    uint32_t *renamed = must_allocate(vertices, sizeof *renamed);
    for (uint32_t at = 0; at < vertices; at++) {
        pool[at] = make_id(style, at, texts[at]);
        uint64_t value = strtoull(texts[at], NULL, 10);
        bool plain = strspn(texts[at], "0123456789") == pool[at].length &&
                     (*texts[at] != '0' || pool[at].length == 1);
        orders[at] = (expected_order){style == MIXED && (!plain || value >= DIRECT_IDS), value, at};
    }
    for (size_t at = 2 * edges.count; at--;) {
        ids[at] = pool[edges.ends[at]];
        if (orders[edges.ends[at]].label)
            orders[edges.ends[at]].sort_key = at;
    }
    qsort(orders, vertices, sizeof *orders, by_expected_order);

    rbfs_graph *graph;
    assert_ok(collect(ids, 2 * edges.count, IDS_AUTO, threads, &graph, &error));
    assert_string_equal(notes, "");
    assert_int_equal(graph->vertices, vertices);
    for (uint32_t vertex = 0; vertex < vertices; vertex++) {
        char digits[NUMBER_TEXT];
        renamed[orders[vertex].index] = vertex;
        REQUIRE(span_equal(names_get(&graph->names, vertex, digits), pool[orders[vertex].index]),
                "vertex %" PRIu32 " should be %s", vertex, texts[orders[vertex].index]);
    }
    for (size_t at = 0; at < 2 * edges.count; at++)
        edges.ends[at] = renamed[edges.ends[at]];
    oracle_check_graph(graph, &edges);
    rbfs_graph_destroy(graph);
    void *arrays[] = {texts, pool, ids, orders, renamed, edges.ends};
    for (size_t at = 0; at < COUNT_OF(arrays); at++)
        free(arrays[at]);
}

TEST(any_team_numbers_the_vertices_as_the_oracle_does) {
    for (unsigned threads = 1; threads <= 8; threads++)
        check_against_oracle(threads % 3 ? MIXED : NUMBERS, 1000 * threads, threads);
    check_against_oracle(MIXED, 230000, 4); /* large enough for workers to help rehash */
    check_against_oracle(SKEWED_NUMBERS, 80000, 3);
}

TEST(a_packed_key_unpacks_to_its_text) {
    random_stream random = random_start(1, 0);
    size_t packed = 0;
    for (size_t round = 0; round < 50000; round++) {
        size_t length = 1 + round % 24;
        char *text = must_allocate(length, 1), back[KEY_DIGITS];
        for (size_t at = 0; at < length; at++)
            text[at] = (char)('0' + random_below(&random, 10));
        bool digits = random_below(&random, 2);
        if (!digits)
            text[random_below(&random, (uint32_t)length)] = (char)random_next(&random);
        text_key key;
        bool fits = key_pack((span){text, length}, &key);
        assert_true(fits || length > KEY_DIGITS || (!digits && length >= KEY_BYTES));
        assert_true(!fits || (key.tail && !(key.tail & KEY_HASHED) &&
                              span_equal(key_unpack(key, back), (span){text, length})));
        packed += fits;
        free(text);
    }
    assert_true(packed > 30000);
}

TEST(the_team_sorts_repeated_and_skewed_keys) {
    enum { COUNT = 150000 };
    thread_team *team;
    assert_ok(team_create(3, &team, &error));
    keyed *entries = must_allocate(COUNT, sizeof *entries);
    const uint64_t ranges[] = {1, 3, 5000, UINT64_MAX};
    for (size_t kind = 0; kind < COUNT_OF(ranges); kind++) {
        for (uint32_t at = 0, index = COUNT - 1; at < COUNT; at++, index--)
            entries[at] = (keyed){index ? random_mix(index) % ranges[kind] : UINT64_MAX, index};
        assert_true(team_sort_keyed(team, entries, COUNT));
        for (size_t at = 0; at + 1 < COUNT; at++) {
            keyed own = entries[at], next = entries[at + 1];
            REQUIRE(own.key == random_mix(own.index) % ranges[kind] &&
                        (own.key < next.key || (own.key == next.key && own.index < next.index)),
                    "entry %zu is out of place", at);
        }
    }
    free(entries);
    team_destroy(team);
}

TEST(any_allocation_may_fail) {
    enum { COUNT = 5000 };
    char(*texts)[ID_BYTES] = must_allocate(COUNT, ID_BYTES);
    span *ids = must_allocate(COUNT, sizeof *ids);
    for (int padded = 0; padded < 2; padded++) {
        for (uint32_t at = 0; at < COUNT; at++)
            ids[at] = make_id(padded ? NUMBERS : MIXED, at, texts[at]);
        ids[0] = span_of(padded ? "Kiel\xa0" : DECOMPOSED);
        bool failed = true;
        for (int64_t successes = 0; failed; successes++) {
            int64_t before = heap_live_bytes();
            rbfs_graph *graph;
            rbfs_error error;
            heap_fail_after(successes, true);
            rbfs_status status = collect(ids, COUNT, IDS_AUTO, 1, &graph, &error);
            failed = heap_stop_failing();
            assert_int_equal(status, failed ? RBFS_NO_MEMORY : RBFS_OK);
            rbfs_graph_destroy(graph);
            assert_int_equal(heap_live_bytes(), before);
        }
    }
    free(texts);
    free(ids);
}

static bool memory_is_short;

/* Replaces the C library's fopen, so that the memory budget can be shown a machine with 1 MB
 * free. */
FILE *fopen(const char *path, const char *mode) {
    static char meminfo[] = "MemAvailable: 1000 kB\n";
    bool faked = memory_is_short && strcmp(path, "/proc/meminfo") == 0;
    return faked ? fmemopen(meminfo, strlen(meminfo), "r") : fopen64(path, mode);
}

TEST(long_labels_count_against_the_memory_budget) {
    enum { COUNT = 300 };
    char *text = must_allocate(MAX_LABEL_BYTES, 1);
    memset(text, 'x', MAX_LABEL_BYTES);
    span ids[COUNT];
    for (size_t at = 0; at < COUNT; at++)
        ids[at] = (span){text, MAX_LABEL_BYTES - at};
    rbfs_graph *graph;
    memory_is_short = true;
    assert_fails(collect(ids, COUNT, IDS_AUTO, 1, &graph, &error), RBFS_NO_MEMORY,
                 "the list of ids needs");
    memory_is_short = false;
    assert_ok(collect(ids, COUNT, IDS_AUTO, 1, &graph, &error));
    assert_true(span_equal(names_get(&graph->names, COUNT - 1, NULL), ids[COUNT - 1]));
    rbfs_graph_destroy(graph);
    free(text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(missing_padded_and_mixed_ids_are_read_or_reported),
        cmocka_unit_test(exact_ids_are_never_merged_trimmed_or_warned_about),
        cmocka_unit_test(any_team_numbers_the_vertices_as_the_oracle_does),
        cmocka_unit_test(a_packed_key_unpacks_to_its_text),
        cmocka_unit_test(the_team_sorts_repeated_and_skewed_keys),
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(long_labels_count_against_the_memory_budget),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
