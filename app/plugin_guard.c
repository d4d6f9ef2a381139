/* A faulty plug-in may have corrupted the heap, or may hold any lock. So a message is put together
 * without the allocator or stdio, and the process ends without running its exit handlers. */
#include "app/plugin_guard.h"

#include "app/output/shell.h"
#include "app/output/terminal.h"
#include "app/plugin_watchdog.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { SIGNAL_STACK_BYTES = 1 << 17 };

static const struct {
    int number;
    const char *text;
} crashes[] = {{SIGSEGV, "crashed with a segmentation fault or a stack overflow"},
               {SIGBUS, "crashed with a bus error"},
               {SIGFPE, "crashed with an arithmetic error"},
               {SIGILL, "crashed with an illegal instruction"},
               {SIGTRAP, "crashed with a trap"},
               {SIGABRT, "crashed with an abort or an uncaught exception"}};

static pthread_key_t signal_stack_key;

typedef struct message {
    char text[2 * PATH_MAX];
    size_t length;
} message;

static void add_character(message *self, char character) {
    if (self->length + 1 < sizeof self->text)
        self->text[self->length++] = (char)((unsigned char)character < ' ' ? '?' : character);
}

static void add(message *self, const char *text) {
    while (*text)
        add_character(self, *text++);
}

/* The file is quoted if need be, so that the command can be pasted into a shell. */
static void add_remedy(message *self, const char *file) {
    shell_word quoted = shell_quote(file);
    add(self, "; to find the fault, run rbfs check --plugin ");
    add(self, quoted.text);
}

/* `place` may be NULL. Without a `remedy`, it suggests rbfs check. If several threads fail at once,
 * the first prints its message, and the others wait for the process to end. The flag orders no
 * other data. */
static _Noreturn void report(const char *event, const char *place, const char *remedy) {
    static atomic_flag reporting = ATOMIC_FLAG_INIT;
    static message line;
    while (atomic_flag_test_and_set_explicit(&reporting, memory_order_relaxed))
        (void)pause();
    const plugin *culprit = watch_plugin();
    const char *name = culprit->type.name; /* NULL until the plug-in has described itself */
    const char *parts[] = {"the plug-in ",   name ? name : "",  name ? " (" : "",
                           culprit->file,    name ? ") " : " ", event,
                           place ? " " : "", place ? place : ""};
    for (size_t at = 0; at < COUNT_OF(parts); at++)
        add(&line, parts[at]);
    if (remedy)
        add(&line, remedy);
    else
        add_remedy(&line, culprit->file);
    terminal_abort(line.text);
}

static void on_fault(plugin_fault fault) {
    static const char *const events[] = {
        [FAULT_LOST_ITEMS] =
            "lost items: it reports empty, but has not returned all that it was given",
        [FAULT_EXTRA_ITEMS] = "doubled or invented items: it returned more than it was given",
        [FAULT_WRONG_ITEMS] =
            "doubled or invented items: what it returned differs from what it was given",
        [FAULT_FULL_IN_SEARCH] = "became full during the search",
        [FAULT_FULL_WHILE_EMPTY] = "reports that it is full, although it holds no items",
        [FAULT_HANG] = "hangs"};
    report(events[fault], fault == FAULT_HANG ? watch_place() : NULL,
           fault == FAULT_FULL_IN_SEARCH ? "; give it a larger capacity, or use a smaller graph"
                                         : NULL);
}

/* A crash before any plug-in has run is not a plug-in's, and takes its usual course. */
static void on_crash(int number) {
    const char *place = watch_place();
    for (size_t at = 0; watch_plugin() && at < COUNT_OF(crashes); at++)
        if (crashes[at].number == number && place)
            report(crashes[at].text, place, NULL);
        else if (crashes[at].number == number)
            report("may have corrupted memory: after its last call, rbfs", crashes[at].text, NULL);
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

/* Otherwise a plug-in that calls exit(0) would end the command with success and no results. */
static void on_exit_call(void) {
    plugin_sample sample;
    watch_sample(&sample);
    bool in_call = sample.entered;
    for (unsigned at = 0; at < sample.workers; at++)
        in_call |= sample.calls[at] % 2;
    if (in_call)
        report("called exit", watch_place(), NULL);
}

static void free_signal_stack(void *stack) {
    if (sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL) == 0)
        pages_unmap(stack, SIGNAL_STACK_BYTES);
}

/* After a stack overflow, a handler can only run on a stack of its own. If this fails, only that
 * kind of crash goes without a message. A sanitizer may have installed such a stack already. */
static void add_signal_stack(void) {
    stack_t stack;
    if (sigaltstack(NULL, &stack) != 0 || !(stack.ss_flags & SS_DISABLE))
        return;
    stack = (stack_t){.ss_sp = pages_map(SIGNAL_STACK_BYTES), .ss_size = SIGNAL_STACK_BYTES};
    if (stack.ss_sp && pthread_setspecific(signal_stack_key, stack.ss_sp) == 0)
        (void)sigaltstack(&stack, NULL);
    else if (stack.ss_sp)
        pages_unmap(stack.ss_sp, SIGNAL_STACK_BYTES);
}

rbfs_status plugin_guard_start(bool with_watchdog, rbfs_error *error) {
    static const plugin_watcher watcher = {add_signal_stack, on_fault};
    watch_start(&watcher);
    if (pthread_key_create(&signal_stack_key, free_signal_stack) != 0 || atexit(on_exit_call) != 0)
        return FAIL_MEMORY(error);
    add_signal_stack();
    struct sigaction handler = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    for (size_t at = 0; at < COUNT_OF(crashes); at++)
        if (sigaction(crashes[at].number, &handler, NULL) != 0)
            return FAIL(error, RBFS_IO, "cannot handle signals: %s", strerror(errno));
    return with_watchdog ? plugin_watchdog_start(error) : RBFS_OK;
}

void plugin_guard_stop(void) {
    watch_start(NULL);
}

/* A message about a queue starts with "check failed: " and the queue's name or spec. */
void plugin_guard_advise(rbfs_error *error) {
    const plugin *latest = watch_plugin();
    span rest = span_of(error->message);
    (void)span_split(&rest, ':');
    if (!latest || !rest.length ||
        !span_is((span){rest.text + 1, strcspn(rest.text + 1, ": ")}, latest->type.name))
        return;
    message remedy = {.length = 0};
    add_remedy(&remedy, latest->file);
    text_append(error->message, sizeof error->message, "%s", remedy.text);
}
