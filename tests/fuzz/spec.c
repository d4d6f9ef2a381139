/* Reads the bytes as a queue's spec. A spec that is accepted must parse to the same parameters
 * after it is formatted in full. */
#include "queues/registry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    const char *name = length ? rbfs_queue_name(bytes[0] % 32) : NULL;
    char text[512], full[SPEC_TEXT];
    snprintf(text, sizeof text, "%s%.*s", name ? name : "", (int)length - !!name,
             (const char *)bytes + !!name);
    queue_plan plan, again;
    rbfs_error error = {""};
    if (queue_plan_parse(&plan, text, 3, &error) != RBFS_OK) {
        if (!*error.message || strchr(error.message, '\n'))
            abort();
        return 0;
    }
    queue_plan_format(&plan, full);
    if (queue_plan_parse(&again, full, 3, NULL) != RBFS_OK ||
        memcmp(plan.parameters.value, again.parameters.value, sizeof plan.parameters.value) != 0)
        abort();
    return 0;
}
