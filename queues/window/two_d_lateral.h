/* The windows of the elastic 2Dd. See two_d_lateral.c. */
#ifndef QUEUES_WINDOW_TWO_D_LATERAL_H
#define QUEUES_WINDOW_TWO_D_LATERAL_H

#include "queues/reclaim/epoch.h"
#include "queues/window/two_d_window.h"

typedef struct lateral_node lateral_node;

typedef struct lateral {
    epoch_domain epochs; /* its own, since its nodes are not the lanes' */
    struct {
        alignas(CACHE_LINE) _Atomic(lateral_node *) node;
    } ends[BOTH_ENDS];
    alignas(CACHE_LINE) _Atomic uint32_t width, depth; /* for the windows to come */
} lateral;

bool lateral_init(lateral *list, unsigned workers, uint32_t width, uint32_t depth);
void lateral_destroy(lateral *list); /* accepts a zeroed list */

/* A new width or depth applies to every window that is linked after the call. Any thread may set
 * them. */
void lateral_set_width(lateral *list, uint32_t width);
void lateral_set_depth(lateral *list, uint32_t depth);

two_d_window lateral_window(lateral *list, unsigned worker, two_d_end end);

/* Advances the put window past the full window whose top is `top`. Fails only for lack of
 * memory. */
bool lateral_open(lateral *list, unsigned worker, uint64_t top);

/* Advances the get window past the emptied window whose top is `top`. Returns false if no window
 * follows it. */
bool lateral_drop(lateral *list, unsigned worker, uint64_t top);

#endif
