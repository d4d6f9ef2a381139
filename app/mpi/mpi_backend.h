#ifndef APP_MPI_MPI_BACKEND_H
#define APP_MPI_MPI_BACKEND_H

#include "app/flags.h"
#include "cluster/ranks.h"

/* Runs the search command on the MPI backend. Every rank must call it. */
rbfs_status mpi_search_and_report(rank_set *ranks, const arguments *given, rbfs_error *error);

#endif
