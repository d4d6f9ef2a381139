#include "graphs/survey/survey.h"

#include "base/common/bits.h"
#include "base/common/memory.h"
#include "base/machine/budget.h"

void *spare_pages(thread_team *team, size_t bytes) {
    return budget_require(2 * bytes, 0, "", NULL) == RBFS_OK ? team_pages(team, bytes) : NULL;
}

/* The sums are relaxed, since they are read only after the workers have joined. */
static void read_degrees(void *context, size_t begin, size_t end) {
    rbfs_graph *graph = context;
    uint32_t most = 0, isolated = 0;
    uint64_t word = 0;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        uint32_t degree = graph_degree(graph, vertex);
        most = MAX(most, degree);
        isolated += !degree;
        word = (vertex % 64 ? word : 0) | (degree ? bit_of(vertex) : 0);
        graph->joined[vertex / 64] = word;
    }
    shared_raise(shared32(&graph->max_degree), most);
    atomic_fetch_add_explicit(shared32(&graph->isolated), isolated, memory_order_relaxed);
}

rbfs_status graph_survey(rbfs_graph **graph, thread_team *team, rbfs_error *error) {
    rbfs_graph *made = *graph;
    if (!(made->joined = team_pages(team, graph_bitmap_bytes(made)))) {
        rbfs_graph_destroy(made);
        *graph = NULL;
        return FAIL_MEMORY(error);
    }
    team_for(team, made->vertices, 16 * SURVEY_GRAIN, read_degrees, made);
    add_guides(made, team);
    add_folded(made, team);
    add_steps(made, team);
    return RBFS_OK;
}
