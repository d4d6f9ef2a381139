/* The elimination array of elimination.c, which operations reach only after a failed CAS. This
 * header lets tests call it directly. */
#ifndef QUEUES_STACK_ELIMINATION_H
#define QUEUES_STACK_ELIMINATION_H

#include "queues/stack/linked_stack.h"

/* Visits one exchanger. A push passes its node, and a pop passes NULL. Returns the node that went
 * from a push to a pop, or NULL if no partner was met. */
stack_node *elimination_visit(rbfs_handle *handle, stack_node *pushed);

#endif
