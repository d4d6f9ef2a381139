/* A parallel sort. A short array is sorted by the calling thread alone. */
#ifndef LOADERS_IDS_TEAM_SORT_H
#define LOADERS_IDS_TEAM_SORT_H

#include "base/common/sort.h"
#include "base/machine/team.h"

/* Sorts by key and then by index, as sort_keyed does. Returns false if memory runs out. */
bool team_sort_keyed(thread_team *team, keyed *entries, size_t count);

#endif
