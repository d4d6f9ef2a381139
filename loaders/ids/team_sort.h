/* Sorting and prefix sums on a team. Neither wakes a thread for a short array. */
#ifndef LOADERS_IDS_TEAM_SORT_H
#define LOADERS_IDS_TEAM_SORT_H

#include "base/common/sort.h"
#include "base/machine/team.h"

/* As sort_keyed. Returns false if memory runs out. */
bool team_sort_keyed(thread_team *team, keyed *entries, size_t count);

#endif
