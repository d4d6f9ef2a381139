/* What `bench` and `compare` share for --model: its flags, and its parts of their reports. */
#ifndef APP_EXPERIMENTS_MODELLING_H
#define APP_EXPERIMENTS_MODELLING_H

#include "app/experiments/queue_configs.h"
#include "app/experiments/ranking.h"
#include "app/output/json.h"
#include "lab/model/model.h"

/* Without --time-limit, a modelled run may take this much real time. */
enum { MODEL_LIMIT_SECONDS = 60 };

/* Checks --model and --costs against the other flags, and reads the costs that are given. */
rbfs_status modelling_read(const arguments *given, model_costs *costs, rbfs_error *error);

/* Fails if a queue cannot be modelled, and then measures the costs that were not given. */
rbfs_status modelling_prepare(const queue_configs *configs, model_costs *costs, rbfs_error *error);

/* Prints the lines of a report which say that its figures are modelled, and with what costs. */
void modelling_print(const model_costs *costs);

/* Prints the hot lines of sorted rows as a table. `hot_of` takes an entry's `row`. */
rbfs_status hot_lines_print(const ranking_entry *ranking, size_t count,
                            const hot_lines *(*hot_of)(const void *row, unsigned *workers),
                            rbfs_error *error);

json_t *costs_json(const model_costs *costs);
json_t *modelling_json(const model_costs *costs); /* the "model" field; null for NULL */
json_t *hot_lines_json(const hot_lines *hot);

#endif
