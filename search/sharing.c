/* Sharing a small level pays only if the cores are close. A trip between them may take 30 or 250
 * nanoseconds, and on a virtual machine that changes from one second to the next. So the team is
 * tried and timed. It joins once the levels have been wide enough to pay for waking it, and leaves
 * when it falls behind what one worker has shown it can do. A try that loses time puts the next off
 * by many times as long, also into later runs, so that the losses stay a small part
 * of the whole. */
#include "search/sharing.h"

#include "base/common/status.h"

enum {
    LEAST_LEVEL = 512, /* a smaller level is not worth a trip between cores, */
    LEAST_SHARE = 16,  /* and each worker adds this much to that */
    WAKING = 1 << 16,  /* work beyond that, which is worth waking the team for */
    /* A level that is always worth sharing, and of which the pace on small ones says little. */
    WIDE_LEVEL = 1 << 16,
    TRIAL_LEVELS = 4,   /* what the team may lose while its caches fill, beside WAKING_TIME */
    RESERVE_TRIALS = 4, /* how much of its savings it may lose again */
    DEBT_FACTOR = 32,
};

/* In seconds. The last stands for a lone worker's pace until that is known. */
static const double WAKING_TIME = 20e-6, LONG_DEBT = 20e-3, USUAL_ARC = 2e-9;

static const double MEMORY = 0.9; /* the weight that older levels keep, at each new one */

/* The team must beat a lone worker clearly, since the two are timed on different levels. */
static const double MARGIN = 0.9;

/* A stall can make a loss of any size, so large ones count for less. */
static void close_account(sharing *self) {
    double loss = MAX(-self->saved, 0);
    self->debt = MIN(DEBT_FACTOR * loss, LONG_DEBT + 4 * loss);
    self->on_trial = false;
}

void sharing_start(sharing *self, unsigned team, double (*clock)(void)) {
    if (self->on_trial)
        close_account(self);
    self->clock = clock;
    self->team = team;
    self->together = false;
    self->since = 0;
    self->missed = 0;
}

static void time_alone(sharing *self, double work, double seconds) {
    self->lone_seconds = self->lone_seconds * MEMORY + seconds;
    self->lone_work = self->lone_work * MEMORY + work;
    self->debt -= seconds;
}

static double lone_time(const sharing *self, double work) {
    return work * (self->lone_work > 0 ? self->lone_seconds / self->lone_work : USUAL_ARC);
}

static double trial_time(const sharing *self, double work) {
    return WAKING_TIME + TRIAL_LEVELS * lone_time(self, work);
}

static void time_together(sharing *self, double work, double seconds) {
    double saved = MARGIN * lone_time(self, work) - seconds;
    saved = work >= WIDE_LEVEL ? MAX(saved, 0) : saved;
    self->saved += saved;
    self->balance = MIN(self->balance + saved, RESERVE_TRIALS * trial_time(self, work));
}

static void consider_joining(sharing *self, uint64_t ahead, uint64_t least) {
    self->missed = MAX(self->missed + ahead, least) - least;
    if (ahead < WIDE_LEVEL && (self->missed < WAKING || self->debt > 0))
        return;
    self->together = self->on_trial = true;
    self->missed = 0;
    self->balance = trial_time(self, (double)ahead);
    self->saved = 0;
}

bool sharing_weigh(sharing *self, uint64_t done, uint64_t ahead) {
    if (self->team == 1)
        return false;
    uint64_t least = LEAST_LEVEL + LEAST_SHARE * self->team;
    bool timed = self->together || ahead > least;
    double now = timed || self->since > 0 ? self->clock() : 0;
    if (self->since > 0)
        (self->on_trial ? time_together : time_alone)(self, (double)done, now - self->since);
    self->since = timed ? now : 0;
    if (self->together) {
        self->together = self->balance >= 0 || ahead >= WIDE_LEVEL;
        return self->together;
    }
    if (self->on_trial) /* only now, so that it pays for leaving too */
        close_account(self);
    consider_joining(self, ahead, least);
    return self->together;
}
