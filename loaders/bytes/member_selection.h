/* The claims of an archive's members, in memory that does not grow with their number. */
#ifndef LOADERS_BYTES_MEMBER_SELECTION_H
#define LOADERS_BYTES_MEMBER_SELECTION_H

#include "loaders/bytes/members.h"

typedef struct name_list {
    char text[400];
} name_list;

/* Starts zeroed, but for `within`. */
typedef struct member_selection {
    const char *within; /* the archive's own name as a member, or "" */
    member_score best;
    short_text best_name, last_table;
    short_text runners_up[PRIORITY_COUNT]
                         [CONTENT_COUNT]; /* a member with each claim that lost, or "" */
    name_list candidates, all;
} member_selection;

/* For every member, entered or not. A table may be listed for each of its parts. */
void selection_list_name(member_selection *self, span path, bool is_table);

/* Returns whether the member is the best so far, and worth reading. */
bool selection_add_candidate(member_selection *self, span path, member_score score);

/* Refuses the archive `name` if nothing has won. `rival` is NULL if the choice is sure. */
rbfs_status selection_finish(const member_selection *self, const char *name, bool by_name,
                             const char **runner_up, rbfs_error *error);

#endif
