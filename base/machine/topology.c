#include "base/machine/topology.h"

#ifdef RBFS_HWLOC

#include "base/common/assert.h"
#include "base/common/memory.h"

#include <hwloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct hardware_thread {
    unsigned number;    /* the operating system's CPU number */
    unsigned smt_index; /* among the allowed threads of its core */
    hwloc_obj_t core;
} hardware_thread;

struct topology {
    hwloc_topology_t hwloc;
    cpu_mask allowed;
    hardware_thread *places; /* each core's first allowed thread, then each core's second, ... */
    unsigned place_count, core_count;
};

static unsigned count_of(const topology *machine, hwloc_obj_type_t type) {
    int count = hwloc_get_nbobjs_by_type(machine->hwloc, type);
    return count > 0 ? (unsigned)count : 0;
}

static bool load(hwloc_topology_t hwloc) {
    /* Without these flags hwloc ignores taskset. They do not apply to a synthetic topology. */
    unsigned long flags =
        getenv("HWLOC_SYNTHETIC")
            ? 0
            : HWLOC_TOPOLOGY_FLAG_IS_THISSYSTEM | HWLOC_TOPOLOGY_FLAG_RESTRICT_TO_CPUBINDING;
    /* hwloc's x86 component would run on every processor, to learn what Linux already reports. */
    (void)hwloc_topology_set_components(hwloc, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
    return hwloc_topology_set_flags(hwloc, flags) == 0 && hwloc_topology_load(hwloc) == 0;
}

static int compare_places(const void *one, const void *other) {
    const hardware_thread *left = one, *right = other;
    return left->smt_index != right->smt_index
               ? (int)left->smt_index - (int)right->smt_index
               : (int)left->core->logical_index - (int)right->core->logical_index;
}

static void order_places(topology *machine) {
    hardware_thread last = {0};
    machine->place_count = machine->core_count = 0;
    for (hwloc_obj_t thread = NULL;
         (thread = hwloc_get_next_obj_by_type(machine->hwloc, HWLOC_OBJ_PU, thread));) {
        if (!CPU_ISSET_S(thread->os_index, sizeof machine->allowed, machine->allowed.parts))
            continue;
        hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(machine->hwloc, HWLOC_OBJ_CORE, thread);
        core = core ? core : thread;
        last =
            (hardware_thread){thread->os_index, core == last.core ? last.smt_index + 1 : 0, core};
        machine->places[machine->place_count++] = last;
        machine->core_count += !last.smt_index;
    }
    qsort(machine->places, machine->place_count, sizeof *machine->places, compare_places);
}

topology *topology_open(void) {
    topology *machine = alloc_zeroed(1, sizeof *machine);
    if (!machine || hwloc_topology_init(&machine->hwloc) != 0) {
        free(machine);
        return NULL;
    }
    if (load(machine->hwloc) &&
        (machine->places = alloc_array(count_of(machine, HWLOC_OBJ_PU), sizeof *machine->places)))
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
                              .hardware_threads = count_of(machine, HWLOC_OBJ_PU),
                              .numa_nodes = count_of(machine, HWLOC_OBJ_NUMANODE)};
    hwloc_obj_t package = hwloc_get_obj_by_type(machine->hwloc, HWLOC_OBJ_PACKAGE, 0);
    const char *model = package ? hwloc_obj_get_info_by_name(package, "CPUModel") : NULL;
    snprintf(counts.model, sizeof counts.model, "%s", model ? model : "");
    return counts;
}

bool topology_needs_all_cores(topology *machine, const cpu_mask *allowed, unsigned workers) {
    if (memcmp(allowed, &machine->allowed, sizeof *allowed) != 0) {
        machine->allowed = *allowed;
        order_places(machine);
    }
    /* The counts differ if the caller has gained processors since the topology was read. */
    return machine->place_count == cpu_mask_count(allowed) && workers >= machine->core_count;
}

void topology_place(const topology *machine, unsigned worker, unsigned workers, cpu_mask *place) {
    ASSERT(machine->place_count > 0 && workers >= machine->core_count);
    const hardware_thread *own = &machine->places[worker % machine->place_count];
    ASSERT(CPU_ISSET_S(own->number, sizeof machine->allowed, machine->allowed.parts));
    *place = (cpu_mask){0};
    CPU_SET_S(own->number, sizeof *place, place->parts);
    for (unsigned at = 0; workers < machine->place_count && at < machine->place_count; at++)
        if (machine->places[at].core == own->core)
            CPU_SET_S(machine->places[at].number, sizeof *place, place->parts);
}

void topology_interleave(topology *machine, void *pages, size_t bytes) {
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

bool topology_needs_all_cores(topology *machine, const cpu_mask *allowed, unsigned workers) {
    (void)machine, (void)allowed, (void)workers;
    return false;
}

void topology_place(const topology *machine, unsigned worker, unsigned workers, cpu_mask *place) {
    (void)machine, (void)worker, (void)workers, (void)place;
}

void topology_interleave(topology *machine, void *pages, size_t bytes) {
    (void)machine, (void)pages, (void)bytes;
}

#endif
