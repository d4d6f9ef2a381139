/* Choosing how the exact search goes on, from what its frontier shows. */
#ifndef SEARCH_EXACT_PLAN_H
#define SEARCH_EXACT_PLAN_H

#include "search/exact/level.h"

/* Picks the wave to move. Returns the step that will cost least, or NULL if the search is over. */
level_step *plan_level(exact_worker *self);

/* The planned step, or a better one that only a lone worker can take. */
level_step *plan_alone(exact_worker *self, level_step *planned);

#endif
