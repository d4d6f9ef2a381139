/* The GAP Benchmark Suite's serialised graph, little-endian and unaligned:
 *
 *   u8 directed, i64 arcs, i64 vertices, i64 offsets[vertices + 1], i32 neighbours[arcs]
 *
 * A directed graph repeats the last two arrays for its incoming arcs. In a .wsg file an i32 weight
 * follows each neighbour. The header does not say so, so .wsg is told from .sg by the file's name
 * or size. */
#include "loaders/formats/neighbour_lists.h"
#include "loaders/formats/size_header.h"

#include <stdlib.h>

enum { HEADER_BYTES = 17, CHUNK_ITEMS = 1 << 13 };

extern const format_type sg_format, wsg_format;

typedef struct sg_file {
    uint8_t directed;
    uint64_t arcs, vertices;
    size_t arc_words; /* 32-bit words for each arc: 2 with weights, else 1 */
    uint64_t *offsets;
} sg_file;

static sg_file parse_header(const char *bytes, size_t arc_words) {
    sg_file file = {.directed = (uint8_t)bytes[0], .arc_words = arc_words};
    memcpy(&file.arcs, bytes + 1, 8);
    memcpy(&file.vertices, bytes + 9, 8);
    return file;
}

static uint64_t adjacency_bytes(const sg_file *file) {
    return csr_bytes(file->vertices, file->arcs * file->arc_words);
}

static bool is_sg(const format_probe *probe) {
    static const char zero_offset[8];
    if (!probe->head.length || (uint8_t)probe->head.text[0] > 1)
        return false;
    return probe->named == &sg_format || probe->named == &wsg_format ||
           (probe->head.length >= HEADER_BYTES + 8 && parse_header(probe->head.text, 1).vertices &&
            memcmp(probe->head.text + HEADER_BYTES, zero_offset, 8) == 0);
}

static bool is_wsg(const format_probe *probe) {
    if (!is_sg(probe) || probe->named == &wsg_format || probe->head.length < HEADER_BYTES)
        return is_sg(probe) && probe->named == &wsg_format;
    sg_file file = parse_header(probe->head.text, 2);
    return probe->size ? file.arcs && probe->size == HEADER_BYTES + (1U + file.directed) *
                                                                        adjacency_bytes(&file)
                       : probe->weighted && probe->named != &sg_format;
}

static rbfs_status damaged(const loader *load, const sg_file *file, const char *what,
                           rbfs_error *error) {
    return REFUSE(error, load->name, 0, "is damaged, or is not %s file: %s",
                  file->arc_words == 1 ? "an unweighted .sg" : "a weighted .wsg", what);
}

/* The array grows as the bytes arrive, so a false vertex count uses no memory. */
static rbfs_status read_offsets(const loader *load, sg_file *file, rbfs_error *error) {
    for (size_t done = 0, capacity = 0; done <= file->vertices;) {
        size_t count = MIN(file->vertices + 1 - done, CHUNK_ITEMS);
        if (!array_reserve(&file->offsets, &capacity, done + count, sizeof *file->offsets))
            return FAIL_MEMORY(error);
        TRY(stream_read_exactly(load->input, file->offsets + done, count * 8, error));
        for (; count; count--, done++)
            if (done ? file->offsets[done] < file->offsets[done - 1] : file->offsets[0] != 0)
                return damaged(load, file, "its offsets do not start at 0 and increase", error);
    }
    return file->offsets[file->vertices] == file->arcs
               ? RBFS_OK
               : damaged(load, file, "its offsets do not end at its count of arcs", error);
}

/* Skips a directed file's incoming arcs, which the builder derives itself, and checks that the file
 * ends there. */
static rbfs_status read_end(const loader *load, const sg_file *file, rbfs_error *error) {
    uint64_t expected = file->directed ? adjacency_bytes(file) : 0, found;
    TRY(stream_drop(load->input, expected + 1, &found, error));
    if (found < expected)
        return REFUSE(error, load->name, 0, "the file " IS_TRUNCATED);
    return found > expected ? damaged(load, file, "it is longer than its header says", error)
                            : RBFS_OK;
}

