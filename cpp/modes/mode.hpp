#pragma once

#include <array>
#include <cstdint>

#include "core/task.hpp"

namespace stationkeep {

enum class Mode : std::uint8_t {
  standby,   ///< Every actuator is off.
  detumble,  ///< The wheels take up the body's rate, and the rods drain the wheels.
  acquire,   ///< The body turns to its target and holds it, without thrust.
  mission,   ///< Pointing and thrust.
  safe       ///< Only the rods work, on the magnetometer alone.
};

inline constexpr std::array kModeNames{"standby", "detumble", "acquire", "mission", "safe"};

SK_MESSAGE(ModeStatus, "The mode that every task is to follow.",
           (Integer, mode, "", "", "0 standby, 1 detumble, 2 acquire, 3 mission, 4 safe"),
           (Integer, goal, "", "", "The mode last commanded, likewise; at first, mission"));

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
