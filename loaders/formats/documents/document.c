#include "loaders/formats/documents/document.h"

#include "base/common/decimal.h"
#include "loaders/text/column_name.h"
#include "loaders/text/lines.h"
#include "loaders/text/weight_text.h"

#include <stdlib.h>

enum { PROGRESS_EDGES = 1 << 12 };

/* An exact match is preferred to one that ignores case. */
static const attribute *find_attribute(const document_edge *next, span name) {
    for (int exact = 1; exact >= 0; exact--)
        for (size_t at = 0; at < next->attribute_count; at++) {
            span own = next->attributes[at].name;
            if ((exact ? span_equal : span_equal_in_any_case)(own, name))
                return &next->attributes[at];
        }
    return NULL;
}

static const attribute *native_weight(const document *self, const document_edge *next) {
    const attribute *found = find_attribute(next, span_of("weight"));
    return found || !self->weight_alias ? found : find_attribute(next, span_of(self->weight_alias));
}

/* Returns the attribute that is likeliest to be the weight, or NULL if there is none or a tie. */
static const attribute *guess_weight(const document_edge *next, bool *several) {
    const attribute *found = NULL;
    weight_score best = WEIGHT_SCORE_NONE;
    for (size_t at = 0; at < next->attribute_count; at++) {

        span value = span_trim(next->attributes[at].value);
        double number;
        weight_score score = name_weight_score(
            next->attributes[at].name,
            decimal_parse(span_after(value, starts_with_any(value, "+-")), &number));
        *several = score > best ? false : *several || (best && score == best);
        found = score > best ? &next->attributes[at] : found;
        best = MAX(best, score);
    }
    return *several ? NULL : found;
}

static rbfs_status refuse_weight(const document *self, const document_edge *next, const char *cause,
                                 rbfs_error *error) {
    char names[300] = "";
    for (size_t at = 0; at < next->attribute_count; at++)
        text_append(names, sizeof names, "%s%s", at ? ", " : "",
                    text_excerpt(next->attributes[at].name).text);
    return REFUSE(error, self->load->name, next->line, "%s; %s%s", cause,
                  *names ? "--weight chooses among the edge's attributes: "
                         : "the edge has no attributes, so add one, or search without weights",
                  names);
}

static rbfs_status choose_weight(document *self, const document_edge *next, rbfs_error *error) {
    const char *option = self->load->options.weight;
    bool several = false;
    const attribute *guess = native_weight(self, next);
    if (!option && !guess)
        guess = guess_weight(next, &several);
    if (!option && !guess)
        return refuse_weight(
            self, next,
            several ? "several attributes could be the weight" : "the weight is missing", error);
    span name = option ? span_trim(span_of(option)) : guess->name;
    if (span_is(name, "3") && !find_attribute(next, name)) /* 3 is a table's weight column */
        name = span_of("weight");
    self->weight_chosen = true;
    return buffer_append(&self->weight_name, name.text, name.length) ? RBFS_OK : FAIL_MEMORY(error);
}

static bool has_conflicting_value(const document_edge *next, const attribute *first) {
    for (const attribute *other = first + 1; other < next->attributes + next->attribute_count;
         other++)
        if (span_equal(other->name, first->name) && !span_equal(other->value, first->value))
            return true;
    return false;
}

static rbfs_status read_weight(document *self, const document_edge *next, double *weight,
                               rbfs_error *error) {
    if (!self->weight_chosen)
        TRY(choose_weight(self, next, error));
    span name = {self->weight_name.bytes, self->weight_name.length};
    const attribute *found = find_attribute(next, name);
    if (found && has_conflicting_value(next, found))
        return REFUSE(error, self->load->name, next->line,
                      "the edge has several values for '%s'; keep one, or search without weights",
                      text_excerpt(name).text);
    if (found)
        return weight_read(self->load->name, next->line, span_trim(found->value), MARK_POINT,
                           weight, error);
    char cause[128] = "";
    text_append(cause, sizeof cause, "the weight is missing, as there is no attribute '%s'",
                text_excerpt(name).text);
    return refuse_weight(self, next, cause, error);
}

rbfs_status document_find_weight(document *self, const document_edge *next, double *weight,
                                 rbfs_error *error) {
    *weight = 0;
    if (self->load->options.weighted)
        return read_weight(self, next, weight, error);
    self->has_native_weights = self->has_native_weights || native_weight(self, next);
    return RBFS_OK;
}

bool document_needs_attribute(const document *self, span name) {
    if (self->load->options.weighted)
        return true;
    return !self->has_native_weights &&
           (span_is(name, "weight") || (self->weight_alias && span_is(name, self->weight_alias)));
}

static rbfs_status report_progress(const document *self, rbfs_error *error) {
    if (self->edges.workers->batch.count % PROGRESS_EDGES > 1)
        return RBFS_OK;
    return load_progress(self->load, error);
}

rbfs_status document_add_vertex(document *self, span id, uint64_t line, rbfs_error *error) {
    TRY(collector_add_vertex(&self->edges, self->edges.workers, id, line, error));
    return report_progress(self, error);
}

rbfs_status document_add_with_weight(document *self, const document_edge *next, double weight,
                                     rbfs_error *error) {
    const rbfs_graph_options *options = &self->load->options;
    edge_collector *edges = &self->edges;
    self->has_directed_edge |= next->directed;
    TRY(collector_add_edge(edges, edges->workers, next->endpoints, weight, next->line, error));
    if (options->directed && !next->directed &&
        !span_equal(next->endpoints[0], next->endpoints[1])) {
        self->mirrored++;
        TRY(collector_add_edge(edges, edges->workers,
                               (span[]){next->endpoints[1], next->endpoints[0]}, weight, next->line,
                               error));
    }
    return report_progress(self, error);
}

rbfs_status document_add_edge(document *self, const document_edge *next, rbfs_error *error) {
    double weight;
    TRY(document_find_weight(self, next, &weight, error));
    return document_add_with_weight(self, next, weight, error);
}

static rbfs_status build(document *self, rbfs_graph **graph, rbfs_error *error) {
    loader *load = self->load;
    if (!collector_edge_count(&self->edges) && !self->edges.workers->vertex_loops)
        return REFUSE(error, load->name, 0, "has no vertices and no edges");
    edge_kind *kind = &self->edges.store.kind;
    kind->directed = self->has_directed_edge && !self->undirected;
    format_note_ignored(load, (edge_kind){self->has_native_weights, kind->directed});
    kind->directed &= load->options.directed;
    id_mode mode;
    TRY(id_mode_parse(load->options.ids, &mode, error));
    TRY(collector_build(&self->edges, mode == IDS_AUTO ? IDS_EXACT : mode, 0, graph, error));
    (*graph)->duplicates_dropped -= kind->directed ? 0 : self->mirrored;
    load->origin.has_more = true;
    return RBFS_OK;
}

rbfs_status document_read(loader *load, document_parser *parse, void *context, rbfs_graph **graph,
                          rbfs_error *error) {
    document self = {load};
    rbfs_status status =
        collector_init(&self.edges, load, (edge_kind){load->options.weighted}, error);
    if (status == RBFS_OK)
        status = parse(&self, context, error);
    if (status == RBFS_OK)
        status = build(&self, graph, error);
    collector_free(&self.edges);
    free(self.weight_name.bytes);
    return status;
}
