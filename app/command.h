/* Sub-commands. Each defines one command_type, which main.c lists. */
#ifndef APP_COMMAND_H
#define APP_COMMAND_H

#include "app/flags.h"

typedef struct command_type {
    const char *name;
    const char *usage, *summary;
    const char *details;  /* a paragraph after the summary; may be NULL */
    const char *examples; /* whole lines, each indented by two spaces */
    flag_set flags, required;
    flag_set unlisted; /* accepted, but left out of the help since they add nothing here */
    const char *flag_help[FLAG_COUNT]; /* replaces a flag's general description */
    const char *operand;               /* names the positional argument; NULL if there is none */
    bool no_plugin_guard; /* it deals with faulty plug-ins itself; see plugin_guard.h */
    rbfs_status (*run)(const arguments *given, rbfs_error *error);
    void (*more_help)(void); /* prints further sections of the help; may be NULL */
} command_type;

/* Parses a command line and runs the command that it names. `all` ends with NULL, and its first
 * command is the default, which runs when none is named. */
rbfs_status command_run(const char *program, const command_type *const *all, int count,
                        char **words, rbfs_error *error);
void help_print(const command_type *command, const command_type *const *all);

/* Prints the error, if there is one, and returns the exit status: 0 for success, 2 for a wrong call
 * and 1 for any other failure. */
int command_exit_status(rbfs_status status, const rbfs_error *error);

#endif
