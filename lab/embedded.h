/* Files that are built into rbfs, so that plug-ins and the scheduler work wherever it is put. */
#ifndef LAB_EMBEDDED_H
#define LAB_EMBEDDED_H

#include "base/common/text.h"

span embedded_plugin_header(void); /* include/rbfs/plugin.h */

/* For making instrumented libraries: forced.h, wrapped.txt, and the hooks as one object file. */
span embedded_forced_header(void);
span embedded_wrapped_names(void);
span embedded_hooks(void);

/* The instrumented library of our own queues and searches. A sanitizer build has none, and this and
 * the hooks are then empty. */
span embedded_library(void);

#endif
