/* The public functions of rbfs/check.h. Child processes run the queue, each with its own share of
 * the seeds. The parent tells them when to stop, and watches for a hang or a crash that a child
 * cannot report itself. */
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

enum { MAX_CHILDREN = 64 };

typedef struct child_process {
    pid_t id; /* 0 once it has ended */
    rbfs_check *result;
    uint64_t progress, stalled_polls;
} child_process;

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

/* Returns whether the child still runs. If it hangs, the first signal lets the explorer say where,
 * and the second ends it. */
static bool poll_child(child_process *child) {
    int status = 0;
    if (child->id && waitpid(child->id, &status, WNOHANG) != 0) {
        child->id = 0;
        if (!child->result->finished && !*child->result->fault)
            describe_early_end(status, child->result);
    }
    uint64_t progress = atomic_load_explicit(&child->result->progress, memory_order_relaxed);
    child->stalled_polls = progress == child->progress ? child->stalled_polls + 1 : 0;
    child->progress = progress;
    if (child->id && child->stalled_polls && child->stalled_polls % POLLS_PER_HANG == 0)
        (void)kill(child->id, child->stalled_polls == POLLS_PER_HANG ? SIGALRM : SIGKILL);
    return child->id;
}

/* A child ends early only after a fault or a failure, which stops the others too. */
static void supervise(child_process *children, size_t count, const rbfs_check_options *options) {
    double deadline = clock_seconds() + options->seconds;
    for (size_t polls = 1, running = count; running; polls++) {
        (void)nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
        running = 0;
        for (size_t at = 0; at < count; at++)
            running += poll_child(&children[at]);
        bool stops = running < count || clock_seconds() >= deadline ||
                     (options->cancelled && polls % POLLS_PER_CALLBACK == 0 &&
                      options->cancelled(options->context));
        for (size_t at = 0; stops && at < count; at++)
            atomic_store_explicit(&children[at].result->must_stop, true, memory_order_relaxed);
    }
}

/* Keeps the fault with the earliest seed, so that a replay reports the same one again. */
static void merge_result(rbfs_check *result, const rbfs_check *other, uint64_t first_seed) {
    uint64_t schedules = result->schedules + other->schedules;
    if (*other->fault ? !*result->fault || other->seed - first_seed < result->seed - first_seed
                      : !*result->fault && other->status != RBFS_OK)
        memcpy(result, other, sizeof *result);
    result->schedules = schedules;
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

static rbfs_check *map_result(void) {
    void *shared =
        mmap(NULL, sizeof(rbfs_check), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return shared == MAP_FAILED ? NULL : shared;
}

static bool start_child(child_process *child, sampler work, uint64_t seed) {
    if (!(work.result = child->result = map_result()))
        return false;
    work.result->seed = seed;
    pid_t parent = getpid();
    if (!(child->id = fork()))
        run_child(&work, parent);
    if (child->id < 0)
        rbfs_check_destroy(child->result);
    return child->id > 0;
}

/* Real threads need the cores for themselves, so they get one process. */
static rbfs_status run_children(sampler *work, const rbfs_check_options *options,
                                rbfs_check *result, rbfs_error *error) {
    child_process children[MAX_CHILDREN] = {0};
    size_t count = 0;
    work->seed_step = work->twin ? MIN(team_processors(), MAX_CHILDREN) : 1;
    while (count < work->seed_step && start_child(&children[count], *work, options->seed + count))
        count++;
    if (!count)
        return FAIL(error, RBFS_IO, "cannot start a process: %s", strerror(errno));
    supervise(children, count, options);
    memcpy(result, children->result, sizeof *result);
    for (size_t at = 0; at < count; at++) {
        if (at)
            merge_result(result, children[at].result, options->seed);
        rbfs_check_destroy(children[at].result);
    }
    return result->status == RBFS_OK || *result->fault
               ? RBFS_OK
               : FAIL(error, result->status, "%s", result->error.message);
}

static rbfs_status run(const char *spec, const rbfs_check_options *options, rbfs_check *result,
                       rbfs_error *error) {
    queue_plan plan;
    TRY(queue_plan_parse(&plan, spec, MAX(options->workers, 1), error));
    queue_twin twin;
    rbfs_error why_not = {{0}};
    rbfs_status status = twin_open(&twin, plan.type, &why_not);
    if (status != RBFS_OK && status != RBFS_BAD_INPUT)
        return FAIL(error, status, "%s", why_not.message);
    sampler work = {.workers = options->workers,
                    .has_channel = options->channel,
                    .twin = status ? NULL : &twin};
    work.setting_count = settings_list(plan.type, spec, work.settings);
    if (plugin_of(plan.type)) /* the other settings only shrink our own queues' segments */
        work.setting_count = 1;
    TRY(run_children(&work, options, result, error));
    result->why_unscheduled = why_not;
    write_report(result);
    return RBFS_OK;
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
    rbfs_check *result = map_result();
    if (!result)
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
