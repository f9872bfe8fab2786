#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/bus.hpp"
#include "core/commander.hpp"
#include "core/executive.hpp"
#include "core/fingerprint.hpp"
#include "core/task.hpp"

namespace stationkeep {

/// One flight computer: its tasks, its bus, and the host's ends of the bus.
///
/// Configure it, call `start`, then publish, step and read. Only the calls up to `start` allocate.
class Core {
 public:
  struct NamedTask {
    std::string name;
    std::unique_ptr<Task> task;  ///< Null for an external task.
    Duration period;
    Duration offset;
  };

  struct EventKind {
    std::string_view task;
    const char* name;
    const char* text;
    Severity severity;
  };

  /// Tasks run in the order in which they are added. A null task is external: `step` pauses there.
  [[nodiscard]] Refusal add_task(std::string_view name, std::unique_ptr<Task> task, Duration period,
                                 Duration offset);
  [[nodiscard]] Refusal set_parameter(std::string_view task, std::string_view name,
                                      std::span<const double> values);
  /// Joins a port to a topic, which must then exist. An empty topic leaves an optional port
  /// unconnected.
  [[nodiscard]] Refusal connect(std::string_view task, std::string_view port,
                                std::string_view topic);
  /// Declares a topic that the host writes. Inputs are numbered from 0 as they are added. The
  /// core carries out the commands on the input "commands", if there is one.
  [[nodiscard]] Refusal add_input(std::string_view topic, std::string_view message,
                                  std::size_t payload_size);
  /// Gives the host a queue on a topic. Outputs are numbered from 0 as they are added.
  [[nodiscard]] Refusal add_output(std::string_view topic, std::int64_t depth);
  /// Checks parameters and wiring. A core whose start was refused cannot be used further.
  [[nodiscard]] Refusal start(Time now);
  /// Runs the commands and the tasks that are due, or resumes a paused frame. Returns as
  /// `Executive::run` does.
  int step(Time now);

  [[nodiscard]] bool running() const { return phase_ == Phase::running; }
  [[nodiscard]] int input_count() const { return static_cast<int>(inputs_.size()); }
  [[nodiscard]] int output_count() const { return static_cast<int>(outputs_.size()); }
  [[nodiscard]] Topic& input(int index) { return *inputs_[static_cast<std::size_t>(index)]; }
  [[nodiscard]] Subscription& output(int index) {
    return outputs_[static_cast<std::size_t>(index)].subscription;
  }
  [[nodiscard]] Executive& executive() { return executive_; }
  [[nodiscard]] const Bus& bus() const { return bus_; }
  /// Stands for the start time, the inputs, and the tasks with their parameters, wiring, messages
  /// and events. The host's outputs and clock are no part of it.
  [[nodiscard]] std::int64_t fingerprint() const { return fingerprint_.value(); }
  /// Every event that this core can raise, by code.
  [[nodiscard]] const std::vector<EventKind>& event_kinds() const { return event_kinds_; }

 private:
  enum class Phase : std::uint8_t { configuring, running, failed };

  struct HostQueue {
    std::string topic;
    std::int64_t depth;
    Subscription subscription;
  };

  [[nodiscard]] Refusal check_configuring() const;
  [[nodiscard]] Refusal find_task(std::string_view name, Task*& task) const;
  void settle_optional_ports();
  [[nodiscard]] Refusal start_task(const NamedTask& named, Time now);
  [[nodiscard]] Refusal join_readers(const NamedTask& named);
  [[nodiscard]] Refusal add_own_topics();
  [[nodiscard]] Refusal start_commander();
  void schedule(const NamedTask& named);
  void add_events(std::string_view name, const EventOwner& owner);
  Integer add_event_kind(EventKind kind);

  Phase phase_ = Phase::configuring;
  Bus bus_;
  Executive executive_;
  Commander commander_;
  Fingerprint fingerprint_;
  std::vector<NamedTask> tasks_;
  std::vector<Topic*> inputs_;
  std::vector<HostQueue> outputs_;
  std::vector<EventKind> event_kinds_;
};

}  // namespace stationkeep
