/* Compiles a plug-in's source into a shared library. */
#ifndef LAB_PLUGINS_COMPILE_H
#define LAB_PLUGINS_COMPILE_H

#include "base/common/buffer.h"
#include "base/common/status.h"

bool is_source_file(const char *file); /* judged by its name */

/* The environment variables that affect a compilation. The list ends with NULL. */
extern const char *const compiler_variables[];

/* Compiles with $CC or $CXX into `image`, which the caller frees even after a failure. The compiler
 * writes its messages to standard error, and RBFS_INVALID means that it failed. */
rbfs_status plugin_compile(const char *file, bool instrumented, buffer *image, rbfs_error *error);

#endif
