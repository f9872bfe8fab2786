#include <cstddef>
#include <cstring>

#include "interface/handle.hpp"
#include "interface/task_types.hpp"

namespace {

static_assert(sizeof(sk_stamp) == sizeof(stationkeep::Stamp));

constexpr int64_t kRefused = -1;
constexpr const char* kNotRunning = "the core has not started";
constexpr const char* kFarTime = "the time is over 139 years from 2000";
constexpr const char* kNoSuchOutput = "there is no output with this number";

int64_t refuse(sk_core* core, const char* reason) {
  core->error = reason;
  return kRefused;
}

int64_t result_of(sk_core* core, const stationkeep::Refusal& refusal, int64_t accepted = 0) {
  if (!refusal) return accepted;
  core->composed_error = *refusal;
  return refuse(core, core->composed_error.c_str());
}

}  // namespace

sk_core* sk_create() {
  return std::make_unique<sk_core>().release();
}

void sk_destroy(sk_core* core) {
  std::default_delete<sk_core>()(core);
}

const char* sk_error(const sk_core* core) {
  return core->error;
}

int64_t sk_add_task(sk_core* core, const char* name, const char* type, int64_t period_ns,
                    int64_t offset_ns) {
  if (type == nullptr) {
    return result_of(core, core->core.add_task(name, nullptr, period_ns, offset_ns));
  }
  for (const auto& known : stationkeep::task_types()) {
    if (std::strcmp(known.name, type) == 0) {
      return result_of(core, core->core.add_task(name, known.make(), period_ns, offset_ns));
    }
  }
  return result_of(core, "there is no task type " + stationkeep::in_quotes(type));
}

int64_t sk_set_parameter(sk_core* core, const char* task, const char* name, const double* values,
                         int64_t count) {
  if (count < 0) return refuse(core, "the count of values is negative");
  const std::span<const double> span(values, static_cast<std::size_t>(count));
  return result_of(core, core->core.set_parameter(task, name, span));
}

int64_t sk_connect(sk_core* core, const char* task, const char* port, const char* topic) {
  return result_of(core, core->core.connect(task, port, topic));
}

int64_t sk_add_input(sk_core* core, const char* topic, const char* message, int64_t payload_size) {
  const int number = core->core.input_count();
  const auto size = static_cast<std::size_t>(payload_size);
  return result_of(core, core->core.add_input(topic, message, size), number);
}

int64_t sk_add_output(sk_core* core, const char* topic, int64_t depth) {
  const int number = core->core.output_count();
  return result_of(core, core->core.add_output(topic, depth), number);
}

int64_t sk_set_clock(sk_core* core, int64_t (*read)(void* context), void* context) {
  core->core.executive().stopwatch().set_clock({read, context});
  return 0;
}

int64_t sk_start(sk_core* core, int64_t time_ns) {
  return result_of(core, core->core.start(time_ns));
}

int64_t sk_frame_period(sk_core* core) {
  if (!core->core.running()) return refuse(core, kNotRunning);
  return core->core.executive().frame_period();
}

int64_t sk_fingerprint(sk_core* core) {
  if (!core->core.running()) return refuse(core, kNotRunning);
  return core->core.fingerprint();
}

int64_t sk_message_size(sk_core* core, int64_t output) {
  if (!core->core.running()) return refuse(core, kNotRunning);
  if (output < 0 || output >= core->core.output_count()) return refuse(core, kNoSuchOutput);
  return static_cast<int64_t>(core->core.output(static_cast<int>(output)).topic()->slot_size());
}

int64_t sk_publish(sk_core* core, int64_t input, int64_t time_ns, const void* payload,
                   int64_t size) {
  if (!core->core.running()) return refuse(core, kNotRunning);
  if (input < 0 || input >= core->core.input_count()) {
    return refuse(core, "there is no input with this number");
  }
  auto& topic = core->core.input(static_cast<int>(input));
  if (size != static_cast<int64_t>(topic.payload_size())) {
    return refuse(core, "the payload's size is not the one that its topic declared");
  }
  if (!stationkeep::is_in_range(time_ns)) return refuse(core, kFarTime);
  topic.publish(time_ns, payload);
  return 0;
}

int64_t sk_step(sk_core* core, int64_t time_ns) {
  if (!core->core.running()) return refuse(core, kNotRunning);
  if (!stationkeep::is_in_range(time_ns)) return refuse(core, kFarTime);
  if (!core->core.executive().accepts(time_ns)) {
    return refuse(core, "a new frame needs a later time, and a paused frame its own");
  }
  const int paused_at = core->core.step(time_ns);
  if (core->failure != nullptr) return refuse(core, core->failure);
  return paused_at - stationkeep::Executive::kFrameDone;
}

int64_t sk_read(sk_core* core, int64_t output, void* buffer, int64_t size) {
  const int64_t slot_size = sk_message_size(core, output);
  if (slot_size < 0) return kRefused;
  auto& queue = core->core.output(static_cast<int>(output));
  if (size < slot_size) return refuse(core, "the buffer is too small for one message");
  return queue.take(static_cast<std::byte*>(buffer), size / slot_size);
}

int64_t sk_lost(sk_core* core, int64_t output) {
  if (output < 0 || output >= core->core.output_count()) return refuse(core, kNoSuchOutput);
  auto& queue = core->core.output(static_cast<int>(output));
  static_cast<void>(queue.peek());
  return queue.lost();
}
