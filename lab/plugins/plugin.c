/* Loads a plug-in, and checks what it says of itself. */
#include "lab/plugins/plugin.h"

#include "lab/plugins/compile.h"
#include "lab/plugins/watch.h"
#include "queues/registry.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>

enum { MAX_NAME_LENGTH = 31 };

plugin *plugin_at(size_t index) {
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++)
        if (plugin_of(type) && index-- == 0)
            return plugin_of(type);
    return NULL;
}

bool plugin_text_is_line(const char *text) {
    for (span rest = span_of(text); rest.length;) {
        size_t length = utf8_character(rest);
        if (!length || (unsigned char)*rest.text < ' ')
            return false;
        rest = (span){rest.text + length, rest.length - length};
    }
    return true;
}

/* dlopen would look for a bare name among the system's libraries, so it gets the full path. */
static rbfs_status open_shared_library(const char *file, void **handle, rbfs_error *error) {
    char *path = realpath(file, NULL);
    if (!path)
        return FAIL(error, RBFS_INVALID, "cannot be read: %s", strerror(errno));
    *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    free(path);
    return *handle ? RBFS_OK
                   : FAIL(error, RBFS_INVALID,
                          "is not a .c or .cpp file, and cannot be loaded as a shared library: %s",
                          dlerror());
}

static rbfs_status check_description(const rbfs_plugin *given, rbfs_error *error) {
    const char *missing = !given->name      ? "name"
                          : !given->create  ? "create"
                          : !given->destroy ? "destroy"
                          : !given->enqueue ? "enqueue"
                          : !given->dequeue ? "dequeue"
                                            : NULL;
    if (missing)
        return FAIL(error, RBFS_INVALID, "rbfs_plugin_describe must set plugin->%s", missing);
    size_t length =
        strspn(given->name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    if (!length || length > MAX_NAME_LENGTH || given->name[length])
        return FAIL(error, RBFS_INVALID, "its name '%s' must be 1 to %d letters, digits, - and _",
                    text_excerpt(span_of(given->name)).text, MAX_NAME_LENGTH);
    if (given->summary && !plugin_text_is_line(given->summary))
        return FAIL(error, RBFS_INVALID, "plugin->summary must be one line of UTF-8");
    if ((unsigned)given->order > RBFS_ORDER_STACK)
        return FAIL(error, RBFS_INVALID, "plugin->order is %d, which is no rbfs_plugin_order",
                    (int)given->order);
    return RBFS_OK;
}

/* `image` is the compiled library, if the plug-in is source. */
static rbfs_status describe(plugin *self, span image, rbfs_error *error) {
    watch_enter(self, "while it was being loaded");
    if (is_source_file(self->file))
        TRY(library_load(&self->library, image, error));
    else
        TRY(open_shared_library(self->file, &self->library.handle, error));
    void *symbol = dlsym(self->library.handle, "rbfs_plugin_describe");
    if (!symbol)
        return FAIL(error, RBFS_INVALID,
                    "has no function rbfs_plugin_describe; include <rbfs/plugin.h> and define it");
    void (*function)(rbfs_plugin *);
    memcpy(&function, &symbol, sizeof function);
    watch_enter(self, "in rbfs_plugin_describe");
    function(&self->described);
    library_save_globals(&self->library);
    TRY(check_description(&self->described, error));
    plugin_make_type(self);
    return RBFS_OK;
}

/* A list of queues may also name a family, all the queues, or the default ones. */
static rbfs_status check_name_is_free(const char *name, rbfs_error *error) {
    queue_plan plan;
    bool taken = queue_plan_parse(&plan, name, 1, NULL) == RBFS_OK ||
                 span_any(span_is, span_of(name),
                          (const char *const[]){"all", "default", "ts", PLUGIN_FAMILY, NULL});
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++)
        taken |= span_is(span_of(name), type->family);
    return taken ? FAIL(error, RBFS_INVALID, "the name '%s' is taken; change plugin->name", name)
                 : RBFS_OK;
}

static rbfs_status build(plugin *self, bool instrumented, rbfs_error *error) {
    if (stat(self->file, &self->file_status))
        return FAIL(error, RBFS_INVALID, "cannot be read: %s", strerror(errno));
    buffer image = {0};
    rbfs_status status = RBFS_OK;
    if (is_source_file(self->file))
        status = plugin_compile(self->file, instrumented, &image, error);
    if (status == RBFS_OK)
        status = describe(self, (span){image.bytes, image.length}, error);
    watch_leave();
    free(image.bytes);
    if (status != RBFS_OK || instrumented)
        return status;
    TRY(check_name_is_free(self->type.name, error));
    return queue_type_register(&self->type, error);
}

static rbfs_status create(const char *file, bool instrumented, plugin **made, rbfs_error *error) {
    plugin *self = alloc_zeroed(1, sizeof *self + strlen(file) + 1);
    if (!self)
        return FAIL_MEMORY(error);
    self->file = memcpy(self + 1, file, strlen(file) + 1);
    rbfs_status status = build(self, instrumented, error);
    if (status == RBFS_OK) {
        *made = self;
        return RBFS_OK;
    }
    error_prefix(error, "%s: ", file);
    watch_forget();
    free(self->library.initial_globals);
    free(self);
    return status;
}

/* A file that has been rewritten since is another plug-in. */
static bool is_loaded(const char *file) {
    struct stat now;
    if (stat(file, &now))
        return false;
    const plugin *loaded;
    for (size_t at = 0; (loaded = plugin_at(at)); at++) {
        const struct stat *then = &loaded->file_status;
        if (then->st_dev == now.st_dev && then->st_ino == now.st_ino &&
            then->st_mtim.tv_sec == now.st_mtim.tv_sec &&
            then->st_mtim.tv_nsec == now.st_mtim.tv_nsec)
            return true;
    }
    return false;
}

rbfs_status plugin_load(const char *file, rbfs_error *error) {
    plugin *loaded;
    return is_loaded(file) ? RBFS_OK : create(file, false, &loaded, error);
}

rbfs_status plugin_instrument(plugin *self, rbfs_error *error) {
    return self->instrumented ? RBFS_OK : create(self->file, true, &self->instrumented, error);
}
