/* Loads a graph across ranks, in one of two ways.
 *
 * - In slices: if all ranks see the same input, each first tries to read its own slice of it.
 * - As a stream: otherwise, or if any slice fails for a reason other than lack of memory, rank 0
 *   reads the whole input and forwards the edges as they come. So every message about the input is
 *   the one that a single machine would give, with the same line number.
 *
 * A format's reader runs on rank 0 and decides what happens next, so rank 0 broadcasts a command
 * for each collective step. The other ranks execute commands until COMMAND_END. */
#include "cluster/loading/load.h"

#include "base/common/assert.h"
#include "base/common/random.h"
#include "cluster/loading/numbering.h"
#include "cluster/loading/scatter.h"
#include "graphs/generators/generator.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

typedef enum command_kind {
    COMMAND_START,      /* drop any earlier graph, and prepare for the edges of a new one */
    COMMAND_DISTRIBUTE, /* split rank 0's pending edges evenly among the ranks */
    COMMAND_RENAME,     /* replace the codes in the staged edges by vertices */
    COMMAND_BUILD,      /* scatter the staged edges and build the parts */
    COMMAND_TEST_PAIR,  /* graph_pair_is_isolated, over all parts */
    COMMAND_END,
} command_kind;

typedef struct command {
    command_kind kind;
    edge_kind edges;   /* for COMMAND_START and COMMAND_BUILD */
    uint32_t vertices; /* for COMMAND_BUILD */
    uint32_t ends[2];  /* for COMMAND_TEST_PAIR */
} command;

typedef struct load_state {
    distributed_load distributed;
    graph_part *part;
    task_context task;
    edge_store staged; /* the edges that rank 0 has forwarded to this rank */

    /* Only rank 0 uses the fields below. */
    struct forwarding_sink {
        edge_sink sink;
        struct load_state *load;
    } forward;
    buffer pending; /* edges that have been read but not yet distributed */
    const edge_renamer *renamer;
    bool isolated; /* the result of COMMAND_TEST_PAIR */
} load_state;

static rbfs_status distribute_pending(load_state *self, rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    size_t each = edge_bytes(self->staged.kind.weighted), count = self->pending.length / each;
    for (size_t rank = 0; count && rank < ranks->count; rank++) {
        size_t first = count * rank / ranks->count, end = count * (rank + 1) / ranks->count;
        if (!buffer_append(&ranks->out[rank], self->pending.bytes + first * each,
                           (end - first) * each))
            return FAIL_MEMORY(error);
    }
    self->pending.length = 0;
    TRY(ranks_exchange(ranks, NULL, error));
    return scatter_receive(ranks, &self->staged, NULL, error);
}

/* Only rank 0 knows which vertex each of its reader's codes stands for, so every rank sends its
 * edges there and gets them back renamed. */
static rbfs_status rename_on_rank_0(load_state *self, edge *edges, size_t count, uint32_t *more,
                                    rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    if (!buffer_append(&ranks->out[0], edges, count * sizeof *edges))
        return FAIL_MEMORY(error);
    TRY(ranks_exchange(ranks, more, error));
    for (unsigned rank = 0; self->renamer && rank < ranks->count; rank++) {
        buffer codes = ranks->in[rank];
        self->renamer->rename(self->renamer, (void *)codes.bytes, codes.length / sizeof(uint32_t));
        ranks->in[rank] = ranks->out[rank];
        ranks->out[rank] = codes;
    }
    TRY(ranks_exchange(ranks, NULL, error));
    if (count)
        memcpy(edges, ranks_received(ranks, 0), count * sizeof *edges);
    return RBFS_OK;
}

static rbfs_status rename_staged(load_state *self, rbfs_error *error) {
    const rank_set *ranks = self->part->ranks;
    TRY(edge_store_close(&self->staged, error));
    size_t max_count = MAX(ranks->round_bytes / ranks->count / sizeof(edge), 1), number = 0,
           done = 0;
    for (uint32_t more = true; more;) {
        const edge_chunk *chunk =
            (more = number < self->staged.chunk_count) ? &self->staged.chunks[number] : NULL;
        size_t count = chunk ? MIN(chunk->count - done, max_count) : 0;
        TRY(rename_on_rank_0(self, chunk ? chunk->edges + done : NULL, count, &more, error));
        done += count;
        if (chunk && done == chunk->count) {
            number++;
            done = 0;
        }
    }
    return RBFS_OK;
}

