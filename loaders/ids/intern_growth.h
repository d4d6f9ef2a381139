/* Growing the id table while workers are using it. */
#ifndef LOADERS_IDS_INTERN_GROWTH_H
#define LOADERS_IDS_INTERN_GROWTH_H

#include "loaders/ids/intern_table.h"

/* Takes the worker's lock. While it waits, it helps with any growth that is under way. */
void intern_lock_worker(intern_table *table, intern_worker *worker);

/* Gives the worker a new range of INTERN_RANGE numbers, and grows the table if it has no space
 * for that many more texts. The worker must hold its lock. The lock may be released and taken
 * again, so the table's arrays may have moved on return. */
rbfs_status intern_reserve_numbers(intern_table *table, intern_worker *worker, rbfs_error *error);

#endif
