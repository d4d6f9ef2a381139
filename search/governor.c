/* Sharing a small level pays only if the cores are close. Moving a cache line between two of them
 * may take 30 or 250 nanoseconds, and on a virtual machine that changes from second to second. So
 * the team is tried and timed. It joins once the levels have been wide enough to pay for waking it,
 * and leaves when it falls behind the speed that one worker has shown. A trial that loses time
 * delays the next by many times that loss, even into later runs, which keeps the losses small.
 *
 * A wide level is always worth sharing if the team has its cores to itself, and may only seem to
 * lose because it misses the caches more than the narrow levels that were timed alone. So its loss
 * counts only if the system has preempted one of the threads meanwhile. When that recurs, as
 * much work as the preempted levels had is timed alone too, since one preemption would distort a
 * smaller sample. From then on a losing team leaves the wide levels as well. */
#include "search/governor.h"

#include "base/common/clock.h"
#include "base/common/status.h"

#include <sys/resource.h>

enum {
    MIN_LEVEL_ARCS = 512,      /* a smaller level is never worth sharing */
    MIN_ARCS_PER_WORKER = 16,  /* each worker adds so much to that minimum */
    WAKE_ARCS = 1 << 16,       /* so much work above that minimum, in total, wakes the team */
    WIDE_LEVEL_ARCS = 1 << 16, /* a level this large is wide */
    TRIAL_LEVELS = 4,          /* the team may lose so many levels' time while its caches fill */
    RESERVE_TRIALS = 4,        /* its savings may raise that allowance by up to this factor */
    BACKOFF_FACTOR = 32,
    BUSY_LEVELS = 3, /* so many preempted levels are a sign of busy cores; fewer happen anyway */
};

static const double WAKE_SECONDS = 20e-6, LONG_BACKOFF_SECONDS = 20e-3;
static const double BUSY_BACKOFF_SECONDS = 1;
static const double DECAY = 0.9; /* the weight that older levels keep, at each new one */

/* The team must beat a lone worker clearly, since the two are timed on different levels. */
static const double MARGIN = 0.9;

static uint64_t count_preemptions(void) {
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? (uint64_t)usage.ru_nivcsw : 0;
}

const governor_sensors system_sensors = {clock_seconds, count_preemptions};

static bool cores_are_busy(const parallelism_governor *self) {
    return self->preempted_levels >= BUSY_LEVELS && self->wide_level_timed && self->saved < 0;
}

static bool must_time_wide_level(const parallelism_governor *self) {
    return self->preempted_levels >= BUSY_LEVELS && !self->wide_level_timed;
}

bool governor_avoids_team(const parallelism_governor *self) {
    return cores_are_busy(self) && (self->on_trial || self->backoff_seconds > 0);
}

/* One descheduled thread can cause a loss of any size, so the delay has a second limit. That is
 * much longer if the cores are busy. */
static void end_trial(parallelism_governor *self) {
    double loss = MAX(-self->saved, 0);
    double limit = cores_are_busy(self) ? BUSY_BACKOFF_SECONDS : LONG_BACKOFF_SECONDS;
    self->backoff_seconds = MIN(BACKOFF_FACTOR * loss, limit + 4 * loss);
    self->on_trial = false;
    if (loss == 0 && !must_time_wide_level(self))
        self->preempted_arcs = self->preempted_levels = 0;
}

void governor_start(parallelism_governor *self, unsigned team, governor_sensors sensors) {
    if (self->on_trial)
        end_trial(self);
    self->sensors = sensors;
    self->team = team;
    self->together = false;
    self->since = 0;
    self->unshared_arcs = 0;
}

static void time_alone(parallelism_governor *self, double work, double seconds) {
    self->serial_seconds = self->serial_seconds * DECAY + seconds;
    self->serial_arcs = self->serial_arcs * DECAY + work;
    self->backoff_seconds -= seconds;
    self->preempted_arcs -= self->is_wide ? MIN((uint64_t)work, self->preempted_arcs) : 0;
    self->wide_level_timed |= self->is_wide && self->preempted_arcs == 0;
}

static double serial_time(const parallelism_governor *self, double work) {
    return work *
           (self->serial_arcs > 0 ? self->serial_seconds / self->serial_arcs : TYPICAL_ARC_SECONDS);
}

static double trial_time(const parallelism_governor *self, double work) {
    return WAKE_SECONDS + TRIAL_LEVELS * serial_time(self, work);
}

static bool was_preempted(parallelism_governor *self) {
    uint64_t before = self->preemptions;
    return (self->preemptions = self->sensors.preemptions()) != before;
}

static void time_together(parallelism_governor *self, double work, double seconds) {
    double saved = MARGIN * serial_time(self, work) - seconds;
    if (self->is_wide || work >= WIDE_LEVEL_ARCS) {
        bool preempted = was_preempted(self);
        self->preempted_levels += preempted;
        self->preempted_arcs += preempted ? (uint64_t)work : 0;
        saved = preempted ? saved : MAX(saved, 0);
    }
    self->saved += saved;
    self->balance = MIN(self->balance + saved, RESERVE_TRIALS * trial_time(self, work));
}

static void consider_joining(parallelism_governor *self, uint64_t ahead, uint64_t least) {
    self->unshared_arcs = MAX(self->unshared_arcs + ahead, least) - least;
    bool waits = self->unshared_arcs < WAKE_ARCS || self->backoff_seconds > 0;
    if (self->is_wide ? governor_avoids_team(self) || must_time_wide_level(self) : waits)
        return;
    self->preemptions = self->sensors.preemptions();
    self->together = self->on_trial = true;
    self->unshared_arcs = 0;
    self->balance = trial_time(self, (double)ahead);
    self->saved = 0;
}

static bool team_stays(const parallelism_governor *self) {
    if (!self->is_wide)
        return self->balance >= 0;
    return !must_time_wide_level(self) && (self->balance >= 0 || !cores_are_busy(self));
}

bool governor_update(parallelism_governor *self, uint64_t done, uint64_t ahead) {
    if (self->team == 1)
        return false;
    uint64_t least = MIN_LEVEL_ARCS + MIN_ARCS_PER_WORKER * self->team;
    bool timed = self->together || ahead > least;
    double now = timed || self->since > 0 ? self->sensors.clock() : 0;
    if (self->since > 0)
        (self->on_trial ? time_together : time_alone)(self, (double)done, now - self->since);
    self->since = timed ? now : 0;
    self->is_wide = ahead >= WIDE_LEVEL_ARCS;
    if (self->together) {
        return self->together = team_stays(self);
    }
    if (self->on_trial) /* one level late, so that the team is charged for leaving too */
        end_trial(self);
    consider_joining(self, ahead, least);
    return self->together;
}
