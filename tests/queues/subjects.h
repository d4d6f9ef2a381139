/* The queues under test: every queue in the registry, in every setting that takes another code
 * path. */
#ifndef TESTS_QUEUES_SUBJECTS_H
#define TESTS_QUEUES_SUBJECTS_H

#include "lab/history/history.h"
#include "lab/history/settings.h"
#include "queues/queue.h"

typedef queue_setting subject;

/* Lists the settings of every queue. RBFS_TEST_QUEUE narrows the list to one
 * queue by its name, to one spec with parameters, or, as "defaults", to the defaults of every
 * queue. */
size_t subjects_list(const subject **list);

subject subject_of(const char *spec);
queue_plan subject_plan(const subject *tested, unsigned workers, uint64_t seed);
rbfs_queue *subject_create(const subject *tested, unsigned workers, uint64_t seed);

/* A number from the environment. */
uint64_t test_setting(const char *variable, uint64_t default_value);

/* A check returns NULL, or the fault that it found. */
typedef const char *subject_check(const subject *tested);

/* Runs and judges one history. The fault's text lasts until the next call. */
const char *subject_check_history(const subject *tested, scenario plan);

/* Fails the running test on the first subject with a fault. */
void subjects_check_all(subject_check *check);

#endif
