/* Results as CSV, flattened from their JSON so that the two cannot disagree. */
#include "app/output/json.h"
#include "loaders/text/quoting.h"

typedef struct csv_line {
    buffer *text;
    bool is_header;
    size_t sample;
} csv_line;

static bool put_value(const csv_line *line, const json_t *value) {
    if (json_is_array(value))
        value = json_array_get(value, line->sample);
    span digits = json_digits(value);
    if (digits.text)
        return buffer_append(line->text, digits.text, digits.length);
    if (json_is_string(value))
        return quoting_put_cell(line->text,
                                (span){json_string_value(value), json_string_length(value)});
    char number[64] = "";
    size_t flags = JSON_ENCODE_ANY | JSON_REAL_PRECISION(12);
    return !value || json_is_null(value) ||
           buffer_append(line->text, number, json_dumpb(value, number, sizeof number, flags));
}

static bool put_cell(const csv_line *line, const char *group, const char *key,
                     const json_t *value) {
    char name[128] = "";
    text_append(name, sizeof name, "%s%s%s", group, *group ? "_" : "", key);
    if (span_ends(span_of(name), "samples")) /* a row has one sample, so drop the "s" */
        name[strlen(name) - 1] = '\0';
    return buffer_append(line->text, ",", 1) &&
           (line->is_header ? buffer_append(line->text, name, strlen(name))
                            : put_value(line, value));
}

static bool put_group(const csv_line *line, const char *group, json_t *object) {
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        if (!put_cell(line, group, key, value))
            return false;
    }
    return true;
}

static bool put_line(const csv_line *line, json_t *row, json_t *machine) {
    char run[NUMBER_TEXT] = "run";
    size_t length = line->is_header ? strlen(run) : text_put_number(run, line->sample + 1);
    if (!buffer_append(line->text, run, length))
        return false;
    const char *key;
    json_t *value;
    json_object_foreach(row, key, value) {
        if (!(json_is_object(value) ? put_group(line, key, value) : put_cell(line, "", key, value)))
            return false;
    }
    return put_group(line, "machine", machine) && buffer_append(line->text, "\n", 1);
}

rbfs_status json_write_csv(json_t *rows, output_file *output, rbfs_error *error) {
    buffer text = {0};
    json_t *machine = json_machine();
    bool fits =
        rows && machine && put_line(&(csv_line){&text, true}, json_array_get(rows, 0), machine);
    for (size_t at = 0; fits && at < json_array_size(rows); at++) {
        json_t *row = json_array_get(rows, at);
        size_t samples = (size_t)MAX(json_integer_value(json_object_get(row, "runs")), 1);
        for (size_t sample = 0; fits && sample < samples; sample++)
            fits = put_line(&(csv_line){&text, false, sample}, row, machine);
    }
    rbfs_status status =
        fits ? output_write(output, text.bytes, text.length, error) : FAIL_MEMORY(error);
    free(text.bytes);
    json_decref(machine);
    json_decref(rows);
    return status;
}
