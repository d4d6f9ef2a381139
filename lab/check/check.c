/* The public functions of rbfs/check.h. A child process runs the queue, and the parent tells it
 * when to stop, and watches for a hang or a crash that the child cannot report itself. */
#include "lab/check/sampler.h"

#include "base/common/clock.h"
#include "lab/check/strategy.h"
#include "lab/plugins/plugin.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* A hang is counted in polls and not by the clock, which would run on while both are stopped. */
enum { POLL_NANOSECONDS = 2000000, POLLS_PER_CALLBACK = 10, POLLS_PER_HANG = 2500 };

rbfs_status rbfs_plugin_load(const char *file, rbfs_error *error) {
    return file ? plugin_load(file, error) : FAIL(error, RBFS_INVALID, "the file's name is NULL");
}

/* The parent decides what Ctrl-C means, and its standard output is not the queue's to write to. */
static void run_child(const sampler *work, pid_t parent) {
    static const int defaults[] = {SIGALRM, SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTERM};
    rbfs_check *result = work->result;
    sigset_t none;
    bool failed = prctl(PR_SET_PDEATHSIG, SIGKILL) || getppid() != parent || sigemptyset(&none) ||
                  sigprocmask(SIG_SETMASK, &none, NULL) || signal(SIGINT, SIG_IGN) == SIG_ERR;
    for (size_t at = 0; at < COUNT_OF(defaults); at++)
        failed |= signal(defaults[at], SIG_DFL) == SIG_ERR;
    (void)dup2(STDERR_FILENO, STDOUT_FILENO);
    result->status = failed ? FAIL(&result->error, RBFS_IO, "cannot set up a child process")
                            : sampler_run(work, &result->error);
    result->finished = true;
    _exit(0);
}

/* The first signal lets the explorer say where the call is stuck, and the second ends the child. */
static int supervise(pid_t child, const rbfs_check_options *options, rbfs_check *result) {
    double deadline = clock_seconds() + options->seconds;
    uint64_t progress = 0, stalled = 0;
    int status = 0;
    for (uint64_t polls = 1; waitpid(child, &status, WNOHANG) == 0; polls++) {
        (void)nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
        if (clock_seconds() >= deadline || (options->cancelled && polls % POLLS_PER_CALLBACK == 0 &&
                                            options->cancelled(options->context)))
            atomic_store_explicit(&result->must_stop, true, memory_order_relaxed);
        uint64_t now = atomic_load_explicit(&result->progress, memory_order_relaxed);
        stalled = now == progress ? stalled + 1 : 0;
        progress = now;
        if (stalled && stalled % POLLS_PER_HANG == 0)
            (void)kill(child, stalled == POLLS_PER_HANG ? SIGALRM : SIGKILL);
    }
    return status;
}

static void describe_early_end(int status, rbfs_check *result) {
    int number = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    snprintf(result->fault, sizeof result->fault, number == SIGALRM ? "hang" : "crash");
    if (number == SIGALRM)
        snprintf(result->message, sizeof result->message, "No call has ended for some seconds.");
    else if (number)
        snprintf(result->message, sizeof result->message, "The process got the signal \"%s\".",
                 strsignal(number));
    else
        snprintf(result->message, sizeof result->message,
                 "The queue ended the process, with the status %d.", WEXITSTATUS(status));
}

static void write_report(rbfs_check *self) {
    char *text = self->report;
    if (*self->fault)
        text_append(text, sizeof self->report, "%s\nIt shows in %s%s\n", self->message,
                    self->setting, self->history_lines ? ", in this history:" : ".");
    for (size_t at = 0; at < self->history_lines; at++)
        text_append(text, sizeof self->report, "  %s\n", self->history[at]);
    if (*self->why_unscheduled.message)
        text_append(text, sizeof self->report,
                    "The queue ran on real threads, without instrumentation, because %s.\nSo only "
                    "its items, its order and its \"empty\" were checked, and not data races, "
                    "memory faults or lock-freedom. A replay may take another course.\n",
                    self->why_unscheduled.message);
}

static rbfs_status run_in_child(sampler *work, const rbfs_check_options *options,
                                rbfs_error *error) {
    rbfs_check *result = work->result;
    pid_t parent = getpid(), child = fork();
    if (child < 0)
        return FAIL(error, RBFS_IO, "cannot start a process: %s", strerror(errno));
    if (!child)
        run_child(work, parent);
    int status = supervise(child, options, result);
    if (!result->finished && !*result->fault)
        describe_early_end(status, result);
    write_report(result);
    return result->status == RBFS_OK || *result->fault
               ? RBFS_OK
               : FAIL(error, result->status, "%s", result->error.message);
}

static rbfs_status run(const char *spec, const rbfs_check_options *options, rbfs_check *result,
                       rbfs_error *error) {
    queue_plan plan;
    TRY(queue_plan_parse(&plan, spec, MAX(options->workers, 1), error));
    queue_twin twin;
    rbfs_status status = twin_open(&twin, plan.type, &result->why_unscheduled);
    if (status != RBFS_OK && status != RBFS_BAD_INPUT)
        return FAIL(error, status, "%s", result->why_unscheduled.message);
    sampler work = {.workers = options->workers, .twin = status ? NULL : &twin, .result = result};
    work.setting_count = settings_list(plan.type, spec, work.settings);
    if (plugin_of(plan.type)) /* the other settings only shrink our own queues' segments */
        work.setting_count = 1;
    result->seed = options->seed;
    return run_in_child(&work, options, error);
}

rbfs_status rbfs_check_run(const char *spec, const rbfs_check_options *options, rbfs_check **check,
                           rbfs_error *error) {
    if (!check)
        return FAIL(error, RBFS_INVALID, "the place for the check is NULL");
    *check = NULL;
    if (!spec)
        return FAIL(error, RBFS_INVALID, "the queue's spec is NULL");
    rbfs_check_options chosen;
    TRY(options_read(&chosen, sizeof chosen, options, error));
    if (chosen.workers > CHECK_MAX_WORKERS || !(chosen.seconds >= 0))
        return FAIL(error, RBFS_INVALID, "a check takes at most %d workers, and no negative time",
                    CHECK_MAX_WORKERS);
    chosen.seconds = chosen.seconds > 0 ? chosen.seconds : DEFAULT_CHECK_SECONDS;
    rbfs_check *result =
        mmap(NULL, sizeof *result, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (result == MAP_FAILED)
        return FAIL_MEMORY(error);
    rbfs_status status = run(spec, &chosen, result, error);
    if (status == RBFS_OK)
        *check = result;
    else
        rbfs_check_destroy(result);
    return status;
}

void rbfs_check_destroy(rbfs_check *check) {
    if (check)
        (void)munmap(check, sizeof *check);
}

const char *rbfs_check_fault(const rbfs_check *check) {
    return check && *check->fault ? check->fault : NULL;
}

const char *rbfs_check_report(const rbfs_check *check) {
    return check ? check->report : NULL;
}

uint64_t rbfs_check_schedules(const rbfs_check *check) {
    return check ? check->schedules : 0;
}

uint64_t rbfs_check_seed(const rbfs_check *check) {
    return check ? check->seed : 0;
}
