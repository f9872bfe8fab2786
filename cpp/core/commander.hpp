#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "core/command.hpp"
#include "core/executive.hpp"

namespace stationkeep {

/// Holds commands until their time, carries them out before the frame's tasks, and answers each
/// with an event. Commands of one time go in the order of their arrival.
class Commander final : public EventOwner {
 public:
  /// How many can arrive between two frames, and how many can wait for their time.
  static constexpr std::size_t kCapacity = 64;

  /// `commands` is null if the host sends none.
  void start(const Topic* commands, std::span<Executive::Entry> tasks,
             std::span<Topic* const> inputs);
  void step(Time now);

 private:
  void take_arrivals(Time now);
  void run_stored_until(Time time, Time now);
  void store(const Stamped<Command>& command, Time now);
  void run(const Command& command, Time now);
  [[nodiscard]] Answer set_parameter(const Command& command);
  [[nodiscard]] Answer enable_task(const Command& command, Time now);
  [[nodiscard]] Answer mark_sensor(const Command& command);
  // A task that waits for its phase takes commands, so that it can be prepared.
  [[nodiscard]] Answer send_to_task(const Command& command, Time now);
  [[nodiscard]] Answer offer_to_tasks(const Command& command, Time now);

  EventSource stored_{*this, "command_stored", "Command {commands} waits for its time"};
  EventSource full_{*this, "refused_store_full",
                    "Command {commands} is refused: 64 others are waiting", Severity::warning};
  EventSource overflow_{*this, "commands_lost", "{} commands were lost: over 64 came in one frame",
                        Severity::warning};
  /// In the order of `Answer`.
  std::array<EventSource, 8> answers_{{
      {*this, "command_done", "Command {commands} is done"},
      {*this, "refused_not_taken", "Command {commands} is refused: no running task takes its kind",
       Severity::warning},
      {*this, "refused_no_target", "Command {commands} is refused: its target does not exist",
       Severity::warning},
      {*this, "refused_count", "Command {commands} is refused: it has the wrong number of values",
       Severity::warning},
      {*this, "refused_range", "Command {commands} is refused: a value is out of range",
       Severity::warning},
      {*this, "refused_fixed", "Command {commands} is refused: the parameter is fixed at start-up",
       Severity::warning},
      {*this, "refused_conflict",
       "Command {commands} is refused: it conflicts with the task's other parameters or plans",
       Severity::warning},
      {*this, "refused_unable",
       "Command {commands} is refused: the spacecraft cannot do that in its present state",
       Severity::warning},
  }};

  Subscription arrivals_;
  std::span<Executive::Entry> tasks_;
  std::span<Topic* const> inputs_;
  /// The last to be due comes first.
  std::array<Stamped<Command>, kCapacity> waiting_{};
  std::size_t waiting_count_ = 0;
};

}  // namespace stationkeep
