/* GraphML (Brandes, Eiglsperger and Lerner, http://graphml.graphdrawing.org/primer/).
 *
 * Every <node> is a vertex, named by its id, and every <edge> is an edge, however deeply their
 * graph is nested. Ports only say where an edge touches its node, and are ignored. So are the
 * children of <data>, which hold extensions such as yEd's drawings. */
#include "loaders/formats/documents/graphml.h"

#include "loaders/formats/documents/keyed_edge.h"

#include <stdlib.h>

typedef enum edge_default {
    DEFAULT_UNSPECIFIED,
    DEFAULT_DIRECTED,
    DEFAULT_UNDIRECTED
} edge_default;
typedef enum element_role {
    ROLE_OTHER,
    ROLE_KEY,
    ROLE_DEFAULT,
    ROLE_EDGE,
    ROLE_VALUE
} element_role;

typedef struct open_element {
    element_role role;
    edge_default edges;
} open_element;

typedef struct graphml_reader {
    loader *load;
    open_element stack[MAX_XML_DEPTH + 1]; /* a dummy parent, then the open elements */
    edge_field *field;                     /* of the open <key>, or the open <data> of an edge */
    bool has_graph, guessed_direction;
    keyed_edge edge;
} graphml_reader;

#define REFUSE_ELEMENT(...) REFUSE(error, self->load->name, element->line, __VA_ARGS__)

/* `words` has two values that mean directed, and then two that mean undirected. */
static rbfs_status read_direction(const graphml_reader *self, const xml_element *element,
                                  const char *name, const char *const words[4], edge_default *edges,
                                  rbfs_error *error) {
    span word = xml_trim(xml_attribute(element, name));
    for (size_t at = 0; word.length && at < 4; at++)
        if (span_is(word, words[at])) {
            *edges = at < 2 ? DEFAULT_DIRECTED : DEFAULT_UNDIRECTED;
            return RBFS_OK;
        }
    return word.length && self->load->options.directed
               ? REFUSE_ELEMENT("%s is '%s'; change it to %s or %s, or leave out --directed", name,
                                text_excerpt(word).text, words[0], words[2])
               : RBFS_OK;
}

static rbfs_status start_edge(graphml_reader *self, const xml_element *element, open_element *own,
                              rbfs_error *error) {
    edge_default edges = own->edges;
    TRY(read_direction(self, element, "directed", (const char *[]){"true", "1", "false", "0"},
                       &edges, error));
    bool guessed = edges == DEFAULT_UNSPECIFIED && self->load->options.directed;
    self->guessed_direction |= guessed;
    own->role = ROLE_EDGE;
    return keyed_edge_open(&self->edge, element, guessed || edges == DEFAULT_DIRECTED, error);
}

static rbfs_status start_key(graphml_reader *self, xml_element *element, open_element *own,
                             rbfs_error *error) {
    span domain = xml_trim(xml_attribute(element, "for"));
    if ((element->skip = domain.length && !span_is(domain, "edge") && !span_is(domain, "all")))
        return RBFS_OK;
    own->role = ROLE_KEY;
    return keyed_edge_declare(
        &self->edge, xml_attribute(element, "id"), xml_attribute(element, "attr.name"),
        xml_attribute(element, "attr.type"), element->line, &self->field, error);
}

static rbfs_status start_data(graphml_reader *self, xml_element *element, open_element *own,
                              rbfs_error *error) {
    element->skip = true;
    if (own[-1].role != ROLE_EDGE)
        return RBFS_OK;
    if (!self->edge.open)
        return REFUSE_ELEMENT("an edge's data follows the graph inside it; move it before that");
    TRY(keyed_edge_find(&self->edge, xml_attribute(element, "key"), element->line, &self->field,
                        error));
    own->role = ROLE_VALUE;
    element->gather = self->field && self->field->wanted;
    return RBFS_OK;
}

/* Handles <graph>, <node> and <edge>. An edge may contain a nested graph after its data, so any
 * open edge is closed first. */
static rbfs_status start_structure(graphml_reader *self, const xml_element *element,
                                   open_element *own, rbfs_error *error) {
    TRY(keyed_edge_close(&self->edge, error));
    if (xml_is(element, "edge"))
        return start_edge(self, element, own, error);
    if (xml_is(element, "node"))
        return document_add_vertex(self->edge.document, xml_attribute(element, "id"), element->line,
                                   error);
    return read_direction(self, element, "edgedefault",
                          (const char *[]){"directed", "true", "undirected", "false"}, &own->edges,
                          error);
}

static rbfs_status start(void *context, xml_element *element, rbfs_error *error) {
    graphml_reader *self = context;
    open_element *own = &self->stack[element->depth + 1];
    *own = (open_element){ROLE_OTHER, own[-1].edges};
    TRY(xml_graph_check(self->load, &graphml_format, element, &self->has_graph, error));
    if (xml_is(element, "data"))
        return start_data(self, element, own, error);
    if (xml_is(element, "edge") || xml_is(element, "node") || xml_is(element, "graph"))
        return start_structure(self, element, own, error);
    if (xml_is(element, "key"))
        return start_key(self, element, own, error);
    if (xml_is(element, "hyperedge"))
        return REFUSE_ELEMENT("a hyperedge may join any number of vertices; write it as edges");
    if (xml_is(element, "locator"))
        return REFUSE_ELEMENT("a part of the graph is in another file, which rbfs does not fetch; "
                              "put it in the place of the <locator>");
    if (own[-1].role == ROLE_KEY && xml_is(element, "default")) {
        own->role = ROLE_DEFAULT;
        element->skip = true;
        element->gather = self->field && self->field->wanted;
    }
    return RBFS_OK;
}

static rbfs_status end(void *context, const xml_element *element, rbfs_error *error) {
    graphml_reader *self = context;
    switch (self->stack[element->depth + 1].role) {
    case ROLE_VALUE:
        return keyed_edge_set(&self->edge, self->field, element->text, error);
    case ROLE_EDGE:
        return keyed_edge_close(&self->edge, error);
    case ROLE_DEFAULT:
        return keyed_edge_set_default(self->field, element->text, error);
    default:
        return RBFS_OK;
    }
}

static rbfs_status parse(document *into, void *context, rbfs_error *error) {
    graphml_reader *self = context;
    loader *load = self->load = into->load;
    self->edge.document = into;
    TRY(xml_read(load->input, load->name, load->recoded, &(xml_handler){start, end, self}, error));
    if (self->guessed_direction)
        task_note(&load->task,
                  "%s: the graph has no edgedefault, so edges lead from source to target; leave "
                  "out --directed if they lead both ways",
                  load->name);
    return RBFS_OK;
}

static rbfs_status read_graphml(loader *load, rbfs_graph **graph, rbfs_error *error) {
    graphml_reader *self = alloc_zeroed(1, sizeof *self);
    if (!self)
        return FAIL_MEMORY(error);
    rbfs_status status = document_read(load, parse, self, graph, error);
    keyed_edge_free(&self->edge);
    free(self);
    return status;
}

static bool recognises(const format_probe *probe) {
    return xml_graph_recognises(probe, &graphml_format);
}

const format_type graphml_format = {
    .name = "graphml",
    .extensions = {".graphml"},
    .recognises = recognises,
    .read = read_graphml,
    .check = graphml_check_names,
    .put_header = graphml_put_header,
    .put_vertices = graphml_put_vertices,
    .put_edges = graphml_put_edges,
    .footer = "</graph>\n</graphml>\n",
    .declares_vertices = true,
    .keeps_names = true,
};
