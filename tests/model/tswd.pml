/* A SPIN model of queues/window/tswd.c and tswd_lane.c. The script `check` runs it.
 *
 * Each worker makes a given number of enqueues and dequeues, in any order and with any batch length
 * up to BATCH. A step holds at most one shared access of the C code, except that a batch's entries
 * are loaded together, which changes nothing because an entry is written once. Memory is
 * sequentially consistent and a lane is one array: memory orders, segments and reclamation are left
 * to the sanitizers. The C code's first try at its own lane is the start of a scan here. A scan may
 * skip a lane for any value that `drained_below` could have.
 *
 * The elastic queue has no load estimators here. Each quota and each span is any that the depth
 * limit allows, and any dequeue may move the get window back. The limit is set once, at any moment,
 * to any value up to MAX_LIMIT. An item's rank error is checked against the largest limit in force
 * since its enqueue began.
 *
 * The model keeps a history of each append and take, and asserts no_loss, no_duplicate,
 * within_bound and truly_empty against it. The number of calls is finite, so any cycle is a
 * livelock, and a search for non-progress cycles checks lock-freedom.
 *
 * An item is older than another if it was appended before the other's run read the put window. The
 * order of appends would not do: a stalled enqueue overlaps all the calls that overtake it, and may
 * be ordered before them. The bound is checked for each lane, which implies the bound on their sum
 * and finds faults at smaller sizes.
 *
 * Define WORKERS, DEPTH, MAX_QUOTA (0 for a fixed depth), MAX_LIMIT, BATCH, the lists ENQUEUES and
 * DEQUEUES, and SLOTS, which is more than twice any worker's items. Define FAULT as NONE, or as one
 * of the faults that the checks must find. */

#define MIN(a, b) ((a) < (b) -> (a) : (b))
#define MAX(a, b) ((a) > (b) -> (a) : (b))
#define AT(lane, slot) ((lane) * SLOTS + (slot))
#define NEVER 255
#define ITEM 255
#define self _pid

#define NONE 0
#define PUT_AFTER_SCAN 1  /* the put window is read after the scan */
#define LOWER_BOUND 2     /* the bound is one less, which shows that it is reached */
#define ONE_SCAN 3        /* "empty" is not confirmed by a second scan */
#define STORE_FOR_CAS 4   /* a lane's front is moved without comparing */
#define CLAIM_TOO_MANY 5  /* a short batch moves the front as a full one would */
#define WINDOW_LAGS 6     /* the get window stops a step short of the put window */
#define NO_JUMP 7         /* a new limit leaves the put window open */
#define SHORT_JUMP 8      /* a new limit moves the put window by less than the longest span */
#define SPAN_TOO_LONG 9   /* the span counts a window as one item */
#define PLANTED(fault) (FAULT == fault)

#define BOUND_PER_LANE(depth) (depth + MIN(BATCH, MAX(DEPTH, depth)) - PLANTED(LOWER_BOUND))

#if MAX_QUOTA
#define GET_SPAN(depth) MAX((depth) / (PLANTED(SPAN_TOO_LONG) -> 1 : MAX_QUOTA), 1)
#define JUMP (PLANTED(NO_JUMP) -> 0 : (PLANTED(SHORT_JUMP) -> 1 : GET_SPAN(MAX(DEPTH, MAX_LIMIT))))
#define FIRST_GET (DEPTH / MAX_QUOTA - 1) /* as after a first scan, to save calls */
#define PICK_QUOTA select (picked : 1 .. MIN(limit, MAX_QUOTA))
#define PICK_SPAN select (picked : 1 .. GET_SPAN(limit))
#else
#define FIRST_GET 0
#define PICK_QUOTA picked = DEPTH
#define PICK_SPAN picked = 1
#endif

/* A worker's next step. */
mtype = { IDLE, CHECK_QUOTA, MOVE_PUT, STAMP, LOAD_QUOTA, APPEND, LOAD_PUT, LOAD_GET, LOAD_TAKEN,
          LOAD_ENTRIES, CLAIM, RELOAD_PUT, LOAD_SPAN, MOVE_GET };

byte put_window, limit = DEPTH;
byte get_window = FIRST_GET;
byte entries[WORKERS * SLOTS]; /* ITEM, a stamp, or 0 while empty */
byte taken[WORKERS];

byte enqueues_left[WORKERS] = {ENQUEUES};
byte dequeues_left[WORKERS] = {DEQUEUES};