static rbfs_status test_pair(load_state *self, const uint32_t ends[2], rbfs_error *error) {
    const graph_part *part = self->part;
    uint32_t has_other_edge = !graph_pair_is_isolated(
        part->graph, (uint32_t[]){part_find(part, ends[0]), part_find(part, ends[1])});
    TRY(ranks_exchange(part->ranks, &has_other_edge, error));
    self->isolated = !has_other_edge;
    return RBFS_OK;
}

/* Broadcasts rank 0's *next, and executes it on every rank. */
static rbfs_status run_command(load_state *self, command *next, rbfs_error *error) {
    TRY(ranks_broadcast(self->part->ranks, next, sizeof *next, error));
    switch (next->kind) {
    case COMMAND_START:
        part_free(self->part);
        edge_store_free(&self->staged);
        self->pending.length = 0;
        TRY(edge_store_init(&self->staged, next->edges, 1, error));
        self->staged.keeps_plain = true;
        return RBFS_OK;
    case COMMAND_DISTRIBUTE:
        return distribute_pending(self, error);
    case COMMAND_RENAME:
        return rename_staged(self, error);
    case COMMAND_BUILD:
        self->staged.kind = next->edges;
        TRY(edge_store_close(&self->staged, error));
        return scatter_and_build(self->part, &self->task, &self->staged, next->vertices, error);
    case COMMAND_TEST_PAIR:
        return test_pair(self, next->ends, error);
    default:
        return RBFS_OK;
    }
}

/* Runs a command from rank 0. After a failure a reader may go on to another member of an archive,
 * so a failure is agreed on at once: it may have left the other ranks in the middle of the
 * command. */
static rbfs_status issue_command(load_state *self, command next, rbfs_error *error) {
    ASSERT(self->part->ranks->own == 0);
    rbfs_status status = run_command(self, &next, error);
    return status == RBFS_OK ? RBFS_OK : ranks_agree(self->part->ranks, status, error);
}

static rbfs_status forward_edges(edge_sink *sink, const edge_batch *batch, rbfs_error *error) {
    load_state *self = ((struct forwarding_sink *)sink)->load;
    for (size_t at = 0; at < batch->count; at++) {
        if (!edge_put(&self->pending, batch->edges[at], batch->weighted ? batch->weights[at] : 0,
                      batch->weighted))
            return FAIL_MEMORY(error);
        if (self->pending.length >= self->part->ranks->round_bytes)
            TRY(issue_command(self, (command){COMMAND_DISTRIBUTE}, error));
    }
    return RBFS_OK;
}

static rbfs_status start_stream(distributed_load *distributed, edge_kind kind, edge_sink **forward,
                                rbfs_error *error) {
    load_state *self = (load_state *)distributed;
    self->forward = (struct forwarding_sink){{forward_edges}, self};
    *forward = &self->forward.sink;
    return issue_command(self, (command){COMMAND_START, kind}, error);
}

static rbfs_status make_outline(const load_state *self, rbfs_graph **outline, rbfs_error *error) {
    return (*outline = part_outline(self->part)) ? RBFS_OK : FAIL_MEMORY(error);
}

static rbfs_status build_stream(distributed_load *distributed, const loaded_edges *edges,
                                rbfs_graph **outline, rbfs_error *error) {
    load_state *self = (load_state *)distributed;
    TRY(issue_command(self, (command){COMMAND_DISTRIBUTE}, error));
    if ((self->renamer = edges->renamer))
        TRY(issue_command(self, (command){COMMAND_RENAME}, error));
    TRY(issue_command(self, (command){COMMAND_BUILD, edges->store->kind, edges->vertices}, error));
    return make_outline(self, outline, error);
}

static rbfs_status build_slices(distributed_load *distributed, const loaded_edges *edges,
                                rbfs_graph **outline, rbfs_error *error) {
    load_state *self = (load_state *)distributed;
    uint32_t vertices = edges->vertices;
    TRY(edge_store_close(edges->store, error));
    if (edges->slice_ids)
        TRY(numbering_merge(self->part->ranks, self->task.team, edges, &vertices, error));
    TRY(scatter_and_build(self->part, &self->task, edges->store, vertices, error));
    return make_outline(self, outline, error);
}

