#include "app/experiments/modelling.h"

#include "app/output/terminal.h"

/* The text report shows fewer lines than the JSON. It leaves out the cold ones too. */
enum { PRINTED_LINES = 3, MIN_PRINTED_PERCENT = 5 };

static const char *const origin_names[] = {
    [COST_ASSUMED] = "assumed", [COST_MEASURED] = "measured", [COST_GIVEN] = "given"};

rbfs_status modelling_read(const arguments *given, model_costs *costs, rbfs_error *error) {
    if (given->given[FLAG_MODEL] && given->given[FLAG_SIMULATE])
        return FAIL(error, RBFS_INVALID, "give --model or --simulate, but not both");
    TRY(flag_needs(given, FLAG_COSTS, FLAG_MODEL, error));
    rbfs_status status = costs_parse(given->given[FLAG_COSTS], costs, error);
    if (status != RBFS_OK)
        error_prefix(error, "--costs: ");
    return status;
}

rbfs_status modelling_prepare(const queue_configs *configs, model_costs *costs, rbfs_error *error) {
    for (size_t at = 0; at < configs->count; at++)
        TRY(model_check_queue(configs->plans[at].type, error));
    TRY(costs_measure(costs, error));
    team_stop_threads();
    if (costs->origins[COST_TRANSFER] == COST_ASSUMED)
        terminal_warn("measuring a cache-line transfer needs two idle cores, so the model assumes "
                      "%g ns; --costs transfer=NS gives another time",
                      costs->values[COST_TRANSFER]);
    return RBFS_OK;
}

static void print_origins(const model_costs *costs) {
    print_line_label("");
    printf("times in ns, cache in KiB");
    for (cost_origin origin = 0; origin < COUNT_OF(origin_names); origin++) {
        size_t printed = 0;
        for (cost_id id = 0; id < COST_COUNT; id++) {
            if (costs->origins[id] == origin && !printed++)
                printf("; %s: %s", origin_names[origin], cost_names[id]);
            else if (costs->origins[id] == origin)
                printf(", %s", cost_names[id]);
        }
    }
    putchar('\n');
}

void modelling_print(const model_costs *costs) {
    print_line_label("modelled");
    puts("all figures are predicted by a model of the caches, and not measured");
    print_line_label("costs");
    for (cost_id id = 0; id < COST_COUNT; id++)
        printf("%s%s=%.10g", id ? "," : "", cost_names[id], costs->values[id]);
    putchar('\n');
    print_origins(costs);
}

static void add_hot_lines(text_table *table, const queue_plan *queue, unsigned workers,
                          const hot_lines *hot) {
    char spec[SPEC_TEXT] = "(exact search)";
    if (queue)
        queue_plan_format(queue, spec);
    for (size_t at = 0; at < MIN(hot->count, PRINTED_LINES); at++) {
        if (at && hot->percents[at] < MIN_PRINTED_PERCENT)
            return;
        table_add(table, "%s", at ? "" : spec);
        table_add(table, "%s", at ? "" : text_count(workers).text);
        table_add(table, "%.0f%%", hot->percents[at]);
        table_add(table, "%s", hot->lines[at].text);
    }
}

rbfs_status hot_lines_print(const ranking_entry *ranking, size_t count,
                            const hot_lines *(*hot_of)(const void *row, unsigned *workers),
                            rbfs_error *error) {
    static const char *const headings[] = {"queue", "threads", "modelled time", "goes to the line"};
    text_table table = {"lrrl"};
    for (size_t at = 0, shown = 0; at < count; at++) {
        unsigned workers;
        const hot_lines *hot = hot_of(ranking[at].row, &workers);
        if (hot->count && !shown++) {
            putchar('\n');
            for (size_t column = 0; column < COUNT_OF(headings); column++)
                table_add(&table, "%s", headings[column]);
        }
        add_hot_lines(&table, ranking[at].queue, workers, hot);
    }
    return table_print(&table, error);
}

json_t *costs_json(const model_costs *costs) {
    json_t *object = json_object();
    for (cost_id id = 0; id < COST_COUNT; id++)
        object = json_with(object, cost_names[id],
                           id < COST_CACHE ? json_real(costs->values[id])
                                           : json_integer((json_int_t)costs->values[id]));
    return object;
}

json_t *modelling_json(const model_costs *costs) {
    if (!costs)
        return json_null();
    json_t *origins = json_object();
    for (cost_id id = 0; id < COST_COUNT; id++)
        origins = json_with(origins, cost_names[id], json_string(origin_names[costs->origins[id]]));
    return json_pack("{s:o, s:o}", "costs", costs_json(costs), "origins", origins);
}

/* JSON strings must be UTF-8, and a file's name need not be. */
static json_t *line_json(source_line line) {
    for (span rest = span_of(line.text); rest.length;) {
        size_t length = utf8_character(rest);
        if (!length)
            line.text[rest.text - line.text] = '?';
        rest = (span){rest.text + MAX(length, 1), rest.length - MAX(length, 1)};
    }
    return json_string(line.text);
}

json_t *hot_lines_json(const hot_lines *hot) {
    json_t *lines = json_array();
    for (size_t at = 0; at < hot->count; at++)
        lines = json_push(lines, json_pack("{s:o, s:f}", "line", line_json(hot->lines[at]),
                                           "percent", hot->percents[at]));
    return lines;
}
