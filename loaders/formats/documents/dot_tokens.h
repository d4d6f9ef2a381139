/* The tokens of Graphviz's DOT language. */
#ifndef LOADERS_FORMATS_DOCUMENTS_DOT_TOKENS_H
#define LOADERS_FORMATS_DOCUMENTS_DOT_TOKENS_H

#include "loaders/formats/documents/scanner.h"

/* The kinds of token. Any other token is a single byte, whose value is its kind. */
enum {
    DOT_WORD = 256,
    DOT_STRING, /* in quotes or angle brackets, or several joined by + */
    DOT_ARROW,
    DOT_DASHES,
    DOT_STRICT,
    DOT_GRAPH,
    DOT_DIGRAPH,
    DOT_SUBGRAPH,
    DOT_NODE,
    DOT_EDGE
};

/* Reads the next token into the scanner, and returns its kind or SCANNER_END. */
int dot_next_token(scanner *in);

static inline bool dot_is_id(int kind) {
    return kind == DOT_WORD || kind == DOT_STRING;
}

/* Whether Graphviz would read a DOT_WORD as one name or numeral. The tokeniser is more lenient, so
 * that it can read a value such as igraph's 1e-07 as one word. */
bool dot_is_one_id(span word);

/* Whether the text starts like a DOT graph. If the extension suggests DOT (`named`), the keyword
 * and any later brace are enough. */
bool dot_starts_graph(scanner *in, bool named);

#endif
