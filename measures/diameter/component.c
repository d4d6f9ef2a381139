/* Pivots come in turns. One at the periphery may find a longer path. One in the middle lies near
 * the runners between many far pairs, and so rules out many candidates.
 *
 * On a cycle or a torus no pivot rules out more than itself. When the turns achieve so little, the
 * candidates are swept instead, in ever larger numbers. */
#include "measures/diameter/component.h"

#include "measures/diameter/candidates.h"

enum { USEFUL_DROPS = 64, USELESS_TURNS = 3, CENTRING_TURNS = 3, MIN_STORED_DISTANCES = 1 << 20 };

typedef struct component {
    diameter_state *state;
    candidates sets[2], *starts, *ends;
    size_t search_size; /* in vertices, roughly */
} component;

rbfs_status pivot_search(diameter_state *state, uint32_t vertex, pivot *found, rbfs_error *error) {
    found->vertex = vertex;
    TRY(diameter_search(state, FORWARD, vertex, &found->eccentricity[FORWARD], error));
    found->eccentricity[BACKWARD] = found->eccentricity[FORWARD];
    return state->job.graph->directed
               ? diameter_search(state, BACKWARD, vertex, &found->eccentricity[BACKWARD], error)
               : RBFS_OK;
}

/* Many candidates leave space for few pivots. */
static rbfs_status keep_pivot_distances(component *self, rbfs_error *error) {
    size_t earlier = 2 + MAX(self->search_size, MIN_STORED_DISTANCES) /
                             (self->starts->count + self->ends->count + 1);
    TRY(candidates_add_pivot(self->ends, diameter_runner(self->state, FORWARD), earlier, error));
    return self->starts == self->ends
               ? RBFS_OK
               : candidates_add_pivot(self->starts, diameter_runner(self->state, BACKWARD), earlier,
                                      error);
}

static size_t open_count(const component *self) {
    return MIN(self->starts->count, self->ends->count);
}

static rbfs_status prune(component *self, rbfs_error *error) {
    const candidates *starts = self->starts;
    candidates_prune(self->starts, self->ends, self->state->found.distance, self->search_size);
    return diameter_report(
        self->state, open_count(self) ? starts->bounds[candidates_highest(starts)] : 0, error);
}

static rbfs_status add_pivot(component *self, uint32_t vertex, rbfs_error *error) {
    TRY(pivot_search(self->state, vertex, &(pivot){0}, error));
    TRY(keep_pivot_distances(self, error));
    return prune(self, error);
}

/* The vertex that is nearest far from the pivots at the periphery, the latest included. The first
 * turns look for the centre of the whole. Then older pivots fade, so that it moves to where pairs
 * are open. */
static uint32_t find_centre(diameter_state *state, size_t turn) {
    const single_source search = *diameter_runner(state, BACKWARD);
    const distance_map map = *search.map;
    uint32_t best = 0;
    float nearest = INFINITY, fading = turn < CENTRING_TURNS ? 1 : 0.8F,
          *remoteness = state->remoteness;
    for (size_t at = 0; at < search.count; at++) {
        uint32_t vertex = single_source_vertex(&search, at);
        if (!map_reaches(&map, vertex))
            continue;
        float distance = (float)MIN(map_distance(&map, vertex), FLT_MAX);
        remoteness[vertex] = MAX(fading * remoteness[vertex], distance);
        if (remoteness[vertex] < nearest)
            nearest = remoteness[best = vertex];
    }
    remoteness[best] = INFINITY;
    return best;
}

static rbfs_status take_turn(component *self, size_t turn, rbfs_error *error) {
    const candidates *periphery = turn % 2 ? self->starts : self->ends;
    TRY(add_pivot(self, periphery->vertices[candidates_highest(periphery)], error));
    return open_count(self) ? add_pivot(self, find_centre(self->state, turn), error) : RBFS_OK;
}

static rbfs_status search_candidates(component *self, size_t count, rbfs_error *error) {
    candidates *starts = self->starts;
    count = MIN(count, starts->count);
    starts->count -= count;
    for (size_t at = 0; at < count; at++)
        self->state->totals[at].vertex = starts->vertices[starts->count + at];
    TRY(diameter_search_many(self->state, count, error));
    return prune(self, error);
}

/* A search from the periphery finds a long path first, so that most vertices need never be listed.
 */
static rbfs_status list_candidates(component *self, pivot first, rbfs_error *error) {
    diameter_state *state = self->state;
    const single_source *from = diameter_runner(state, FORWARD),
                        *to = diameter_runner(state, BACKWARD);
    double largest;
    TRY(diameter_search(state, BACKWARD, single_source_first_at(from, first.eccentricity[FORWARD]),
                        &largest, error));
    (void)find_centre(state, 0);
    TRY(pivot_search(state, first.vertex, &first, error));
    self->search_size = from->count;
    TRY(candidates_list(self->ends, from, from, first.eccentricity[BACKWARD], state->found.distance,
                        error));
    if (self->starts != self->ends)
        TRY(candidates_list(self->starts, to, from, first.eccentricity[FORWARD],
                            state->found.distance, error));
    return keep_pivot_distances(self, error);
}

static rbfs_status rule_out(component *self, pivot first, rbfs_error *error) {
    size_t workers = team_size(self->state->job.team), each = 2;
    TRY(list_candidates(self, first, error));
    TRY(prune(self, error));
    for (size_t turn = 1, useless = 0; open_count(self); turn++) {
        size_t before = open_count(self);
        TRY(take_turn(self, turn, error));
        useless = before - open_count(self) > 2 + MIN(before / 16, USEFUL_DROPS) ? 0 : useless + 1;
        if (useless <= USELESS_TURNS || !open_count(self))
            continue;
        TRY(search_candidates(self, each * workers, error));
        each = MIN(4 * each, MAX_SOURCES_EACH);
    }
    return RBFS_OK;
}

rbfs_status component_eliminate(diameter_state *state, pivot first, rbfs_error *error) {
    if (first.eccentricity[BACKWARD] + first.eccentricity[FORWARD] <= state->found.distance)
        return diameter_report(state, 0, error);
    component self = {state, .starts = &self.sets[0],
                      .ends = &self.sets[state->job.graph->directed]};
    rbfs_status status = rule_out(&self, first, error);
    candidates_free(&self.sets[0]);
    candidates_free(&self.sets[1]);
    return status;
}
