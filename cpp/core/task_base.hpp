/// \file
/// The base classes of a flight task.
#pragma once

#include <vector>

#include "core/command_handler.hpp"
#include "core/event.hpp"
#include "core/parameters.hpp"

namespace stationkeep {

class Executive;
class Port;

class Task : public EventOwner, public CommandOwner {
 public:
  /// Checks and prepares what never changes in flight. The last chance to allocate.
  [[nodiscard]] virtual Refusal start(Time /*now*/) { return {}; }
  /// Takes up the parameters, after `start` and after each change in flight. Returns null, or why
  /// they conflict, having then changed nothing.
  [[nodiscard]] virtual const char* tune() { return nullptr; }
  virtual void step(Time now) = 0;
  /// The task is being disabled, or its phase is over. It leaves its actuators off.
  virtual void stop(Time /*now*/) {}
  /// A phase has put the task in charge, later than the start. Its next step follows a gap.
  virtual void take_charge(Time /*now*/) {}
  /// For a task that directs others. It is called once every task has started and is wired.
  [[nodiscard]] virtual Refusal attach(Executive& /*executive*/) { return {}; }
  [[nodiscard]] virtual Parameters& parameters() = 0;

  [[nodiscard]] const std::vector<Port*>& ports() const { return ports_; }

 protected:
  /// Known from `start` on.
  [[nodiscard]] double period_s() const { return to_seconds(period_); }

 private:
  friend class Core;
  friend class Executive;
  friend class Port;

  Duration period_ = 0;
  Time started_ = 0;
  Time now_ = 0;
  std::vector<Port*> ports_;
  EventSource not_finite_{*this, "input_not_finite", "Ignoring {topics}: it is not finite",
                          Severity::warning};
  EventSource frozen_{*this, "input_frozen", "Ignoring {topics}: it repeats one value exactly",
                      Severity::warning};
  EventSource stale_{*this, "input_stale", "Nothing fresh on {topics}", Severity::warning};
  EventSource restored_{*this, "input_restored", "Fresh data on {topics} again"};
};

template <class Declared>
class TaskWith : public Task {
 public:
  [[nodiscard]] Parameters& parameters() final { return by_name_; }

 protected:
  [[nodiscard]] const Declared& params() const { return params_; }

 private:
  Declared params_;
  Parameters by_name_{Declared::describe(), &params_};
};

}  // namespace stationkeep