static rbfs_status read_lists(list_reader *lists, void *context, rbfs_error *error) {
    sg_file *file = context;
    const loader *load = lists->load;
    lists->keep_all_arcs = file->directed;
    TRY(read_offsets(load, file, error));
    uint32_t words[2 * CHUNK_ITEMS], vertex = 0;
    for (uint64_t arc = 0; arc < file->arcs; arc++) {
        if (arc % CHUNK_ITEMS == 0)
            TRY(stream_read_exactly(load->input, words,
                                    MIN(file->arcs - arc, CHUNK_ITEMS) * file->arc_words * 4,
                                    error));
        while (file->offsets[vertex + 1] <= arc)
            vertex++;
        const uint32_t *stored = words + arc % CHUNK_ITEMS * file->arc_words;
        uint32_t weight = lists->batch.weighted ? stored[1] : 0;
        if (stored[0] >= file->vertices)
            return damaged(load, file, "a neighbour is not among its vertices", error);
        if (weight > INT32_MAX)
            return REFUSE(
                error, load->name, 0,
                "the weight from %u to %u is negative, and rbfs takes only weights of 0 or more",
                vertex, stored[0]);
        TRY(lists_add(lists, (edge){vertex, stored[0]}, weight, error));
    }
    free(file->offsets);
    file->offsets = NULL;
    return read_end(load, file, error);
}

static rbfs_status read_file(loader *load, size_t arc_words, rbfs_graph **graph,
                             rbfs_error *error) {
    char header[HEADER_BYTES];
    TRY(stream_read_exactly(load->input, header, sizeof header, error));
    sg_file file = parse_header(header, arc_words);
    if (file.directed > 1)
        return damaged(load, &file, "its first byte is neither 0 nor 1", error);
    TRY(size_header_check(load, file.vertices, MAX_VERTICES, error));
    edge_kind kind = {arc_words == 2, file.directed};
    TRY(format_resolve_kind(load, &kind, error));
    rbfs_status status =
        lists_read(load, kind, (uint32_t)file.vertices, read_lists, &file, graph, error);
    free(file.offsets);
    return status;
}

static rbfs_status read_sg(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return read_file(load, 1, graph, error);
}

static rbfs_status read_wsg(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return read_file(load, 2, graph, error);
}

static rbfs_status write_adjacency(const task_context *task, const rbfs_graph *side,
                                   size_t arc_words, output_file *output, rbfs_error *error) {
    TRY(output_write_large(task, output, side->offsets, ((size_t)side->vertices + 1) * 8, error));
    uint32_t words[2 * CHUNK_ITEMS];
    for (uint64_t done = 0; done < side->arcs; done += CHUNK_ITEMS) {
        size_t count = MIN(side->arcs - done, CHUNK_ITEMS);
        for (size_t at = 0; at < count; at++) {
            words[at * arc_words] = side->neighbours[done + at];
            if (arc_words == 2)
                words[2 * at + 1] = (uint32_t)graph_weight(side, done + at);
        }
        TRY(output_write(output, words, count * arc_words * 4, error));
        TRY(task_progress(task, "writing", (double)done / (double)side->arcs, error));
    }
    return RBFS_OK;
}

static rbfs_status write_file(const task_context *task, const rbfs_graph *graph, size_t arc_words,
                              output_file *output, rbfs_error *error) {
    char header[HEADER_BYTES] = {(char)graph->directed};
    uint64_t vertices = graph->vertices;
    memcpy(header + 1, &graph->arcs, 8);
    memcpy(header + 9, &vertices, 8);
    TRY(output_write(output, header, sizeof header, error));
    TRY(write_adjacency(task, graph, arc_words, output, error));
    return graph->directed ? write_adjacency(task, graph->reverse, arc_words, output, error)
                           : RBFS_OK;
}

static rbfs_status write_sg(const task_context *task, const rbfs_graph *graph, output_file *output,
                            rbfs_error *error) {
    return write_file(task, graph, 1, output, error);
}

static rbfs_status write_wsg(const task_context *task, const rbfs_graph *graph, output_file *output,
                             rbfs_error *error) {
    if (!rbfs_graph_is_weighted(graph))
        return FAIL(error, RBFS_INVALID,
                    "the wsg format needs weights; pass --weighted, or write .sg");
    return write_file(task, graph, 2, output, error);
}

const format_type sg_format = {
    .name = "sg",
    .extensions = {".sg"},
    .binary = true,
    .recognises = is_sg,
    .read = read_sg,
    .write = write_sg,
    .declares_vertices = true,
    .keeps_weights = WEIGHTS_NONE,
};

const format_type wsg_format = {
    .name = "wsg",
    .extensions = {".wsg"},
    .binary = true,
    .recognises = is_wsg,
    .read = read_wsg,
    .write = write_wsg,
    .declares_vertices = true,
    .keeps_weights = WEIGHTS_INT32,
};
