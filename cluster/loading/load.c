/* The ranks first try to read a slice each. If any fails, for whatever reason, rank 0 reads all
 * again and passes the edges on as they come. So every message about the input is the one that a
 * single machine would give, line number and all.
 *
 * While rank 0 is in a reader, the others do as it asks. */
#include "cluster/loading/load.h"

#include "base/common/random.h"
#include "cluster/loading/deal.h"
#include "cluster/loading/numbering.h"
#include "graphs/generators/generator.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

typedef enum errand_kind { START, TAKE, RENAME, BUILD, LOOK_AT_PAIR, END } errand_kind;

typedef struct errand {
    errand_kind kind;
    edge_kind edges;   /* to start or to build */
    uint32_t vertices; /* to build */
    uint32_t ends[2];  /* of the pair */
} errand;

typedef struct loading {
    load_share share;
    graph_part *part;
    task_context task;
    edge_store pile; /* of edges that rank 0 has passed on */

    /* Rank 0's. */
    struct passing {
        edge_sink sink;
        struct loading *load;
    } onward;
    buffer waiting;
    const edge_renamer *renamer;
    bool apart;
} loading;

static rbfs_status take_edges(loading *self, rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    size_t each = edge_bytes(self->pile.kind.weighted), count = self->waiting.length / each;
    for (size_t rank = 0; count && rank < ranks->count; rank++) {
        size_t first = count * rank / ranks->count, end = count * (rank + 1) / ranks->count;
        if (!buffer_append(&ranks->out[rank], self->waiting.bytes + first * each,
                           (end - first) * each))
            return FAIL_MEMORY(error);
    }
    self->waiting.length = 0;
    TRY(ranks_exchange(ranks, NULL, error));
    return deal_receive(ranks, &self->pile, NULL, error);
}

/* Only rank 0 knows what its codes stand for, so all edges visit it once more. */
static rbfs_status rename_at_first(loading *self, edge *edges, size_t count, uint32_t *more,
                                   rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    if (!buffer_append(&ranks->out[0], edges, count * sizeof *edges))
        return FAIL_MEMORY(error);
    TRY(ranks_exchange(ranks, more, error));
    for (unsigned rank = 0; self->renamer && rank < ranks->count; rank++) {
        buffer codes = ranks->in[rank];
        self->renamer->rename(self->renamer, (void *)codes.bytes, codes.length / sizeof *edges);
        ranks->in[rank] = ranks->out[rank];
        ranks->out[rank] = codes;
    }
    TRY(ranks_exchange(ranks, NULL, error));
    if (count)
        memcpy(edges, ranks_heard(ranks, 0), count * sizeof *edges);
    return RBFS_OK;
}

static rbfs_status rename_pile(loading *self, rbfs_error *error) {
    const rank_set *ranks = self->part->ranks;
    TRY(edge_store_close(&self->pile, error));
    size_t most = MAX(ranks->round_bytes / ranks->count / sizeof(edge), 1), number = 0, done = 0;
    for (uint32_t more = true; more;) {
        const edge_chunk *chunk =
            (more = number < self->pile.chunk_count) ? &self->pile.chunks[number] : NULL;
        size_t count = chunk ? MIN(chunk->count - done, most) : 0;
        TRY(rename_at_first(self, chunk ? chunk->edges + done : NULL, count, &more, error));
        done += count;
        if (chunk && done == chunk->count) {
            number++;
            done = 0;
        }
    }
    return RBFS_OK;
}

static rbfs_status look_at_pair(loading *self, const uint32_t ends[2], rbfs_error *error) {
    const graph_part *part = self->part;
    uint32_t joined = !graph_pair_is_isolated(
        part->graph, (uint32_t[]){part_find(part, ends[0]), part_find(part, ends[1])});
    TRY(ranks_exchange(part->ranks, &joined, error));
    self->apart = !joined;
    return RBFS_OK;
}

/* All ranks do what rank 0 gives. */
static rbfs_status run_errand(loading *self, errand *next, rbfs_error *error) {
    TRY(ranks_broadcast(self->part->ranks, next, sizeof *next, error));
    switch (next->kind) {
    case START:
        part_free(self->part);
        edge_store_free(&self->pile);
        self->waiting.length = 0;
        return edge_store_init(&self->pile, next->edges, 1, error);
    case TAKE:
        return take_edges(self, error);
    case RENAME:
        return rename_pile(self, error);
    case BUILD:
        self->pile.kind = next->edges;
        TRY(edge_store_close(&self->pile, error));
        return deal_and_build(self->part, &self->task, &self->pile, next->vertices, error);
    case LOOK_AT_PAIR:
        return look_at_pair(self, next->ends, error);
    default:
        return RBFS_OK;
    }
}

/* A reader may go on after a failure, to another member of an archive. The others must hear of one
 * that has left them in the middle of an errand. */
static rbfs_status ask(loading *self, errand next, rbfs_error *error) {
    rbfs_status status = run_errand(self, &next, error);
    return status == RBFS_OK ? RBFS_OK : ranks_agree(self->part->ranks, status, error);
}

static rbfs_status pass_on(edge_sink *sink, const edge_batch *batch, rbfs_error *error) {
    loading *self = ((struct passing *)sink)->load;
    for (size_t at = 0; at < batch->count; at++) {
        if (!edge_put(&self->waiting, batch->edges[at], batch->weighted ? batch->weights[at] : 0,
                      batch->weighted))
            return FAIL_MEMORY(error);
        if (self->waiting.length >= self->part->ranks->round_bytes)
            TRY(ask(self, (errand){TAKE}, error));
    }
    return RBFS_OK;
}

