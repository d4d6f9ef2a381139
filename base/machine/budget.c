#include "base/machine/budget.h"

#include "base/common/text.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNKNOWN UINT64_MAX

/* Smaller requests are not checked, because a check reads several files. */
enum { SMALL_BYTES = 16 << 20 };

static bool read_text(const char *folder, const char *name, char *text, size_t size) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s", folder, name) >= (int)sizeof path)
        return false;
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    text[fread(text, 1, size - 1, file)] = 0;
    return fclose(file) == 0;
}

/* Returns the number that follows `key` in a file. An empty key gives the file's first number. */
static uint64_t read_number(const char *folder, const char *name, const char *key) {
    char text[8192];
    const char *found = read_text(folder, name, text, sizeof text) ? strstr(text, key) : NULL;
    if (!found)
        return UNKNOWN;
    found += strlen(key);
    found += strspn(found, " \t");
    uint64_t value;
    return span_to_u64((span){found, strspn(found, "0123456789")}, &value) ? value : UNKNOWN;
}

static uint64_t memory_left(const char *group, const char *limit_file, const char *usage_file,
                            const char *const cache_keys[2]) {
    uint64_t limit = read_number(group, limit_file, "");
    uint64_t used = read_number(group, usage_file, "");
    if (limit == UNKNOWN || used == UNKNOWN)
        return UNKNOWN;
    /* The page cache counts as free, because the kernel drops it before it kills a process. */
    for (int at = 0; at < 2; at++) {
        uint64_t cached = read_number(group, "memory.stat", cache_keys[at]);
        used -= cached == UNKNOWN ? 0 : MIN(cached, used);
    }
    return limit - MIN(used, limit);
}

static uint64_t group_memory(const char *group) {
    static const char *const v1[] = {"\ntotal_inactive_file", "\ntotal_active_file"};
    static const char *const v2[] = {"\ninactive_file", "\nactive_file"};
    uint64_t hard = memory_left(group, "memory.max", "memory.current", v2);
    /* Above memory.high the kernel does not kill, but throttles the group almost to a halt. */
    uint64_t high = memory_left(group, "memory.high", "memory.current", v2);
    uint64_t v1_left = memory_left(group, "memory.limit_in_bytes", "memory.usage_in_bytes", v1);
    return MIN(MIN(hard, high), v1_left);
}

static uint64_t group_cores(const char *group) {
    uint64_t quota = read_number(group, "cpu.max", "");
    uint64_t period = read_number(group, "cpu.max", " ");
    if (quota == UNKNOWN) {
        quota = read_number(group, "cpu.cfs_quota_us", "");
        period = read_number(group, "cpu.cfs_period_us", "");
    }
    return quota == UNKNOWN || period == UNKNOWN || !period ? UNKNOWN
                                                            : (quota + period - 1) / period;
}

static bool has_controller(span controllers, const char *controller) {
    while (controllers.text)
        if (span_is(span_split(&controllers, ','), controller))
            return true;
    return false;
}

/* Returns the minimum of `measure` over this process's control groups (v1 or v2) and all their
 * ancestors. */
static uint64_t min_over_groups(const char *root, const char *controller,
                                uint64_t (*measure)(const char *group)) {
    char text[8192];
    uint64_t min = UNKNOWN;
    if (!read_text(root, "proc/self/cgroup", text, sizeof text))
        return min;
    for (span rest = span_of(text); rest.length;) {
        span path = span_split(&rest, '\n');
        span_split(&path, ':');
        span controllers = span_split(&path, ':');
        if (!path.text || (controllers.length && !has_controller(controllers, controller)))
            continue;
        char group[PATH_MAX] = "";
        text_append(group, sizeof group, "%s/sys/fs/cgroup/%s", root,
                    controllers.length ? controller : "");
        char *top = group + strlen(group);
        text_append(group, sizeof group, "%.*s/", (int)path.length, path.text);
        for (char *slash; (slash = strrchr(top, '/'));) {
            *slash = 0;
            uint64_t found = measure(group);
            min = MIN(min, found);
        }
    }
    return min;
}

/* What is left under a limit such as `ulimit -v`, which counts mapped memory, touched or not. */
static uint64_t mappable_memory(const char *root, const char *limit_key, const char *usage_key) {
    uint64_t limit = read_number(root, "proc/self/limits", limit_key);
    uint64_t kibibytes =
        limit == UNKNOWN ? UNKNOWN : read_number(root, "proc/self/status", usage_key);
    return kibibytes == UNKNOWN ? limit : limit - MIN(kibibytes * 1024, limit);
}

uint64_t budget_mappable_memory(const char *root) {
    uint64_t addresses = mappable_memory(root, "Max address space", "VmSize:");
    uint64_t data = mappable_memory(root, "Max data size", "VmData:");
    return MIN(addresses, data);
}

uint64_t budget_free_memory(const char *root) {
    uint64_t kibibytes = read_number(root, "proc/meminfo", "MemAvailable:");
    uint64_t swap = read_number(root, "proc/meminfo", "SwapFree:");
    uint64_t machine =
        kibibytes == UNKNOWN ? UNKNOWN : (kibibytes + (swap == UNKNOWN ? 0 : swap)) * 1024;
    uint64_t groups = min_over_groups(root, "memory", group_memory);
    uint64_t mappable = budget_mappable_memory(root);
    return MIN(MIN(machine, groups), mappable);
}

uint64_t budget_cpu_quota(const char *root) {
    return min_over_groups(root, "cpu", group_cores);
}

static rbfs_status require(uint64_t bytes, uint64_t available, uint64_t held, const char *purpose,
                           rbfs_error *error) {
    if (bytes <= available)
        return RBFS_OK;
    bool is_limit = budget_mappable_memory("") < bytes;
    return FAIL(
        error, RBFS_NO_MEMORY, "not enough memory: %s needs at least %s and %s is available; %s",
        purpose, text_bytes(held + bytes).text, text_bytes(held + available).text,
        is_limit ? "raise the limit of ulimit -v or -d" : "free some, or use a larger machine");
}

rbfs_status budget_require(uint64_t bytes, uint64_t held, const char *purpose, rbfs_error *error) {
    return require(bytes, bytes < SMALL_BYTES ? UNKNOWN : budget_free_memory(""), held, purpose,
                   error);
}

rbfs_status budget_require_mapped(uint64_t bytes, uint64_t held, const char *purpose,
                                  rbfs_error *error) {
    return require(bytes, bytes < SMALL_BYTES ? UNKNOWN : budget_mappable_memory(""), held, purpose,
                   error);
}

rbfs_status budget_reserve(void *array_address, size_t *capacity, size_t needed, size_t size,
                           rbfs_error *error) {
    if (needed <= *capacity)
        return RBFS_OK;
    TRY(budget_require(MAX(*capacity, needed - *capacity) * size, *capacity * size, "the graph",
                       error));
    return array_reserve(array_address, capacity, needed, size) ? RBFS_OK : FAIL_MEMORY(error);
}

rbfs_status budget_append(buffer *to, const void *bytes, size_t length, rbfs_error *error) {
    TRY(budget_reserve(&to->bytes, &to->capacity, to->length + length + 1, 1, error));
    return buffer_append(to, bytes, length) ? RBFS_OK : FAIL_MEMORY(error);
}
