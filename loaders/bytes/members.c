#include "loaders/bytes/members.h"

#include "loaders/bytes/wrapper.h"

static const char *const other_starts[] = {".",     "readme", "licen", "copying", "citation",
                                           "meta.", "ent.",   "rel.",  NULL};
static const char *const other_ends[] = {".md",  ".html",   ".htm", ".pdf", ".png",
                                         ".jpg", ".json",   ".xml", ".bib", ".py",
                                         ".md5", ".sha256", NULL};
/* SuiteSparse ships right-hand sides and coordinates as matrices beside the graph. */
static const char *const side_ends[] = {"_b.mtx", "_x.mtx", "_coord.mtx", NULL};
static const char *const graph_ends[] = {".el",  ".wel",   ".edges", ".edgelist", ".mtx", ".gr",
                                         ".col", ".graph", ".metis", ".sg",       ".csr", NULL};

member_rank member_rank_of(const char *path, const char *wanted) {
    const char *slash = strrchr(path, '/');
    const char *file = slash ? slash + 1 : path;
    if (wanted) {
        bool same = !strcmp(path, wanted) || !strcmp(file, wanted) ||
                    (!strncmp(path, "./", 2) && !strcmp(path + 2, wanted));
        return same ? MEMBER_GRAPH : MEMBER_OTHER;
    }
    span name = span_of(file);
    (void)wrapper_named(&name);
    if (span_any(span_starts, name, other_starts) || span_any(span_ends, name, other_ends))
        return MEMBER_OTHER;
    if (span_any(span_ends, name, side_ends))
        return MEMBER_POSSIBLE;
    bool graph = span_any(span_ends, name, graph_ends) || span_starts(name, "out.") ||
                 strcasestr(file, "edge");
    return graph ? MEMBER_GRAPH : MEMBER_POSSIBLE;
}

bool member_marks_spreadsheet(const char *path) {
    return !strcmp(path, "[Content_Types].xml") || !strcmp(path, "mimetype") ||
           !strncmp(path, "xl/", 3);
}
