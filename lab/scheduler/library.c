#include "lab/scheduler/library.h"

#include "lab/process.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* The variables are the last writable segment, less the part that relocation makes read-only. */
static int read_segments(struct dl_phdr_info *info, size_t size, void *context) {
    (void)size;
    lab_library *self = context;
    if (info->dlpi_addr != self->base)
        return 0;
    uintptr_t first = 0, read_only_end = 0;
    for (const ElfW(Phdr) *at = info->dlpi_phdr; at < info->dlpi_phdr + info->dlpi_phnum; at++) {
        uintptr_t start = self->base + at->p_vaddr;
        self->has_thread_locals |= at->p_type == PT_TLS;
        read_only_end = at->p_type == PT_GNU_RELRO ? start + at->p_memsz : read_only_end;
        if (at->p_type == PT_LOAD && at->p_flags & PF_W) {
            first = start;
            self->end = start + at->p_memsz;
        }
    }
    first = MIN(round_up(MAX(first, read_only_end), sizeof first), self->end);
    self->globals = (char *)first;
    self->global_bytes = self->end - first;
    return 1;
}

static bool read_at(span image, size_t offset, void *record, size_t size) {
    bool fits = offset <= image.length && size <= image.length - offset;
    if (fits)
        memcpy(record, image.text + offset, size);
    return fits;
}

/* Code may also use the thread-local variables of another library, as std::call_once does. */
static bool imports_thread_locals(span image) {
    ElfW(Ehdr) header;
    ElfW(Shdr) section;
    ElfW(Sym) symbol;
    bool found = false;
    if (!read_at(image, 0, &header, sizeof header))
        return false;
    for (size_t at = 0; at < header.e_shnum; at++) {
        if (!read_at(image, header.e_shoff + at * sizeof section, &section, sizeof section) ||
            section.sh_type != SHT_DYNSYM)
            continue;
        for (size_t place = 0; place < section.sh_size &&
                               read_at(image, section.sh_offset + place, &symbol, sizeof symbol);
             place += sizeof symbol)
            found |= ELF64_ST_TYPE(symbol.st_info) == STT_TLS;
    }
    return found;
}

static rbfs_status keep_globals(lab_library *self, rbfs_error *error) {
    struct link_map *map;
    if (dlinfo(self->handle, RTLD_DI_LINKMAP, &map))
        return FAIL(error, RBFS_IO, "cannot inspect a library: %s", dlerror());
    self->base = map->l_addr;
    (void)dl_iterate_phdr(read_segments, self);
    if (!(self->runtime = dlsym(self->handle, "rbfs_lab_runtime")))
        return RBFS_OK;
    if (!(self->initial_globals = alloc_array(self->global_bytes, 1)))
        return FAIL_MEMORY(error);
    library_save_globals(self);
    return RBFS_OK;
}

void library_save_globals(const lab_library *self) {
    if (self->initial_globals)
        memcpy(self->initial_globals, self->globals, self->global_bytes);
}

/* A file in memory needs no folder that allows executables, and leaves nothing behind. It stays
 * open, so its name under /proc is never that of another library. */
rbfs_status library_load(lab_library *self, span image, rbfs_error *error) {
    *self = (lab_library){.descriptor = memfd_create("rbfs-library", MFD_CLOEXEC)};
    self->has_thread_locals = imports_thread_locals(image);
    char name[64];
    snprintf(name, sizeof name, "/proc/self/fd/%d", self->descriptor);
    rbfs_status status = RBFS_OK;
    if (self->descriptor < 0 || !write_whole(self->descriptor, image))
        status = FAIL(error, RBFS_IO, "cannot keep a library in memory: %s", strerror(errno));
    else if (!(self->handle = dlopen(name, RTLD_NOW | RTLD_LOCAL)))
        status = FAIL(error, RBFS_INVALID, "cannot be loaded: %s", dlerror());
    if (status != RBFS_OK && self->descriptor >= 0)
        (void)close(self->descriptor);
    return status == RBFS_OK ? keep_globals(self, error) : status;
}

void library_connect(const lab_library *self, const lab_runtime *runtime) {
    memcpy(self->globals, self->initial_globals, self->global_bytes);
    *self->runtime = runtime;
}

/* A line in a system header, or in one of our own helpers, says less than the line that called it.
 * A third party's queue may be a system header too, so only the standard library counts. */
static bool is_helper(span frame) {
    static const char *const folders[] = {"/c++/", "/lib/gcc/", "/lib/clang/", "/bits/",
                                          "base/common/"};
    for (size_t at = 0; at < COUNT_OF(folders); at++)
        if (memmem(frame.text, frame.length, folders[at], strlen(folders[at])))
            return true;
    return false;
}

/* `output` has a line with the address, and then one for each inlined frame, innermost first. */
static void read_frames(span *output, source_line *line) {
    (void)span_split(output, '\n');
    char folder[1024];
    size_t prefix = getcwd(folder, sizeof folder) ? strlen(folder) : 0;
    for (bool chosen = false; output->text && !span_starts(*output, "0x");) {
        span frame = span_split(output, '\n');
        const char *note = memmem(frame.text, frame.length, " (discriminator", 15);
        frame.length = note ? (size_t)(note - frame.text) : frame.length;
        if (chosen || !frame.length || *frame.text == '?' || span_ends(frame, "?"))
            continue;
        if (prefix && frame.length > prefix && !memcmp(frame.text, folder, prefix) &&
            frame.text[prefix] == '/')
            frame = (span){frame.text + prefix + 1, frame.length - prefix - 1};
        while (span_starts(frame, "./"))
            frame = (span){frame.text + 2, frame.length - 2};
        size_t excess = frame.length - MIN(frame.length, sizeof line->text - 1);
        snprintf(line->text, sizeof line->text, "%.*s", (int)(frame.length - excess),
                 frame.text + excess);
        chosen = !is_helper(frame);
    }
}

static bool holds(const lab_library *self, const void *code) {
    return self->handle && (uintptr_t)code > self->base && (uintptr_t)code < self->end;
}

void library_find_lines(const lab_library *self, const void *const *codes, size_t count,
                        source_line *lines) {
    command_line command = {0};
    command_add(&command, "addr2line");
    command_add(&command, "-aie");
    command_add(&command, "/proc/%d/fd/%d", (int)getpid(), self->descriptor);
    bool any = false;
    for (size_t at = 0; at < count; at++) {
        if (!holds(self, codes[at]))
            continue;
        /* A code is a return address, so the call is just before it. */
        size_t offset = (uintptr_t)codes[at] - self->base - 1;
        snprintf(lines[at].text, sizeof lines[at].text, "offset %#zx", offset);
        command_add(&command, "%#zx", offset);
        any = true;
    }
    buffer output = {0};
    if (any && command_execute(&command, &output, NULL) == RBFS_OK) {
        span rest = {output.bytes, output.length};
        for (size_t at = 0; at < count && rest.text; at++)
            if (holds(self, codes[at]))
                read_frames(&rest, &lines[at]);
    }
    free(output.bytes);
    free(command.words.bytes);
}
