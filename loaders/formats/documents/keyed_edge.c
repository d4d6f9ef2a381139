/* The weight attribute is chosen at the first edge. From then on only its values are kept, so the
 * time for an edge depends on how many values it has and not on how many keys were declared. */
#include "loaders/formats/documents/keyed_edge.h"

#include <stdlib.h>

enum { MAX_NAME_BYTES = 256 };

static span as_span(const buffer *text) {
    return (span){text->bytes ? text->bytes : "", text->length};
}

static rbfs_status copy_text(buffer *to, span text, rbfs_error *error) {
    to->length = 0;
    return buffer_append(to, text.text, text.length) ? RBFS_OK : FAIL_MEMORY(error);
}

/* Names and defaults are examined for every edge, so a very long one is cut to an excerpt to keep
 * loading linear. The excerpt ends in dots, so it cannot be mistaken for a number. */
static rbfs_status copy_truncated(buffer *to, span text, rbfs_error *error) {
    short_text excerpt = text_excerpt(text);
    return copy_text(to, text.length > MAX_NAME_BYTES ? span_of(excerpt.text) : text, error);
}

void keyed_edge_free(keyed_edge *self) {
    for (size_t at = 0; at < self->key_count; at++)
        free(self->keys[at].id.bytes);
    for (edge_field *field = self->fields; field < self->fields + self->field_count; field++) {
        free(field->name.bytes);
        free(field->value.bytes);
        free(field->default_value.bytes);
    }
    free(self->endpoints.bytes);
}

bool xml_graph_recognises(const format_probe *probe, const format_type *format) {
    span root = xml_root_name(probe->start);
    if (span_is(root, format->name) || probe->named != format)
        return span_is(root, format->name);
    char tag[16] = "<";
    text_append(tag, sizeof tag, "%s", format->name);
    return root.text ? !root.length
                     : memmem(probe->start.text, probe->start.length, tag, strlen(tag)) != NULL;
}

rbfs_status xml_graph_check(const loader *load, const format_type *format,
                            const xml_element *element, bool *has_graph, rbfs_error *error) {
    if (!element->depth && !span_is(span_of(element->name), format->name))
        return REFUSE(error, load->name, element->line,
                      "its root is <%s>, not <%s>; leave out --format, or export the graph again",
                      text_excerpt(span_of(element->name)).text, format->name);
    if (element->depth != 1 || !xml_is(element, "graph"))
        return RBFS_OK;
    if (*has_graph)
        return REFUSE(error, load->name, element->line, SECOND_GRAPH);
    *has_graph = true;
    return RBFS_OK;
}

/* Binary search for a key. Gives its index, or if it is absent, the index at which to insert it. */
static bool search(const keyed_edge *self, span id, size_t *index) {
    size_t low = 0, high = self->key_count;
    while (low < high) {
        *index = low + (high - low) / 2;
        const buffer *other = &self->keys[*index].id;
        int order = other->length != id.length ? (other->length < id.length ? -1 : 1)
                                               : memcmp(other->bytes, id.text, id.length);
        if (!order)
            return true;
        low = order < 0 ? *index + 1 : low;
        high = order < 0 ? high : *index;
    }
    *index = low;
    return false;
}

/* Whether an attribute may be the weight. A boolean one is never guessed to be. */
static bool is_wanted(const document *owner, span name, span type) {
    const rbfs_graph_options *options = &owner->load->options;
    if (!options->weighted || owner->weight_chosen)
        return options->weighted && span_equal_in_any_case(name, as_span(&owner->weight_name));
    return options->weight || !span_is(type, "boolean");
}

static edge_field *field_named(keyed_edge *self, span name) {
    for (edge_field *field = self->fields; field < self->fields + self->field_count; field++)
        if (span_equal(field_name(field), name))
            return field;
    return NULL;
}

static rbfs_status add_field(keyed_edge *self, span name, span type, edge_field **field,
                             rbfs_error *error) {
    *field = &self->fields[self->field_count++];
    if (((*field)->wanted = is_wanted(self->document, name, type)))
        self->wanted[self->wanted_count++] = *field;
    return copy_truncated(&(*field)->name, name, error);
}

rbfs_status keyed_edge_declare(keyed_edge *self, span id, span name, span type, uint64_t line,
                               edge_field **field, rbfs_error *error) {
    const loader *load = self->document->load;
    name = name.length ? name : id;
    *field = NULL;
    if (!id.length || (!load->options.weighted && !span_is(name, "weight")))
        return RBFS_OK;
    size_t index;
    bool known = search(self, id, &index);
    *field = field_named(self, name);
    if ((!known && self->key_count == MAX_ATTRIBUTES) ||
        (!*field && self->field_count == MAX_ATTRIBUTES))
        return REFUSE(error, load->name, line,
                      "edges have more attributes than the limit of %d; export fewer",
                      MAX_ATTRIBUTES);
    if (!*field)
        TRY(add_field(self, name, type, field, error));
    edge_key *key = &self->keys[index];
    if (!known) {
        memmove(key + 1, key, (self->key_count++ - index) * sizeof *key);
        key->id = (buffer){0};
    }
    key->field = *field;
    return copy_text(&key->id, id, error);
}

