/* Quotes the words of a command that a message prints, so that it can be pasted into a shell. */
#ifndef APP_OUTPUT_SHELL_H
#define APP_OUTPUT_SHELL_H

typedef struct shell_word {
    char text[8192];
} shell_word;

/* Adds quotes only if a shell would otherwise change the word, and truncates what does not fit. It
 * uses neither the allocator nor stdio, so a signal handler may call it. */
shell_word shell_quote(const char *word);

#endif
