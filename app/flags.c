#include "app/flags.h"

#include "loaders/bytes/folder.h"
#include "loaders/text/weight_text.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const flag_type flag_types[FLAG_COUNT] = {
    [FLAG_GRAPH] = {"graph", "G", "a file, - for standard input, or gen:SPEC"},
    [FLAG_OUTPUT] = {"output", "FILE", "or -o; its name picks the format and compression"},
    [FLAG_TO] = {"to", "FORMAT", "the format to write, whatever the name"},
    [FLAG_WEIGHTED] = {"weighted", NULL, "use the edges' weights"},
    [FLAG_WEIGHT] = {"weight", "COLUMN",
                     "use those in this column or attribute, by name or from 1"},
    [FLAG_DIRECTED] = {"directed", NULL, "edges lead one way, unless the file says otherwise"},
    [FLAG_REVERSE] = {"reverse", NULL,
                      "with --directed: turn them round, for distances to the source"},
    [FLAG_SOURCE] = {"source", "V", "where to start (default: the first vertex with an edge)"},
    [FLAG_SOURCES] = {"sources", "FILE", "start at all of these vertices, one a line"},
    [FLAG_SAMPLE] = {"sample", "N", "measure so many, drawn among the vertices with an edge"},
    [FLAG_PAIRS] = {"pairs", "FILE",
                    "two vertices a line, as in an edge list; - for standard input"},
    [FLAG_TARGET] = {"target", "V", "where to stop (default: cover the component)"},
    [FLAG_WITHIN] = {"within", "D", "go no further than this distance"},
    [FLAG_MODE] = {"mode", "MODE", "relaxed (default), correcting (default by weight) or exact"},
    [FLAG_QUEUE] = {"queue", "SPEC", "see rbfs queues (default: tswd, or by weight buckets)"},
    [FLAG_QUEUES] = {"queues", "LIST",
                     "specs, families or all (default: no stacks; by weight, priority)"},
    [FLAG_THREADS] = {"threads", "N", "default: all cores; compare and bench take a list"},
    [FLAG_ROUND] = {"round", "BYTES", "the longest message (default: 4194304)"},
    [FLAG_BOUND] = {"bound", "LIST", "fit each bounded queue to these worst-case rank errors"},
    [FLAG_PAPER] = {"paper", NULL, "the TSWD paper's queues and settings"},
    [FLAG_LOOP] = {"loop", "LOOP",
                   "tuned (default), or plain: the TSWD paper's, which shows the queue"},
    [FLAG_BATCH] = {"batch", "N", "vertices in one call, or auto (default; compare by hops: 256)"},
    [FLAG_WORKLOAD] = {"workload", "NAME", "mixed (default), phases, producer-consumer or waves"},
    [FLAG_ENQUEUE_RATE] = {"enqueue-rate", "LIST", "percent of mixed operations (default: 50)"},
    [FLAG_OPERATIONS] = {"operations", "N", "in a run, over all threads (default: 2000000)"},
    [FLAG_PREFILL] = {"prefill", "N", "items at the start (default: 100000 if mixed, else 0)"},
    [FLAG_DELAY] = {"delay", "NS", "nanoseconds between operations (default: 0)"},
    [FLAG_RUNS] = {"runs", "N", "repeat just so often, and report the median"},
    [FLAG_TIME_BUDGET] = {"time-budget", "SECONDS",
                          "repeat until the intervals are tight, or this long (default: 60)"},
    [FLAG_TIME_LIMIT] = {"time-limit", "SECONDS", "give up on a queue whose run takes longer"},
    [FLAG_SIMULATE] = {"simulate", NULL, "play all workers on one thread: error, but no time"},
    [FLAG_OVERLAP] = {"overlap", NULL,
                      "with --simulate: workers hold their items while others move"},
    [FLAG_SEED] = {"seed", "N", "for the random choices (default: 1)"},
    [FLAG_NO_CHECK] = {"no-check", NULL, "skip the checks, and so the error figures"},
    [FLAG_PATH] = {"path", NULL, "show the path to the target"},
    [FLAG_DISTANCES] = {"distances", "FILE",
                        "write each vertex's distance as CSV, or into a .graphml file"},
    [FLAG_CSV] = {"csv", "FILE", "write every sample as CSV"},
    [FLAG_JSON] = {"json", NULL, "report as JSON"},
    [FLAG_FORMAT] = {"format", "FORMAT", "of the input (default: detected, as are the next five)"},
    [FLAG_COLUMNS] = {"columns", "A,B", "of an edge's ends, by name or from 1"},
    [FLAG_DELIMITER] = {"delimiter", "MARK", "one mark, or tab, comma, semicolon, pipe or space"},
    [FLAG_HEADER] = {"header", "yes|no", "whether the first row names the columns"},
    [FLAG_IDS] = {"ids", "KIND", "numbers, or text to keep 007 apart from 7"},
    [FLAG_ENCODING] = {"encoding", "NAME", "of the text, such as utf-16 or windows-1251"},
    [FLAG_MEMBER] = {"member", "NAME",
                     "the file to read in an archive, or the sheet in a workbook"},
    [FLAG_HELP] = {"help", NULL, "or -h; show this help"},
    [FLAG_VERSION] = {"version", NULL, "show the version"},
};

