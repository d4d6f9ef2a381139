/* Guesses from the first bytes of an archive's member whether it holds a graph, so that the
 * likeliest member can be chosen without parsing them all. */
#ifndef LOADERS_FORMATS_EXAMINE_H
#define LOADERS_FORMATS_EXAMINE_H

#include "loaders/bytes/members.h"

/* `whole` says that `head` is the entire member. Fails only if memory runs out. */
rbfs_status examine_member(span file_name, span head, bool whole, member_content *content,
                           rbfs_error *error);

#endif
