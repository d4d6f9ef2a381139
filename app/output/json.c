#include "app/output/json.h"

#include "app/output/terminal.h"
#include "base/machine/topology.h"
#include "base/machine/vector.h"

#include <math.h>
#include <sys/utsname.h>
#include <unistd.h>

json_t *json_count_if(bool applies, uint64_t count) {
    return applies ? json_integer((json_int_t)count) : json_null();
}

json_t *json_real_if(bool applies, double value) {
    return applies ? json_real(value) : json_null();
}

/* A full-precision number is stored as a string of its digits after a zero byte, with which no
 * vertex name starts. print_with_numbers turns it back into a JSON number. */
json_t *json_distance_if(bool applies, double distance) {
    char text[1 + DECIMAL_TEXT] = "";
    return applies && isfinite(distance) ? json_stringn(text, 1 + decimal_put(text + 1, distance))
                                         : json_null();
}

json_t *json_large_count(uint128 count) {
    char text[48], *first = text + sizeof text;
    do
        *--first = (char)('0' + count % 10);
    while (count /= 10);
    *--first = '\0';
    return json_stringn(first, (size_t)(text + sizeof text - first));
}

span json_digits(const json_t *value) {
    bool prefixed = json_string_length(value) && !*json_string_value(value);
    return prefixed ? (span){json_string_value(value) + 1, json_string_length(value) - 1}
                    : (span){0};
}

static void print_with_numbers(const char *text) {
    static const char prefix[] = "\"\\u0000";
    for (const char *number; (number = strstr(text, prefix));) {
        const char *digits = number + strlen(prefix), *end = strchr(digits, '"');
        (void)fwrite(text, 1, (size_t)(number - text), stdout); /* command_run checks for errors */
        printf("%.*s", (int)(end - digits), digits);
        text = end + 1;
    }
    puts(text);
}

json_t *json_vertex(const rbfs_graph *graph, uint32_t vertex) {
    if (vertex == RBFS_NO_VERTEX)
        return json_null();
    char digits[NUMBER_TEXT];
    span name = names_get(&graph->names, vertex, digits);
    return json_stringn(name.text, name.length);
}

json_t *json_median(const sample_list *samples) {
    return json_real_if(samples->count, samples_median(samples));
}

json_t *json_mean(const sample_list *samples) {
    return json_real_if(samples->count, samples_mean(samples));
}

json_t *json_samples(const sample_list *samples) {
    json_t *array = samples->count ? json_array() : json_null();
    for (size_t at = 0; at < samples->count; at++)
        array = json_push(array, json_real(samples->values[at]));
    return array;
}

json_t *json_with_interval(json_t *object, const char *name, const sample_list *samples,
                           statistic by) {
    estimate found = samples_estimate(samples, by);
    char low[64] = "", high[64] = "";
    text_append(low, sizeof low, "%s_low", name);
    text_append(high, sizeof high, "%s_high", name);
    object = json_with(object, low, json_real_if(samples->count > 1, found.low));
    return json_with(object, high, json_real_if(samples->count > 1, found.high));
}

json_t *json_push(json_t *array, json_t *item) {
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

json_t *json_with(json_t *object, const char *key, json_t *value) {
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

json_t *json_machine(void) {
    topology *machine = topology_open();
    topology_counts counts = machine ? topology_describe(machine) : (topology_counts){0};
    topology_close(machine);
    struct utsname system;
    char name[3 * sizeof system.release] = "";
    if (uname(&system) == 0)
        text_append(name, sizeof name, "%s %s %s", system.sysname, system.release, system.machine);
    long pages = sysconf(_SC_PHYS_PAGES), page = sysconf(_SC_PAGESIZE);
#ifdef __clang__
    const char *compiler = __VERSION__;
#else
    const char *compiler = "GCC " __VERSION__;
#endif
    return json_pack("{s:s?, s:i, s:o, s:o, s:o, s:o, s:s, s:s?, s:s, s:s}",                   //
                     "cpu", *counts.model ? counts.model : NULL,                               //
                     "processors", (int)team_processors(),                                     //
                     "cores", json_count_if(counts.cores, counts.cores),                       //
                     "hardware_threads", json_count_if(counts.cores, counts.hardware_threads), //
                     "numa_nodes", json_count_if(counts.cores, counts.numa_nodes),             //
                     "memory_bytes", json_count_if(pages > 0, (uint64_t)(pages * page)),       //
                     "vectors", vector_name(vector_best()),                                    //
                     "system", *name ? name : NULL,                                            //
                     "compiler", compiler,                                                     //
                     "rbfs", rbfs_version());
}

rbfs_status json_print(json_t *report, rbfs_error *error) {
    terminal_clear();
    /* ASCII only, so that a vertex name cannot send control sequences to a terminal. */
    char *text =
        report ? json_dumps(report, JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(12))
               : NULL;
    json_decref(report);
    if (!text)
        return FAIL_MEMORY(error);
    print_with_numbers(text);
    free(text);
    return RBFS_OK;
}
