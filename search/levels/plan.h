/* Choosing how the exact search goes on, from what its frontier shows. */
#ifndef SEARCH_LEVELS_PLAN_H
#define SEARCH_LEVELS_PLAN_H

#include "search/levels/frontier.h"

/* Picks the search_side to move. Returns the step that will cost least, or NULL if the search is
 * over. */
level_step *plan_level(level_worker *self);

/* The planned step, or a better one that only a lone worker can take. */
level_step *plan_alone(level_worker *self, level_step *planned);

#endif
