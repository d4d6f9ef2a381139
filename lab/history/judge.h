/* Judges a finished history by the claims of its queue. */
#ifndef LAB_HISTORY_JUDGE_H
#define LAB_HISTORY_JUDGE_H

#include "lab/history/history.h"

enum { FINDING_PARTS = 4 };

/* A fault in a queue. Zeroed memory means that none was found. */
typedef struct finding {
    const char *fault; /* its name, such as "lost item"; a static string */
    /* One sentence. Each '@' in it stands for the source line of the next of the `codes`. */
    char message[400];
    const void *codes[FINDING_PARTS];
    const history_call *calls[FINDING_PARTS]; /* the calls that show it; the rest are NULL */
} finding;

/* Names the fault and writes the message, and leaves the other fields as they are. */
PRINTF_LIKE(3) void finding_set(finding *self, const char *fault, const char *format, ...);

/* Records a finding about the calls in `shown_by`, which is a list in parentheses, and is true. */
#define UNPACK(...) __VA_ARGS__
#define FOUND_IN(found, shown_by, ...)                                                             \
    (*(found) = (finding){.calls = {UNPACK shown_by}}, finding_set(found, __VA_ARGS__), true)

/* Finds the first of these: an item lost, doubled or invented, an "empty" that the queue's type
 * rules out, a strict queue out of order, or a rank error above the bound. */
rbfs_status history_judge(const history *run, const queue_plan *plan, finding *found,
                          rbfs_error *error);

/* The items of a history all differ. So this passes `count` equal ones through an empty queue. */
void judge_equal_items(rbfs_queue *queue, unsigned count, finding *found);

#endif
