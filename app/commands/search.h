#ifndef APP_COMMANDS_SEARCH_H
#define APP_COMMANDS_SEARCH_H

#include "app/experiments/search_backend.h"

/* Runs the search command on a backend: the local one for rbfs, or the MPI one for rbfs-mpi. */
rbfs_status search_and_report(const search_backend *backend, void *backend_state,
                              const arguments *given, rbfs_error *error);

#endif