/* getopt_long returns this plus the flag_id for a long flag, which is above every short one. */
enum { FIRST_LONG = 256 };

#define SHOWN(word) text_excerpt(span_of(word)).text

static flag_id flag_of(int code) {
    return code == 'o' ? FLAG_OUTPUT : code == 'h' ? FLAG_HELP : (flag_id)(code - FIRST_LONG);
}

static rbfs_status unknown_flag(const char *word, flag_set allowed, const char *usage,
                                rbfs_error *error) {
    char names[600] = "";
    for (int flag = 0; flag < FLAG_COUNT; flag++)
        if (allowed >> flag & 1)
            text_append(names, sizeof names, " --%s", flag_types[flag].name);
    return FAIL(error, RBFS_INVALID, "unknown flag '%s'; %s takes%s", SHOWN(word), usage, names);
}

/* getopt_long accepts abbreviations, but we refuse them, since adding a flag could make one
 * ambiguous and break a user's script. */
static bool is_spelled_out(const char *word, flag_id flag) {
    size_t length = strlen(flag_types[flag].name);
    return word[1] != '-' || (!strncmp(word + 2, flag_types[flag].name, length) &&
                              (!word[length + 2] || word[length + 2] == '='));
}

rbfs_status flags_parse(int count, char **words, flag_set allowed, const char *usage,
                        arguments *parsed, rbfs_error *error) {
    struct option options[FLAG_COUNT + 1] = {{0}};
    for (int flag = 0; flag < FLAG_COUNT; flag++)
        options[flag] = (struct option){flag_types[flag].name,
                                        flag_types[flag].value ? required_argument : no_argument,
                                        NULL, FIRST_LONG + flag};
    *parsed = (arguments){0};
    allowed |= TAKES(HELP) | TAKES(VERSION);
    for (int at = optind, code; (code = getopt_long(count, words, "-:o:h", options, NULL)) != -1;
         at = optind) {
        if (code == 1 && parsed->operand)
            return FAIL(error, RBFS_INVALID, "unexpected '%s'; see %s --help", SHOWN(optarg),
                        usage);
        if (code == 1) {
            parsed->operand = optarg;
            continue;
        }
        if (code == ':')
            return FAIL(error, RBFS_INVALID, "%s needs a value; see %s --help", SHOWN(words[at]),
                        usage);
        if (code == '?' || !(allowed >> flag_of(code) & 1) ||
            !is_spelled_out(words[at], flag_of(code)))
            return unknown_flag(words[at], allowed, usage, error);
        parsed->given[flag_of(code)] = optarg ? optarg : "";
    }
    if (optind < count)
        return FAIL(error, RBFS_INVALID, "unexpected '%s'; see %s --help", SHOWN(words[optind]),
                    usage);
    return RBFS_OK;
}

static rbfs_status read_number(flag_id flag, span text, uint64_t min, uint64_t max, uint64_t *value,
                               rbfs_error *error) {
    if (!span_to_u64(text, value) || *value < min || *value > max)
        return FAIL(error, RBFS_INVALID, "--%s takes a whole number from %s to %s, not '%s'",
                    flag_types[flag].name, text_count(min).text, text_count(max).text,
                    text_excerpt(text).text);
    return RBFS_OK;
}

rbfs_status flag_number(const arguments *given, flag_id flag, uint64_t min, uint64_t max,
                        uint64_t *value, rbfs_error *error) {
    const char *text = given->given[flag];
    return text ? read_number(flag, span_of(text), min, max, value, error) : RBFS_OK;
}

