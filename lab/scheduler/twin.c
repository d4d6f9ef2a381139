#include "lab/scheduler/twin.h"

#include "lab/embedded.h"
#include "lab/plugins/compile.h"
#include "lab/plugins/plugin.h"

#include <dlfcn.h>

static rbfs_status open_ours(queue_twin *twin, rbfs_error *error) {
    static lab_library ours;
    if (!embedded_library().length)
        return FAIL(error, RBFS_BAD_INPUT, "this rbfs was built with a sanitizer");
    if (!ours.runtime)
        TRY(library_load(&ours, embedded_library(), error));
    twin->ours = &ours;
    twin->exports = dlsym(ours.handle, "rbfs_lab_exports");
    return twin->exports ? RBFS_OK : FAIL(error, RBFS_IO, "cannot find a symbol: %s", dlerror());
}

static rbfs_status open_plugin(queue_twin *twin, plugin *real, rbfs_error *error) {
    if (!is_source_file(real->file))
        return FAIL(error, RBFS_BAD_INPUT, "%s is a shared library, and not source", real->file);
    if (real->library.has_thread_locals)
        return FAIL(error, RBFS_BAD_INPUT,
                    "%s uses thread-local variables, which scheduled workers would share",
                    real->file);
    TRY(plugin_instrument(real, error));
    twin->type = &real->instrumented->type;
    twin->plugin = &real->instrumented->library;
    return RBFS_OK;
}

rbfs_status twin_open(queue_twin *twin, const queue_type *type, rbfs_error *error) {
    *twin = (queue_twin){0};
    TRY(open_ours(twin, error));
    if (type && plugin_of(type))
        return open_plugin(twin, plugin_of(type), error);
    for (size_t at = 0; type && (twin->type = twin->exports->queue_type_at(at)); at++)
        if (strcmp(twin->type->name, type->name) == 0)
            return RBFS_OK;
    return type ? FAIL(error, RBFS_BAD_INPUT, "%s has no instrumented copy", type->name) : RBFS_OK;
}

void twin_connect(const queue_twin *twin, const lab_runtime *runtime) {
    library_connect(twin->ours, runtime);
    if (twin->plugin)
        library_connect(twin->plugin, runtime);
}

void twin_find_lines(const queue_twin *twin, const void *const *codes, size_t count,
                     source_line *lines) {
    memset(lines, 0, count * sizeof *lines);
    library_find_lines(twin->ours, codes, count, lines);
    if (twin->plugin)
        library_find_lines(twin->plugin, codes, count, lines);
}
