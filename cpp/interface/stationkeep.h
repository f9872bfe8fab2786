/* The flight core's C interface: create, configure, start, then publish, step and read.
 *
 * Times are nanoseconds of TAI since 2000-01-01T00:00:00 TAI, within 139 years of it. A negative
 * result is a refusal, and sk_error says why. After sk_start nothing allocates until sk_destroy.
 * Cores share nothing, and each belongs to one thread at a time.
 */
#ifndef STATIONKEEP_H
#define STATIONKEEP_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sk_core sk_core;

/* What precedes each payload that sk_read returns. Payloads are packed 8-byte fields. */
typedef struct sk_stamp {
  int64_t time_ns;  /* When the content was true. */
  int64_t sequence; /* How many messages the topic carried before this one. */
  int64_t frame;    /* The first frame whose tasks could read it, counted from 0. */
} sk_stamp;

sk_core* sk_create(void);
void sk_destroy(sk_core* core);
/* Why the last refused call was refused. Valid until the next call on this core. */
const char* sk_error(const sk_core* core);

/* Adds a task of a built-in type. Within a frame, tasks run in the order of these calls.
 * A null type adds an external task, at which sk_step pauses. */
int64_t sk_add_task(sk_core* core, const char* name, const char* type, int64_t period_ns,
                    int64_t offset_ns);
/* Sets a parameter from `count` numbers; a table is given row after row. */
int64_t sk_set_parameter(sk_core* core, const char* task, const char* name, const double* values,
                         int64_t count);
/* Joins a task's port to a topic, which must then exist. Without this call a port joins the topic
 * of its own name, and an optional one stays unconnected if nothing writes that. "" leaves an
 * optional port unconnected in any case. */
int64_t sk_connect(sk_core* core, const char* task, const char* port, const char* topic);
/* Declares a topic that the caller writes. Returns its number for sk_publish.
 * The core carries out the commands on the topic "commands", whose message is "Command". */
int64_t sk_add_input(sk_core* core, const char* topic, const char* message, int64_t payload_size);
/* Opens a queue of `depth` messages on any topic. Returns its number for sk_read. */
int64_t sk_add_output(sk_core* core, const char* topic, int64_t depth);
/* Makes the executive time every frame and task, and publish that on "frame_timing" and
 * "task_timing". `read` gives the present time, on the scale of sk_step's. It changes no other
 * output. */
int64_t sk_set_clock(sk_core* core, int64_t (*read)(void* context), void* context);
/* Checks the parameters and the wiring. The first frame is due at `time_ns`. */
int64_t sk_start(sk_core* core, int64_t time_ns);
/* The longest interval between calls of sk_step that meets every task's release; 0 if no tasks. */
int64_t sk_frame_period(sk_core* core);
/* A number that differs between cores of different configurations or declarations. */
int64_t sk_fingerprint(sk_core* core);
/* The bytes that sk_read needs for one message of this queue, stamp included. */
int64_t sk_message_size(sk_core* core, int64_t output);

/* Publishes one payload that was valid at `time_ns`. */
int64_t sk_publish(sk_core* core, int64_t input, int64_t time_ns, const void* payload,
                   int64_t size);
/* Runs the tasks that are due, and returns 0. If it comes to an external task it returns that
 * task's place in the order, counted from 1; call again with the same time to resume. */
int64_t sk_step(sk_core* core, int64_t time_ns);
/* Moves as many waiting messages as fit in `size` bytes, oldest first, each a stamp and its
 * payload. Returns how many. */
int64_t sk_read(sk_core* core, int64_t output, void* buffer, int64_t size);
/* How many messages have overflowed this queue. */
int64_t sk_lost(sk_core* core, int64_t output);

#ifdef __cplusplus
}
#endif

#endif
