#pragma once

#include <algorithm>

#include "core/task.hpp"
#include "messages/modes.hpp"

namespace stationkeep {

/// The port of a task that follows the mode.
class ModeInput {
 public:
  /// For a task whose own inputs must be much fresher than the mode need be.
  static constexpr double kUsualMaxAge = 30.0;  // s

  explicit ModeInput(Task& task) : status_(task, "mode", Role::reads_if_connected) {}

  [[nodiscard]] bool is_connected() const { return status_.is_connected(); }

  /// Mission in a core without modes. Standby if the mode manager has been silent for `max_age_s`
  /// and for three of its own steps.
  [[nodiscard]] Mode current(Time now, double max_age_s) {
    if (!status_.is_connected()) return Mode::mission;
    const auto* status = status_.current(now, max_age_s);
    const bool is_known =
        status != nullptr && status->mode >= 0 && status->mode < std::ssize(kModeNames);
    return is_known ? static_cast<Mode>(status->mode) : Mode::standby;
  }

 private:
  Input<ModeStatus> status_;
};

}  // namespace stationkeep
