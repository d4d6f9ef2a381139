/* The elimination stack's meeting place, which its operations reach only after a lost race. */
#ifndef QUEUES_STACK_ELIMINATION_H
#define QUEUES_STACK_ELIMINATION_H

#include "queues/stack/linked_stack.h"

/* A push offers its node and a pop NULL. Returns the node that changed hands, if one did. */
stack_node *elimination_visit(rbfs_handle *handle, stack_node *pushed);

#endif
