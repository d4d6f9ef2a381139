/* The assembler's .incbin reads each file. cmake/lab.cmake defines the paths. */
#include "lab/embedded.h"

#define EMBED(name, path)                                                                          \
    __asm__(".pushsection .rodata." #name ", \"a\"\n"                                              \
            ".hidden " #name "_start, " #name "_end\n"                                             \
            ".globl " #name "_start, " #name "_end\n" #name "_start:\n"                            \
            ".incbin \"" path "\"\n" #name "_end:\n"                                               \
            ".popsection");                                                                        \
    extern const char name##_start[], name##_end[];                                                \
    span name(void) {                                                                              \
        return (span){name##_start, (uintptr_t)name##_end - (uintptr_t)name##_start};              \
    }

EMBED(embedded_plugin_header, SOURCE_FOLDER "/include/rbfs/plugin.h")
EMBED(embedded_forced_header, SOURCE_FOLDER "/lab/instrumented/forced.h")
EMBED(embedded_wrapped_names, SOURCE_FOLDER "/lab/instrumented/wrapped.txt")
EMBED(embedded_hooks, EMBEDDED_FOLDER "/hooks.o")
EMBED(embedded_library, EMBEDDED_FOLDER "/library.so")
