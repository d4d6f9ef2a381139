#include "base/machine/topology.h"

#ifdef RBFS_HWLOC

#include "base/common/memory.h"

#include <hwloc.h>
#include <stdio.h>
#include <stdlib.h>

struct topology {
    hwloc_topology_t hwloc;
    unsigned place_count;
    hwloc_obj_t *places; /* each core's first hardware thread, then each core's second, ... */
};

static unsigned count_of(const topology *machine, hwloc_obj_type_t type) {
    int count = hwloc_get_nbobjs_by_type(machine->hwloc, type);
    return count > 0 ? (unsigned)count : 0;
}

static bool load(hwloc_topology_t hwloc) {
    /* Without these flags hwloc ignores taskset. They do not suit a made-up machine. */
    unsigned long flags =
        getenv("HWLOC_SYNTHETIC")
            ? 0
            : HWLOC_TOPOLOGY_FLAG_IS_THISSYSTEM | HWLOC_TOPOLOGY_FLAG_RESTRICT_TO_CPUBINDING;
    /* The x86 component visits every processor to learn what Linux has told us already. */
    (void)hwloc_topology_set_components(hwloc, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
    return hwloc_topology_set_flags(hwloc, flags) == 0 && hwloc_topology_load(hwloc) == 0;
}

static bool order_places(topology *machine) {
    unsigned count = count_of(machine, HWLOC_OBJ_PU);
    if (!count || !(machine->places = alloc_array(count, sizeof *machine->places)))
        return false;
    for (unsigned rank = 0; machine->place_count < count; rank++) {
        for (unsigned at = 0; at < count; at++) {
            hwloc_obj_t thread = hwloc_get_obj_by_type(machine->hwloc, HWLOC_OBJ_PU, at);
            if (!thread)
                return false;
            if (thread->sibling_rank == rank)
                machine->places[machine->place_count++] = thread;
        }
    }
    return true;
}

topology *topology_open(void) {
    topology *machine = alloc_zeroed(1, sizeof *machine);
    if (!machine || hwloc_topology_init(&machine->hwloc) != 0) {
        free(machine);
        return NULL;
    }
    if (load(machine->hwloc) && order_places(machine))
        return machine;
    topology_close(machine);
    return NULL;
}

void topology_close(topology *machine) {
    if (!machine)
        return;
    hwloc_topology_destroy(machine->hwloc);
    free(machine->places);
    free(machine);
}

topology_counts topology_describe(const topology *machine) {
    topology_counts counts = {.cores = count_of(machine, HWLOC_OBJ_CORE),
                              .hardware_threads = machine->place_count,
                              .numa_nodes = count_of(machine, HWLOC_OBJ_NUMANODE)};
    hwloc_obj_t package = hwloc_get_obj_by_type(machine->hwloc, HWLOC_OBJ_PACKAGE, 0);
    const char *model = package ? hwloc_obj_get_info_by_name(package, "CPUModel") : NULL;
    snprintf(counts.model, sizeof counts.model, "%s", model ? model : "");
    return counts;
}

thread_pin *topology_pin(topology *machine, unsigned worker) {
    hwloc_const_cpuset_t place = machine->places[worker % machine->place_count]->cpuset;
    hwloc_bitmap_t before = hwloc_bitmap_alloc();
    if (before && hwloc_get_cpubind(machine->hwloc, before, HWLOC_CPUBIND_THREAD) == 0 &&
        hwloc_set_cpubind(machine->hwloc, place, HWLOC_CPUBIND_THREAD) == 0)
        return before;
    hwloc_bitmap_free(before);
    return NULL;
}

void topology_unpin(topology *machine, thread_pin *pin) {
    if (pin)
        (void)hwloc_set_cpubind(machine->hwloc, pin, HWLOC_CPUBIND_THREAD);
    hwloc_bitmap_free(pin);
}

void topology_spread(topology *machine, void *pages, size_t bytes) {
    if (count_of(machine, HWLOC_OBJ_NUMANODE) > 1)
        (void)hwloc_set_area_membind(machine->hwloc, pages, bytes,
                                     hwloc_topology_get_topology_cpuset(machine->hwloc),
                                     HWLOC_MEMBIND_INTERLEAVE, 0);
}

#else /* A core-only build, as for cross-compiling, leaves placement to the system. */

topology *topology_open(void) {
    return NULL;
}

void topology_close(topology *machine) {
    (void)machine;
}

thread_pin *topology_pin(topology *machine, unsigned worker) {
    (void)machine, (void)worker;
    return NULL;
}

void topology_unpin(topology *machine, thread_pin *pin) {
    (void)machine, (void)pin;
}

void topology_spread(topology *machine, void *pages, size_t bytes) {
    (void)machine, (void)pages, (void)bytes;
}

#endif