/* The history. Of these, the algorithm itself reads only a worker's own `filled`. */
byte filled[WORKERS];
byte queued;
bool present[WORKERS * SLOTS];
byte older[WORKERS * SLOTS * WORKERS]; /* for each item, every lane's length when its run began */
bool never_empty[WORKERS]; /* the queue has not been empty since this worker's dequeue began */
byte limit_in_force = DEPTH;   /* the limit, once its setter has returned */
byte limit_at_enqueue[WORKERS * SLOTS]; /* for each item, `limit_in_force` when its run began */

#define OLDER(item, lane) older[(item) * WORKERS + (lane)]
#define BACK AT(self, filled[self])

/* Scratch, used within one step. The last four give the assertions their names in pan's report. */
hidden byte slot, other, before, passed;
hidden byte no_loss, no_duplicate, within_bound, truly_empty;

inline note_delivery(item) {
    no_duplicate = present[item];
    assert(no_duplicate);
    present[item] = false;
    queued--;
    for (other : 0 .. WORKERS - 1) {
        passed = 0;
        for (before : 0 .. OLDER(item, other) - 1) {
            passed = passed + present[AT(other, before)]
        }
        before = MAX(limit_at_enqueue[item], limit_in_force);
        within_bound = passed <= (other == lane -> 0 : BOUND_PER_LANE(before));
        assert(within_bound);
        OLDER(item, other) = 0;
        never_empty[other] = never_empty[other] && queued > 0
    }
    limit_at_enqueue[item] = 0
}

/* Whatever the lane's front has passed must have been delivered. */
inline check_front() {
    for (slot : 0 .. SLOTS - 1) {
        no_loss = slot >= taken[lane] || !present[AT(lane, slot)];
        assert(no_loss)
    }
}

/* Clearing what is no longer needed merges states. */
inline end_scan() {
    put = 0; get = 0; first = 0; upto = 0; appended = 0; min_stamp = NEVER; lane = self
}

inline end_call() {
    end_scan();
    max_count = 0; appended_when_empty = NEVER; never_empty[self] = false; step = IDLE
}

/* Appends an entry, and copies the run's history to the lane's next entry. */
inline fill(entry) {
    entries[BACK] = entry;
    filled[self]++;
    limit_at_enqueue[BACK] = limit_at_enqueue[BACK - 1];
    for (other : 0 .. WORKERS - 1) {
        OLDER(BACK, other) = OLDER(BACK - 1, other)
    }
}

inline forget(entry) {
    limit_at_enqueue[entry] = 0;
    for (other : 0 .. WORKERS - 1) {
        OLDER(entry, other) = 0
    }
}

/* From here to `append` is one run of enqueue_batch. A longer batch is several runs. */
inline begin_enqueue() {
    for (other : 0 .. WORKERS - 1) {
        slot = filled[other];
        OLDER(BACK, other) = (slot > 0 && entries[AT(other, slot - 1)] != ITEM -> slot - 1 : slot)
    }
    limit_at_enqueue[BACK] = limit_in_force;
    put = put_window;
    if
    :: put != window -> step = STAMP
    :: put == window && in_window < quota -> step = APPEND
    :: else -> step = (MAX_QUOTA -> CHECK_QUOTA : MOVE_PUT)
    fi
}

inline move_put_window() {
    put_window = (put_window == put -> put + 1 : put_window);
    put = put_window;
    step = STAMP
}

inline stamp() {
    fill(put);
    forget(BACK - 1);
    window = put;
    in_window = 0;
    quota = (MAX_QUOTA -> 0 : DEPTH);
    step = (MAX_QUOTA -> LOAD_QUOTA : APPEND)
}

inline append() {
    do
    :: max_count > 0 && enqueues_left[self] > 0 && in_window < quota ->
       present[BACK] = true;
       fill(ITEM);
       queued++; in_window++; enqueues_left[self]--; max_count--
    :: else -> break
    od;
    forget(BACK);
    if
    :: enqueues_left[self] == 0 -> window = 0; in_window = 0; quota = 0
    :: else
    fi;
    check_front();
    end_call()
}

inline begin_dequeue() {
    dequeues_left[self]--;
    never_empty[self] = queued > 0;
    put = put_window;
    step = LOAD_GET
}

/* The scan's move to the next lane, and take_anywhere after a scan that took nothing. */
inline leave_lane() {
    first = 0; upto = 0;
    lane = (lane + 1) % WORKERS;
    if
    :: lane != self -> step = LOAD_TAKEN
    :: lane == self && min_stamp != NEVER ->
       appended = 0;
       step = (PLANTED(PUT_AFTER_SCAN) -> RELOAD_PUT : (MAX_QUOTA -> LOAD_SPAN : MOVE_GET))
    :: else ->
       if
       :: appended == appended_when_empty || PLANTED(ONE_SCAN) ->
          truly_empty = !never_empty[self];
          assert(truly_empty);
          end_call()
       :: else -> appended_when_empty = appended; end_scan(); step = LOAD_PUT
       fi
    fi
}

