/* XML as a stream of elements, in memory that does not grow with the number of elements. */
#ifndef LOADERS_TEXT_XML_H
#define LOADERS_TEXT_XML_H

#include "loaders/bytes/stream.h"

/* The second is for gathered text, and for a tag or a comment, which is stopped by twice that. */
enum { MOST_XML_DEPTH = 256, MAX_XML_BYTES = 16 << 20 };

/* Its texts are UTF-8, and last until the callback returns. */
typedef struct xml_element {
    const char *name; /* without a namespace's prefix */
    unsigned depth;   /* 0 for the root, and less than MOST_XML_DEPTH */
    uint64_t line;    /* of the tag */

    const char **attributes; /* at the start */
    span text;               /* at the end: what was gathered, with its padding */

    /* The start's callback may set these. */
    bool gather; /* the element's own text, without its children's */
    bool skip;   /* no callbacks for what is inside; its own end still gets one */
} xml_element;

typedef struct xml_handler {
    rbfs_status (*start)(void *context, xml_element *element, rbfs_error *error);
    rbfs_status (*end)(void *context, const xml_element *element, rbfs_error *error);
    void *context;
} xml_handler;

/* Reads to the end of `input`, or to the first failure. `name` is for messages. If `recoded`, the
 * input is UTF-8 whatever it declares. A document that declares entities is refused, and no DTD is
 * fetched. */
rbfs_status xml_read(stream *input, const char *name, bool recoded, const xml_handler *handler,
                     rbfs_error *error);

/* Its text is NULL if there is none, and otherwise ends in a zero byte. "id" finds the attribute
 * without a prefix, and ":id" one with any prefix. */
span xml_attribute(const xml_element *element, const char *name);

static inline bool xml_is(const xml_element *element, const char *name) {
    return strcmp(element->name, name) == 0;
}

/* The root's name without a prefix, from a document's first bytes. It is empty if they end before
 * the root, and its text is NULL if they are not XML. */
span xml_root_name(span start);

/* Takes off spaces, tabs and line ends. */
span xml_trim(span text);

#endif
