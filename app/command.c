#include "app/command.h"

#include "app/output/terminal.h"
#include "app/plugin_guard.h"
#include "lab/plugins/plugin.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_USAGE = 2 };

static const command_type *find_command(const command_type *const *commands, const char *name) {
    while (*commands && strcmp((*commands)->name, name) != 0)
        commands++;
    return *commands;
}

static rbfs_status check_arguments(const command_type *const *commands, const command_type *command,
                                   const arguments *given, const char *usage, rbfs_error *error) {
    if (given->operand && !command->operand) {
        char hint[200] = "";
        for (size_t at = 1; command == commands[0] && commands[at]; at++)
            text_append(hint, sizeof hint, "%s%s%s", at == 1 ? "the commands are " : "",
                        commands[at]->name, commands[at + 1] ? ", " : "; ");
        if (command->flags & TAKES(GRAPH) && !given->given[FLAG_GRAPH])
            text_append(hint, sizeof hint, "a graph goes after --graph; ");
        return FAIL(error, RBFS_INVALID, "unexpected '%s'; %ssee %s --help",
                    text_excerpt(span_of(given->operand)).text, hint, usage);
    }
    if (command->operand && !given->operand)
        return FAIL(error, RBFS_INVALID, "%s is missing; see %s --help", command->operand, usage);
    for (int flag = 0; flag < FLAG_COUNT; flag++)
        if (command->required >> flag & 1 && !given->given[flag])
            return FAIL(error, RBFS_INVALID, "--%s %s is missing; see %s --help",
                        flag_types[flag].name, flag_types[flag].value, usage);
    return flags_check_inputs(given, error);
}

/* A command that accepts --plugin only in order to refuse it has it among its unlisted flags. */
static rbfs_status run_with_plugins(const command_type *command, const arguments *given,
                                    rbfs_error *error) {
    size_t plugins = command->flags & TAKES(PLUGIN) ? given->plugin_count : 0;
    bool guarded = plugins && !command->no_plugin_guard;
    if (plugins)
        TRY(plugin_guard_start(guarded, error));
    for (size_t at = 0; at < plugins; at++)
        TRY(plugin_load(given->plugins[at], error));
    if (!guarded)
        plugin_guard_stop();
    rbfs_status status = command->run(given, error);
    if (guarded && status == RBFS_CHECK_FAILED)
        plugin_guard_advise(error);
    return status;
}

rbfs_status command_run(const char *program, const command_type *const *commands, int count,
                        char **words, rbfs_error *error) {
    const command_type *named = count > 1 ? find_command(commands, words[1]) : NULL;
    const command_type *command = named ? named : commands[0];
    char usage[32];
    snprintf(usage, sizeof usage, "%s%s%s", program, named ? " " : "", named ? named->name : "");
    arguments given;
    TRY(flags_parse(count - !!named, words + !!named, command->flags, command->unlisted, usage,
                    &given, error));
    if (given.given[FLAG_HELP]) {
        help_print(command, commands);
    } else if (given.given[FLAG_VERSION]) {
        printf("%s %s\n", program, rbfs_version());
    } else {
        TRY(check_arguments(commands, command, &given, usage, error));
        TRY(run_with_plugins(command, &given, error));
    }
    return fflush(stdout) != 0 || ferror(stdout)
               ? FAIL(error, RBFS_IO, "standard output: cannot write: %s", strerror(errno))
               : RBFS_OK;
}

int command_exit_status(rbfs_status status, const rbfs_error *error) {
    if (status == RBFS_OK)
        return EXIT_SUCCESS;
    (void)fflush(stdout); /* if this fails too, the earlier error matters more */
    terminal_message("", error->message);
    return status == RBFS_INVALID ? EXIT_USAGE : EXIT_FAILURE;
}
