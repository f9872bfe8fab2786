#pragma once

#include "core/task.hpp"
#include "messages/modes.hpp"

namespace stationkeep {

/// The port of a task that follows the mode.
class ModeInput {
 public:
  explicit ModeInput(Task& task) : status_(task, "mode", Role::reads_if_connected) {}

  /// Mission in a core without modes; standby if the mode manager is silent.
  [[nodiscard]] Mode current(Time now, double max_age_s) {
    if (!status_.is_connected()) return Mode::mission;
    const auto* status = status_.fresh(now, max_age_s);
    const bool is_known =
        status != nullptr && status->mode >= 0 && status->mode < std::ssize(kModeNames);
    return is_known ? static_cast<Mode>(status->mode) : Mode::standby;
  }

 private:
  Input<ModeStatus> status_;
};

[[nodiscard]] inline bool uses_wheels(Mode mode) {
  return mode != Mode::standby && mode != Mode::safe;
}

}  // namespace stationkeep
