#ifndef APP_MPI_ACROSS_RANKS_H
#define APP_MPI_ACROSS_RANKS_H

#include "app/flags.h"
#include "cluster/ranks.h"

/* The search command, for each rank to call. */
rbfs_status search_across_ranks(rank_set *ranks, const arguments *given, rbfs_error *error);

#endif
