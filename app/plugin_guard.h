/* Ends the command, with one line that names the plug-in and with exit status 1, if a plug-in
 * crashes, hangs, or loses, doubles or invents items. */
#ifndef APP_PLUGIN_GUARD_H
#define APP_PLUGIN_GUARD_H

#include "base/common/status.h"

#include <stdbool.h>

/* Installs the signal handlers and starts the watchdog's thread, which last as long as the process.
 * Call it before loading the plug-ins. */
rbfs_status plugin_guard_start(bool with_watchdog, rbfs_error *error);

/* Stops checking the plug-ins' items, for a command that guards only their loading. There must be
 * no watchdog. */
void plugin_guard_stop(void);

/* If a failed check's message is about the plug-in that ran last, adds its file and the remedy. */
void plugin_guard_advise(rbfs_error *error);

#endif