static rbfs_status pair_is_isolated(distributed_load *distributed, const uint32_t ends[2],
                                    bool *isolated, rbfs_error *error) {
    load_state *self = (load_state *)distributed;
    TRY(issue_command(self, (command){COMMAND_TEST_PAIR, .ends = {ends[0], ends[1]}}, error));
    *isolated = self->isolated;
    return RBFS_OK;
}

static rbfs_status serve_commands(load_state *self, rbfs_graph **outline, rbfs_error *error) {
    for (command next = {COMMAND_START}; next.kind != COMMAND_END;)
        TRY(run_command(self, &next, error));
    return *outline ? RBFS_OK : make_outline(self, outline, error);
}

static rbfs_status try_load(load_state *self, const char *source, const rbfs_graph_options *options,
                            rbfs_graph **outline, rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    rbfs_status status = RBFS_OK;
    if (!ranks->own || distributed_is_sliced(&self->distributed))
        status = graph_load(source, options, &self->distributed, outline, error);
    if (status == RBFS_OK)
        status = ranks->own ? serve_commands(self, outline, error)
                            : issue_command(self, (command){COMMAND_END}, error);
    if ((status = ranks_agree(ranks, status, error)) != RBFS_OK) {
        rbfs_graph_destroy(*outline);
        *outline = NULL;
    }
    return status;
}

/* Returns a hash of a file's size and of 64 evenly spaced blocks of it. Returns 0 if the file is
 * unreadable or cannot be read twice. A pipe, for example, is not even opened. */
static uint64_t fingerprint(const char *path) {
    enum { BLOCKS = 64, WORDS = 512 };
    struct stat info;
    int file = strcmp(path, "-") != 0 && stat(path, &info) == 0 && S_ISREG(info.st_mode)
                   ? open(path, O_RDONLY | O_CLOEXEC)
                   : -1;
    if (file < 0)
        return 0;
    uint64_t hash = (uint64_t)info.st_size + 1;
    for (off_t at = 0; hash && at < BLOCKS; at++) {
        uint64_t words[WORDS] = {0};
        bool read = pread(file, words, sizeof words, info.st_size / BLOCKS * at) >= 0;
        for (size_t word = 0; word < WORDS; word++)
            hash = read ? random_mix(hash + words[word]) : 0;
    }
    (void)close(file); /* the file was only read, so a failure loses nothing */
    return hash;
}

/* On another machine, the same path may name a different file, or none. */
static rbfs_status all_see_same_input(rank_set *ranks, const char *source, bool *same,
                                      rbfs_error *error) {
    uint64_t own = generator_spec_of(source) ? 1 : fingerprint(source);
    TRY(ranks_allgather(ranks, &own, sizeof own, error));
    *same = own;
    for (unsigned rank = 0; rank < ranks->count; rank++)
        *same &= *(const uint64_t *)ranks_received(ranks, rank) == own;
    return RBFS_OK;
}

static rbfs_status load(load_state *self, const char *source, const rbfs_graph_options *options,
                        rbfs_graph **outline, rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    bool same;
    TRY(all_see_same_input(ranks, source, &same, error));
    if (same) {
        self->distributed =
            (distributed_load){ranks->own, ranks->count, NULL, build_slices, pair_is_isolated};
        rbfs_status status = try_load(self, source, options, outline, error);
        if (status == RBFS_OK || status == RBFS_NO_MEMORY)
            return status;
        ranks_recover(ranks);
    }
    self->distributed = (distributed_load){0, 1, start_stream, build_stream, pair_is_isolated};
    return try_load(self, source, options, outline, error);
}

rbfs_status cluster_load(graph_part *part, const char *source, const rbfs_graph_options *options,
                         rbfs_graph **outline, rbfs_error *error) {
    load_state self = {.part = part};
    rbfs_graph_options chosen;
    *outline = NULL;
    TRY(graph_task_start(options, &chosen, &self.task, error));
    self.task.progress = NULL;
    rbfs_status status = load(&self, source, options, outline, error);
    if (status == RBFS_OK)
        graph_sync_reverse(*outline);
    edge_store_free(&self.staged);
    free(self.pending.bytes);
    team_destroy(self.task.team);
    return status;
}
