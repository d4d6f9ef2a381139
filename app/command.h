/* A sub-command defines one command_type, and main.c lists it. */
#ifndef APP_COMMAND_H
#define APP_COMMAND_H

#include "app/flags.h"

typedef struct command_type {
    const char *name;
    const char *usage, *summary;
    const char *examples; /* whole lines */
    flag_set flags, required;
    const char *flag_help[FLAG_COUNT]; /* for flags that mean something else here */
    const char *operand;               /* what the one word without a flag is, if it takes one */
    rbfs_status (*run)(const arguments *given, rbfs_error *error);
    void (*more_help)(void); /* optional */
} command_type;

/* `all` ends with NULL, and starts with the command that needs no name. */
rbfs_status command_run(const char *program, const command_type *const *all, int count,
                        char **words, rbfs_error *error);
void help_print(const command_type *command, const command_type *const *all);

/* Says what failed, and returns the exit status. */
int command_exit_status(rbfs_status status, const rbfs_error *error);

#endif
