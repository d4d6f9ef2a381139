#include "app/command.h"
#include "loaders/formats/format.h"

#include <stdio.h>

static void print_flags(const command_type *command) {
    flag_set flags = command->flags | TAKES(HELP) | TAKES(VERSION);
    printf("\nOptions:\n");
    for (int at = 0; at < FLAG_COUNT; at++) {
        const flag_type *flag = &flag_types[at];
        char label[40];
        snprintf(label, sizeof label, "--%s %s", flag->name, flag->value ? flag->value : "");
        if (flags >> at & 1)
            printf("  %-21s %s\n", label,
                   command->flag_help[at] ? command->flag_help[at] : flag->help);
    }
}

static void print_extensions(const format_type *format) {
    printf("  %-16s", format->name);
    for (const char *const *extension = format->extensions; *extension; extension++)
        printf(" %s", *extension);
    putchar('\n');
}

static void print_formats(const char *title, bool writable) {
    const format_type *format;
    printf("%s", title);
    for (size_t at = 0; (format = format_at(at)); at++)
        if (!writable)
            printf(" %s", format->name);
        else if (format->write || format->put_edges)
            print_extensions(format);
    printf(writable ? "  Add .zst, .gz, .xz or .bz2 to compress a text format.\n" : "\n");
}

void help_print(const command_type *command, const command_type *const *all) {
    printf("Usage: %s\n\n%s\n", command->usage, command->summary);
    print_flags(command);
    if (command->flags & TAKES(FORMAT))
        print_formats("\nFormats read:", false);
    if (command->flags & TAKES(TO))
        print_formats("\nFormats written:\n", true);
    if (command->more_help)
        command->more_help();
    if (command == all[0] && all[1]) {
        printf("\nOther commands, each with a --help of its own:\n");
        for (all++; *all; all++)
            printf("  rbfs %-9s %s\n", (*all)->name, (*all)->summary);
    }
    printf("\nExamples:\n%s", command->examples);
}
