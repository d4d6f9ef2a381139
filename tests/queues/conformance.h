/* What every queue must do. Each check returns NULL or the fault, so that it can itself be tested
 * on queues that are broken on purpose. */
#ifndef TESTS_QUEUES_CONFORMANCE_H
#define TESTS_QUEUES_CONFORMANCE_H

#include "tests/queues/subjects.h"

subject_check check_seeded_schedules;
subject_check check_threads;
subject_check check_special_items;
subject_check check_allocation_failures;

/* Runs RBFS_TEST_OPERATIONS operations at a steady queue length, or 100,000 if that is not set. */
subject_check check_flat_memory;
subject_check check_memory_returns;

#endif
