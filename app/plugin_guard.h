/* Ends the command, with one line that names the plug-in and with exit status 1, if a plug-in
 * crashes, hangs, or loses, doubles or invents items. */
#ifndef APP_PLUGIN_GUARD_H
#define APP_PLUGIN_GUARD_H

#include "base/common/status.h"

/* Installs the signal handlers and starts the watchdog's thread, which last as long as the process.
 * Call it before loading the plug-ins. */
rbfs_status plugin_guard_start(rbfs_error *error);

/* If a failed check's message is about the plug-in that ran last, adds its file and the remedy. */
void plugin_guard_advise(rbfs_error *error);

#endif
