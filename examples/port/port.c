/* The least that a flight computer's port does: configure a core, then publish, step and read in
 * every frame. Here one task shares a torque among three wheels. */
#include <stationkeep.h>
#include <stdio.h>

/* The messages, field by field as the flight reference lists them. */
typedef struct {
  double torque_N_m[3];
} torque_request;

typedef struct {
  sk_stamp stamp;
  double torque_N_m[16];
} wheel_command;

static const int64_t period_ns = 100000000;

static int64_t set(sk_core* core, const char* name, const double* values, int64_t count) {
  return sk_set_parameter(core, "wheels", name, values, count);
}

int main(void) {
  const double axes[] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
  const double inertias[] = {0.002, 0.002, 0.002};
  const double torques[] = {0.02, 0.02, 0.02};
  const double momenta[] = {1, 1, 1};
  const double tolerance = 0.01;
  int64_t request = -1;
  int64_t command = -1;

  sk_core* core = sk_create();
  if (sk_add_task(core, "wheels", "wheel_manager", period_ns, 0) < 0 ||
      set(core, "wheel_axes", axes, 9) < 0 || set(core, "wheel_inertias_kg_m2", inertias, 3) < 0 ||
      set(core, "wheel_max_torques_N_m", torques, 3) < 0 ||
      set(core, "wheel_max_momenta_N_m_s", momenta, 3) < 0 ||
      set(core, "answer_tolerance_N_m_s", &tolerance, 1) < 0 ||
      sk_add_input(core, "wheel_speeds", "WheelSpeeds", 16 * sizeof(double)) < 0 ||
      (request = sk_add_input(core, "torque_request", "TorqueRequest", sizeof(torque_request))) <
          0 ||
      (command = sk_add_output(core, "wheel_command", 1)) < 0 || sk_start(core, 0) < 0) {
    fprintf(stderr, "%s\n", sk_error(core));
    sk_destroy(core);
    return 1;
  }

  /* On board, a timer would release each frame, and drivers would fill and take the messages. */
  for (int frame = 0; frame < 3; ++frame) {
    const int64_t now = frame * period_ns;
    const torque_request wanted = {{0.015 * frame, 0, 0}};
    wheel_command sent;
    sk_publish(core, request, now, &wanted, sizeof wanted);
    sk_step(core, now);
    if (sk_read(core, command, &sent, sizeof sent) == 1) {
      printf("frame %d: %g mN m\n", frame, 1e3 * sent.torque_N_m[0]);
    }
  }
  sk_destroy(core);
  return 0;
}
