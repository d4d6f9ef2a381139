#include "loaders/formats/documents/dot_tokens.h"

#include "loaders/text/lines.h"

/* A backslash escapes a quote or a line break. Two backslashes are both kept, and escape
 * nothing. */
static void read_quoted(scanner *in) {
    for (int byte; (byte = scanner_skip(in)) != '"';) {
        if (byte == SCANNER_END) {
            scanner_fail(in, NEVER_CLOSED("a quote"));
            return;
        }
        int next = byte == '\\' ? scanner_peek(in) : 0;
        if (next == '\r' || next == '\n') {
            (void)scanner_accept(in, '\r');
            (void)scanner_accept(in, '\n');
            continue;
        }
        if (next != '"')
            scanner_put(in, byte);
        if (next == '"' || next == '\\')
            scanner_keep(in);
    }
}

static void read_html(scanner *in) {
    for (size_t depth = 1;;) {
        int byte = scanner_skip(in);
        if (byte == SCANNER_END)
            scanner_fail(in, NEVER_CLOSED("a '<'"));
        depth += byte == '<';
        depth -= byte == '>';
        if (!depth || byte == SCANNER_END)
            return;
        scanner_put(in, byte);
    }
}

static void read_strings(scanner *in) {
    do {
        (void)scanner_space(in, COMMENTS_C);
        if (scanner_accept(in, '"'))
            read_quoted(in);
        else if (scanner_accept(in, '<'))
            read_html(in);
        else
            scanner_fail(in, "'+' joins only strings in quotes; put what follows it in quotes");
    } while (scanner_space(in, COMMENTS_C) == '+' && scanner_accept(in, '+'));
}

static bool at_edge_operator(scanner *in) {
    return scanner_peek(in) == '-' && (scanner_ahead(in, 1) == '-' || scanner_ahead(in, 1) == '>');
}

static bool word_continues(scanner *in) {
    int byte = scanner_peek(in);
    return is_letter(byte) || is_digit((char)byte) || byte == '.' ||
           (byte == '-' && !at_edge_operator(in)) ||
           (byte == '+' && span_ends(scanner_token(in), "e"));
}

int dot_next_token(scanner *in) {
    static const char *const keywords[] = {"strict",   "graph", "digraph",
                                           "subgraph", "node",  "edge"};
    int first = scanner_space(in, COMMENTS_C);
    scanner_begin(in);
    if (first == '"' || first == '<') {
        read_strings(in);
        return DOT_STRING;
    }
    if (at_edge_operator(in)) {
        scanner_keep(in);
        int kind = scanner_peek(in) == '>' ? DOT_ARROW : DOT_DASHES;
        scanner_keep(in);
        return kind;
    }
    while (word_continues(in))
        scanner_keep(in);
    if (!in->token.length) {
        if (first != SCANNER_END)
            scanner_keep(in);
        return first;
    }
    for (size_t at = 0; is_letter(first) && at < COUNT_OF(keywords); at++)
        if ((first | 0x20) == *keywords[at] && span_is(scanner_token(in), keywords[at]))
            return DOT_STRICT + (int)at;
    return DOT_WORD;
}

bool dot_is_one_id(span word) {
    size_t letters = 0, digits = 0, points = 0;
    for (size_t at = 0; at < word.length; at++) {
        letters += is_letter((unsigned char)word.text[at]);
        digits += is_digit(word.text[at]);
        points += word.text[at] == '.';
    }
    if (is_letter((unsigned char)word.text[0]))
        return letters + digits == word.length;
    return digits && points <= 1 && digits + points + (word.text[0] == '-') == word.length;
}

/* Whether a brace opens NetworkX attributes rather than a graph. In an edge list, an edge from a
 * vertex called "graph" is written `graph b {}` or `graph b {'weight': 2}`. `plain_heading` says
 * that the text started in that way. After any other heading, a final {} is more likely an empty
 * graph. */
static bool opens_attributes(scanner *in, bool plain_heading) {
    int first = scanner_peek(in);
    if (scanner_accept(in, '}'))
        return plain_heading || dot_next_token(in) != SCANNER_END;
    return first == '\'' || (first == '"' && dot_next_token(in) == DOT_STRING &&
                             scanner_accept(in, ':') && scanner_peek(in) == ' ');
}

bool dot_starts_graph(scanner *in, bool named) {
    int kind = dot_next_token(in);
    bool plain_heading = kind == DOT_GRAPH;
    if (kind == DOT_STRICT)
        kind = dot_next_token(in);
    if (kind != DOT_GRAPH && kind != DOT_DIGRAPH)
        return false;
    kind = dot_next_token(in);
    plain_heading &= dot_is_id(kind);
    if (dot_is_id(kind))
        kind = dot_next_token(in);
    while (named && kind != '{' && kind != SCANNER_END)
        kind = dot_next_token(in);
    return kind == '{' && (named || !opens_attributes(in, plain_heading));
}