#define ENTRY(slot) entries[AT(lane, slot)]
#define IS_PAST_GET_WINDOW(slot) (ENTRY(slot) != ITEM && ENTRY(slot) > get)

/* take_from_segment, up to its CAS. */
inline load_entries() {
    passed = 0;
    upto = first;
    do
    :: passed < max_count && ENTRY(upto) != 0 && !IS_PAST_GET_WINDOW(upto) ->
       passed = passed + (ENTRY(upto) == ITEM);
       upto++
    :: else -> break
    od;
    if
    :: passed > 0 -> step = CLAIM
    :: passed == 0 && ENTRY(upto) != 0 -> min_stamp = MIN(min_stamp, ENTRY(upto)); leave_lane()
    :: else -> appended = appended + upto; leave_lane()
    fi
}

inline claim() {
    if
    :: taken[lane] == first || PLANTED(STORE_FOR_CAS) ->
       taken[lane] = (PLANTED(CLAIM_TOO_MANY) -> MAX(upto, first + max_count) : upto);
       for (slot : first .. upto - 1) {
           if
           :: ENTRY(slot) == ITEM -> note_delivery(AT(lane, slot))
           :: else
           fi
       }
       check_front();
       end_call()
    :: else -> first = taken[lane]; upto = 0; step = LOAD_ENTRIES
    fi
}

inline move_get_window() {
    slot = MIN(min_stamp, put - (PLANTED(WINDOW_LAGS) && put > 0)) + get_span - 1;
    get_window = (slot > get && get_window == get -> slot : get_window);
    get_span = 1;
    end_scan();
    step = LOAD_PUT
}

active [WORKERS] proctype worker() {
    mtype step = IDLE;
    byte window, in_window, quota = (MAX_QUOTA -> 0 : DEPTH), get_span = 1, picked;
    byte put, get, first, upto, max_count, appended;
    byte lane = self, min_stamp = NEVER, appended_when_empty = NEVER;

    do
    :: atomic {
           step == IDLE && enqueues_left[self] > 0 ->
           select (max_count : 1 .. MIN(BATCH, enqueues_left[self]));
           d_step { begin_enqueue() }
       }
    :: atomic {
           step == CHECK_QUOTA || step == LOAD_QUOTA -> PICK_QUOTA;
           step = (in_window < picked -> APPEND : MOVE_PUT);
           quota = (step == APPEND -> picked : 0);
           picked = 0
       }
    :: d_step { step == MOVE_PUT -> move_put_window() }
    :: d_step { step == STAMP -> stamp() }
    :: d_step { step == APPEND -> append() }

    :: atomic {
           step == IDLE && dequeues_left[self] > 0 -> select (max_count : 1 .. BATCH);
           d_step { begin_dequeue() }
       }
    :: atomic {
           MAX_QUOTA && step == IDLE && dequeues_left[self] > 0 -> select (max_count : 1 .. BATCH);
           d_step { begin_dequeue(); get_window = 0; put = 0; step = LOAD_PUT }
       }
    :: d_step { step == LOAD_PUT -> put = put_window; step = LOAD_GET }
    :: d_step { step == LOAD_GET -> get = get_window; step = LOAD_TAKEN }
    :: d_step { step == LOAD_TAKEN -> first = taken[lane]; step = LOAD_ENTRIES }
    :: atomic { /* skips by `drained_below`; a stamp still at the front needs no case */
           step == LOAD_TAKEN && taken[lane] > 0 -> select (picked : 0 .. taken[lane] - 1);
           d_step {
               if
               :: IS_PAST_GET_WINDOW(picked) ->
                  min_stamp = MIN(min_stamp, ENTRY(picked)); leave_lane()
               :: else -> first = taken[lane]; step = LOAD_ENTRIES
               fi;
               picked = 0
           }
       }
    :: d_step { step == LOAD_ENTRIES -> load_entries() }
    :: d_step { step == CLAIM -> claim() }
    :: d_step { step == RELOAD_PUT -> put = put_window; step = MOVE_GET }
    :: atomic { step == LOAD_SPAN -> PICK_SPAN; get_span = picked; picked = 0; step = MOVE_GET }
    :: d_step { step == MOVE_GET -> move_get_window() }

    :: else -> break
    od
}

#if MAX_QUOTA
/* set_limit. A higher limit is in force from its start, and a lower one from its end. */
active proctype setter() {
    atomic {
        select (limit : 1 .. MAX_LIMIT);
        limit_in_force = MAX(limit_in_force, limit)
    }
    d_step { put_window = put_window + JUMP; limit_in_force = limit }
}
#endif
