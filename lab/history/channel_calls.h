/* The calls of a history whose scenario has a channel. An enqueue is then a send, and a dequeue a
 * receive. Calls may wait, and a few close the channel. */
#ifndef LAB_HISTORY_CHANNEL_CALLS_H
#define LAB_HISTORY_CHANNEL_CALLS_H

#include "lab/history/channel_functions.h"
#include "lab/history/judge.h"

/* For history.c. The first draws what the workers' calls have beyond those on a queue. */
void channel_draw_calls(history *self, random_stream *random);
rbfs_status channel_set_up(history *self);
void channel_make_call(history *self, history_call *call);
void channel_tear_down(history *self);

/* From channel_judge.c. The first is for a history in which every call that has not ended is asleep
 * with no deadline. It finds a lost wake-up or a deadlock, unless they all have a reason to wait.
 * The second finds an overrun capacity, a false "full", or a race with close in a finished history.
 */
void channel_judge_sleepers(const history *run, finding *found);
void channel_judge(const history *run, finding *found);

#endif
