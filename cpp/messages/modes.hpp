#pragma once

#include <array>
#include <cstdint>

#include "core/record.hpp"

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

}  // namespace stationkeep