rbfs_status flag_numbers(const arguments *given, flag_id flag, uint64_t min, uint64_t max,
                         number_list *list, rbfs_error *error) {
    if (!given->given[flag])
        return RBFS_OK;
    list->count = 0;
    for (span rest = span_of(given->given[flag]); rest.text; list->count++) {
        if (list->count == MAX_LIST_ITEMS)
            return FAIL(error, RBFS_INVALID, "--%s takes at most %d values", flag_types[flag].name,
                        MAX_LIST_ITEMS);
        TRY(read_number(flag, span_split(&rest, ','), min, max, &list->values[list->count], error));
    }
    return RBFS_OK;
}

rbfs_status flag_seconds(const arguments *given, flag_id flag, double *seconds, rbfs_error *error) {
    const char *text = given->given[flag];
    if (!text)
        return RBFS_OK;
    char *end;
    *seconds = strtod(text, &end);
    if (*end || !(*seconds > 0 && *seconds < 1e9))
        return FAIL(error, RBFS_INVALID, "--%s takes a number of seconds above 0, not '%s'",
                    flag_types[flag].name, SHOWN(text));
    return RBFS_OK;
}

rbfs_status flag_distance(const arguments *given, flag_id flag, double *distance,
                          rbfs_error *error) {
    const char *text = given->given[flag];
    const char *problem = text ? weight_parse(span_of(text), MARK_UNKNOWN, distance) : NULL;
    return problem ? FAIL(error, RBFS_INVALID,
                          "--%s takes a distance of 0 or more, such as 3 or 2.5, not '%s'",
                          flag_types[flag].name, SHOWN(text))
                   : RBFS_OK;
}

rbfs_status flag_choice(const arguments *given, flag_id flag, const char *const *words, int *choice,
                        rbfs_error *error) {
    const char *text = given->given[flag];
    char valid[200] = "";
    for (int at = 0; text && words[at]; at++) {
        if (span_is(span_of(text), words[at])) {
            *choice = at;
            return RBFS_OK;
        }
        text_append(valid, sizeof valid, "%s%s",
                    !at             ? ""
                    : words[at + 1] ? ", "
                                    : " or ",
                    words[at]);
    }
    return text ? FAIL(error, RBFS_INVALID, "--%s takes %s, not '%s'", flag_types[flag].name, valid,
                       SHOWN(text))
                : RBFS_OK;
}

rbfs_status flag_needs(const arguments *given, flag_id flag, flag_id needed, rbfs_error *error) {
    if (given->given[flag] && !given->given[needed])
        return FAIL(error, RBFS_INVALID, "--%s needs --%s", flag_types[flag].name,
                    flag_types[needed].name);
    return RBFS_OK;
}

static const flag_id inputs[] = {FLAG_GRAPH, FLAG_SOURCES, FLAG_PAIRS};

rbfs_status flags_check_inputs(const arguments *given, rbfs_error *error) {
    const char *first = NULL;
    for (size_t at = 0; at < COUNT_OF(inputs); at++) {
        const char *file = given->given[inputs[at]], *name = flag_types[inputs[at]].name;
        if (!file || (strcmp(file, "-") != 0 && strcmp(file, "/dev/stdin") != 0))
            continue;
        if (first)
            return FAIL(error, RBFS_INVALID, "--%s and --%s cannot both have standard input", first,
                        name);
        first = name;
    }
    return RBFS_OK;
}

static bool stat_regular_file(const char *file, int standard_stream, struct stat *info) {
    return file && (strcmp(file, "-") ? stat(file, info) : fstat(standard_stream, info)) == 0 &&
           S_ISREG(info->st_mode);
}

bool flag_same_file(const arguments *given, flag_id output, flag_id input) {
    struct stat written, read;
    if (!given->given[input] || !stat_regular_file(given->given[output], STDOUT_FILENO, &written))
        return false;
    if (!stat_regular_file(given->given[input], STDIN_FILENO, &read))
        return folder_holds(given->given[input], &written);
    return read.st_dev == written.st_dev && read.st_ino == written.st_ino;
}

rbfs_status flag_check_output(const arguments *given, flag_id flag, bool *is_stdout,
                              rbfs_error *error) {
    const char *file = given->given[flag];
    *is_stdout = file && (!strcmp(file, "-") || !strcmp(file, "/dev/stdout"));
    for (size_t at = 0; at < COUNT_OF(inputs); at++)
        if (flag_same_file(given, flag, inputs[at]))
            return FAIL(error, RBFS_INVALID, "--%s would replace the %s; name another file",
                        flag_types[flag].name, flag_types[inputs[at]].name);
    if (*is_stdout && given->given[FLAG_JSON])
        return FAIL(error, RBFS_INVALID, "--json and --%s cannot both have standard output",
                    flag_types[flag].name);
    return RBFS_OK;
}
