/* Telling the graph in an archive from the files that travel with it. */
#ifndef LOADERS_BYTES_MEMBERS_H
#define LOADERS_BYTES_MEMBERS_H

#include "base/common/text.h"

/* What a member's first bytes show. */
typedef enum member_content {
    CONTENT_OTHER,   /* nothing, prose, one column, or a table that says it lists vertices */
    CONTENT_UNKNOWN, /* it could be anything */
    CONTENT_PAIRS,   /* ids come again, as in a list of edges, but also in some lists of classes */
    CONTENT_LINKED,  /* ids start several rows and end others, as only edges do */
    CONTENT_HEADER,  /* a header names the ends of edges */
    CONTENT_FORMAT,  /* a format knows it */
    CONTENT_COUNT
} member_content;

/* How good a member's claim is. The first two are never read unless they are asked for. */
typedef enum member_priority {
    PRIORITY_NONE,
    PRIORITY_README,    /* named like a README or like metadata, and it shows no edges */
    PRIORITY_AUXILIARY, /* its name or its content speaks against it */
    PRIORITY_JSON_XML,  /* a graph in JSON or XML, which is most often a copy for a viewer */
    PRIORITY_NEUTRAL,
    PRIORITY_CONTENT,     /* its content is a graph's */
    PRIORITY_INTERCHANGE, /* its ending is of a format for viewers, which is slower to read */
    PRIORITY_EXTENSION,   /* its ending is a graph's */
    PRIORITY_EDGE_NAME,   /* its name says so */
    PRIORITY_COUNT
} member_priority;

typedef struct member_score {
    member_priority priority;
    member_content content;
} member_score;

/* `name` has no folders and no endings of wrappers. `known_ending` is whether a format has it. */
member_score member_score_of(span name, bool known_extension, member_content content);

/* Whether the path alone rules a member out. */
bool member_is_ignored(const char *path);
bool member_is_office_marker(const char *path);

/* For a part file of Spark or Hadoop, the folder of its table, or "."; else its text is NULL. */
span member_table(const char *path);

/* Whether a partition is named like an end of the edges. Spark leaves its column out of the parts.
 */
bool member_is_partitioned_by_endpoint(const char *path);

/* Whether --member means this file or table. `rest` is what it asks for inside that, or NULL. */
bool member_is_wanted(span path, const char *wanted, const char **rest);

span path_last(span path);

/* Words end at anything but a letter, and before a capital that follows a small letter. */
bool name_has_word(span name, const char *const *words);

#endif