static rbfs_status start_stream(load_share *share, edge_kind kind, edge_sink **onward,
                                rbfs_error *error) {
    loading *self = (loading *)share;
    self->onward = (struct passing){{pass_on}, self};
    *onward = &self->onward.sink;
    return ask(self, (errand){START, kind}, error);
}

static rbfs_status make_outline(const loading *self, rbfs_graph **outline, rbfs_error *error) {
    return (*outline = part_outline(self->part)) ? RBFS_OK : FAIL_MEMORY(error);
}

static rbfs_status build_stream(load_share *share, const loaded_edges *edges, rbfs_graph **outline,
                                rbfs_error *error) {
    loading *self = (loading *)share;
    TRY(ask(self, (errand){TAKE}, error));
    if ((self->renamer = edges->renamer))
        TRY(ask(self, (errand){RENAME}, error));
    TRY(ask(self, (errand){BUILD, edges->store->kind, edges->vertices}, error));
    return make_outline(self, outline, error);
}

static rbfs_status build_slices(load_share *share, const loaded_edges *edges, rbfs_graph **outline,
                                rbfs_error *error) {
    loading *self = (loading *)share;
    uint32_t vertices = edges->vertices;
    TRY(edge_store_close(edges->store, error));
    if (edges->slice_ids)
        TRY(numbering_unite(self->part->ranks, self->task.team, edges, &vertices, error));
    TRY(deal_and_build(self->part, &self->task, edges->store, vertices, error));
    return make_outline(self, outline, error);
}

static rbfs_status is_apart(load_share *share, const uint32_t ends[2], bool *apart,
                            rbfs_error *error) {
    loading *self = (loading *)share;
    TRY(ask(self, (errand){LOOK_AT_PAIR, .ends = {ends[0], ends[1]}}, error));
    *apart = self->apart;
    return RBFS_OK;
}

static rbfs_status serve(loading *self, rbfs_graph **outline, rbfs_error *error) {
    for (errand next = {START}; next.kind != END;)
        TRY(run_errand(self, &next, error));
    return *outline ? RBFS_OK : make_outline(self, outline, error);
}

static rbfs_status attempt(loading *self, const char *source, const rbfs_graph_options *options,
                           rbfs_graph **outline, rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    rbfs_status status = RBFS_OK;
    if (!ranks->own || share_is_sliced(&self->share))
        status = graph_load(source, options, &self->share, outline, error);
    if (status == RBFS_OK)
        status = ranks->own ? serve(self, outline, error) : ask(self, (errand){END}, error);
    if ((status = ranks_agree(ranks, status, error)) != RBFS_OK) {
        rbfs_graph_destroy(*outline);
        *outline = NULL;
    }
    return status;
}

/* A hash of a file's size and of some stretches all along it. It is 0 for what cannot be read
 * twice, such as a pipe, which is not even opened. */
static uint64_t fingerprint(const char *path) {
    enum { STRETCHES = 64, WORDS = 512 };
    struct stat facts;
    int file = strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISREG(facts.st_mode)
                   ? open(path, O_RDONLY | O_CLOEXEC)
                   : -1;
    if (file < 0)
        return 0;
    uint64_t hash = (uint64_t)facts.st_size + 1;
    for (off_t at = 0; hash && at < STRETCHES; at++) {
        uint64_t words[WORDS] = {0};
        bool read = pread(file, words, sizeof words, facts.st_size / STRETCHES * at) >= 0;
        for (size_t word = 0; word < WORDS; word++)
            hash = read ? random_mix(hash + words[word]) : 0;
    }
    (void)close(file); /* nothing was written, so nothing is lost */
    return hash;
}

/* Another machine may have another file of that name, or none. */
static rbfs_status all_see_the_same(rank_set *ranks, const char *source, bool *same,
                                    rbfs_error *error) {
    uint64_t own = spec_within(source) ? 1 : fingerprint(source);
    TRY(ranks_share(ranks, &own, sizeof own, error));
    *same = own;
    for (unsigned rank = 0; rank < ranks->count; rank++)
        *same &= *(const uint64_t *)ranks_heard(ranks, rank) == own;
    return RBFS_OK;
}

static rbfs_status load(loading *self, const char *source, const rbfs_graph_options *options,
                        rbfs_graph **outline, rbfs_error *error) {
    rank_set *ranks = self->part->ranks;
    bool same;
    TRY(all_see_the_same(ranks, source, &same, error));
    if (same) {
        self->share = (load_share){ranks->own, ranks->count, NULL, build_slices, is_apart};
        rbfs_status status = attempt(self, source, options, outline, error);
        if (status == RBFS_OK || status == RBFS_NO_MEMORY)
            return status;
        ranks_recover(ranks);
    }
    self->share = (load_share){0, 1, start_stream, build_stream, is_apart};
    return attempt(self, source, options, outline, error);
}

rbfs_status cluster_load(graph_part *part, const char *source, const rbfs_graph_options *options,
                         rbfs_graph **outline, rbfs_error *error) {
    loading self = {.part = part};
    rbfs_graph_options chosen;
    *outline = NULL;
    TRY(graph_task_start(options, &chosen, &self.task, error));
    self.task.progress = NULL;
    rbfs_status status = load(&self, source, options, outline, error);
    if (status == RBFS_OK)
        graph_describe_reverse(*outline);
    edge_store_free(&self.pile);
    free(self.waiting.bytes);
    team_destroy(self.task.team);
    return status;
}
