/* Compiles a plug-in's source into a shared library. */
#ifndef LAB_PLUGINS_COMPILE_H
#define LAB_PLUGINS_COMPILE_H

#include "lab/scheduler/library.h"

bool is_source_file(const char *file); /* judged by its name */

/* Compiles with $CC or $CXX and loads the result. The compiler writes its messages to standard
 * error, and RBFS_INVALID means that it failed. */
rbfs_status plugin_compile(const char *file, bool instrumented, lab_library *library,
                           rbfs_error *error);

#endif