rbfs_status keyed_edge_find(keyed_edge *self, span id, uint64_t line, edge_field **field,
                            rbfs_error *error) {
    size_t index;
    if (!search(self, id, &index))
        return keyed_edge_declare(self, id, id, (span){0}, line, field, error);
    *field = self->keys[index].field;
    return RBFS_OK;
}

rbfs_status keyed_edge_set_default(edge_field *field, span value, rbfs_error *error) {
    return field ? copy_truncated(&field->default_value, xml_trim(value), error) : RBFS_OK;
}

rbfs_status keyed_edge_set(keyed_edge *self, edge_field *field, span value, rbfs_error *error) {
    if (!field)
        return RBFS_OK;
    value = field->wanted ? xml_trim(value) : span_of("");
    bool again = field->edge == self->number;
    if (!again)
        self->given[self->given_count++] = field;
    field->conflicting = again && !field->provisional &&
                         (field->conflicting || !span_equal(as_span(&field->value), value));
    field->provisional = false;
    field->edge = self->number;
    return copy_text(&field->value, value, error);
}

rbfs_status keyed_edge_open(keyed_edge *self, const xml_element *element, bool directed,
                            rbfs_error *error) {
    span source = xml_attribute(element, "source"), target = xml_attribute(element, "target");
    TRY(copy_text(&self->endpoints, source, error));
    if (!buffer_append(&self->endpoints, target.text, target.length))
        return FAIL_MEMORY(error);
    self->edge = (document_edge){{{self->endpoints.bytes, source.length},
                                  {self->endpoints.bytes + source.length, target.length}},
                                 directed,
                                 self->attributes,
                                 .line = element->line};
    self->open = true;
    self->number++;
    self->given_count = 0;
    return RBFS_OK;
}

/* If --weight matches no attribute's name but does match a key's id, renames that key's attribute
 * so that it is found. */
static rbfs_status name_by_key(keyed_edge *self, rbfs_error *error) {
    const char *option = self->document->load->options.weight;
    size_t index;
    if (!option || !search(self, span_of(option), &index))
        return RBFS_OK;
    for (size_t at = 0; at < self->field_count; at++)
        if (span_equal_in_any_case(field_name(&self->fields[at]), span_of(option)))
            return RBFS_OK;
    return copy_text(&self->keys[index].field->name, span_of(option), error);
}

/* Lists the edge's own values, and then the defaults. If "weight" is declared and the edge lacks
 * it, it is listed as empty, so that no other attribute is guessed in its place. */
static void list_attributes(keyed_edge *self) {
    attribute *next = self->attributes;
    for (size_t at = 0; at < self->given_count; at++)
        *next++ = (attribute){field_name(self->given[at]), as_span(&self->given[at]->value)};
    for (size_t at = 0; at < self->wanted_count; at++) {
        const edge_field *field = self->wanted[at];
        if (field->edge != self->number &&
            (field->default_value.length || span_is(field_name(field), "weight")))
            *next++ = (attribute){field_name(field), as_span(&field->default_value)};
    }
    self->edge.attribute_count = (size_t)(next - self->attributes);
}

static void narrow_to_weight(keyed_edge *self) {
    self->wanted_count = 0;
    for (edge_field *field = self->fields; field < self->fields + self->field_count; field++)
        if ((field->wanted = is_wanted(self->document, field_name(field), (span){0})))
            self->wanted[self->wanted_count++] = field;
}

rbfs_status keyed_edge_close(keyed_edge *self, rbfs_error *error) {
    if (!self->open)
        return RBFS_OK;
    self->open = false;
    if (self->number == 1)
        TRY(name_by_key(self, error));
    list_attributes(self);
    TRY(document_add_edge(self->document, &self->edge, error));
    if (self->number == 1)
        narrow_to_weight(self);
    for (size_t at = 0; at < self->given_count; at++)
        if (self->given[at]->wanted && self->given[at]->conflicting)
            return REFUSE(error, self->document->load->name, self->edge.line,
                          "the edge has several values for '%s'; export one value for each edge, "
                          "or search without weights",
                          text_excerpt(field_name(self->given[at])).text);
    return RBFS_OK;
}
