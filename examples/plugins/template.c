/* A complete plug-in to copy: a linked list under one mutex. Put your own queue in its place.
 *
 *     rbfs check --plugin template.c
 *     rbfs bench --plugin template.c --queues template,ms,tswd
 *     rbfs --graph gen:alpha --plugin template.c --queue template:capacity=100000
 *
 * rbfs compiles this file itself. If yours needs more flags, such as -I or -l, put them after the
 * marker on the next line.
 * rbfs-flags: -Wall
 */
#include <rbfs/plugin.h>

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct node {
    struct node *next;
    uint64_t item;
} node;

/* Keep all state here, and none in global or thread-local variables. rbfs makes many queues in one
 * process, and may run many workers on one thread. */
typedef struct list_queue {
    pthread_mutex_t lock; /* guards the fields below */
    node *head, *tail;
    uint64_t length, capacity;
} list_queue;

/* The parameters are free text: whatever follows "template:" in the spec, or "" if nothing does. */
static bool read_capacity(const char *parameters, uint64_t *capacity) {
    static const char key[] = "capacity=";
    *capacity = UINT64_MAX;
    if (!*parameters)
        return true;
    if (strncmp(parameters, key, strlen(key)) != 0)
        return false;
    const char *digits = parameters + strlen(key);
    *capacity = strtoull(digits, NULL, 10);
    return *capacity > 0 && !digits[strspn(digits, "0123456789")];
}

/* A queue that has state for each worker, such as hazard pointers, allocates `workers` of it here.
 * Return NULL if memory runs out, or if the parameters are wrong. */
static void *create(unsigned workers, const char *parameters) {
    (void)workers;
    list_queue *self = calloc(1, sizeof *self);
    if (self && read_capacity(parameters, &self->capacity) &&
        pthread_mutex_init(&self->lock, NULL) == 0)
        return self;
    free(self);
    return NULL;
}

/* No other call is under way, but the queue may still hold items. */
static void destroy(void *queue) {
    list_queue *self = queue;
    while (self->head) {
        node *first = self->head;
        self->head = first->next;
        free(first);
    }
    pthread_mutex_destroy(&self->lock);
    free(self);
}

/* `worker` is below the `workers` of create, and two calls for one worker never overlap. Return
 * false if there is no room for the item. */
static bool enqueue(void *queue, unsigned worker, uint64_t item) {
    (void)worker;
    list_queue *self = queue;
    node *last = malloc(sizeof *last);
    if (!last)
        return false;
    *last = (node){.item = item};
    pthread_mutex_lock(&self->lock);
    bool fits = self->length < self->capacity;
    if (fits) {
        *(self->length++ ? &self->tail->next : &self->head) = last;
        self->tail = last;
    }
    pthread_mutex_unlock(&self->lock);
    if (!fits)
        free(last);
    return fits;
}

/* Return false at once if the queue is empty. Never wait for an item. */
static bool dequeue(void *queue, unsigned worker, uint64_t *item) {
    (void)worker;
    list_queue *self = queue;
    pthread_mutex_lock(&self->lock);
    node *first = self->head;
    if (first) {
        self->head = first->next;
        self->length--;
    }
    pthread_mutex_unlock(&self->lock);
    if (!first)
        return false;
    *item = first->item;
    free(first);
    return true;
}

void rbfs_plugin_describe(rbfs_plugin *plugin) {
    plugin->name = "template"; /* what --queue and --queues call it */
    plugin->summary = "a linked list under one mutex";
    plugin->create = create;
    plugin->destroy = destroy;
    plugin->enqueue = enqueue;
    plugin->dequeue = dequeue;

    /* Claim only what holds, since `rbfs check` tests each claim. <rbfs/plugin.h> describes the
     * other fields: batches, a bound for a relaxed queue, and priority or stack order. */
    plugin->strict = true;          /* items leave in the order that they came */
    plugin->lock_free = false;      /* a worker that stalls with the mutex holds up all others */
    plugin->may_miss_items = false; /* "empty" is always true at some moment of the call */
}
