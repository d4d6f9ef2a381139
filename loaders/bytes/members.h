/* Telling the graph in an archive from the files that travel with it, by name. */
#ifndef LOADERS_BYTES_MEMBERS_H
#define LOADERS_BYTES_MEMBERS_H

#include "base/common/text.h"

typedef enum member_rank { MEMBER_OTHER, MEMBER_POSSIBLE, MEMBER_GRAPH } member_rank;

/* With `wanted`, only the member with that path or file name counts. */
member_rank member_rank_of(const char *path, const char *wanted);

bool member_marks_spreadsheet(const char *path);

#endif
