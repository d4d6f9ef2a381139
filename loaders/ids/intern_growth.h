/* How the table of intern.c makes room while it is in use. */
#ifndef LOADERS_IDS_INTERN_GROWTH_H
#define LOADERS_IDS_INTERN_GROWTH_H

#include "loaders/ids/intern_table.h"

/* Takes the worker's lock. */
void intern_lock_worker(intern_table *table, intern_worker *worker);

/* Gives a worker that holds its lock a run of numbers, and room in the table for as many texts.
 * The table's arrays may move meanwhile. */
rbfs_status intern_reserve_numbers(intern_table *table, intern_worker *worker, rbfs_error *error);

#endif
