/* rbfs queues: lists the queue registry, as text or JSON. */
#include "app/command.h"
#include "app/output/json.h"
#include "queues/registry.h"

static const char *const order_names[] = {
    [ORDER_FIFO] = "fifo", [ORDER_PRIORITY] = "priority", [ORDER_LIFO] = "lifo"};
static const char *const progress_names[] = {[PROGRESS_LOCK_FREE] = "lock-free",
                                             [PROGRESS_BLOCKING] = "blocking",
                                             [PROGRESS_WAIT_FREE] = "wait-free"};

static const char *bound_of(const queue_type *type) {
    return type->bound ? type->bound_formula : NULL;
}

static json_t *parameter_json(const spec_parameter *parameter) {
    const char *const *words = parameter->choices;
    json_t *choices = words ? json_array() : json_null();
    for (size_t at = 0; words && words[at]; at++)
        choices = json_push(choices, json_string(words[at]));
    json_t *default_value = words ? json_string(words[parameter->default_value])
                                  : json_integer((json_int_t)parameter->default_value);
    return json_pack("{s:s, s:s, s:o, s:b, s:o, s:o, s:o}",        //
                     "name", parameter->name,                      //
                     "help", parameter->help,                      //
                     "default", default_value,                     //
                     "default_per_worker", parameter->per_worker,  //
                     "min", json_count_if(!words, parameter->min), //
                     "max", json_count_if(!words, parameter->max), //
                     "choices", choices);
}

static json_t *type_json(const queue_type *type) {
    json_t *parameters = json_array();
    for (size_t at = 0; at < spec_count(type->parameters); at++)
        parameters = json_push(parameters, parameter_json(&type->parameters[at]));
    return json_pack("{s:s, s:s, s:s, s:s, s:s, s:b, s:s?, s:o}", //
                     "name", type->name,                          //
                     "family", type->family,                      //
                     "summary", type->summary,                    //
                     "order", order_names[type->order],           //
                     "progress", progress_names[type->progress],  //
                     "spurious_empty", type->spurious_empty,      //
                     "bound", bound_of(type),                     //
                     "parameters", parameters);
}

static void print_type(const queue_type *type) {
    printf("%-16s %s\n", type->name, type->summary);
    printf("%-16s %s family; %s order; %s; rank error bound: %s%s\n", "", type->family,
           order_names[type->order], progress_names[type->progress],
           bound_of(type) ? bound_of(type) : "none",
           type->spurious_empty ? "; may falsely report empty" : "");
    for (size_t at = 0; at < spec_count(type->parameters); at++) {
        const spec_parameter *parameter = &type->parameters[at];
        printf("%-16s   %s=%s: %s (%s)\n", "", parameter->name, spec_default(parameter).text,
               parameter->help, spec_range(parameter).text);
    }
}

static rbfs_status run(const arguments *given, rbfs_error *error) {
    const queue_type *type;
    if (given->given[FLAG_JSON]) {
        json_t *types = json_array();
        for (size_t at = 0; (type = queue_type_at(at)); at++)
            types = json_push(types, type_json(type));
        return json_print(json_pack("{s:o}", "queues", types), error);
    }
    for (size_t at = 0; (type = queue_type_at(at)); at++)
        print_type(type);
    printf(
        "\nThe rank error bound is the most items that a dequeue can pass over, with p workers.\n"
        "A queue that may falsely report empty does so only while other calls are under way.\n"
        "Lock-free and wait-free do not cover the memory allocator, and do not bound memory:\n"
        "most such queues free none while a worker is stalled inside a call.\n"
        "A SPEC is name:key=value:key=value, such as 2dd:width=8:depth=57.\n");
    return RBFS_OK;
}

const command_type queues_command = {
    .name = "queues",
    .usage = "rbfs queues [options]",
    .summary = "List the queues, with their guarantees and parameters.",
    .examples = "  rbfs queues\n"
                "  rbfs queues --plugin my_queue.c\n",
    .flags = TAKES(JSON) | TAKES(PLUGIN),
    .flag_help = {[FLAG_JSON] = "print the list as JSON"},
    .run = run,
};
